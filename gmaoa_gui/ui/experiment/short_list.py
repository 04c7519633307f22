"""The few designs worth considering for the experiment, and which of them it uses."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QMenu, QProgressBar, QPushButton, QVBoxLayout, QWidget

from gmaoa_gui.answers.choices import Choice
from gmaoa_gui.answers.offers import Question, own_choice
from gmaoa_gui.arrays.measures.efficiency import percent
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.ui.experiment.current import OpenExperiment
from gmaoa_gui.ui.experiment.search import DesignSearch
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets import wording
from gmaoa_gui.ui.widgets._metrics import letters, lines
from gmaoa_gui.ui.widgets.controls import Notice, OneLine, Table, heading
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel

_COLUMNS = (
    Column("Runs", "How many runs the design takes."),
    Column("Efficiency", "How precisely the effects are estimated. An orthogonal design has 100%."),
    Column("Aliasing", "How far interactions can be mistaken for main effects.", False),
    Column(
        "Power",
        "The chance of detecting a factor whose effect is twice the noise, for the factor that "
        "is hardest to detect. 80% is a usual aim.",
    ),
    Column("Error df", "Degrees of freedom for error: the runs left over to measure the noise."),
    Column("Status", "Whether it is orthogonal, and whether any of its size is better.", False),
    Column("", numeric=False),
)
_EFFORTS = {"For 30 seconds": 30, "For 5 minutes": 300, "For an hour": 3600}


class ShortList(QWidget):
    """The experiment follows the recommendation until the user chooses, and never afterwards."""

    changed = Signal()
    longer_wanted = Signal(int)
    proof_wanted = Signal()

    def __init__(self, session: Session, current: OpenExperiment) -> None:
        super().__init__()
        self._current, self.search = current, DesignSearch(session)
        self._lookup = Latest(session.reader, self)
        self._own: Choice | None = None
        self._own_of: object = None
        self._fault, self._is_filling = "", False
        self._most_rows = 8
        self.choices: list[Choice] = []
        self.model = GridModel(_COLUMNS)
        self.table, self.advice = Table(self.model, "Designs for these factors"), Notice()
        self.title, self.activity, self._bar = heading(), OneLine(), QProgressBar(maximum=0)
        self.stop, self.longer = QPushButton("Stop"), QPushButton("Search longer")
        self._lay_out()
        self.stop.clicked.connect(self.search.stop)
        self.table.selectionModel().selectionChanged.connect(self._choose)
        self.table.clicked.connect(self._choose)
        self.search.answered.connect(self._follow)
        self.search.progressed.connect(self._show_progress)
        current.changed.connect(self._ask)
        current.switched.connect(lambda: self.search.ask(None))
        session.designs_changed.connect(self._look_up_own)

    @property
    def current(self) -> Choice | None:
        experiment = self._current.experiment
        design = experiment.design if experiment else None
        return next((choice for choice in self.choices if choice.entry.design == design), None)

    def selected(self) -> list[Choice]:
        rows = sorted(index.row() for index in self.table.selectionModel().selectedRows())
        return [self.choices[row] for row in rows]

    def show_at_most(self, rows: int) -> None:
        self._most_rows = rows
        self.table.setFixedHeight(self.table.height_of(min(len(self.model.rows), rows)))

    def _lay_out(self) -> None:
        menu = QMenu(self.longer)
        for text, seconds in _EFFORTS.items():
            menu.addAction(text, partial(self.longer_wanted.emit, seconds))
        menu.addSeparator()
        menu.addAction("Try to prove this size best…", self.proof_wanted.emit)
        self.longer.setMenu(menu)
        self._bar.setFixedSize(letters(10), lines(0.5))
        self._bar.setTextVisible(False)
        self.table.list_rows()
        top, layout = QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(self.title)
        top.addWidget(self._bar)
        top.addWidget(self.activity, 1)
        top.addWidget(self.stop)
        top.addWidget(self.longer)
        layout.setContentsMargins(4, 8, 8, 0)
        layout.addLayout(top)
        layout.addWidget(self.table)
        layout.addWidget(self.advice)

    def _ask(self) -> None:
        experiment, question, self._fault = self._current.experiment, None, ""
        if experiment and experiment.factors and not experiment.is_locked:
            try:
                question = Question.of(experiment)
            except RequestError as error:
                self._fault = str(error)
        self.search.ask(question)
        self._show()

    def _follow(self) -> None:
        experiment, offers = self._current.experiment, self.search.offers
        if experiment and offers and not (experiment.is_chosen or experiment.is_locked):
            best = next((choice for choice in offers.choices if choice.is_recommended), None)
            if best:
                self._use(best)
            else:
                self._current.settle(experiment.edited(design=None))
        self._show()

    def _choose(self) -> None:
        if not self._is_filling and len(selected := self.selected()) == 1:
            self._use(selected[0], is_chosen=True)

    def _use(self, choice: Choice, is_chosen: bool = False) -> None:
        experiment, entry = self._current.experiment, choice.entry
        if experiment and experiment.design != entry.design:
            source = entry.source.description
            new = experiment.edited(design=entry.design, source=source, is_chosen=is_chosen)
            (self._current.update if is_chosen else self._current.settle)(new)
        elif is_chosen:
            self._current.edit(is_chosen=True)

    def _look_up_own(self) -> None:
        def take(choice: Choice) -> None:
            self._own = choice
            self._show()

        experiment = self._current.experiment
        self._lookup.drop()
        if experiment and experiment.design:
            self._lookup.ask(partial(own_choice, experiment=experiment), take)

    def _show(self) -> None:
        experiment, offers = self._current.experiment, self.search.offers
        if experiment is None:
            self.choices = []
            return
        if (own_of := (experiment.design, experiment.pairs)) != self._own_of:
            self._own, self._own_of = None, own_of
            self._look_up_own()
        choices = list(offers.choices if offers else ())
        if self._own and all(choice.entry.design != experiment.design for choice in choices):
            choices.append(self._own)
        self.choices = [] if self._fault else sorted(choices, key=lambda c: c.entry.design.runs)
        self._fill([_cells(choice, experiment) for choice in self.choices])
        self.title.setText("The design" if experiment.is_locked else "Designs for these factors")
        problem = self._fault or self.search.problem
        is_dead_end = bool(offers and not offers.choices and not self.search.activity)
        self.advice.say(problem or self._advice(experiment), warning=bool(problem) or is_dead_end)
        self._show_progress()
        self.changed.emit()

    def _fill(self, rows: list[tuple[str, ...]]) -> None:
        self._is_filling = True
        if rows != self.model.rows:
            self.model.update(rows)
            self.table.fit_contents(12)
            self.show_at_most(self._most_rows)
        self.table.setVisible(bool(rows))
        own = self.current
        if own is None:
            self.table.clearSelection()
        elif own not in self.selected():
            self.table.selectRow(self.choices.index(own))
        self._is_filling = False

    def _advice(self, experiment: Experiment) -> str:
        offers, own = self.search.offers, self.current
        if experiment.is_locked and experiment.sheet and experiment.sheet.added:
            return f"These views leave out the {experiment.sheet.added} runs that were added later."
        if offers is None or (self.search.activity and not offers.choices):
            return ""
        parts = [offers.advice([factor.name for factor in experiment.factors])]
        if own and experiment.is_chosen and offers.beat(own):
            runs = own.entry.design.runs
            parts.insert(0, f"A better design of {runs} runs is listed. Select it to use it.")
        if experiment.hard_to_change and offers.choices:
            parts.append("The power listed leaves out whole plots: see the Power tab.")
        return " ".join(parts)

    def _show_progress(self) -> None:
        question, is_busy = self.search.question, bool(self.search.activity)
        self.activity.say(self.search.activity)
        self._bar.setVisible(is_busy)
        self.stop.setVisible(is_busy and self.search.offers is not None)
        self.longer.setVisible(self.stop.isHidden() and question is not None)
        self.longer.setEnabled(bool(question and not question.interactions) and not is_busy)


def _cells(choice: Choice, experiment: Experiment) -> tuple[str, ...]:
    is_chosen = experiment.is_chosen and choice.entry.design == experiment.design
    marks = ["★ Recommended"] * choice.is_recommended + ["✓ Chosen"] * is_chosen
    return (
        str(choice.entry.design.runs),
        percent(choice.efficiency),
        choice.aliasing,
        "–" if choice.power is None else f"{min(choice.power, 0.99):.0%}",
        str(choice.error_degrees),
        wording.plain_status(choice.entry, choice.efficiency),
        "  ".join(marks),
    )
