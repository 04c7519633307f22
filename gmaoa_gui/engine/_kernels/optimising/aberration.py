"""Lowering a design's aberration a column at a time, by record-to-record travel.

A visit takes one column out, and puts in the best other one that a tabu search finds or that a pool
holds. That stands if it leaves the design nearly as good as the best so far. When visits stop
helping, several columns are built anew. All is in integers, so every computer does the same.
"""

from typing import NamedTuple

from gmaoa_gui.engine._kernels.bits import RUN, random_below, read_flag
from gmaoa_gui.engine._kernels.jit import Indices, Words, entry_point, inline, kernel
from gmaoa_gui.engine._kernels.optimising.column import NOTHING, Walk, search, set_orbits_apart
from gmaoa_gui.engine._kernels.optimising.pairs import Orbits, price, recount, toggle
from gmaoa_gui.engine._kernels.optimising.vectors import (
    LANES,
    add,
    if_equal,
    load,
    spread,
    store,
    total,
)

_UNIT = 4096
_NEXT_LENGTH = 64


class Pool(NamedTuple):
    """Ready-made columns, for a design with no symmetry. A token serves one column at a time."""

    cells: Indices  # [member · width + run]
    spans: Words  # [column] the first member that it may take, and the one after its last
    tokens: Words  # [member]
    held: Words  # [column] its token, or −1
    is_taken: Words  # [token]


class Plan(NamedTuple):
    work: int
    steps: int  # of each tabu search
    tenure: int
    tries: int  # new actions for each visit
    share: int  # of the shortest free words in the guide, out of _UNIT
    slack: int  # how much worse than the record a design may be, out of _UNIT
    patience: int
    is_built: bool
    menus: Words  # [levels] the first action that such a column may have, and the one after
    flag: Words


class Memory(NamedTuple):
    cells: Indices  # the best design
    actions: Words
    held: Words
    counts: Words
    before: Words  # [j] the counts before a visit
    column: Indices  # what the visited column was
    order: Words  # [column] a permutation
    hard_weights: Words  # [j]
    guide_weights: Words


