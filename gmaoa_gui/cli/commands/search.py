from typing import Any

import click

from gmaoa_gui.catalog.encoding import split_id
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.job_options import engine_option, scheduler_option, workers_option
from gmaoa_gui.cli.job_report import report_and_exit
from gmaoa_gui.cli.output import json_option
from gmaoa_gui.cli.progress import run_in_foreground
from gmaoa_gui.engine.search.finds import Find
from gmaoa_gui.engine.search.scope import Scope, Strategy
from gmaoa_gui.engine.series import Method
from gmaoa_gui.files.reading.reader import read_file
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.search.request import (
    SearchRequest,
    catalog_parents,
    parse_factors,
    usable_parents,
)


@click.command("search", epilog="\n\n".join(f"{s}: {s.explanation}" for s in Strategy))
@click.argument("strategy", type=click.Choice([strategy.value for strategy in Strategy]))
@click.option("--runs", type=int, required=True, help="The number of runs.")
@click.option(
    "--levels", required=True, help='Such as 2, or "3^2 2". The last kind of factor is repeated.'
)
@click.option("--strength", type=int, default=2, show_default=True, help="The least strength.")
@click.option("--factors", metavar="LO-HI", help="The numbers of factors.  [default: as in LEVELS]")
@click.option(
    "--from",
    "source",
    metavar="FILE|ID|catalog",
    help="Where the parents come from.  [default: the constructions]",
)
@click.option(
    "--method",
    type=click.Choice(["full", "directed"]),
    default="full",
    show_default=True,
    help="directed keeps only designs whose worst kind of aliasing is least.",
)
@engine_option
@click.option("--seed", type=int, default=0, help="With --iterations, it decides the result.")
@click.option("--seconds", type=float, help="End after this long.  [default: 10]")
@click.option("--iterations", type=int, help="End after this many iterations.")
@workers_option
@scheduler_option
@json_option
def command(
    strategy: str,
    runs: int,
    levels: str,
    strength: int,
    factors: str | None,
    source: str | None,
    method: str,
    engine: str,
    as_json: bool,
    **options: Any,
) -> None:
    """Look for good designs, without a proof."""
    longest, fewest = parse_factors(levels, factors)
    if factors and len(set(longest[: strength + 1])) == 1 and strength < len(longest):
        # With so few factors that the strength asks for the full factorial, there is no choice.
        fewest = max(fewest, strength + 1)
    scope = Scope(
        runs, longest, strength, fewest, Strategy(strategy), Method(method), engine == "ilp"
    )
    with Catalog.open() as catalog:
        parents = _parents(catalog, scope, source) if source else ()
        request = SearchRequest(
            scope, parents=parents, source=click.format_filename(source or ""), **options
        )
        job = run_in_foreground(catalog, runner.submit(catalog, request))
        report_and_exit(catalog, job, as_json)


def _parents(catalog: Catalog, scope: Scope, source: str) -> tuple[Find, ...]:
    if source == "catalog":
        return catalog_parents(catalog, scope)
    if split_id(source):
        return usable_parents(scope, [catalog.get(source).design], f"the design {source}")
    reading = read_file(source)
    for note in dict.fromkeys([reading.account, *reading.notes]):
        click.echo(note, err=True)
    designs = [found.design for found in reading.designs]
    parents = usable_parents(scope, designs, f"the file {click.format_filename(source, True)}")
    if all(found.is_hadamard for found in reading.designs):
        # A matrix stands for all of its saturated arrays.
        return tuple(parent._replace(whole=parent.design) for parent in parents)
    return parents
