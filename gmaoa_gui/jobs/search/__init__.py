"""The search job."""

from gmaoa_gui.catalog.job_log import Job, State
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.jobs.compiling import SEARCH_KERNELS, ensure_compiled
from gmaoa_gui.jobs.monitor import Monitor
from gmaoa_gui.jobs.search.request import SearchRequest


def work(catalog: Catalog, job: Job, monitor: Monitor) -> tuple[State, str]:
    request = SearchRequest.from_json(job.request)
    if not ensure_compiled(SEARCH_KERNELS, monitor):
        return State.STOPPED, ""
    from gmaoa_gui.jobs.search.run import SearchRun

    return SearchRun(catalog, job, request, monitor).run()
