"""The forward steps of a search: add random good columns to a design for as long as any fits."""

from typing import NamedTuple

import numpy as np

from gmaoa_gui.engine._kernels import lanes
from gmaoa_gui.engine._kernels.bits import RUN, random_below, read_flag
from gmaoa_gui.engine._kernels.candidates import UNLISTED, Lists, inherit, list_afresh
from gmaoa_gui.engine._kernels.jit import Words, entry_point, inline, kernel
from gmaoa_gui.engine._kernels.lanes import LANES
from gmaoa_gui.engine._kernels.lineage import (
    NO_LIMIT,
    ROWS,
    Lineage,
    Probes,
    Problem,
    add_column,
    own_share,
)
from gmaoa_gui.engine._kernels.records import record
from gmaoa_gui.engine._kernels.solver import (
    FOUND,
    STEPS,
    Cells,
    Constraints,
    next_column,
    scatter,
    start_solver,
    write_planes,
)
from gmaoa_gui.engine._kernels.symmetry import Chain

KEPT = 4

_SOLUTIONS = 256
_SOLUTIONS_PER_START = 16
_STEPS_PER_START = 1 << 13
_STARTS = 48
_GREEDS = 13
_EFFORT_PER_CANDIDATE = 400


@record
class Walk(NamedTuple):
    """For each number of factors, a random few of the designs that add least aberration."""

    random: Words
    least: Words  # [factors] what they add to the leading word count
    ties: Words  # [factors] how many added that little
    designs: Words  # [factors, place, word]
    added: Words  # [factors] the same for the current design
    leave_at: Words  # [factors] the effort left at which to stop extending it
    solutions: Words  # [word, place]


def allocate_walk(problem: Problem, lineage: Lineage) -> Walk:
    least, ties, added, leave_at = np.zeros((4, problem.factors + 2), np.int64)
    designs = np.zeros((len(least), KEPT, lineage.offset[-1]), np.int64)
    solutions = np.zeros(((problem.levels - 1) * problem.words, _SOLUTIONS + LANES), np.int64)
    return Walk(np.zeros(1, np.int64), least, ties, designs, added, leave_at, solutions)


@entry_point
def wander(
    problem: Problem,
    lineage: Lineage,
    probes: Probes,
    cells: Cells,
    system: Constraints,
    chain: Chain,
    lists: Lists,
    walk: Walk,
    base: Words,
    depth: int,
    effort: int,
) -> None:
    """Extend `base`, of `depth` columns and sorted runs, to at most `problem.factors + 1`.

    The solver adds columns until all the candidates fit in a list. From there on the search is
    depth first, and stays the longer below a design the more candidates it has.
    """
    for factors in range(problem.factors + 1):
        lists.length[factors] = UNLISTED
        walk.least[factors + 1], walk.ties[factors + 1] = NO_LIMIT, 0
    for word in range(len(base)):
        lineage.design[word, 0] = base[word]
    for column in range(depth):
        add_column(problem, lineage, probes, column)
    walk.added[depth] = 0
    while True:
        lineage.valid[ROWS] = 0
        list_afresh(problem, lineage, probes, cells, system, chain, lists, depth)
        if lists.length[depth] != UNLISTED:
            break
        count = _sample(problem, lineage, probes, cells, system, chain, walk, depth)
        if count == 0:
            return
        _step(
            problem,
            lineage,
            probes,
            walk,
            depth,
            walk.solutions,
            0,
            count,
            1 << random_below(walk.random, 9),
        )
        depth += 1
        if depth > problem.factors:
            return
    floor, greed = depth, random_below(walk.random, _GREEDS)
    walk.leave_at[floor] = 0
    while depth >= floor and effort > 0 and read_flag(problem.flag) == RUN:
        start, length = lists.start[depth], lists.length[depth]
        if length <= 0 or effort <= walk.leave_at[depth]:
            depth -= 1
            continue
        looked_at = 1 << random_below(walk.random, greed + 1)
        chosen = _step(
            problem, lineage, probes, walk, depth, lists.columns, start, length, looked_at
        )
        # Every design with this column is reached from here, so its siblings can do without it.
        for word in range(lists.columns.shape[0]):
            lists.columns[word, chosen] = lists.columns[word, start + length - 1]
        lists.length[depth] -= 1
        effort -= length + (min(length, looked_at) + 32) * depth * depth // 8
        if depth < problem.factors:
            depth += 1
            inherit(problem, probes, lists, depth)
            walk.leave_at[depth] = effort - length - _EFFORT_PER_CANDIDATE * lists.length[depth]


@inline
def _sample(
    problem: Problem,
    lineage: Lineage,
    probes: Probes,
    cells: Cells,
    system: Constraints,
    chain: Chain,
    walk: Walk,
    depth: int,
) -> int:
    """Gather some solutions from random places in the solver's tree."""
    count = 0
    start_solver(problem, lineage, probes, cells, system, depth)
    for _ in range(_STARTS):
        if count == _SOLUTIONS or read_flag(problem.flag) != RUN:
            break
        scatter(problem, cells, system, walk.random)
        steps = cells.state[STEPS] + _STEPS_PER_START
        for _ in range(min(_SOLUTIONS_PER_START, _SOLUTIONS - count)):
            if next_column(problem, cells, system, chain, 0, steps) != FOUND:
                break
            write_planes(problem, cells, walk.solutions, count)
            count += 1
    return count


@kernel
def _step(
    problem: Problem,
    lineage: Lineage,
    probes: Probes,
    walk: Walk,
    depth: int,
    source: Words,
    start: int,
    length: int,
    looked_at: int,
) -> int:
    """Add the best of some random candidates, or of all if there are few, and return its place."""
    best_own, chosen, is_sample = NO_LIMIT, start, looked_at < length
    for turn in range(0, min(looked_at, length), LANES):
        at = random_below(walk.random, length) if is_sample else turn
        shares = own_share(problem, probes, int(problem.directed), depth, source, start + at)
        lanes.store(probes.shares, 0, 0, shares)
        for lane in range(min(LANES, length - at, looked_at)):
            if probes.shares[0, lane] < best_own:
                best_own, chosen = probes.shares[0, lane], start + at + lane
    for word in range(source.shape[0]):
        lineage.design[lineage.offset[depth] + word, 0] = source[word, chosen]
    if depth < problem.factors:
        add_column(problem, lineage, probes, depth)
    factors = depth + 1
    added = walk.added[factors] = walk.added[depth] + best_own
    if added < walk.least[factors]:
        walk.least[factors], walk.ties[factors] = added, 0
    if added == walk.least[factors]:
        ties = walk.ties[factors]
        walk.ties[factors] += 1
        place = ties if ties < KEPT else random_below(walk.random, ties + 1)
        if place < KEPT:
            for word in range(lineage.offset[factors]):
                walk.designs[factors, place, word] = lineage.design[word, 0]
    return chosen
