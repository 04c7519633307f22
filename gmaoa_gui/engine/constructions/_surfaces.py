"""The classical designs for numeric factors, in coded levels: −1, 0, 1, and ±AXIAL for an axis."""

from collections.abc import Collection
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays._model import first_largest
from gmaoa_gui.engine.constructions._conference import Signs, conference_matrix
from gmaoa_gui.engine.constructions.checking import checked
from gmaoa_gui.errors import CheckError

AXIAL = 2
_MOST_IN_A_COMPOSITE = 11


class Coded(NamedTuple):
    """Runs, and the block of each, from 0."""

    rows: Signs
    blocks: Signs

    def with_centres(self, count: int, named: Collection[int] = ()) -> "Coded":
        """Deal centre runs to the blocks. The `named` factors are at −1 and 1 in turn."""
        blocks = np.sort(np.arange(count) % (self.blocks.max() + 1))
        centres = np.zeros((count, self.rows.shape[1]), np.int64)
        if named:
            # These signs take back most of what replacing the zeros did to those factors.
            own = self.rows[:, list(named)]
            products = own.T @ own - len(own) * np.eye(len(named), dtype=np.int64)
            signs = np.ones(len(named), np.int64)
            for j in range(1, len(named)):
                signs[j] = -1 if products[j, :j] @ signs[:j] > 0 else 1
            centres[:, list(named)] = np.outer(1 - 2 * (np.arange(count) % 2), signs)
        return Coded(np.vstack([self.rows, centres]), np.concatenate([self.blocks, blocks]))


def definitive(
    factors: int, order: int, blocks: int = 1, named: Collection[int] = ()
) -> Coded | None:
    """Return Jones and Nachtsheim's definitive screening design, without its centre runs.

    It is the first columns of a conference matrix, and their mirror image. So every main effect is
    orthogonal to all squares and two-factor interactions, and those of numeric factors to each
    other. A `named` factor has two levels, and takes one of them in place of its zero. A run and
    its image share a block, which keeps the blocks orthogonal to the main effects.
    """
    matrix = conference_matrix(order)
    if matrix is None or order < max(factors, blocks):
        return None
    half = matrix[:, :factors].copy()
    for j in sorted(named):
        values = []
        for half[j, j] in (1, -1):
            values.append(np.linalg.slogdet(half.T @ half)[1])
        half[j, j] = (1, -1)[first_largest(np.array(values))]
    numeric = np.delete(half, list(named), axis=1)
    if (numeric.T @ numeric != (order - 1) * np.eye(numeric.shape[1])).any():
        raise CheckError(f"The definitive screening design of order {order} is not orthogonal.")
    return Coded(np.vstack([half, -half]), np.tile(np.arange(order) % blocks, 2))


def composite(factors: int, blocks: int = 1) -> Coded | None:
    """Return Box and Wilson's central composite design, without its centre runs.

    Its cube is the smallest regular fraction of resolution V. With two blocks, the axes are one.

    >>> [len(composite(k).rows) for k in (2, 3, 4, 5, 6)]
    [8, 14, 24, 26, 44]
    """
    if not 2 <= factors <= _MOST_IN_A_COMPOSITE or blocks > 2:
        return None
    words: list[int] = []
    while len(words) < factors:
        taken = {a ^ b ^ c for a, b, c in product([0, *words], repeat=3)}
        words.append(min(set(range(max(taken) + 2)) - taken))
    runs = np.arange(1 << max(words).bit_length())
    cube = 2 * checked(np.bitwise_count(runs[:, np.newaxis] & words) % 2, 4).rows.astype(int) - 1
    rows = np.vstack([cube, AXIAL * axes(factors)])
    return Coded(rows, (np.arange(len(rows)) >= len(cube)) * (blocks - 1))


def axes(factors: int) -> Signs:
    """Return the runs that move one factor to either end, and leave the rest at the centre."""
    return np.kron(np.eye(factors, dtype=np.int64), [[-1], [1]])


def box_behnken(factors: int, blocks: int = 1) -> Coded | None:
    """Return Box and Behnken's design for 3 to 7 factors, without its centre runs.

    Two or three factors at a time take a full factorial. The blocks that are offered are
    orthogonal: three for four factors, and two for five.

    >>> [len(box_behnken(k).rows) for k in range(3, 8)]
    [12, 24, 40, 48, 56]
    """
    if not 3 <= factors <= 7 or (blocks > 1 and (factors, blocks) not in ((4, 3), (5, 2))):
        return None
    sets: list[tuple[int, ...]] = list(combinations(range(factors), 2))
    if factors > 5:
        sets = [(j, (j + 1) % factors, (j + 3) % factors) for j in range(factors)]
    corners = np.array(list(product((-1, 1), repeat=len(sets[0]))))
    rows = np.zeros((len(sets), len(corners), factors), np.int64)
    for part, own in zip(rows, sets, strict=True):
        part[:, own] = corners
    classes = [(a ^ b) - 1 if factors == 4 else int(b - a in (2, 3)) for a, b, *_ in sets]
    return Coded(rows.reshape(-1, factors), np.repeat(classes, len(corners)) % blocks)
