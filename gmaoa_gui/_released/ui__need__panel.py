"""The catalog's search box now takes levels, and the Design page takes needs."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QPushButton, QScrollArea, QSpinBox

from gmaoa_gui._released.answers__advice import advice, recommended
from gmaoa_gui.answers.finding import Answer, Need
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.catalog.browse import Filter
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.ui.browse._lookup import Lookup
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets.controls import Notice, spin_box


class NeedPanel(QScrollArea):
    answered = Signal(object, object, str)
    cleared = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(widgetResizable=True)
        self._lookup, self._form = Lookup(session), QFormLayout(self.viewport())
        self.groups: list[tuple[QSpinBox, QSpinBox]] = []
        self.more, self.better = QPushButton("+ Factors with other levels"), self._lookup.better
        self.budget = spin_box(0, 4096, 0, "", lowest_means="any")
        self.strength, self.name, self.advice = QComboBox(), QLineEdit(), Notice()
        self.strength.addItems(["III", "IV", "V", "VI"])
        self._form.addRow("Most runs", self.budget)
        self._form.addRow("Resolution", self.strength)
        self._form.addRow("Or a name", self.name)
        for widget in (self.more, self.advice, self._lookup):
            self._form.addRow(widget)
        self.add_group()
        self.more.clicked.connect(self.add_group)
        self.budget.valueChanged.connect(self.look_up)
        self.strength.currentIndexChanged.connect(self.look_up)
        self.name.textChanged.connect(self.look_up)
        self._lookup.answered.connect(self._show)
        self._lookup.cleared.connect(
            lambda: (
                self._show("", [], "No design has that name.")
                if self.name.text().strip()
                else self.cleared.emit()
            )
        )

    @property
    def answer(self) -> Answer | None:
        return self._lookup.answer

    @property
    def need(self) -> Need | None:
        levels = tuple(s for count, size in self.groups for s in [size.value()] * count.value())
        strength = self.strength.currentIndex() + 2
        return Need(levels, strength, max_runs=self.budget.value() or None) if levels else None

    def add_group(self) -> None:
        boxes = spin_box(0, 255, 0, "Factors"), spin_box(2, 16, 2 + len(self.groups), "Levels")
        self._form.insertRow(len(self.groups), *boxes)
        self.groups.append(boxes)
        for box in boxes:
            box.valueChanged.connect(self.look_up)

    def look_up(self) -> None:
        need, wanted = self.need, Filter(text=self.name.text().strip())
        if need and not wanted.text:
            text = format_levels(need.levels)
            wanted = Filter(most_runs=need.max_runs, strength=need.strength, text=text)
        self._lookup.ask(wanted)

    def _show(self, _: str, entries: list[Entry], if_none: str) -> None:
        self.advice.say(advice(self.answer) if self.answer else if_none)
        self.answered.emit(entries, self.answer and recommended(self.answer), self.advice.text())
