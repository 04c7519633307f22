"""A thread with its own connection to the catalog, so that the window never waits for one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from threading import Event, Lock
from typing import Any, TypeVar

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QThread, Signal
from shiboken6 import isValid

from gmaoa_gui._notes import HAS_CONTROLS
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.ui.widgets.messages import explain

T = TypeVar("T")


@dataclass(eq=False)
class Task:
    work: Callable[[Catalog], Any]
    done: Callable[[Any], object] | None
    failed: Callable[[str], object] | None
    owner: QObject | None
    cancelled: bool = False


class CatalogThread(QThread):
    """Runs functions of a catalog one after another, and answers in the window's thread."""

    unhandled = Signal(str)
    # The answer travels inside a function, because Qt would convert a bare dict or tuple.
    _answered = Signal(object)

    def __init__(self, path: Path | None) -> None:
        super().__init__()
        self._path = path
        self._tasks: SimpleQueue[Task | Event | None] = SimpleQueue()
        self._catalog: Catalog | None = None
        self._running: Task | None = None
        self._guard = Lock()
        self._closed = False
        self._answered.connect(self._invoke, Qt.ConnectionType.QueuedConnection)

    def call(
        self,
        work: Callable[[Catalog], T],
        done: Callable[[T], object] | None = None,
        failed: Callable[[str], object] | None = None,
        *,
        owner: QObject | None = None,
    ) -> Task:
        """Queue `work`. Neither callback is called once `owner` has been deleted."""
        task = Task(work, done, failed, owner)
        if not self._closed:
            self._tasks.put(task)
            self.start()
        return task

    def cancel(self, task: Task | None) -> None:
        """Drop a task that only reads, ending its query if it has begun."""
        if task is None:
            return
        task.cancelled = True
        with self._guard:
            if self._running is task and self._catalog is not None:
                self._catalog.connection.interrupt()

    def flush(self) -> None:
        """Wait for the queued tasks and deliver their answers. This blocks: it is for closing."""
        if self.isRunning():
            reached = Event()
            self._tasks.put(reached)
            reached.wait()
            QCoreApplication.sendPostedEvents(None, QEvent.Type.MetaCall)

    def close(self, *, abandon: bool = False) -> None:
        """End the thread, after the queued tasks unless they are abandoned."""
        self._closed = True
        if abandon:
            self.requestInterruption()
            self.cancel(self._running)
        self._tasks.put(None)
        self.wait()

    def run(self) -> None:
        HAS_CONTROLS.set(True)
        while (task := self._tasks.get()) is not None:
            if isinstance(task, Event):
                task.set()
            elif not task.cancelled and not self.isInterruptionRequested():
                self._perform(task)
        if self._catalog is not None:
            self._catalog.close()

    def _perform(self, task: Task) -> None:
        result, problem = None, None
        try:
            self._catalog = self._catalog or Catalog.open(self._path)
            self._running = task
            result = task.work(self._catalog)
        except Exception as error:
            problem = explain(error)
        with self._guard:
            self._running = None
        self._answered.emit(partial(self._deliver, task, result, problem))

    def _invoke(self, delivery: Callable[[], None]) -> None:
        delivery()

    def _deliver(self, task: Task, result: object, problem: str | None) -> None:
        if self._closed or task.cancelled or (task.owner is not None and not isValid(task.owner)):
            return
        if problem is not None:
            (task.failed or self.unhandled.emit)(problem)
        elif task.done is not None:
            task.done(result)
