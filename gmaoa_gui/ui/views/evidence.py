"""Why a design has its status, how to repeat that, and the user's own note on it."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLineEdit, QPlainTextEdit

from gmaoa_gui.arrays.measures.efficiency import losses
from gmaoa_gui.catalog import upkeep
from gmaoa_gui.catalog.entries import Entry, Status
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.views.base import Subject, View
from gmaoa_gui.ui.widgets import wording


class EvidenceView(View):
    title = "Evidence"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.text = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.row.addWidget(self.text)
        self.favourite, self.note = QCheckBox("Favourite"), QLineEdit(placeholderText="Your note")
        line = QHBoxLayout()
        line.addWidget(self.favourite)
        line.addWidget(self.note)
        self.column.addLayout(line)
        self._remark = Latest(session.writer, self)
        self.favourite.clicked.connect(self._save)
        self.note.textEdited.connect(self._save)

    def display(self, subject: Subject) -> None:
        super().display(subject)
        for control in (self.favourite, self.note):
            control.setEnabled(False)
        self._remark.ask(
            lambda catalog: upkeep.remark(catalog, subject.entry.id), self._show_remark
        )

    def compute(self, subject: Subject) -> tuple[str, str]:
        entry = subject.entry
        evidence = entry.evidence
        if entry.status is Status.NEARLY_ORTHOGONAL:
            evidence = f"{entry.status.meaning} {losses(entry.design, subject.names)}"
        lines = [subject.verdict, f"{evidence} {entry.gap}"]
        if entry.proof and entry.proof.command:
            lines.append(f"To repeat the proof:  {entry.proof.command}")
        lines.append(f"Id {entry.id}. {entry.source.description}")
        if entry.source.command:
            lines.append(f"To find it again:  {entry.source.command}")
        return wording.status_name(entry), "\n".join(filter(None, lines))

    def present(self, result: tuple[str, str]) -> None:
        self.explanation.setText(f"Status: {result[0]}")
        self.text.setPlainText(result[1])

    def _show_remark(self, remark: upkeep.Remark) -> None:
        self.favourite.setChecked(remark.is_favourite)
        self.note.setText(remark.note)
        for control in (self.favourite, self.note):
            control.setEnabled(True)

    def _save(self) -> None:
        if self.subject:
            remark = upkeep.Remark(self.favourite.isChecked(), self.note.text())
            self.session.writer.call(partial(_store, self.subject.entry, remark))


def _store(entry: Entry, remark: upkeep.Remark, catalog: Catalog) -> None:
    catalog.keep(entry)
    upkeep.save_remark(catalog, entry.id, remark)
