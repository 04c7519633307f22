"""What every part of the window shares: the catalog's threads and the queue of jobs."""

from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from gmaoa_gui.catalog import browse
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.ui.jobs.queue import JobQueue
from gmaoa_gui.ui.threads.catalog_log import CatalogLog
from gmaoa_gui.ui.threads.catalog_thread import CatalogThread

_POLL_MILLISECONDS = 1000


class Session(QObject):
    """One open catalog.

    `reader` is for quick look-ups, `searcher` for the table, `finder` for needs, `analyst` for
    measures, `planner` for sheets, `improver` for the optimiser, and `writer` for whatever may
    wait for a lock. So none holds up the others.
    """

    opened = Signal()
    unavailable = Signal(str)
    designs_changed = Signal()
    committed = Signal()
    closing = Signal()
    problem = Signal(str, str)

    def __init__(self, path: Path | None = None) -> None:
        super().__init__()
        self.path = path
        self.is_open = False
        threads = [CatalogThread(path) for _ in range(7)]
        self.reader, self.searcher, self.finder, self.analyst, self.writer = threads[:5]
        self.planner, self.improver = threads[5:]
        self.log = CatalogLog()
        for thread in threads:
            thread.unhandled.connect(self._report)
        self.jobs = JobQueue(path, self.reader, self.writer)
        self.jobs.problem.connect(self.problem)
        self.jobs.stored.connect(self.look_for_changes)
        self._revision: tuple[int, ...] | None = None
        self._commits: int | None = None
        self._timer = QTimer(self, interval=_POLL_MILLISECONDS, singleShot=True)
        self._timer.timeout.connect(self.look_for_changes)

    def open(self) -> None:
        """Open the catalog in the background, and say `opened` or `unavailable`."""
        self.reader.call(lambda catalog: catalog.path, self._opened, self.unavailable.emit)

    def look_for_changes(self) -> None:
        """Notice what jobs and other programs have stored. This also happens once a second."""
        self.reader.call(_marks, self._compare)

    def close(self) -> None:
        """Stop the jobs, finish the writes and end every thread."""
        self._timer.stop()
        self.closing.emit()
        for thread in (self.searcher, self.finder, self.analyst, self.planner, self.improver):
            thread.close(abandon=True)
        self.reader.close(abandon=True)
        self.jobs.close()
        self.writer.close()
        self.log.close()

    def _opened(self, path: Path) -> None:
        self.path, self.is_open = path, True
        self.opened.emit()
        self.look_for_changes()

    def _compare(self, marks: tuple[tuple[int, ...], int]) -> None:
        revision, commits = marks
        if revision != self._revision:
            self.designs_changed.emit()
        # A program that dies commits nothing, yet its job must come to show as interrupted.
        if commits != self._commits or self.jobs.any_elsewhere:
            self.jobs.reload()
        if commits != self._commits:
            self.committed.emit()
        self._revision, self._commits = marks
        self._timer.start()

    def _report(self, text: str) -> None:
        self.problem.emit("The catalog could not be used", text)


def _marks(catalog: Catalog) -> tuple[tuple[int, ...], int]:
    return browse.revision(catalog), catalog.connection.value("PRAGMA data_version")
