"""Groups that act on a design by adding constants to its columns.

A design that such a group preserves has only the words that the group preserves. Foldovers,
developed difference schemes and regular fractions are of this kind, so a search under a random
action finds structure that a search over single cells never reaches.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product
from math import gcd, prod
from typing import NamedTuple

import numpy as np
from numpy.random import RandomState
from numpy.typing import NDArray

from gmaoa_gui.arrays.levels import Levels, prime_factors

# The orders of its cyclic parts, which are primes. The group of no parts is the identity.
Group = tuple[int, ...]

_MOST_ACTIONS = 256


class Actions(NamedTuple):
    moves: NDArray[np.int32]  # [action, element, level]
    menus: NDArray[np.int64]  # [levels] the range of its actions


def groups(runs: int, levels: Levels) -> list[Group]:
    """Return the groups whose order divides the runs, and whose parts can all move some column."""
    useful = [p for p in prime_factors(runs) if any(size % p == 0 for size in levels)]
    return sorted(set(_parts(tuple(useful))), key=lambda group: (prod(group), group))


def _parts(primes: Group) -> Iterator[Group]:
    for taken in product((False, True), repeat=len(primes)):
        yield tuple(p for p, is_taken in zip(primes, taken, strict=True) if is_taken)


def actions(group: Group, levels: Levels, random: RandomState) -> Actions:
    """List the homomorphisms from the group to the levels of each kind of column, or a sample."""
    elements = np.array(list(product(*map(range, group))), np.int64).reshape(prod(group), -1)
    menus, tables, count = np.zeros((max(levels) + 1, 2), np.int64), [], 0
    for size in sorted(set(levels)):
        primes, digits, places = _digits(size)
        # A part of the group can move only those digits of a level that have its order.
        ranges = np.array([[gcd(p, q) for q in primes] for p in group], np.int64)
        choices = prod(ranges.ravel().tolist())
        if choices <= _MOST_ACTIONS:
            images = np.array(list(product(*map(range, ranges.ravel()))), np.int64)
        else:
            images = random.randint(ranges.ravel(), size=(_MOST_ACTIONS, ranges.size))
        shifts = elements @ images.reshape(len(images), len(group), len(primes))
        # The kernels keep a spare level after the last.
        moves = np.full((len(images), len(elements), max(levels) + 1), size, np.int32)
        moves[:, :, :size] = (shifts[:, :, np.newaxis] + digits) % primes @ places
        menus[size] = count, count + len(moves)
        count += len(moves)
        tables.append(moves)
    return Actions(np.concatenate(tables), menus)


@cache
def _digits(size: int) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
    """Write each level as one digit for each prime factor of their number."""
    primes = np.array(prime_factors(size), np.int64)
    places = np.cumprod(primes) // primes
    return primes, np.arange(size)[:, np.newaxis] // places % primes, places
