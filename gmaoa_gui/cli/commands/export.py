import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import click

from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.output import json_option, print_json
from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.files import writers
from gmaoa_gui.files.pattern_table import write_pattern_table
from gmaoa_gui.files.run_sheet import LAYOUTS, RunSheet, SheetOptions, build_sheet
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
@click.option(
    "--factors",
    "setup",
    metavar="SETUP.csv",
    help="A header, then one factor on each line: its name, its unit and its level labels.",
)
@click.option("--seed", type=int, help="Randomise the runs. A seed always gives the same order.")
@click.option("--replicates", type=int, default=1, help="Carry out every run this many times.")
@click.option("--center-points", type=int, default=0, help="Centre points in each block.")
@click.option("--blocks", type=int, default=1, help="Blocks orthogonal to the main effects.")
@click.option("--foldover", is_flag=True, help="Add the mirror image of every run.")
@click.option(
    "--response",
    "responses",
    metavar="NAME",
    multiple=True,
    help="Add an empty column. May be repeated.",
)
@click.option(
    "--layout",
    type=click.Choice(LAYOUTS, case_sensitive=False),
    default="plain",
    help="Arrange the columns as that program does.",
)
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
    file_format: str | None,
    gwp_table: bool,
    as_json: bool,
    **choices: Any,
) -> None:
    """Write a design as a run sheet.

    Several designs go into one .xlsx or .oa file, or into a folder.
    """
    if not output.strip():
        raise RequestError("The name after -o is empty. Give the name of a file.")
    with Catalog.open() as catalog:
        entries = {entry.id: entry for entry in map(catalog.get, ids)}
        kept = {Path(f"{catalog.path}{end}"): "the catalog" for end in ("", "-wal", "-shm")}
    factors, notes = (None, ()) if setup is None else read_setup(setup)
    if setup is not None:
        kept[Path(setup)] = "your list of factors"
    options = SheetOptions(factors, **choices)
    path = Path(output)
    _protect([path], kept)

    if gwp_table or path.suffix.lower() == ".tex":
        _write_table(entries, path, file_format, options)
        paths = [path]
    else:
        sheets = {key: build_sheet(entry.design, options) for key, entry in entries.items()}
        facts = {key: _facts(entry) for key, entry in entries.items()}
        is_folder = output.endswith(("/", os.sep)) or (len(ids) > 1 and not path.suffix)
        if is_folder or (len(ids) > 1 and os.path.isdir(path)):  # noqa: PTH112 (never raises)
            _protect(writers.folder_paths(sheets, path, file_format or "csv"), kept)
            paths = writers.write_folder(sheets, path, file_format or "csv", facts=facts)
        else:
            _write_file(sheets, path, file_format or writers.format_of(path), facts)
            paths = [path]
        if (file_format or path.suffix.lower().lstrip(".")) != "oa":
            notes += tuple(dict.fromkeys(note for s in sheets.values() for note in s.notes))

    if as_json:
        print_json({"ids": list(entries), "files": list(map(str, paths)), "notes": notes})
    else:
        click.echo("\n".join([*(f"Wrote {written}" for written in paths), *notes]))


def _write_file(
    sheets: dict[str, RunSheet], path: Path, file_format: str, facts: dict[str, dict[str, object]]
) -> None:
    if len(sheets) == 1:
        [(key, sheet)] = sheets.items()
        writers.write_sheet(sheet, path, file_format, facts=facts[key])
    elif file_format == "xlsx":
        writers.write_workbook(sheets, path, facts=facts)
    elif file_format == "oa":
        writers.write_oa([writers.bare_design(sheet) for sheet in sheets.values()], path)
    else:
        raise RequestError(
            f"{path} can hold only one design. For {len(sheets)}, name an .xlsx or .oa file, "
            "or a folder."
        )


def _write_table(
    entries: dict[str, Entry], path: Path, file_format: str | None, options: SheetOptions
) -> None:
    if options != SheetOptions():
        raise RequestError("A table of patterns has no runs. Leave out the run sheet's options.")
    designs = {key: entry.design for key, entry in entries.items()}
    write_pattern_table(designs, path, file_format)


def _facts(entry: Entry) -> dict[str, object]:
    return {
        "Id": entry.id,
        **({"Name": entry.name} if entry.name else {}),
        "Runs": entry.design.runs,
        "Levels": format_levels(entry.design.levels),
        "GWP": ", ".join(map(str, entry.word_length_pattern)),
        "Status": entry.status,
        "Evidence": entry.evidence,
    }


def _protect(paths: Iterable[Path], kept: dict[Path, str]) -> None:
    for path in paths:
        for other, what in kept.items():
            try:
                same = path.samefile(other)
            except (OSError, ValueError):
                same = os.path.realpath(path) == os.path.realpath(other)
            if same:
                raise FileError(f"Cannot write {path}: it is {what}. Choose another name.")
