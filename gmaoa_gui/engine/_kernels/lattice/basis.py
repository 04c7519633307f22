"""A short basis for the ways to give one level its runs.

A *part* says how many runs of each cell get one level. The strength equations leave it an offset
plus a whole combination of basis rows. Those are integers, changed only by swapping rows and adding
multiples of one to another, so they stay exact whatever the floats that guide the changes.

Each *stage* chooses one level's part from the runs that earlier stages left, and has its own block
of rows in every array. A row's coordinates are the cells, then the forms of `Column`.
"""

from math import floor, sqrt
from typing import NamedTuple

from gmaoa_gui.engine._kernels.bits import ABORT, read_flag
from gmaoa_gui.engine._kernels.jit import Words, inline, kernel
from gmaoa_gui.engine._kernels.lattice.floats import Floats, add_multiple, dot
from gmaoa_gui.engine._kernels.records import record

# Indices into `Basis.state`. LARGEST has a bit for each bit of any entry's or multiplier's size.
RANK, LARGEST, WIDTH = range(3)

# Products of two such numbers fit in a word, and sums of 256 of them in a float.
MOST_ENTRY = 1 << 30
_UNWIELDY = 1 << 12
_ROUNDS = 8
_MOST_MOVES = 200_000


@record
class Column(NamedTuple):
    """What a new column must satisfy. A *form* counts its runs of one level in some cells."""

    levels: int
    sizes: Words  # [cell]
    equations: Words  # [equation, cell] forms that all levels share equally
    forms: Words  # [coordinate − cells, cell]
    ball: int  # the first coordinate of the ball; the forms before it lie in a box
    margin: float  # how far those may be from their mean
    costs: Floats  # [coordinate] a column's share is the sum of cost · (count − mean)²
    most: float  # on the share
    emphasis: float  # the weight of the ball against the box
    leading: int  # the cells that are settled first, so that symmetry can prune
    flag: Words


@record
class Basis(NamedTuple):
    state: Words
    rows: Words  # [row, coordinate] the basis, then the offset
    weights: Floats  # [stage, coordinate]
    axes: Floats  # [row, coordinate] Gram–Schmidt's unit vectors of the weighted rows
    triangle: Floats  # [row, axis] the rows along the axes
    values: Words  # [row] scratch


