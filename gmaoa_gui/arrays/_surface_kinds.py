"""Recognising the designs for numeric factors that have a name."""

from enum import StrEnum
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays._model import Amounts, Matrix

Steps = NDArray[np.int64]


class SurfaceKind(StrEnum):
    COMPOSITE = "central composite"
    BOX_BEHNKEN = "Box–Behnken"
    DEFINITIVE = "definitive screening"


class Surface(NamedTuple):
    """Every run of such a design, as `rows` of levels, and the coded `amounts` of those."""

    kind: SurfaceKind
    levels: tuple[int, ...]
    amounts: Amounts
    rows: tuple[tuple[int, ...], ...]


def surface_kind(settings: Matrix) -> SurfaceKind | None:
    """Name the design of these [run, factor] amounts, in any units and any order of the runs.

    A factor with two settings may stand beside the numeric ones.

    >>> square = [[-1, -1], [-1, 1], [1, -1], [1, 1]]
    >>> str(surface_kind(np.array([*square, [0, 0], [-1.4, 0], [1.4, 0], [0, -1.4], [0, 1.4]])))
    'central composite'
    >>> surface_kind(np.array([*square, [0, 0]])) is None
    True
    >>> surface_kind(np.indices((3, 3, 2, 2)).reshape(4, -1).T) is None
    True
    """
    ranks = np.column_stack([np.unique(own, return_inverse=True)[1] for own in settings.T])
    sizes = ranks.max(axis=0) + 1
    is_numeric = np.isin(sizes, (3, 5))
    if is_numeric.sum() < 2 or (sizes[~is_numeric] > 2).any():
        return None
    steps = (ranks - sizes // 2)[:, is_numeric]
    moved = steps[steps.any(axis=1)]
    if _is_composite(moved, len(steps) - len(moved)):
        return SurfaceKind.COMPOSITE
    if sizes.max() > 3 or not _is_orthogonal(moved) or not _is_mirrored(moved):
        return None
    counts, factors = np.count_nonzero(moved, axis=1), moved.shape[1]
    if 2 < factors**2 / 2 < len(moved) and counts.max() < factors and not np.ptp(counts):
        pairs = np.column_stack([a * b for a, b in combinations(moved.T, 2)])
        if _is_orthogonal(pairs):
            return SurfaceKind.BOX_BEHNKEN
    is_definitive = (
        len(sizes) > 2 and counts.min() >= factors - 1 and (moved == 0).any(axis=0).all()
    )
    # Each factor is at its middle in one pair of runs, where a factorial has it there in a third.
    middles = np.unique(ranks[steps.any(axis=1)], axis=0)[:, is_numeric] == sizes[is_numeric] // 2
    return SurfaceKind.DEFINITIVE if is_definitive and middles.sum(axis=0).max() <= 2 else None


def _is_composite(moved: Steps, centres: int) -> bool:
    counts, factors = np.count_nonzero(moved, axis=1), moved.shape[1]
    cube, axes = moved[counts == factors], moved[counts == 1]
    if len(cube) < 4 or not len(axes) or len(cube) + len(axes) < len(moved):
        return False
    # Two factors on the faces are also the full 3², unless the centre is run more often.
    if factors == 2 and np.abs(moved).max() == 1 and 2 * centres < len(axes) + 2:
        return False
    has_axes = (axes.min(axis=0) < 0) & (axes.min(axis=0) == -axes.max(axis=0))
    return bool(has_axes.all() and not np.ptp(np.abs(cube), axis=0).any())


def _is_orthogonal(columns: Steps) -> bool:
    products = columns.T @ columns
    return bool(products.diagonal().all() and not np.triu(products, 1).any())


def _is_mirrored(rows: Steps) -> bool:
    return sorted(rows.tolist()) == sorted((-rows).tolist())
