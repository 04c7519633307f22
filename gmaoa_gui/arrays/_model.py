"""A model: its terms, their names and columns, and how well a design estimates them."""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Matrix = NDArray[np.float64]
Rows = NDArray[np.integer]
# The numbers, from 0, of the factors that are multiplied: one for a main effect, and the same one
# twice for a square.
Term = tuple[int, ...]
# For each factor, the coded amount of each level; nothing for a factor whose levels are names.
Amounts = tuple[tuple[float, ...], ...]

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
    """
    >>> term_name((0, 1), ["Heat", "Soak"]), term_name((0, 0), ["Heat", "Soak"])
    ('Heat×Soak', 'Heat²')
    """
    own = list(term)
    return sign.join(names[j] + {2: "²", 3: "³"}.get(own.count(j), "") for j in dict.fromkeys(own))


class Coding(NamedTuple):
    """A constant, then every factor's contrasts: `table[level, column]`, of the factor `owners`."""

    table: Matrix
    owners: NDArray[np.intp]
    columns: tuple[range, ...]


@lru_cache(maxsize=64)
def _coding(levels: tuple[int, ...], amounts: Amounts) -> Coding:
    degrees = np.array([1 if own else size - 1 for size, own in zip(levels, amounts, strict=True)])
    starts = np.cumsum([1, *degrees])
    own = tuple(range(starts[j], starts[j + 1]) for j in range(len(levels)))
    # The last row is that of CENTRE.
    table = np.zeros((max(levels) + 1, starts[-1]))
    table[:, 0] = 1
    for size, columns, coded in zip(levels, own, amounts, strict=True):
        table[:size, columns] = np.array(coded)[:, np.newaxis] if coded else contrasts(size)
    return Coding(table, np.repeat([0, *range(len(levels))], [1, *degrees]), own)


class Model:
    """The mean, then orthonormal contrasts for each term.

    Column j is the product of the columns `parts[:, j]` of the `coding`, and `spans` say which
    columns belong to each term.

    >>> model = Model.of((2, 3), [(0, 1)])
    >>> model.parameters, model.column_names(["Heat", "Glue"])
    (6, ['Heat', 'Glue[1]', 'Glue[2]', 'Heat×Glue[1]', 'Heat×Glue[2]'])

    A factor with `amounts` is numeric. Its one column is the coded amount itself, which is −1 and
    1 at its factorial levels, and only such a factor has a square.

    >>> model = Model.quadratic((3, 2), [(-1, 0, 1), ()])
    >>> model.column_names(["Heat", "Glue"]), model.matrix_at([[0.5, 0]]).tolist()
    (['Heat', 'Glue', 'Heat×Glue', 'Heat²'], [[1.0, 0.5, -1.0, -0.5, 0.25]])
    """

    def __init__(
        self,
        levels: Sequence[int],
        terms: Iterable[Sequence[int]],
        amounts: Iterable[Sequence[float]] = (),
    ) -> None:
        self.levels, self.terms = tuple(levels), tuple(map(tuple, terms))
        self.amounts: Amounts = tuple(map(tuple, amounts)) or ((),) * len(self.levels)
        self.numeric = tuple(j for j, own in enumerate(self.amounts) if own)
        self.coding = _coding(self.levels, self.amounts)
        order = max(map(len, self.terms), default=1)
        parts, self.spans = [(0,) * order], list[slice]()
        for term in self.terms:
            made = list(product(*(self.coding.columns[j] for j in term)))
            self.spans.append(slice(len(parts), len(parts) + len(made)))
            parts += [part + (0,) * (order - len(term)) for part in made]
        self.parts = np.array(parts).T
        self.parameters = len(parts)

    @classmethod
    def of(
        cls,
        levels: Sequence[int],
        interactions: Iterable[Sequence[int]] = (),
        amounts: Iterable[Sequence[float]] = (),
    ) -> "Model":
        """Return the model of all main effects and these interactions or squares."""
        return cls(levels, [*((j,) for j in range(len(levels))), *interactions], amounts)

    @classmethod
    def quadratic(cls, levels: Sequence[int], amounts: Sequence[Sequence[float]]) -> "Model":
        """Return the model of all main effects, two-factor interactions and squares."""
        squares = ((j, j) for j, own in enumerate(amounts) if own)
        return cls.of(levels, [*combinations(range(len(levels)), 2), *squares], amounts)

    def with_terms(self, terms: Iterable[Sequence[int]]) -> "Model":
        """Return another model of the same factors."""
        return Model(self.levels, terms, self.amounts)

    def matrix(self, rows: Rows) -> Matrix:
        table, owners, _ = self.coding
        first, *others = self.parts
        matrix = table[rows[:, owners[first]], first]
        for part in others:
            matrix *= table[rows[:, owners[part]], part]
        return matrix

    def matrix_at(self, settings: ArrayLike) -> Matrix:
        """Return the matrix at any [run, factor] settings.

        That of a numeric factor is a coded amount, and that of any other is a level or CENTRE.
        """
        table, owners, _ = self.coding
        own = np.asarray(settings, np.float64)[:, owners]
        is_amount = np.isin(owners, self.numeric) & (np.arange(len(owners)) > 0)
        levels = np.where(is_amount, 0, own).astype(np.intp)
        coded = np.where(is_amount, own, table[levels, np.arange(len(owners))])
        return np.asarray(coded[:, self.parts].prod(axis=1))

    def settings(self, rows: Rows) -> Matrix:
        """Turn rows of levels into what `matrix_at` takes."""
        settings = rows.astype(np.float64)
        for j in self.numeric:
            settings[:, j] = self.coding.table[rows[:, j], self.coding.columns[j][0]]
        return settings

    def moments(self) -> Matrix:
        """Return the mean of xx′ over all coded amounts from −1 to 1, and all named levels.

        With the estimates' covariance V, the mean variance of a prediction is the trace of V times
        this.
        """
        moments = np.ones((self.parameters,) * 2)
        # Gauss's nodes give the exact mean of any polynomial that two terms can make.
        nodes, shares = np.polynomial.legendre.leggauss(len(self.parts) + 1)
        for j, (size, own) in enumerate(zip(self.levels, self.coding.columns, strict=True)):
            weights = shares / 2 if self.amounts[j] else np.full(size, 1 / size)
            values = np.ones((len(weights), len(self.coding.owners)))
            values[:, own] = nodes[:, np.newaxis] if self.amounts[j] else contrasts(size)
            part = values[:, self.parts].prod(axis=1)
            moments *= part.T * weights @ part
        return np.round(moments, 13)

    def columns(self, term: Sequence[int], rows: Rows) -> Matrix:
        """Return the contrasts of any term of these factors, which need not be in the model."""
        return _of_one_term(self.levels, tuple(term), self.amounts).matrix(rows)[:, 1:]

    def column_names(self, names: Sequence[str]) -> list[str]:
        """Name the columns after the mean. A factor of more than two names has several."""
        own = [
            [name] if len(columns) == 1 else [f"{name}[{n + 1}]" for n in range(len(columns))]
            for name, columns in zip(names, self.coding.columns, strict=True)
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
def _of_one_term(levels: tuple[int, ...], term: Term, amounts: Amounts) -> Model:
    return Model(levels, [term], amounts)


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
