"""Which columns keep a design from being orthogonal."""

from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays.design import Design


class Faults(NamedTuple):
    """Without the `culprits`, which include the unbalanced columns, the rest is orthogonal."""

    unbalanced: list[int]
    pairs: list[tuple[int, int]]
    culprits: list[int]


def faults(design: Design) -> Faults:
    """
    >>> faults(Design([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 1]]))
    Faults(unbalanced=[2], pairs=[(0, 2), (1, 2)], culprits=[2])
    """
    columns, sizes = design.rows.T.astype(np.int64), design.levels
    uneven = np.zeros((design.factors,) * 2, bool)
    for a, size in enumerate(sizes):
        for b in range(a):
            most = np.bincount(columns[a] * sizes[b] + columns[b]).max()
            uneven[a, b] = uneven[b, a] = most * size * sizes[b] != design.runs
    unbalanced = [
        j for j, s in enumerate(sizes) if np.bincount(columns[j]).max() * s != design.runs
    ]
    pairs = [(a, b) for a, b in np.argwhere(np.triu(uneven)).tolist()]
    culprits = list(unbalanced)
    uneven[culprits] = uneven[:, culprits] = False
    while uneven.any():
        worst = design.factors - 1 - int(uneven.sum(axis=1)[::-1].argmax())
        uneven[worst] = uneven[:, worst] = False
        culprits.append(worst)
    return Faults(unbalanced, pairs, sorted(culprits))
