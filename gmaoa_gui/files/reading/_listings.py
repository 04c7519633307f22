"""Text that lists several bare arrays, one below another."""

from itertools import groupby

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.experiment._cells import is_text, level_order, plain, value_of
from gmaoa_gui.files.limits import MOST_FACTORS, MOST_RUNS
from gmaoa_gui.files.reading.grid import Grid
from gmaoa_gui.files.reading.headings import GROUP, ROLE_NAMES, Role


def listed_arrays(grid: Grid) -> list[Design]:
    """Return two or more arrays, or nothing unless the numbers are all in balanced arrays.

    Parts of one width may be the blocks of one design, so it takes a title to part them.
    """
    arrays, title, titles = list[Design](), list[str](), set[tuple[str, ...]]()

    def part(i: int) -> tuple[bool, int, int]:
        row = grid.rows[i]
        return any(is_text(value_of(cell)) for cell in row[:3]), len(row), grid.lines[i] - i

    parts = [(key, list(rows)) for key, rows in groupby(range(len(grid.rows)), part)]
    if sum(not is_title for (is_title, _, _), _ in parts) < 2:
        return []
    for (is_title, width, _), rows in parts:
        if is_title:
            title = grid.rows[rows[-1]]
            continue
        first = plain("".join(title[:1])).rstrip("0123456789")
        is_group = ROLE_NAMES[Role.BLOCK].fullmatch(first) or GROUP.fullmatch(first)
        is_header = len(title) == width and all(is_text(value_of(word)) for word in title)
        is_new = bool(title) and tuple(title) not in titles and not is_group
        if is_header or (arrays and arrays[-1].factors == width and not is_new):
            return []
        if (array := _balanced([grid.rows[i] for i in rows])) is None:
            return []
        arrays.append(array)
        titles.add(tuple(title))
        title = []
    return arrays


def _balanced(rows: list[list[str]]) -> Design | None:
    if not (4 <= len(rows) <= MOST_RUNS and 2 <= len(rows[0]) <= MOST_FACTORS):
        return None
    columns = []
    for cells in zip(*rows, strict=True):
        values = list(map(value_of, cells))
        levels = {v: n for n, v in enumerate(sorted(set(values), key=level_order))}
        columns.append([levels[value] for value in values])
        if "" in levels or not 1 < len(levels) <= min(64, len(rows) / 2):
            return None
        if np.ptp(np.bincount(columns[-1])):
            return None
    return Design(np.array(columns).T)
