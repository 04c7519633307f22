"""Chances in a table, drawn as bars beside the line that they should reach."""

from typing import Any

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPalette
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from gmaoa_gui.answers._options import chance
from gmaoa_gui.ui.widgets._metrics import letters
from gmaoa_gui.ui.widgets.grid_model import GridModel, Index

_BAR = int(Qt.ItemDataRole.UserRole)
_ENOUGH, _SHORT = QColor("#62c6a8"), QColor("#f2c261")
_TEXT_LETTERS, _BAR_LETTERS = 8, 13


class Bar(str):
    """A cell's text, with its chance and the one that is wanted."""

    value = wanted = 0.0


def power_bar(power: float | None, wanted: float) -> Bar:
    bar = Bar("no test" if power is None else chance(power, wanted))
    bar.value, bar.wanted = power or 0.0, wanted
    return bar


class BarModel(GridModel):
    def text(self, row: int, column: int) -> str:
        return str(self.rows[row][column])

    def style(self, row: int, column: int, role: int) -> Any:
        if role == _BAR and isinstance(cell := self.rows[row][column], Bar):
            return [cell.value, cell.wanted]
        return super().style(row, column, role)


class BarDelegate(QStyledItemDelegate):
    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        size = super().sizeHint(option, index)
        if index.data(_BAR):
            size.setWidth(letters(_TEXT_LETTERS + _BAR_LETTERS))
        return size

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        if not (bar := index.data(_BAR)):
            return
        value, wanted = bar
        room = QRectF(option.rect).adjusted(letters(_TEXT_LETTERS), 5, -8, -5)
        left, top, width, height = room.left(), room.top(), room.width(), room.height()
        is_selected = option.state & QStyle.StateFlag.State_Selected
        ink = QPalette.ColorRole.HighlightedText if is_selected else QPalette.ColorRole.Text
        painter.fillRect(room, QColor(128, 128, 128, 40))
        painter.fillRect(
            QRectF(left, top, width * value, height), _ENOUGH if value >= wanted else _SHORT
        )
        painter.fillRect(
            QRectF(left + width * wanted, top - 3, 1, height + 6), option.palette.color(ink)
        )
