"""Schnorr and Euchner's enumeration, through one stage after another.

A row's coefficient runs upwards from the first that puts the part on the positive side of its axis,
and then downwards from the one before. The coefficients so far, top row first, are the cursor.
"""

from typing import NamedTuple

import numpy as np

from gmaoa_gui.engine._kernels.jit import Indices, Words, entry_point, inline, kernel
from gmaoa_gui.engine._kernels.lanes import LANES
from gmaoa_gui.engine._kernels.lattice.basis import Basis, Column
from gmaoa_gui.engine._kernels.lattice.bounds import (
    BEYOND,
    EMPTY,
    IMPRECISE,
    INSIDE,
    Frame,
    cast_shadow,
    set_stage,
)
from gmaoa_gui.engine._kernels.lattice.floats import Floats, dot
from gmaoa_gui.engine._kernels.lattice.leaders import EXACT, is_outranked
from gmaoa_gui.engine._kernels.records import record
from gmaoa_gui.engine._kernels.symmetry import Chain, build_chain

EXHAUSTED, PAUSED, FAILED = range(3)
# Indices into `Walk.state`.
FOUND, DEPTH, NODES = range(3)

# Group elements tried on each unfinished column.
_PRUNING_BUDGET = 2048


@record
class Walk(NamedTuple):
    state: Words
    coefficients: Floats  # [stage, level], 0 below the level reached
    centres: Floats  # [row] where the higher rows put the part on this row's axis
    firsts: Floats  # [row]
    path: Words  # [depth] the cursor
    ahead: Floats  # [depth] the part of the tree that its untried coefficients hold
    digests: Words  # [stage] those under which the cursor was made
    found: np.ndarray  # [column, level, cell]


@entry_point
def begin(
    column: Column, basis: Basis, frame: Frame, chain: Chain, generators: Indices, order: float
) -> int:
    """Set up the first stage, and the group."""
    cells = len(column.sizes)
    build_chain(chain, generators, len(generators), cells, order, column.flag)
    for cell in range(cells):
        frame.room[0, cell] = column.sizes[cell]
    return set_stage(column, basis, frame, 0, cells)


@entry_point
def search(
    column: Column, basis: Basis, frame: Frame, chain: Chain, walk: Walk, floor: int, nodes: int
) -> int:
    """Go on after the cursor, if there is one, for about `nodes` or until `found` is full.

    The first `floor` coefficients are never changed.
    """
    n, state, chosen = len(column.sizes), walk.state, walk.coefficients
    stage, level, depth, replay, descending = 0, frame.rank[0], 0, state[DEPTH], True
    state[FOUND], taken = 0, 0
    for at in range(chosen.shape[1]):
        chosen[0, at] = 0.0
    while True:
        if descending and level == 0:
            descending = False
            if not _take_part(column, basis, frame, chain, walk, stage):
                continue
            taken += 256
            outcome = set_stage(column, basis, frame, stage + 1, 1)
            if outcome == EMPTY:
                continue
            stage += 1
            if outcome == IMPRECISE or (replay and frame.digest[stage] != walk.digests[stage]):
                return FAILED
            level, descending = frame.rank[stage], True
            for at in range(chosen.shape[1]):
                chosen[stage, at] = 0.0
            continue
        if descending:
            level, depth = level - 1, depth + 1
            row = stage * (n + 1) + level
            above = dot(chosen, stage, frame.slopes, row, level & -LANES, frame.rank[stage])
            walk.centres[row] = frame.origin[row] + above
            value = walk.firsts[row] = np.ceil(-walk.centres[row] / frame.slopes[row, level])
            if replay:
                value = float(walk.path[depth - 1])
        else:
            if replay:
                replay = taken = 0
            if depth <= floor:
                state[NODES] += taken
                return EXHAUSTED
            while level == frame.rank[stage]:
                stage, level = stage - 1, 0
            if taken >= nodes or state[FOUND] == len(walk.found):
                state[NODES] += taken
                _write_cursor(column, basis, frame, walk, depth, floor)
                return PAUSED
            row = stage * (n + 1) + level
            value = chosen[stage, level]
            value += 1 if value >= walk.firsts[row] else -1
        while True:
            taken += 1
            along = walk.centres[row] + value * frame.slopes[row, level]
            verdict = cast_shadow(column, basis, frame, stage, row, along, row)
            if verdict != BEYOND or value < walk.firsts[row] or replay:
                break
            value = walk.firsts[row] - 1
        chosen[stage, level], descending = value, verdict == INSIDE and depth != replay
        if verdict == BEYOND and not replay:
            chosen[stage, level] = 0.0
            level, depth = level + 1, depth - 1
        elif (
            descending
            and stage == 0
            and frame.known[row + 1] < min(frame.known[row], column.leading)
        ):
            descending = not _starts_outranked(column, basis, frame, chain, walk, level)


