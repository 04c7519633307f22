"""The enumeration job."""

from gmaoa_gui.catalog.job_log import Job, State
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.jobs.compiling import ENUMERATION_KERNELS, ensure_compiled
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from gmaoa_gui.jobs.monitor import Monitor


def work(catalog: Catalog, job: Job, monitor: Monitor) -> tuple[State, str]:
    request = EnumerationRequest.from_json(job.request)
    for step in job.steps:
        monitor.report(step)
    # The ILP engine needs the kernels too: its designs are stored in the same canonical form.
    if not ensure_compiled(ENUMERATION_KERNELS, monitor):
        return State.STOPPED, ""
    # Importing the kernels takes a moment, which is not worth spending before they are compiled.
    from gmaoa_gui.jobs.enumeration.run import EnumerationRun

    return EnumerationRun(catalog, job, request, monitor).run()
