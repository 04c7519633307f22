"""The job that finds the best design of one size and proves it."""

from gmaoa_gui.catalog.job_log import Job, State, Step
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.jobs.compiling import ENUMERATION_KERNELS, SEARCH_KERNELS, ensure_compiled
from gmaoa_gui.jobs.monitor import Monitor
from gmaoa_gui.jobs.proof.request import ProofRequest


def work(catalog: Catalog, job: Job, monitor: Monitor) -> tuple[State, str]:
    request = ProofRequest.from_json(job.request)
    best = catalog.best(request.runs, request.levels)
    if best and best.is_proven_best_here:
        step = Step(len(request.levels), 0, True, 1.0, 0.0, best.id, best.word_counts)
        catalog.jobs.save_step(job.number, step)
        monitor.report(step)
        return State.DONE, best.evidence
    if not all(
        ensure_compiled(kernels, monitor) for kernels in (SEARCH_KERNELS, ENUMERATION_KERNELS)
    ):
        return State.STOPPED, ""
    from gmaoa_gui.jobs.proof.run import ProofRun

    return ProofRun(catalog, job, request, monitor).run()
