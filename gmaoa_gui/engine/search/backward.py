"""Backward search on one parent, for each number of factors that it can give."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.random import RandomState
from numpy.typing import NDArray

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.engine._kernels import swapping
from gmaoa_gui.engine.search.scope import Scope

_MOST_STARTS = 16
_EFFORT = 600_000


def projections(
    scope: Scope, parent: Design, fewest: int, random: RandomState, flag: NDArray[np.int64]
) -> Iterator[Design]:
    """From the most factors down, improve the last set less one column, and random sets."""
    most = scope.room_in(parent)
    if most < fewest:
        return
    table, choice = swapping.allocate(parent.rows, parent.levels, flag)
    choice.random[0] = random.randint(2**31)
    starts = max(1, min(_MOST_STARTS, _EFFORT // (parent.factors**2 * parent.runs)))
    chosen = np.zeros(parent.factors, np.uint8)
    for size, count in Counter(scope.levels[:most]).items():
        chosen[random.permutation(np.flatnonzero(table.levels == size))[:count]] = 1
    for factors in range(most, fewest - 1, -1):
        swapping.improve(
            table, choice, chosen, scope.levels[factors] if factors < most else 0, starts
        )
        if flag[0]:
            return
        yield _arranged(parent, np.flatnonzero(chosen), np.array(scope.levels[:factors]))


def _arranged(parent: Design, columns: NDArray[np.intp], levels: NDArray[np.int64]) -> Design:
    arranged = np.empty_like(columns)
    by_levels = np.argsort(np.array(parent.levels)[columns], kind="stable")
    arranged[np.argsort(levels, kind="stable")] = columns[by_levels]
    return parent.project(arranged.tolist())
