"""What makes a split into blocks valid, and what makes one better than another.

Everything is in whole numbers, so that a search takes the same path on every machine.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays.design import Design

Blocks = NDArray[np.int64]


class Problem:
    def __init__(self, design: Design) -> None:
        self.design = design
        offsets = np.cumsum([0, *design.levels])
        self._cells = design.rows + offsets[:-1]
        self.totals = np.bincount(self._cells.ravel(), minlength=offsets[-1])

    @cached_property
    def indicators(self) -> NDArray[np.int64]:
        """One column for each level of each factor."""
        matrix = np.zeros((self.design.runs, len(self.totals)), np.int64)
        np.put_along_axis(matrix, self._cells, 1, axis=1)
        return matrix

    def is_orthogonal(self, blocks: Blocks, count: int) -> bool:
        """Does each block hold an equal share of the runs at each level of each factor?"""
        width = len(self.totals)
        cells = self._cells + width * blocks[:, np.newaxis]
        tally = np.bincount(cells.ravel(), minlength=count * width).reshape(-1, width)
        return bool((tally * count == self.totals).all())

    @cached_property
    def kernels(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """What each pair of runs adds to N²·A_1 and to N²·A_2."""
        sizes = np.repeat(self.design.levels, self.design.levels)
        marks = self.indicators.astype(float)
        factors = self.design.factors
        first = ((marks * sizes) @ marks.T).astype(np.int64) - factors
        squares = ((marks * (sizes * (sizes - 2))) @ marks.T).astype(np.int64) + factors
        return first, (first * first - squares) // 2

    def confounding(self, blocks: Blocks, count: int) -> int:
        """Return N² times the aliasing of the blocks with all two-factor interactions."""
        pairs = self.kernels[1]
        return int(count * pairs[blocks[:, np.newaxis] == blocks].sum() - pairs.sum())
