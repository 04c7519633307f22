from gmaoa_gui._released.files__reading__runs import Runs, _table_of
from gmaoa_gui.answers.augmenting import fewest_to_add as fewest_to_add
from gmaoa_gui.answers.augmenting import longer_sheet as longer_sheet
from gmaoa_gui.answers.augmenting import runs_without_results as runs_without_results
from gmaoa_gui.experiment._taking_over import taken_over
from gmaoa_gui.experiment.model import Experiment


def experiment_from(runs: Runs, name: str) -> Experiment:
    return taken_over(_table_of(runs), name)
