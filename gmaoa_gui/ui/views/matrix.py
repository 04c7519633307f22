"""The runs of a design, as numbers on a colour map."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from gmaoa_gui.arrays.measures.efficiency import losses
from gmaoa_gui.experiment.labels import coded_labels
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.views.base import Subject, View
from gmaoa_gui.ui.widgets import wording
from gmaoa_gui.ui.widgets._metrics import letters
from gmaoa_gui.ui.widgets.controls import Table
from gmaoa_gui.ui.widgets.grid_model import ALIGNMENT, Column, GridModel
from gmaoa_gui.ui.widgets.theme import level_colour

_BACKGROUND = int(Qt.ItemDataRole.BackgroundRole)
_FIXED = {
    int(Qt.ItemDataRole.ForegroundRole): QColor("black"),
    ALIGNMENT: Qt.AlignmentFlag.AlignCenter,
}


class _MatrixModel(GridModel):
    labels: list[tuple[str, ...]]

    def text(self, row: int, column: int) -> str:
        return self.labels[column][self.rows[row][column]]

    def style(self, row: int, column: int, role: int) -> Any:
        if role == _BACKGROUND:
            return level_colour(self.rows[row][column], len(self.labels[column]))
        return _FIXED.get(role)


class MatrixView(View):
    title = "Matrix"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.model = _MatrixModel()
        self.table = Table(self.model, "Design matrix")
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignCenter)
        self.row.addWidget(self.table)

    def compute(self, subject: Subject) -> tuple[Subject, list[list[int]], str]:
        design = subject.entry.design
        # The short list has the efficiency of a design that is planned.
        lost = "" if subject.planned else losses(design, subject.names)
        return subject, design.rows.tolist(), lost

    def present(self, result: tuple[Subject, list[list[int]], str]) -> None:
        subject, rows, lost = result
        coded = list(map(coded_labels, subject.entry.design.levels))
        self.model.labels = [factor.labels for factor in subject.factors] or coded
        headings = [factor.heading for factor in subject.factors] or subject.names
        titles = [wording.folded(heading, 10, 4) for heading in headings]
        self.model.fill(rows, list(map(Column, titles, headings)))
        for column, (title, labels) in enumerate(zip(titles, self.model.labels, strict=True)):
            texts = (*title.splitlines(), *labels)
            width = max(map(self.fontMetrics().horizontalAdvance, texts)) + 14
            self.table.setColumnWidth(column, max(width, letters(6)))
        self.explanation.setText(
            lost or "Each row is one run, and each column one factor. Ctrl+C copies."
        )
