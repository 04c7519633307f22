"""The bounds that a proof puts on each level."""

from collections import Counter
from fractions import Fraction
from functools import lru_cache
from itertools import combinations_with_replacement, takewhile
from math import comb, floor, prod

from gmaoa_gui.arrays import parity
from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.engine.fast.orders import Goal
from gmaoa_gui.engine.series import Series


def leading_length(series: Series) -> int:
    """Return the length of the first words that a series leaves free, which a proof bounds."""
    return series.strength + 1 + series.is_directed


def like_columns_left(series: Series, factors: int) -> int:
    """Count the new column of a level, and those with as many levels that follow it directly."""
    later = series.levels[factors - 1 :]
    return len(list(takewhile(later[0].__eq__, later)))


def goal_of(series: Series, factors: int, limits: dict[int, int]) -> Goal:
    last_like = factors + like_columns_left(series, factors) - 1
    return Goal(limits.get(factors), limits.get(last_like), limits.get(factors + 1))


def limits_of(series: Series, final: int) -> dict[int, int]:
    """Lemma 8 for any levels: bound the leading word count on every level, given it on the last.

    A word has at least j − g of its j columns among the m that are like the last, where g are
    unlike. So deleting the like column with the largest share leaves at most 1 − (j − g)/m of the
    excess over what no array can avoid, of which all like columns have the same share.
    """
    length, limits = leading_length(series), {}

    def least(k: int) -> int:
        return 0 if series.is_directed else _unavoidable(series.runs, series.levels[:k], length)

    excess = Fraction(final - least(series.last_factors))
    for k in range(series.last_factors, series.strength, -1):
        levels, most = series.levels[:k], least(k) + excess
        limits[k] = floor(most)
        if set(levels) == {2}:
            limits[k] = parity.round_down(most, series.runs, series.strength, k, length)
        like = levels.count(levels[-1])
        kept = max(Fraction(0), 1 - Fraction(max(0, length - (k - like)), like))
        excess = (limits[k] - least(k)) * kept
    return limits


@lru_cache(maxsize=1024)
def _unavoidable(runs: int, levels: Levels, length: int) -> int:
    """Return the least N²·A_j at strength j − 1, were the runs spread evenly over every j factors.

    Their c cells give c·Σn² − N², which is least when r = N mod c of them hold one run more.
    """
    total, available = 0, Counter(levels)
    for word in combinations_with_replacement(available, length):
        words = prod(comb(available[size], count) for size, count in Counter(word).items())
        cells = prod(word)
        total += words * (runs % cells) * (cells - runs % cells)
    return total
