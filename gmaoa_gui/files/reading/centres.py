"""Telling centre, axial and holdout runs from the runs of a design."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.experiment._cells import is_text
from gmaoa_gui.files.reading.headings import HOLDOUT, plain
from gmaoa_gui.files.reading.table import Column
from gmaoa_gui.files.reading.tally import Tally, are_orthogonal

_MOST_COMPOSITE = 24


def marked_rows(columns: Sequence[Column], is_marker: Sequence[bool]) -> set[int]:
    """Return the rows that a marker sets apart. Minitab marks the design's own runs with 1."""
    marker = next((c for c, is_it in zip(columns, is_marker, strict=True) if is_it), None)
    if marker is None or "" in marker.values or not 1 < len(set(marker.values)) <= 9:
        return set()
    tally = Counter(marker.values)
    few_valued = [c.codes for c in columns if c is not marker and c.codes.max() < 5]

    def variety(kind: object) -> tuple[bool, int, bool]:
        rows = [i for i, value in enumerate(marker.values) if value == kind]
        settings = set(zip(*(codes[rows].tolist() for codes in few_valued), strict=True))
        return kind in ("factorial", "cube", "corner"), len(settings), kind == 1

    usual = Decimal(1) if variety(1)[1] > 1 else max(tally, key=variety)
    return {i for i, value in enumerate(marker.values) if value != usual}


def unnumbered_rows(columns: Sequence[Column], factors: Sequence[Column]) -> set[int]:
    """Return the centre runs of R's layout, which have the place 0 in the standard order."""
    order = next((c for c in columns if c.heading == "run.no.in.std.order"), None)
    rows = {i for i, value in enumerate(order.values) if value == 0} if order else set()

    def has_own_level(factor: Column) -> bool:
        own = {factor.values[i] for i in rows}
        return len(own) == 1 and factor.values.count(*own) == len(rows)

    return rows if any(map(has_own_level, factors)) else set()


def centre_rows(factors: Sequence[Column], runs: Sequence[int]) -> set[int]:
    """Return the rows in which two or more numeric factors are at a middle value together.

    A real third level is never found in just the same rows as another factor's.
    """
    middles = Counter[frozenset[int]]()
    for tally in _scales(factors, runs):
        if tally.size == 3:
            middles[frozenset(np.array(runs)[_is_middle(tally)].tolist())] += 1
    shared = [rows for rows, count in middles.items() if count > 1 and len(rows) <= len(runs) - 2]
    return set(max(shared, key=len, default=()))


def lone_centre_rows(factors: Sequence[Column], runs: Sequence[int]) -> set[int]:
    """Return the few rows with the only centred factor at its midpoint, if they spoil an array."""
    centred = [tally for tally in _scales(factors, runs) if tally.size == 3]
    if len(centred) != 1 or len(factors) < 2 or centred[0].is_counter:
        return set()
    low, middle, high = np.unique(centred[0].positions)
    is_middle = _is_middle(centred[0])
    if not np.isclose(low + high, 2 * middle) or 2 * is_middle.sum() > centred[0].counts.max():
        return set()
    rest = np.array(runs)[~is_middle]
    is_array = len(rest) >= 8 and are_orthogonal([Tally(column, rest) for column in factors])
    return set(np.array(runs)[is_middle].tolist()) if is_array else set()


def composite_rows(factors: Sequence[Column], runs: Sequence[int]) -> tuple[set[int], set[int]]:
    """Return the axial and the centre runs of a central composite design, or nothing."""
    scales = [tally for tally in _scales(factors, runs) if tally.size in (3, 5)]
    if len(scales) > _MOST_COMPOSITE:
        return set(), set()
    # One of these columns may be no factor, but number the blocks or mark the kinds of run.
    for spare in (None, *scales):
        own = [tally for tally in scales if tally is not spare]
        if len(own) > 1 and (found := _composite(own)):
            axial, centre = (set(np.array(runs)[flags].tolist()) for flags in found)
            return axial, centre
    return set(), set()


