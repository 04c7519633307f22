import click
from tqdm import tqdm

from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.catalog.verification import verify
from gmaoa_gui.cli.main import CHECK_FAILED
from gmaoa_gui.cli.output import json_option, print_json


@click.command("verify")
@json_option
def command(as_json: bool) -> None:
    """Recompute every stored pattern from its rows, and recheck the bounds."""
    with Catalog.open() as catalog, tqdm(unit=" designs", leave=False, disable=None) as bar:
        checked, problems = verify(catalog, bar.update)
    if as_json:
        print_json({"checked": checked, "problems": problems})
    else:
        click.echo(
            "\n".join([*problems, f"Designs checked: {checked:,}. Problems: {len(problems):,}."])
        )
    if problems:
        raise click.exceptions.Exit(CHECK_FAILED)
