import re

import click

from gmaoa_gui.answers.advice import advice, recommended
from gmaoa_gui.answers.finding import Need, find
from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.arrays.names import ROMAN
from gmaoa_gui.catalog import lookup
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.output import design_json, json_option, print_designs, print_json
from gmaoa_gui.errors import RequestError


@click.command("find")
@click.argument("name", required=False)
@click.option("--levels", help='Your factors, in your order: 2^9 or "2^7 3^1".')
@click.option(
    "--strength",
    type=int,
    default=2,
    show_default=True,
    help="3 keeps main effects clear of two-factor interactions; 4 keeps those apart too.",
)
@click.option("--runs", type=int, help="Exactly this many runs.")
@click.option("--max-runs", type=int, help="At most this many runs.")
@json_option
def command(
    name: str | None,
    levels: str | None,
    strength: int,
    runs: int | None,
    max_runs: int | None,
    as_json: bool,
) -> None:
    """Show the best design for your factors, for each number of runs.

    Or give a NAME, such as L18, PB12 or "resolution IV".
    """
    if levels and not name and re.match(r"\s*[A-Za-z]", levels):
        name, levels = levels, None
    resolution = re.fullmatch(r"\s*RES(?:OLUTION)?\s*([IVX]+)\s*", (name or "").upper())
    if levels and resolution and resolution[1] in ROMAN:
        name, strength = None, ROMAN.index(resolution[1])
    if bool(name) == bool(levels):
        raise RequestError("Give either your factors, as in --levels 2^9, or a name such as L18.")
    with Catalog.open() as catalog:
        if name:
            _print(_by_name(catalog, name, runs, max_runs), {}, as_json)
            return
        answer = find(catalog, Need(parse_levels(levels or ""), strength, runs, max_runs))
        if answer.is_impossible:
            raise RequestError(advice(answer))
        for entry in answer.designs:
            catalog.keep(entry)
    choice = recommended(answer)
    extras = {"recommended": choice and choice.id, "unknown": answer.unknown[:100]}
    _print(answer.designs, extras | {"advice": advice(answer)}, as_json)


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


def _print(entries: list[Entry], extras: dict[str, object], as_json: bool) -> None:
    if as_json:
        print_json({"designs": [design_json(entry) for entry in entries]} | extras)
        return
    if entries:
        print_designs(entries)
    for entry in entries:
        if entry.derivation:
            click.echo(f"{entry.design.runs} runs: {entry.derivation}")
    if "advice" in extras:
        click.echo(extras["advice"])
