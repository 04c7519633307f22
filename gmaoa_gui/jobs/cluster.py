"""Workers on a Dask cluster. They get self-contained tasks, and never touch the catalog."""

import threading
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from dataclasses import replace
from time import monotonic
from typing import Any

import numpy as np

from gmaoa_gui.engine.compilation import engine_version
from gmaoa_gui.engine.fast.worker import Order, Outcome, Worker
from gmaoa_gui.errors import GmaoaError, RequestError

_CONNECT_SECONDS = 5
# Long enough to hide the cost of a task, and short enough that a lost one costs little.
_SLICE_SECONDS = 0.5

_local = threading.local()


class Cluster(Executor):
    """A connection to a scheduler, as an executor and as the crew of an enumeration."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise RequestError(
                'A scheduler needs Dask. Install it in the checkout with: pip install ".[cluster]"'
            ) from None
        self._address = address
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise RequestError(
                f"Cannot reach a Dask scheduler at {address} ({error}). Check the address, such as "
                "tcp://host:8786, or leave the scheduler out to work on this computer."
            ) from None
        self._pending: set[Any] = set()
        self._threads, self._counted = 0, -float("inf")

    @property
    def threads(self) -> int:
        """The threads that the cluster has now, looked up every few seconds."""
        if monotonic() - self._counted > 2:
            self._counted = monotonic()
            try:
                self._threads = sum(self._client.nthreads().values())
            except Exception as error:
                raise self._explain(error) from error
        return self._threads

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        result: Future[Any] = Future()

        def finish(remote: Any) -> None:
            self._pending.discard(remote)
            try:
                result.set_result(remote.result())
            except BaseException as error:
                result.set_exception(self._explain(error))

        try:
            remote = self._client.submit(
                _checked, engine_version(), fn, *args, pure=False, **kwargs
            )
        except Exception as error:
            raise self._explain(error) from error
        self._pending.add(remote)
        remote.add_done_callback(finish)
        return result

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """Disconnect, which cancels this job's tasks and leaves the cluster running."""
        with suppress(Exception):
            self._client.close(timeout=_CONNECT_SECONDS)

    def _explain(self, error: BaseException) -> GmaoaError:
        if isinstance(error, GmaoaError):
            return error
        return GmaoaError(
            f"The cluster at {self._address} failed ({type(error).__name__}: {error}). Check that "
            "its scheduler runs and that every worker has this version of gmaoa; then resume."
        )


class ClusterCrew:
    """A `Crew`. Dask gives the orders of a lost worker to the others."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._busy: dict[Future[Outcome], int] = {}

    @property
    def size(self) -> int:
        # An order that waits at each thread hides the round trip.
        return max(1, 2 * self._cluster.threads)

    def submit(self, ticket: int, order: Order) -> None:
        self._busy[self._cluster.submit(_perform, order)] = ticket

    def collect(self, seconds: float) -> dict[int, Outcome]:
        done = wait(self._busy, seconds, FIRST_COMPLETED).done
        return {self._busy.pop(future): future.result() for future in done}

    def close(self) -> None:
        self._cluster.shutdown()


def _checked(version: str, function: Callable[..., Any], *args: Any) -> Any:
    if version != engine_version():
        raise RequestError(
            f"A worker has gmaoa {engine_version()}, and this computer has {version}. "
            "Install the same version on every worker; then resume."
        )
    return function(*args)


def _perform(order: Order) -> Outcome | None:
    if not hasattr(_local, "worker"):
        _local.worker = Worker()
    worker = _local.worker
    # Arrays arrive read-only, for which numba would compile everything again.
    return worker.perform_briefly(replace(order, parents=np.array(order.parents)), _SLICE_SECONDS)
