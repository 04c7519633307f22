"""An experiment's run sheet, built from its choices."""

from dataclasses import asdict, replace
from functools import lru_cache

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.measures.efficiency import losses
from gmaoa_gui.experiment._forbidden import parse_rules
from gmaoa_gui.experiment._grouping import groups_for
from gmaoa_gui.experiment.model import Experiment, Sheet
from gmaoa_gui.experiment.run_sheet import SheetOptions, build_sheet, check_options
from gmaoa_gui.experiment.terms import listed
from gmaoa_gui.experiment.whole_plots import WholePlots

# Blocks and whole plots take seconds to find, and the sheet and the power view both need them.
built_sheet = lru_cache(maxsize=4)(build_sheet)


def sheet_options(experiment: Experiment) -> SheetOptions:
    plan = experiment.plan
    plan = plan if experiment.hard_to_change else replace(plan, whole_plots=None)
    return SheetOptions(
        experiment.factors,
        hard_to_change=experiment.hard_to_change,
        interactions=experiment.pairs,
        **asdict(plan),
    )


def new_sheet(experiment: Experiment) -> Sheet:
    """Lay out the runs of the experiment's design. Raises RequestError if that cannot be done."""
    assert experiment.design is not None
    experiment.check_factors()
    options, rules = (
        sheet_options(experiment),
        parse_rules(experiment.forbidden, experiment.factors),
    )
    check_options(experiment.design, options)
    built = built_sheet(experiment.design, options, groups_for(experiment), rules)
    # JMP's layout comes with an empty response, but an experiment has its own.
    has_spare = built.header[-1] == "Y" and all(f.heading != "Y" for f in experiment.factors)
    own = slice(len(built.header) - has_spare)
    lost = losses(experiment.design, [factor.name for factor in experiment.factors])
    is_said = any(lost in note for note in built.notes)
    notes = built.notes if is_said else (f"This design is not orthogonal. {lost}", *built.notes)
    return Sheet(built.header[own], tuple(row[own] for row in built.rows), notes)


def plots_in(sheet: Sheet, options: SheetOptions) -> WholePlots:
    """Return the whole plots of a saved sheet, which may not be those that would be planned now."""
    factors, groups = options.factors or (), sheet.groups
    names, levels = tuple(factor.name for factor in factors), sheet.levels(factors)
    rows = np.flatnonzero(levels.min(axis=1) >= 0).tolist()
    blocks = sheet.blocks or ("1",) * len(groups)
    return WholePlots(
        Design(levels[rows], [len(factor.labels) for factor in factors]),
        names,
        tuple(map(names.index, options.hard_to_change)),
        tuple(groups.index(groups[i]) for i in rows),
        tuple(blocks.index(blocks[i]) for i in rows),
        tuple(options.interactions),
    )


def untestable(experiment: Experiment) -> str:
    """Warn if the whole plots are so few that none is left to measure their own noise."""
    sheet, hard = experiment.sheet, experiment.hard_to_change
    if not (sheet and sheet.whole_plots and hard):
        return ""
    plots = len(set(sheet.groups))
    effects = sum(len(factor.labels) - 1 for factor in experiment.factors if factor.name in hard)
    if plots > len(set(sheet.blocks or "1")) + effects:
        return ""
    return (
        f"With only {plots} whole plots, the effect of {listed(list(hard))} cannot be told from "
        "chance. Ask for more whole plots, or for replicates."
    )
