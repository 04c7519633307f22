"""The jobs: one line, which opens to every level of the selected job and a live chart."""

from math import log10

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from gmaoa_gui.arrays.word_lengths import WordCounts, strength_of
from gmaoa_gui.catalog.job_log import Job
from gmaoa_gui.ui.jobs.levels import LevelTables
from gmaoa_gui.ui.jobs.queue import JobQueue, Progress
from gmaoa_gui.ui.widgets._metrics import lines
from gmaoa_gui.ui.widgets.controls import Notice, OneLine, Table, heading
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel
from gmaoa_gui.ui.widgets.lazy_plot import LazyPlot, Lines

_REDRAW_MILLISECONDS = 100
_LEAST_OPEN_LINES = 14


class JobsPanel(QWidget):
    """`height_wanted` carries the height at which all that it has to show fits."""

    design_wanted = Signal(str)
    height_wanted = Signal(int)

    def __init__(self, queue: JobQueue) -> None:
        super().__init__()
        self._queue, self._numbers, self._height = queue, list[int](), 0
        self.jobs = GridModel(
            [Column("Job"), *(Column(t, numeric=False) for t in ("State", "Request"))]
        )
        self.job_table, self.levels = Table(self.jobs, "Jobs"), LevelTables()
        self.steps, self.step_table = self.levels.model, self.levels.tables[0]
        self.new, self.stop = QPushButton("New enumeration…"), QPushButton("Stop")
        self.resume, self.delete = QPushButton("Resume"), QPushButton("Delete")
        self.toggle, self.line, self.notice = QPushButton(), OneLine(), Notice()
        self._gains = LazyPlot("Seconds", "% of first", has_legend=False)
        self._growth = LazyPlot("Factors", "", is_logarithmic=True)
        self.details = QWidget()
        self._lay_out()
        self._redraw = QTimer(self, singleShot=True, interval=_REDRAW_MILLISECONDS)
        self._redraw.timeout.connect(self._refresh)
        queue.changed.connect(lambda: self._redraw.isActive() or self._redraw.start())
        queue.queued.connect(self._follow)
        self.job_table.selectionModel().currentRowChanged.connect(self._show_current)
        self.levels.opened.connect(self._open)
        self.toggle.clicked.connect(lambda: self.set_open(not self.is_open))
        self.stop.clicked.connect(
            lambda: queue.stop(self.current.job.number) if self.current else None
        )
        self.set_open(False)

    @property
    def current(self) -> Progress | None:
        row = self.job_table.currentIndex().row()
        return self._queue.known.get(self._numbers[row]) if 0 <= row < len(self._numbers) else None

    @property
    def is_open(self) -> bool:
        return not self.details.isHidden()

    def set_open(self, is_open: bool) -> None:
        self.details.setVisible(is_open)
        self.toggle.setText("Hide" if is_open else "Show")
        self._show_current()

    def rest(self) -> None:
        """Go back to one line, unless a job is running."""
        if not self._queue.busy:
            self.set_open(False)

    def _lay_out(self) -> None:
        self.job_table.list_rows()
        self._top, self._tables, side = QHBoxLayout(), QHBoxLayout(), QVBoxLayout()
        self._top.addWidget(heading("Jobs"))
        self._top.addSpacing(8)
        self._top.addWidget(self.line, 1)
        for button in (self.stop, self.resume, self.delete, self.new, self.toggle):
            self._top.addWidget(button)
        side.addWidget(self.job_table)
        side.addWidget(self._gains, 1)
        side.addWidget(self._growth, 1)
        side.addStretch()
        self._tables.addWidget(self.levels, 1)
        self._tables.addLayout(side, 1)
        details = QVBoxLayout(self.details)
        details.setContentsMargins(0, 0, 0, 0)
        details.addWidget(self.notice)
        details.addLayout(self._tables, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 2, 8, 2)
        layout.setSpacing(4)
        layout.addLayout(self._top)
        layout.addWidget(self.details, 1)

    def _follow(self, number: int) -> None:
        self._refresh()
        self.job_table.selectRow(self._numbers.index(number))
        self.set_open(True)

    def _open(self, row: int) -> None:
        if self.current and (best := self.current.job.steps[row].best):
            self.design_wanted.emit(best)

    def _refresh(self) -> None:
        self._numbers = sorted(self._queue.known)
        known = map(self._queue.known.__getitem__, self._numbers)
        self.jobs.update([(str(p.job.number), _state(p), p.job.title) for p in known])
        self.job_table.fit_columns(
            "Job", max(("State", *(row[1] for row in self.jobs.rows)), key=len)
        )
        self.job_table.setFixedHeight(self.job_table.height_of(min(len(self._numbers), 3)))
        if self.current is None and self._numbers:
            self.job_table.selectRow(len(self._numbers) - 1)
        self._show_current()

    def _show_current(self) -> None:
        progress = self.current
        for button, can_act in (
            (self.stop, progress and progress.is_ours and not progress.stopping),
            (self.resume, progress and progress.job.state.can_resume),
            (self.delete, progress and not progress.job.state.is_active),
        ):
            button.setEnabled(bool(can_act))
            button.setVisible(self.is_open or (bool(can_act) and button is not self.delete))
        self.toggle.setVisible(self.is_open or progress is not None)
        self.line.say(_headline(progress) if progress else "None is running.")
        self.levels.display(progress)
        self._tables.setStretch(0, 2 if self.levels.is_split else 1)
        outlook = progress and progress.outlook
        text = progress and (progress.activity or progress.job.message)
        if outlook and not text:
            text = f"{outlook.text} {outlook.advice}"
        self.notice.say(text or "", warning=bool(outlook and outlook.advice))
        if self.is_open:
            gains = _gains(progress) if progress else {}
            self._gains.draw(gains)
            self._growth.draw(_growth(progress.job) if progress and not gains else {})
        self._ask_for_room()

    def _ask_for_room(self) -> None:
        height = self._top.sizeHint().height() + 4
        self.setMaximumHeight(10_000 if self.is_open else height)
        if self.is_open:
            height += max(self.levels.full_height, lines(_LEAST_OPEN_LINES)) + 4
            if self.notice.text():
                height += self.notice.heightForWidth(self.width() - 16) + 6
        if height != self._height:
            self._height = height
            self.height_wanted.emit(height)


