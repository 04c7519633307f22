"""Finding the table in a sheet: its header and its runs, between any titles and footers."""

import re
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment.labels import unguard_formula
from gmaoa_gui.files.limits import MOST_ROWS
from gmaoa_gui.files.reading.cells import Value, is_text, value_of
from gmaoa_gui.files.reading.delimited import SPACES
from gmaoa_gui.files.reading.grid import Grid

_SUMMARY = re.compile(r"(grand )?(mean|average|avg|sum|total|effect|contrast|median|std ?dev)s?:?")
_WORKSHEET_COLUMN = re.compile(r"C[0-9]+(-[TD])?")


@dataclass(frozen=True)
class Column:
    """`place` counts from 1 in the file, and is also the name of a column without a heading."""

    place: int
    heading: str
    cells: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.heading or str(self.place)

    @cached_property
    def values(self) -> tuple[Value, ...]:
        return tuple(map(value_of, self.cells))


@dataclass(frozen=True)
class Table:
    columns: tuple[Column, ...]
    lines: tuple[int, ...]
    notes: tuple[str, ...]
    sheet: str = ""
    separator: str = ""
    header_line: int | None = None
    is_transposed: bool = False

    def position(self, column: Column, row: int) -> tuple[int, int]:
        """Return a cell's line and column in the file, from 1."""
        place = self.lines[row], column.place
        return (place[1], place[0]) if self.is_transposed else place

    def where(self, column: Column, row: int) -> str:
        """Name a cell at the start of a sentence: Line 6, column 2 (Heat)."""
        line, place = self.position(column, row)
        return f"Line {line}, column {place}" + f" ({column.heading})" * bool(column.heading)

    @property
    def has_header(self) -> bool:
        return any(column.heading for column in self.columns)


def find_table(grid: Grid) -> Table:
    if len(grid.rows) > MOST_ROWS:
        raise FileError(f"It has more than the limit of {MOST_ROWS:,} lines for one design.")
    profile = _Profile(grid.rows)
    is_run = [profile.is_run(row) for row in grid.rows]
    if sum(is_run) < 2:
        raise FileError("It holds no table of runs: a design needs at least two lines of levels.")
    start, end = is_run.index(True), len(is_run) - is_run[::-1].index(True)
    if profile.is_numbering(grid.rows[start], grid.rows[start + 1 : end]):
        start += 1
    header = _choose_header(grid.rows[:start], profile)
    names = [] if header is None else grid.rows[header]
    # Comments and repeats of the header may stand among the runs. Anything else there is a run.
    body = [
        i
        for i in range(start, end)
        if is_run[i] or not (grid.rows[i] == names or grid.rows[i][0].startswith("#"))
    ]
    rows, lines = [grid.rows[i] for i in body], tuple(grid.lines[i] for i in body)
    width = Counter(map(len, rows)).most_common(1)[0][0]
    if names and len(names) == width - 1 and grid.separator and _lacks_corner(rows):
        names = ["", *names]
    elif names and grid.separator == SPACES and len(names) != width:
        header, names = None, []
    if grid.separator:
        _check_lengths(rows, lines, width, len(names))
    kept = {header, *body}
    aside = [line for i, line in enumerate(grid.lines) if i not in kept]
    notes = [f"{_lines(aside)} set aside as a title, a comment or a footer."] * bool(aside)
    if header is not None and not any(map(is_text, map(value_of, names))):
        notes.append(
            f"Line {grid.lines[header]} numbers the columns, and was taken for the header."
        )
    columns = []
    for j in range(max(len(names), *map(len, rows))):
        heading = " ".join(unguard_formula(names[j]).split()) if j < len(names) else ""
        cells = tuple(row[j] if j < len(row) else "" for row in rows)
        if heading or any(cells):
            columns.append(Column(j + 1, heading, cells))
    header_line = None if header is None else grid.lines[header]
    return Table(tuple(columns), lines, tuple(notes), grid.name, grid.separator, header_line)


