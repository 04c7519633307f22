import re
from typing import Any

import click

from gmaoa_gui.answers.advice import advice
from gmaoa_gui.answers.choices import Choice, choice_of, choices
from gmaoa_gui.answers.finding import Answer, Need
from gmaoa_gui.answers.improving import improve
from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.arrays.measures.efficiency import losses, percent
from gmaoa_gui.arrays.names import ROMAN
from gmaoa_gui.catalog import lookup
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.job_options import scheduler_option, workers_option
from gmaoa_gui.cli.output import design_json, json_option, print_designs, print_json, print_table
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.factors import Factor, default_factors
from gmaoa_gui.jobs.monitor import Activity, Monitor, Update


@click.command("find")
@click.argument("name", required=False)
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
            _print(_by_name(catalog, name, runs, max_runs), [], {}, as_json)
        return
    factors = _read(setup) if setup else default_factors(parse_levels(levels or ""))
    sizes = tuple(len(factor.labels) for factor in factors)
    need = Need(sizes, strength, runs, max_runs, nearly_orthogonal)
    with Catalog.open() as catalog:
        if interactions:
            answer, offered, text = _for_model(catalog, need, factors, interactions, effort)
        else:
            answer = improve(catalog, need, Monitor(_show_progress), **effort)
            offered, text = choices(answer), advice(answer)
        if answer.is_impossible:
            raise RequestError(text)
        for entry in answer.designs:
            catalog.keep(entry)
    choice = next((choice.entry.id for choice in offered if choice.is_recommended), None)
    extras: dict[str, Any] = {
        "recommended": choice,
        "unknown": answer.unknown[:100],
        "advice": text,
    }
    extras["short_list"] = list(map(_json, offered))
    names = [factor.name for factor in factors] if setup or interactions else None
    _print(answer.designs, offered, extras, as_json, names)


def _read(setup: str) -> tuple[Factor, ...]:
    from gmaoa_gui.files.setup import read_setup

    factors, notes = read_setup(setup)
    for note in notes:
        click.echo(note, err=True)
    return factors


def _for_model(
    catalog: Catalog, need: Need, factors: tuple[Factor, ...], terms: str, effort: dict[str, Any]
) -> tuple[Answer, list[Choice], str]:
    from gmaoa_gui.answers.estimating import estimate, model_advice
    from gmaoa_gui.experiment.terms import parse_terms

    if effort["seconds"] is not None or effort["scheduler"]:
        raise RequestError(
            "With --interactions the effort is fixed. Leave out --seconds and --scheduler."
        )
    pairs = parse_terms(terms, factors)
    answer = estimate(catalog, need, pairs)
    offered = [
        choice_of(entry, pairs)._replace(is_recommended=entry is answer.recommended)
        for entry in answer.designs
    ]
    return answer, offered, model_advice(answer, factors)


def _show_progress(update: Update) -> None:
    if isinstance(update, Activity) and update.text:
        click.echo(update.text, err=True)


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


def _json(choice: Choice) -> dict[str, object]:
    entry = choice.entry
    measures = ("efficiency", "aliasing", "power", "error_degrees")
    return {"id": entry.id, "runs": entry.design.runs} | {m: getattr(choice, m) for m in measures}


def _print(
    entries: list[Entry],
    offered: list[Choice],
    extras: dict[str, object],
    as_json: bool,
    names: list[str] | None = None,
) -> None:
    if as_json:
        print_json({"designs": [design_json(entry) for entry in entries]} | extras)
        return
    if entries:
        print_designs(entries)
    for entry in entries:
        if remark := losses(entry.design, names) or entry.derivation:
            click.echo(f"{entry.design.runs} runs: {remark}")
    if offered:
        click.echo("\nWorth considering (power is for a difference of 2 standard deviations):")
        print_table(["Runs", "Efficiency", "Aliasing", "Power", "Error df", ""], map(_row, offered))
    if "advice" in extras:
        click.echo(extras["advice"])


def _row(choice: Choice) -> list[object]:
    power = "no test" if choice.power is None else f"{min(choice.power, 0.99):.0%}"
    measures = [percent(choice.efficiency), choice.aliasing, power, choice.error_degrees]
    return [choice.entry.design.runs, *measures, "recommended" * choice.is_recommended]
