"""Columns that are not one factor each: a mixture's shares, indicators, and packed codes."""

import re
from itertools import takewhile

import numpy as np

from gmaoa_gui._notes import option
from gmaoa_gui.experiment.terms import listed
from gmaoa_gui.files.reading.headings import Role
from gmaoa_gui.files.reading.layout import Layout
from gmaoa_gui.files.reading.tally import Tally

_MOST_SHARES = 16
_PART = re.compile(r"([a-z]+)([0-9]+)[-_:.,/ ]?")


def refuse_mixture(layout: Layout) -> None:
    """Shares of a whole cannot be set apart from each other, so they have no effects each."""
    own = layout.having(Role.FACTOR, Role.RESPONSE)
    amounts = {j: t.positions for j, t in own.items() if t.size > 1 and j not in layout.fixed}
    amounts = {j: numbers for j, numbers in amounts.items() if (numbers >= 0).all()}
    # Results may be shares too, but those follow the factors.
    starts = [j for j in amounts if layout.roles[j] is Role.FACTOR or j == min(own)]
    for start in starts[:_MOST_SHARES] if layout.runs > 3 else ():
        places = list(takewhile(amounts.__contains__, range(start, start + _MOST_SHARES)))
        shares = np.array([amounts[j] for j in places])
        sums, ranges = shares.cumsum(axis=0), np.minimum.accumulate(np.ptp(shares, axis=1))
        for n in np.flatnonzero(np.ptp(sums, axis=1) <= ranges / 20).tolist():
            is_whole = np.isclose(sums[n].mean(), [1, 100], 0.02).any()
            if max(own[j].size for j in places[: n + 1]) > 2 and (n > 1 or (n and is_whole)):
                layout.fault = (
                    f"It is a mixture: {listed([layout.name(j) for j in places[: n + 1]])} add up "
                    f"to {np.median(sums[n]):.4g} in every run. Mixtures are not supported. To "
                    f"read it otherwise, choose all but one as factors{option('--columns')}."
                )
                return


def find_indicators(layout: Layout) -> None:
    """Two factors are at 1 together in some run. The indicators of one factor's levels never."""
    group, is_marked = list[int](), np.zeros(layout.runs, bool)
    for j in (*layout.factors, len(layout.roles)):
        tally = layout.tallies[j] if j < len(layout.roles) and j not in layout.fixed else None
        is_flag = tally and set(tally.values) in ({0, 1}, {"true", "false"})
        flags = np.array([v in (1, "true") for v in tally.values])[tally.codes] if tally else False
        if not is_flag or (is_marked & flags).any():
            if len(group) > 1:
                others = listed([layout.name(i) for i in group[1:]])
                doubt = f"is never 1 together with {others}, but each was taken for a factor"
                layout.advise(
                    group[0], doubt, "If they mark one factor's levels, make them one column"
                )
            group, is_marked = [], np.zeros(layout.runs, bool)
        if is_flag:
            group, is_marked = [*group, j], is_marked | flags


def is_packed(tally: Tally) -> bool:
    """Is every cell like A1B2C1, with the same letters, and two or more numbers that recur?"""
    cells = [str(value) for value in tally.values]
    if tally.size < 4 or any(_PART.sub("", cell) for cell in cells):
        return False
    letters, numbers = zip(
        *(zip(*_PART.findall(c) or [("", "")], strict=True) for c in cells), strict=True
    )
    if len(set(letters)) > 1:
        return False
    return sum(1 < len(set(own)) <= tally.size / 2 for own in zip(*numbers, strict=True)) > 1


def find_packed(layout: Layout) -> None:
    remedy = "Split it into a column for each factor"
    for j, tally in layout.having(Role.FACTOR, Role.ORDER, Role.RESPONSE).items():
        is_used = layout.roles[j] is Role.FACTOR or not layout.factors
        if j not in layout.fixed and is_used and is_packed(tally):
            doubt = f"seems to pack the levels of several factors, as in {tally.column.cells[0]}"
            layout.advise(j, doubt, remedy)
            if not layout.factors:
                layout.fault = layout.doubts[j]
