"""An experiment's run sheet, built from its choices."""

from dataclasses import asdict, replace
from functools import lru_cache

from gmaoa_gui._notes import sentences
from gmaoa_gui.experiment._grouping import groups_for
from gmaoa_gui.experiment._surface_runs import all_runs, beyond_spans
from gmaoa_gui.experiment.model import Experiment, Sheet
from gmaoa_gui.experiment.run_sheet import SheetOptions, build_sheet, check_options

# Blocks and whole plots take seconds to find, and the sheet and the power view both need them.
built_sheet = lru_cache(maxsize=4)(build_sheet)


def sheet_options(experiment: Experiment) -> SheetOptions:
    plan = experiment.plan
    plan = plan if experiment.hard_to_change else replace(plan, whole_plots=None)
    return SheetOptions(
        experiment.run_factors,
        hard_to_change=experiment.hard_to_change,
        interactions=experiment.pairs,
        **asdict(plan),
    )


def new_sheet(experiment: Experiment) -> Sheet:
    """Lay out the runs of the experiment's design. Raises RequestError if that cannot be done."""
    assert experiment.design is not None
    experiment.check_factors()
    options, rules = sheet_options(experiment), experiment.rules
    check_options(experiment.design, options)
    if experiment.has_squares:
        design, groups = all_runs(experiment)
        beyond = beyond_spans(experiment.run_factors, experiment.spans)
        about = sentences([experiment.source or "A design for curvature.", *beyond])
        options = replace(options, replicates=1, center_points=0)
        built = built_sheet(design, options, groups, rules, about)
    else:
        built = built_sheet(experiment.design, options, groups_for(experiment), rules)
    # JMP's layout comes with an empty response, but an experiment has its own.
    has_spare = built.header[-1] == "Y" and all(f.heading != "Y" for f in experiment.factors)
    own = slice(len(built.header) - has_spare)
    return Sheet(built.header[own], tuple(row[own] for row in built.rows), built.notes)
