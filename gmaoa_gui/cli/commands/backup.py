import click

from gmaoa_gui.answers.backing_up import back_up
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.output import json_option, print_json


@click.command("backup")
@click.argument("file")
@json_option
def command(file: str, as_json: bool) -> None:
    """Write a copy of the catalog, even while a job is running.

    To restore it, close gmaoa and copy it into the catalog's place.
    """
    with Catalog.open() as catalog:
        notes = back_up(catalog, file)
    if as_json:
        print_json({"file": file, "notes": notes})
    else:
        click.echo("\n".join([f"Wrote {file}, a copy of {catalog.path}", *notes]))
