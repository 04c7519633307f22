"""The experiment's factors, one to a row, with an empty row in which to type the next."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QPalette
from PySide6.QtWidgets import (
    QApplication,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from gmaoa_gui.errors import GmaoaError
from gmaoa_gui.experiment import editing
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.files.typed_factors import USUAL_LABELS, labels_in, labels_text, pasted_factors
from gmaoa_gui.ui.experiment.current import OpenExperiment
from gmaoa_gui.ui.widgets._metrics import letters
from gmaoa_gui.ui.widgets.controls import Table
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel, Index

NAME, UNIT, LEVELS, HARD = range(4)
_COLUMNS = (
    Column("Factor", "Something that you vary.", False),
    Column("Unit", "It may be empty.", False),
    Column("Levels", "Its settings, lowest first, between commas or semicolons.", False),
    Column("Hard to\nchange", "The runs are then grouped, so that it is reset less often.", False),
)
_Role, _Flag = Qt.ItemDataRole, Qt.ItemFlag
_EDIT, _TICK, _INK = int(_Role.EditRole), int(_Role.CheckStateRole), int(_Role.ForegroundRole)

Change = Callable[[Experiment], Experiment]


class _FactorModel(GridModel):
    """`rows` holds each factor and whether it is hard to change; None is the empty row."""

    typed = Signal(int, int, object)
    is_locked = False

    def text(self, row: int, column: int) -> str:
        if self.rows[row] is None:
            return "Type a name…" * (column == NAME)
        factor = self.rows[row][0]
        return (factor.name, factor.unit, labels_text(factor.labels), "")[column]

    def style(self, row: int, column: int, role: int) -> Any:
        if self.rows[row] is None:
            colour = QApplication.palette().color(QPalette.ColorRole.PlaceholderText)
            return colour if role == _INK else "" if role == _EDIT else None
        if role == _TICK and column == HARD:
            return Qt.CheckState.Checked if self.rows[row][1] else Qt.CheckState.Unchecked
        return self.text(row, column) if role == _EDIT else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = _Flag.ItemIsEnabled | _Flag.ItemIsSelectable
        is_blank = not index.isValid() or self.rows[index.row()] is None
        if self.is_locked or (is_blank and index.column() != NAME):
            return flags
        return flags | (
            _Flag.ItemIsUserCheckable if index.column() == HARD else _Flag.ItemIsEditable
        )

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        if role == _TICK:
            self.typed.emit(index.row(), HARD, Qt.CheckState(value) == Qt.CheckState.Checked)
        elif value != self.data(index, _EDIT):
            self.typed.emit(index.row(), index.column(), value.strip())
        return True


class _Delegate(QStyledItemDelegate):
    cells_pasted = Signal()

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        """Several copied cells go to the table, even while one cell is being typed."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            is_paste = event.matches(QKeySequence.StandardKey.Paste)
            if is_paste and re.search("[\t\n]", QApplication.clipboard().text().strip()):
                self.closeEditor.emit(editor, QStyledItemDelegate.EndEditHint.NoHint)
                self.cells_pasted.emit()
                return True
        return super().eventFilter(editor, event)

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        # The theme gives tick boxes a palette of their own, in which they show on a dark ground.
        if index.column() == HARD:
            option.palette = QApplication.palette("QCheckBox")  # type: ignore[call-overload]


