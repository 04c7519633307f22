"""Workers on a Dask cluster. They get self-contained tasks, and never touch the catalog."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from time import monotonic
from typing import Any, NamedTuple

from gmaoa_gui._notes import option
from gmaoa_gui.engine.compilation import engine_version
from gmaoa_gui.engine.fast.crew import Result
from gmaoa_gui.engine.fast.worker import Worker
from gmaoa_gui.errors import GmaoaError, RequestError

_CONNECT_SECONDS = 5
# Long enough to hide the cost of a task, and short enough that a lost one costs little.
_SHORTEST_SLICE_SECONDS = 0.5
_TASKS_PER_SECOND = 20
_SHARE_OF_AGE = 0.2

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
        _quieten_dask()
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise RequestError(
                f"Cannot reach a Dask scheduler at {address} ({error}). Check the address, such as "
                f"tcp://host:8786. {_work_here()}"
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
            "its scheduler runs and that every worker has this version of gmaoa; then resume. "
            f"{_work_here()}"
        )


def _work_here() -> str:
    """A job remembers its scheduler, so to leave the option out would not do."""
    flag = option('--scheduler ""')
    return f"To work on this computer instead, give an empty scheduler{flag}."


def _quieten_dask() -> None:
    """It logs a lost connection with tracebacks, even after closing. The job reports it once.

    Whoever is debugging it keeps its log.
    """
    for name in (
        "distributed.client",
        "distributed.batched",
        "distributed.comm",
        "distributed.utils",
    ):
        if not logging.getLogger(name).isEnabledFor(logging.DEBUG):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)


class ClusterCrew:
    """A `Crew`. Dask gives the assignments of a lost worker to the others."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._busy: set[Future[Any]] = set()
        self._started = monotonic()

    @property
    def threads(self) -> int:
        return self._cluster.threads

    @property
    def size(self) -> int:
        return self._pace().tasks

    def submit(self, assignment: Callable[[Worker], Result]) -> Future[Result]:
        future = self._cluster.submit(_perform, assignment, self._pace().seconds)
        self._busy.add(future)
        return future

    def collect(self, seconds: float) -> set[Future[Any]]:
        done, self._busy = wait(self._busy, seconds, FIRST_COMPLETED)
        return done

    def close(self) -> None:
        self._cluster.shutdown()

    def _pace(self) -> "Pace":
        return pace(self.threads, monotonic() - self._started)


class Pace(NamedTuple):
    tasks: int
    seconds: float


def pace(threads: int, age: float) -> Pace:
    """Say how many tasks to keep out, and how long each may last, `age` seconds into a job.

    The client can handle only so many tasks a second, so more of them must be longer ones. But
    work is shared out only when a task ends, so they grow with the job.
    """
    # A task that waits at each thread hides the round trip.
    most = max(1, 2 * threads)
    seconds = max(_SHORTEST_SLICE_SECONDS, min(most / _TASKS_PER_SECOND, _SHARE_OF_AGE * age))
    return Pace(min(most, round(seconds * _TASKS_PER_SECOND)), seconds)


def _checked(version: str, function: Callable[..., Any], *args: Any) -> Any:
    if version != engine_version():
        raise RequestError(
            f"A worker has gmaoa {engine_version()}, and this computer has {version}. "
            "Install the same version on every worker; then resume."
        )
    return function(*args)


def _perform(assignment: Callable[[Worker], Result], seconds: float) -> Result:
    if not hasattr(_local, "worker"):
        _local.worker = Worker()
    with _local.worker.hurried_after(seconds):
        return assignment(_local.worker)