def _state(progress: Progress) -> str:
    return "stopping" if progress.stopping else progress.job.state


def _headline(progress: Progress) -> str:
    job = progress.job
    place = f" at {job.steps[-1].factors} factors" if job.steps and job.state.is_active else ""
    return f"Job {job.number} ({job.title}): {_state(progress)}{place * (job.kind != 'search')}."


def _growth(job: Job) -> Lines:
    """For each k, as logarithms: the classes, and the first two counts of the best pattern."""
    points = [("Classes", step.factors, log10(step.classes)) for step in job.steps if step.classes]
    patterns = {step.factors: step.word_counts for step in job.steps if step.word_counts}
    first = min(map(strength_of, patterns.values()), default=0)
    for k, counts in patterns.items():
        points += [
            (f"Best A{length}", k, log10(count) - 2 * log10(job.request["runs"]))
            for length, count in enumerate(counts[first : first + 2], first + 1)
            if count
        ]
    return {
        name: ([k for n, k, _ in points if n == name], [y for n, _, y in points if n == name])
        for name in sorted({name for name, _, _ in points}, key=lambda n: (n != "Classes", n))
    }


def _gains(progress: Progress) -> Lines:
    """For each k that a search improved: the first count that changed, as a % of its start."""
    finds: dict[int, list[tuple[float, WordCounts]]] = {}
    for seconds, k, counts in progress.history:
        finds.setdefault(k, []).append((seconds, counts))
    curves: Lines = {}
    for k, own in finds.items():
        times, patterns = zip(*own, strict=True)
        for values in zip(*patterns, strict=True):
            if values[0] != values[-1]:
                curves[f"k={k}"] = times, [100 * value / values[0] for value in values]
                break
    return curves