@kernel
def solve(column: Column, basis: Basis, stage: int, room: Words, left: int) -> bool:
    """Find the basis and offset for one of `left` levels. False if there is no whole solution."""
    n, rows = len(room), basis.rows
    base, rank = stage * (n + 1), 0
    basis.state[LARGEST], basis.state[WIDTH] = 0, n
    for row in range(base, base + n + 1):
        for at in range(rows.shape[1]):
            rows[row, at] = 0
    for cell in range(n):
        if room[cell]:
            rows[base + rank, cell] = 1
            rank += 1
    for equation in column.equations:
        wanted = 0
        for cell in range(n):
            wanted += equation[cell] * (room[cell] - left * rows[base + n, cell])
        for row in range(rank):
            value = 0
            for cell in range(n):
                value += equation[cell] * rows[base + row, cell]
            basis.values[row] = value
        if _isolate(basis, base, rank):
            rank -= 1
            if wanted % (left * basis.values[rank]):
                return False
            _add_row(basis, base + n, wanted // (left * basis.values[rank]), base + rank)
        if basis.state[LARGEST] >= MOST_ENTRY:
            return False
        if basis.state[LARGEST] >= _UNWIELDY:
            _swap_rows(basis, base + rank, base + n)
            shorten(basis, stage, base, rank, rank, 1, column.flag)
            _swap_rows(basis, base + rank, base + n)
    _swap_rows(basis, base + rank, base + n)
    basis.state[RANK] = rank
    return True


@kernel
def arrange(column: Column, basis: Basis, stage: int, leading: int, depth: int) -> None:
    """Fill in the forms, let the last rows settle the `leading` cells, and shorten the others."""
    n, rows, rank = len(column.sizes), basis.rows, basis.state[RANK]
    base, free = stage * (n + 1), rank
    for cell in range(leading):
        for row in range(free):
            basis.values[row] = rows[base + row, cell]
        free -= _isolate(basis, base, free)
    for row in range(base, base + rank + 1):
        for form in range(len(column.forms)):
            value = 0
            for cell in range(n):
                value += column.forms[form, cell] * rows[row, cell]
            rows[row, n + form] = value
            basis.state[LARGEST] |= abs(value)
    basis.state[WIDTH] = n + len(column.forms)
    shorten(basis, stage, base, free, rank, depth, column.flag)


@kernel
def _isolate(basis: Basis, base: int, count: int) -> bool:
    """Euclid's algorithm: leave only the last row with a value. False if none has one."""
    values = basis.values
    while basis.state[LARGEST] < MOST_ENTRY:
        pivot, others = -1, -1
        for row in range(count):
            if values[row]:
                others += 1
                if pivot < 0 or abs(values[row]) < abs(values[pivot]):
                    pivot = row
        if others < 0:
            return False
        if others == 0:
            for row in range(pivot, count - 1):
                _swap_rows(basis, base + row, base + row + 1)
            values[count - 1] = values[pivot]
            return True
        for row in range(count):
            if values[row] and row != pivot:
                times = floor(values[row] / values[pivot] + 0.5)
                values[row] -= times * values[pivot]
                _add_row(basis, base + row, -times, base + pivot)
    return False


@kernel
def shorten(
    basis: Basis, stage: int, base: int, free: int, rank: int, depth: int, flag: Words
) -> None:
    """Reduce the first `free` rows, and the other rows and the offset against them.

    This is LLL, with a row moved up to `depth` places if that lowers LLL's potential (Fontein,
    Schneider and Wagner's PotLLL). It ends with `axes` and `triangle` freshly computed.
    """
    triangle = basis.triangle
    for turn in range(_ROUNDS):
        _orthogonalise(basis, stage, base, rank)
        if (turn > 1 and basis.state[LARGEST] < _UNWIELDY) or turn == _ROUNDS - 1:
            return
        k = 1
        for _ in range(_MOST_MOVES):
            if k > rank or basis.state[LARGEST] >= MOST_ENTRY or read_flag(flag) == ABORT:
                break
            for j in range(k - 1, -1, -1):
                if abs(triangle[base + k, j]) > 0.51 * triangle[base + j, j]:
                    times = triangle[base + k, j] / triangle[base + j, j] + 0.5
                    whole = floor(max(-MOST_ENTRY, min(times, MOST_ENTRY)))
                    _add_row(basis, base + k, -whole, base + j)
                    add_multiple(triangle, base + k, -float(whole), base + j, j + 1)
            place, gain, best, length = k, 1.0, 0.99, triangle[base + k, k] ** 2
            for j in range(k - 1, max(0, k - (depth if turn else 1)) - 1 if k < free else k, -1):
                length += triangle[base + k, j] ** 2
                gain *= length / triangle[base + j, j] ** 2
                if gain < best:
                    place, best = j, gain
            for j in range(k, place, -1):
                _exchange(basis, base, j, rank)
            k = k + 1 if place == k else max(place, 1)
        if basis.state[LARGEST] >= MOST_ENTRY:
            return
        basis.state[LARGEST] = 0
        for row in range(base, base + rank + 1):
            for at in range(basis.state[WIDTH]):
                basis.state[LARGEST] |= abs(basis.rows[row, at])


@inline
def _orthogonalise(basis: Basis, stage: int, base: int, rank: int) -> None:
    axes, triangle, width = basis.axes, basis.triangle, basis.state[WIDTH]
    for k in range(rank + 1):
        row = base + k
        for at in range(axes.shape[1]):
            axes[row, at] = basis.weights[stage, at] * basis.rows[row, at]
        for j in range(triangle.shape[1]):
            triangle[row, j] = 0.0
        for j in range(k):
            triangle[row, j] = dot(axes, row, axes, base + j, 0, width)
            add_multiple(axes, row, -triangle[row, j], base + j, width)
        if k < rank:
            length = triangle[row, k] = max(sqrt(dot(axes, row, axes, row, 0, width)), 1e-9)
            for at in range(width):
                axes[row, at] /= length


@inline
def _exchange(basis: Basis, base: int, k: int, rank: int) -> None:
    """Swap rows k − 1 and k, and turn their axes so that `triangle` is one again."""
    triangle, row = basis.triangle, base + k
    _swap_rows(basis, row - 1, row)
    for j in range(k + 1):
        triangle[row - 1, j], triangle[row, j] = triangle[row, j], triangle[row - 1, j]
    length = sqrt(triangle[row - 1, k - 1] ** 2 + triangle[row - 1, k] ** 2)
    cosine, sine = triangle[row - 1, k - 1] / length, triangle[row - 1, k] / length
    for later in range(row - 1, base + rank + 1):
        x, y = triangle[later, k - 1], triangle[later, k]
        triangle[later, k - 1], triangle[later, k] = cosine * x + sine * y, sine * x - cosine * y
    triangle[row - 1, k] = 0.0


@inline
def _add_row(basis: Basis, row: int, times: int, other: int) -> None:
    target, source, largest = basis.rows[row], basis.rows[other], abs(times)
    for at in range(basis.state[WIDTH]):
        target[at] += times * source[at]
        largest |= abs(target[at])
    basis.state[LARGEST] |= largest


@inline
def _swap_rows(basis: Basis, row: int, other: int) -> None:
    first, second = basis.rows[row], basis.rows[other]
    for at in range(basis.state[WIDTH]):
        first[at], second[at] = second[at], first[at]
