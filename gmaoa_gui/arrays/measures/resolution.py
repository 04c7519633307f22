"""How strong the worst single alias is: J-characteristic frequencies and generalized resolution."""

from collections import Counter
from fractions import Fraction
from math import isqrt, sqrt
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.measures.subsets import subsets

_WORK = 100_000_000
_CELLS_AT_ONCE = 1 << 19


class Frequencies(NamedTuple):
    """How many sets of `length` factors have each degree of aliasing, from 1 (complete) to 0.

    For two levels the degree is |J|/N. For more it is the root mean square canonical correlation
    of Grömping and Xu (2014), which is defined for the shortest words only.
    """

    length: int
    counts: dict[Fraction | float, int]
    total: int

    @property
    def is_sample(self) -> bool:
        return sum(self.counts.values()) < self.total


def frequencies(design: Design) -> list[Frequencies]:
    """Return those of the shortest words, and for two levels those of the next length too."""
    t = design.strength
    lengths = range(t + 1, min(t + 1 + (set(design.levels) == {2}), design.factors) + 1)
    return [_frequencies(design, length) for length in lengths]


def generalized_resolution(shortest: Frequencies) -> Fraction | float:
    """Deng and Tang (1999). From a sample, the true value may be lower.

    >>> generalized_resolution(frequencies(Design([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]]))[0])
    Fraction(3, 1)
    """
    return shortest.length + 1 - max(shortest.counts)


def _frequencies(design: Design, length: int) -> Frequencies:
    runs, sizes, columns = design.runs, np.array(design.levels), design.rows.T
    sets, tally = subsets(design.factors, length, min(700_000, _WORK // runs)), Counter[Fraction]()
    step = max(1, _CELLS_AT_ONCE // runs)
    for part in (sets.columns[i : i + step] for i in range(0, len(sets.columns), step)):
        if set(design.levels) == {2}:
            odd = np.bitwise_xor.reduce(columns[part], axis=1).sum(axis=1, dtype=np.int64)
            squares = (runs - 2 * odd) ** 2
        else:
            cells = np.zeros((len(part), runs), np.int64)
            for member in part.T:
                cells = cells * sizes[member, np.newaxis] + columns[member]
            cells.sort(axis=1)
            # The m-th run of a cell adds 2m − 1, which sums to the square of the cell's count.
            place = np.arange(runs)
            first = np.maximum.accumulate(np.where(np.diff(cells, prepend=-1), place, 0), axis=1)
            squares = sizes[part].prod(axis=1) * (2 * (place - first) + 1).sum(axis=1) - runs**2
        pairs = np.unique(squares * 256 + sizes[part].min(axis=1) - 1, return_counts=True)
        for code, count in zip(*(array.tolist() for array in pairs), strict=True):
            tally[Fraction(code // 256, code % 256 * runs**2)] += count
    counts = {_root(square): tally[square] for square in sorted(tally, reverse=True)}
    return Frequencies(length, counts, sets.total)


def _root(square: Fraction) -> Fraction | float:
    root = Fraction(isqrt(square.numerator), isqrt(square.denominator))
    return root if root**2 == square else sqrt(square)
