"""Choosing good columns of a larger array quickly, with no compiled code."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.word_lengths import word_counts_of_many

_MOMENTS = 6
_WORK_TO_SWAP = 20_000_000


def best_columns(parent: Design, levels: Sequence[int]) -> list[int]:
    """Return a column for each of `levels`: drop or add them greedily, then swap any that help.

    >>> parent = Design([[a, b, a ^ b, c] for a in (0, 1) for b in (0, 1) for c in (0, 1)])
    >>> parent.project(best_columns(parent, [2, 2, 2])).strength
    3
    """
    wanted = Counter(levels)
    usable = [j for j, size in enumerate(parent.levels) if size in wanted]
    choice = _Choice(parent.project(usable))
    sizes = choice.sizes
    if 2 * len(levels) > len(usable):
        for column in range(len(usable)):
            choice.toggle(column)
    for size, count in sorted(wanted.items(), reverse=True):
        while (surplus := choice.chosen[sizes == size].sum() - count) != 0:
            choice.toggle(
                choice.best(np.flatnonzero((sizes == size) & (choice.chosen == (surplus > 0))))
            )
    if len(levels) * len(usable) * parent.runs**2 <= _WORK_TO_SWAP and len(levels) < len(usable):
        for column in np.flatnonzero(choice.chosen).tolist():
            choice.toggle(column)
            choice.toggle(choice.best(np.flatnonzero((sizes == sizes[column]) & ~choice.chosen)))
    pools = {s: iter(np.flatnonzero(choice.chosen & (sizes == s)).tolist()) for s in wanted}
    return [usable[next(pools[size])] for size in levels]


def best_deletions(design: Design) -> Iterator[Design]:
    """Yield, for each number of levels, the design of least aberration with one such column less.

    >>> design = Design([[a, b, a ^ b, c] for a in (0, 1) for b in (0, 1) for c in (0, 1)])
    >>> [smaller.strength for smaller in best_deletions(design)]
    [3]
    """
    for size in dict.fromkeys(design.levels) if design.factors > 1 else ():
        like = [j for j, s in enumerate(design.levels) if s == size]
        # Whichever goes, the like columns that are left take the same places.
        others = [j for j in range(design.factors) if j != like[-1]]
        stack = np.repeat(design.rows[np.newaxis], len(like), axis=0)
        stack[range(len(like)), :, like] = design.rows[:, like[-1]]
        levels = [design.levels[j] for j in others]
        patterns = word_counts_of_many(stack[:, :, others], levels)
        yield Design(stack[patterns.index(min(patterns))][:, others], levels)


class _Choice:
    """Compares sets by the binomial moments of their runs' agreements (Xu, 2003)."""

    def __init__(self, parent: Design) -> None:
        self._rows, self.sizes = parent.rows, np.array(parent.levels)
        self._weights = self.sizes // np.gcd.reduce(self.sizes)
        self.chosen = np.zeros(parent.factors, bool)
        self._agreements = np.zeros((parent.runs, parent.runs))

    def toggle(self, column: int) -> None:
        values = self._rows[:, column]
        weight = self._weights[column] * (-1 if self.chosen[column] else 1)
        self._agreements += weight * (values[:, np.newaxis] == values)
        self.chosen[column] ^= True

    def best(self, columns: np.ndarray) -> int:
        """Return the one of these like columns, all in or all out, that is best to toggle."""
        before = self._agreements
        after = before + self._weights[columns[0]] * (-1 if self.chosen[columns[0]] else 1)
        old, new = before, after
        for j in range(2, _MOMENTS + 1):
            old, new = old * (before - j + 1) / j, new * (after - j + 1) / j
            if len(columns) > 1:
                cost = np.zeros(len(columns))
                for level in range(self.sizes[columns[0]]):
                    members = (self._rows[:, columns] == level).astype(float)
                    cost += ((new - old) @ members * members).sum(axis=0)
                columns = columns[cost == cost.min()]
        return int(columns[0])
