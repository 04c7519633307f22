"""Who does a job's work: threads or processes on this computer, or a cluster."""

from concurrent.futures import Executor, ThreadPoolExecutor

from gmaoa_gui.engine.fast.crew import Crew, Threads
from gmaoa_gui.engine.processes import Processes
from gmaoa_gui.jobs.cluster import Cluster, ClusterCrew
from gmaoa_gui.jobs.monitor import Activity, Monitor
from gmaoa_gui.jobs.resources import default_workers


def open_crew(workers: int | None, scheduler: str | None, monitor: Monitor) -> Crew:
    if scheduler:
        return ClusterCrew(_connect(scheduler, monitor))
    return Threads(workers or default_workers())


def open_executor(
    workers: int | None, scheduler: str | None, monitor: Monitor, *, uses_solver: bool = False
) -> Executor:
    if scheduler:
        return _connect(scheduler, monitor)
    if uses_solver:
        return Processes(workers or default_workers())
    return ThreadPoolExecutor(workers or default_workers(), thread_name_prefix="gmaoa-search")


def _connect(scheduler: str, monitor: Monitor) -> Cluster:
    cluster = Cluster(scheduler)
    waiting = "" if cluster.threads else " It has no workers yet, so the job waits for one."
    monitor.report(Activity(f"Working on the cluster at {scheduler}.{waiting}"))
    return cluster
