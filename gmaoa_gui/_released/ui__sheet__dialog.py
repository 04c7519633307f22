"""An experiment's Run sheet page is now the one editor of sheets."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QApplication, QComboBox, QGridLayout, QLineEdit, QPushButton, QWidget

from gmaoa_gui._released.ui__sheet__factor_editor import FactorEditor
from gmaoa_gui._released.ui__sheet__form import PlanForm
from gmaoa_gui.answers.exporting import export
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.experiment.factors import Factor, default_factors
from gmaoa_gui.experiment.run_sheet import RunSheet, SheetOptions, build_sheet
from gmaoa_gui.files.writers import sheet_text
from gmaoa_gui.ui.dialogs.base import Dialog
from gmaoa_gui.ui.sheet._saving import DESIGN_FORMATS, ask_where, place_and_format
from gmaoa_gui.ui.sheet.table import SheetTable
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets.controls import Notice


class ExportDialog(Dialog):
    saved = Signal(str)

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        entries: Sequence[Entry],
        factors: Sequence[Factor] = (),
    ) -> None:
        super().__init__(parent, "Export a run sheet")
        self._session, self._entries = session, entries
        self._coded, self._latest = (
            default_factors(entries[0].design.levels),
            Latest(session.analyst, self),
        )
        self.sheet: RunSheet | None = None
        self.editor, self._form, self._table = FactorEditor(), PlanForm(), SheetTable("Preview")
        for name in (
            "randomise",
            "seed",
            "replicates",
            "centres",
            "blocks",
            "foldover",
            "arrangement",
        ):
            setattr(self, name, getattr(self._form, name))
        self.responses, self.format, self.notice = QLineEdit(), QComboBox(), Notice()
        self.preview, self.copy, self.save = (
            self._table.cells,
            QPushButton("Copy"),
            QPushButton("Save…"),
        )
        self.format.addItems(list(DESIGN_FORMATS))
        self._form.form.addRow("Responses", self.responses)
        self._form.form.addRow("Format", self.format)
        grid = QGridLayout(self)
        parts = self.editor, self._table, self._form, self.notice, self.copy, self.save
        for place, part in enumerate(parts):
            grid.addWidget(part, *divmod(place, 2))
        self.editor.setEnabled(len({entry.design.levels for entry in entries}) == 1)
        for signal in (self.editor.edited, self._form.changed, self.responses.textChanged):
            signal.connect(self._rebuild)
        self.editor.fill(factors or self._coded)
        self.editor.refused.connect(self.notice.say)
        # An .oa file has no run order.
        self.format.currentTextChanged.connect(
            lambda text: (
                self._form.randomise.setChecked(False) if DESIGN_FORMATS[text] == "oa" else None
            )
        )
        self.copy.clicked.connect(
            lambda: self.sheet and QApplication.clipboard().setText(sheet_text(self.sheet, "tsv"))
        )
        self.save.clicked.connect(self._ask)
        self.saved.connect(self.accept)
        name = self._setting = f"factors {format_levels(entries[0].design.levels)}"
        session.reader.call(lambda catalog: catalog.setting(name), self._recall, owner=self)

    def options(self) -> SheetOptions:
        factors = self.editor.factors()
        return SheetOptions(
            factors if self.editor.isEnabled() and factors != self._coded else None,
            responses=tuple(filter(None, map(str.strip, self.responses.text().split(",")))),
            **asdict(self._form.plan()),
        )

    def save_to(self, path: Path) -> None:
        options, kind = self.options(), DESIGN_FORMATS[self.format.currentText()]
        kind = place_and_format(path, kind)[1]
        self._session.writer.call(
            lambda catalog: export(catalog, self._entries, path, options, kind),
            lambda _: self.saved.emit(f"Saved {path}."),
            self.notice.say,
            owner=self,
        )

    def done(self, result: int) -> None:
        name, typed = (
            self._setting,
            [[f.name, f.unit, f.labels] for f in self.options().factors or ()],
        )
        if self.editor.isEnabled():
            self._session.writer.call(lambda catalog: catalog.save_setting(name, typed), None, str)
        super().done(result)

    def _recall(self, typed: list[list] | None) -> None:
        if typed and self.editor.isEnabled() and self.options().factors is None:
            self.editor.fill([Factor(*parts) for parts in typed])

    def _ask(self) -> None:
        if place := ask_where(self, "Save the run sheet", "design", DESIGN_FORMATS):
            self.save_to(place[0])

    def _rebuild(self) -> None:
        design, options, self.sheet = self._entries[0].design, self.options(), None
        self._latest.ask(lambda _: build_sheet(design, options), self._show, self.notice.say)

    def _show(self, sheet: RunSheet) -> None:
        self.sheet = sheet
        self._table.display(sheet.header, sheet.rows)
        self.notice.say(" ".join([f"{len(sheet.rows):,} runs.", *sheet.notes]))
