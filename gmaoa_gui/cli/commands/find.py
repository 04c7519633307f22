import re
from typing import Any

import click

from gmaoa_gui.answers import _planning
from gmaoa_gui.answers._gaps import with_flags
from gmaoa_gui.answers._shortlist import Shortlist
from gmaoa_gui.arrays.measures.efficiency import losses
from gmaoa_gui.arrays.names import ROMAN
from gmaoa_gui.catalog import lookup
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli._request import experiment_of, option_json, show_progress
from gmaoa_gui.cli.job_options import scheduler_option, workers_option
from gmaoa_gui.cli.output import design_json, json_option, print_designs, print_json, print_table
from gmaoa_gui.errors import RequestError
from gmaoa_gui.jobs.monitor import Monitor


@click.command("find")
@click.argument("name", required=False)
@click.argument("more", metavar="", nargs=-1)
@click.option("--levels", help='Your factors, in your order: 2^9 or "2^7 3^1".')
@click.option("--factors", "setup", metavar="SETUP.csv", help="Take the levels from a set-up.")
@click.option(
    "--strength",
    type=int,
    default=2,
    show_default=True,
    help="3 keeps main effects clear of two-factor interactions; 4 keeps those apart too.",
)
@click.option("--runs", type=int, help="Exactly this many runs.")
@click.option("--max-runs", type=int, help="At most this many runs.")
@click.option(
    "--nearly-orthogonal", is_flag=True, help="Also offer sizes that have no orthogonal array."
)
@click.option("--interactions", metavar="TERMS", help="These must be estimable: A:B,A:C.")
@click.option("--seconds", type=float, help="Search for this long.  [default: a fixed effort]")
@workers_option
@scheduler_option
@json_option
def command(
    name: str | None,
    more: tuple[str, ...],
    levels: str | None,
    setup: str | None,
    strength: int,
    runs: int | None,
    max_runs: int | None,
    nearly_orthogonal: bool,
    interactions: str | None,
    as_json: bool,
    **effort: Any,
) -> None:
    """Show the best design for your factors, for each number of runs.

    Or give a NAME, such as L18, PB12 or "resolution IV".
    """
    name = name and " ".join([name, *more])
    if name and not (levels or setup) and re.fullmatch(r"[0-9,\s]*[\^\s][0-9^,\s]+", name):
        with Catalog.open() as catalog:
            if more or not lookup.named(catalog, name):
                name, levels = None, name
    if levels and not name and re.match(r"\s*[A-Za-z]", levels):
        name, levels = levels, None
    resolution = re.fullmatch(r"\s*RES(?:OLUTION)?\s*([IVX]+)\s*", (name or "").upper())
    if (levels or setup) and resolution and resolution[1] in ROMAN:
        name, strength = None, ROMAN.index(resolution[1])
    if sum(map(bool, (name, levels, setup))) != 1 or (name and interactions):
        raise RequestError(
            "Give either your factors, as in --levels 2^9 or --factors SETUP.csv, or a name such "
            "as L18."
        )
    if name:
        with Catalog.open() as catalog:
            _print(_by_name(catalog, name, runs, max_runs), None, as_json)
        return
    if interactions and (effort["seconds"] is not None or effort["scheduler"]):
        raise RequestError(
            "With --interactions the effort is fixed. Leave out --seconds and --scheduler."
        )
    experiment, notes = experiment_of(
        levels,
        setup,
        strength=strength,
        runs=runs,
        max_runs=max_runs,
        nearly_orthogonal=nearly_orthogonal,
        interactions=interactions,
        responses=(),
    )
    for note in notes:
        click.echo(note, err=True)
    with Catalog.open() as catalog:
        found = _planning.plan(catalog, experiment, Monitor(show_progress), as_names=True, **effort)
        for entry in (entries := found.every_size()):
            catalog.keep(entry)
    names = [factor.name for factor in experiment.factors] if setup or interactions else None
    _print(entries, found, as_json, names)


def _by_name(catalog: Catalog, name: str, runs: int | None, max_runs: int | None) -> list[Entry]:
    entries = [
        entry
        for entry in lookup.named(catalog, name)
        if (runs or 0) <= entry.design.runs <= (runs or max_runs or entry.design.runs)
    ]
    if not entries:
        raise RequestError(
            f"No design is called {name!r}{' in that many runs' * bool(runs or max_runs)}. Names "
            'look like L18, PB12 or "2^(7-3)", and factors like --levels "4^1 2^5".'
        )
    return entries


def _print(
    entries: list[Entry], found: Shortlist | None, as_json: bool, names: list[str] | None = None
) -> None:
    if as_json:
        content: dict[str, Any] = {"designs": [design_json(entry) for entry in entries]}
        if found is not None:
            content["recommended"] = found.recommended and found.recommended.entry.id
            content["unknown"] = found.answer.unknown[:100]
            content["advice"] = with_flags(found.advice)
            content["short_list"] = [{"id": o.entry.id} | option_json(o) for o in found]
        print_json(content)
        return
    if entries:
        print_designs(entries)
    for entry in entries:
        if remark := losses(entry.design, names) or entry.derivation:
            click.echo(f"{entry.design.runs} runs: {remark}")
    if found:
        click.echo("\nWorth considering (power is for a difference of 2 standard deviations):")
        print_table(*found.table())
    if found is not None:
        click.echo(with_flags(found.advice))
