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
    SCALE,
    Lineage,
    Probes,
    Problem,
    add_column,
    own_share,
)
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
_LISTED_AT_ONCE = 4096


class Walk(NamedTuple):
    """For each number of factors, a random few of the designs that add least aberration."""

    random: Words
    least: Words  # [factors] what they add to the leading word count
    ties: Words  # [factors] how many added that little
    designs: Words  # [factors, place, word]
    added: Words  # [factors] the same for the current design
    solutions: Words  # [word, place]


def allocate_walk(problem: Problem, lineage: Lineage) -> Walk:
    least, ties, added = np.zeros((3, problem.factors + 2), np.int64)
    designs = np.zeros((len(least), KEPT, lineage.offset[-1]), np.int64)
    solutions = np.zeros(((problem.levels - 1) * problem.words, _SOLUTIONS + LANES), np.int64)
    return Walk(np.zeros(1, np.int64), least, ties, designs, added, solutions)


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

    The solver adds columns until all the candidates fit in a list. From there on, dives through
    inherited lists are cheap, and go on until about `effort` candidates have been looked at.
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
        _step(problem, lineage, probes, walk, depth, walk.solutions, 0, count, 1)
        depth += 1
        if depth > problem.factors:
            return
    floor = depth
    while effort > 0 and lists.length[floor] and read_flag(problem.flag) == RUN:
        noise = random_below(walk.random, 8)
        while depth <= problem.factors and lists.length[depth] > 0:
            start, length = lists.start[depth], lists.length[depth]
            _step(problem, lineage, probes, walk, depth, lists.columns, start, length, noise)
            depth += 1
            effort -= length // 4 + 4 * min(length, _LISTED_AT_ONCE) + 16 * depth * depth
            if depth <= problem.factors:
                inherit(problem, probes, lists, depth)
        depth = floor + random_below(walk.random, depth - floor)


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
    noise: int,
) -> None:
    """Add the candidate of least aberration, after each one's has been blurred by the `noise`."""
    blocks = (length + LANES - 1) // LANES
    best, best_own, chosen = NO_LIMIT, 0, start
    for turn in range(min(blocks, _LISTED_AT_ONCE // LANES)):
        at = LANES * (
            turn if blocks <= _LISTED_AT_ONCE // LANES else random_below(walk.random, blocks)
        )
        shares = own_share(problem, probes, int(problem.directed), depth, source, start + at)
        lanes.store(probes.shares, 0, 0, shares)
        for lane in range(min(LANES, length - at)):
            own = probes.shares[0, lane]
            if own < best:
                blurred = own + random_below(walk.random, SCALE + (own << noise >> 6))
                if blurred < best:
                    best, best_own, chosen = blurred, own, start + at + lane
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
