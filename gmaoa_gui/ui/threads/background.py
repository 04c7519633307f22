"""Computing for a view in a thread, so that only the answer to its latest question is shown."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QObject

from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.ui.threads.catalog_thread import CatalogThread, Task

T = TypeVar("T")


class Latest:
    def __init__(self, thread: CatalogThread, owner: QObject) -> None:
        self._thread, self._owner = thread, owner
        self._task: Task | None = None

    def ask(
        self,
        work: Callable[[Catalog], T],
        done: Callable[[T], object],
        failed: Callable[[str], object] | None = None,
    ) -> None:
        self.drop()
        self._task = self._thread.call(work, done, failed, owner=self._owner)

    def drop(self) -> None:
        if self._task is not None:
            self._task.cancelled = True
