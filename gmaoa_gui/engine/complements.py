"""A lower bound for nearly saturated two-level arrays, from the columns that they lack.

An OA(N, k, 2, 2) with k ≥ N − 8 is part of a Hadamard matrix (Verheiden, 1978). The matrix's other
N − 1 − k columns, its *complement*, are an orthogonal array too, and two runs that differ in x of
them differ in N/2 − x of the k. So the complement decides the pattern, and complements are few.
"""

from collections.abc import Callable
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.arrays.word_lengths import WordCounts, krawtchouk_column
from gmaoa_gui.engine.fast import packing
from gmaoa_gui.engine.fast.orders import Level, Order
from gmaoa_gui.engine.fast.tasks import Task
from gmaoa_gui.engine.fast.worker import Worker
from gmaoa_gui.engine.series import Series

# For each number of missing columns, the most runs at which they take seconds to enumerate. With
# fewer than 3, Delsarte's program is enough. With more than 7, the theorem is false.
_MOST_RUNS = {3: 256, 4: 256, 5: 64, 6: 36, 7: 24}
# From here on, N/2 − x is a possible distance for every x.
_LEAST_RUNS = 16
_SLICE_SECONDS = 0.1


class Least(NamedTuple):
    """The least pattern that any of this many `classes` of complements would give."""

    word_counts: WordCounts
    classes: int


def applies(runs: int, levels: Levels) -> bool:
    most = _MOST_RUNS.get(runs - 1 - len(levels), 0)
    return set(levels) == {2} and runs % 4 == 0 and _LEAST_RUNS <= runs <= most


def pattern_beside(complement: NDArray[np.uint8]) -> WordCounts:
    """Return the pattern of the other columns of any Hadamard matrix that holds these."""
    runs, missing = complement.shape
    k = runs - 1 - missing
    pairs = np.bincount((complement[:, np.newaxis] != complement).sum(axis=2).ravel()).tolist()
    pairs[0] -= runs
    columns = [krawtchouk_column(runs // 2 - x, 2, k) for x in range(len(pairs))]
    return tuple(
        runs * comb(k, j) + sum(n * column[j] for n, column in zip(pairs, columns, strict=True))
        for j in range(1, k + 1)
    )


def least_pattern(runs: int, factors: int, should_stop: Callable[[], bool]) -> Least | None:
    """Enumerate the complements, or return None if told to stop first.

    A₃ and the complement's A₃ have a fixed sum, so only those with the most need be compared.
    """
    series, worker = Series(runs, (2,) * (runs - 1 - factors), 2), Worker()
    designs, classes = packing.pack(series.root()), 0
    for k in range(series.first_factors, series.last_factors + 1):
        level, tasks = Level(series, k, len(designs)), [Task("", 0, len(designs))]
        kept, classes, most = list[packing.Packed](), 0, 0
        while tasks:
            if should_stop():
                return None
            order = Order(level, designs[tasks[0].start :], tasks[0].cursor)
            with worker.hurried_after(_SLICE_SECONDS):
                outcome = worker.perform(order)
            if outcome is None:
                return None
            tasks, classes = tasks[0].after(outcome), classes + len(outcome.leading)
            if k == series.last_factors and outcome.leading.max(initial=0) > most:
                kept, most = [], int(outcome.leading.max())
            kept.append(outcome.children(order, np.flatnonzero(outcome.leading >= most)))
        designs = np.concatenate(kept)
    return Least(min(map(pattern_beside, packing.unpack(designs, runs, series.levels))), classes)
