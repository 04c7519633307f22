"""The box and the ball that a part must lie in, and the test that a choice can still reach them.

Coordinates are weighted and measured from their mean. Once the coefficients of the rows from some
*level* up are chosen, so is the *shadow* w of the part x on those rows' axes, and ⟨w, x⟩ = ‖w‖². So
the choice is hopeless if no x in the box and the ball has so large a product with w.
"""

from math import sqrt
from typing import NamedTuple

from gmaoa_gui.engine._kernels import lanes
from gmaoa_gui.engine._kernels.bits import mix, plus
from gmaoa_gui.engine._kernels.jit import Words, inline, kernel
from gmaoa_gui.engine._kernels.lanes import LANES
from gmaoa_gui.engine._kernels.lattice import floats
from gmaoa_gui.engine._kernels.lattice.basis import (
    LARGEST,
    MOST_ENTRY,
    RANK,
    WIDTH,
    Basis,
    Column,
    arrange,
    solve,
)
from gmaoa_gui.engine._kernels.lattice.floats import Floats, dot
from gmaoa_gui.engine._kernels.records import record

READY, EMPTY, IMPRECISE = range(3)
# A choice that is BEYOND is hopeless, and so are all that lie further out.
INSIDE, OUTSIDE, BEYOND = range(3)

# Nothing is cut unless it misses by MARGIN. A frame is refused unless rounding can move no test
# by more than a tenth of that.
MARGIN = 0.01
# The relative error of a sum of up to 8,192 products.
_ROUNDING = 2e-13


@record
class Frame(NamedTuple):
    """The bounds of each stage. `Basis` says how rows are numbered."""

    rank: Words  # [stage]
    digest: Words  # [stage] of the basis, which gives a cursor its meaning
    radius: Floats  # [stage]
    parts: Words  # [stage, cell]
    room: Words  # [stage, cell] the runs that earlier stages left
    means: Floats  # [stage, coordinate]
    low: Floats  # [stage, coordinate]
    high: Floats
    slopes: Floats  # [row, level] how far each coefficient moves the part along this row's axis
    origin: Floats  # [row] where the offset lies on its axis
    settled: Words  # [stage, place] the box's coordinates, by the lowest row that moves them
    settled_from: Words  # [row] where this row's are; the next row's follow
    known: Words  # [row] how many leading cells no lower row moves
    shadows: Floats  # [row, coordinate], without the settled coordinates
    scratch: Floats  # [2, coordinate]


@kernel
def set_stage(column: Column, basis: Basis, frame: Frame, stage: int, depth: int) -> int:
    """Prepare to choose a part from `frame.room[stage]`."""
    room, left = frame.room[stage], column.levels - stage
    if not _set_bounds(column, basis, frame, stage):
        return EMPTY
    is_solved = solve(column, basis, stage, room, left)
    if is_solved:
        arrange(column, basis, stage, 0 if stage else column.leading, depth)
    if basis.state[LARGEST] >= MOST_ENTRY:
        return IMPRECISE
    if not is_solved:
        return EMPTY
    frame.rank[stage] = basis.state[RANK]
    _find_settled(column, basis, frame, stage)
    return READY if _set_slopes(column, basis, frame, stage) <= MARGIN / 10 else IMPRECISE


