"""Sorting a table's rows into the design's runs and the others."""

from collections.abc import Collection

import numpy as np

from gmaoa_gui.experiment._run_table import RunKind
from gmaoa_gui.files.reading import centres
from gmaoa_gui.files.reading.headings import Role
from gmaoa_gui.files.reading.layout import Layout
from gmaoa_gui.files.reading.results import MOST_UNEVEN_LEVELS
from gmaoa_gui.files.reading.table import Column


def sort_rows(whole: Layout) -> tuple[list[RunKind], bool]:
    """Return each row's kind, and whether the sheet itself marks all that are not the design's.

    A column that marks holdout runs gets that role.
    """
    kinds, runs = [RunKind.DESIGN] * whole.runs, list(range(whole.runs))

    def set_apart(rows: Collection[int], kind: RunKind) -> None:
        for i in rows:
            kinds[i] = kind
        runs[:] = [i for i in runs if i not in rows]

    columns = [tally.column for tally in whole.tallies]
    chosen = [columns[j] for j in whole.factors if j in whole.fixed]
    marked = centres.marked_rows(columns, [role is Role.MARKER for role in whole.roles])
    marked = marked or centres.unnumbered_rows(columns, [c for c in columns if c.codes.max() == 2])
    if len(marked) < whole.runs and _leaves_levels(whole, marked):
        set_apart(marked, RunKind.CENTRE)
        set_apart(centres.off_centre_rows(_few_valued(whole), runs, marked), RunKind.AXIAL)
    unmarked = len(runs)
    held = centres.holdout_rows(_few_valued(whole), runs)
    if held and held[0] not in chosen:
        whole.roles[columns.index(held[0])] = Role.MARKER
        set_apart(held[1], RunKind.HOLDOUT)
    factors = _before_results(whole, _few_valued(whole))
    axial, middle = centres.composite_rows(factors, runs)
    set_apart(axial, RunKind.AXIAL)
    middle = middle or centres.centre_rows(chosen, runs) or centres.centre_rows(factors, runs)
    if not middle and not whole.has_usual_bookkeeping:
        middle = centres.lone_centre_rows(factors, runs)
    set_apart(middle, RunKind.CENTRE)
    middle = {i for i, kind in enumerate(kinds) if kind is RunKind.CENTRE}
    if off := centres.not_midway(factors, runs, middle):
        set_apart(middle, RunKind.OFF_CENTRE)
        whole.advise(
            columns.index(off[0]),
            f"is between its levels in {len(middle)} of the runs, but not midway. A slope would "
            "pass for curvature there, so they were set aside",
            "If that is one more level, call it categorical",
            "--categorical",
        )
    # A name has no midpoint, so any that the other runs lack is one more level.
    for column in (column for column in columns if column.is_categorical):
        known = {column.values[i] for i in runs}
        kinds = [k if column.values[i] in known else RunKind.DESIGN for i, k in enumerate(kinds)]
    return kinds, len(runs) == unmarked


def _leaves_levels(whole: Layout, rows: set[int]) -> bool:
    """The centre of a design of three levels is one of its runs, and may be needed to fit it."""
    # A factor may yet turn out to be among the columns that have other roles by their names.
    named = whole.having(Role.BLOCK, Role.WHOLE_PLOT, Role.ORDER).values()
    columns = [tally.column for tally in named if tally.size == 3]
    for column in columns + _before_results(whole, _few_valued(whole)) if rows else ():
        usual = {value for i, value in enumerate(column.values) if i not in rows}
        if any(column.values[i] not in usual for i in rows):
            return True
    return not whole.factors or not _few_valued(whole)


def _before_results(whole: Layout, few_valued: list[Column]) -> list[Column]:
    """Leave out scores, whose middle values may happen to meet a factor's."""
    places = [column.place for column in few_valued]
    many = (t.column.place for t in whole.factors.values() if 2 * t.singles > whole.runs)
    # Scores may come first too, so look past two columns that are more like factors.
    firm = [c.place for c in few_valued if c.codes.max() < 3 or not np.ptp(np.bincount(c.codes))]
    second = (firm if firm[1:] else places)[1:2]
    stops = [place for place in many if place not in places and second and place > second[0]]
    return [column for column in few_valued if not stops or column.place < stops[0]]


def _few_valued(whole: Layout) -> list[Column]:
    """Return the columns that could be factors. Axial runs give one two values that are single."""
    return [
        tally.column
        for tally in whole.having(Role.FACTOR, Role.IGNORED, Role.DUMMY).values()
        if 1 < tally.size <= max(MOST_UNEVEN_LEVELS, whole.runs // 4)
        and (tally.singles <= max(1, whole.runs // 4) or (tally.size, tally.singles) == (5, 2))
    ]
