"""Which numbers of runs are worth a nearly orthogonal design."""

from collections import Counter
from itertools import combinations_with_replacement, pairwise
from math import comb

from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.arrays.measures.efficiency import parameters

# One size is taken between each two of these multiples of the parameters.
_MULTIPLES = (0, 1, 1.25, 1.5, 2, 3, 5)


def nearly_orthogonal_sizes(levels: Levels, most: int) -> list[int]:
    """Return the fewest runs, and a few larger sizes that the levels come close to dividing.

    >>> nearly_orthogonal_sizes((4, 3, 3, 2, 2, 2, 2, 2), 30)
    [13, 16, 18, 24, 30]
    """
    least = parameters(levels)
    edges = [min(int(least * multiple), most) for multiple in _MULTIPLES]
    ranges = (range(max(low + 1, least), high + 1) for low, high in pairwise(edges))
    return [min(sizes, key=lambda runs: imbalance(runs, levels)) for sizes in ranges if sizes]


def imbalance(runs: int, levels: Levels) -> float:
    """Sum over the pairs of factors the variance that sharing the runs among their cells forces."""
    counts, total = Counter(levels), 0
    for a, b in combinations_with_replacement(counts, 2):
        pairs, spare = comb(counts[a], 2) if a == b else counts[a] * counts[b], runs % (a * b)
        total += pairs * spare * (a * b - spare)
    return total / runs**2
