from gmaoa_gui.experiment.bench import sheet_options
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.experiment.run_sheet import RunSheet


def filled_sheet(experiment: Experiment) -> RunSheet:
    """Return the saved sheet with its results, in the form that is written to files."""
    header, rows = experiment.table()
    assert experiment.sheet is not None and experiment.design is not None
    notes = experiment.sheet.notes
    return RunSheet(header, rows, notes, experiment.design, sheet_options(experiment))
