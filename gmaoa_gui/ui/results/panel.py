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
    QLabel,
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
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.settings import parse_goal
from gmaoa_gui.experiment.analysis.study import layout_of, outcome_of
from gmaoa_gui.experiment.model import Experiment, Response
from gmaoa_gui.files.reading.reader import open_file
from gmaoa_gui.ui.results.findings import Findings
from gmaoa_gui.ui.results.grid import ResultsGrid
from gmaoa_gui.ui.results.pdf import pdf_of
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets.controls import Notice, primary_button, tip
from gmaoa_gui.ui.widgets.messages import confirm

_PAUSE_MILLISECONDS = 300


class ResultsPanel(QWidget):
    """It changes the experiment only through its signals."""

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
        self.grid, self.findings, self.notice = ResultsGrid(), Findings(), Notice()
        self.grid.results.edited.connect(self._change)
        self.grid.paste_wanted.connect(self.paste)
        self.response = QComboBox(minimumContentsLength=8)
        self.response.setAccessibleName("Response")
        self.response.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.response.activated.connect(self._refresh)
        self.goal = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.goal.addItems(["largest", "smallest"])
        self.goal.setAccessibleName("Goal")
        self.goal.setToolTip(tip("Choose largest or smallest, or type a target value."))
        self.goal.activated.connect(self._set_goal)
        if editor := self.goal.lineEdit():
            editor.setPlaceholderText("pick or type")
            editor.editingFinished.connect(self._set_goal)
        self.goal.setMinimumWidth(self.fontMetrics().horizontalAdvance("pick or type") + 40)
        self.read_button, self.report_button = QPushButton("Read sheet…"), primary_button("Report…")
        self.read_button.setToolTip(tip("Read the filled-in run sheet. It may have been sorted."))
        self.read_button.clicked.connect(self.ask_to_read)
        self.report_button.setToolTip(
            tip("Save the design, findings, plots and data as HTML or PDF.")
        )
        self.report_button.clicked.connect(self.ask_to_report)
        self.runs_button = QPushButton()
        self.runs_button.hide()
        self.runs_button.clicked.connect(self._want_runs)
        self._arrange()

    @property
    def current(self) -> Response | None:
        responses = self.experiment.responses
        return responses[max(0, self.response.currentIndex())] if responses else None

    def display(self, experiment: Experiment, entry: Entry | None) -> None:
        if experiment.key != self.experiment.key:
            self.notice.say("")
            self.findings.say("Analysing…", "")
        self.experiment, self._entry = experiment, entry
        self.grid.show_experiment(experiment)
        names, shown = (
            [response.name for response in experiment.responses],
            self.response.currentText(),
        )
        if names != [self.response.itemText(i) for i in range(self.response.count())]:
            self.response.clear()
            self.response.addItems(names)
            filled = (response.name for response in experiment.responses if any(response.values))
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
            self._replace(replace(self.current, name=name))
            self.response.setCurrentText(name)
            self._refresh()

    def remove_response(self) -> None:
        rest = [response for response in self.experiment.responses if response != self.current]
        remove = partial(self._change, rest or Experiment().responses)
        if self.current and any(self.current.values):
            heading = f"Remove {self.current.name}?"
            confirm(self, heading, "Its results go with it.", "Remove", "Keep", remove)
        else:
            remove()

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
        bar = QHBoxLayout()
        for widget in (self.read_button, responses):
            bar.addWidget(widget)
        bar.addWidget(self.response, 1)
        for control in (QLabel("Goal"), self.goal, self.findings.chooser, self.report_button):
            bar.addWidget(control)
        right = QWidget()
        column = QVBoxLayout(right)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.findings, 1)
        column.addWidget(self.runs_button, alignment=Qt.AlignmentFlag.AlignRight)
        splitter = QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.grid)
        splitter.addWidget(right)
        splitter.setSizes([1000, 2200])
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
        self._change([new if old is self.current else old for old in self.experiment.responses])

    def _set_goal(self) -> None:
        goal = self.goal.currentText().strip()
        if self.current is None or goal == self.current.goal:
            return
        try:
            if goal:
                parse_goal(goal)
        except GmaoaError as error:
            self._warn(str(error))
        else:
            self._replace(replace(self.current, goal=goal))

    def _refresh(self) -> None:
        """Analyse again, once typing pauses, if what the analysis rests on has changed."""
        experiment, response = self.experiment, self.current
        asked = experiment.key, experiment.sheet, experiment.factors, response
        if asked == self._asked:
            return
        self._asked = asked
        self._latest.drop()
        self.goal.setCurrentIndex(-1)
        self.goal.setEditText(response.goal if response else "")
        self.runs_button.hide()
        if response is None or not any(response.values):
            self._pause.stop()
            self._fail("")
        else:
            # What is on screen belongs to other results until the answer comes.
            self.findings.setEnabled(False)
            self._pause.start()

    def _analyse(self) -> None:
        experiment, response = self.experiment, self.current
        if response is not None:
            self._latest.ask(lambda _: _worked_out(experiment, response), self._present, self._fail)

    def _present(self, outcome: Outcome) -> None:
        self.findings.present(outcome)
        self.findings.setEnabled(True)
        if added := outcome.follow_up:
            self.runs_button.setText(f"Add {len(added.rows)} runs to tell the models apart…")
            self.runs_button.show()

    def _fail(self, reason: str) -> None:
        self.findings.setEnabled(True)
        self.findings.say(
            "Nothing to analyse yet",
            reason or "Type the results on the left, paste them, or read the filled-in sheet.",
        )

    def _want_runs(self) -> None:
        if self.findings.outcome and (added := self.findings.outcome.follow_up):
            names = [factor.name for factor in self.experiment.factors]
            pairs = tuple((names[a], names[b]) for a, b in added.interactions)
            self.runs_wanted.emit(pairs, len(added.rows))


def _worked_out(experiment: Experiment, response: Response) -> Outcome:
    outcome = outcome_of(layout_of(experiment)[0], response)
    # These are computed when first asked for, which must not be in the window's thread.
    _ = outcome.sections, outcome.figures
    return outcome
