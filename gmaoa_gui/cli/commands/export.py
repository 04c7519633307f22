import os
from pathlib import Path
from typing import Any

import click

from gmaoa_gui.answers.exporting import export, export_patterns, naming, protect
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli import _sheet_options
from gmaoa_gui.cli.output import json_option, print_json
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.run_sheet import SheetOptions
from gmaoa_gui.files import writers
from gmaoa_gui.files.setup import read_setup


@click.command("export")
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    required=True,
    help="A .csv, .tsv, .xlsx or .oa file, or a folder.",
)
@_sheet_options.setup_option
@_sheet_options.encoding_option
@click.option("--seed", type=int, help="Randomise the runs. A seed always gives the same order.")
@click.option("--replicates", type=int, default=1, help="Carry out every run this many times.")
@_sheet_options.centre_option
@click.option("--blocks", type=int, default=1, help="Blocks orthogonal to the main effects.")
@_sheet_options.hard_option
@click.option(
    "--whole-plots",
    type=int,
    metavar="W",
    help="How many.  [default: few, but enough for a test]",
)
@click.option(
    "--interactions",
    metavar="TERMS",
    help="Blocks and whole plots spare these before any others, such as Heat:Soak,Heat:Grit.",
)
@click.option("--foldover", is_flag=True, help="Add the mirror image of every run.")
@_sheet_options.response_option
@_sheet_options.layout_option
@click.option(
    "--format",
    "file_format",
    type=click.Choice(list(writers.FORMATS), case_sensitive=False),
    help="Overrule the extension. csv-semicolon has decimal commas.",
)
@click.option(
    "--gwp-table",
    is_flag=True,
    help="Write the word length patterns instead of the runs, to a .csv or .tex file.",
)
@json_option
def command(
    ids: tuple[str, ...],
    output: str,
    setup: str | None,
    encoding: str | None,
    file_format: str | None,
    gwp_table: bool,
    hard_to_change: str | None,
    interactions: str | None,
    as_json: bool,
    **choices: Any,
) -> None:
    """Write a design as a run sheet.

    Several designs go into one .xlsx or .oa file, or into a folder.
    """
    if not output.strip():
        raise RequestError("The name after -o is empty. Give the name of a file.")
    factors, notes = (None, ()) if setup is None else read_setup(setup, encoding=encoding)
    options, path = SheetOptions(factors, **choices), Path(output)
    if setup is not None:
        protect([path], Path(setup), "your list of factors")
    with Catalog.open() as catalog:
        entries = list({entry.id: entry for entry in map(catalog.get, ids)}.values())
        options = naming(options, entries[0].design, hard_to_change, interactions)
        if gwp_table or path.suffix.lower() == ".tex":
            if options != SheetOptions():
                raise RequestError(
                    "A table of patterns has no runs. Leave out the sheet's options."
                )
            paths, more = [path], export_patterns(catalog, entries, path, file_format)
        else:
            to_folder = output.endswith(("/", os.sep))
            paths, more = export(catalog, entries, path, options, file_format, to_folder=to_folder)
    if as_json:
        keys = [entry.id for entry in entries]
        print_json({"ids": keys, "files": list(map(str, paths)), "notes": [*notes, *more]})
    else:
        click.echo("\n".join([*(f"Wrote {written}" for written in paths), *notes, *more]))
