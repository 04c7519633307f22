"""Linear arrays over finite fields: Rao–Hamming and Bush."""

from functools import cache

import numpy as np

from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.engine.constructions.checking import checked
from gmaoa_gui.engine.constructions.fields import Table, field


@cache
def rao_hamming(levels: int, dimension: int) -> Design:
    """Return the saturated array of q^m runs: a column for each point of a projective space."""
    vectors = full_factorial([levels] * dimension).rows[1:]
    leading = vectors[np.arange(len(vectors)), (vectors > 0).argmax(axis=1)]
    return checked(_span(vectors[leading == 1].astype(np.int64), levels), 2)


@cache
def bush(levels: int, strength: int) -> Design:
    """Return the array of q^t runs whose rows are the values of polynomials, for t ≤ q + 1."""
    powers = [np.ones(levels, np.int64)]
    for _ in range(strength - 1):
        powers.append(field(levels).multiply[powers[-1], np.arange(levels)])
    # The leading coefficient is one more column, and in even fields at strength 3 so is the next.
    extra = 2 if strength == 3 and levels % 2 == 0 else 1
    points = np.vstack([np.column_stack(powers), np.eye(strength, dtype=np.int64)[-extra:]])
    return checked(_span(points, levels), strength)


def _span(points: Table, levels: int) -> Table:
    add, multiply = field(levels)
    messages = full_factorial([levels] * points.shape[1]).rows
    rows = np.zeros((len(messages), len(points)), np.int64)
    for message, coordinate in zip(messages.T, points.T, strict=True):
        rows = add[rows, multiply[np.ix_(message, coordinate)]]
    return rows
