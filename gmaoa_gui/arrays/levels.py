"""Level lists such as ``4^1 2^5``: one factor with four levels, then five with two."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from math import lcm, prod

from gmaoa_gui.errors import RequestError

Levels = tuple[int, ...]

MOST_LEVELS = 255
MOST_FACTORS = 4096

_TERM = re.compile(r"([0-9]{1,9})(?:\^([0-9]{1,9}))?")


def parse_open_levels(text: str) -> tuple[Levels, bool]:
    """Return each factor's number of levels, and whether the last term has no count.

    >>> parse_open_levels("4^1 2")
    ((4, 2), True)
    """
    terms = re.sub(r"\s*\^\s*", "^", text).replace(",", " ").split()
    if not terms:
        raise RequestError('No levels were given. Write them as 2^9 or "4^1 2^5".')
    levels: list[int] = []
    for term in terms:
        match = _TERM.fullmatch(term)
        if match is None:
            raise RequestError(
                f"Cannot read {term!r} as levels. Write 2^9 for nine two-level factors, "
                'or "4^1 2^5" for one four-level and five two-level factors.'
            )
        size, count = int(match[1]), int(match[2] or 1)
        if not 2 <= size <= MOST_LEVELS:
            raise RequestError(f"{term}: a factor needs from 2 to {MOST_LEVELS} levels.")
        if count == 0:
            raise RequestError(f"{term} has no factors. Leave it out, or write {size}^1.")
        if len(levels) + count > MOST_FACTORS:
            raise RequestError(f"{text!r} has more than {MOST_FACTORS:,} factors.")
        levels += [size] * count
    return tuple(levels), "^" not in terms[-1]


def parse_levels(text: str) -> Levels:
    """Return each factor's number of levels. A term with no count is one factor.

    >>> parse_levels("3 2^3")
    (3, 2, 2, 2)
    """
    return parse_open_levels(text)[0]


def format_levels(levels: Iterable[int]) -> str:
    """Write levels in the order given.

    >>> format_levels([4, 2, 2, 2])
    '4^1 2^3'
    """
    return " ".join(f"{size}^{len(list(run))}" for size, run in groupby(levels))


def run_multiple(levels: Sequence[int], strength: int) -> int:
    """Return the number that must divide the runs of any array of this strength.

    It is the least common multiple of the products of every `strength` factors' levels.

    >>> run_multiple([3, 2, 2, 2], 2)
    12
    """
    powers = []
    for prime in _primes_dividing(lcm(*levels)):
        parts = sorted((_prime_part(size, prime) for size in levels), reverse=True)
        powers.append(prod(parts[:strength]))
    return prod(powers)


def prime_factors(number: int) -> list[int]:
    """Return them in rising order, with repeats."""
    least = next((p for p in range(2, number + 1) if number % p == 0), None)
    return [] if least is None else [least, *prime_factors(number // least)]


def _primes_dividing(number: int) -> list[int]:
    return [
        p for p in range(2, MOST_LEVELS + 1) if number % p == 0 and all(p % q for q in range(2, p))
    ]


def _prime_part(number: int, prime: int) -> int:
    return prime * _prime_part(number // prime, prime) if number % prime == 0 else 1
