"""Printing how a job ended, the same whether it was started or resumed."""

from collections.abc import Callable

import click

from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.catalog.job_log import Job, State
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.main import BAD_REQUEST, INTERRUPTED
from gmaoa_gui.cli.output import design_json, leading_terms, print_designs, print_json, print_table
from gmaoa_gui.errors import RequestError


def report_and_exit(catalog: Catalog, job: Job, as_json: bool) -> None:
    """A proof that reaches its time limit has done as asked, and can still be resumed."""
    _REPORTS[job.kind](catalog, job, as_json)
    if job.message:
        click.echo(job.message, err=as_json or job.state is not State.DONE)
    if job.state is not State.DONE:
        memory = " --memory SIZE" if job.state is State.PAUSED else ""
        click.echo(
            f"Job {job.number} is {job.state}; what it had not finished proves nothing. "
            f"To go on: gmaoa resume {job.number}{memory}",
            err=True,
        )
        if job.state is not State.TIMED_OUT:
            raise click.exceptions.Exit(BAD_REQUEST if job.state is State.PAUSED else INTERRUPTED)


def stored_design(catalog: Catalog, design_id: str | None) -> Entry | None:
    """Return a job's design, unless it has none or the user has since deleted it."""
    try:
        return catalog.get(design_id) if design_id else None
    except RequestError:
        return None


def _report_enumeration(catalog: Catalog, job: Job, as_json: bool) -> None:
    steps = [(step, stored_design(catalog, step.best)) for step in job.steps]
    if as_json:
        rows = [
            {
                "factors": step.factors,
                "classes": step.classes,
                "complete": step.complete,
                "seconds": round(step.seconds, 3),
                "best": design_json(best) if best else None,
            }
            for step, best in steps
        ]
        print_json({"job": job.number, "complete": job.state is State.DONE, "steps": rows})
        return
    click.echo(f"Job {job.number}: {job.title}")
    print_table(
        ["Factors", "Classes", "Level", "Time", "Best design", "Status", "Id"],
        (
            [
                step.factors,
                step.classes,
                "complete" if step.complete else "unfinished",
                f"{step.seconds:.2f} s",
                leading_terms(step.word_counts, job.request["runs"]),
                *((best.status, best.id) if best else ("", "")),
            ]
            for step, best in steps
        ),
    )


def _report_search(catalog: Catalog, job: Job, as_json: bool) -> None:
    entries = [entry for step in job.steps if (entry := stored_design(catalog, step.best))]
    if as_json:
        print_json({"job": job.number, "designs": [design_json(entry) for entry in entries]})
    elif entries:
        print_designs(entries)


def _report_proof(catalog: Catalog, job: Job, as_json: bool) -> None:
    best = stored_design(catalog, job.steps[-1].best) if job.steps else None
    if as_json:
        design = design_json(best) | {"gap": best.gap} if best else None
        print_json({"job": job.number, "complete": job.state is State.DONE, "design": design})
    elif best:
        print_designs([best])


_REPORTS: dict[str, Callable[[Catalog, Job, bool], None]] = {
    "enumerate": _report_enumeration,
    "search": _report_search,
    "prove": _report_proof,
}
