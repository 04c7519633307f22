"""Finding the rectangles of a sheet that could be tables of runs.

Neighbouring lines that look alike are a seed. Its recurring values tell runs from other lines, so
it grows up and down, and then sideways over the columns that start and end with it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gmaoa_gui.files.reading.delimited import SPACES
from gmaoa_gui.files.reading.grid import Grid
from gmaoa_gui.files.reading.likeness import likeness
from gmaoa_gui.files.reading.profile import Cells, Indices, Profile

_MOST_SEEDS = 12
_MOST_RATED = 300


@dataclass(frozen=True)
class Region:
    """Indices into a grid. `keys` are the columns that recur, and `factors` those that do so well.

    `near_runs` are rows next to the region that have some of the marks of a run.
    """

    rows: list[int]
    columns: range
    keys: list[int]
    merit: float
    factors: float
    near_runs: list[int]


def find_regions(grid: Grid, *, is_all_table: bool = False) -> list[Region]:
    """Return the regions, the most like a design first. The user may say that all of it is one."""
    if len(grid.rows) < 2:
        return []
    cells, regions = Cells(grid), list[Region]()
    seeds = sorted(_seeds(cells), key=lambda seed: -len(seed[0]) * len(seed[1]))[:_MOST_RATED]
    if cells.text[0].all() and len(grid.rows) > 2 and grid.separator != SPACES:
        # Under a full header, a small table of words may have no two lines alike.
        seeds.append((np.arange(1, len(grid.rows)), range(cells.ids.shape[1])))
    if len(seeds) > 1:
        seeds.sort(key=lambda seed: -likeness(cells.rates(*seed), len(seed[0])))
    for rows, columns in seeds:
        if len(regions) == _MOST_SEEDS:
            break
        if not any(_overlaps(region, rows, columns) for region in regions):
            regions += filter(None, [_grown(cells, rows, columns, is_all_table)])
    distinct: list[Region] = []
    for region in sorted(regions, key=lambda region: (-region.merit, -len(region.rows))):
        if not any(_overlaps(other, np.array(region.rows), region.columns) for other in distinct):
            distinct.append(region)
    return distinct


def _overlaps(region: Region, rows: Indices, columns: range) -> bool:
    shared = int(np.count_nonzero((region.rows[0] <= rows) & (rows <= region.rows[-1])))
    is_beside = columns.start >= region.columns.stop or columns.stop <= region.columns.start
    return 2 * shared > len(rows) and not is_beside


def _stretches(flags: ArrayLike, offset: int = 0) -> list[range]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)) + offset
    return [range(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]


def _seeds(cells: Cells) -> Iterator[tuple[Indices, range]]:
    fits = cells.numeric.copy()
    for j in np.flatnonzero(cells.text.sum(axis=0) > 1):
        _, codes, counts = np.unique(cells.ids[:, j], return_inverse=True, return_counts=True)
        fits[:, j] |= cells.text[:, j] & (counts[codes] > 1)
    for strip in _stretches(fits.any(axis=0)):
        own, numeric = (flags[:, strip.start : strip.stop] for flags in (fits, cells.numeric))
        both = (own[1:] & own[:-1] & (numeric[1:] == numeric[:-1])).sum(axis=1)
        is_alike = (both > 0) & (5 * both >= 3 * (own[1:] | own[:-1]).sum(axis=1))
        if cells.grid.separator == SPACES:
            is_alike &= cells.lengths[1:] == cells.lengths[:-1]
        for pairs in _stretches(is_alike):
            rows = np.arange(pairs.start, pairs.stop + 1)
            used = cells.filled[rows, strip.start : strip.stop].any(axis=0)
            yield from ((rows, columns) for columns in _stretches(used, strip.start))


def _grown(cells: Cells, rows: Indices, columns: range, is_all_table: bool) -> Region | None:
    if is_all_table:
        used = np.flatnonzero(cells.filled.any(axis=0))
        columns = range(used[0], used[-1] + 1)
    # The second round starts from more rows and columns, and so knows more levels.
    for _ in range(2):
        profile = Profile(cells, rows, columns)
        rows = profile.band(rows, is_all_table)
        if len(rows) < 2:
            return None
        if not is_all_table:
            rows, columns = _without_neighbour(cells, rows, _widened(cells, rows, columns))
    rates = cells.rates(rows, columns)
    near = [
        i for i in (rows[0] - 1, rows[-1] + 1) if 0 <= i < len(cells.ids) and profile.is_near[i]
    ]
    keys = [j for j in profile.keys.tolist() if j in columns]
    merit, factors = likeness(rates, len(rows)), float(rates[rates > 0.4].sum())
    return Region(rows.tolist(), columns, keys, merit, factors, near)


def _widened(cells: Cells, rows: Indices, columns: range) -> range:
    """Add the columns that touch these, and those past a gap that start and end with them."""
    top, bottom = rows[0], rows[-1]
    header = cells.filled[top - 1] if top else np.zeros(cells.ids.shape[1], bool)
    has_header = 2 * header[columns.start : columns.stop].sum() > len(columns)
    header = header & has_header & (cells.grid.separator != SPACES)
    strips = _stretches(cells.filled[rows].any(axis=0) | header)
    own = [strip for strip in strips if strip.start < columns.stop and strip.stop > columns.start]
    start, stop = own[0].start, own[-1].stop
    goes_on = cells.filled[bottom + 1 : bottom + 2, start:stop].any()

    def is_aligned(strip: range) -> bool:
        part = slice(strip.start, strip.stop)
        is_full = cells.filled[rows, part].all(axis=0).any()
        is_named = header[part].all() if has_header else is_full
        if has_header and cells.text[top - 1, start:stop].any():
            is_named = is_named and cells.text[top - 1, part].any()
        is_longer = cells.filled[bottom + 1 : bottom + 2, part].any() and not goes_on
        is_results = strip.start > stop and not cells.text[rows, part].any()
        return bool(is_named and not is_longer and (is_full or is_results))

    for strip in (strip for strip in strips if strip.start > stop):
        if not is_aligned(strip):
            break
        stop = strip.stop
    for strip in (strip for strip in reversed(strips) if strip.stop < start):
        if not is_aligned(strip):
            break
        start = strip.start
    return range(start, stop)


def _without_neighbour(cells: Cells, rows: Indices, columns: range) -> tuple[Indices, range]:
    """Part a design from a longer list that stands against its right side."""
    filled = cells.filled[rows, columns.start : columns.stop]
    height = int(filled[:, 0].sum())
    width = int(np.argmax(filled[height:].any(axis=0)))
    if height < 4 or width < 3 or height > len(rows) - 2 or not filled[:height, :2].all():
        return rows, columns
    left = range(columns.start, columns.start + width)
    return (rows[:height], left) if cells.rates(rows[:height], left).sum() >= 2 else (rows, columns)
