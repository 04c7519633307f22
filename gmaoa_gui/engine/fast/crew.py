"""The workers of an enumeration. These are threads; the kernels release the GIL."""

import time
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import Protocol

from gmaoa_gui.engine.fast.worker import Order, Outcome, Worker

# An order is cut short after this long, so that progress shows and checkpoints stay fresh.
_SLICE_SECONDS = 0.2
# It is cut much sooner if a worker is idle, so that the rest can be shared.
_SHARING_SECONDS = 0.01


class Crew(Protocol):
    """Anything that performs orders in the background, each in a short time."""

    @property
    def size(self) -> int:
        """How many orders it should be given at once."""

    def submit(self, ticket: int, order: Order) -> None: ...

    def collect(self, seconds: float) -> dict[int, Outcome]:
        """Wait at most this long for an outcome, and return all that are ready by ticket."""

    def close(self) -> None: ...


class Threads:
    def __init__(self, size: int) -> None:
        self.size = size
        self._workers = [Worker() for _ in range(size)]
        self._idle = list(self._workers)
        self._busy: dict[Future[Outcome | None], tuple[int, Worker, float]] = {}
        self._pool = ThreadPoolExecutor(size, thread_name_prefix="gmaoa-worker")

    def submit(self, ticket: int, order: Order) -> None:
        # The worker that finished last has the lists that the rest of its order needs.
        worker = self._idle.pop()
        worker.relax()
        self._busy[self._pool.submit(worker.perform, order)] = ticket, worker, time.monotonic()

    def collect(self, seconds: float) -> dict[int, Outcome]:
        allowed = _SHARING_SECONDS if self._idle else _SLICE_SECONDS
        for _, worker, started in self._busy.values():
            if time.monotonic() - started >= allowed:
                worker.hurry()
        outcomes = {}
        for future in wait(self._busy, min(seconds, allowed), FIRST_COMPLETED).done:
            ticket, worker, _ = self._busy.pop(future)
            self._idle.append(worker)
            outcome = future.result()
            assert outcome is not None, "only closing aborts a worker"
            outcomes[ticket] = outcome
        return outcomes

    def close(self) -> None:
        for worker in self._workers:
            worker.abort()
        self._pool.shutdown()
