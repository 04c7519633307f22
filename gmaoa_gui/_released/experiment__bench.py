import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.experiment.bench import sheet_options
from gmaoa_gui.experiment.model import Experiment, Sheet
from gmaoa_gui.experiment.run_sheet import RunSheet, SheetOptions
from gmaoa_gui.experiment.terms import listed
from gmaoa_gui.experiment.whole_plots import WholePlots


def filled_sheet(experiment: Experiment) -> RunSheet:
    """Return the saved sheet with its results, in the form that is written to files."""
    header, rows = experiment.table()
    assert experiment.sheet is not None and experiment.design is not None
    notes = experiment.sheet.notes
    return RunSheet(header, rows, notes, experiment.design, sheet_options(experiment))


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
