"""J-characteristics (Tang and Deng, 1999), and orthogonality checked from its definition."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import prod

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.errors import RequestError


def j_characteristic(design: Design, columns: Sequence[int]) -> int:
    """Sum the product of these two-level columns, coded −1 and 1, over the runs.

    >>> j_characteristic(Design([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]]), [0, 1, 2])
    -4
    """
    if any(design.levels[j] != 2 for j in columns):
        raise RequestError("A signed J-characteristic needs two-level factors.")
    signs = 2 * design.rows[:, list(columns)].astype(np.int64) - 1
    return int(signs.prod(axis=1).sum())


def j_characteristics(design: Design, size: int) -> Iterator[tuple[tuple[int, ...], int]]:
    """Yield every set of `size` two-level columns with its J-characteristic."""
    for columns in combinations(range(design.factors), size):
        yield columns, j_characteristic(design, columns)


def unbalanced_sets(design: Design, size: int) -> Iterator[tuple[int, ...]]:
    """Yield the sets of `size` columns that do not show each combination equally often.

    >>> list(unbalanced_sets(Design([[0, 0, 0], [0, 1, 0], [1, 0, 1], [1, 1, 1]]), 2))
    [(0, 2)]
    """
    for columns in combinations(range(design.factors), size):
        shape = [design.levels[j] for j in columns]
        cells = prod(shape)
        if design.runs % cells:
            yield columns
            continue
        weights = np.array([prod(shape[:i]) for i in range(size)], np.int64)
        cell = design.rows[:, list(columns)] @ weights
        if np.bincount(cell).max() != design.runs // cells:
            yield columns


def has_strength(design: Design, strength: int) -> bool:
    """Check by counting combinations that the design is an orthogonal array of this strength."""
    return strength <= design.factors and next(unbalanced_sets(design, strength), None) is None
