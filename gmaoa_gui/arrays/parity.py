"""The values that a two-level array's word counts can take: Lemmas 5, 7 and 8 of the paper."""

from fractions import Fraction
from math import comb


def is_odd_multiple(runs: int, strength: int, length: int) -> bool:
    """Lemma 5: is every J-characteristic of `length` factors an odd multiple of 2^t?

    Otherwise every one is an even multiple.

    >>> [is_odd_multiple(20, 2, length) for length in range(3, 9)]
    [True, True, False, False, True, True]
    """
    index = runs >> strength
    return length > strength and index % 2 == 1 and comb(length - 1, strength) % 2 == 1


def least_word_count(runs: int, strength: int, factors: int, length: int) -> int:
    """Lemma 7's φ1: the least that N²·A_j can be in an OA(N, k, 2, t).

    >>> least_word_count(28, 2, 10, 3)
    1920
    """
    return is_odd_multiple(runs, strength, length) * comb(factors, length) * 4**strength


def word_count_step(runs: int, strength: int, length: int) -> int:
    """Lemma 7's φ2: N²·A_j exceeds its least value by a multiple of this.

    >>> word_count_step(28, 2, 4)
    128
    """
    return 2 ** (2 * strength + 2 + is_odd_multiple(runs, strength, length))


def round_down(count: Fraction | int, runs: int, strength: int, factors: int, length: int) -> int:
    """Round a bound on N²·A_j down to the lattice of Lemma 7."""
    least = least_word_count(runs, strength, factors, length)
    step = word_count_step(runs, strength, length)
    return least + step * ((count - least) // step)


def projection_bounds(
    runs: int, strength: int, factors: int, length: int, count: Fraction | int
) -> dict[int, int]:
    """Lemma 8: bound N²·A_j at j … k factors, given that it is at most `count` at k factors.

    Deleting the factor with the largest share of A_j leaves at most (k − j)/k of it. The paper's
    recursion (3) counts lattice steps and omits turning them back into a value; this does so.

    >>> bounds = projection_bounds(20, 2, 10, 4, 5500)
    >>> [bounds[k] for k in range(4, 9)]
    [16, 80, 240, 816, 1760]
    """
    bounds = {}
    for k in range(factors, length - 1, -1):
        bounds[k] = round_down(count, runs, strength, k, length)
        count = Fraction(bounds[k] * (k - length), k)
    return bounds
