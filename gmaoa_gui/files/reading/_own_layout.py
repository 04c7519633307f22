"""Factors whose names mislead, in a sheet that is laid out as this program writes them."""

import re
from itertools import takewhile

import numpy as np

from gmaoa_gui.experiment._run_table import OWN_COLUMNS, Role
from gmaoa_gui.files.reading import headings
from gmaoa_gui.files.reading.layout import Layout
from gmaoa_gui.files.reading.results import MOST_UNEVEN_LEVELS
from gmaoa_gui.files.reading.tally import Tally

# Replicates and their foldovers, each of which is sorted anew.
_MOST_PARTS = 40
_SURELY_SPARE = re.compile(r"(dum|unused|unassigned).*")


def is_own(tally: Tally) -> bool:
    return tally.column.heading in OWN_COLUMNS


def is_meant_as_spare(tally: Tally) -> bool:
    """A dummy column has no settings in real units."""
    return bool(_SURELY_SPARE.fullmatch(tally.name)) and (tally.is_coded or tally.is_counter)


def find_misnamed(layout: Layout) -> None:
    """Blank, Rep or y is a factor if it stands among those that the standard order is sorted by."""
    misleading = [*headings.ROLE_NAMES.values(), headings.GROUP]
    # Without a column of the standard order, the runs may just have been sorted by a result.
    if layout.has_usual_bookkeeping:
        misleading += [headings.RESPONSE, headings.REMARK]
    named = [t for t in layout.tallies if any(names.fullmatch(t.name) for names in misleading)]
    for j, tally in _sorted_columns(layout).items() if any(map(_may_be_factor, named)) else ():
        if j in layout.fixed or tally not in named:
            continue
        if is_meant_as_spare(tally) or layout.roles[j] is Role.PRODUCT:
            continue
        is_group = layout.roles[j] in (Role.BLOCK, Role.WHOLE_PLOT, Role.ORDER, Role.FACTOR)
        is_counted = tally.is_counter or tally.name.startswith("bl")
        is_sorted = any(
            layout.is_consecutive(t, tally)
            for t in layout.factors.values()
            if not t.is_fixed_by(tally)
        )
        is_sorted = is_sorted and layout.roles[j] is not Role.WHOLE_PLOT
        is_counted = is_counted or not (is_sorted or layout.has_usual_bookkeeping)
        if is_group and is_counted and layout.is_consecutive(tally):
            continue
        is_sure = layout.has_usual_bookkeeping or layout.roles[j] is Role.FACTOR
        layout.give(j, Role.FACTOR, "" if is_sure else "was taken for a factor, despite its name")
        layout.fixed.add(j)


def _sorted_columns(layout: Layout) -> dict[int, Tally]:
    """Return the columns after the bookkeeping, up to the last that the runs are sorted by."""
    start = len(list(takewhile(lambda t: is_own(t) or t.column.heading == "name", layout.tallies)))
    own = list(takewhile(_may_be_factor, layout.tallies[start:]))
    while len(own) > 1:
        *others, last = own
        is_even = last.spread <= 2 + layout.runs // 4 and last.singles < 2
        is_slow = last.changes(layout.standard_order) < _MOST_PARTS * last.size
        if is_even and is_slow and not last.follows(others) and _is_sorted(layout, own):
            return dict(enumerate(own, start))
        own.pop()
    return {}


def _is_sorted(layout: Layout, factors: list[Tally]) -> bool:
    """A foldover is sorted the other way, so the first half of a replicate will do."""
    order = np.arange(layout.runs)[layout.standard_order]
    for parts in (1, *range(2, min(_MOST_PARTS, layout.runs // 4 + 1), 2)):
        if layout.runs % parts == 0:
            is_first = np.isin(np.arange(layout.runs), order[: layout.runs // parts])
            first = Layout([tally.part(is_first) for tally in layout.tallies], layout.roles)
            own = [first.tallies[layout.tallies.index(tally)] for tally in factors]
            is_whole = parts == 1 or (own[-1].size == factors[-1].size and own[-1].spread <= 1)
            if is_whole and (parts == 1 or not factors[-1].spread) and first.is_sorted_by_last(own):
                return True
    return False


def _may_be_factor(tally: Tally) -> bool:
    is_few = 1 < tally.size <= min(MOST_UNEVEN_LEVELS, len(tally.codes) // 2)
    return is_few and "" not in tally.values and not is_own(tally)
