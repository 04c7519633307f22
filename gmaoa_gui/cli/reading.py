"""What `evaluate` and `import` share."""

import csv
from collections.abc import Callable

import click

from gmaoa_gui.answers import evaluation
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.output import design_json, json_option, print_designs, print_json
from gmaoa_gui.files.reading.reader import read_file
from gmaoa_gui.jobs.commands import command_line


def reading_command(name: str, summary: str, *, stores: bool) -> Callable[..., None]:
    @click.command(name, help=summary)
    @click.argument("file")
    @click.option(
        "--columns",
        metavar="A,B,…",
        help="The factors, by heading or by place from 1.  [default: guessed, and reported]",
    )
    @click.option("--keep-replicates", is_flag=True, help="Do not reduce replicates to one.")
    @json_option
    def command(file: str, columns: str | None, keep_replicates: bool, as_json: bool) -> None:
        names = (
            None if columns is None else next(csv.reader([" ".join(columns.splitlines())])) or [""]
        )
        reading = read_file(file, names, keep_replicates=keep_replicates)
        with Catalog.open() as catalog:
            origin = click.format_filename(file, shorten=True)
            verdicts = evaluation.evaluate(catalog, reading.designs, origin)
            if stores:
                verdicts = evaluation.store(catalog, verdicts)
        notes = reading.notes + [
            f"Design {number}: " * (len(verdicts) > 1) + " ".join(verdict.sentences)
            for number, verdict in enumerate(verdicts, 1)
        ]
        for design in {
            v.entry.design.levels: v.entry.design for v in verdicts if v.better
        }.values():
            command = command_line("find", levels=format_levels(design.levels), runs=design.runs)
            notes.append(f"To get the better design: {command}")
        if as_json:
            print_json({"designs": list(map(_verdict_json, verdicts)), "notes": notes})
            return
        print_designs(verdict.entry for verdict in verdicts)
        if len(verdicts) == 1:
            click.echo(f"Factors: {', '.join(verdicts[0].found.columns)}")
            click.echo(f"GWP: {', '.join(map(str, verdicts[0].entry.word_length_pattern))}")
        click.echo("\n".join(notes))

    return command


def _verdict_json(verdict: evaluation.Verdict) -> dict[str, object]:
    return design_json(verdict.entry) | {
        "columns": verdict.found.columns,
        "isomorphic_to": verdict.twin and verdict.twin.id,
        "better_gwp": verdict.better and list(map(str, verdict.better.word_length_pattern)),
    }
