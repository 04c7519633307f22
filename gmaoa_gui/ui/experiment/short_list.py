"""The few designs worth considering for the experiment, and which of them it uses."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QMenu, QProgressBar, QPushButton, QVBoxLayout, QWidget

from gmaoa_gui._notes import Note, sentences
from gmaoa_gui.answers._advice import Aliased, NoTest, WeakPlots
from gmaoa_gui.answers._options import Option
from gmaoa_gui.answers._planning import cautions_about, option_of, request_of
from gmaoa_gui.answers._surface_advice import OffCentre, Predicts, Screens
from gmaoa_gui.answers._surface_options import SurfaceOption
from gmaoa_gui.arrays.measures.efficiency import percent
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.ui.experiment._search import PlanSearch
from gmaoa_gui.ui.experiment.current import OpenExperiment
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets import wording
from gmaoa_gui.ui.widgets._bars import BarDelegate, BarModel, power_bar
from gmaoa_gui.ui.widgets._metrics import letters, lines
from gmaoa_gui.ui.widgets.controls import Notice, OneLine, Table, heading
from gmaoa_gui.ui.widgets.grid_model import Column

_PLOTS = Column("Whole plots", "How often the hard-to-change factors are set.", False)
_COLUMNS = (
    Column("", numeric=False),
    Column("Runs", "How many runs the sheet has.", False),
    _PLOTS,
    Column(
        "Power",
        "The chance of detecting the difference that you ask for, in the factor where that is "
        "hardest. The line marks the power that you want.",
        False,
    ),
    Column(
        "Efficiency",
        "How precisely the effects are estimated. An orthogonal design has 100%.",
        False,
    ),
    Column("Aliasing", "How far interactions can be mistaken for the effects you want.", False),
    Column(
        "Error df", "Degrees of freedom for error: the runs left over to measure the noise.", False
    ),
    Column("Status", "Whether it is orthogonal, and whether any of its size is better.", False),
)
_SURFACE_COLUMNS = (
    *_COLUMNS[:3],
    Column("Design", "A tailored design is the best that a search found, with no proof.", False),
    Column(
        "Power",
        "The chance of detecting the difference that you ask for, in the slope where that is "
        "hardest. For an optimum, curvatures count too. The line marks the power that you want.",
        False,
    ),
    Column(
        "Prediction variance",
        "On average over the ranges, as a multiple of the variance of one run. Lower is better.",
        False,
    ),
    _COLUMNS[-2],
)
# These are about one design, and the rest of the advice is about the list.
_CAUTIONS = NoTest, WeakPlots, Aliased, OffCentre, Predicts, Screens
_EFFORTS = {"For 30 seconds": 30, "For 5 minutes": 300, "For an hour": 3600}


class _Own(NamedTuple):
    option: Option
    cautions: tuple[Note, ...]


class ShortList(QWidget):
    """The experiment follows the recommendation until the user chooses, and never afterwards.

    `warned` carries what should be known before the sheet is used.
    """

    changed = Signal()
    warned = Signal(str)
    longer_wanted = Signal(int)
    proof_wanted = Signal()

    def __init__(self, session: Session, current: OpenExperiment) -> None:
        super().__init__()
        self._current, self.search = current, PlanSearch(session)
        self._lookup = Latest(session.planner, self)
        self._own: _Own | None = None
        self._own_of: Experiment | None = None
        self._fault, self._own_fault, self._is_filling = "", "", False
        self._most_rows = 8
        self.choices: list[Option] = []
        self._in_use: Option | None = None
        self.model = BarModel(_COLUMNS)
        self.table = Table(self.model, "Designs for these factors")
        self.advice, self.warning = Notice(), Notice()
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
    def current(self) -> Option | None:
        return self._in_use

    def selected(self) -> list[Option]:
        rows = sorted(index.row() for index in self.table.selectionModel().selectedRows())
        return [self.choices[row] for row in rows]

    def add_buttons(self, *buttons: QWidget) -> None:
        for button in buttons:
            self._top.addWidget(button)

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
        self.table.setItemDelegate(BarDelegate(self.table))
        self._top = top = QHBoxLayout()
        layout = QVBoxLayout(self)
        top.addWidget(self.title)
        top.addWidget(self._bar)
        top.addWidget(self.activity, 1)
        top.addWidget(self.stop)
        top.addWidget(self.longer)
        layout.setContentsMargins(4, 8, 8, 0)
        layout.addLayout(top)
        layout.addWidget(self.table)
        layout.addWidget(self.advice)
        layout.addWidget(self.warning)

    def _ask(self) -> None:
        experiment, request, self._fault = self._current.experiment, None, ""
        if experiment and _is_typed(experiment) and not experiment.is_locked:
            try:
                request = request_of(experiment)
            except RequestError as error:
                self._fault = str(error)
        self.search.ask(request)
        self._follow()

    def _follow(self) -> None:
        experiment, search = self._current.experiment, self.search
        if experiment and not (experiment.is_chosen or experiment.is_locked):
            if search.found and search.found.recommended:
                self._current.settle(search.found.recommended.applied_to(experiment))
            elif search.found is not None or search.problem or self._fault:
                self._current.settle(experiment.edited(design=None))
        self._show()

    def _choose(self) -> None:
        experiment, selected = self._current.experiment, self.selected()
        if experiment and not (self._is_filling or experiment.is_locked) and len(selected) == 1:
            if selected[0] is not self.current:
                experiment = selected[0].applied_to(experiment)
            self._current.update(experiment.edited(is_chosen=True))

    def _look_up_own(self) -> None:
        def take(own: _Own | None, fault: str = "") -> None:
            self._own, self._own_fault = own, fault
            self._show()

        self._lookup.drop()
        if self._own_of and self._own_of.design and _is_typed(self._own_of):
            self._lookup.ask(partial(_measure, self._own_of), take, partial(take, None))

    def _show(self) -> None:
        experiment = self._current.experiment
        if experiment is None:
            self.choices, self._in_use, self._own, self._own_of = [], None, None, None
            return
        if (own_of := _measured_part(experiment)) != self._own_of:
            self._own, self._own_fault, self._own_of = None, "", own_of
            self._look_up_own()
        self._list(experiment)
        columns = _SURFACE_COLUMNS if experiment.has_squares else _COLUMNS
        if tuple(self.model.columns) != columns:
            self._is_filling = True
            self.model.fill([], columns)
        self.table.setColumnHidden(_COLUMNS.index(_PLOTS), not experiment.hard_to_change)
        self._fill([self._cells(option, experiment) for option in self.choices])
        self.title.setText("The design" if experiment.is_locked else "Designs")
        self._show_progress()
        self.changed.emit()

    def _list(self, experiment: Experiment) -> None:
        """The experiment's own design is listed too, unless one on the list is just like it."""
        options, own = list(self.search.found or ()), self._own and self._own.option
        # For a moment after the aim has changed, the list is still that of the other kind.
        options = [o for o in options if isinstance(o, SurfaceOption) == experiment.has_squares]
        alike = (
            option
            for option in options
            if option.entry.design == experiment.design
            and (option.groups == experiment.groups or (own and option.powers == own.powers))
        )
        self._in_use = next(alike, None)
        if own and self.current is None and not self._fault:
            self._in_use = own
            options.append(own)
        self.choices = sorted(options, key=lambda option: option.runs)

    def _cells(self, option: Option, experiment: Experiment) -> tuple[str, ...]:
        marks = []
        if option.is_recommended:
            marks.append("★ Best so far" if self._is_unfinished else "★ Recommended")
        if experiment.is_chosen and option is self.current:
            marks = ["★ ✓ Chosen" if marks else "✓ Chosen"]
        lead = "".join(marks), str(option.runs), str(option.whole_plots)
        power = power_bar(option.power, experiment.power)
        if isinstance(option, SurfaceOption):
            name = option.name[0].upper() + option.name[1:]
            return (*lead, name, power, f"{option.variance:.2f}", str(option.error_degrees))
        return (
            *lead,
            power,
            percent(option.efficiency),
            option.aliasing,
            str(option.error_degrees),
            wording.plain_status(option.entry, option.efficiency),
        )

    def _fill(self, rows: list[tuple[str, ...]]) -> None:
        self._is_filling = True
        is_new = rows != self.model.rows
        self.model.update(rows)
        if is_new:
            self.table.fit_contents(6)
            self.table.fit_columns("★ Recommended")
            self.show_at_most(self._most_rows)
        self.table.setVisible(bool(rows))
        if self.current is None:
            self.table.clearSelection()
        elif all(option is not self.current for option in self.selected()):
            self.table.selectRow([option is self.current for option in self.choices].index(True))
        self._is_filling = False

    @property
    def _is_unfinished(self) -> bool:
        return self.search.found is not None and self.search.found.is_pending

    def _advise(self, experiment: Experiment) -> None:
        found, own = self.search.found, self.current
        notes = list(found.advice if found is not None and not self._is_unfinished else ())
        if self._own and not (own and own.is_recommended and notes):
            notes = [n for n in notes if not isinstance(n, _CAUTIONS)] + list(self._own.cautions)
        # With no design, all the advice is about why there is none.
        warnings = list(sentences(note for note in notes if note.is_warning or not self.choices))
        advice = list(sentences(note for note in notes if self.choices and not note.is_warning))
        if self._is_unfinished and not self.search.activity:
            advice.insert(0, "The search was stopped, so better designs may be missing.")
        if own and experiment.is_chosen and any(option.beats(own) for option in found or ()):
            advice.insert(0, f"A better design of {own.runs} runs is listed. Select it to use it.")
        if experiment.sheet and (added := experiment.sheet.added):
            advice.append(f"Of the views below, only Power counts the {added} added runs.")
        elif own and own.runs > (experiment.max_runs or own.runs):
            warnings.append(f"The sheet has more than the {experiment.max_runs} runs allowed.")
        if problem := self._fault or self.search.problem or self._own_fault:
            warnings = [problem]
        self.advice.say(" ".join(advice))
        self.warning.say(" ".join(warnings), warning=True)
        if self.search.activity and not experiment.is_chosen:
            warnings = ["Better designs are still being sought, so this sheet may change."]
        elif own and _is_outdone(own, found.recommended if found else None, experiment.power):
            power = power_bar(own.power, experiment.power)
            warnings.append(f"Power: {power}. The Design page recommends a stronger design.")
        self.warned.emit(" ".join(warnings))

    def _show_progress(self) -> None:
        is_busy = bool(self.search.activity)
        self.activity.say(self.search.activity)
        self._bar.setVisible(is_busy)
        self.stop.setVisible(is_busy and self.search.found is not None)
        request = self.search.request
        self.longer.setVisible(self.stop.isHidden() and bool(request and not request.has_squares))
        self.longer.setEnabled(not is_busy)
        if self._current.experiment:
            self._advise(self._current.experiment)


def _is_outdone(own: Option, best: Option | None, wanted: float) -> bool:
    return best is not None and (own.power or 0) < min(wanted, best.power or 0)


def _is_typed(experiment: Experiment) -> bool:
    """The table of factors marks its own faults."""
    try:
        experiment.check_factors()
    except RequestError:
        return False
    return bool(experiment.factors)


def _measured_part(experiment: Experiment) -> Experiment:
    """Leave out what cannot change the measures of its design."""
    sheet = experiment.sheet if experiment.is_locked else None
    plan = replace(experiment.plan, seed=None, layout="plain")
    return replace(
        experiment, name="", responses=(), plan=plan, sheet=sheet, is_chosen=False, is_issued=False
    )


def _measure(experiment: Experiment, catalog: Catalog) -> _Own:
    option = option_of(catalog, experiment)
    return _Own(option, cautions_about(experiment, option))
