"""Arrays of 2^m runs whose factors have 2, 4, 8 … levels, as disjoint subspaces of GF(2)^m.

A factor of 2^d levels takes a subspace of dimension d. The larger ones come from a known partition,
and the planes of the four-level factors are then packed into what is left by hill climbing.
"""

from collections.abc import Iterator
from random import Random

import numpy as np

from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.engine.constructions.checking import checked
from gmaoa_gui.engine.constructions.fields import field
from gmaoa_gui.engine.constructions.recipes import Recipe

_MOST_RUNS = 256
_ATTEMPTS = 30
_STEPS_FOR_EACH_POINT = 20

_Basis = list[int]


def recipes(runs: int, levels: Levels) -> Iterator[Recipe]:
    """`levels` must be in falling order."""
    is_binary = not any(n & (n - 1) for n in (runs, *levels))
    if is_binary and runs <= _MOST_RUNS and 4 in levels and (bases := _partition(runs, levels)):
        words = np.arange(runs)[:, np.newaxis]
        columns = [np.bitwise_count(words & b) % 2 @ (1 << np.arange(len(b))) for b in bases]
        design = checked(np.column_stack(columns), 2)
        yield Recipe("a partition of a binary vector space", design.levels, lambda _: design)


def _partition(runs: int, levels: Levels) -> list[_Basis] | None:
    # Only `random` itself promises the same numbers in every version.
    chance = Random(0)
    for _ in range(_ATTEMPTS):
        bases = _large(runs, [s for s in levels if s > 4], chance)
        if bases is not None and _complete(runs, bases, levels.count(4), chance):
            return bases
    return None


def _pick(items: list[int], chance: Random) -> int:
    return items[int(chance.random() * len(items))]


def _span(basis: _Basis) -> set[int]:
    points = {0}
    for vector in basis:
        points |= {point ^ vector for point in points}
    return points


def _large(runs: int, sizes: list[int], chance: Random) -> list[_Basis] | None:
    """Take subspaces within the parts of the partition into one of N/s points and N/s of s."""
    if len(sizes) < 2:
        return [[1 << i for i in range(size.bit_length() - 1)] for size in sizes]
    rest = runs // sizes[1]
    if not len(sizes) - 1 <= rest >= sizes[0]:
        return None
    times, bits = field(rest).multiply.tolist(), range(sizes[1].bit_length() - 1)
    parts = [[rest << i | times[slope][1 << i] for i in bits] for slope in range(rest)]
    parts.sort(key=lambda _: chance.random())
    parts.insert(0, [1 << i for i in range(rest.bit_length() - 1)])
    if sizes[0] == sizes[1] and len(sizes) <= rest and chance.random() < 0.5:
        del parts[0]
    bases = []
    for size, part in zip(sizes, parts, strict=False):
        basis: _Basis = []
        while 1 << len(basis) < size:
            basis.append(_pick(sorted(_span(part) - _span(basis)), chance))
        bases.append(basis)
    return bases


def _complete(runs: int, bases: list[_Basis], planes: int, chance: Random) -> bool:
    """Add the planes, then every point that is left. A new plane may evict one that it meets."""
    taken = set().union({0}, *map(_span, bases))
    free = [point for point in range(runs) if point not in taken]
    owners: dict[int, tuple[int, int, int]] = {}
    for _ in range(_STEPS_FOR_EACH_POINT * len(free)):
        if len(owners) == 3 * planes:
            break
        a, b = _pick(free, chance), _pick(free, chance)
        if a ^ b not in taken:
            for point in owners.get(a ^ b, ()):
                del owners[point]
                free.append(point)
            for point in (a, b, a ^ b):
                owners[point] = a, b, a ^ b
                free.remove(point)
    bases += [[a, b] for a, b, _ in sorted(set(owners.values()))] + [[p] for p in sorted(free)]
    return len(owners) == 3 * planes