class FactorTable(Table):
    def __init__(self, current: OpenExperiment) -> None:
        self._model, self._current = _FactorModel(_COLUMNS), current
        super().__init__(self._model, "Factors")
        delegate = _Delegate(self)
        delegate.cells_pasted.connect(self.paste)
        self.setItemDelegate(delegate)
        self.setWordWrap(True)
        self.setTabKeyNavigation(True)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setEditTriggers(self.editTriggers() | QTableView.EditTrigger.SelectedClicked)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(self.fontMetrics().height() + 7)
        self._refit = QTimer(self, singleShot=True)
        self._refit.timeout.connect(self._fit)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().geometriesChanged.connect(self._refit.start)
        self._model.typed.connect(self._take)
        self.clicked.connect(lambda index: None if self._model.rows[index.row()] else self.add())
        current.switched.connect(lambda: self._model.fill([]))
        current.changed.connect(self._show)

    def add(self, *, opens_editor: bool = True) -> None:
        """Put the cursor in the empty row."""
        index = self._model.index(len(self._model.rows) - 1, NAME)
        if index.isValid() and not self._model.is_locked:
            self.setFocus()
            self.setCurrentIndex(index)
            if opens_editor and self.state() != QTableView.State.EditingState:
                self.edit(index)

    def remove(self) -> None:
        rows = {index.row() for index in self.selectedIndexes()}
        self._apply(lambda experiment: editing.without_factors(experiment, rows))

    def paste(self) -> None:
        """A copied column fills the units or levels from the cursor down; else it is factors."""
        text, index = QApplication.clipboard().text(), self.currentIndex()
        places = range(index.row(), index.row() + len(text.splitlines()))
        is_column = index.column() in (UNIT, LEVELS) and "\t" not in text
        if is_column and places.stop < len(self._model.rows) and self.hasFocus():
            for row, cell in zip(places, text.splitlines(), strict=True):
                self._take(row, index.column(), cell.strip())
        else:
            self._apply(lambda experiment: editing.with_factors(experiment, pasted_factors(text)))

    def closeEditor(self, editor: QWidget, hint: QStyledItemDelegate.EndEditHint) -> None:
        """Enter goes on to the next factor."""
        super().closeEditor(editor, hint)
        row, column = self.currentIndex().row() + 1, self.currentIndex().column()
        if hint == hint.SubmitModelCache and row < len(self._model.rows):
            self.setCurrentIndex(self._model.index(row, column if self._model.rows[row] else NAME))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.matches(QKeySequence.StandardKey.Delete):
            self._clear_or_remove()
        else:
            super().keyPressEvent(event)

    def _clear_or_remove(self) -> None:
        """Only a factor whose name is selected goes; elsewhere the key clears a unit."""
        index = self.currentIndex()
        if any(selected.column() == NAME for selected in self.selectedIndexes()):
            self.remove()
        elif index.column() == UNIT and self._model.rows[index.row()]:
            self._take(index.row(), UNIT, "")

    def _take(self, row: int, column: int, value: Any) -> None:
        def change(experiment: Experiment) -> Experiment:
            if column == HARD:
                return editing.with_hardness(experiment, row, value)
            if row == len(experiment.factors):
                new = Factor(value, "", USUAL_LABELS)
                return editing.with_factor(experiment, row, new) if value else experiment
            field = ("name", "unit", "labels")[column]
            typed: Any = labels_in(value) if column == LEVELS else value
            return editing.with_factor(
                experiment, row, replace(experiment.factors[row], **{field: typed})
            )

        self._apply(change)

    def _apply(self, change: Change) -> None:
        if self._current.experiment:
            try:
                self._current.update(change(self._current.experiment))
            except GmaoaError as error:
                self._current.refused.emit(str(error))

    def _show(self) -> None:
        experiment = self._current.experiment
        if experiment is None:
            return
        self._model.is_locked = experiment.is_locked
        rows = [(factor, factor.name in experiment.hard_to_change) for factor in experiment.factors]
        shown = [*rows, *[None] * (not experiment.is_locked)]
        # Showing them again would wipe what is being typed.
        if shown != self._model.rows:
            self._model.update(shown)
            self._fit()

    def _fit(self) -> None:
        """Names and levels share the width, and wrap where that is not enough."""
        header = self.horizontalHeader()
        needs = [
            max(
                [header.sectionSizeHint(column)]
                + [
                    self.fontMetrics().horizontalAdvance(self._model.text(row, column)) + 10
                    for row in range(len(self._model.rows))
                ]
            )
            for column in range(len(_COLUMNS))
        ]
        unit = min(max(needs[UNIT], letters(8)), letters(14))
        room = self.viewport().width() - unit - needs[HARD]
        name = min(max(needs[NAME], int(0.4 * room)), max(int(0.6 * room), room - needs[LEVELS]))
        for column, width in enumerate((name, unit, room - name, needs[HARD])):
            self.setColumnWidth(column, width)
        self.resizeRowsToContents()
