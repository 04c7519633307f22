"""Cells of text, each row with the line that it came from, before anything is interpreted."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from gmaoa_gui.errors import FileError
from gmaoa_gui.files.limits import MOST_CELLS, MOST_COLUMNS
from gmaoa_gui.files.reading.ranges import CellRange

_BLANKS = " \t\r\n\f\v\u00a0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
# Above a sheet's limit, because a file may hold many matrices.
_MOST_LINES = 200_000


@dataclass
class Grid:
    """Rows that are not blank. `separator` is empty for a worksheet, which cannot be ragged."""

    separator: str
    name: str = ""
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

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
        # Sharing equal strings keeps a large sheet small.
        known: dict[str, str] = {}
        for line, row in rows:
            cells += len(row)
            if any(row[MOST_COLUMNS:]):
                raise FileError(f"Line {line} has more than the limit of {MOST_COLUMNS:,} columns.")
            if cells > MOST_CELLS or (len(self.rows) >= _MOST_LINES and any(row)):
                raise FileError(
                    f"It has more than the limit of {MOST_CELLS:,} cells or {_MOST_LINES:,} lines."
                )
            row = [
                known.get(cell) or known.setdefault(cell, cell.strip(_BLANKS))
                for cell in row[:MOST_COLUMNS]
            ]
            if any(row):
                self.rows.append(row)
                self.lines.append(line)
        return self
