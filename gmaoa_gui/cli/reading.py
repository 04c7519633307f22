"""What the commands that read a user's file share."""

import csv
from collections.abc import Callable

import click

from gmaoa_gui.answers import evaluation
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.output import design_json, json_option, print_designs, print_json
from gmaoa_gui.errors import RequestError
from gmaoa_gui.files.reading.reader import read_file
from gmaoa_gui.files.reading.table import RUNS_IN
from gmaoa_gui.jobs.commands import command_line


def names_in(text: str | None) -> list[str] | None:
    """Split A,B,… at its commas. A name that holds one goes in quotation marks."""
    try:
        return None if text is None else next(csv.reader([" ".join(text.splitlines())])) or [""]
    except csv.Error as error:
        raise RequestError(f"The list of names cannot be split: {error}.") from error


columns_option = click.option(
    "--columns",
    metavar="A,B,…",
    callback=lambda _context, _option, text: names_in(text),
    help="The factors, by heading or by place from 1.  [default: guessed, and reported]",
)
runs_in_option = click.option(
    "--runs-in", type=click.Choice(RUNS_IN), help="How the runs lie.  [default: found]"
)


def plan_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options that say what a sheet's cells mean: `experiment` and `factors`."""
    for name, metavar, text in (
        ("--factors", "SETUP.csv", "The factors and their levels, for a sheet that has no plan."),
        ("--experiment", "FILE.gmaoa", "The sheet's plan.  [default: the workbook's own]"),
    ):
        command = click.option(name, metavar=metavar, help=text)(command)
    return command


def role_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options that state a column's role: `block`, `whole_plot` and `categorical`."""
    for name, metavar, text in (
        ("--categorical", "NAMES", "Factors whose numbers are only names, such as Machine,Lot."),
        ("--whole-plot", "NAME", "The column that says which whole plot a run is in."),
        ("--block", "NAME", "The column that says which block a run is in."),
    ):
        command = click.option(name, metavar=metavar, default="", help=text)(command)
    return command


def table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the options that say where a file's table is: `sheet`, `cell_range` and `encoding`."""
    for *names, metavar, text in (
        ("--encoding", "NAME", "The encoding of a text file, such as cp1250."),
        ("--range", "cell_range", "B4:H20", "The table's cells, with its header."),
        ("--sheet", "NAME", "The worksheet, by name or by place from 1."),
    ):
        command = click.option(*names, metavar=metavar, help=f"{text}  [default: found]")(command)
    return command


def reading_command(name: str, summary: str, *, stores: bool) -> Callable[..., None]:
    @click.command(name, help=summary)
    @click.argument("file")
    @columns_option
    @table_options
    @runs_in_option
    @click.option("--keep-replicates", is_flag=True, help="Do not reduce replicates to one.")
    @click.option("--all-runs", is_flag=True, help="Judge centre, axial and holdout runs too.")
    @json_option
    def command(
        file: str,
        columns: list[str] | None,
        keep_replicates: bool,
        all_runs: bool,
        as_json: bool,
        **where: str | None,
    ) -> None:
        reading = read_file(
            file, columns, keep_replicates=keep_replicates, all_runs=all_runs, **where
        )
        with Catalog.open() as catalog:
            origin = click.format_filename(file, shorten=True)
            verdicts = evaluation.evaluate(catalog, reading.designs, origin)
            if stores:
                verdicts = evaluation.store(catalog, verdicts)
        notes = list(reading.notes)
        for number, verdict in enumerate(verdicts, 1):
            # The reading's notes start with the doubts.
            text = " ".join(verdict.sentences).removeprefix(" ".join(verdict.found.doubts))
            notes.append(f"Design {number}: " * (len(verdicts) > 1) + text.strip())
        for better in {v.better.id: v.better for v in verdicts if v.better}.values():
            levels, runs = format_levels(better.design.levels), better.design.runs
            flag = " --nearly-orthogonal" * (not better.is_orthogonal)
            notes.append(
                f"To get the better design: {command_line('find', levels=levels, runs=runs)}{flag}"
            )
        if as_json:
            print_json({"designs": list(map(_verdict_json, verdicts)), "notes": notes})
            return
        doubts = [
            note
            for note in notes
            if any(note.endswith(d) for f in reading.designs for d in f.doubts)
        ]
        parts = [f"Judged: {found.part}." for found in reading.designs if found.part]
        accounts = [found.account for found in reading.designs if found.account]
        click.echo(reading.account)
        if doubts or parts:
            click.echo(" ".join([*doubts, *parts]))
        print_designs(verdict.entry for verdict in verdicts)
        if len(verdicts) == 1:
            click.echo(f"GWP: {', '.join(map(str, verdicts[0].entry.word_length_pattern))}")
        said = doubts + accounts if len(verdicts) == 1 else doubts
        click.echo("\n".join(note for note in notes if note not in said))

    return command


def _verdict_json(verdict: evaluation.Verdict) -> dict[str, object]:
    return design_json(verdict.entry) | {
        "columns": verdict.found.columns,
        "doubts": verdict.found.doubts,
        "part": verdict.found.part,
        "kind": verdict.found.surface and verdict.found.surface.kind,
        "isomorphic_to": verdict.twin and verdict.twin.id,
        "better_gwp": verdict.better and list(map(str, verdict.better.word_length_pattern)),
    }
