"""Finite fields as tables. An element is a polynomial's coefficients read as digits."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.int64]


class Field(NamedTuple):
    add: Table
    multiply: Table

    @property
    def subtract(self) -> Table:
        return self.add[:, self.add.argmin(axis=1)]


def prime_power(number: int) -> tuple[int, int] | None:
    """Return (p, m) if the number is p^m."""
    prime = next((p for p in range(2, number + 1) if number % p == 0), None)
    if prime is None:
        return None
    return next(((prime, m) for m in range(1, number.bit_length()) if prime**m == number), None)


@cache
def field(order: int) -> Field:
    parts = prime_power(order)
    if parts is None:
        raise ValueError(f"no field has {order} elements")
    prime, degree = parts
    places = prime ** np.arange(degree)
    digits = np.arange(order)[:, np.newaxis] // places % prime
    add = (digits[:, np.newaxis] + digits) % prime @ places
    # Try each value for x^m until no two non-zero elements have the product zero.
    for overflow in digits:
        times_x = np.vstack([np.eye(degree, dtype=np.int64)[1:], overflow])
        shifted = np.array([digits @ np.linalg.matrix_power(times_x, i) for i in range(degree)])
        multiply = np.einsum("ai,ibd->abd", digits, shifted) % prime @ places
        if multiply[1:, 1:].all():
            return Field(add, multiply)
    raise AssertionError("every degree has an irreducible polynomial")
