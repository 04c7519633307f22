"""A file's cells as they stand, with the table and the role of each of its columns marked."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

from gmaoa_gui.files.reading.grid import Grid
from gmaoa_gui.files.reading.ranges import letters
from gmaoa_gui.files.reading.roles import Role, RunKind
from gmaoa_gui.files.reading.table import Table
from gmaoa_gui.ui.widgets.grid_model import DISPLAY, HORIZONTAL, Column, GridModel
from gmaoa_gui.ui.widgets.theme import LINE_COLOURS

_BACKGROUND, _FOREGROUND, _FONT = (
    int(role)
    for role in (
        Qt.ItemDataRole.BackgroundRole,
        Qt.ItemDataRole.ForegroundRole,
        Qt.ItemDataRole.FontRole,
    )
)
_BLUE, _ORANGE, _GREEN, _PINK = LINE_COLOURS[:4]
_GREY = "#8a8f98"
# Each role's word in a narrow header, and its tint.
_MARKS = {
    Role.FACTOR: ("factor", _BLUE),
    Role.ORDER: ("order", _GREY),
    Role.BLOCK: ("block", _PINK),
    Role.WHOLE_PLOT: ("whole plot", _PINK),
    Role.MARKER: ("marker", _GREY),
    Role.PATTERN: ("pattern", _GREY),
    Role.DUPLICATE: ("duplicate", _GREY),
    Role.PRODUCT: ("product", _GREY),
    Role.DUMMY: ("dummy", _GREY),
    Role.RESPONSE: ("response", _GREEN),
    Role.CONSTANT: ("constant", _GREY),
    Role.UNSURE: ("ambiguous", _ORANGE),
    Role.IGNORED: ("not chosen", _GREY),
}


def tint(role: Role, opacity: int = 60) -> QColor:
    colour = QColor(_MARKS[role][1])
    colour.setAlpha(opacity)
    return colour


class MarkedGrid(GridModel):
    """Empty lines are left out, and the others keep their numbers."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: Sequence[int] = ()
        self._table: Table | None = None
        self._roles: dict[int, Role] = {}
        self._kinds: dict[int, RunKind] = {}

    def show(
        self, grid: Grid, table: Table | None, roles: Sequence[Role], kinds: Sequence[RunKind]
    ) -> None:
        self.lines, self._table = grid.lines, table
        self._roles = (
            {c.place: r for c, r in zip(table.columns, roles, strict=True)} if table else {}
        )
        self._kinds = dict(zip(table.lines, kinds, strict=True)) if table else {}
        places = range(1, max(map(len, grid.rows), default=0) + 1)
        columns = [
            Column(f"{letters(j)}\n{self._word(j, True)}", letters(j), False) for j in places
        ]
        if grid.rows is self.rows:
            # The same cells keep their scroll position.
            self.columns = columns
            self.headerDataChanged.emit(HORIZONTAL, 0, len(columns) - 1)
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, len(grid.rows) - 1)
            self.repaint()
        else:
            self.fill(grid.rows, columns)

    def place(self, row: int, column: int) -> tuple[int, int]:
        """Return a cell's line and place as the table counts them."""
        line, place = self.lines[row], column + 1
        return (place, line) if self._table and self._table.is_transposed else (line, place)

    def text(self, row: int, column: int) -> str:
        return self.rows[row][column] if column < len(self.rows[row]) else ""

    def style(self, row: int, column: int, role: int) -> Any:
        line, place = self.place(row, column)
        is_heading = self._table is not None and line == self._table.header_line
        own = self._roles.get(place) if is_heading or line in self._kinds else None
        is_run = self._kinds.get(line) is RunKind.DESIGN
        if role == _BACKGROUND and own:
            return tint(own, 110 if is_heading else 55 if is_run else 18)
        if role == _FOREGROUND and not (own and (is_heading or is_run)):
            return QApplication.palette().color(QPalette.ColorRole.PlaceholderText)
        if role == _FONT and own and is_heading:
            font = QFont()
            font.setBold(True)
            return font
        return super().style(row, column, role)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if orientation != HORIZONTAL and role == DISPLAY and section < len(self.lines):
            return f"{self.lines[section]} {self._word(self.lines[section], False)}".rstrip()
        return super().headerData(section, orientation, role)

    def _word(self, number: int, is_column: bool) -> str:
        """Name the role of a column of the file, or the kind of run in a line, or the reverse."""
        if self._table and is_column != self._table.is_transposed:
            return _MARKS[self._roles[number]][0] if number in self._roles else ""
        kind = self._kinds.get(number, RunKind.DESIGN)
        return "" if kind is RunKind.DESIGN else kind