@inline
def _set_bounds(column: Column, basis: Basis, frame: Frame, stage: int) -> bool:
    room, left, n = frame.room[stage], column.levels - stage, len(column.sizes)
    weights, means = basis.weights[stage], frame.means[stage]
    is_first = True
    for cell in range(n):
        means[cell], least = room[cell] / left, 0
        weights[cell] = 2 / sqrt(max(room[cell], 1) * sqrt(max(room[cell], 1)))
        if is_first and room[cell]:
            # The greatest of the parts that are left has at least its share of the first cell.
            least, is_first = -(-room[cell] // left), False
        frame.low[stage, cell] = weights[cell] * (least - means[cell])
        frame.high[stage, cell] = weights[cell] * (room[cell] - means[cell])
    spare = column.most
    for at in range(n, n + len(column.forms)):
        form, whole, rest = column.forms[at - n], 0, 0
        for cell in range(n):
            whole += form[cell] * column.sizes[cell]
            rest += form[cell] * room[cell]
        means[at] = rest / left
        if at < column.ball:
            weights[at] = 1 / column.margin
            frame.low[stage, at], frame.high[stage, at] = -1.0, 1.0
            continue
        weights[at] = column.emphasis * sqrt(column.costs[at])
        spare -= column.costs[at] * left * (means[at] - whole / column.levels) ** 2
        for earlier in range(stage):
            count = 0
            for cell in range(n):
                count += form[cell] * frame.parts[earlier, cell]
            spare -= column.costs[at] * (count - whole / column.levels) ** 2
    # Whatever this part takes above the mean, the others must lack between them.
    frame.radius[stage] = column.emphasis * sqrt(max(spare, 0.0) * (left - 1) / left)
    return spare >= 0


@inline
def _find_settled(column: Column, basis: Basis, frame: Frame, stage: int) -> None:
    n, rank = len(column.sizes), frame.rank[stage]
    base, count, is_moved, digest = stage * (n + 1), 0, frame.scratch[0], 0
    for at in range(column.ball):
        is_moved[at] = 0
    for row in range(base, base + rank + 1):
        known = 0
        while known < n and not is_moved[known]:
            known += 1
        frame.known[row], frame.settled_from[row] = known, count
        for at in range(column.ball):
            digest = plus(digest, basis.rows[row, at] * (mix(row * n + at) >> 32))
            if basis.rows[row, at] and not is_moved[at]:
                frame.settled[stage, count], is_moved[at] = at, 1
                count += 1
    frame.digest[stage] = digest


@inline
def _set_slopes(column: Column, basis: Basis, frame: Frame, stage: int) -> float:
    """Measure the rows along the axes, and return the most that rounding can move a test."""
    n, rank, width = len(column.sizes), frame.rank[stage], basis.state[WIDTH]
    base, axes, scratch, slopes = stage * (n + 1), basis.axes, frame.scratch, frame.slopes
    # No part is longer than `reach`.
    reach = frame.radius[stage] ** 2
    for at in range(column.ball):
        reach += max(frame.low[stage, at] ** 2, frame.high[stage, at] ** 2)
    reach, skew, leak, offset = sqrt(reach), 0.0, 0.0, 0.0
    for at in range(scratch.shape[1]):
        scratch[0, at] = frame.shadows[base + rank, at] = 0.0
    for k in range(rank + 1):
        for at in range(width):
            mean = frame.means[stage, at] if k == rank else 0.0
            scratch[0, at] = basis.weights[stage, at] * (basis.rows[base + k, at] - mean)
        length = sqrt(dot(scratch, 0, scratch, 0, 0, width))
        leak, offset = max(leak, _ROUNDING * length), length
        for j in range(rank):
            along = dot(scratch, 0, axes, base + j, 0, width)
            if k == rank:
                frame.origin[base + j] = along
                for level in range(rank, slopes.shape[1]):
                    slopes[base + j, level] = 0.0
            elif j > k:
                slopes[base + j, k], leak = 0.0, max(leak, abs(along) + _ROUNDING * length)
            else:
                slopes[base + j, k] = along
                skew = max(skew, abs(dot(axes, base + k, axes, base + j, 0, width) - (j == k)))
    # A row of the inverse of `slopes` bounds a coefficient.
    coefficients, inverse = 1.0, scratch[1]
    for k in range(rank):
        squares = 0.0
        for j in range(k, rank):
            value = 1.0 * (j == k)
            for i in range(k, j):
                value -= inverse[i] * slopes[base + i, j]
            inverse[j] = value / slopes[base + j, j]
            squares += inverse[j] ** 2
        if slopes[base + k, k] <= 0:
            return MARGIN
        coefficients += 2 * (reach + offset) * sqrt(squares)
    return 4 * reach * (sqrt(rank) * coefficients * leak + reach * rank * (skew + _ROUNDING))


@inline
def cast_shadow(
    column: Column, basis: Basis, frame: Frame, stage: int, row: int, along: float, to: int
) -> int:
    """Add `along` this row's axis to the shadow above it, write that to row `to`, and judge it."""
    shadows, step = frame.shadows, floats.spread(along)
    excesses = squares = floats.spread(0.0)
    for at in range(0, column.ball, LANES):
        w = floats.multiply(step, lanes.load(basis.axes, row, at))
        w = floats.add(w, lanes.load(shadows, row + 1, at))
        lanes.store(shadows, to, at, w)
        most = floats.greater(
            floats.multiply(w, lanes.load(frame.low, stage, at)),
            floats.multiply(w, lanes.load(frame.high, stage, at)),
        )
        excesses = floats.add(excesses, floats.subtract(floats.multiply(w, w), most))
    excess = floats.total(excesses)
    if column.ball < shadows.shape[1]:
        for at in range(column.ball, shadows.shape[1], LANES):
            w = floats.multiply(step, lanes.load(basis.axes, row, at))
            w = floats.add(w, lanes.load(shadows, row + 1, at))
            lanes.store(shadows, to, at, w)
            squares = floats.add(squares, floats.multiply(w, w))
        length = sqrt(floats.total(squares))
        excess += length * (length - frame.radius[stage])
    if excess > MARGIN:
        return BEYOND
    # No lower row moves these coordinates, so they are final and can be left out from here on.
    for place in range(frame.settled_from[row], frame.settled_from[row + 1]):
        at = frame.settled[stage, place]
        value, low, high = shadows[to, at], frame.low[stage, at], frame.high[stage, at]
        if value < low - MARGIN or value > high + MARGIN:
            return OUTSIDE
        excess -= value * value - max(value * low, value * high)
        shadows[to, at] = 0.0
    return OUTSIDE if excess > MARGIN else INSIDE
