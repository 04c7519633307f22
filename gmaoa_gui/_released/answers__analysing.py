from collections.abc import Iterable, Sequence

from gmaoa_gui._released.files__reading__runs import Runs, _table_of
from gmaoa_gui.answers.analysing import Goals, analyse_table
from gmaoa_gui.experiment.analysis.study import Study


def analyse_runs(
    runs: Runs,
    title: str,
    responses: Sequence[str | int] = (),
    hard_to_change: str | Iterable[str] = (),
    goal: Goals = None,
) -> Study:
    return analyse_table(_table_of(runs), title, responses, hard_to_change, goal)
