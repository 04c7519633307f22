"""The table in which results are typed or pasted, beside each run's settings."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QWidget

from gmaoa_gui.experiment.analysis._diagnosis import Outlier
from gmaoa_gui.experiment.analysis.results import is_number
from gmaoa_gui.experiment.model import Experiment, Response
from gmaoa_gui.ui.results._choosing import is_only_a_name
from gmaoa_gui.ui.widgets._metrics import letters
from gmaoa_gui.ui.widgets.controls import Table
from gmaoa_gui.ui.widgets.grid_model import DISPLAY, Column, GridModel, Index
from gmaoa_gui.ui.widgets.theme import FAULTY
from gmaoa_gui.ui.widgets.wording import folded

_EDIT = int(Qt.ItemDataRole.EditRole)
# In letters.
_NARROWEST, _WIDEST = 7, 27


class ResultsModel(GridModel):
    """The responses come first, so that they stay in sight however many factors there are."""

    edited = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.responses: tuple[Response, ...] = ()
        self._omitted: tuple[int, ...] = ()
        self._suspects: set[tuple[int, str]] = set()

    def mark(self, response: Response, outliers: Sequence[Outlier]) -> None:
        """Show what is suspect in the response on show, and which runs it leaves out."""
        own = response.choices.repeats or (response.name,)
        self._suspects = {(o.row - 1, n) for o in outliers for n in own if o.column in ("", n)}
        self._omitted = response.choices.omitted
        self.repaint()

    def is_suspect(self, row: int, column: int) -> bool:
        return (row, self.columns[column].hint) in self._suspects

    def show(self, experiment: Experiment) -> bool:
        """Return whether the columns have changed."""
        header, rows = experiment.table()
        self.responses = experiment.responses
        settings = [factor.heading for factor in experiment.factors]
        groups = [name for name in ("Block", "Blocks", "WholePlot") if name in header]
        names = dict.fromkeys([*(response.name for response in self.responses), *settings, *groups])
        places = [header.index(name) for name in names]
        cells = [[row[j] for j in places] for row in rows]
        columns = [Column(folded(name, 10, 4), name) for name in names]
        is_new = columns != self.columns
        if is_new:
            self.fill(cells, columns)
        elif cells != self.rows:
            self.update(cells)
        return is_new

    def write(self, cells: dict[tuple[int, int], str]) -> None:
        """`cells` are by row and column."""
        responses = tuple(
            replace(
                r, values=tuple(cells.get((i, j), old).strip() for i, old in enumerate(r.values))
            )
            for j, r in enumerate(self.responses)
        )
        if responses != self.responses:
            self.edited.emit(responses)

    def is_faulty(self, row: int, column: int) -> bool:
        text = self.text(row, column)
        return column < len(self.responses) and bool(text) and not is_number(text)

    def hint(self, row: int, column: int) -> str:
        text = self.text(row, column)
        if self.is_faulty(row, column):
            return f"{text} is not a number, and counts as missing."
        if self.is_suspect(row, column):
            return f"{text} is far from what the other results predict. Check it."
        return f"{text}. This run is left out." if row + 1 in self._omitted else text

    def style(self, row: int, column: int, role: int) -> Any:
        is_setting = column >= len(self.responses)
        if role == Qt.ItemDataRole.BackgroundRole:
            if is_setting:
                return QApplication.palette().window()
            return FAULTY if self.is_faulty(row, column) or self.is_suspect(row, column) else None
        if role == Qt.ItemDataRole.FontRole and row + 1 in self._omitted:
            font = QApplication.font()
            font.setStrikeOut(True)
            return font
        if role == Qt.ItemDataRole.ForegroundRole and is_setting:
            return QApplication.palette().placeholderText()
        return super().style(row, column, role)

    def data(self, index: Index, role: int = DISPLAY) -> Any:
        return super().data(index, DISPLAY if role == _EDIT else role)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if role == Qt.ItemDataRole.TextAlignmentRole and orientation == Qt.Orientation.Horizontal:
            return Qt.AlignmentFlag.AlignCenter
        return super().headerData(section, orientation, role)

    def flags(self, index: Index) -> Qt.ItemFlag:
        own = super().flags(index)
        return own | Qt.ItemFlag.ItemIsEditable if index.column() < len(self.responses) else own

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        self.write({(index.row(), index.column()): str(value)})
        return True


class ResultsGrid(Table):
    paste_wanted = Signal()

    def __init__(self) -> None:
        self.results = ResultsModel()
        super().__init__(self.results, "Results")

    def show_experiment(self, experiment: Experiment) -> None:
        if self.results.show(experiment):
            measure = self.fontMetrics().horizontalAdvance
            for j, column in enumerate(self.results.columns):
                sample = "0000.000" * (j < len(experiment.responses))
                texts = (
                    *column.title.splitlines(),
                    sample,
                    *(row[j] for row in self.results.rows[:50]),
                )
                width = max(letters(_NARROWEST), *(measure(text) + 20 for text in texts))
                self.setColumnWidth(j, min(width, letters(_WIDEST)))
        unseen = [j for j, response in enumerate(experiment.responses) if is_only_a_name(response)]
        for j in range(len(self.results.columns)):
            self.setColumnHidden(j, j in unseen)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_editing = self.state() == Table.State.EditingState
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste_wanted.emit()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace) and not is_editing:
            self.results.write({(i.row(), i.column()): "" for i in self.selectedIndexes()})
        else:
            super().keyPressEvent(event)

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        """Enter moves down, as in a spreadsheet."""
        super().closeEditor(editor, hint)
        below = self.currentIndex().siblingAtRow(self.currentIndex().row() + 1)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache and below.isValid():
            self.setCurrentIndex(below)
