import click

from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.job_options import scheduler_option, workers_option
from gmaoa_gui.cli.job_report import report_and_exit
from gmaoa_gui.cli.output import json_option
from gmaoa_gui.cli.progress import run_in_foreground
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.proof.request import ProofRequest


@click.command("prove")
@click.option("--runs", type=int, required=True, help="The number of runs.")
@click.option("--levels", required=True, help='Such as 2^9 or "4^1 2^5".')
@click.option("--seconds", type=float, help="Then report the best so far.  [default: no limit]")
@workers_option
@scheduler_option
@json_option
def command(
    runs: int,
    levels: str,
    seconds: float | None,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    """Find the best design of one size, and prove that none is better."""
    request = ProofRequest(
        runs, parse_levels(levels), seconds, workers=workers, scheduler=scheduler
    )
    with Catalog.open() as catalog:
        job = run_in_foreground(catalog, runner.submit(catalog, request))
        report_and_exit(catalog, job, as_json)
