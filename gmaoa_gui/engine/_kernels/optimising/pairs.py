"""A design under a group of symmetries, and the tables from which its word counts follow.

For two runs, let a column's value be s − 1 if they agree in it and −1 if not, and let e_j be the
sum of the products of j columns' values. Then N²·A_j is the sum of e_j over all pairs. Given the
other columns, it is linear in one column's agreements, with e_(j−1) as their prices.

Each element of the group adds a constant to each column, and the design is the orbits of a few
base runs. So only the pairs of any run with a base run are kept. Run h·n + i is base run i moved
by element h. Rows over the base runs are padded to whole vectors, with −1 as their level.
"""

from typing import NamedTuple

from gmaoa_gui.engine._kernels.jit import Indices, Words, kernel
from gmaoa_gui.engine._kernels.optimising.vectors import (
    LANES,
    add,
    if_equal,
    load,
    multiply,
    spread,
    store,
    subtract,
    total,
)


class Orbits(NamedTuple):
    bases: int
    width: int  # the base runs, padded
    order: int  # of the group
    depth: int  # the longest words that are counted
    levels: Words  # [column]
    cells: Indices  # [column · width + base run]
    actions: Words  # [column] its row of `moves`
    moves: Indices  # [action, element, level] the level that it becomes
    sums: Indices  # [run, block of base runs, j, lane] e_0 … e_depth, flat
    counts: Words  # [j] N²·A_j over the order of the group


@kernel
def toggle(design: Orbits, column: int, sign: int) -> None:
    """Put a column into the tables (1), or take it out (−1)."""
    sums, cells, depth = design.sums, design.cells, design.depth
    start, at = column * design.width, 0
    same, other = spread(design.levels[column] - 1), spread(-1)
    for element in range(design.order):
        for base in range(design.bases):
            level = spread(design.moves[design.actions[column], element, cells[start + base]])
            for block in range(start, start + design.width, LANES):
                value = if_equal(load(cells, block), level, same, other)
                lower = load(sums, at)
                for _ in range(depth):
                    at += LANES
                    if sign > 0:
                        old = load(sums, at)
                        store(sums, at, add(old, multiply(value, lower)))
                        lower = old
                    else:
                        lower = subtract(load(sums, at), multiply(value, lower))
                        store(sums, at, lower)
                at += LANES


@kernel
def recount(design: Orbits) -> None:
    step = (design.depth + 1) * LANES
    for j in range(1, design.depth + 1):
        count = spread(0)
        for at in range(j * LANES, len(design.sums), step):
            count = add(count, load(design.sums, at))
        design.counts[j] = total(count)


@kernel
def price(design: Orbits, weights: Words, prices: Indices) -> None:
    """Fill [run · width + base run] with the weighted sum of e_0, e_1 …"""
    step = (design.depth + 1) * LANES
    for block in range(len(prices) // LANES):
        value = spread(0)
        for j in range(len(weights)):
            term = load(design.sums, block * step + j * LANES)
            value = add(value, multiply(spread(weights[j]), term))
        store(prices, block * LANES, value)
