"""Regular fractions, and quaternary codes under the Gray map, chosen by a beam search.

In both, the distances from one run are those from every run, so the weights of the rows decide
the pattern. The quaternary codes include the Nordstrom–Robinson designs of 128 and 256 runs.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.engine.constructions.checking import checked
from gmaoa_gui.engine.constructions.linear import rao_hamming

_MOMENTS = 7
_BEAM_CELLS = 1 << 22
_WIDEST_BEAM = 256


class Family:
    """The designs made of some of these `units`, which are indexed [unit, run, column]."""

    def __init__(self, units: NDArray[np.uint8]) -> None:
        self._units = units
        self.width = units.shape[2]
        self.most_factors = len(units) * self.width
        self._beam = [np.zeros((1, len(units)), bool)]

    def design(self, factors: int) -> Design:
        """Return the best member found with at least this many factors."""
        count = -(-factors // self.width)
        while len(self._beam) <= count:
            size = len(self._beam)
            # Another thread may get there first, with the same result.
            self._beam[size : size + 1] = [self._grow(self._beam[size - 1])]
        return checked(np.hstack(list(self._units[self._beam[count][0]])), 0)

    def _grow(self, beam: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Add each unit to each member, and keep the best of those that look different."""
        zeros = (self._units == 0).sum(axis=2)
        agreements = beam.astype(float) @ zeros
        places = [(zeros == value).T.astype(float) for value in range(self.width + 1)]
        # Binomial moments of the agreements order designs as their patterns do (Xu, 2003).
        terms, moments = [np.ones_like(agreements) for _ in places], []
        for j in range(_MOMENTS):
            terms = [term * (agreements + v - j) / (j + 1) for v, term in enumerate(terms)]
            moments.append(sum(term @ place for term, place in zip(terms, places, strict=True)))
        members, added = np.nonzero(~beam)
        keys = np.array(moments)[:, members, added]
        order = np.lexsort(keys[::-1])
        is_new = np.diff(keys[:, order], prepend=-1).any(axis=0)
        kept = order[is_new][: min(_WIDEST_BEAM, _BEAM_CELLS // zeros.size)]
        grown = beam[members[kept]]
        grown[np.arange(len(kept)), added[kept]] = True
        return grown


@cache
def regular_fractions(levels: int, dimension: int) -> Family:
    return Family(rao_hamming(levels, dimension).rows.T[:, :, np.newaxis])


@cache
def quaternary_codes(dimension: int) -> Family:
    """The Gray images of codes over Z4 with 2^dimension words."""
    words = full_factorial([4] * (dimension // 2) + [2] * (dimension % 2)).rows.astype(np.int64)
    doubled = np.array([1] * (dimension // 2) + [2] * (dimension % 2))
    columns = words * doubled @ words.T % 4
    # Keep one of each column and its negative, and only those that take all four values.
    odd = columns % 2 == 1
    columns = columns[odd.any(axis=1) & (columns[np.arange(len(words)), odd.argmax(axis=1)] == 1)]
    return Family(gray_map(columns))


def gray_map(symbols: NDArray[np.int64]) -> NDArray[np.uint8]:
    return np.array([[0, 0], [0, 1], [1, 1], [1, 0]], np.uint8)[symbols]


def nordstrom_robinson(runs: int) -> Design:
    """Return the Gray image of the octacode (256 runs, strength 5), or its half (128, 4)."""
    cyclic = np.array([np.roll([3, 1, 2, 1, 0, 0, 0], shift) for shift in range(4)])
    generator = np.column_stack([-cyclic.sum(axis=1), cyclic])
    rows = gray_map(full_factorial([4] * 4).rows @ generator % 4).reshape(256, 16)
    return checked(rows, 5) if runs == 256 else checked(rows[rows[:, 0] == 0, 1:], 4)


def doubled_caps(runs: int) -> Iterator[Design]:
    """Yield the regular fractions of resolution IV with 5/16 and 9/32 as many factors as runs.

    The best larger fractions of that resolution are their projections (Chen and Cheng, 2006).
    """
    for dimension, factors in ((4, 5), (5, 9)):
        if runs > 2**dimension:
            rows = regular_fractions(2, dimension).design(factors).rows
            while len(rows) < runs:
                rows = np.block([[rows, rows], [rows, 1 - rows]])
            yield checked(rows, 3)
