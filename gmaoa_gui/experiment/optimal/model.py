"""A model's columns, and how well a design estimates them."""

from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays.measures.effects import Matrix, contrasts

Rows = NDArray[np.integer]

# Computers round differently, by far less than this. Values that differ by less count as equal,
# and the first of them is taken, so that a search follows the same path everywhere.
TIE = 1e-7


class Model:
    """The mean, then orthonormal contrasts for each term, which is one factor or two."""

    def __init__(self, levels: Sequence[int], terms: Iterable[Sequence[int]]) -> None:
        self.levels, self.terms = tuple(levels), tuple(map(tuple, terms))
        degrees = np.array(self.levels) - 1
        starts = np.cumsum([1, *degrees])
        # Each column is the product of two of these: a constant, and every factor's contrasts.
        self._owners = np.repeat([0, *range(len(degrees))], [1, *degrees])
        self._table = np.ones((max(self.levels), starts[-1]))
        own = [range(starts[j], starts[j + 1]) for j in range(len(degrees))]
        for size, columns in zip(self.levels, own, strict=True):
            self._table[:size, columns] = contrasts(size)
        pairs, self.spans = [(0, 0)], []
        for first, *second in self.terms:
            made = list(product(own[first], own[second[0]] if second else [0]))
            self.spans.append(slice(len(pairs), len(pairs) + len(made)))
            pairs += made
        self._pairs = np.array(pairs).T
        self.parameters = len(pairs)

    @classmethod
    def of(cls, levels: Sequence[int], interactions: Iterable[Sequence[int]] = ()) -> "Model":
        """Return the model of all main effects and these interactions."""
        return cls(levels, [*((j,) for j in range(len(levels))), *interactions])

    def matrix(self, rows: Rows) -> Matrix:
        parts = self._table[rows[:, self._owners], np.arange(len(self._owners))]
        return parts[:, self._pairs[0]] * parts[:, self._pairs[1]]

    def columns_with(self, factor: int) -> NDArray[np.intp]:
        return np.flatnonzero(((self._owners[self._pairs] == factor) & (self._pairs > 0)).any(0))

    def spanning_runs(self) -> NDArray[np.int64]:
        """Return runs that can estimate the model: each sets the factors of one term off 0."""
        rows = [np.zeros(len(self.levels), np.int64)]
        singles = ((j,) for term in self.terms for j in term)
        for term in dict.fromkeys([*singles, *self.terms]):
            for setting in product(*(range(1, self.levels[j]) for j in term)):
                rows.append(rows[0].copy())
                rows[-1][list(term)] = setting
        return np.array(rows)

    def efficiency(self, rows: Rows, blocks: Sequence[int] | None = None) -> float:
        """Return det(X′X/N)^(1/p), less what the blocks take; 0 if it cannot be estimated."""
        values = np.linalg.eigvalsh(self.information(rows, blocks) / len(rows))
        if values[0] < TIE / 100:
            return 0.0
        return min(1.0, round(float(np.exp(np.log(values).sum() / self.parameters)), 12))

    def inestimable(self, rows: Rows, blocks: Sequence[int] | None = None) -> list[tuple[int, ...]]:
        """Return the terms that cannot be told from the others or from the blocks."""
        values, vectors = np.linalg.eigh(self.information(rows, blocks))
        unseen = np.concatenate([[0], (vectors[:, values < TIE] ** 2).sum(axis=1)])
        return [
            t for t, span in zip(self.terms, self.spans, strict=True) if unseen[span].max() > TIE
        ]

    def information(self, rows: Rows, blocks: Sequence[int] | None = None) -> Matrix:
        """Return X′X for the terms, once the mean of each block is taken out."""
        columns = within(self.matrix(rows)[:, 1:], [0] * len(rows) if blocks is None else blocks)
        return columns.T @ columns


def within(columns: Matrix, groups: Sequence[int] | Rows) -> Matrix:
    """Subtract the mean of each group of runs."""
    _, members, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    sums = np.zeros((len(sizes), columns.shape[1]))
    np.add.at(sums, members, columns)
    return columns - (sums / sizes[:, np.newaxis])[members]


def rank(matrix: Matrix) -> int:
    return int(np.linalg.matrix_rank(matrix, tol=1e-6)) if matrix.size else 0


def first_largest(values: Matrix) -> int:
    most = values.max()
    return int((values >= most - TIE * max(1.0, abs(most))).argmax())
