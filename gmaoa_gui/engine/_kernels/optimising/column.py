"""Tabu search for one column of a design, a cell at a time, with the other columns fixed.

Two costs are followed. The hard one counts the words that the wanted strength forbids. The guide
adds a small share of the longer words, and steers the search.
"""

from typing import NamedTuple

from gmaoa_gui.engine._kernels.bits import random_below, times
from gmaoa_gui.engine._kernels.jit import Indices, Words, inline, kernel
from gmaoa_gui.engine._kernels.optimising.pairs import Orbits
from gmaoa_gui.engine._kernels.optimising.vectors import (
    LANES,
    add,
    flip,
    if_equal,
    if_less,
    lane_numbers,
    least,
    load,
    spread,
    store,
    subtract,
)

NEVER = 2**31 - 1
NOTHING = 2**62


class Walk(NamedTuple):
    guide: Indices  # [run · width + base run] the price of their agreeing
    hard: Indices
    own_guide: Words  # [element] the prices within an orbit, which are 0 in the tables above
    own_hard: Words
    guide_at: Indices  # [level · width + base run] what it pays at that level
    hard_at: Indices
    barred: Indices  # [level · width + base run] the step until which it may not go there
    cells: Indices  # [base run] the column that is walked
    best: Indices
    record: Words  # the hard cost, the guide's cost and the action of `best`
    random: Words


@kernel
def set_orbits_apart(design: Orbits, walk: Walk) -> None:
    """Whether a run agrees with its own images depends on the action, and not on its level."""
    for element in range(design.order):
        guide, hard = 0, 0
        for base in range(design.bases):
            at = (element * design.bases + base) * design.width + base
            guide += walk.guide[at]
            hard += walk.hard[at]
            walk.guide[at] = walk.hard[at] = 0
        walk.own_guide[element], walk.own_hard[element] = guide, hard


@inline
def _shift(design: Orbits, walk: Walk, action: int, base: int, old: int, new: int) -> None:
    """Move a base run's orbit from one level to another in the tables."""
    width = design.width
    for element in range(design.order):
        row = (element * design.bases + base) * width
        left = design.moves[action, element, old] * width
        joined = design.moves[action, element, new] * width
        for at in range(0, width, LANES):
            guide, hard = load(walk.guide, row + at), load(walk.hard, row + at)
            store(walk.guide_at, left + at, subtract(load(walk.guide_at, left + at), guide))
            store(walk.hard_at, left + at, subtract(load(walk.hard_at, left + at), hard))
            store(walk.guide_at, joined + at, add(load(walk.guide_at, joined + at), guide))
            store(walk.hard_at, joined + at, add(load(walk.hard_at, joined + at), hard))


@kernel
def search(design: Orbits, walk: Walk, column: int, action: int, steps: int, tenure: int) -> None:
    """Walk from `walk.cells`, and note the best column other than the design's present one."""
    width, levels, cells = design.width, design.levels[column], walk.cells
    present = column * width
    for at in range(0, levels * width, LANES):
        store(walk.guide_at, at, spread(0))
        store(walk.hard_at, at, spread(0))
        store(
            walk.barred, at, if_less(load(cells, at % width), spread(0), spread(NEVER), spread(0))
        )
    for base in range(design.bases):
        # The level after the last is a spare row of the tables.
        _shift(design, walk, action, base, levels, cells[base])
    guide, hard, distance = 0, 0, int(action != design.actions[column])
    for element in range(design.order):
        if design.moves[action, element, 0] == 0:
            guide += walk.own_guide[element]
            hard += walk.own_hard[element]
    for base in range(design.bases):
        at = cells[base] * width + base
        guide += walk.guide_at[at]
        hard += walk.hard_at[at]
        walk.barred[at] = NEVER
        distance += cells[base] != design.cells[present + base]
    chance = random_below(walk.random, 2**61) | 1
    for step in range(1, steps + 2):
        record = walk.record
        if distance and (hard < record[0] or (hard == record[0] and guide < record[1])):
            record[0], record[1], record[2] = hard, guide, action
            for at in range(0, width, LANES):
                store(walk.best, at, load(cells, at))
        if step > steps:
            break
        cheapest, place, now = spread(NEVER), spread(0), spread(step)
        for block in range(0, width, LANES):
            held, paid = load(cells, block), spread(0)
            for level in range(levels):
                paid = if_equal(
                    held, spread(level), load(walk.guide_at, level * width + block), paid
                )
            for level in range(levels):
                at = level * width + block
                change = subtract(load(walk.guide_at, at), paid)
                change = if_less(now, load(walk.barred, at), spread(NEVER), change)
                place = if_less(change, cheapest, spread(level << 10 | block), place)
                cheapest = if_less(change, cheapest, change, cheapest)
        gain = least(cheapest)
        if gain == NEVER:
            break
        chance = times(chance, 0x5851F42D4C957F2D)
        # Ties go to a random lane.
        mask = chance >> 32 & 0x3FFF
        place = flip(add(place, lane_numbers()), spread(mask))
        chosen = least(if_equal(cheapest, spread(gain), place, spread(NEVER))) ^ mask
        new, base = chosen >> 10, chosen & 1023
        old = cells[base]
        guide += 2 * gain
        hard += 2 * (walk.hard_at[new * width + base] - walk.hard_at[old * width + base])
        distance += (old == design.cells[present + base]) - (new == design.cells[present + base])
        walk.barred[old * width + base] = step + 3 + ((chance >> 48 & 0xFFFF) * tenure >> 16)
        walk.barred[new * width + base], cells[base] = NEVER, new
        _shift(design, walk, action, base, old, new)
