"""Cheng and Ye's β pattern: the aliasing of polynomial effects, by their total degree.

The ordinary pattern takes levels for names, so it does not see their order. This one does: β_3
sums the aliasing of slopes with curvatures and with products of two slopes.
"""

from collections.abc import Collection, Sequence
from functools import cache, lru_cache
from itertools import permutations
from math import factorial

import numpy as np
from numpy.random import RandomState

from gmaoa_gui.arrays._model import Amounts, Matrix, Rows
from gmaoa_gui.arrays.design import Design

# Higher degrees break no tie that matters to an experiment.
_HIGHEST_DEGREE = 6
_MOST_ORDERS = 720
_MOST_STARTS = 60
# In pairs of runs for each factor that is moved.
_WORK = 1_500_000


def beta_pattern(design: Design, amounts: Amounts, degree: int = _HIGHEST_DEGREE) -> Matrix:
    """Return β_1 … β_degree. Every contrast of a factor without amounts has the degree 1.

    >>> latin = Design([[a, b, (a + b) % 3] for a in range(3) for b in range(3)])
    >>> beta_pattern(latin, ((-1, 0, 1),) * 3).round(3).tolist()
    [0.0, 0.0, 0.375, 0.375, 1.125, 0.125]
    """
    kernels = [_kernel(s, own, degree) for s, own in zip(design.levels, amounts, strict=True)]
    return _pattern(_product(design.rows, kernels))


@lru_cache(maxsize=128)
def least_beta(
    designs: tuple[Design, ...], amounts: Amounts, fixed: Collection[int], may_swap: bool
) -> tuple[int, Design]:
    """Return the design with the least pattern found, and the place of the one it is made from.

    The levels of numeric factors are permuted, unless they are `fixed`, and if it `may_swap`, so
    are the columns. The runs keep their order. The first design stays unless another is better.
    """
    levels, random = designs[0].levels, RandomState(0)
    kernels = [_kernel(s, own, _HIGHEST_DEGREE) for s, own in zip(levels, amounts, strict=True)]
    free = [j for j, own in enumerate(amounts) if len(own) > 2 and j not in fixed]
    best, least = (0, designs[0]), _key(beta_pattern(designs[0], amounts))
    starts = min(_MOST_STARTS, _WORK // (designs[0].runs ** 2 * (len(levels) + 4 * len(free))))
    for start in range(max(starts, 1)):
        rows = designs[start % len(designs)].rows.copy()
        if start >= len(designs):
            for size in set(levels) if may_swap else ():
                own = np.flatnonzero(np.equal(levels, size))
                rows[:, own] = rows[:, random.permutation(own)]
            for j in free:
                rows[:, j] = random.permutation(levels[j])[rows[:, j]]
        if (found := _descend(rows, kernels, free)) < least:
            best, least = (start % len(designs), Design(rows, levels)), found
    return best


def _descend(rows: Rows, kernels: Sequence[Matrix], free: Sequence[int]) -> tuple[float, ...]:
    """Give one factor at a time its best order of levels, until none gains."""
    product, idle, turn = _product(rows, kernels), 0, 0
    value = _key(_pattern(product))
    while idle < len(free):
        j, turn, idle = free[turn % len(free)], turn + 1, idle + 1
        kernel, size = kernels[j], kernels[j].shape[1]
        others, own = product.copy(), _pairs(kernel, rows[:, j])
        for degree in range(1, len(others)):
            for part in range(1, min(degree + 1, size)):
                others[degree] -= own[part] * others[degree - part]
        marks, orders = np.eye(size)[rows[:, j]], _orders(size)
        sums = (marks.T @ others @ marks)[:, np.newaxis] / len(rows) ** 2
        moved = kernel[:, orders[:, :, np.newaxis], orders[:, np.newaxis]]
        patterns = np.round(_times(sums, moved).sum(axis=(2, 3))[1:], 7)
        first = np.lexsort(patterns[::-1])[0]
        if (found := _key(patterns[:, first])) < value:
            rows[:, j], value, idle = orders[first][rows[:, j]], found, 1
            product = _times(others, _pairs(kernel, rows[:, j]))
    return value


@cache
def _kernel(size: int, amounts: tuple[float, ...], degree: int) -> Matrix:
    """Return [t, a, b]: the products at the levels a and b of the contrasts of degree t."""
    kernel = np.zeros((degree + 1, size, size))
    if not amounts:
        kernel[0], kernel[1] = 1, size * np.eye(size) - 1
        return kernel
    powers = np.polynomial.legendre.legvander(amounts, min(size - 1, degree))
    basis = np.linalg.qr(powers)[0].T
    kernel[: len(basis)] = size * basis[:, :, np.newaxis] * basis[:, np.newaxis]
    return kernel


@cache
def _orders(size: int) -> Rows:
    if factorial(size) <= _MOST_ORDERS:
        return np.array(list(permutations(range(size))))
    return np.asarray(np.argsort(RandomState(0).rand(_MOST_ORDERS // size, size), axis=1))


def _product(rows: Rows, kernels: Sequence[Matrix]) -> Matrix:
    """For each pair of runs, multiply the factors' kernels as polynomials in the degree."""
    product = _pairs(kernels[0], rows[:, 0])
    for kernel, column in zip(kernels[1:], rows.T[1:], strict=True):
        product = _times(product, _pairs(kernel, column))
    return product


def _pairs(kernel: Matrix, column: Rows) -> Matrix:
    return kernel.take(column, 1).take(column, 2)


def _times(first: Matrix, second: Matrix) -> Matrix:
    product = first * second[0]
    for degree in range(1, len(second)):
        if second[degree].any():
            product[degree:] += first[:-degree] * second[degree]
    return product


def _pattern(product: Matrix) -> Matrix:
    return np.asarray(np.abs(product[1:].mean(axis=(1, 2))))


def _key(pattern: Matrix) -> tuple[float, ...]:
    return tuple(np.round(pattern, 7).tolist())
