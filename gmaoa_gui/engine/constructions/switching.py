"""New Hadamard matrices from old, by switching closed quadruples and Hall sets (Orrick, 2008)."""

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.engine.constructions.hadamard import Signs, is_hadamard, matrix_of, saturated_array

_TRIES = 12


def switch(matrix: Signs, random: np.random.RandomState) -> Signs:
    """Return a matrix one random switch away, or this one if no switch is found."""
    order = len(matrix)
    # The product of four rows is constant in a closed quadruple, but for four places in a Hall set.
    wanted = order if order % 8 == 0 else order - 8
    signs = matrix.astype(np.float32)
    for _ in range(_TRIES):
        a, b = random.permutation(order)[:2]
        products = abs((signs * signs[a] * signs[b]) @ signs.T)
        products[[a, b]] = products[:, [a, b]] = -1
        pairs = np.argwhere(np.triu(products == wanted, 1))
        if len(pairs):
            return _switched(matrix, [a, b, *pairs[random.randint(len(pairs))]], random)
    return matrix


def walk(matrix: Signs, steps: int, random: np.random.RandomState) -> Signs:
    """Switch rows or columns, at random, this many times."""
    for _ in range(steps):
        matrix = switch(matrix.T if random.randint(2) else matrix, random)
    return matrix


def neighbour(saturated: Design, steps: int, random: np.random.RandomState) -> Design:
    """Return a saturated array of the Hadamard matrix that is this many switches away."""
    matrix = matrix_of(saturated)
    column = random.randint(len(matrix)) if not steps or random.randint(2) else 0
    return saturated_array(walk(matrix, steps, random), column)


def _switched(matrix: Signs, rows: list[int], random: np.random.RandomState) -> Signs:
    product = matrix[rows].prod(axis=0)
    is_usual = product == (1 if product.sum() >= 0 else -1)
    fields = _fields(matrix[rows])
    result = matrix.copy()
    result[np.ix_(rows, fields == random.choice(fields[is_usual]))] *= -1
    hall_columns = np.flatnonzero(~is_usual)
    if len(hall_columns) != 4:
        return result if is_hadamard(result) else matrix
    # The Hall columns split the other rows into fields too, and one of those must follow.
    row_fields = _fields(matrix.T[hall_columns])
    row_fields[rows] = -1
    for chosen in np.unique(row_fields)[1:]:
        candidate = result.copy()
        candidate[np.ix_(row_fields == chosen, hall_columns)] *= -1
        if is_hadamard(candidate):
            return candidate
    return matrix


def _fields(four_rows: Signs) -> Signs:
    """Number the columns by their pattern of signs, up to negation."""
    return np.array([1, 2, 4]) @ (four_rows[1:] == four_rows[0])
