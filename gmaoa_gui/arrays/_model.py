"""A model: its terms, their names and columns, and how well a design estimates them."""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
Rows = NDArray[np.integer]
# The numbers, from 0, of the factors that are multiplied: one for a main effect.
Term = tuple[int, ...]

# The level of a factor that stands at its midpoint, where all its contrasts are 0.
CENTRE = -1
# Computers round differently, by far less than this. Values that differ by less count as equal,
# and the first of them is taken, so that a search follows the same path everywhere.
TIE = 1e-7


@cache
def contrasts(levels: int) -> Matrix:
    """Return the orthogonal polynomials of degree 1 … s − 1 as columns with mean square 1.

    >>> contrasts(2).tolist()
    [[-1.0], [1.0]]
    """
    basis, triangle = np.linalg.qr(
        np.polynomial.legendre.legvander(np.linspace(-1, 1, levels), levels - 1)
    )
    return np.round((basis * np.sign(triangle.diagonal()))[:, 1:] * np.sqrt(levels), 14)


def term_name(term: Iterable[int], names: Sequence[str], sign: str = "×") -> str:
    return sign.join(names[j] for j in term)


class Coding(NamedTuple):
    """A constant, then every factor's contrasts: `table[level, column]`, of the factor `owners`."""

    table: Matrix
    owners: NDArray[np.intp]
    columns: tuple[range, ...]


@lru_cache(maxsize=64)
def _coding(levels: tuple[int, ...]) -> Coding:
    degrees = np.array(levels) - 1
    starts = np.cumsum([1, *degrees])
    own = tuple(range(starts[j], starts[j + 1]) for j in range(len(levels)))
    # The last row is that of CENTRE.
    table = np.zeros((max(levels) + 1, starts[-1]))
    table[:, 0] = 1
    for size, columns in zip(levels, own, strict=True):
        table[:size, columns] = contrasts(size)
    return Coding(table, np.repeat([0, *range(len(levels))], [1, *degrees]), own)


class Model:
    """The mean, then orthonormal contrasts for each term.

    Column j is the product of the columns `parts[:, j]` of the `coding`, and `spans` say which
    columns belong to each term.

    >>> model = Model.of((2, 3), [(0, 1)])
    >>> model.parameters, model.column_names(["Heat", "Glue"])
    (6, ['Heat', 'Glue[1]', 'Glue[2]', 'Heat×Glue[1]', 'Heat×Glue[2]'])
    """

    def __init__(self, levels: Sequence[int], terms: Iterable[Sequence[int]]) -> None:
        self.levels, self.terms = tuple(levels), tuple(map(tuple, terms))
        self.coding = _coding(self.levels)
        order = max(map(len, self.terms), default=1)
        parts, self.spans = [(0,) * order], list[slice]()
        for term in self.terms:
            made = list(product(*(self.coding.columns[j] for j in term)))
            self.spans.append(slice(len(parts), len(parts) + len(made)))
            parts += [part + (0,) * (order - len(term)) for part in made]
        self.parts = np.array(parts).T
        self.parameters = len(parts)

    @classmethod
    def of(cls, levels: Sequence[int], interactions: Iterable[Sequence[int]] = ()) -> "Model":
        """Return the model of all main effects and these interactions."""
        return cls(levels, [*((j,) for j in range(len(levels))), *interactions])

    def matrix(self, rows: Rows) -> Matrix:
        table, owners, _ = self.coding
        first, *others = self.parts
        matrix = table[rows[:, owners[first]], first]
        for part in others:
            matrix *= table[rows[:, owners[part]], part]
        return matrix

    def columns(self, term: Sequence[int], rows: Rows) -> Matrix:
        """Return the contrasts of any term of these factors, which need not be in the model."""
        return _of_one_term(self.levels, tuple(term)).matrix(rows)[:, 1:]

    def column_names(self, names: Sequence[str]) -> list[str]:
        """Name the columns after the mean. A factor of more than two levels has several."""
        own = [
            [name] if size == 2 else [f"{name}[{degree}]" for degree in range(1, size)]
            for name, size in zip(names, self.levels, strict=True)
        ]
        coded = ["", *(name for group in own for name in group)]
        return [term_name(filter(None, part), coded) for part in self.parts.T[1:].tolist()]

    def columns_with(self, factor: int) -> NDArray[np.intp]:
        is_own = (self.coding.owners[self.parts] == factor) & (self.parts > 0)
        return np.flatnonzero(is_own.any(axis=0))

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
        return d_value(self.information(rows, blocks) / len(rows), self.parameters)

    def inestimable(self, rows: Rows, blocks: Sequence[int] | None = None) -> list[Term]:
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


@lru_cache(maxsize=8192)
def _of_one_term(levels: tuple[int, ...], term: Term) -> Model:
    return Model(levels, [term])


def d_value(information: Matrix, parameters: int | None = None) -> float:
    """Return the `parameters`th root of the determinant, at most 1; 0 if it is singular."""
    values = np.linalg.eigvalsh(information)
    if values[0] < TIE / 100:
        return 0.0
    # Rounding keeps the last digits, which differ between computers, from deciding anything.
    return min(1.0, round(float(np.exp(np.log(values).sum() / (parameters or len(values)))), 11))


def within(columns: Matrix, groups: Sequence[int] | Rows) -> Matrix:
    """Subtract the mean of each group of runs."""
    labels, members = np.unique(groups, return_inverse=True)
    if len(labels) == 1:
        return columns - columns.mean(axis=0)
    return columns - group_means(columns, members)[members]


def group_means(values: Matrix | Rows, groups: Rows) -> Matrix:
    """The groups are numbered from 0, and none is empty."""
    sums = np.zeros((groups.max() + 1, *values.shape[1:]))
    np.add.at(sums, groups, values)
    return (sums.T / np.bincount(groups)).T


def rank(matrix: Matrix) -> int:
    return int(np.linalg.matrix_rank(matrix, tol=1e-6)) if matrix.size else 0


def first_largest(values: Matrix) -> int:
    most = values.max()
    return int((values >= most - TIE * max(1.0, abs(most))).argmax())
