"""What do you need? The factors, the budget and what must be estimable; and the answer."""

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

from gmaoa_gui.answers.advice import advice, recommended
from gmaoa_gui.answers.finding import Answer, Need, find
from gmaoa_gui.catalog import lookup
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets import wording
from gmaoa_gui.ui.widgets.controls import Notice, spin_box
from gmaoa_gui.ui.widgets.lazy_plot import LazyPlot, Lines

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
        self._plot = LazyPlot("Runs", "Aliasing")
        self._plot.setMinimumHeight(130)
        form = QFormLayout()
        form.addRow("Most runs", self.budget)
        form.addRow("Estimate", self.strength)
        form.addRow("Or a name", self.name)
        body = QWidget()
        column = QVBoxLayout(body)
        column.addLayout(self._rows)
        column.addWidget(self.more)
        column.addLayout(form)
        column.addWidget(self.advice)
        column.addWidget(self.better)
        column.addWidget(self._plot, 100)
        column.addStretch()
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
            self._plot.draw({})
            self.cleared.emit()

    def _refresh(self) -> None:
        if self.isVisible() and (self.need or self.name.text().strip()):
            self.look_up()

    def _show_named(self, entries: list[Entry]) -> None:
        self.advice.say(f"{wording.counted(len(entries), 'design')} with that name.")
        self._plot.draw({})
        self.answered.emit(entries, None, "No design has that name. Try L18, PB12 or 2^(7-3).")

    def _show(self, answer: Answer) -> None:
        self.answer = answer
        text = wording.without_flags(advice(answer))
        text += " An experiment offers those too." * ("nearly orthogonal" in text)
        self.advice.say(text, warning=not answer.designs)
        is_unknown = not answer.designs and bool(answer.unknown)
        self.better.setText("Search for one…" if is_unknown else "Find a better one…")
        self._plot.draw(_aliasing_by_runs(answer.designs))
        self.answered.emit(answer.designs, recommended(answer), text)


def _aliasing_by_runs(designs: list[Entry]) -> Lines:
    if len(designs) < 2 or designs[0].design.factors < 4:
        return {}
    runs = [entry.design.runs for entry in designs]
    return {
        f"A{j}": (runs, [float(entry.word_length_pattern[j - 1]) for entry in designs])
        for j in (3, 4)
    }
