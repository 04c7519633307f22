from pathlib import Path

import click

from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.catalog.upkeep import merge
from gmaoa_gui.cli.output import json_option, print_json


@click.command("merge")
@click.argument("other", metavar="CATALOG")
@json_option
def command(other: str, as_json: bool) -> None:
    """Copy another catalog's designs into yours, checking each.

    Its proofs are labelled as made elsewhere.
    """
    with Catalog.open() as catalog:
        added, notes = merge(catalog, Path(other))
    if as_json:
        print_json({"added": added, "notes": notes})
    else:
        click.echo("\n".join([*notes, f"Designs added: {added:,}."]))
