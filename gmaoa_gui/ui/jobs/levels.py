"""A job's row for each number of factors, in two columns if one would be too long."""

from PySide6.QtCore import QModelIndex, Signal
from PySide6.QtWidgets import QHBoxLayout, QWidget

from gmaoa_gui.catalog.job_log import Step
from gmaoa_gui.ui.jobs.queue import Progress
from gmaoa_gui.ui.widgets import wording
from gmaoa_gui.ui.widgets.controls import Table
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel

_BAR = 8
_MOST_IN_ONE_COLUMN = 13


class LevelTables(QWidget):
    opened = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.model = GridModel(
            [
                Column("Factors"),
                Column("Classes", "Essentially different arrays found so far."),
                Column("Progress", numeric=False),
                Column("Time"),
                Column("Best", "★ marks a pattern that beats the catalog.", numeric=False),
            ]
        )
        self.tables = Table(self.model, "Levels"), Table(self.model, "Further levels")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for table in self.tables:
            table.list_rows()
            table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 2)
            table.activated.connect(self._open)
            table.clicked.connect(self._open)
            layout.addWidget(table)
        self.display(None)

    @property
    def is_split(self) -> bool:
        return len(self.model.rows) > _MOST_IN_ONE_COLUMN

    @property
    def full_height(self) -> int:
        return self.tables[0].height_of(self._in_first)

    def display(self, progress: Progress | None) -> None:
        steps = progress.job.steps if progress else ()
        is_brief = len(steps) > _MOST_IN_ONE_COLUMN
        self.model.update([_cells(progress, step, is_brief) for step in steps] if progress else [])
        first, second = self.tables
        second.setVisible(is_brief)
        for row in range(len(steps)):
            first.setRowHidden(row, row >= self._in_first)
            second.setRowHidden(row, row < self._in_first)
        for table in self.tables:
            for column, heading in enumerate(self.model.columns[:-1]):
                texts = [heading.title, *(row[column] for row in self.model.rows)]
                width = max(map(self.fontMetrics().horizontalAdvance, texts))
                table.setColumnWidth(column, width + 14)

    @property
    def _in_first(self) -> int:
        count = len(self.model.rows)
        return -(-count // 2) if self.is_split else count

    def _open(self, index: QModelIndex) -> None:
        self.opened.emit(index.row())


def _cells(progress: Progress, step: Step, is_brief: bool) -> tuple[str, ...]:
    job, filled = progress.job, int(_BAR * step.fraction)
    bar = "" if is_brief else "█" * filled + "░" * (_BAR - filled) + " "
    state = f"{bar}{min(step.fraction, 0.99):.0%}"
    if step.complete or not job.state.is_active:
        state = "done" if step.complete else "unfinished"
    best = ""
    if step.word_counts:
        best = wording.leading_pattern(step.word_counts, job.request["runs"], 2 if is_brief else 3)
    if step.complete and not step.classes and job.kind == "enumerate":
        best = "None exists" if job.request["method"] == "full" else "None by this method"
    best = "★ " * (step.factors in progress.beaten) + best
    classes = "–" if job.kind == "search" else f"{step.classes:,}"
    return str(step.factors), classes, state, wording.duration(step.seconds), best
