"""Results with so few values that they pass for factors, wherever they stand.

A factor was set, so it shows a plan: balance, orthogonality, or the levels of the other factors.
"""

import numpy as np

from gmaoa_gui.files.reading.headings import Role
from gmaoa_gui.files.reading.layout import Layout
from gmaoa_gui.files.reading.tally import Tally, are_orthogonal

_MOST_COMPARED = 24


def find_scores(layout: Layout) -> None:
    """Beside an orthogonal array, a column of numbers that shows no plan is no factor of it."""
    factors = layout.factors
    even = {j: tally for j, tally in factors.items() if not tally.spread and not tally.singles}
    array = list(even.values())[:_MOST_COMPARED]
    # A group or a label beside the array is balanced too, but need not be orthogonal to it.
    array = [t for t in array if not any(o.size < t.size and o.is_fixed_by(t) for o in array)]
    is_array = len(array) > 1 and (are_orthogonal(array) or are_orthogonal(array[:-1]))
    plain = [j for j, tally in factors.items() if not _is_ragged(tally)]
    for j, tally in factors.items() if len(plain) > 1 else ():
        if j in even or j in layout.doubts or tally.size < 3 or not tally.is_numeric:
            continue
        if layout.is_named_as_factor(tally) or "" in tally.values:
            continue
        settings = array if is_array else [factors[i] for i in plain if i != j]
        is_inside = min(even) < j < max(even) if is_array else plain[0] < j < plain[-1]
        if tally.is_counter and not tally.singles and layout.is_consecutive(tally):
            continue
        if shows_plan(tally, settings) or (tally.spread < 2 and (is_inside or not is_array)):
            continue
        is_marks = tally.size > 4 and is_close(tally) and not tally.is_counter
        is_result = _is_ragged(tally) or (is_marks and not layout.has_usual_bookkeeping)
        if is_result and not is_inside and (is_array or is_close(tally)):
            layout.give(j, Role.RESPONSE)
        elif is_array and j < max(even) and not (tally.spread < 2 and tally.is_counter):
            doubt = "was taken for a factor, but its values recur unevenly, as a result's would"
            layout.give(j, Role.FACTOR, doubt)


def _is_ragged(tally: Tally) -> bool:
    """A design with few runs to spare has uneven levels too, but they differ by one at most."""
    return tally.spread > 1 and (tally.singles > 1 or tally.size > 4)


def is_close(tally: Tally, step: int = 2) -> bool:
    """Is it whole numbers that lie close together, as counts and marks do?"""
    numbers = np.unique(tally.positions)
    is_whole = np.isfinite(numbers).all() and not (numbers % 1).any()
    return bool(is_whole and np.ptp(numbers) < step * tally.size)


def shows_plan(tally: Tally, others: list[Tally]) -> bool:
    """Is it orthogonal or uncorrelated to the others, or set just as the first of them is?"""
    others = others[:_MOST_COMPARED]
    if all(map(tally.is_orthogonal_to, others)):
        return True
    if tally.singles or tally.size > 5:
        return False
    is_alike = sorted(tally.counts) == sorted(others[0].counts) and tally.spread > 1
    return is_alike or (
        tally.size == 3 and len(others) > 1 and all(map(tally.is_uncorrelated_with, others))
    )