def off_centre_rows(factors: Sequence[Column], cube: Sequence[int], rows: set[int]) -> set[int]:
    """Return those of `rows` that are axial: one numeric factor is not between the cube's ends."""
    if not rows:
        return set()
    outside = np.zeros(len(rows), int)
    inside, places = outside.copy(), sorted(rows)
    for column in factors:
        ends, own = Tally(column, cube).positions, Tally(column, places).positions
        is_inside = (ends.min() < own) & (own < ends.max())
        # A factor that is never centred is a category, whatever its labels, and one of more levels
        # may take them in turn.
        if is_inside.any() and len(set(ends.tolist())) == 2:
            inside, outside = inside + is_inside, outside + ~is_inside
    is_axial = (outside == 1) & (inside > 0)
    return set(np.array(places)[is_axial].tolist()) if is_axial.sum() > 1 else set()


def not_midway(factors: Sequence[Column], cube: Sequence[int], rows: set[int]) -> list[Column]:
    """Return the factors that lie between the cube's two levels in these rows, but not midway."""
    found = []
    for column in factors if rows and cube else ():
        ends, own = (np.unique(Tally(column, r).positions) for r in (cube, sorted(rows)))
        inside = own[(ends[0] < own) & (own < ends[-1])]
        if len(ends) == 2 and not all(_is_midway(ends[0], x, ends[1]) for x in inside):
            found.append(column)
    return found


def holdout_rows(columns: Sequence[Column], runs: Sequence[int]) -> tuple[Column, set[int]] | None:
    """Find a column that sets a few runs apart, by its words or because the rest is an array."""
    tallies = list(map(Tally, columns, repeat(np.array(runs))))
    for tally in tallies:
        if tally.size > 4 or tally.has_factor_name:
            continue
        is_rest = tally.codes == tally.counts.argmax()
        rest, few = np.array(runs)[is_rest], np.array(runs)[~is_rest]
        words = [plain(str(tally.column.values[i])) for i in few[:50]]
        is_said = all(map(HOLDOUT.fullmatch, words)) or tally.column.heading == "STATUS_"
        if is_said and len(few) < len(rest):
            return tally.column, set(few.tolist())
        others = [other for other in tallies if other is not tally]
        is_unlike = any(map(is_text, tally.values)) or set(tally.values) == {0, 1}
        is_unlike = is_unlike and all(set(tally.values) != set(other.values) for other in others)
        if is_unlike and not tally.is_counter and len(others) > 1 and 0 < 2 * len(few) < len(rest):
            is_array = len(rest) >= 8 and are_orthogonal([Tally(o.column, rest) for o in others])
            if (
                is_array
                and not all(map(tally.is_orthogonal_to, others))
                and not are_orthogonal(others)
            ):
                return tally.column, set(few.tolist())
    return None


def _scales(columns: Sequence[Column], runs: Sequence[int]) -> list[Tally]:
    """Return the columns whose levels have an order, each only once if it is given twice."""
    tallies = (Tally(column, runs) for column in columns if column.codes.max() >= 2)
    ordered = (t for t in tallies if t.size <= 5 and not np.isnan(t.positions).any())
    return list({t.key: t for t in ordered if len(np.unique(t.positions)) == t.size}.values())


def _is_midway(low: float, middle: float, high: float) -> bool:
    """A midpoint may have been rounded."""
    return abs(low + high - 2 * middle) <= (high - low) / 10


def _is_middle(tally: Tally) -> NDArray[np.bool_]:
    return tally.positions == np.median(np.unique(tally.positions))


def _composite(scales: list[Tally]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]] | None:
    is_off = ~np.array([_is_middle(tally) for tally in scales])
    off = is_off.sum(axis=0)
    is_cube, is_axial, is_centre = off == len(scales), off == 1, off == 0
    if not (is_cube | is_axial | is_centre).all() or is_cube.sum() < 4 or is_axial.sum() < 2:
        return None
    is_on_faces = all(tally.size == 3 for tally in scales)
    if is_on_faces and not all(_is_midway(*np.unique(tally.positions)) for tally in scales):
        return None
    for tally, own in zip(scales, is_off, strict=True):
        steps = np.unique(tally.positions, return_inverse=True)[1] - tally.size // 2
        for rows in (is_cube, is_axial & own):
            # Each factor goes equally far, and about equally often, to either side.
            is_even = len(np.unique(abs(steps[rows]))) == 1 and abs(np.sign(steps[rows]).sum()) <= 1
            if not (is_even and rows.sum() > 1) and (rows.any() or is_on_faces):
                return None
    # Two factors on the faces are also the full 3², unless the centre is run more often.
    if is_on_faces and len(scales) == 2 and 2 * is_centre.sum() < is_axial.sum() + 2:
        return None
    return is_axial, is_centre