@inline
def _coordinate(basis: Basis, frame: Frame, walk: Walk, stage: int, level: int, at: int) -> int:
    base, rank = stage * (frame.parts.shape[1] + 1), frame.rank[stage]
    value = basis.rows[base + rank, at]
    for k in range(level, rank):
        value += int(walk.coefficients[stage, k]) * basis.rows[base + k, at]
    return value


@kernel
def _starts_outranked(
    column: Column, basis: Basis, frame: Frame, chain: Chain, walk: Walk, level: int
) -> bool:
    known, parts = frame.known[level], frame.parts
    for cell in range(known):
        parts[0, cell] = _coordinate(basis, frame, walk, 0, level, cell)
        parts[1, cell] = column.sizes[cell] - parts[0, cell]
    for source in range(2 if column.levels == 2 else 1):
        if is_outranked(chain, parts, source, known, _PRUNING_BUDGET, column.flag):
            return True
    return False


@kernel
def _take_part(
    column: Column, basis: Basis, frame: Frame, chain: Chain, walk: Walk, stage: int
) -> bool:
    """Check a part in integers, and keep the column if it is whole. True if a stage must follow."""
    n, parts, rank = len(column.sizes), frame.parts, frame.rank[stage]
    part, base = parts[stage], stage * (n + 1)
    for cell in range(n):
        part[cell] = basis.rows[base + rank, cell]
    for k in range(rank):
        times = int(walk.coefficients[stage, k])
        if times:
            for cell in range(n):
                part[cell] += times * basis.rows[base + k, cell]
    for cell in range(n):
        parts[stage + 1, cell] = frame.room[stage + 1, cell] = frame.room[stage, cell] - part[cell]
        if part[cell] < 0 or parts[stage + 1, cell] < 0:
            return False
    for at in range(n, column.ball):
        count = _coordinate(basis, frame, walk, stage, 0, at)
        if abs(count - frame.means[stage, at]) > column.margin:
            return False
    if stage < column.levels - 2:
        return not is_outranked(chain, parts, stage, n, _PRUNING_BUDGET, column.flag)
    for source in range(column.levels - 1, -1, -1):
        if is_outranked(chain, parts, source, n, EXACT, column.flag):
            return False
    for level in range(column.levels):
        for cell in range(n):
            walk.found[walk.state[FOUND], level, cell] = parts[level, cell]
    walk.state[FOUND] += 1
    return False


@kernel
def _write_cursor(
    column: Column, basis: Basis, frame: Frame, walk: Walk, depth: int, floor: int
) -> None:
    """Record the path, and the part of the tree ahead of it were all branches alike."""
    stage, level, width, spare = 0, frame.rank[0], 1.0, len(frame.shadows) - 1
    walk.state[DEPTH] = depth
    for step in range(depth):
        while level == 0:
            stage += 1
            level = frame.rank[stage]
        level -= 1
        row = stage * (len(column.sizes) + 1) + level
        walk.digests[stage] = frame.digest[stage]
        walk.path[step] = own = int(walk.coefficients[stage, level])
        options, untried, is_past = 1, 0, False
        for direction in (1, -1):
            value, verdict = int(walk.firsts[row]) - (direction < 0), INSIDE
            is_past |= direction < 0 and own > value
            while verdict != BEYOND:
                along = walk.centres[row] + value * frame.slopes[row, level]
                verdict = cast_shadow(column, basis, frame, stage, row, along, spare)
                options += verdict == INSIDE and value != own
                untried += verdict == INSIDE and is_past
                is_past |= value == own
                value += direction
        width /= options
        walk.ahead[step] = untried * width if step >= floor else 0.0
