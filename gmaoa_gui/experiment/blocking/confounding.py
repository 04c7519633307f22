"""How much a grouping of runs is confounded with the effects of each order, in whole numbers."""

from math import comb

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.experiment.blocking.problem import Blocks
from gmaoa_gui.experiment.terms import Interactions

Cost = tuple[int, ...]

_HIGHEST_ORDER = 12
_LARGEST_SUM = 2**62
_PAIRS_AT_ONCE = 1_000_000


class Confounding:
    """A cost is a tuple: for main effects, the named interactions, then those of 2, 3 … factors.

    Each entry sums the squared totals of those effects' contrasts in each block, less a constant.
    That is a sum over the pairs of runs that share a block, and what a pair adds depends only on
    where its runs agree, so the pairs fall into a few kinds.
    """

    def __init__(self, design: Design, interactions: Interactions = ()) -> None:
        rows, sizes = design.rows, sorted(set(design.levels))

        def kernel(j: int) -> Blocks:
            return design.levels[j] * (rows[:, j, np.newaxis] == rows[:, j]) - 1

        traits = np.zeros((len(sizes) + 1, design.runs, design.runs), np.int64)
        for j, size in enumerate(design.levels):
            traits[sizes.index(size)] += kernel(j) > 0
        for a, b in interactions:
            traits[-1] += kernel(a) * kernel(b)
        self._kinds = np.zeros((design.runs, design.runs), np.int64)
        for trait in traits:
            keys = self._kinds * (np.ptp(trait) + 1) + trait - trait.min()
            _, firsts, kinds = np.unique(keys, return_index=True, return_inverse=True)
            self._kinds = kinds.reshape(keys.shape)
        counts = [design.levels.count(size) for size in sizes]
        table = []
        for *agreements, named in traits.reshape(len(traits), -1).T[firsts].tolist():
            first, *later = _polynomial(sizes, counts, agreements, _orders(design))
            table.append([first, named, *later])
        self._table = np.array(table, np.int64)

    def of(self, blocks: Blocks) -> Cost:
        return self.of_each(blocks[np.newaxis])[0]

    def of_each(self, stack: Blocks) -> list[Cost]:
        """Cost several groupings, in all of which a block has the same size."""
        labels = np.sort(stack[0])
        first, second = np.nonzero(np.triu(labels[:, np.newaxis] == labels, 1))
        return self._sums(np.argsort(stack, axis=1, kind="stable"), first, second)

    def of_sets(self, sets: Blocks) -> list[Cost]:
        """Cost single blocks of one size, each given as a 0 or a 1 for every run."""
        members = np.nonzero(sets)[1].reshape(len(sets), -1)
        return self._sums(members, *np.triu_indices(members.shape[1], 1))

    def of_first_run(self, stack: Blocks) -> list[Cost]:
        """Cost only the first run's pairs: enough to rank a regular design's regular blocks."""
        return list(map(tuple, ((stack == stack[:, :1]) @ self._table[self._kinds[0]]).tolist()))

    def blend(self, weights: Cost) -> Blocks:
        """Return what each pair of runs adds to a weighted sum of a cost's first entries."""
        table = self._table[:, : len(weights)]
        return (table @ np.array(weights[: table.shape[1]]))[self._kinds]

    def _sums(self, runs: Blocks, first: NDArray[np.intp], second: NDArray[np.intp]) -> list[Cost]:
        costs: list[Cost] = []
        kinds, step = len(self._table), max(1, _PAIRS_AT_ONCE // (len(first) + len(self._table)))
        for part in np.split(runs, range(step, len(runs), step)):
            cells = self._kinds[part[:, first], part[:, second]]
            cells += kinds * np.arange(len(part))[:, np.newaxis]
            tally = np.bincount(cells.ravel(), minlength=kinds * len(part)).reshape(-1, kinds)
            costs += map(tuple, (tally @ self._table).tolist())
        return costs


def _orders(design: Design) -> int:
    """Return the highest order whose sums fit in 64 bits."""
    most = min(design.factors, _HIGHEST_ORDER)
    sizes = sorted(set(design.levels))
    counts = [design.levels.count(size) for size in sizes]
    largest = _polynomial(sizes, counts, counts, most)
    return next((j for j, n in enumerate(largest) if n * design.runs**2 > _LARGEST_SUM), most)


def _polynomial(
    sizes: list[int], counts: list[int], agreements: list[int], orders: int
) -> list[int]:
    """Expand Π(1 + (s·[same level] − 1)·z) over the factors, from z to z^orders."""
    product = [1] + [0] * orders
    for size, count, agreed in zip(sizes, counts, agreements, strict=True):
        for base, power in ((size - 1, agreed), (-1, count - agreed)):
            part = [comb(power, j) * base**j for j in range(orders + 1)]
            product = [
                sum(product[i] * part[j - i] for i in range(j + 1)) for j in range(orders + 1)
            ]
    return product[1:]
