"""Two to four designs side by side, with the best in each row marked."""

from collections.abc import Sequence

from PySide6.QtWidgets import QHeaderView, QVBoxLayout, QWidget

from gmaoa_gui.arrays.measures.comparison import comparison
from gmaoa_gui.arrays.measures.efficiency import percent
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.ui.dialogs.base import Dialog
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets import wording
from gmaoa_gui.ui.widgets._metrics import size_window
from gmaoa_gui.ui.widgets.controls import Table, paragraph
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel


class CompareDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, entries: Sequence[Entry]) -> None:
        super().__init__(parent, "Compare designs")
        size_window(self, 58 + 30 * len(entries), 37)
        columns = [Column(f"{e.design.runs} runs", wording.title(e)) for e in entries]
        self.model = GridModel([Column("Measure", numeric=False), *columns])
        table, self._note = Table(self.model, "Comparison"), paragraph("Computing…", muted=True)
        table.list_rows()
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        layout = QVBoxLayout(self)
        layout.addWidget(table)
        layout.addWidget(self._note)
        session.analyst.call(lambda _: _rows(entries), self._show, self._note.setText, owner=self)

    def _show(self, rows: list[tuple[str, ...]]) -> None:
        self.model.fill(rows)
        self._note.setText("★ marks the best in each row, and ≈ a value from a random sample.")


def _rows(entries: Sequence[Entry]) -> list[tuple[str, ...]]:
    rows = [("Factors", *(str(entry.design.factors) for entry in entries))]
    rows.append(("Status", *map(wording.status_name, entries)))
    rows.append(("Efficiency for main effects", *(percent(e.d_efficiency) for e in entries)))
    for row in comparison([entry.design for entry in entries]):
        texts = (
            "–"
            if value is None
            else "★ " * (value == row.best) + "≈" * sampled + format(value, row.style)
            for value, sampled in zip(row.values, row.sampled, strict=True)
        )
        rows.append((row.name, *texts))
    return rows
