"""The experiment's run sheet: its options, and taking it to the bench."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QApplication,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from gmaoa_gui.answers.exporting import write_plan
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.model import Experiment, Pair, Response, Sheet
from gmaoa_gui.files import writers
from gmaoa_gui.files.workbook import unique_name
from gmaoa_gui.ui.experiment.current import OpenExperiment
from gmaoa_gui.ui.experiment.lock import LockBar
from gmaoa_gui.ui.sheet import printing
from gmaoa_gui.ui.sheet._options import SheetForm
from gmaoa_gui.ui.sheet._saving import SHEET_FORMATS, ask_where
from gmaoa_gui.ui.sheet.add_runs import AddRunsDialog
from gmaoa_gui.ui.sheet.table import SheetTable
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets import messages, wording
from gmaoa_gui.ui.widgets._metrics import letters
from gmaoa_gui.ui.widgets.controls import Notice, heading, primary_button, tip


def suggested_name(experiment: Experiment, extension: str) -> str:
    return unique_name(experiment.name, set(), 100) + extension


class SheetPage(QWidget):
    """Whatever takes the sheet out of the window also locks it."""

    said = Signal(str)

    def __init__(self, session: Session, current: OpenExperiment) -> None:
        super().__init__()
        self._session, self._current, self._warning = session, current, ""
        self.form, self.lock, self.table = SheetForm(), LockBar(current), SheetTable("Run sheet")
        self.responses = QLineEdit(placeholderText="Yield (%); Purity")
        self.responses.setAccessibleName("Responses")
        self.responses.setToolTip(tip("What you will measure. Each gets a column for its results."))
        self.title, self.notice = heading(), Notice()
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("Notes on the sheet")
        self.add, self.copy = QPushButton("Add runs…"), QPushButton("Copy")
        self.print, self.pdf = QPushButton("Print…"), QPushButton("Save as PDF…")
        self.save = primary_button("Save for a spreadsheet…")
        self.add.setToolTip(tip("To tell interactions apart, or to make up for lost runs."))
        self._buttons = {
            self.add: lambda: self.add_runs(),
            self.copy: self._copy,
            self.print: self.print_sheet,
            self.pdf: self.save_pdf,
            self.save: self.save_table,
        }
        side, top = QWidget(), QHBoxLayout()
        side.setFixedWidth(letters(44))
        left, right, layout = QVBoxLayout(side), QVBoxLayout(), QHBoxLayout(self)
        left.setContentsMargins(0, 0, 0, 0)
        for widget in (
            self.lock,
            self.form,
            QLabel("Responses, between semicolons"),
            self.responses,
        ):
            left.addWidget(widget)
        left.addWidget(self.notes, 1)
        top.addWidget(self.title, 1)
        for button, act in self._buttons.items():
            top.addWidget(button)
            button.clicked.connect(act)
        right.addLayout(top)
        right.addWidget(self.notice)
        right.addWidget(self.table, 1)
        layout.addWidget(side)
        layout.addLayout(right, 1)
        self.form.changed.connect(lambda: current.edit(plan=self.form.plan()))
        self.table.copied.connect(lambda: current.mark(is_issued=True) if self._ready() else None)
        self.responses.editingFinished.connect(self._name_responses)
        current.changed.connect(self._show)

    def save_table(self) -> None:
        if experiment := self._ready():
            name = suggested_name(experiment, "")
            if where := ask_where(self, "Save the run sheet", name, SHEET_FORMATS):
                place, chosen = where
                work = partial(write_plan, experiment=experiment, path=place, kind=chosen)
                self._issue(work, f"Saved {place}.")

    def save_pdf(self) -> None:
        if experiment := self._ready():
            name = suggested_name(experiment, ".pdf")
            if path := QFileDialog.getSaveFileName(self, "Save as PDF", name, "PDF (*.pdf)")[0]:
                place = Path(path if path.lower().endswith(".pdf") else f"{path}.pdf")
                self._issue(lambda _: printing.save_pdf(experiment, place), f"Saved {place}.")

    def print_sheet(self) -> None:
        from PySide6.QtPrintSupport import QPrintDialog, QPrinter

        def work(_: Catalog) -> list[str]:
            assert experiment is not None
            printing.print_sheet(experiment, printer)
            return []

        if experiment := self._ready():
            printer = QPrinter(QPrinter.PrinterMode.HighResolution)
            printer.setDocName(experiment.name)
            if QPrintDialog(printer, self).exec():
                self._issue(work, "The sheet went to the printer.")

    def add_runs(self, pairs: tuple[Pair, ...] = (), runs: int = 4) -> None:
        if experiment := self._ready():
            dialog = AddRunsDialog(self, self._session, experiment, pairs, runs)
            dialog.added.connect(self._lengthen)
            dialog.open()

    def warn(self, text: str) -> None:
        """Repeat what the Design page warns of, since the sheet may be all that is read."""
        if text != self._warning:
            self._warning = text
            self._show()

    def _name_responses(self) -> None:
        experiment, text = self._current.experiment, self.responses.text()
        if experiment and self.responses.isModified():
            self.responses.setModified(False)
            names = filter(
                None, map(str.strip, re.split(";" if ";" in text else r",(?![^(]*\))", text))
            )
            known = {response.name: response for response in experiment.responses}
            responses = tuple(known.get(name) or Response(name) for name in names)
            self._current.set_responses(responses or experiment.responses)
            self._show()

    def _ready(self) -> Experiment | None:
        """Keep the design from being replaced while a dialog is open."""
        if not (self._current.experiment and self._current.experiment.sheet):
            self.said.emit("There is no run sheet yet.")
            return None
        self._current.mark(is_chosen=True)
        return self._current.experiment

    def _issue(self, work: Callable[[Catalog], list[str]], done: str) -> None:
        before = self._current.experiment
        assert before is not None

        def fail(text: str) -> None:
            if self._current.experiment and self._current.experiment.key == before.key:
                self._current.mark(is_issued=before.is_issued)
            messages.warn(self, "The sheet was not saved or printed", text)

        self._current.mark(is_issued=True)
        self._session.writer.call(
            work, lambda notes: self.said.emit(" ".join([done, *notes])), fail
        )

    def _copy(self) -> None:
        if experiment := self._ready():
            has_commas = self.locale().decimalPoint() == ","
            text = writers.sheet_text(experiment.run_table(), "tsv", decimal_comma=has_commas)
            QApplication.clipboard().setText(text)
            self._current.mark(is_issued=True)
            self.said.emit("Copied. Paste it into a spreadsheet.")

    def _lengthen(self, sheet: Sheet) -> None:
        assert self._current.experiment is not None
        try:
            self._current.update(self._current.experiment.with_added_runs(sheet))
        except RequestError as error:
            messages.warn(self, "The runs were not added", str(error))
        else:
            self.table.scrollToBottom()
            self.said.emit("The new runs are at the end of the sheet.")

    def _show(self) -> None:
        experiment, problem = self._current.experiment, self._current.sheet_problem
        if experiment is None:
            return
        sheet = experiment.sheet
        self.form.show_plan(experiment.plan)
        self.form.setEnabled(not experiment.is_locked)
        self.form.foldover.setEnabled(not experiment.has_squares)
        self.responses.setEnabled(not experiment.has_results)
        if not self.responses.isModified():
            self.responses.setText("; ".join(response.name for response in experiment.responses))
        for button in self._buttons:
            button.setEnabled(sheet is not None)
        self.table.display(*(experiment.table() if sheet else ((), ())))
        self.notes.setPlainText("\n\n".join(sheet.notes if sheet else ()))
        waiting = "Laying out the runs…" if experiment.design else "No design yet"
        self.title.setText(
            wording.counted(len(sheet.rows), "run") if sheet else "No sheet" if problem else waiting
        )
        hint = (
            "" if experiment.design else "Go back to Design, to enter factors and choose a design."
        )
        self.notice.say(problem or hint or self._warning, warning=not hint)
