import click

from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.output import design_json, json_option, print_designs, print_json


@click.command("list")
@click.option("--runs", type=click.IntRange(1, 10**9), help="Only designs of this many runs.")
@json_option
def command(runs: int | None, as_json: bool) -> None:
    """Show the best design for each run size and list of levels."""
    with Catalog.open() as catalog:
        entries = catalog.best_of_each_size(runs)
    if as_json:
        print_json({"designs": [design_json(entry) for entry in entries]})
    elif entries:
        print_designs(entries)
    else:
        size = f" of {runs} runs" if runs else ""
        click.echo(f"The catalog has no designs{size}. gmaoa enumerate finds some.")
