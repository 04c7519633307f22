"""A read-only table model over plain Python values."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from gmaoa_gui.ui.widgets.controls import LEFT, RIGHT, tip

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
# Looking up a member of a Qt enum is slow, and `data` is called for every role of every cell.
DISPLAY = int(Qt.ItemDataRole.DisplayRole)
ALIGNMENT = int(Qt.ItemDataRole.TextAlignmentRole)
TOOLTIP = int(Qt.ItemDataRole.ToolTipRole)
HORIZONTAL = Qt.Orientation.Horizontal


@dataclass(frozen=True)
class Column:
    title: str
    hint: str = ""
    numeric: bool = True


class GridModel(QAbstractTableModel):
    """Shows `rows` of text under `columns`. Subclasses may compute cells in `text` instead."""

    def __init__(self, columns: Sequence[Column] = ()) -> None:
        super().__init__()
        self.columns = columns
        self.rows: Any = ()

    def fill(self, rows: Any, columns: Sequence[Column] | None = None) -> None:
        self.beginResetModel()
        self.rows = rows
        self.columns = self.columns if columns is None else columns
        self.endResetModel()

    def update(self, rows: Sequence[Any]) -> None:
        """Replace the rows, keeping the selection and the scroll position unless some are gone."""
        if len(rows) < len(self.rows):
            self.fill(rows)
        elif len(rows) > len(self.rows):
            self.beginInsertRows(ROOT, len(self.rows), len(rows) - 1)
            self.rows = rows
            self.endInsertRows()
        self.rows = rows
        self.repaint()

    def repaint(self) -> None:
        if len(self.rows):
            last = self.index(len(self.rows) - 1, len(self.columns) - 1)
            self.dataChanged.emit(self.index(0, 0), last)

    def text(self, row: int, column: int) -> str:
        return self.rows[row][column]

    def hint(self, row: int, column: int) -> str:
        return self.text(row, column)

    def style(self, row: int, column: int, role: int) -> Any:
        """Answer the roles other than text and tooltip."""
        if role == ALIGNMENT:
            return RIGHT if self.columns[column].numeric else LEFT
        return None

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        if role == DISPLAY:
            return self.text(index.row(), index.column())
        if role == TOOLTIP:
            hint = self.hint(index.row(), index.column())
            return tip(hint) if hint else None
        return self.style(index.row(), index.column(), role)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if orientation != HORIZONTAL:
            return str(section + 1) if role == DISPLAY else None
        if section >= len(self.columns):
            return None
        column = self.columns[section]
        if role == DISPLAY:
            return column.title
        if role == TOOLTIP:
            return tip(column.hint or column.title)
        return GridModel.style(self, 0, section, role)
