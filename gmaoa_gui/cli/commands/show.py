import click

from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.output import design_json, json_option, print_designs, print_json


@click.command("show")
@click.argument("design_id", metavar="ID")
@json_option
def command(design_id: str, as_json: bool) -> None:
    """Show a design's exact pattern, its evidence, and the commands that repeat both."""
    with Catalog.open() as catalog:
        entry = catalog.get(design_id)
    if as_json:
        print_json({"designs": [design_json(entry)]})
        return
    print_designs([entry])
    lines = ["GWP: " + ", ".join(map(str, entry.word_length_pattern)), entry.evidence, entry.gap]
    lines += [f"    {entry.proof.command}"] if entry.proof else []
    lines += [entry.source.description, f"    {entry.source.command}"]
    click.echo("\n".join(line for line in lines if line.strip()))
