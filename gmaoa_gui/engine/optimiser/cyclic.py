"""Arrays whose two-level columns are the shifts of a few, beside a factorial in the other factors.

Where the runs are an odd multiple of 4 no foldover helps, and adding one column at a time stalls
early. A shift of the runs that carries columns to columns divides the conditions by its order.
"""

from math import prod

import numpy as np
from numpy.random import RandomState
from numpy.typing import NDArray

from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.engine._kernels.optimising.shifts import Shifts, cancel
from gmaoa_gui.engine._kernels.optimising.vectors import LANES
from gmaoa_gui.engine.constructions.checking import checked

Table = NDArray[np.int64]

_WORK = 40_000_000
# A search goes on, for this many times as long, if its first part comes close.
_LONGER = 30
_CLOSE = 128


def cyclic_array(runs: int, fixed: Levels, twos: int, seed: int) -> Design | None:
    """Try the one shift that this seed draws. The array may have more two-level factors."""
    random = RandomState(seed)
    orders = [m for m in range(3, runs) if -twos % m <= max(3, twos // 2) and twos <= 6 * m]
    frame = full_factorial(fixed, runs // prod(fixed))
    images = _shift(frame, orders[random.randint(len(orders))], random)
    order = images.shape[1]
    generators = -(-twos // order)
    if order < 3 or generators * order + sum(fixed) - len(fixed) >= runs:
        return None
    state = _state(frame, images, generators, random)
    steps, tenure = _WORK // state.slopes.size, 3 + random.randint(12)
    for length in (steps, _LONGER * steps):
        state.barred.fill(0)
        least = cancel(state, _cost(state), length, tenure)
        if least == 0:
            columns = state.signs[:, images].transpose(1, 0, 2).reshape(runs, -1) > 0
            return checked(np.hstack([frame.rows, columns]), 2)
        if least > _CLOSE:
            break
    return None


def _cycles(size: int, order: int, random: RandomState) -> Table:
    """Draw a permutation whose cycles, mostly long ones, have lengths that divide the order."""
    images: list[int] = []
    while room := size - len(images):
        lengths = [n for n in range(min(order, room), 0, -1) if order % n == 0]
        length = lengths[0 if random.randint(5) else random.randint(len(lengths))]
        images += np.roll(np.arange(len(images), len(images) + length), -1).tolist()
    return np.array(images)


def _shift(frame: Design, order: int, random: RandomState) -> Table:
    """Draw a symmetry of a replicated factorial, and return its powers as [run, power]."""
    cells = prod(frame.levels)
    copies = frame.runs // cells
    moved = [_cycles(size, order, random) for size in frame.levels]
    targets = np.ravel_multi_index(np.ix_(*moved), frame.levels).ravel()
    step = targets[:, np.newaxis] * copies + np.arange(copies)
    for cell in range(cells):
        cycle = [cell]
        while targets[cycle[-1]] != cell:
            cycle.append(targets[cycle[-1]])
        if cell == min(cycle):
            step[cell] = step[cell, _cycles(copies, order // len(cycle), random)]
    powers = [np.arange(frame.runs)]
    while (later := step.ravel()[powers[-1]]).tolist() != powers[0].tolist():
        powers.append(later)
    return np.column_stack(powers)


def _state(frame: Design, images: Table, generators: int, random: RandomState) -> Shifts:
    runs, order = images.shape
    signs = 2 * random.randint(2, size=(generators, runs)).astype(np.int64) - 1
    marks = [frame.rows[:, [j]] == np.arange(size) for j, size in enumerate(frame.levels)]
    columns = np.hstack([*signs[:, images], *marks])
    columns = np.pad(columns, ((0, 0), (0, -columns.shape[1] % LANES))).astype(np.int32)
    slopes, weights = np.array([columns] * generators), np.zeros((generators, columns.shape[1]))
    # A product of two generators stands in the rows of both, so a change to one counts twice.
    weights[:, : generators * order] = 2
    weights[:, generators * order :] = (4, 8, 16)[random.randint(3)]
    backwards = images[:, -np.arange(order)]
    for g in range(generators):
        own = slice(g * order, (g + 1) * order)
        slopes[g, :, own] = (signs[g, images] + signs[g, backwards]) * (images != images[:, :1])
        weights[g, own] = np.arange(order) > 0
    products = (signs @ columns).astype(np.int32)
    seed = np.array([random.randint(2**31)], np.int64)
    return Shifts(images, signs, slopes, products, weights.astype(np.int32), 0 * signs, seed)


def _cost(state: Shifts) -> int:
    once = np.where(state.weights == 2, 1, state.weights)
    return int((once * state.products.astype(np.int64) ** 2).sum())
