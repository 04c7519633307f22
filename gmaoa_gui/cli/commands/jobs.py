import click

from gmaoa_gui.catalog.job_log import Job
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.output import json_option, print_json, print_table


@click.command("jobs")
@json_option
def command(as_json: bool) -> None:
    """Show every job and its state, oldest first."""
    with Catalog.open() as catalog:
        jobs = catalog.jobs.all()
    if as_json:
        print_json({"jobs": [_job_json(job) for job in jobs]})
    elif jobs:
        print_table(
            ["Job", "State", "Started", "Request"],
            ([job.number, job.state, job.created, job.title] for job in jobs),
        )
    else:
        click.echo("There are no jobs yet. gmaoa enumerate starts one.")


def _job_json(job: Job) -> dict[str, object]:
    steps = [
        {"factors": s.factors, "classes": s.classes, "complete": s.complete, "seconds": s.seconds}
        for s in job.steps
    ]
    return {
        "job": job.number,
        "state": job.state,
        "kind": job.kind,
        "title": job.title,
        "message": job.message,
        "steps": steps,
    }
