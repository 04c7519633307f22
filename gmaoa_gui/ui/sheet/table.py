"""A run sheet on screen. Every other block or whole plot is shaded."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor

from gmaoa_gui.experiment.model import Cells, Sheet
from gmaoa_gui.ui.widgets import wording
from gmaoa_gui.ui.widgets.controls import Table
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel

_BACKGROUND = int(Qt.ItemDataRole.BackgroundRole)
_SHADE = QColor(60, 140, 220, 36)


class _SheetModel(GridModel):
    groups: Sequence[int] = ()

    def style(self, row: int, column: int, role: int) -> Any:
        if role == _BACKGROUND and self.groups and self.groups[row] % 2:
            return _SHADE
        return super().style(row, column, role)


class SheetTable(Table):
    copied = Signal()

    def __init__(self, name: str) -> None:
        self.cells = _SheetModel()
        super().__init__(self.cells, name)
        self._header: Cells = ()
        self.verticalHeader().hide()

    def display(self, header: Cells, rows: tuple[Cells, ...]) -> None:
        if (header, rows) == (self._header, self.cells.rows):
            return
        self._header, groups = header, Sheet(header, rows).groups
        self.cells.groups = list(accumulate([0, *(a != b for a, b in pairwise(groups))])) * bool(
            groups
        )
        self.cells.fill(rows, [Column(wording.folded(name, 10, 4), name) for name in header])
        self.fit_contents(8)

    def copy(self) -> None:
        super().copy()
        self.copied.emit()
