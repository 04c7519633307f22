"""Backward search on one parent, for each number of factors that it can give."""

from collections.abc import Iterator

import numpy as np
from numpy.random import RandomState
from numpy.typing import NDArray

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.engine._kernels import swapping
from gmaoa_gui.engine.search.scope import Scope


def projections(
    scope: Scope, parent: Design, fewest: int, random: RandomState, flag: NDArray[np.int64]
) -> Iterator[Design]:
    """From the most factors down, improve a random set of columns, and the last set less one."""
    most = scope.room_in(parent)
    if most < fewest:
        return
    table, choice = swapping.allocate(parent.rows, parent.levels, flag)
    choice.random[0] = random.randint(2**31)
    earlier: list[NDArray[np.uint8]] = []
    for factors in range(most, fewest - 1, -1):
        wanted = np.array(scope.levels[:factors])
        start = np.zeros(parent.factors, np.uint8)
        for size, count in zip(*np.unique(wanted, return_counts=True), strict=True):
            start[random.permutation(np.flatnonzero(table.levels == size))[:count]] = 1
        tries = [(chosen, scope.levels[factors]) for chosen in earlier] + [(start, 0)]
        best = None
        for chosen, shed in tries:
            swapping.descend(table, choice, chosen, shed)
            design = _arranged(parent, np.flatnonzero(choice.chosen), wanted)
            if best is None or design.word_counts < best.word_counts:
                best, earlier = design, [choice.chosen.copy()]
        if flag[0] or best is None:
            return
        yield best


def _arranged(parent: Design, columns: NDArray[np.intp], levels: NDArray[np.int64]) -> Design:
    arranged = np.empty_like(columns)
    by_levels = np.argsort(np.array(parent.levels)[columns], kind="stable")
    arranged[np.argsort(levels, kind="stable")] = columns[by_levels]
    return parent.project(arranged.tolist())