class _Profile:
    """What most of each column looks like, by which a run is told from other lines."""

    def __init__(self, rows: list[list[str]]) -> None:
        tallies = [Counter[Value]() for _ in range(max(map(len, rows), default=0))]
        for row in rows:
            for tally, cell in zip(tallies, row, strict=False):
                if cell:
                    tally[value_of(cell)] += 1
        tallest = max((tally.total() for tally in tallies), default=0)
        self._tallies = {j: tally for j, tally in enumerate(tallies) if 2 * tally.total() > tallest}
        self._numeric = {
            j
            for j, tally in self._tallies.items()
            if 2 * sum(n for value, n in tally.items() if not is_text(value)) >= tally.total()
        }
        self.repeating = [
            j
            for j, tally in self._tallies.items()
            if 2 * sum(n for n in tally.values() if n > 1) >= tally.total()
        ]

    def is_run(self, row: list[str]) -> bool:
        """A line with a typing error or a missing cell is still a run, to be refused later."""
        values = {j: value_of(row[j]) for j in self._tallies if j < len(row) and row[j]}
        words = [j for j, value in values.items() if is_text(value)]
        strange = [j for j in words if j in self._numeric or self._tallies[j][values[j]] == 1]
        if not self.repeating:
            return bool(values) and not self._numeric.intersection(words)
        first = min(self._tallies)
        if first in strange and _SUMMARY.fullmatch(str(values[first])):
            return False
        present = [j for j in self.repeating if j in values]
        usual = [j for j in present if j not in strange and self._tallies[j][values[j]] > 1]
        odd = [j for j in strange if j in self._numeric or j in self.repeating]
        if first in odd and first not in self.repeating and len(usual) < len(self.repeating):
            return False
        return bool(present) and not (odd and 2 * len(usual) <= len(self.repeating))

    def is_numbering(self, row: list[str], later: list[list[str]]) -> bool:
        """Is this line 1, 2, 3 … a header? It is if the runs below it are complete without it."""
        cells = [value_of(row[j]) for j in self.repeating if j < len(row)]
        first = cells[0] if len(cells) == len(self.repeating) > 1 else ""
        if not isinstance(first, Decimal) or cells != [first + j for j in range(len(cells))]:
            return False
        below = [Counter(value_of(r[j]) for r in later if j < len(r)) for j in self.repeating]
        is_new = sum(cell not in tally for cell, tally in zip(cells, below, strict=True))
        return 2 * is_new > len(cells) or all(len(set(tally.values())) == 1 for tally in below)


def _choose_header(rows: list[list[str]], profile: _Profile) -> int | None:
    """Take the first line that names the most columns. One below it may give their units."""

    def merit(i: int) -> tuple[int, bool, int]:
        named = sum(j < len(rows[i]) and bool(rows[i][j]) for j in profile.repeating or [0])
        is_generic = all(map(_WORKSHEET_COLUMN.fullmatch, rows[i]))
        return named, not is_generic, -i if len(profile.repeating) > 2 else i

    best = max(range(len(rows)), key=merit, default=None)
    return best if best is not None and 2 * merit(best)[0] > len(profile.repeating) else None


def _lacks_corner(rows: list[list[str]]) -> bool:
    """R's write.table gives no heading to its first column, of row names."""
    return len({row[0] for row in rows}) == len(rows) and all(row[-1] for row in rows)


def _check_lengths(rows: list[list[str]], lines: tuple[int, ...], width: int, named: int) -> None:
    """Some programs leave out empty cells at the end of a line. Any other difference is a fault."""
    filled = [max(j for j, cell in enumerate(row) if cell) + 1 for row in rows]
    needed = sorted(filled)[len(filled) // 2]
    for row, line, length in zip(rows, lines, filled, strict=True):
        if len(row) < needed or length > max(width, named):
            raise FileError(
                f"Line {line}, column {min(len(row), max(width, named)) + 1}: this line has "
                f"{len(row)} cells, but the others have {width}."
            )


def _lines(numbers: list[int]) -> str:
    listed = ", ".join(map(str, numbers[:8])) + f" and {len(numbers) - 8} more" * (len(numbers) > 8)
    return f"Line {listed} was" if len(numbers) == 1 else f"Lines {listed} were"
