"""The run sheet builder: the user's factors and options, a live preview, and saving."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from gmaoa_gui.answers.exporting import export
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.experiment.factors import Factor, default_factors
from gmaoa_gui.experiment.run_sheet import RunSheet, SheetOptions, build_sheet
from gmaoa_gui.files import writers
from gmaoa_gui.files.atomic import Kept
from gmaoa_gui.ui.dialogs.base import Dialog
from gmaoa_gui.ui.sheet.factor_editor import FactorEditor
from gmaoa_gui.ui.sheet.form import FORMATS, PlanForm
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets import wording
from gmaoa_gui.ui.widgets.controls import (
    Notice,
    Table,
    heading,
    paragraph,
    primary_button,
)
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel

_FORMATS = FORMATS | {"OApackage array": "oa"}


class ExportDialog(Dialog):
    """Of several designs the first is previewed. They share factors only if they have the same."""

    saved = Signal(str)

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        entries: Sequence[Entry],
        factors: Sequence[Factor] = (),
    ) -> None:
        super().__init__(
            parent,
            "Export a run sheet" if len(entries) == 1 else f"Export {len(entries):,} designs",
        )
        self.resize(1100, 640)
        self._session, self._entries, self._levels = session, entries, entries[0].design.levels
        self._latest = Latest(session.analyst, self)
        self.sheet: RunSheet | None = None
        self.editor = FactorEditor()
        self.editor.setEnabled(len({entry.design.levels for entry in entries}) == 1)
        self._plan = form = PlanForm()
        self.randomise, self.seed, self.replicates = form.randomise, form.seed, form.replicates
        self.centres, self.blocks, self.foldover = form.centres, form.blocks, form.foldover
        self.responses = QLineEdit(placeholderText="Names of empty columns: Yield, Purity")
        self.arrangement, self.format = form.arrangement, QComboBox()
        self.format.addItems(list(_FORMATS))
        self.preview, self.notice = GridModel(), Notice()
        self.copy, self.save = QPushButton("&Copy"), primary_button("&Save…")
        self._lay_out()
        self.editor.fill(factors or default_factors(self._levels))
        for signal in (self.editor.edited, form.changed, self.responses.textChanged):
            signal.connect(self._rebuild)
        # An .oa file has no run order.
        self.format.currentIndexChanged.connect(
            lambda: self.randomise.setChecked(False) if self._chosen_format() == "oa" else None
        )
        self.editor.refused.connect(partial(self.notice.say, warning=True))
        self.copy.clicked.connect(self._copy)
        self.save.clicked.connect(self._ask_where)
        self._setting = f"factors {format_levels(self._levels)}"
        if not factors:
            session.reader.call(
                lambda catalog: catalog.setting(self._setting), self._recall, owner=self
            )
        self._rebuild()

    def options(self) -> SheetOptions:
        factors = self.editor.factors()
        return SheetOptions(
            factors
            if self.editor.isEnabled() and factors != default_factors(self._levels)
            else None,
            responses=tuple(filter(None, map(str.strip, self.responses.text().split(",")))),
            **asdict(self._plan.plan()),
        )

    def save_to(self, path: Path) -> None:
        entries, options, file_format = self._entries, self.options(), self._chosen_format()
        if path.suffix.lower() in (".xlsx", ".oa", ".tsv") or (
            path.suffix and file_format in ("xlsx", "oa")
        ):
            file_format = writers.format_of(path)

        def work(catalog: Catalog) -> str:
            _, notes = export(catalog, entries, path, options, file_format)
            return " ".join([f"Saved {path}.", *(note for note in notes if isinstance(note, Kept))])

        self.save.setEnabled(False)
        self._session.writer.call(work, self._saved, self._failed, owner=self)

    def done(self, result: int) -> None:
        """Remember what was typed, even on Cancel."""
        if self.editor.isEnabled():
            typed = [[f.name, f.unit, f.labels] for f in self.options().factors or ()]
            name = self._setting
            self._session.writer.call(lambda catalog: catalog.save_setting(name, typed), None, str)
        super().done(result)

    def _chosen_format(self) -> str:
        return _FORMATS[self.format.currentText()]

    def _lay_out(self) -> None:
        form = self._plan.form
        form.addRow("Respo&nses", self.responses)
        form.addRow("Forma&t", self.format)
        paste, reset, cancel = QPushButton("Paste"), QPushButton("Reset"), QPushButton("Close")
        paste.clicked.connect(self.editor.paste)
        reset.clicked.connect(lambda: self.editor.fill(default_factors(self._levels)))
        cancel.clicked.connect(self.reject)
        top, buttons, left, right = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(), QVBoxLayout()
        top.addWidget(heading("Your factors"), 1)
        top.addWidget(paste)
        top.addWidget(reset)
        left.addLayout(top)
        left.addWidget(paragraph("Type them, or paste cells from a spreadsheet.", muted=True))
        left.addWidget(self.editor, 1)
        left.addWidget(self._plan)
        self._table = Table(self.preview, "Preview")
        self._table.verticalHeader().hide()
        self._table.horizontalHeader().setResizeContentsPrecision(10)
        buttons.addStretch()
        for button in (cancel, self.copy, self.save):
            buttons.addWidget(button)
        right.addWidget(heading("Preview"))
        right.addWidget(self._table, 1)
        right.addWidget(self.notice)
        right.addLayout(buttons)
        layout = QHBoxLayout(self)
        layout.addLayout(left, 2)
        layout.addLayout(right, 3)
        self.save.setDefault(True)

    def _recall(self, typed: list[list] | None) -> None:
        if typed and self.editor.isEnabled() and self.options().factors is None:
            self.editor.fill([Factor(*parts) for parts in typed])

    def _rebuild(self) -> None:
        design, options, self.sheet = self._entries[0].design, self.options(), None
        for button in (self.copy, self.save):
            button.setEnabled(False)
        self._latest.ask(lambda _: build_sheet(design, options), self._show, self._refuse)

    def _show(self, sheet: RunSheet) -> None:
        self.sheet = sheet
        self.preview.fill(sheet.rows, [Column(wording.folded(name)) for name in sheet.header])
        self._table.resizeColumnsToContents()
        self.notice.say(" ".join([f"{len(sheet.rows):,} runs.", *sheet.notes]))
        for button in (self.copy, self.save):
            button.setEnabled(True)

    def _refuse(self, text: str) -> None:
        self.preview.fill([], [])
        self.notice.say(text, warning=True)

    def _copy(self) -> None:
        if self.sheet:
            commas = self._chosen_format() == "csv-semicolon"
            QApplication.clipboard().setText(
                writers.sheet_text(self.sheet, "tsv", decimal_comma=commas)
            )
            self.notice.say("Copied. Paste it into a spreadsheet.")

    def _ask_where(self) -> None:
        extension = writers.FORMATS[self._chosen_format()]
        if len(self._entries) > 1 and extension == ".csv":
            path = QFileDialog.getExistingDirectory(self, "Choose a folder for the sheets")
        else:
            name = f"design-{self._entries[0].design.runs}-runs{extension}"
            path, _ = QFileDialog.getSaveFileName(self, "Save the run sheet", name, f"*{extension}")
        if path:
            self.save_to(Path(path))

    def _saved(self, text: str) -> None:
        self.saved.emit(text)
        self.accept()

    def _failed(self, text: str) -> None:
        self.notice.say(text, warning=True)
        self.save.setEnabled(True)
