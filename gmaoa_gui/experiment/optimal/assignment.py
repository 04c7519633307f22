"""Giving each factor a column of an array, so that the named interactions can be estimated.

The aliasing of two terms is the sum, over all pairs of runs, of the product of their kernels. A
factor's kernel is s·[same level] − 1, and an interaction's is the product of its factors'. These
are whole numbers, held exactly as floats, so every computer takes the same path.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, islice

import numpy as np
from numpy.random import RandomState

from gmaoa_gui.arrays._model import Matrix, Model, Rows
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.experiment.terms import Interactions

_STEPS = 900
_STEPS_IN_A_WALK = 60
# A step that handles this many numbers takes twice as long as the smallest.
_USUAL_STEP = 6000
_LARGEST_KERNELS = 4_000_000
_MOST_DETERMINANTS = 100


@dataclass(frozen=True)
class Fit:
    """How a design suits a model.

    `aliasing` is N² times that of the main effects, then of the named interactions, with the other
    two-factor interactions. A `clear` interaction has none, nor any with a main effect.
    """

    efficiency: float
    is_orthogonal: bool
    clear: Interactions
    aliasing: tuple[int, int] = (0, 0)

    @property
    def cost(self) -> tuple[bool, float, tuple[int, int]]:
        return not self.is_orthogonal, -round(self.efficiency, 7), self.aliasing


def fit_of(design: Design, interactions: Interactions) -> Fit:
    kernels, weights = _kernels(design)
    model, main = Model.of(design.levels, interactions), kernels.sum(axis=0)
    pairs = (main**2 - (kernels**2).sum(axis=0)) / 2
    whole, clear, aliasing = 1 + main, [], 0
    for a, b in interactions:
        own = kernels[a] * kernels[b]
        whole += own
        others = int(own * (pairs - own) @ weights)
        aliasing += others
        if others == 0 and own * (1 + main) @ weights == 0:
            clear.append((a, b))
    return Fit(
        model.efficiency(design.rows),
        bool(whole**2 @ weights == design.runs**2 * model.parameters),
        tuple(clear),
        (int(main * pairs @ weights), aliasing),
    )


@lru_cache(maxsize=128)
def assign(parent: Design, levels: Levels, interactions: Interactions, effort: float = 1) -> Design:
    """Return columns of an array, one for each of `levels`, that suit the model best.

    First the model should be orthogonal, or else efficient. Then the main effects should be clear
    of two-factor interactions, then the named interactions, and then the other interactions.
    """
    spare = max(0, 2 * _LARGEST_KERNELS // parent.runs**2 - len(levels)) // len(set(levels))
    usable = [
        column
        for size in sorted(set(levels))
        for column in np.flatnonzero(np.equal(parent.levels, size))[: levels.count(size) + spare]
    ]
    parent, model = parent.project(usable), Model.of(levels, interactions)
    search, random = _Search(parent, levels, interactions), RandomState(0)
    steps = max(2 * len(levels), int(effort * _STEPS / (1 + search.step_size / _USUAL_STEP)))
    orthogonal = parent.runs**2 * model.parameters
    flawless = parent.runs**2 * (model.parameters - 1 - sum(levels) + len(levels))
    visited: dict[tuple[int, ...], tuple[float, ...]] = {}
    for columns, cost in islice(search.walks(random), steps):
        visited[columns] = cost
        if cost[0] == orthogonal and cost[2] == flawless and len(usable) == len(levels):
            break
    ranked = sorted(visited, key=visited.__getitem__)[:_MOST_DETERMINANTS]
    if visited[ranked[0]][0] > orthogonal:
        ranked.sort(key=lambda c: (-round(model.efficiency(parent.rows[:, c]), 7), visited[c][1:]))
    return parent.project(ranked[0])


def _kernels(design: Design) -> tuple[Matrix, Matrix]:
    """Return each column's kernel for each kind of pair of runs, and how many are of that kind."""
    first, second = np.triu_indices(design.runs)
    same = design.rows[first] == design.rows[second]
    packed = np.ascontiguousarray(np.packbits(same, axis=1))
    _, examples, kinds = np.unique(
        packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True
    )
    kernels = same[examples] * np.array(design.levels, float) - 1
    return np.ascontiguousarray(kernels.T), np.bincount(kinds, 2 - (first == second)).astype(float)


