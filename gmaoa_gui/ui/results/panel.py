"""The Results tab: the results on the left, and what they say on the right."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QInputDialog,
    QMenu,
    QPushButton,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from gmaoa_gui.answers.analysing import analyse_experiment, write_report
from gmaoa_gui.answers.recording import Recorded, paste_results, read_results
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import GmaoaError
from gmaoa_gui.experiment._choices import Choices
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.model import Experiment, Response
from gmaoa_gui.files.reading.reader import open_file
from gmaoa_gui.ui.results._choosing import ResponseBar, following_column, is_only_a_name
from gmaoa_gui.ui.results._offers import OfferRow
from gmaoa_gui.ui.results._working import Worked, analysed, work_out
from gmaoa_gui.ui.results.findings import Findings
from gmaoa_gui.ui.results.grid import ResultsGrid
from gmaoa_gui.ui.results.pdf import pdf_of
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets.controls import Notice, primary_button, tip
from gmaoa_gui.ui.widgets.messages import confirm

_PAUSE_MILLISECONDS = 300


class ResultsPanel(QWidget):
    """It changes the experiment only through its signals, and `is_busy` while it analyses."""

    responses_changed = Signal(object)
    # Pairs of factor names, and the number of runs.
    runs_wanted = Signal(object, int)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._latest = session, Latest(session.analyst, self)
        self.experiment = Experiment()
        self._entry: Entry | None = None
        self._asked: tuple[object, ...] = ()
        self._pause = QTimer(self, interval=_PAUSE_MILLISECONDS, singleShot=True)
        self._pause.timeout.connect(self._analyse)
        self._worked: Worked | None = None
        self.is_busy = False
        self.grid, self.findings, self.notice = ResultsGrid(), Findings(session.analyst), Notice()
        self.bar, self.offers = ResponseBar(), OfferRow()
        self.goal, self.runs_button = self.bar.goal, self.offers.more
        self.bar.edited.connect(self._replace)
        self.bar.refused.connect(self._warn)
        self.offers.taken.connect(self._choose)
        self.findings.table.effects.ticked.connect(self._tick)
        self.findings.automatic.clicked.connect(lambda: self._tick(None))
        self.grid.results.edited.connect(self._change)
        self.grid.paste_wanted.connect(self.paste)
        self.response = QComboBox(minimumContentsLength=8)
        self.response.setAccessibleName("Response")
        self.response.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.response.activated.connect(self._refresh)
        self.read_button, self.report_button = QPushButton("Read sheet…"), primary_button("Report…")
        self.read_button.setToolTip(tip("Read the filled-in run sheet. It may have been sorted."))
        self.read_button.clicked.connect(self.ask_to_read)
        self.report_button.setToolTip(
            tip("Save the design, findings, plots and data as HTML or PDF.")
        )
        self.report_button.clicked.connect(self.ask_to_report)
        self.runs_button.clicked.connect(self._want_runs)
        self._arrange()

    @property
    def current(self) -> Response | None:
        name = self.response.currentText()
        return next((own for own in self.experiment.responses if own.name == name), None)

    def display(self, experiment: Experiment, entry: Entry | None) -> None:
        if experiment.key != self.experiment.key:
            self.notice.say("")
            self.findings.say("Analysing…", "")
        self.experiment, self._entry = experiment, entry
        self.grid.show_experiment(experiment)
        responses, shown = analysed(experiment.responses), self.response.currentText()
        names = [response.name for response in responses]
        if names != [self.response.itemText(i) for i in range(self.response.count())]:
            self.response.clear()
            self.response.addItems(names)
            filled = (response.name for response in responses if self._has_results(response))
            self.response.setCurrentText(shown if shown in names else next(filled, ""))
        self.report_button.setEnabled(experiment.has_results)
        self._refresh()

    def paste(self) -> None:
        cell, text = self.grid.currentIndex(), QApplication.clipboard().text()
        start = max(0, cell.row()), max(0, cell.column())
        self._record(lambda: paste_results(self.experiment, text, *start), "Nothing was pasted.")

    def ask_to_read(self) -> None:
        kinds = "Sheets (*.csv *.tsv *.txt *.xlsx *.xls *.ods);;All files (*)"
        path, _ = QFileDialog.getOpenFileName(self, "Read the filled-in sheet", "", kinds)
        if path:
            self._session.analyst.call(
                lambda _: open_file(path),
                lambda contents: self._record(
                    lambda: read_results(self.experiment, contents),
                    f"Cannot use {Path(path).name}.",
                ),
                self._warn,
                owner=self,
            )

    def ask_to_report(self) -> None:
        kinds = "HTML (*.html);;PDF (*.pdf)"
        path, kind = QFileDialog.getSaveFileName(self, "Save the report", "report", kinds)
        if not path:
            return
        if not path.lower().endswith((".html", ".htm", ".pdf")):
            path += ".pdf" if kind.startswith("PDF") else ".html"
        experiment, entry = self.experiment, self._entry

        def write(catalog: Catalog) -> list[str]:
            return write_report(analyse_experiment(experiment, entry), path, catalog, pdf=pdf_of)

        self.notice.say("Writing the report…")
        self._session.writer.call(
            write,
            lambda notes: self.notice.say(" ".join([f"Wrote {path}.", *notes])),
            self._warn,
            owner=self,
        )

    def add_response(self) -> None:
        if name := self._ask_name("Add a response", ""):
            self._change([*self.experiment.responses, Response(name)])

    def rename_response(self) -> None:
        if self.current and (name := self._ask_name("Rename the response", self.current.name)):
            old = self.current.name
            renamed = (
                replace(r, name=name) if r.name == old else r for r in self.experiment.responses
            )
            self._change([following_column(response, old, name) for response in renamed])
            self.response.setCurrentText(name)
            self._refresh()

    def remove_response(self) -> None:
        name = self.response.currentText()
        rest = [following_column(r, name) for r in self.experiment.responses if r.name != name]
        remove = partial(self._change, rest or Experiment().responses)
        if self.current and any(self.current.values):
            heading = f"Remove {self.current.name}?"
            confirm(self, heading, "Its results go with it.", "Remove", "Keep", remove)
        else:
            remove()

    def leave_out(self) -> None:
        """Leave the selected runs out of the analysis, or put them back if they are out."""
        if self.current and (rows := {cell.row() + 1 for cell in self.grid.selectedIndexes()}):
            omitted = set(self.current.choices.omitted)
            omitted = omitted - rows if rows <= omitted else omitted | rows
            self._choose(replace(self.current.choices, omitted=tuple(sorted(omitted))))

    def _arrange(self) -> None:
        responses = QPushButton("Responses")
        menu = QMenu(responses)
        menu.addAction("Add…", self.add_response)
        menu.addAction("Rename…", self.rename_response)
        menu.addAction("Remove", self.remove_response)
        responses.setMenu(menu)
        self.grid.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.grid.addAction("Copy").triggered.connect(self.grid.copy)
        self.grid.addAction("Paste").triggered.connect(self.paste)
        self.grid.addAction("Leave out, or put back").triggered.connect(self.leave_out)
        bar = QHBoxLayout()
        for widget in (self.read_button, responses):
            bar.addWidget(widget)
        bar.addWidget(self.response, 1)
        for control in (self.bar, self.report_button):
            bar.addWidget(control)
        right = QWidget()
        self._right = QVBoxLayout(right)
        self._right.setContentsMargins(0, 0, 0, 0)
        self._right.addWidget(self.findings, 1)
        self._right.addWidget(self.offers)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.grid)
        splitter.addWidget(right)
        splitter.setSizes([1000, 3400])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 4, 6, 4)
        layout.addLayout(bar)
        layout.addWidget(self.notice)
        layout.addWidget(splitter, 1)

    def _ask_name(self, title: str, name: str) -> str:
        text, is_given = QInputDialog.getText(self, title, "Name, with its unit:", text=name)
        return text.strip() if is_given else ""

    def _warn(self, text: str) -> None:
        self.notice.say(text, warning=True)

    def _record(self, read: Callable[[], Recorded], failure: str) -> None:
        try:
            recorded = read()
        except GmaoaError as error:
            self._warn(f"{failure} {error}")
            return

        def take() -> None:
            self._change(recorded.responses)
            self.notice.say(" ".join(recorded.notes))

        if recorded.replaced:
            text = f"{recorded.replaced} of the results that are entered would change."
            confirm(self, "Replace results?", text, "Replace", "Keep mine", take)
        else:
            take()

    def _change(self, responses: Sequence[Response]) -> None:
        try:
            changed = self.experiment.with_responses(responses)
        except GmaoaError as error:
            self._warn(str(error))
            return
        self.notice.say("")
        self.display(changed, self._entry)
        self.responses_changed.emit(changed.responses)

    def _replace(self, new: Response) -> None:
        current = self.current
        # A name for repeats that has lost them all stands for nothing.
        kept = [] if current and is_only_a_name(current) and not new.choices.repeats else [new]
        self._change(
            [r for old in self.experiment.responses for r in (kept if old is current else [old])]
        )

    def _choose(self, choices: Choices) -> None:
        if self.current:
            self._replace(replace(self.current, choices=choices))

    def _tick(self, terms: tuple[tuple[str, ...], ...] | None) -> None:
        if self.current:
            self._choose(replace(self.current.choices, model="", terms=terms))

    def _has_results(self, response: Response) -> bool:
        names = response.choices.repeats or (response.name,)
        return any(any(own.values) for own in self.experiment.responses if own.name in names)

    def _refresh(self) -> None:
        """Analyse again if what the analysis rests on has changed; after typing, once it pauses."""
        experiment, response = self.experiment, self.current
        typed = [(own.name, own.values, own.goal) for own in experiment.responses]
        basis = experiment.key, experiment.sheet, experiment.factors, typed
        asked = basis, experiment.responses, response
        if asked == self._asked:
            return
        before, self._asked = self._asked, asked
        self._latest.drop()
        if response:
            self.bar.display(response, experiment.responses)
            self.grid.results.mark(response, ())
        if response is None or not self._has_results(response):
            self._pause.stop()
            self._fail("")
            return
        self.is_busy, shown = True, self.findings.outcome
        # What is on screen belongs to other results until the answer comes. After a tick it stays
        # in use, for the next one.
        if asked[:1] != before[:1] or not shown or shown.name != response.name:
            self.findings.setEnabled(False)
        self.offers.setEnabled(False)
        self._pause.start(0 if asked[:1] == before[:1] else _PAUSE_MILLISECONDS)

    def _analyse(self) -> None:
        experiment, name, known = self.experiment, self.response.currentText(), self._worked
        self._latest.ask(lambda _: work_out(experiment, name, known), self._present, self._fail)

    def _present(self, worked: Worked) -> None:
        self._worked, outcome = worked, worked.outcome
        if outcome is None:
            self._fail(" ".join(worked.study.doubts))
        else:
            self.findings.present(outcome, worked.study)
            self.findings.head.addWidget(self.offers)
            self._finish(outcome)

    def _fail(self, reason: str) -> None:
        self.findings.say(
            "Nothing to analyse yet",
            reason or "Type the results on the left, paste them, or read the filled-in sheet.",
        )
        self._right.addWidget(self.offers)
        self._finish(None)

    def _finish(self, outcome: Outcome | None) -> None:
        self.is_busy = False
        self.findings.setEnabled(True)
        self.offers.setEnabled(True)
        if response := self.current:
            self.offers.display(response.choices, outcome)
            self.grid.results.mark(response, outcome.outliers if outcome else ())

    def _want_runs(self) -> None:
        if self.findings.outcome and (more := self.findings.outcome.curvature_runs):
            # A square names its factor twice.
            self.runs_wanted.emit(tuple((name, name) for name in more.factors), len(more.rows))
        elif self.findings.outcome and (added := self.findings.outcome.follow_up):
            names = [factor.name for factor in self.experiment.factors]
            pairs = tuple((names[a], names[b]) for a, b in added.interactions)
            self.runs_wanted.emit(pairs, len(added.rows))
