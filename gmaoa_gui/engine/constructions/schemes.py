"""Difference schemes: any two columns differ by each element of a group equally often."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.engine.constructions.checking import checked
from gmaoa_gui.engine.constructions.fields import Table, field, prime_power
from gmaoa_gui.engine.constructions.hadamard import hadamard_matrices

_MOST_ROWS_TO_SEARCH = 12


@cache
def difference_scheme(rows: int, levels: int) -> Table:
    """Return the widest scheme that is known here; at worst, a column of zeros."""
    return max(_schemes(rows, levels), key=lambda scheme: scheme.shape[1])


@cache
def grouped_scheme(rows: int, levels: int, groups: int) -> Table:
    """Return a scheme whose columns are also balanced within each of so many blocks of rows."""
    outer, inner = difference_scheme(groups, levels), difference_scheme(rows // groups, levels)
    if not prime_power(levels):
        return np.tile(inner[:, 1:], (groups, 1))
    return _kronecker_sum(outer, field(levels).subtract[inner[:, 1:], inner[:, :1]], levels)


def develop(scheme: Table, levels: int) -> Design:
    """Add each element to the scheme in turn, beside a first column that numbers its rows."""
    shifted = field(levels).add[scheme].transpose(0, 2, 1).reshape(-1, scheme.shape[1])
    return checked(np.column_stack([np.arange(len(shifted)) // levels, shifted]), 2)


def _schemes(rows: int, levels: int) -> Iterator[Table]:
    yield np.zeros((rows, 1), np.int64)
    if rows % levels:
        return
    if not prime_power(levels):
        # Over the integers modulo s, two columns are a Latin square.
        yield np.outer(np.arange(rows) % levels, [0, 1])
        return
    if prime_power(rows):
        yield field(rows).multiply % levels
        return
    if levels == 2 and hadamard_matrices(rows):
        yield (next(iter(hadamard_matrices(rows).values())) < 0).astype(np.int64)
        return
    if rows <= _MOST_ROWS_TO_SEARCH and levels > 2:
        yield _by_search(rows, levels)
    for part in range(2, rows):
        if rows % part == 0:
            first, second = difference_scheme(part, levels), difference_scheme(rows // part, levels)
            yield _kronecker_sum(first, second, levels)
    if rows == 2 * levels:
        yield _from_squares(levels)


def _kronecker_sum(first: Table, second: Table, levels: int) -> Table:
    sums = field(levels).add[first[:, None, :, None], second[None, :, None, :]]
    return sums.reshape(len(first) * len(second), first.shape[1] * second.shape[1])


def _from_squares(q: int) -> Table:
    """Jungnickel's D(2q, 2q, q) for odd q: four quadratic forms in the row x and the column y."""
    add, times = field(q)
    minus, inverse = field(q).subtract, (times == 1).argmax(axis=1)
    x, y = np.indices((q, q))
    other = next(n for n in range(q) if n not in times.diagonal())
    half = times[x, inverse[add[1, 1]]]
    square, lower = times[half, half], minus[times[x, y], times[y, y]]
    top = [add[times[x, y], square], add[times[x, y], times[other, square]]]
    bottom = [minus[lower, square], times[inverse[other], minus[lower, square]]]
    return np.block([top, bottom])


def _by_search(rows: int, levels: int) -> Table:
    """Find a square scheme as a clique among the balanced columns that begin with 0."""
    share, subtract = rows // levels, field(levels).subtract.astype(np.uint8)
    columns = np.zeros((1, 1), np.uint8)
    for _ in range(rows - 1):
        columns = np.vstack(
            [
                np.insert(
                    columns[(columns == level).sum(axis=1) < share], len(columns[0]), level, 1
                )
                for level in range(levels)
            ]
        )
    # A column is balanced if its levels' weights have the one sum that equal counts give.
    weights = (rows + 1) ** subtract.astype(np.int64)
    balanced = share * weights[:, 0].sum()

    def extend(candidates: Table, wanted: int) -> list[Table] | None:
        if wanted == 0:
            return []
        for index in range(len(candidates) - wanted + 1):
            later = candidates[index + 1 :]
            later = later[weights[later, candidates[index]].sum(axis=1) == balanced]
            if (rest := extend(later, wanted - 1)) is not None:
                return [candidates[index], *rest]
        return None

    shuffled = columns[np.random.RandomState(1).permutation(len(columns))].astype(np.int64)
    return np.column_stack([np.zeros(rows, np.int64), *(extend(shuffled, rows - 1) or [])])
