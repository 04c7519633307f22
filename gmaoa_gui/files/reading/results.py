"""Telling factors from results where the number of values does not: scores, and many levels."""

from itertools import dropwhile

import numpy as np

from gmaoa_gui.files.reading import headings
from gmaoa_gui.files.reading._scores import is_close, shows_plan
from gmaoa_gui.files.reading.headings import STANDARD_ORDER, Role
from gmaoa_gui.files.reading.layout import Layout
from gmaoa_gui.files.reading.tally import Tally, are_orthogonal

MOST_UNEVEN_LEVELS = 12

_AMBIGUOUS = (
    "was set aside as ambiguous: with so few values it could be a factor, but it stands among the "
    "results and is not orthogonal to the factors"
)


def find_many_levels(layout: Layout) -> None:
    """In a design with few runs to spare, a factor of many levels has most of them once."""
    for j, tally in layout.having(Role.RESPONSE).items():
        is_even = tally.spread <= 2 and 2 < tally.size <= min(layout.runs - 1, MOST_UNEVEN_LEVELS)
        if not is_even or "" in tally.values or _is_result(layout, j):
            continue
        stop = min((i for i in layout.having(Role.RESPONSE) if i > j), default=len(layout.roles))
        own = [t for i, t in sorted({**layout.factors, j: tally}.items()) if i < stop]
        steps = np.diff(np.unique(tally.positions))
        is_levels = tally.is_counter or layout.is_named_as_factor(tally)
        if own[-1] is not tally:
            is_inside = own[0] is not tally or not tally.is_numeric
            is_levels = is_levels or is_inside or np.allclose(steps, steps[0])
        else:
            is_levels = (
                is_levels and tally.spread == 1 and not (own[1:] and are_orthogonal(own[:-1]))
            )
        is_borne = sum(other.size - 1 for other in own) < layout.runs
        if is_borne and (is_levels or layout.is_sorted_by_last(own)):
            layout.give(j, Role.FACTOR)


def find_lone_factor(layout: Layout) -> None:
    """One factor with each level run once is known only by standing after the bookkeeping."""
    rest = [
        j for j, t in layout.having(Role.RESPONSE, Role.ORDER).items() if not _is_named_order(t)
    ]
    is_exported = layout.has_usual_bookkeeping or layout.having(Role.MARKER)
    if is_exported and rest and not layout.factors and not _is_result(layout, rest[0]):
        own = layout.tallies[rest[0]]
        if "" not in own.values and own.size <= MOST_UNEVEN_LEVELS:
            layout.give(rest[0], Role.FACTOR)


def place_unsaved(layout: Layout) -> None:
    """A column of formulas without values is a factor, to be refused, unless it is a result."""
    for j, tally in layout.having(Role.FACTOR, Role.RESPONSE, Role.CONSTANT).items():
        if tally.is_unsaved and _is_result(layout, j):
            doubt = "has formulas that were saved without their values, and was set aside"
            layout.give(j, Role.RESPONSE, doubt)
        elif tally.is_unsaved:
            layout.give(j, Role.FACTOR)


def find_among_results(layout: Layout) -> None:
    """A column of few values that is orthogonal to the factors is one. Others may be results."""
    accepted: list[Tally] = []
    for j, tally in layout.factors.items():
        is_named = _is_named_result(layout, j)
        if (is_named or layout.is_past_results(j)) and not tally.is_unsaved:
            is_followed = accepted and layout.roles[j + 1 : j + 2] == [Role.FACTOR]
            is_inside = is_followed and not _is_result(layout, j + 1) and tally.spread <= 2
            is_inside = is_inside or (is_named and _ends_exported_factors(layout, j))
            if is_inside or (not tally.spread and all(map(tally.is_orthogonal_to, accepted))):
                doubt = (
                    "looks like a result, but its values recur evenly and it was taken for a factor"
                )
                layout.give(j, Role.FACTOR, doubt * (is_named or not tally.has_factor_name))
            elif is_named:
                is_like = any(set(tally.values) == set(other.values) for other in accepted)
                is_early = tally.size < 5 and j < max(layout.factors)
                is_planned = tally.spread <= 2 or is_early or shows_plan(tally, accepted or [tally])
                is_like = is_like or (is_planned and not tally.singles)
                layout.give(j, Role.RESPONSE, "was taken for a response by its name" * is_like)
            elif _is_like_a_score(tally) and tally.size > 3 and tally.spread:
                layout.give(j, Role.RESPONSE)
            else:
                layout.give(j, Role.UNSURE, _AMBIGUOUS)
        accepted += [tally] * (layout.roles[j] is Role.FACTOR)


