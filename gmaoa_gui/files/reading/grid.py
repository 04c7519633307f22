"""Cells of text, each row with the line that it came from, before anything is interpreted."""

from collections.abc import Iterable, Set
from dataclasses import dataclass, field
from itertools import zip_longest

from gmaoa_gui.errors import FileError
from gmaoa_gui.files.limits import MOST_CELLS, MOST_COLUMNS
from gmaoa_gui.files.reading.ranges import CellRange

_BLANKS = " \t\r\n\f\v\u00a0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
# Above a sheet's limit, because a file may hold many matrices.
MOST_LINES = 200_000


@dataclass
class Grid:
    """Rows that are not blank. `separator` is empty for a worksheet, which cannot be ragged.

    `fault` says why a worksheet could not be read. The user does not see its `hidden` lines, and
    its `copies`, by line and column, are the further cells that a merged one covers.
    """

    separator: str
    name: str = ""
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    fault: str = ""
    hidden: Set[int] = frozenset()
    copies: Set[tuple[int, int]] = frozenset()

    def transposed(self) -> "Grid":
        """Exchange lines and columns, so that each cell's line is its former place."""
        by_line = dict(zip(self.lines, self.rows, strict=True))
        rows = (by_line.get(line, []) for line in range(1, self.lines[-1] + 1))
        columns = map(list, zip_longest(*rows, fillvalue=""))
        return Grid("", self.name).fill(enumerate(columns, 1))

    def within(self, area: CellRange) -> "Grid":
        """Return the cells of a range, in their places."""
        margin = [""] * min(area.left - 1, MOST_COLUMNS)
        return Grid(self.separator, self.name).fill(
            (line, margin + row[area.left - 1 : area.right])
            for line, row in zip(self.lines, self.rows, strict=True)
            if area.top <= line <= area.bottom
        )

    def fill(self, rows: Iterable[tuple[int, list[str]]]) -> "Grid":
        cells = 0
        known = _Trimmed()
        for line, row in rows:
            cells += len(row)
            if any(row[MOST_COLUMNS:]):
                raise FileError(f"Line {line} has more than the limit of {MOST_COLUMNS:,} columns.")
            if cells > MOST_CELLS or (len(self.rows) >= MOST_LINES and any(row)):
                raise too_large()
            row = list(map(known.__getitem__, row[:MOST_COLUMNS]))
            if any(row):
                self.rows.append(row)
                self.lines.append(line)
        return self


def too_large() -> FileError:
    return FileError(f"It has more than the limit of {MOST_CELLS:,} cells or {MOST_LINES:,} lines.")


class _Trimmed(dict[str, str]):
    """Sharing equal strings keeps a large sheet small."""

    def __missing__(self, cell: str) -> str:
        self[cell] = trimmed = cell.strip(_BLANKS)
        return trimmed
