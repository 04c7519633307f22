"""What do you need? The factors, the budget and what must be estimable; and the answer."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from gmaoa_gui.catalog import lookup
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.jobs.advice import advice, recommended
from gmaoa_gui.jobs.finding import Answer, Need, find
from gmaoa_gui.ui import wording
from gmaoa_gui.ui.background import Latest
from gmaoa_gui.ui.controls import Notice, spin_box
from gmaoa_gui.ui.session import Session

if TYPE_CHECKING:
    from gmaoa_gui.ui.plots import Plot

_STRENGTHS = {
    "Main effects": 2,
    "… clear of interactions (IV)": 3,
    "… and all interactions (V)": 4,
    "Resolution VI": 5,
}
_MOST_GROUPS = 5


class NeedPanel(QScrollArea):
    """`answered` carries the designs, the one to select, and what to say if there are none."""

    answered = Signal(object, object, str)
    cleared = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self._session, self._latest = session, Latest(session.finder, self)
        self.answer: Answer | None = None
        self.groups: list[tuple[QSpinBox, QSpinBox]] = []
        self._rows = QVBoxLayout()
        self.more = QPushButton("+ Factors with other levels")
        self.budget = spin_box(0, 4096, 0, "The most runs that you can afford.", lowest_means="any")
        self.strength = QComboBox()
        self.strength.addItems(list(_STRENGTHS))
        self.name = QLineEdit(placeholderText="L18, PB12, resolution IV", clearButtonEnabled=True)
        self.advice = Notice()
        self.better = QPushButton("Find a better one…")
        self._plot: Plot | None = None
        form = QFormLayout()
        form.addRow("Most runs", self.budget)
        form.addRow("Estimate", self.strength)
        form.addRow("Or a name", self.name)
        body = QWidget()
        self._column = QVBoxLayout(body)
        self._column.addLayout(self._rows)
        self._column.addWidget(self.more)
        self._column.addLayout(form)
        self._column.addWidget(self.advice)
        self._column.addWidget(self.better)
        self._column.addStretch()
        self.setWidget(body)
        self.add_group()
        self.more.clicked.connect(self.add_group)
        for signal in (
            self.budget.valueChanged,
            self.strength.currentIndexChanged,
            self.name.textChanged,
        ):
            signal.connect(self.look_up)
        session.designs_changed.connect(self._refresh)
        self.look_up()

    @property
    def need(self) -> Need | None:
        levels = tuple(s for count, size in self.groups for s in [size.value()] * count.value())
        strength = _STRENGTHS[self.strength.currentText()]
        return Need(levels, strength, max_runs=self.budget.value() or None) if levels else None

    def add_group(self) -> None:
        count = spin_box(0, 255, 0, "How many factors have this number of levels.")
        size = spin_box(2, 16, 2 + len(self.groups), "How many settings each of them takes.")
        row = QHBoxLayout()
        for widget in (count, QLabel("factors with"), size, QLabel("levels")):
            row.addWidget(widget)
        self._rows.addLayout(row)
        self.setTabOrder(self.groups[-1][1] if self.groups else self, count)
        self.setTabOrder(count, size)
        self.groups.append((count, size))
        self.more.setEnabled(len(self.groups) < _MOST_GROUPS)
        count.valueChanged.connect(self.look_up)
        size.valueChanged.connect(self.look_up)

    def look_up(self) -> None:
        need, name = self.need, self.name.text().strip()
        self.answer = None
        if name:
            self._latest.ask(lambda catalog: lookup.named(catalog, name), self._show_named)
        elif need:
            self._latest.ask(lambda catalog: find(catalog, need), self._show, self.advice.say)
        else:
            self._latest.drop()
            self.advice.say("Say how many factors you have, and the best designs appear.")
            self._draw([])
            self.cleared.emit()

    def _refresh(self) -> None:
        if self.isVisible() and (self.need or self.name.text().strip()):
            self.look_up()

    def _show_named(self, entries: list[Entry]) -> None:
        self.advice.say(f"{wording.counted(len(entries), 'design')} with that name.")
        self._draw([])
        self.answered.emit(entries, None, "No design has that name. Try L18, PB12 or 2^(7-3).")

    def _show(self, answer: Answer) -> None:
        self.answer = answer
        self.advice.say(advice(answer), warning=not answer.designs)
        is_unknown = not answer.designs and bool(answer.unknown)
        self.better.setText("Search for one…" if is_unknown else "Find a better one…")
        self._draw(answer.designs)
        self.answered.emit(answer.designs, recommended(answer), advice(answer))

    def _draw(self, designs: list[Entry]) -> None:
        is_useful = len(designs) > 1 and designs[0].design.factors > 3
        if is_useful and self._plot is None:
            from gmaoa_gui.ui.plots import Plot

            self._plot = Plot("Runs", "Aliasing")
            self._plot.setMinimumHeight(130)
            self._column.insertWidget(self._column.count() - 1, self._plot, 100)
        if self._plot is not None:
            self._plot.setVisible(is_useful)
        if self._plot is not None and is_useful:
            runs = [entry.design.runs for entry in designs]
            self._plot.lines(
                {
                    f"A{j}": (runs, [float(e.word_length_pattern[j - 1]) for e in designs])
                    for j in (3, 4)
                }
            )
