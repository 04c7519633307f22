"""Runs the window's jobs one after another, each in a thread, and keeps what they report."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Qt, QThread, Signal

from gmaoa_gui.arrays.word_lengths import WordCounts
from gmaoa_gui.catalog.job_log import Job, Lease, State, Step
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.monitor import Activity, Improvement, Monitor, Outlook, Update
from gmaoa_gui.ui.threads.catalog_thread import CatalogThread
from gmaoa_gui.ui.widgets.messages import explain


@dataclass(frozen=True)
class Progress:
    """A job as last heard of. `is_ours` holds while this window has it queued or running."""

    job: Job
    is_ours: bool = False
    stopping: bool = False
    activity: str = ""
    outlook: Outlook | None = None
    # Of a search: when each k got each of its patterns, and where it beats the catalog.
    history: tuple[tuple[float, int, WordCounts], ...] = ()
    beaten: frozenset[int] = frozenset()


class _JobThread(QThread):
    reported = Signal(object)

    def __init__(self, path: Path | None, lease: Lease) -> None:
        super().__init__()
        self._path = path
        self.lease = lease
        self.monitor = Monitor(self.reported.emit)
        self.outcome: Job | None = None
        self.failure = ""

    def run(self) -> None:
        try:
            with Catalog.open(self._path) as catalog:
                self.outcome = runner.run(catalog, self.lease, self.monitor)
        except Exception as error:
            self.failure = explain(error)
        finally:
            self.lease.release()


class JobQueue(QObject):
    """`known` holds every job of the catalog by its number, whichever program ran it."""

    changed = Signal(int)
    queued = Signal(int)
    ended = Signal(int)
    stored = Signal()
    problem = Signal(str, str)

    def __init__(self, path: Path | None, reader: CatalogThread, writer: CatalogThread) -> None:
        super().__init__()
        self.known: dict[int, Progress] = {}
        self._path, self._reader, self._writer = path, reader, writer
        self._waiting: deque[Lease] = deque()
        self._thread: _JobThread | None = None
        self._submitting = 0
        self._endings = 0
        self._closing = False

    @property
    def busy(self) -> bool:
        return bool(self._thread or self._waiting or self._submitting)

    @property
    def running(self) -> int | None:
        return self._thread.lease.job if self._thread else None

    @property
    def any_elsewhere(self) -> bool:
        return any(p.job.state.is_active and not p.is_ours for p in self.known.values())

    def submit(self, request: runner.Request) -> None:
        self._enqueue(lambda catalog: runner.submit(catalog, request))

    def resume(self, number: int, **changes: Any) -> None:
        self._enqueue(lambda catalog: runner.resubmit(catalog, number, **changes))

    def stop(self, number: int) -> None:
        """Stop a running job, or take a waiting one out of the queue."""
        if self._thread and number == self.running:
            self._thread.monitor.stop()
            self._change(number, stopping=True)
        for lease in [lease for lease in self._waiting if lease.job == number]:
            self._waiting.remove(lease)
            self._change(number, stopping=True)
            self._writer.call(partial(_withdraw, lease), self._end, partial(self._fail, number))

    def reload(self) -> None:
        self._reader.call(lambda catalog: catalog.jobs.all(), partial(self._merge, self._endings))

    def close(self) -> None:
        """Stop everything and wait until it is saved."""
        self._closing = True
        for number in list(self.known):
            self.stop(number)
        self._writer.flush()
        if self._thread is not None:
            self._thread.wait()

    def _enqueue(self, take: Callable[[Catalog], Lease]) -> None:
        def work(catalog: Catalog) -> tuple[Lease, Job]:
            lease = take(catalog)
            return lease, catalog.jobs.get(lease.job)

        self._submitting += 1
        self._writer.call(work, self._accepted, self._refused)

    def _accepted(self, taken: tuple[Lease, Job]) -> None:
        lease, job = taken
        self._submitting -= 1
        self._waiting.append(lease)
        self._set(Progress(job, is_ours=True))
        if self._closing:
            self.stop(job.number)
        self._start_next()
        self.queued.emit(job.number)

    def _refused(self, text: str) -> None:
        self._submitting -= 1
        self.problem.emit("The job could not start", text)

    def _start_next(self) -> None:
        if self._thread or not self._waiting:
            return
        thread = self._thread = _JobThread(self._path, self._waiting.popleft())
        thread.reported.connect(self._hear, Qt.ConnectionType.QueuedConnection)
        thread.finished.connect(self._finished, Qt.ConnectionType.QueuedConnection)
        number = thread.lease.job
        self._change(number, job=replace(self.known[number].job, state=State.RUNNING))
        thread.start()

    def _hear(self, update: Update) -> None:
        number = self.running
        if number is None:
            return
        if isinstance(update, Activity):
            self._change(number, activity=update.text)
        elif isinstance(update, Outlook):
            self._change(number, outlook=update)
        elif isinstance(update, Improvement):
            self._improve(number, update)
        elif isinstance(update, Step):
            job = self.known[number].job
            steps = {step.factors: step for step in (*job.steps, update)}
            self._change(number, job=replace(job, steps=tuple(steps[k] for k in sorted(steps))))
            if update.complete:
                self.stored.emit()

    def _improve(self, number: int, update: Improvement) -> None:
        known, patterns = self.known[number], update.patterns.items()
        steps = {step.factors: step for step in known.job.steps}
        steps |= {k: Step(k, seconds=update.seconds, word_counts=counts) for k, counts in patterns}
        rows = tuple(replace(steps[k], fraction=update.fraction) for k in sorted(steps))
        history = known.history + tuple((update.seconds, k, counts) for k, counts in patterns)
        self._change(
            number, job=replace(known.job, steps=rows), history=history, beaten=update.beaten
        )

    def _finished(self) -> None:
        thread, self._thread = self._thread, None
        if thread is None:
            return
        thread.wait()
        if thread.outcome is None:
            self._fail(thread.lease.job, thread.failure)
        else:
            self._end(thread.outcome)
        self._start_next()

    def _end(self, job: Job) -> None:
        self._endings += 1
        known = self.known[job.number]
        self._set(Progress(job, history=known.history, beaten=known.beaten))
        self.stored.emit()
        self.ended.emit(job.number)

    def _fail(self, number: int, text: str) -> None:
        self._end(replace(self.known[number].job, state=State.FAILED, message=text))
        self.problem.emit(f"Job {number} failed", text)

    def _merge(self, endings: int, jobs: list[Job]) -> None:
        if endings != self._endings:
            # The list was read before one of our jobs ended, and would show it as running.
            self.reload()
            return
        for number in self.known.keys() - {job.number for job in jobs}:
            if not self.known[number].is_ours:
                del self.known[number]
                self.changed.emit(number)
        for job in jobs:
            known = self.known.get(job.number)
            if known is None or (not known.is_ours and known.job != job):
                self._set(Progress(job))

    def _change(self, number: int, **changes: Any) -> None:
        self._set(replace(self.known[number], **changes))

    def _set(self, progress: Progress) -> None:
        self.known[progress.job.number] = progress
        self.changed.emit(progress.job.number)


def _withdraw(lease: Lease, catalog: Catalog) -> Job:
    runner.withdraw(catalog, lease)
    return catalog.jobs.get(lease.job)
