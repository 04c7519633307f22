"""Forward steps on the compiled kernels."""

from collections.abc import Iterator
from itertools import takewhile

import numpy as np
from numpy.random import RandomState
from numpy.typing import NDArray

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.engine._kernels.candidates import allocate_lists
from gmaoa_gui.engine._kernels.lineage import allocate_lineage
from gmaoa_gui.engine._kernels.solver import allocate_cells, allocate_constraints
from gmaoa_gui.engine._kernels.symmetry import allocate_chain
from gmaoa_gui.engine._kernels.wandering import KEPT, allocate_walk, wander
from gmaoa_gui.engine.fast import packing
from gmaoa_gui.engine.fast.worker import Level, pose
from gmaoa_gui.engine.search.scope import Scope

_EFFORT = 4_000_000
# Lists are as long as an enumeration would make them for this many parents.
_PARENTS = 64
# The kernels' tables grow with the cube of the factors, and a dive rarely gets further.
_MOST_ADDED = 32


def extensions(
    scope: Scope, base: Design, random: RandomState, flag: NDArray[np.int64]
) -> Iterator[Design]:
    """Yield the best extension found for each number of factors, one kind of factor at a time."""
    while later := scope.levels[base.factors : base.factors + _MOST_ADDED]:
        levels = base.levels + tuple(takewhile(later[0].__eq__, later))
        for base in _wander(scope, base, levels, random, flag):  # noqa: B020
            yield base
        if base.levels != levels:
            return


def _wander(
    scope: Scope,
    base: Design,
    levels: tuple[int, ...],
    random: RandomState,
    flag: NDArray[np.int64],
) -> Iterator[Design]:
    problem = pose(Level(scope.series(levels), len(levels), _PARENTS), flag)
    lineage, probes = allocate_lineage(problem, levels)
    cells, system = allocate_cells(problem), allocate_constraints(problem, levels, probes)
    lists, walk = allocate_lists(problem), allocate_walk(problem, lineage)
    walk.random[0] = random.randint(2**31)
    # The kernels need equal runs side by side, with the first column changing slowest.
    packed = packing.pack(Design(base.rows[np.lexsort(base.rows.T[::-1])], base.levels))[0]
    chain = allocate_chain(1)
    wander(
        problem, lineage, probes, cells, system, chain, lists, walk, packed, base.factors, _EFFORT
    )
    for k in range(base.factors + 1, len(levels) + 1):
        found = np.ascontiguousarray(
            walk.designs[k, : min(KEPT, walk.ties[k]), : lineage.offset[k]]
        )
        if len(found):
            stack = packing.unpack(found, scope.runs, levels[:k])
            yield min((Design(rows, levels[:k]) for rows in stack), key=lambda d: d.word_counts)
