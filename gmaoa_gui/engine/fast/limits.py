"""The bounds that a proof puts on each level."""

from fractions import Fraction
from math import floor

from gmaoa_gui.arrays import parity
from gmaoa_gui.engine.series import Series


def leading_length(series: Series) -> int:
    """Return the length of the first words that a series leaves free, which a proof bounds."""
    return series.strength + 1 + series.is_directed


def limits_of(series: Series, final: int) -> dict[int, int]:
    """Lemma 8 for any levels: bound the leading word count on every level, given it on the last.

    A word has at least j − g of its j columns among the m that are like the last, where g are
    unlike. So deleting the like column with the largest share leaves at most 1 − (j − g)/m.
    """
    length, limits, most = leading_length(series), {}, Fraction(final)
    for k in range(series.last_factors, series.strength, -1):
        levels = series.levels[:k]
        limits[k] = floor(most)
        if set(levels) == {2}:
            limits[k] = parity.round_down(most, series.runs, series.strength, k, length)
        like = levels.count(levels[-1])
        most = limits[k] * max(Fraction(0), 1 - Fraction(max(0, length - (k - like)), like))
    return limits
