"""Settling whether blocks exist: list each set of runs that could be one, then fit them."""

import hashlib
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.experiment.blocking.problem import Blocks, Problem

_PRIME = 2**31 - 1
_MOST_FREE_RUNS = 20
_MOST_RUNS_TO_HALVE = 40
_MOST_SETS = 50_000
_MOST_STEPS = 2_000_000


class UndecidedError(Exception):
    """There are too many cases to try them all."""


def settle(problem: Problem, count: int) -> Blocks | None:
    """Return some orthogonal blocks, or None if there are none. Raises UndecidedError."""
    runs = problem.design.runs
    cover = _exact_cover(sorted(masks_of(balanced_sets(problem.design, count))), runs)
    return None if cover is None else blocks_of(cover, runs)


@lru_cache(maxsize=2)
def balanced_sets(design: Design, count: int) -> NDArray[np.int64]:
    """Return each set of runs that could be a block, as 0s and 1s. Raises UndecidedError."""
    problem, runs = Problem(design), design.runs
    share = problem.totals // count
    reduced, pivots = _row_reduce(np.column_stack([problem.indicators.T, share]))
    # The rank modulo a prime is at most the true rank, so this errs only towards searching.
    if len(pivots) + count - 1 > runs:
        return np.zeros((0, runs), np.int64)
    if runs - len(pivots) <= _MOST_FREE_RUNS:
        sets = _by_free_runs(reduced, pivots)
    elif runs <= _MOST_RUNS_TO_HALVE:
        sets = _by_halves(problem.indicators, share)
    else:
        raise UndecidedError
    return sets[(sets @ problem.indicators == share).all(axis=1)]


def masks_of(sets: NDArray[np.int64]) -> list[int]:
    return [int.from_bytes(row, "little") for row in np.packbits(sets, axis=1, bitorder="little")]


def blocks_of(cover: list[int], runs: int) -> Blocks:
    return np.array([next(b for b, m in enumerate(cover) if m >> i & 1) for i in range(runs)])


def _row_reduce(matrix: NDArray[np.int64]) -> tuple[NDArray[np.int64], list[int]]:
    pivots: list[int] = []
    for column in range(matrix.shape[1] - 1):
        top = len(pivots)
        candidates = top + np.flatnonzero(matrix[top:, column])
        if len(candidates):
            matrix[[top, candidates[0]]] = matrix[[candidates[0], top]]
            row = matrix[top] * pow(int(matrix[top, column]), -1, _PRIME) % _PRIME
            matrix = (matrix - np.outer(matrix[:, column], row)) % _PRIME
            matrix[top] = row
            pivots.append(column)
    return matrix[: len(pivots)], pivots


def _subset_sums(values: NDArray[np.int64]) -> NDArray[np.int64]:
    sums = np.zeros(1, np.int64)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


def _members(subsets: NDArray[np.int64], size: int) -> NDArray[np.int64]:
    return subsets[:, np.newaxis] >> np.arange(size) & 1


def _by_free_runs(reduced: NDArray[np.int64], pivots: list[int]) -> NDArray[np.int64]:
    """Choosing among the free runs decides the others, each of which must come out 0 or 1."""
    runs = reduced.shape[1] - 1
    free = sorted(set(range(runs)) - set(pivots))
    half = len(free) // 2
    subsets = np.arange(1 << len(free))
    for row in reduced:
        low, high = _subset_sums(row[free[:half]]), _subset_sums(row[free[half:]])
        taken = low[subsets & (len(low) - 1)] + high[subsets >> half]
        subsets = subsets[(row[-1] - taken) % _PRIME <= 1]
    if len(subsets) > _MOST_SETS:
        raise UndecidedError
    sets = np.zeros((len(subsets), runs), np.int64)
    sets[:, free] = _members(subsets, len(free))
    sets[:, pivots] = (reduced[:, -1] - sets[:, free] @ reduced[:, free].T) % _PRIME
    return sets


def _by_halves(indicators: NDArray[np.int64], share: NDArray[np.int64]) -> NDArray[np.int64]:
    """Meet in the middle on a hash of the level counts. The caller drops false matches."""
    noise = hashlib.shake_128(b"blocks").digest(6 * len(share))
    weights = np.array([int.from_bytes(noise[i : i + 6]) for i in range(0, len(noise), 6)])
    keys, half = indicators @ weights, len(indicators) // 2
    left, right = _subset_sums(keys[:half]), share @ weights - _subset_sums(keys[half:])
    matched = np.flatnonzero(np.isin(right, left))
    order = np.argsort(left)
    starts = np.searchsorted(left[order], right[matched], "left")
    ends = np.searchsorted(left[order], right[matched], "right")
    if (ends - starts).sum() > _MOST_SETS:
        raise UndecidedError
    subsets = [
        int(first) | int(second) << half
        for second, start, end in zip(matched, starts, ends, strict=True)
        for first in order[start:end]
    ]
    return _members(np.array(subsets, np.int64), len(indicators))


def _exact_cover(masks: list[int], runs: int) -> list[int] | None:
    steps = 0

    def cover(left: int, usable: list[int]) -> list[int] | None:
        nonlocal steps
        if not left:
            return []
        lowest = left & -left
        for mask in usable:
            if mask & lowest:
                steps += len(usable)
                if steps > _MOST_STEPS:
                    raise UndecidedError
                rest = cover(left ^ mask, [other for other in usable if not other & mask])
                if rest is not None:
                    return [mask, *rest]
        return None

    return cover((1 << runs) - 1, masks)
