import click

from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.job_options import memory_option, scheduler_option, workers_option
from gmaoa_gui.cli.job_report import report_and_exit
from gmaoa_gui.cli.output import json_option
from gmaoa_gui.cli.progress import run_in_foreground
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.resources import check_resources, check_seconds


@click.command("resume")
@click.argument("job", type=int)
@workers_option
@memory_option
@scheduler_option
@click.option("--seconds", type=float, help="A new time limit for a search or a proof.")
@json_option
def command(
    job: int,
    workers: int | None,
    memory: int | None,
    scheduler: str | None,
    seconds: float | None,
    as_json: bool,
) -> None:
    """Go on with a job that was stopped, paused or interrupted.

    --scheduler "" brings a job from a cluster back to this computer.
    """
    check_resources(workers, memory)
    check_seconds(seconds)
    with Catalog.open() as catalog:
        lease = runner.resubmit(
            catalog, job, workers=workers, memory=memory, scheduler=scheduler, seconds=seconds
        )
        report_and_exit(catalog, run_in_foreground(catalog, lease), as_json)
