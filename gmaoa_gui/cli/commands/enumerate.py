import click

from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.job_options import engine_option, memory_option, scheduler_option, workers_option
from gmaoa_gui.cli.job_report import report_and_exit
from gmaoa_gui.cli.output import json_option
from gmaoa_gui.cli.progress import run_in_foreground
from gmaoa_gui.engine.series import Method, Series
from gmaoa_gui.errors import RequestError
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.enumeration.request import DEFAULT_KEEP, Engine, EnumerationRequest


@click.command("enumerate")
@click.option("--runs", type=int, required=True, help="The number of runs.")
@click.option(
    "--levels",
    required=True,
    help='Such as 2^9 or "4^1 2^5", added in that order. A bare 2 means as many as fit.',
)
@click.option("--strength", type=int, default=2, show_default=True, help="From 2 to 5.")
@click.option("--max-factors", type=int, help="End at this many factors.")
@click.option(
    "--method",
    type=click.Choice([method.value for method in Method]),
    help=" ".join(f"{method}: {method.explanation}" for method in Method)
    + "  [default: full, or bounded if there is a bound]",
)
@click.option("--bound", metavar="K:A", help="A_(t+2) is at most A at K factors: 18:120000/1296.")
@engine_option
@click.option("--pruning", is_flag=True, help="Use isomorphism pruning in the ilp engine.")
@click.option(
    "--keep",
    metavar="COUNT|all",
    default=str(DEFAULT_KEEP),
    show_default=True,
    help="How many of the best designs to store for each number of factors.",
)
@workers_option
@memory_option
@scheduler_option
@json_option
def command(
    runs: int,
    levels: str,
    strength: int,
    max_factors: int | None,
    method: str | None,
    bound: str | None,
    engine: str,
    pruning: bool,
    keep: str,
    workers: int | None,
    memory: int | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    """List the orthogonal arrays of a size, and prove which is best."""
    method = method or (Method.FULL if bound is None else Method.BOUNDED)
    series = Series.parse(runs, levels, strength, max_factors, method, bound)
    request = EnumerationRequest(
        series, Engine(engine), pruning, _count(keep), workers, memory, scheduler
    )
    with Catalog.open() as catalog:
        job = run_in_foreground(catalog, runner.submit(catalog, request))
        report_and_exit(catalog, job, as_json)


def _count(keep: str) -> int | None:
    try:
        return None if keep == "all" else int(keep)
    except ValueError:
        raise RequestError(f"--keep takes a number of designs or 'all', not {keep!r}.") from None
