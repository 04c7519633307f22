"""What can be fitted if only a few factors turn out to matter."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays._model import Model
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.measures.subsets import subsets

SIZES = (3, 4, 5)
_MOST_SETS = 2000


class Projections(NamedTuple):
    """Of the sets of `size` factors, the share that can fit all their two-factor interactions.

    `efficiency` is their mean D-efficiency, counting 0 for a set that cannot.
    """

    size: int
    share: float
    efficiency: float
    examined: int
    total: int

    @property
    def is_sample(self) -> bool:
        return self.examined < self.total


def projections(design: Design, size: int) -> Projections:
    """
    >>> from gmaoa_gui.arrays.design import full_factorial
    >>> projections(full_factorial([2, 2, 3]), 3).share
    1.0
    """
    sets = subsets(design.factors, size, min(_MOST_SETS, max(100, 500_000 // design.runs)))
    models, efficiencies = dict[tuple[int, ...], Model](), []
    for members in sets.columns.tolist():
        levels = tuple(design.levels[j] for j in members)
        degrees = [s - 1 for s in levels]
        if 1 + sum(degrees) + sum(a * b for a, b in combinations(degrees, 2)) > design.runs:
            efficiencies.append(0.0)
            continue
        if levels not in models:
            models[levels] = Model.of(levels, combinations(range(size), 2))
        efficiencies.append(models[levels].efficiency(design.rows[:, members]))
    share = np.count_nonzero(efficiencies) / len(efficiencies)
    return Projections(
        size, float(share), float(np.mean(efficiencies)), len(efficiencies), sets.total
    )
