"""Two-level arrays with a prescribed symmetry, from an ILP over the multiplicities of runs.

A small random group of column permutations and sign changes joins the 2^k possible runs into a few
orbits, which makes the program small enough for CBC. This reaches sizes whose columns are too long
to be added one at a time.
"""

from itertools import combinations

import mip
import numpy as np
from numpy.random import RandomState
from numpy.typing import NDArray

from gmaoa_gui.arrays.design import Design, full_factorial

_ORBITS = range(12, 90)
_MOST_NODES = 200


def symmetric_array(runs: int, factors: int, strength: int, seed: int) -> Design | None:
    """Return an array with small J-characteristics under this seed's group, if one is found."""
    points = full_factorial([2] * factors).rows.astype(np.int64)
    orbit = _random_orbits(points, RandomState(seed))
    members = np.eye(orbit.max() + 1, dtype=np.int64)[orbit]
    model = mip.Model(solver_name="CBC")
    model.verbose, model.threads, model.cuts = 0, 1, 0
    x = [model.add_var(ub=-(-runs // len(points)), var_type=mip.INTEGER) for _ in members.T]
    model += (
        mip.xsum(size * v for size, v in zip(members.sum(axis=0).tolist(), x, strict=True)) == runs
    )
    aberration = []
    for length in range(1, strength + 2):
        signs = [
            1 - 2 * (points[:, s].sum(axis=1) % 2) for s in combinations(range(factors), length)
        ]
        sums = np.array(signs) @ members
        sums *= np.sign(sums[np.arange(len(sums)), (sums != 0).argmax(axis=1)])[:, np.newaxis]
        for row, copies in zip(
            *np.unique(sums[sums.any(axis=1)], axis=0, return_counts=True), strict=True
        ):
            j = mip.xsum(a * v for a, v in zip(row.tolist(), x, strict=True))
            if length <= strength:
                model += j == 0
                continue
            # Lemma 5: J is a multiple of 2^t.
            above, below = (model.add_var(var_type=mip.INTEGER) for _ in range(2))
            model += j == 2**strength * (2 - (runs >> strength) % 2) * (above - below)
            aberration.append(int(copies) * (above + below))
    model.objective = mip.xsum(aberration)
    model.optimize(max_nodes=_MOST_NODES)
    if not model.num_solutions:
        return None
    return Design(
        np.repeat(points, np.array([round(v.x) for v in x])[orbit], axis=0), [2] * factors
    )


def _random_orbits(points: NDArray[np.int64], random: RandomState) -> NDArray[np.int64]:
    """Number the orbits of a group made by powers of one or two random symmetries."""
    count, factors = points.shape
    while True:
        moves = []
        for _ in range(random.randint(1, 3)):
            moved = points[:, random.permutation(factors)] ^ random.randint(2, size=factors)
            step = move = moved @ (1 << np.arange(factors)[::-1])
            for _ in range(random.randint(6)):
                move = step[move]
            moves.append(move)
        least, before = np.arange(count, dtype=np.int64), np.zeros(count, np.int64)
        while (least != before).any():
            before, least = least, np.min([least, *(least[move] for move in moves)], axis=0)
        if len(np.unique(least)) in _ORBITS:
            return np.unique(least, return_inverse=True)[1]
