"""Tabu search for two-level columns that are orthogonal to all their shifts, and to fixed columns.

A shift permutes the runs, and has order m. Each generator gives m columns, so only the generators'
inner products need be zero. Place g·m + j holds the product with generator g shifted j times, and
the places after those hold the products with the fixed columns.
"""

from typing import NamedTuple

from gmaoa_gui.engine._kernels.bits import random_below
from gmaoa_gui.engine._kernels.jit import Indices, Words, entry_point
from gmaoa_gui.engine._kernels.optimising.vectors import (
    LANES,
    add,
    load,
    multiply,
    spread,
    store,
    subtract,
    total,
)


class Shifts(NamedTuple):
    images: Words  # [run, j] the run that j shifts take it to
    signs: Words  # [generator, run] −1 or 1
    slopes: Indices  # [generator, run, place] what a product gains for each unit of this cell
    products: Indices  # [generator, place]
    weights: Indices  # [generator, place]
    barred: Words  # [generator, run]
    random: Words


@entry_point
def cancel(state: Shifts, cost: int, steps: int, tenure: int) -> int:
    """Lower the weighted sum of the squared products from `cost`, and return the least reached."""
    generators, runs, width = state.slopes.shape
    order, least = state.images.shape[1], cost
    slopes, products, weights = state.slopes, state.products, state.weights
    for step in range(1, steps + 1):
        if cost == 0:
            break
        best, own, cell = 2**62, 0, 0
        first = random_below(state.random, runs)
        for g in range(generators):
            for offset in range(runs):
                run = first + offset - runs * (first + offset >= runs)
                sign, change = spread(state.signs[g, run]), spread(0)
                for at in range(0, width, LANES):
                    slope = load(slopes, (g * runs + run) * width + at)
                    gap = subtract(slope, multiply(sign, load(products, g * width + at)))
                    change = add(
                        change, multiply(multiply(slope, gap), load(weights, g * width + at))
                    )
                rise = 4 * total(change)
                if rise < best and (state.barred[g, run] < step or cost + rise < least):
                    best, own, cell = rise, g, run
        cost += best
        least, move = min(least, cost), -2 * state.signs[own, cell]
        state.barred[own, cell] = step + 1 + random_below(state.random, tenure)
        state.signs[own, cell] += move
        for at in range(0, width, LANES):
            gain = multiply(spread(move), load(slopes, (own * runs + cell) * width + at))
            store(products, own * width + at, add(load(products, own * width + at), gain))
        for j in range(order):
            back = (order - j) % order
            behind, ahead = state.images[cell, back], state.images[cell, j]
            for g in range(generators):
                if g != own:
                    slopes[g, behind, own * order + j] += move
                    products[g, own * order + j] = products[own, g * order + back]
                elif ahead != cell:
                    slopes[g, behind, own * order + j] += move
                    slopes[g, ahead, own * order + j] += move
    return least
