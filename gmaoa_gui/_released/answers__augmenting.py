from collections.abc import Collection

from gmaoa_gui._released.files__reading__runs import Runs, _table_of
from gmaoa_gui.answers.augmenting import Augmented, with_more_runs
from gmaoa_gui.experiment.terms import Interactions


def add_runs(
    runs: Runs,
    add: int | None = None,
    interactions: Interactions = (),
    *,
    foldover: bool = False,
    lost: Collection[int] | None = None,
    seed: int | None = None,
) -> Augmented:
    table = _table_of(runs)
    return with_more_runs(table, add, interactions, foldover=foldover, lost=lost, seed=seed)
