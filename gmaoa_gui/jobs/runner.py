"""The life of any job: submitted, run, and resumed until it is done."""

from contextlib import suppress
from importlib import import_module
from typing import Any, ClassVar, Protocol

from gmaoa_gui.catalog.job_log import Job, Lease, State
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import CatalogError, GmaoaError, RequestError, StoppedWaitingError
from gmaoa_gui.jobs.monitor import Monitor

# Each module has `work(catalog, job, monitor) -> (State, message)`, and is imported on first use.
_MODULES = {
    "enumerate": "gmaoa_gui.jobs.enumeration",
    "search": "gmaoa_gui.jobs.search",
    "prove": "gmaoa_gui.jobs.proof",
}


class Request(Protocol):
    kind: ClassVar[str]

    @property
    def title(self) -> str: ...

    def to_json(self) -> dict[str, Any]: ...


def submit(catalog: Catalog, request: Request) -> Lease:
    """Queue a job. Pass the lease to `run`, from any thread, or to `withdraw`."""
    return catalog.jobs.create(request.kind, request.title, request.to_json())


def resubmit(catalog: Catalog, job: int, **changes: Any) -> Lease:
    """Queue a job again, with any `changes` to its resources. A finished one stays finished."""
    lease = catalog.jobs.lease(job)
    try:
        record = catalog.jobs.get(job)
        if record.kind not in _MODULES:
            raise RequestError(f"Job {job} ({record.kind}) needs a newer gmaoa.")
        if record.state is not State.DONE:
            given = {name: value for name, value in changes.items() if value is not None}
            with catalog.transaction():
                catalog.jobs.set_request(job, record.request | given)
                catalog.jobs.set_state(job, State.QUEUED)
    except BaseException:
        lease.release()
        raise
    return lease


def withdraw(catalog: Catalog, lease: Lease) -> None:
    """Take a job out of the queue without running it. It can be resumed."""
    try:
        catalog.jobs.set_state(lease.job, State.STOPPED)
    finally:
        lease.release()


def run(catalog: Catalog, lease: Lease, monitor: Monitor | None = None) -> Job:
    """Work on a job in this thread until it is done, stopped or paused, and give up the lease."""
    watcher = monitor or Monitor()
    catalog.connection.is_stopping = lambda: watcher.stopping
    try:
        job = catalog.jobs.get(lease.job)
        if job.state is not State.DONE:
            catalog.jobs.set_state(job.number, State.RUNNING)
            work = import_module(_MODULES[job.kind]).work
            state, message = work(catalog, job, watcher)
            _finish(catalog, job.number, state, message)
        return catalog.jobs.get(job.number)
    except StoppedWaitingError:
        # Its state cannot be written either, so it shows as interrupted at its last checkpoint.
        lease.release()
        return catalog.jobs.get(lease.job)
    except Exception as error:
        message = str(error) if isinstance(error, GmaoaError) else repr(error)
        # On a full disk this fails too, and the job then shows as interrupted.
        with suppress(CatalogError):
            catalog.jobs.set_state(lease.job, State.FAILED, message)
        raise
    finally:
        catalog.connection.is_stopping = bool
        lease.release()


def uses_ilp(job: Job) -> bool:
    """Such a job cannot run on a cluster."""
    return bool(job.request.get("uses_ilp")) or job.request.get("engine") == "ilp"


def _finish(catalog: Catalog, job: int, state: State, message: str) -> None:
    with catalog.transaction():
        catalog.jobs.set_state(job, state, message)
        if state is State.DONE:
            catalog.jobs.drop_checkpoint(job)
    if state is State.DONE:
        catalog.connection.shrink()
