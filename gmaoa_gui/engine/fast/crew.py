"""The workers of an enumeration. These are threads; the kernels release the GIL."""

import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Any, Protocol, TypeVar

from gmaoa_gui.engine.fast.worker import Worker

Result = TypeVar("Result")

# Work is cut short after this long, so that progress shows and checkpoints stay fresh.
_SLICE_SECONDS = 0.2
# It is cut much sooner if a worker is idle, so that the rest can be shared.
_SHARING_SECONDS = 0.01


class Crew(Protocol):
    """Anything that lends workers to assignments, and hurries each after a short time."""

    @property
    def size(self) -> int:
        """How many assignments it should be given at once."""

    @property
    def threads(self) -> int:
        """How many of them it works on at once."""

    def submit(self, assignment: Callable[[Worker], Result]) -> Future[Result]: ...

    def collect(self, seconds: float) -> set[Future[Any]]:
        """Wait at most this long for an assignment to end, and return all that newly have."""

    def close(self) -> None: ...


class Threads:
    def __init__(self, size: int) -> None:
        self.size = self.threads = size
        self._workers = [Worker() for _ in range(size)]
        self._idle = list(self._workers)
        self._busy: dict[Future[Any], tuple[Worker, float]] = {}
        self._pool = ThreadPoolExecutor(size, thread_name_prefix="gmaoa-worker")

    def submit(self, assignment: Callable[[Worker], Result]) -> Future[Result]:
        # The worker that finished last has the lists that the rest of its work needs.
        worker = self._idle.pop()
        worker.relax()
        future = self._pool.submit(assignment, worker)
        self._busy[future] = worker, time.monotonic()
        return future

    def collect(self, seconds: float) -> set[Future[Any]]:
        allowed = _SHARING_SECONDS if self._idle else _SLICE_SECONDS
        for worker, started in self._busy.values():
            if time.monotonic() - started >= allowed:
                worker.hurry()
        done = wait(self._busy, min(seconds, allowed), FIRST_COMPLETED).done
        self._idle += (self._busy.pop(future)[0] for future in done)
        return done

    def close(self) -> None:
        for worker in self._workers:
            worker.abort()
        self._pool.shutdown()
