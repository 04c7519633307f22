"""Which effects an effect is aliased with, and how strongly."""

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays._model import Matrix


def alias_list(
    columns: Matrix, degrees: NDArray[np.int64], effect: int, weakest: float
) -> list[tuple[int, float]]:
    """Return the effects correlated with this one by more than `weakest`, the strongest first.

    Each effect in turn has its `degrees` of the `columns`, which for it are orthonormal. Between
    single columns a correlation has a sign; otherwise it is the largest between any contrasts.

    >>> columns = np.array([[1, 0.6, -1, 0], [0, 0.8, 0, 1]])
    >>> alias_list(columns, np.ones(4, int), 0, 0.1)
    [(2, -1.0), (1, 0.6)]
    """
    starts = np.cumsum(degrees) - degrees
    products = columns[:, starts[effect] : starts[effect] + degrees[effect]].T @ columns
    sizes = np.zeros(len(degrees))
    for count in np.unique(degrees[degrees > 0]):
        others = np.flatnonzero(degrees == count)
        own = products[:, starts[others, np.newaxis] + np.arange(count)].swapaxes(0, 1)
        is_single = own.shape[1:] == (1, 1)
        sizes[others] = own[:, 0, 0] if is_single else np.linalg.matrix_norm(own, ord=2)
    sizes[effect] = 0
    found = np.flatnonzero(np.abs(sizes) > weakest)
    found = found[np.argsort(-np.round(np.abs(sizes[found]), 6), kind="stable")]
    return list(zip(found.tolist(), sizes[found].tolist(), strict=True))
