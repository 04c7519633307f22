"""The experiment's factors, one to a row, with an empty row in which to type the next."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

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

from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.errors import GmaoaError, RequestError
from gmaoa_gui.experiment import editing
from gmaoa_gui.experiment.factors import Factor, default_factors, match_columns
from gmaoa_gui.experiment.labels import coded_labels, factor_names
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.files.typed_factors import USUAL_LABELS, drafted_factors, labels_text, with_levels
from gmaoa_gui.ui.experiment.current import OpenExperiment
from gmaoa_gui.ui.widgets._metrics import letters
from gmaoa_gui.ui.widgets.controls import Table
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel, Index
from gmaoa_gui.ui.widgets.theme import FAULTY

NAME, UNIT, LEVELS, HARD = range(4)
_NAMED = 4
_TICKED = HARD, _NAMED
_COLUMNS = (
    Column("Factor", "Something that you vary.", False),
    Column("Unit", "It may be empty.", False),
    Column(
        "Levels", "Its settings, lowest first: 10 20 30, or 5.5 to 7.5, or steel, brass.", False
    ),
    Column("Hard to\nchange", "The runs are then grouped, so that it is reset less often.", False),
    Column(
        "Only\nnames", "These numbers are no amounts, but names, as of machines 1, 2, 3.", False
    ),
)
_Role, _Flag = Qt.ItemDataRole, Qt.ItemFlag
_EDIT, _TICK, _INK = int(_Role.EditRole), int(_Role.CheckStateRole), int(_Role.ForegroundRole)

_GROUND = int(_Role.BackgroundRole)

Change = Callable[[Experiment], Experiment]


class _Refused(NamedTuple):
    """Text that the experiment cannot hold. It stays in its cell, to be mended."""

    row: int
    column: int
    text: str
    reason: str


class _FactorModel(GridModel):
    """`rows` holds each factor and whether it is hard to change; None is the empty row."""

    typed = Signal(int, int, object)
    is_locked = False
    refused: _Refused | None = None

    def text(self, row: int, column: int) -> str:
        if fault := self.fault(row, column):
            return f"{self.entered(row, column)}\n⚠ {fault}".strip()
        if self.rows[row] is None and column == NAME:
            return "Type a name…"
        return self.entered(row, column)

    def entered(self, row: int, column: int) -> str:
        if self.refused and self.refused[:2] == (row, column):
            return self.refused.text
        if self.rows[row] is None:
            return ""
        factor = self.rows[row][0]
        return (factor.name, factor.unit, labels_text(factor.labels), "", "")[column]

    def fault(self, row: int, column: int) -> str:
        if self.refused and self.refused[:2] == (row, column):
            return self.refused.reason
        return _fault(self.rows[row][0], column) if self.rows[row] and column < HARD else ""

    def style(self, row: int, column: int, role: int) -> Any:
        if role == _EDIT:
            return self.entered(row, column)
        if role in (_GROUND, _INK) and self.fault(row, column):
            return FAULTY if role == _GROUND else None
        if self.rows[row] is None:
            colour = QApplication.palette().color(QPalette.ColorRole.PlaceholderText)
            return colour if role == _INK else None
        factor, is_hard = self.rows[row]
        if role == _TICK and (column == HARD or (column == _NAMED and _has_numbers(factor))):
            is_ticked = is_hard if column == HARD else factor.is_categorical
            return Qt.CheckState.Checked if is_ticked else Qt.CheckState.Unchecked
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = _Flag.ItemIsEnabled | _Flag.ItemIsSelectable
        is_blank = not index.isValid() or self.rows[index.row()] is None
        if self.is_locked or (is_blank and index.column() != NAME):
            return flags
        return flags | (
            _Flag.ItemIsUserCheckable if index.column() in _TICKED else _Flag.ItemIsEditable
        )

    def setData(self, index: Index, value: Any, role: int = _EDIT) -> bool:
        if role == _TICK:
            is_ticked = Qt.CheckState(value) == Qt.CheckState.Checked
            self.typed.emit(index.row(), index.column(), is_ticked)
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
        if index.column() in _TICKED:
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

    @property
    def has_faults(self) -> bool:
        factors = (row[0] for row in self._model.rows if row)
        return any(_fault(factor, column) for factor in factors for column in (NAME, UNIT, LEVELS))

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

            def fill(experiment: Experiment) -> Experiment:
                for row, cell in zip(places, text.splitlines(), strict=True):
                    experiment = _with_cell(experiment, row, index.column(), cell.strip())
                return experiment

            self._apply(fill)
        else:
            self._apply(lambda experiment: _with_rows(experiment, drafted_factors(text)))

    def add_factors(self, factors: Sequence[Factor]) -> None:
        self._apply(lambda experiment: _with_rows(experiment, factors))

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
        if self._current.experiment is None:
            return
        self._mark(None)
        try:
            self._current.update(_with_cell(self._current.experiment, row, column, value))
        except GmaoaError as error:
            if column in _TICKED or self._model.is_locked:
                self._current.refused.emit(str(error))
            else:
                self._mark(_Refused(row, column, value, str(error)))

    def _mark(self, refused: _Refused | None) -> None:
        if refused != self._model.refused:
            self._model.refused = refused
            self._model.repaint()
            self._fit()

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
            self._model.refused = None
            self._model.update(shown)
            self._fit()

    def _fit(self) -> None:
        """Names and levels share the width, and wrap where that is not enough."""
        header = self.horizontalHeader()
        needs = [
            max(
                [header.sectionSizeHint(column)]
                + [
                    self.fontMetrics().horizontalAdvance(self._model.entered(row, column)) + 10
                    for row in range(len(self._model.rows))
                ]
            )
            for column in range(len(_COLUMNS))
        ]
        unit = min(max(needs[UNIT], letters(8)), letters(14))
        room = self.viewport().width() - unit - sum(needs[HARD:])
        name = min(max(needs[NAME], int(0.4 * room)), max(int(0.6 * room), room - needs[LEVELS]))
        for column, width in enumerate((name, unit, room - name, *needs[HARD:])):
            self.setColumnWidth(column, width)
        self.resizeRowsToContents()


@lru_cache(maxsize=1024)
def _fault(factor: Factor, column: int) -> str:
    """Judge one cell, as though the others of its row were sound."""
    is_named = column == NAME or (column == LEVELS and not _fault(factor, NAME))
    name = factor.name if is_named else "this factor"
    unit = factor.unit if column == UNIT or (factor.unit and not _fault(factor, UNIT)) else ""
    alone = Factor(name, unit, factor.labels if column == LEVELS else USUAL_LABELS)
    try:
        Experiment(factors=(alone,)).check_factors()
    except GmaoaError as error:
        return str(error)
    return ""


def _has_numbers(factor: Factor) -> bool:
    return bool(replace(factor, is_categorical=False).amounts)


def _with_cell(experiment: Experiment, row: int, column: int, value: Any) -> Experiment:
    if column == HARD:
        return editing.with_hardness(experiment, row, value)
    if row == len(experiment.factors):
        if "^" in value and (counted := _counted(experiment, value)):
            return experiment.edited(factors=(*experiment.factors, *counted))
        new = Factor(value, "", USUAL_LABELS)
        return editing.with_factor(experiment, row, new) if value else experiment
    factor = experiment.factors[row]
    if column == LEVELS:
        return editing.with_factor(experiment, row, with_levels(factor, value))
    field = {NAME: "name", UNIT: "unit", _NAMED: "is_categorical"}[column]
    return editing.with_factor(experiment, row, replace(factor, **{field: value}))


def _counted(experiment: Experiment, text: str) -> list[Factor]:
    """Read 2^7 3^1 as eight more factors, named by letters that are still free."""
    try:
        levels = parse_levels(text)
    except GmaoaError:
        return []
    taken = {factor.name for factor in experiment.factors}
    free = (name for name in factor_names(len(taken) + len(levels)) if name not in taken)
    return [Factor(next(free), "", coded_labels(size)) for size in levels]


def _with_rows(experiment: Experiment, factors: Sequence[Factor]) -> Experiment:
    """Add factors, or let them take the places of A, B, C… in a design from the catalog."""
    names = [factor.name for factor in factors]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise RequestError(f"Two factors are called {twice}. Rename one of them.")
    design, places = experiment.design, {f.name: j for j, f in enumerate(experiment.factors)}
    is_unnamed = experiment.factors == default_factors(experiment.levels)
    if design and is_unnamed and sorted(design.levels) == sorted(len(f.labels) for f in factors):
        design = design.project(match_columns(design, factors))
        return experiment.edited(factors=tuple(factors), design=design)
    for factor in factors:
        place = places.get(factor.name, len(experiment.factors))
        experiment = editing.with_factor(experiment, place, factor)
    return experiment