@entry_point
def improve(design: Orbits, walk: Walk, pool: Pool, plan: Plan, memory: Memory) -> None:
    """Leave the best design that was met in `memory`."""
    factors, depth = len(design.levels), design.depth
    table_work = len(design.sums) // LANES * 3 + 200
    for column in range(factors if plan.is_built else 0):
        toggle(design, column, 1)
    work, idle, visits, failures = 0, 0, 0, 0
    # The columns that are out of the tables, which are the first so many of `order`.
    missing = 0 if plan.is_built else factors
    strength, share = 2, plan.share
    if not missing:
        recount(design)
    while (missing or work < plan.work or memory.counts[0]) and read_flag(plan.flag) == RUN:
        if not missing:
            rank = _compare(design.counts, memory.counts, depth)
            idle = 0 if rank < 0 else idle + 1
            if rank <= 0:
                _copy(design.cells, memory.cells)
                for column in range(factors):
                    memory.actions[column] = design.actions[column]
                    memory.held[column] = pool.held[column]
                for j in range(depth + 1):
                    memory.counts[j] = design.counts[j]
                while strength + 1 < depth and _cost(memory.counts, strength + 1) == 0:
                    strength += 1
            if idle > plan.patience:
                idle, failures = 0, failures + 1
                missing = min(factors, 2 + random_below(walk.random, 1 + min(failures, 3)))
                work += table_work * (missing + _take_out(design, walk, pool, memory, missing))
        is_new = missing > 0
        if is_new:
            missing -= 1
            column = memory.order[missing]
        else:
            visits += 1
            column = visits % factors if visits % 4 else random_below(walk.random, factors)
            toggle(design, column, -1)
        for j in range(depth):
            memory.hard_weights[j] = j < strength
            memory.guide_weights[j] = _UNIT * (j < strength) + share * (j == strength)
            memory.guide_weights[j] += max(1, share // _NEXT_LENGTH) * (j == strength + 1)
        price(design, memory.guide_weights, walk.guide)
        walk.record[0] = walk.record[1] = NOTHING
        start, action, token = column * design.width, design.actions[column], pool.held[column]
        for at in range(0, design.width, LANES):
            store(memory.column, at, load(design.cells, start + at))
        work += table_work
        if len(pool.tokens):
            work += _choose(design, walk, pool, column, is_new)
        else:
            price(design, memory.hard_weights, walk.hard)
            work += _invent(design, walk, plan, column, is_new)
        if walk.record[0] != NOTHING:
            _put(design, pool, column, walk.best, walk.record[2])
        toggle(design, column, 1)
        if missing:
            continue
        for j in range(depth + 1):
            memory.before[j] = design.counts[j]
        recount(design)
        if not is_new and not _is_tolerable(design, walk, plan, memory, strength):
            toggle(design, column, -1)
            _put(design, pool, column, memory.column, token if len(pool.tokens) else action)
            toggle(design, column, 1)
            work += table_work // 2
            for j in range(depth + 1):
                design.counts[j] = memory.before[j]


@inline
def _copy(source: Indices, target: Indices) -> None:
    for at in range(0, len(source), LANES):
        store(target, at, load(source, at))


@kernel
def _cost(counts: Words, strength: int) -> int:
    cost = 0
    for j in range(1, strength + 1):
        cost += counts[j]
    return cost


@kernel
def _compare(first: Words, second: Words, depth: int) -> int:
    """Order patterns with A_1 and A_2 taken together. Place 0 is 1 where there is none yet."""
    difference = first[0] - second[0] or _cost(first, 2) - _cost(second, 2)
    for j in range(3, depth + 1):
        difference = difference or first[j] - second[j]
    return difference


@inline
def _is_tolerable(design: Orbits, walk: Walk, plan: Plan, memory: Memory, strength: int) -> bool:
    counts, best = design.counts, memory.counts
    if _compare(counts, memory.before, design.depth) <= 0:
        return True
    slack = _UNIT + random_below(walk.random, plan.slack + 1)
    if _cost(best, strength):
        return _cost(counts, strength) * _UNIT <= _cost(best, strength) * (4 * slack - 3 * _UNIT)
    if _cost(counts, strength):
        return False
    return counts[strength + 1] * _UNIT <= best[strength + 1] * slack


@kernel
def _put(design: Orbits, pool: Pool, column: int, cells: Indices, choice: int) -> None:
    """Set a column that is out of the tables. `choice` is its token in a pool, else its action."""
    for at in range(0, design.width, LANES):
        store(design.cells, column * design.width + at, load(cells, at))
    if not len(pool.tokens):
        design.actions[column] = choice
        return
    # The last token is a spare one.
    pool.is_taken[pool.held[column]] = 0
    pool.is_taken[choice], pool.held[column] = 1, choice


@kernel
def _take_out(design: Orbits, walk: Walk, pool: Pool, memory: Memory, count: int) -> int:
    """Go back to the best design if this one is far worse, and take out some random columns."""
    factors, order, restored = len(design.levels), memory.order, 0
    is_lost = _cost(design.counts, 2) > _cost(memory.counts, 2) or random_below(walk.random, 4) == 0
    for column in range(factors if is_lost else 0):
        start, differs = column * design.width, design.actions[column] != memory.actions[column]
        for at in range(start, start + design.bases):
            differs |= design.cells[at] != memory.cells[at]
        pool.is_taken[pool.held[column]] = 0
        if differs:
            toggle(design, column, -1)
            for at in range(start, start + design.width, LANES):
                store(design.cells, at, load(memory.cells, at))
            design.actions[column] = memory.actions[column]
            toggle(design, column, 1)
            restored += 1
    for column in range(factors if is_lost else 0):
        pool.held[column] = memory.held[column]
        pool.is_taken[pool.held[column]] = 1
    for place in range(count):
        other = place + random_below(walk.random, factors - place)
        order[place], order[other] = order[other], order[place]
        toggle(design, order[place], -1)
        pool.is_taken[pool.held[order[place]]], pool.held[order[place]] = 0, -1
    return restored


@kernel
def _invent(design: Orbits, walk: Walk, plan: Plan, column: int, is_new: bool) -> int:
    """Search from the column itself, and from random ones with other actions. Return the work."""
    set_orbits_apart(design, walk)
    levels, blocks = design.levels[column], design.width // LANES
    first, end = plan.menus[levels, 0], plan.menus[levels, 1]
    tries = plan.tries * (1 + is_new) if end - first > 1 or is_new else 0
    for attempt in range(int(is_new), 1 + max(tries, int(is_new))):
        action = (
            first + random_below(walk.random, end - first) if attempt else design.actions[column]
        )
        for base in range(design.bases):
            own = design.cells[column * design.width + base]
            walk.cells[base] = random_below(walk.random, levels) if attempt else own
        search(design, walk, column, action, plan.steps, plan.tenure)
    step_work = 30 + blocks * (3 * levels + 4 * design.order)
    return (tries + 1 - is_new) * (plan.steps + design.bases) * step_work


@kernel
def _choose(design: Orbits, walk: Walk, pool: Pool, column: int, is_new: bool) -> int:
    """Note the cheapest free member of the pool, and return the work."""
    width, first, end = design.width, pool.spans[column, 0], pool.spans[column, 1]
    offset, work = random_below(walk.random, end - first), 0
    for place in range(end - first):
        member = first + (place + offset) % (end - first)
        token, start = pool.tokens[member], member * width
        if pool.is_taken[token] and token != pool.held[column]:
            continue
        cost, differs = 0, is_new
        for run in range(design.bases):
            level, row = spread(pool.cells[start + run]), spread(0)
            differs |= pool.cells[start + run] != design.cells[column * width + run]
            for at in range(0, width, LANES):
                paid = add(row, load(walk.guide, run * width + at))
                row = if_equal(load(pool.cells, start + at), level, paid, row)
            cost += total(row)
        work += design.bases * (4 + width // LANES)
        if differs and cost < walk.record[1]:
            walk.record[0], walk.record[1], walk.record[2] = 0, cost, token
            for at in range(0, width, LANES):
                store(walk.best, at, load(pool.cells, start + at))
    return work
