"""Regular fractions for named interactions: the best by branch and bound, or columns to pick from.

A column is a sum of basic factors modulo a prime, and so a point of a projective space. The
interaction of two takes the other points of the line through them.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.random import RandomState

from gmaoa_gui.arrays._model import Rows
from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.experiment.terms import Interactions

_WORK = 60_000_000
_CELLS_AT_ONCE = 64_000
_MERGED_COLUMNS = 900
# A cost is A_3, then the named interactions' aliases, then 3·A_4, as the digits of one number.
_DIGIT = 1 << 21


class _Partial(NamedTuple):
    """A row for each design. `named` and `pairs` count interactions in each possible column."""

    columns: Rows
    named: Rows
    pairs: Rows
    costs: Rows


@lru_cache(maxsize=32)
def best_fraction(
    prime: int, dimension: int, factors: int, interactions: Interactions
) -> Design | None:
    """Return a fraction of prime^dimension runs that is orthogonal for the model, or None."""
    vectors, points = _space(prime, dimension)
    digits = prime ** np.arange(dimension)[::-1]
    number = np.zeros(len(vectors), np.intp)
    for times in range(1, prime):
        number[points * times % prime @ digits] = np.arange(len(points))
    lines = [
        number[(points[:, np.newaxis] + times * points) % prime @ digits]
        for times in range(1, prime)
    ]
    spans = (prime ** (dimension - (points > 0).argmax(axis=1)) - 1) // (prime - 1)
    search = _Search(np.stack(lines, axis=2), spans, factors, interactions)
    nothing = np.zeros((1, len(points)), np.int16)
    search.extend(_Partial(nothing[:, :0], nothing, nothing, np.zeros(1, np.int64)))
    if search.best is None:
        return None
    return Design(
        vectors @ points[search.best[np.argsort(search.order)]].T % prime, [prime] * factors
    )


def regular_columns(prime: int, dimension: int, levels: Levels) -> Design:
    """Return all columns of `prime` levels, and many for each of its powers among `levels`.

    They overlap, so only some choices among them are orthogonal arrays.
    """
    vectors, points = _space(prime, dimension)
    simple, random = vectors @ points.T % prime, RandomState(0)
    columns = list(simple.T) if prime in levels else []
    for power in range(2, dimension):
        for _ in range(_MERGED_COLUMNS if prime**power in levels else 0):
            parts = simple[:, random.permutation(len(points))[:power]]
            column = parts @ prime ** np.arange(power)
            columns += [column] * (len(set(column.tolist())) == prime**power)
    return Design(np.column_stack(columns))


def _space(prime: int, dimension: int) -> tuple[Rows, Rows]:
    """Return all vectors, and as points those that lead with a 1, one subspace after another."""
    vectors = full_factorial([prime] * dimension).rows.astype(np.int64)
    leading = vectors[np.arange(len(vectors)), (vectors > 0).argmax(axis=1)]
    return vectors, vectors[leading == 1]


class _Search:
    """Extends thousands of partial designs at once, the cheapest first, until its work is spent.

    `lines[x, y]` holds the columns of an interaction. `spans[x]` counts the points of the smallest
    of the first subspaces that holds x.
    """

    def __init__(self, lines: Rows, spans: Rows, factors: int, interactions: Interactions) -> None:
        self._lines, self._spans = lines, spans
        links = np.zeros((factors, factors), np.int64)
        for a, b in interactions:
            links[a, b] = links[b, a] = 1
        # The factors that are most tied to the earlier ones come first, so dead ends show early.
        self.order: list[int] = []
        while left := [j for j in range(factors) if j not in self.order]:
            self.order.append(max(left, key=lambda j: (links[j, self.order].sum(), links[j].sum())))
        self._links = links[np.ix_(self.order, self.order)]
        self._all = np.arange(len(lines))
        self._least, self._work = _DIGIT**3 - 1, 0
        self.best: Rows | None = None

    def extend(self, partial: _Partial) -> None:
        depth = partial.columns.shape[1]
        partners = np.flatnonzero(self._links[depth, :depth])
        parents, new = np.nonzero(self._allowed(partial, partners))
        products = self._lines[partial.columns[parents], new[:, np.newaxis]]
        cells = products + len(self._all) * parents[:, np.newaxis, np.newaxis]
        met = partial.pairs.take(cells).sum(axis=2)
        aliases = partial.named.take(cells).sum(axis=(1, 2)) + met[:, partners].sum(axis=1)
        words = partial.pairs[parents, new].astype(np.int64)
        costs = partial.costs[parents] + (words * _DIGIT + aliases) * _DIGIT + met.sum(axis=1)
        self._work += 4 * cells.size + partial.pairs.size * (3 + len(partners)) + 20_000

        ranked = np.flatnonzero(costs < self._least)
        ranked = ranked[np.argsort(costs[ranked], kind="stable")]
        step = _CELLS_AT_ONCE // len(self._all)
        for batch in np.split(ranked, range(step, len(ranked), step)):
            chosen = batch[costs[batch] < self._least]
            if not len(chosen):
                return
            own, place = parents[chosen], np.arange(len(chosen)).reshape(-1, 1, 1)
            columns = np.column_stack([partial.columns[own], new[chosen]]).astype(np.int16)
            if depth + 1 == len(self.order):
                self.best, self._least = columns[0], costs[chosen[0]]
                return
            named, pairs = partial.named[own], partial.pairs[own]
            named[place, products[chosen][:, partners]] = 1
            pairs[place, products[chosen]] += 1
            self.extend(_Partial(columns, named, pairs, costs[chosen]))
            if self._work > _WORK:
                return

    def _allowed(self, partial: _Partial, partners: Rows) -> Rows:
        """Mark the columns that keep the next factor and its interactions apart from the rest."""
        columns, depth = partial.columns, partial.columns.shape[1]
        place = np.arange(len(columns))[:, np.newaxis]
        free = partial.named == 0
        free[place, columns] = False
        # All columns outside the span of the earlier ones are alike, so only the first is tried.
        allowed = free & (self._all <= self._spans[columns].max(axis=1, initial=0, keepdims=True))
        for partner in partners:
            for line in np.moveaxis(self._lines[columns[:, partner]], 2, 0):
                allowed &= free.take(line + len(self._all) * place)
        # So are two factors with the same partners, which therefore take their columns in order.
        twins = [depth - 1, depth]
        if depth and not np.delete(np.diff(self._links[twins], axis=0), twins).any():
            allowed &= self._all > columns[:, -1:]
        return allowed
