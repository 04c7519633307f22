"""Hadamard matrices: Sylvester's, Paley's, Williamson's, and Kronecker products of them."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.engine.constructions._conference import paley
from gmaoa_gui.engine.constructions.checking import checked
from gmaoa_gui.engine.constructions.fields import prime_power
from gmaoa_gui.errors import CheckError

Signs = NDArray[np.int64]

_LARGEST_WILLIAMSON_BLOCK = 23


def is_hadamard(matrix: Signs) -> bool:
    order, signs = len(matrix), matrix.astype(np.float32)
    return bool((abs(matrix) == 1).all()) and np.array_equal(signs.T @ signs, order * np.eye(order))


@cache
def hadamard_matrices(order: int) -> dict[str, Signs]:
    """Return a matrix from each construction that reaches this order, by its name."""
    matrices = dict(_constructions(order))
    for name, matrix in matrices.items():
        if not is_hadamard(matrix):
            raise CheckError(f"The {name} matrix of order {order} is not a Hadamard matrix.")
    return matrices


def saturated_array(matrix: Signs, column: int = 0) -> Design:
    """Section 5.1: make one column constant, and delete it."""
    return checked(np.delete(matrix * matrix[:, [column]], column, axis=1) > 0, 2)


def matrix_of(saturated: Design) -> Signs:
    """Undo `saturated_array`: put the constant column back."""
    return np.insert(2 * saturated.rows.astype(np.int64) - 1, 0, 1, axis=1)


def saturated_arrays(matrix: Signs) -> Iterator[Design]:
    return (saturated_array(matrix, column) for column in range(len(matrix)))


def foldover(matrix: Signs) -> Design:
    """Return the array of strength 3 that has twice the runs, and a factor for every column."""
    return checked(np.vstack([matrix, -matrix]) > 0, 3)


def _constructions(order: int) -> Iterator[tuple[str, Signs]]:
    if order == 2:
        yield "Sylvester", np.array([[1, 1], [1, -1]])
    if order % 4 or order < 4:
        return
    for small in range(2, order):
        if order % small == 0 and small * small <= order and small not in (4, 8):
            for first in list(hadamard_matrices(small).values())[:1]:
                for name, second in hadamard_matrices(order // small).items():
                    is_sylvester = small == 2 and name == "Sylvester"
                    yield name if is_sylvester else f"{name} × {small}", np.kron(first, second)
    if order > 8 and prime_power(order - 1):
        yield "Paley I", paley(order - 1) + np.eye(order, dtype=np.int64)
    if order > 12 and order % 8 == 4:
        if prime_power(order // 2 - 1):
            core, unit = paley(order // 2 - 1), np.eye(order // 2, dtype=np.int64)
            yield "Paley II", np.block([[core + unit, core - unit], [core - unit, -core - unit]])
        if order // 4 <= _LARGEST_WILLIAMSON_BLOCK:
            yield "Williamson", _williamson(order // 4)


def _williamson(n: int) -> Signs:
    """Find four symmetric circulants whose autocorrelations cancel, by meeting in the middle."""
    half = 1 - 2 * (np.arange(1 << n // 2)[:, np.newaxis] >> np.arange(n // 2) & 1)
    rows = np.hstack([np.ones((len(half), 1), np.int64), half, half[:, ::-1]])
    # The four power spectra sum to 4n, so no one or two of them may exceed it.
    spectra = abs(np.fft.rfft(rows)) ** 2
    fits = spectra.max(axis=1) < 4 * n + 0.01
    rows, spectra = rows[fits], spectra[fits]
    shifts = range(1, n // 2 + 1)
    correlations = np.column_stack([(rows * np.roll(rows, i, 1)).sum(axis=1) for i in shifts])
    seen: dict[bytes, tuple[int, int]] = {}
    for i in range(len(rows)):
        for j in np.flatnonzero((spectra[: i + 1] + spectra[i]).max(axis=1) < 4 * n + 0.01):
            total = correlations[i] + correlations[j]
            seen[total.tobytes()] = i, int(j)
            if other := seen.get((-total).tobytes()):
                circulant = (np.arange(n) - np.arange(n)[:, np.newaxis]) % n
                a, b, c, d = (rows[index][circulant] for index in (i, j, *other))
                return np.block([[a, b, c, d], [-b, a, -d, c], [-c, d, a, -b], [-d, -c, b, a]])
    raise ValueError(f"there are no Williamson matrices of order {n}")
