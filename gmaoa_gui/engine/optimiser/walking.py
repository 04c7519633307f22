"""Preparing the optimiser's kernels, and reading their results."""

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.random import RandomState
from numpy.typing import NDArray

from gmaoa_gui.arrays._model import Model
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.arrays.word_lengths import word_counts
from gmaoa_gui.engine._exchange import Exchange
from gmaoa_gui.engine._kernels.bits import RUN
from gmaoa_gui.engine._kernels.optimising import aberration
from gmaoa_gui.engine._kernels.optimising.column import Walk
from gmaoa_gui.engine._kernels.optimising.pairs import Orbits
from gmaoa_gui.engine._kernels.optimising.vectors import LANES
from gmaoa_gui.engine.optimiser.symmetry import Actions, Group, actions

Flag = NDArray[np.int64]
Cells = NDArray[np.uint8]

# The kernels count words in 32 bits. Past that they would only be misled, never wrong.
_MOST_WORDS = 2**29


class Symmetric(NamedTuple):
    """A design as the orbits of its base runs."""

    bases: Cells  # [base run, column]
    moves: NDArray[np.int32]  # [column, element, level]

    @classmethod
    def plain(cls, design: Design) -> "Symmetric":
        levels = np.minimum.outer(design.levels, np.arange(max(design.levels) + 1))
        return cls(design.rows, levels[:, np.newaxis].astype(np.int32))

    def design(self, levels: Levels) -> Design:
        rows = self.moves[np.arange(len(levels)), :, self.bases].transpose(0, 2, 1)
        return Design(rows.reshape(-1, len(levels)), levels)


class Candidates(NamedTuple):
    """Columns to choose from. Each factor takes one of its span, and no token serves twice."""

    columns: Cells  # [member, run]
    spans: Sequence[tuple[int, int]]
    tokens: Sequence[int]


class Manner(NamedTuple):
    """How the search moves; see `aberration.Plan`."""

    steps: int = 100
    tenure: int = 8
    tries: int = 1
    share: int = 100
    slack: int = 200
    patience: int = 50


def lower_aberration(
    runs: int,
    levels: Levels,
    group: Group,
    start: Symmetric | Candidates | None,
    manner: Manner,
    work: int,
    strength: int,
    random: RandomState,
    flag: Flag,
) -> Symmetric:
    """Search under a group from a design or from nothing, or choose among candidates.

    Words are counted as far as two lengths past `strength`.
    """
    order, factors = prod(group), len(levels)
    bases = runs // order
    width = -(-bases // LANES) * LANES
    menu = actions(group, levels, random)
    cells, chosen = np.full((factors, width), -1, np.int32), menu.menus[list(levels), 0]
    if isinstance(start, Symmetric):
        cells[:, :bases], chosen = start.bases.T, len(menu.moves) + np.arange(factors)
        menu = Actions(np.concatenate([menu.moves, start.moves]), menu.menus)
    depth = _depth(runs, levels, strength)
    sums = _vectors(runs * width * (depth + 1))
    sums.reshape(runs, -1, depth + 1, LANES)[:, :, 0] = np.arange(width).reshape(-1, LANES) < bases
    sizes, counts = np.array(levels, np.int64), np.zeros((3, depth + 1), np.int64)
    design = Orbits(
        bases, width, order, depth, sizes, cells.ravel(), chosen, menu.moves, sums, counts[0]
    )
    counts[1, 0] = 1
    memory = aberration.Memory(
        cells=np.maximum(design.cells, 0),
        actions=chosen.copy(),
        held=np.full(factors, -1, np.int64),
        counts=counts[1],
        before=counts[2],
        column=_vectors(width),
        # Columns are built from the end of this, so those with the most levels come first.
        order=np.argsort(sizes, kind="stable").astype(np.int64),
        hard_weights=np.zeros(depth, np.int64),
        guide_weights=np.zeros(depth, np.int64),
    )
    is_built = isinstance(start, Symmetric)
    plan = aberration.Plan(work, *manner, is_built, menu.menus, flag)
    pool = _pool(start if isinstance(start, Candidates) else None, factors, width)
    aberration.improve(design, _walk(design, random), pool, plan, memory)
    best = memory.cells.reshape(factors, width)[:, :bases].T.astype(np.uint8)
    return Symmetric(best, menu.moves[memory.actions])


def raise_efficiency(
    start: Design, steps: int, tenure: int, patience: int, random: RandomState, flag: Flag
) -> Design:
    search = Exchange(Model.of(start.levels), start.runs)
    best = search.iterate(start.rows, steps, tenure, patience, random, lambda: flag[0] != RUN)
    return Design(best.rows, start.levels)


def _depth(runs: int, levels: Levels, strength: int) -> int:
    # A design of one run has as many words as there are effects, and N runs have about 1/N of them.
    effects = word_counts(np.zeros((1, len(levels)), np.uint8), levels)[: strength + 2]
    fitting = next((j for j, n in enumerate(effects) if n * runs > _MOST_WORDS), len(effects))
    return max(3, fitting)


def _walk(design: Orbits, random: RandomState) -> Walk:
    pairs, width = design.bases * design.order * design.width, design.width
    by_level = (design.levels.max() + 1) * width
    return Walk(
        guide=_vectors(pairs),
        hard=_vectors(pairs),
        own_guide=np.zeros(design.order, np.int64),
        own_hard=np.zeros(design.order, np.int64),
        guide_at=_vectors(by_level),
        hard_at=_vectors(by_level),
        barred=_vectors(by_level),
        cells=_vectors(width, -1),
        best=_vectors(width),
        record=np.zeros(3, np.int64),
        random=_seed(random),
    )


def _pool(candidates: Candidates | None, factors: int, width: int) -> aberration.Pool:
    columns, spans, tokens = candidates or (np.zeros((0, 0), np.uint8), [], [])
    cells = _vectors(len(columns) * width, -1)
    cells.reshape(-1, width)[:, : columns.shape[1]] = columns
    return aberration.Pool(
        cells=cells,
        spans=np.array(spans, np.int64).reshape(-1, 2),
        tokens=np.array(tokens, np.int64),
        held=np.full(factors, -1, np.int64),
        is_taken=np.zeros(max(tokens, default=0) + 2, np.int64),
    )


def _vectors(length: int, value: int = 0) -> NDArray[np.int32]:
    """Allocate on a cache line, which a vector would otherwise straddle."""
    space = np.full(length + LANES, value, np.int32)
    start = -space.ctypes.data // 4 % LANES
    return space[start : start + length]


def _seed(random: RandomState) -> NDArray[np.int64]:
    return np.array([random.randint(2**31)], np.int64)
