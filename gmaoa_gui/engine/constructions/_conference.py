"""Conference matrices: 0 on the diagonal, ±1 elsewhere, and orthogonal columns."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.engine.constructions.fields import field, prime_power
from gmaoa_gui.errors import CheckError

Signs = NDArray[np.int64]


@cache
def conference_matrix(order: int) -> Signs | None:
    """Return one by Paley's construction or by doubling, or None if neither reaches the order.

    Up to 32 that leaves out only 22, for which there is none.

    >>> conference_matrix(4).tolist()
    [[0, 1, 1, 1], [-1, 0, -1, 1], [-1, 1, 0, -1], [-1, -1, 1, 0]]
    """
    if order < 4 or order % 2:
        return None
    if prime_power(order - 1):
        matrix = paley(order - 1)
    elif order % 8 == 0 and (half := conference_matrix(order // 2)) is not None:
        # A matrix whose order is a multiple of 4 is skew here, and so is its double.
        unit = np.eye(order // 2, dtype=np.int64)
        matrix = np.block([[half, half + unit], [half - unit, -half]])
    else:
        return None
    unit = np.eye(order, dtype=np.int64)
    if (abs(matrix) != 1 - unit).any() or (matrix.T @ matrix != (order - 1) * unit).any():
        raise CheckError(f"The matrix of order {order} is not a conference matrix.")
    matrix.flags.writeable = False
    return matrix


def paley(q: int) -> Signs:
    """Border the table of the quadratic character of differences in GF(q)."""
    character = np.full(q, -1)
    character[field(q).multiply.diagonal()] = 1
    character[0] = 0
    matrix = np.ones((q + 1, q + 1), np.int64)
    matrix[1:, 1:] = character[field(q).subtract]
    matrix[:, 0] = [0] + [1 if q % 4 == 1 else -1] * q
    return matrix