class _Search:
    """A tabu search that gives a factor a free column, or lets two factors trade theirs.

    A cost is the model's aliasing with itself, and that of the main effects, the named
    interactions and all two-factor interactions with the two-factor interactions.
    """

    def __init__(self, parent: Design, levels: Levels, interactions: Interactions) -> None:
        self._kernels, self._weights = _kernels(parent)
        self._squares = self._kernels**2
        self._fits = np.equal.outer(levels, parent.levels)
        self._links = np.zeros((len(levels),) * 2)
        for a, b in interactions:
            self._links[a, b] = self._links[b, a] = 1
        trades = [
            (a, b)
            for a, b in combinations(range(len(levels)), 2)
            if levels[a] == levels[b] and np.delete(self._links[a] - self._links[b], [a, b]).any()
        ]
        self._trades = np.array(trades, np.intp).reshape(-1, 2).T
        self._has_spare = parent.factors > len(levels)
        rows = len(trades) // 4 + len(levels) * (1 + parent.factors // 32 if self._has_spare else 0)
        self.step_size = (rows + 1) * len(self._weights)

    def walks(self, random: RandomState) -> Iterator[tuple[tuple[int, ...], tuple[float, ...]]]:
        """Yield columns and their cost. Later walks heed fewer of its parts, and so roam more."""
        can_move = True
        while can_move:
            can_move = self._has_spare or self._trades.size > 0
            for heeded in ((0, 1, 2, 3), (0, 1, 2), (0, 2), (0, 1), (0,)):
                columns = np.zeros(len(self._fits), np.intp)
                free = random.permutation(self._fits.shape[1]).tolist()
                for factor, fits in enumerate(self._fits):
                    columns[factor] = next(column for column in free if fits[column])
                    free.remove(columns[factor])
                yield from self._walk(columns, heeded, random)

    def _walk(
        self, columns: Rows, heeded: tuple[int, ...], random: RandomState
    ) -> Iterator[tuple[tuple[int, ...], tuple[float, ...]]]:
        free_at, (a, b) = np.zeros(self._fits.shape, np.int64), self._trades
        moved_at = np.full(len(columns), -2)
        for step in range(_STEPS_IN_A_WALK):
            own, traded, replaced = self._costs(columns)
            yield tuple(columns.tolist()), tuple(own.tolist())
            allowed = self._fits & (free_at <= step)
            # A factor that has just moved rests, or it would wander among columns that are alike.
            allowed[moved_at >= step - min(2, len(columns) // 4)] = False
            can_trade = allowed[a, columns[b]] & allowed[b, columns[a]]
            allowed[:, columns] = False
            moves = np.flatnonzero(np.concatenate([can_trade, allowed.ravel()]))
            if not len(moves):
                return
            costs = np.hstack([traded, replaced])
            for part in heeded:
                values = costs[part, moves]
                moves = moves[values == values.min()]
            move = moves[random.randint(len(moves))]
            if move < len(a):
                factors, taken = self._trades[:, move], columns[self._trades[::-1, move]]
            else:
                factors, taken = np.divmod([move - len(a)], self._fits.shape[1])
            free_at[factors, columns[factors]] = step + 3 + random.randint(len(columns))
            columns[factors], moved_at[factors] = taken, step

    def _costs(self, columns: Rows) -> tuple[Matrix, Matrix, Matrix]:
        """Return the cost as it is, after each trade, and after each factor takes each column."""
        own, weights = self._kernels[columns], self._weights
        partners, main = self._links @ own, own.sum(axis=0)
        named = (own * partners).sum(axis=0) / 2
        pairs = (main**2 - self._squares[columns].sum(axis=0)) / 2
        whole = 1 + main + named
        cost = np.array([whole**2, main * pairs, named * pairs, pairs**2]) @ weights

        a, b = self._trades
        gap = own[b] - own[a]
        change = gap * (partners[a] - partners[b] - self._links[a, b, np.newaxis] * gap)
        traded = np.repeat(cost[:, np.newaxis], len(a), axis=1)
        traded[0], traded[2] = (whole + change) ** 2 @ weights, cost[2] + change @ (pairs * weights)
        if not self._has_spare:
            return cost, traded, np.zeros((4, 0))

        # Each sum is what it is without a factor, plus that factor's kernel times a multiplier.
        rest = main - own
        sums = [
            (whole - own * (1 + partners), 1 + partners),
            (rest, np.ones(1)),
            (named - own * partners, partners),
            (pairs - own * rest, rest),
        ]
        replaced = [
            (u * x @ weights)[:, np.newaxis]
            + (u * y + v * x) * weights @ self._kernels.T
            + v * y * weights @ self._squares.T
            for (u, v), (x, y) in zip(sums, [sums[0], *[sums[3]] * 3], strict=True)
        ]
        return cost, traded, np.reshape(replaced, (4, -1))
