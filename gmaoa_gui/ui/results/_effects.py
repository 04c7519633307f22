"""The effects as bars, each with a box that ticks it into the model or out of it."""

from typing import Any

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter
from PySide6.QtWidgets import QApplication, QHeaderView, QStyledItemDelegate, QStyleOptionViewItem

from gmaoa_gui.experiment.analysis.effects import Effect, Verdict
from gmaoa_gui.experiment.analysis.figures import COLOURS
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.wording.phrases import Phrases, importance, p_alone
from gmaoa_gui.experiment.terms import joined, listed
from gmaoa_gui.ui.widgets._metrics import letters, lines
from gmaoa_gui.ui.widgets.controls import Table
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel, Index
from gmaoa_gui.ui.widgets.theme import LINE_COLOURS
from gmaoa_gui.ui.widgets.wording import counted

_TICK, _BAR = int(Qt.ItemDataRole.CheckStateRole), int(Qt.ItemDataRole.UserRole)
_NOTABLE = Verdict.ACTIVE, Verdict.SIGNIFICANT, Verdict.POSSIBLE
_LONGEST_LINE = 18
_COLUMNS = (
    Column("Effect", "The ticked effects make the model that predicts.", False),
    Column(
        "Size", "High minus low. With named levels, their range. For a square, ends minus middle."
    ),
    Column("p", "The chance that noise alone gives an effect so large."),
    Column(
        "Verdict",
        "Significant has p below 0.05. Active also allows for the number of effects.",
    ),
)


class EffectsModel(GridModel):
    """`rows` are effects, and `ticked` carries all the terms that are then in the model."""

    ticked = Signal(object)

    def __init__(self) -> None:
        super().__init__(_COLUMNS)
        self.terms: tuple[tuple[str, ...], ...] = ()
        self._outcome: Outcome | None = None
        self._largest = 0.0

    def show(self, outcome: Outcome, keeps_order: bool) -> None:
        """A row must not move from under the pointer that has just ticked it."""
        places = {e.term: i for i, e in enumerate(self.rows)} if keeps_order else {}
        ranks, terms, is_planned = list(Verdict), outcome.terms, outcome.analysis.layout.is_planned

        def rank(e: Effect) -> tuple[object, ...]:
            is_quiet = e.verdict not in _NOTABLE and not is_planned(e.factors)
            first = places.get(e.term, len(places)), e.term not in terms, is_quiet
            return *first, ranks.index(e.verdict), importance(e)

        effects = sorted(outcome.analysis.effects, key=rank)
        self._outcome, self.terms, self._phrases = outcome, outcome.terms, Phrases(outcome.analysis)
        self._largest = max((abs(effect.estimate or 0) for effect in effects), default=0)
        self.update(effects)

    def text(self, row: int, column: int) -> str:
        effect: Effect = self.rows[row]
        if column == 0:
            return self._name(effect)
        if column == 1:
            return "" if effect.estimate is None else self._phrases.number(effect.estimate)
        if column == 2:
            return "" if effect.p is None else p_alone(effect.p)
        return "no test" if effect.verdict is Verdict.UNTESTED else str(effect.verdict)

    def hint(self, row: int, column: int) -> str:
        effect: Effect = self.rows[row]
        facts = [f"{joined(effect.term)}: {effect.verdict}."]
        if effect.interval:
            facts.append(f"95% interval {' to '.join(map(self._phrases.number, effect.interval))}.")
        if effect.is_whole_plot:
            facts.append("It is judged between whole plots.")
        if effect.aliases:
            facts.append(f"These runs cannot tell it from {listed(self._aliases(effect))}.")
        return " ".join(facts)

    def style(self, row: int, column: int, role: int) -> Any:
        effect: Effect = self.rows[row]
        if role == _TICK and column == 0:
            return Qt.CheckState.Checked if effect.term in self.terms else Qt.CheckState.Unchecked
        if role == _BAR and column == 1 and effect.estimate:
            place = COLOURS.get(effect.verdict)
            colour = "#8b939e" if place is None else LINE_COLOURS[place]
            return [abs(effect.estimate) / self._largest, colour]
        return super().style(row, column, role)

    def flags(self, index: Index) -> Qt.ItemFlag:
        own = super().flags(index)
        return own if index.column() else own | Qt.ItemFlag.ItemIsUserCheckable

    def setData(self, index: Index, value: Any, role: int = _TICK) -> bool:
        self.toggle(index.row())
        return True

    def toggle(self, row: int) -> None:
        term = self.rows[row].term
        others = tuple(own for own in self.terms if own != term)
        self.terms = others if term in self.terms else (*others, term)
        self.repaint()
        self.ticked.emit(self.terms)

    def _name(self, effect: Effect) -> str:
        """Cut short on one line, an interaction would pass for a main effect."""
        name, aliases = joined(effect.term), self._aliases(effect)
        if len(whole := " = ".join([name, *aliases])) <= _LONGEST_LINE:
            return whole
        name = name if len(name) <= _LONGEST_LINE else name.replace(" × ", "\n× ")
        if aliases and len(others := " = ".join(aliases)) <= _LONGEST_LINE:
            return f"{name}\n= {others}"
        return f"{name}\n= {counted(len(aliases), 'other')}" if aliases else name

    def _aliases(self, effect: Effect) -> list[str]:
        assert self._outcome is not None
        return [self._outcome.analysis.layout.name(alias.term) for alias in effect.aliases]


class _Boxes(QStyledItemDelegate):
    """The theme has a palette in which an empty box shows on a dark ground."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        option.palette = QApplication.palette("QCheckBox")  # type: ignore[call-overload]


class _Bars(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        if bar := index.data(_BAR):
            room, colour = QRectF(option.rect).adjusted(2, 3, -2, -3), QColor(bar[1])
            colour.setAlpha(140)
            room.setHeight(lines(1))
            room.moveCenter(QRectF(option.rect).center())
            room.setWidth(max(room.width() * bar[0], 1))
            painter.fillRect(room, colour)
        super().paint(painter, option, index)


class EffectsTable(Table):
    def __init__(self) -> None:
        self.effects = EffectsModel()
        super().__init__(self.effects, "Effects")
        self.list_rows()
        self.setShowGrid(False)
        self.setSelectionMode(Table.SelectionMode.NoSelection)
        # Names often differ only at their ends.
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setItemDelegateForColumn(0, _Boxes(self))
        self.setItemDelegateForColumn(1, _Bars(self))
        self.fit_columns("", "0" * 11, "< 0.0001", "significant")
        self.horizontalHeader().setStretchLastSection(False)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setMinimumWidth(sum(map(self.columnWidth, (1, 2, 3))) + letters(14))

    def present(self, outcome: Outcome, keeps_order: bool) -> None:
        self.effects.show(outcome, keeps_order)
        for row in range(len(self.effects.rows)):
            more = lines(self.effects.text(row, 0).count("\n"))
            self.setRowHeight(row, self.verticalHeader().defaultSectionSize() + more)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The space bar ticks the row, in whichever column the cursor is."""
        if event.key() == Qt.Key.Key_Space and self.currentIndex().isValid():
            self.effects.toggle(self.currentIndex().row())
        else:
            super().keyPressEvent(event)