def find_last_scores(layout: Layout) -> None:
    """A score or a count has few values too, but neither a factor's balance nor its order."""
    while len(factors := layout.factors) > 1:
        j, (*others, last) = max(factors), factors.values()
        if j in layout.fixed or j in layout.doubts or _is_surely_factor(layout, others, last):
            return
        if _ends_exported_factors(layout, j):
            return
        recurring = last.counts[last.counts > 1]
        is_even = last.spread <= 1 or (
            last.singles < 2 and np.ptp(recurring) <= max(2, recurring.min() // 2)
        )
        # The programs' own sheets have no uneven factor beside an orthogonal array.
        is_even = is_even and not (layout.has_usual_bookkeeping and are_orthogonal(others))
        settings = list(dropwhile(_is_like_a_score, reversed(others)))
        is_even = is_even and not (_is_like_a_score(last) and settings and are_orthogonal(settings))
        is_as_ragged = any(other.spread >= max(3, last.spread - 1) for other in settings)
        if is_even or (is_as_ragged and last.singles < 2):
            doubt = "has few values, and was taken for a factor, though it could be a result"
            is_followed = Role.RESPONSE in layout.roles[j:] and not _is_like_a_score(last)
            layout.give(j, Role.FACTOR, doubt * (not is_followed))
            return
        if last.is_numeric and last.singles > 1:
            layout.give(j, Role.RESPONSE)
        else:
            layout.give(j, Role.UNSURE, _AMBIGUOUS)


def doubt_results(layout: Layout) -> None:
    """Say which of the results stand where factors do, or are named or coded as they are."""
    factors = layout.factors
    for j, tally in layout.having(Role.RESPONSE).items() if factors else ():
        values = set(tally.values) - {""}
        is_coded = "" in tally.values and values == set(factors[min(factors)].values)
        is_named = layout.is_named_as_factor(tally) and not _is_result(layout, j)
        is_named = is_named and j < max(factors)
        is_inside = min(factors) < j < max(factors)
        if j not in layout.doubts and (is_inside or is_coded or is_named):
            cause = "its values do not recur evenly" if values else "it is empty"
            layout.give(j, Role.RESPONSE, f"was not taken for a factor, as {cause}")


def _is_surely_factor(layout: Layout, others: list[Tally], last: Tally) -> bool:
    if layout.is_named_as_factor(last) or last.is_unsaved or shows_plan(last, others):
        return True
    is_bare = last.is_coded or last.is_counter or set(last.values) == set(range(last.size))
    if not last.name and is_bare and last.spread < 2:
        return True
    # One or two wrong cells leave a factor nearly balanced, and it must then be reported.
    usual = {value: n for value, n in zip(last.values, last.counts, strict=True) if n > 1}
    models = [other for other in others if other.is_counter or not _is_like_a_score(other)]
    if last.singles < 2 and any(set(usual) == set(other.values) for other in models):
        return max(usual.values()) - min(usual.values()) <= max(4, layout.runs // 4)
    return last.spread <= 2 + layout.runs // 4 and layout.is_sorted_by_last([*others, last])


def _ends_exported_factors(layout: Layout, j: int) -> bool:
    """Is the standard order sorted by this column, at least before any runs were added?"""
    tally = layout.tallies[j]
    orders = layout.having(Role.ORDER).values()
    if layout.is_past_results(j) or not any(STANDARD_ORDER.fullmatch(t.name) for t in orders):
        return False
    own = [t for i, t in layout.factors.items() if i <= j]
    if tally.follows(own[:-1]):
        return False
    if own[1:] and tally.spread <= 2 + layout.runs // 4 and layout.is_sorted_by_last(own):
        return True
    earlier = layout.before_added_runs()
    return bool(
        earlier and earlier.tallies[j].size == tally.size and _ends_exported_factors(earlier, j)
    )


def _is_like_a_score(tally: Tally) -> bool:
    """Is it three or more whole numbers, close together?"""
    is_levels = (tally.has_factor_name and tally.name[:1].isalpha()) or (
        tally.is_counter and not tally.spread
    )
    return is_close(tally) and tally.size > 2 and not is_levels


def _is_named_order(tally: Tally) -> bool:
    return tally.name == "name" or bool(headings.ROLE_NAMES[Role.ORDER].fullmatch(tally.name))


def _is_result(layout: Layout, j: int) -> bool:
    return _is_named_result(layout, j) or layout.is_past_results(j)


def _is_named_result(layout: Layout, j: int) -> bool:
    name = layout.tallies[j].name
    # In a long alphabet of factors, Y comes after X.
    is_letter = name == "y" and j > 20 and layout.tallies[j - 1].name == "x"
    return (
        bool(headings.RESPONSE.fullmatch(name) or headings.REMARK.fullmatch(name)) and not is_letter
    )
