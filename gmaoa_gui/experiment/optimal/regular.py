"""The regular two-level fraction that suits named interactions best, by branch and bound.

A column is a set of basic factors, held as the bits of a number, so an interaction's column is the
exclusive or of its factors'. Thousands of partial designs are extended at once, cheapest first.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.experiment.optimal.model import Rows
from gmaoa_gui.experiment.terms import Interactions

_WORK = 60_000_000
_CELLS_AT_ONCE = 64_000
# A cost is A_3, then the named interactions' aliases, then 3·A_4, as the digits of one number.
_DIGIT = 1 << 21


class _Partial(NamedTuple):
    """A row for each design. `named` and `pairs` count interactions in each possible column."""

    columns: Rows
    named: Rows
    pairs: Rows
    costs: Rows


@lru_cache(maxsize=32)
def best_fraction(dimension: int, factors: int, interactions: Interactions) -> Design | None:
    """Return a fraction of 2^dimension runs that is orthogonal for the model, if one is found."""
    search = _Search(1 << dimension, factors, interactions)
    nothing = np.zeros((1, 1 << dimension), np.int16)
    search.extend(_Partial(nothing[:, :0], nothing, nothing, np.zeros(1, np.int64)))
    if search.best is None:
        return None
    bits = search.best[np.argsort(search.order)] >> np.arange(dimension)[:, np.newaxis] & 1
    return Design(full_factorial([2] * dimension).rows @ bits % 2, [2] * factors)


class _Search:
    def __init__(self, runs: int, factors: int, interactions: Interactions) -> None:
        links = np.zeros((factors, factors), np.int64)
        for a, b in interactions:
            links[a, b] = links[b, a] = 1
        # The factors that are most tied to the earlier ones come first, so dead ends show early.
        self.order: list[int] = []
        while left := [j for j in range(factors) if j not in self.order]:
            self.order.append(max(left, key=lambda j: (links[j, self.order].sum(), links[j].sum())))
        self._links = links[np.ix_(self.order, self.order)]
        self._all = np.arange(runs, dtype=np.int16)
        self._least, self._work = _DIGIT**3 - 1, 0
        self.best: Rows | None = None

    def extend(self, partial: _Partial) -> None:
        depth = partial.columns.shape[1]
        partners = np.flatnonzero(self._links[depth, :depth])
        parents, new = np.nonzero(self._allowed(partial, partners))
        products = partial.columns[parents] ^ new[:, np.newaxis]
        cells = products + len(self._all) * parents[:, np.newaxis]
        met = partial.pairs.take(cells)
        aliases = partial.named.take(cells).sum(axis=1) + met[:, partners].sum(axis=1)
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
            own, place = parents[chosen], np.arange(len(chosen))[:, np.newaxis]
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
        free[place, columns] = free[:, 0] = False
        # All columns outside the span of the earlier ones are alike, so only the first is tried.
        allowed = free & (self._all <= np.bitwise_or.reduce(columns, axis=1)[:, np.newaxis] + 1)
        for partner in partners:
            allowed &= free.take((self._all ^ columns[:, [partner]]) + len(self._all) * place)
        # So are two factors with the same partners, which therefore take their columns in order.
        twins = [depth - 1, depth]
        if depth and not np.delete(np.diff(self._links[twins], axis=0), twins).any():
            allowed &= self._all > columns[:, -1:]
        return allowed
