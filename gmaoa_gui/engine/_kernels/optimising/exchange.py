"""Raising det(X′X) of the main effects by a tabu search over single cells.

X has a column for each level of each factor, and V is a generalized inverse of X′X. Moving run x by
d multiplies the determinant by (1 + u)² + d′Vd·(1 − x′Vx), where u = d′Vx. Only the four basic
operations are used, in a fixed order, so every computer does the same.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.engine._kernels.bits import RUN, random_below, read_flag
from gmaoa_gui.engine._kernels.jit import Words, entry_point, kernel

Reals = NDArray[np.float64]

# Added to the diagonal, so that a singular start can be improved too.
_RIDGE = 1e-8
_TIE = 1e-6
_STEPS_TO_REFRESH = 400


class Exchange(NamedTuple):
    starts: Words  # [factor] its first column of X, and then their number
    cells: Words  # [run, factor] the column of X that it has
    best: Words
    inverse: Reals  # V
    images: Reals  # [run] Vx
    barred: Words  # [run, column of X] the step until which it may not go there
    change: Reals  # Vd
    image: Reals
    random: Words
    flag: Words


@entry_point
def exchange(state: Exchange, steps: int, tenure: int, patience: int) -> None:
    """Leave the most efficient design that was met in `best`; of equals, the least aliased."""
    cells, starts, inverse, images = state.cells, state.starts, state.inverse, state.images
    runs, factors = cells.shape
    record, aliasing, idle, value, due = 0.0, 0, 0, 0.0, 0
    for step in range(1, steps + 1):
        if idle > patience:
            # Go back to the best, and disturb it.
            for run in range(runs):
                for factor in range(factors):
                    cells[run, factor] = state.best[run, factor]
            for _ in range(2 + random_below(state.random, 1 + runs * factors // 6)):
                factor = random_below(state.random, factors)
                a, b = random_below(state.random, runs), random_below(state.random, runs)
                cells[a, factor], cells[b, factor] = cells[b, factor], cells[a, factor]
            idle, due = 0, 0
        if step >= due:
            if read_flag(state.flag) != RUN:
                return
            value, due = _refresh(state), step + _STEPS_TO_REFRESH
        idle += 1
        if value > record * (1 - _TIE):
            moment = _third_moment(state)
            if value > record * (1 + _TIE) or moment < aliasing:
                record, aliasing, idle = value, moment, 0
                for run in range(runs):
                    for factor in range(factors):
                        state.best[run, factor] = cells[run, factor]
        most, mover, moved, new = 0.0, -1, 0, np.int64(0)
        enough = record * (1 + _TIE) / value
        for run in range(runs):
            spare = 1.0
            for factor in range(factors):
                spare -= images[run, cells[run, factor]]
            for factor in range(factors):
                old = np.uint64(cells[run, factor])
                base, square = 1 - images[run, old], inverse[old, old]
                for level in range(np.uint64(starts[factor]), np.uint64(starts[factor + 1])):
                    length = square + inverse[level, level] - 2 * inverse[old, level]
                    ratio = (base + images[run, level]) ** 2 + length * spare
                    if ratio > most and level != old:  # noqa: SIM102
                        if state.barred[run, level] < step or ratio > enough:
                            most, mover, moved, new = ratio, run, factor, np.int64(level)
        if most < 0.01:
            idle = patience + 1
            continue
        state.barred[mover, cells[mover, moved]] = step + 1 + random_below(state.random, tenure)
        _move(state, mover, moved, new, most)
        value *= most
        if most > 100:
            # The design was singular, and the update has lost its precision.
            due = 0


@kernel
def _move(state: Exchange, run: int, factor: int, new: np.int64, ratio: float) -> None:
    """Update V and Vx by Woodbury's identity."""
    inverse, images, change, image = state.inverse, state.images, state.change, state.image
    old, size, leverage = state.cells[run, factor], len(change), 0.0
    for column in state.cells[run]:
        leverage += images[run, column]
    for a in range(size):
        change[a], image[a] = inverse[new, a] - inverse[old, a], images[run, a]
    both = (1 + image[new] - image[old]) / ratio
    by_change, by_image = (1 - leverage) / ratio, (change[old] - change[new]) / ratio
    state.cells[run, factor] = new
    for a in range(size):
        images[run, a] += change[a]
        first = by_change * change[a] + both * image[a]
        second = both * change[a] + by_image * image[a]
        for b in range(size):
            inverse[a, b] -= first * change[b] + second * image[b]
    for other in range(len(images)):
        along, across = 0.0, 0.0
        for column in state.cells[other]:
            along += change[np.uint64(column)]
            across += image[np.uint64(column)]
        first, second = by_change * along + both * across, both * along + by_image * across
        for b in range(size):
            images[other, b] -= first * change[b] + second * image[b]


@kernel
def _refresh(state: Exchange) -> float:
    """Compute V and Vx afresh, and return a multiple of the determinant that stays in range."""
    inverse, starts, size = state.inverse, state.starts, len(state.change)
    runs, determinant = len(state.cells), 1.0
    for a in range(size):
        for b in range(size):
            inverse[a, b] = _RIDGE * (a == b)
    for run in range(runs):
        for a in state.cells[run]:
            for b in state.cells[run]:
                inverse[a, b] += 1
    for factor in range(len(starts) - 1):
        for a in range(starts[factor], starts[factor + 1]):
            # All but the first factor lose one level, which the others imply.
            is_implied = factor > 0 and a == starts[factor]
            pivot = 0.0 if is_implied else 1 / inverse[a, a]
            if not is_implied:
                scaled = inverse[a, a] * (starts[factor + 1] - starts[factor]) * 1.5 / runs
                determinant = max(determinant * scaled, 1e-200)
            inverse[a, a] = 1.0
            for b in range(size):
                state.change[b] = inverse[a, b] = inverse[a, b] * pivot
            for other in range(size):
                if other != a:
                    multiple, inverse[other, a] = inverse[other, a], 0.0
                    for b in range(size):
                        inverse[other, b] -= multiple * state.change[b]
    for run in range(runs):
        for b in range(size):
            state.images[run, b] = 0.0
        for a in state.cells[run]:
            for b in range(size):
                state.images[run, b] += inverse[a, b]
    return determinant


@kernel
def _third_moment(state: Exchange) -> int:
    """Among designs that share A_1 and A_2, this rises with A_3 (Xu, 2003)."""
    cells, moment = state.cells, 0
    for run in range(len(cells)):
        for other in range(run):
            agreement = 0
            for factor in range(cells.shape[1]):
                levels = state.starts[factor + 1] - state.starts[factor]
                agreement += levels * (cells[run, factor] == cells[other, factor])
            moment += agreement * agreement * agreement
    return moment
