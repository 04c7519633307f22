"""The list of jobs, and a live row for each number of factors of the selected one."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from gmaoa_gui.arrays.word_lengths import WordCounts
from gmaoa_gui.catalog.job_log import Step
from gmaoa_gui.ui.jobs.queue import JobQueue, Progress
from gmaoa_gui.ui.widgets import wording
from gmaoa_gui.ui.widgets.controls import Notice, Table, heading
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel
from gmaoa_gui.ui.widgets.lazy_plot import LazyPlot, Lines

_BAR = 8
_REDRAW_MILLISECONDS = 100


class JobsPanel(QWidget):
    design_wanted = Signal(str)

    def __init__(self, queue: JobQueue) -> None:
        super().__init__()
        self._queue, self._numbers = queue, list[int]()
        self.jobs = GridModel(
            [Column("Job"), *(Column(t, numeric=False) for t in ("State", "Request"))]
        )
        self.steps = GridModel(
            [
                Column("Factors"),
                Column("Classes", "Essentially different arrays found so far."),
                Column("Progress", numeric=False),
                Column("Time"),
                Column("Best", numeric=False),
            ]
        )
        self.job_table, self.step_table = Table(self.jobs, "Jobs"), Table(self.steps, "Levels")
        self.job_table.fit_columns("Job", "interrupted")
        self.step_table.fit_columns("Factors", "99,999,999", "█" * _BAR + " 100%", "99.9 s")
        self.new, self.stop = QPushButton("New enumeration…"), QPushButton("Stop")
        self.resume, self.delete = QPushButton("Resume"), QPushButton("Delete")
        self.notice = Notice()
        self._plot = LazyPlot("Seconds", "% of first", has_legend=False)
        top, tables = QHBoxLayout(), QHBoxLayout()
        top.addWidget(heading("Jobs"))
        for button in (self.new, self.stop, self.resume, self.delete):
            top.addWidget(button)
        top.addWidget(self.notice, 100)
        top.addStretch()
        for table, stretch in ((self.job_table, 2), (self.step_table, 3)):
            table.list_rows()
            tables.addWidget(table, stretch)
        tables.addWidget(self._plot, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 2, 8, 6)
        layout.addLayout(top)
        layout.addLayout(tables, 1)
        self._redraw = QTimer(self, singleShot=True, interval=_REDRAW_MILLISECONDS)
        self._redraw.timeout.connect(self._refresh)
        queue.changed.connect(lambda: self._redraw.isActive() or self._redraw.start())
        queue.queued.connect(self._select)
        self.job_table.selectionModel().currentRowChanged.connect(self._show_current)
        self.step_table.activated.connect(lambda index: self._open(index.row()))
        self.step_table.clicked.connect(lambda index: self._open(index.row()))
        self.stop.clicked.connect(
            lambda: queue.stop(self.current.job.number) if self.current else None
        )
        self._show_current()

    @property
    def current(self) -> Progress | None:
        row = self.job_table.currentIndex().row()
        return self._queue.known.get(self._numbers[row]) if 0 <= row < len(self._numbers) else None

    def _select(self, number: int) -> None:
        self._refresh()
        self.job_table.selectRow(self._numbers.index(number))

    def _open(self, row: int) -> None:
        if self.current and (best := self.current.job.steps[row].best):
            self.design_wanted.emit(best)

    def _refresh(self) -> None:
        self._numbers = sorted(self._queue.known)
        known = map(self._queue.known.__getitem__, self._numbers)
        self.jobs.update(
            [
                (str(p.job.number), "stopping" if p.stopping else p.job.state, p.job.title)
                for p in known
            ]
        )
        if self.current is None and self._numbers:
            self.job_table.selectRow(len(self._numbers) - 1)
        self._show_current()

    def _show_current(self) -> None:
        progress = self.current
        self.stop.setEnabled(bool(progress and progress.is_ours and not progress.stopping))
        self.resume.setEnabled(bool(progress and progress.job.state.can_resume))
        self.delete.setEnabled(bool(progress and not progress.job.state.is_active))
        rows = [_cells(progress, step) for step in progress.job.steps] if progress else []
        is_longer = len(rows) > len(self.steps.rows)
        self.steps.update(rows)
        if is_longer:
            self.step_table.scrollToBottom()
        outlook = progress and progress.outlook
        text = progress and (progress.activity or progress.job.message)
        if outlook and not text:
            text = f"{outlook.text} {outlook.advice}"
        self.notice.say(text or "", warning=bool(outlook and outlook.advice))
        self._plot.draw(_gains(progress) if progress else {})


def _gains(progress: Progress) -> Lines:
    """For each k that a search improved: the first count that changed, as a % of its start."""
    finds: dict[int, list[tuple[float, WordCounts]]] = {}
    for seconds, k, counts in progress.history:
        finds.setdefault(k, []).append((seconds, counts))
    lines: Lines = {}
    for k, own in finds.items():
        times, patterns = zip(*own, strict=True)
        for values in zip(*patterns, strict=True):
            if values[0] != values[-1]:
                lines[f"k={k}"] = times, [100 * value / values[0] for value in values]
                break
    return lines


def _cells(progress: Progress, step: Step) -> tuple[str, ...]:
    job, filled = progress.job, int(_BAR * step.fraction)
    state = "█" * filled + "░" * (_BAR - filled) + f" {min(step.fraction, 0.99):.0%}"
    if step.complete or not job.state.is_active:
        state = "done" if step.complete else "unfinished"
    best = (
        wording.leading_pattern(step.word_counts, job.request["runs"]) if step.word_counts else ""
    )
    if step.complete and not step.classes and job.kind == "enumerate":
        best = (
            "None exists"
            if job.request["method"] == "full"
            else "None meets the method's conditions"
        )
    best = "Beats the catalog: " * (step.factors in progress.beaten) + best
    classes = "–" if job.kind == "search" else f"{step.classes:,}"
    return str(step.factors), classes, state, wording.duration(step.seconds), best
