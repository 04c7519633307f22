"""A short list of designs that need not be stored: the answer to a need, or a file's contents."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QVBoxLayout, QWidget

from gmaoa_gui.ui.browse.model import COLUMNS, cells
from gmaoa_gui.ui.views.base import Subject
from gmaoa_gui.ui.widgets.controls import Table, heading
from gmaoa_gui.ui.widgets.empty_state import EmptyState
from gmaoa_gui.ui.widgets.grid_model import GridModel


class _AnswerModel(GridModel):
    def text(self, row: int, column: int) -> str:
        entry = self.rows[row].entry
        # Only the name can be empty.
        return cells(entry)[column] or entry.derivation


class AnswerTable(QWidget):
    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.model = _AnswerModel(list(COLUMNS.values()))
        self.table = Table(self.model, "Designs")
        self.table.list_rows()
        self.table.selectionModel().currentRowChanged.connect(
            lambda: self.chosen.emit(self.current)
        )
        self.title, self._empty, self._pages = heading(), EmptyState(), QStackedWidget()
        self._pages.addWidget(self.table)
        self._pages.addWidget(self._empty)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 8, 8, 2)
        layout.addWidget(self.title)
        layout.addWidget(self._pages)

    @property
    def current(self) -> Subject | None:
        row = self.table.currentIndex().row()
        return self.model.rows[row] if row >= 0 else None

    def selected(self) -> list[Subject]:
        rows = sorted(index.row() for index in self.table.selectionModel().selectedRows())
        return [self.model.rows[row] for row in rows]

    def fill(
        self, title: str, subjects: Sequence[Subject], row: int = 0, if_none: str = ""
    ) -> None:
        self.title.setText(title)
        self.model.fill(subjects)
        self.table.fit_contents(10)
        self._empty.say("No design", if_none)
        self._pages.setCurrentIndex(not subjects)
        if subjects:
            self.table.selectRow(row)
        else:
            self.chosen.emit(None)
