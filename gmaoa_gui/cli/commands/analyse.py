import shlex
import textwrap
from contextlib import nullcontext
from typing import Any

import click

from gmaoa_gui.answers.analysing import analyse_file, check_report_name, write_report
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli._analysis_json import study_json
from gmaoa_gui.cli._analysis_options import asked_from, by_name, model_options
from gmaoa_gui.cli.output import json_option, print_json, print_table
from gmaoa_gui.cli.reading import (
    columns_option,
    plan_options,
    role_options,
    runs_in_option,
    table_options,
)
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.study import Study
from gmaoa_gui.experiment.analysis.wording.phrases import Sentence


@click.command("analyse")
@click.argument("file")
@plan_options
@click.option(
    "--interactions",
    metavar="TERMS",
    default="",
    help="Expected beside those of the plan, such as Heat:Soak,Heat:Grit.",
)
@columns_option
@role_options
@click.option(
    "--response",
    "responses",
    metavar="NAME",
    multiple=True,
    help="May be repeated.  [default: every numeric column that has no other role]",
)
@click.option(
    "--hard-to-change",
    metavar="NAMES",
    default="",
    help="The factors that were set once for each whole plot, such as Oven,Heat.",
)
@click.option(
    "--goal",
    "goals",
    metavar="[NAME=]GOAL",
    multiple=True,
    help="largest, smallest or a target number, for one response or all. Limits may follow, as in "
    "largest:120:170.  [default: largest and smallest]",
)
@model_options
@click.option(
    "--report", "reports", metavar="OUT", multiple=True, help="Also write an .html or .pdf file."
)
@table_options
@runs_in_option
@json_option
def command(
    file: str, goals: tuple[str, ...], reports: tuple[str, ...], as_json: bool, **choices: Any
) -> None:
    """Say which effects are active in a filled-in sheet, and what to do next.

    FILE may also be a .gmaoa file with results.
    """
    paths = list(map(check_report_name, reports))
    goal, asked = by_name(goals), asked_from(choices)
    # Only a report gives the design's evidence, and nothing else needs the catalog.
    with Catalog.open() if paths else nullcontext() as catalog:
        study = analyse_file(file, goal=goal, catalog=catalog, asked=asked, **choices)
        kept = [note for path in paths for note in write_report(study, path, catalog, file, _pdf)]
    if as_json:
        print_json(study_json(study) | {"notes": study.notes + kept, "files": list(reports)})
        return
    click.echo(study.account)
    for doubt in study.doubts:
        _say(Sentence(doubt, True))
    click.echo(study.summary)
    shared = ("experiment", "factors", "block", "whole_plot", "categorical")
    plan = [f"--{name.replace('_', '-')}={choices[name]}" for name in shared if choices[name]]
    for outcome in study.responses:
        _print(outcome, [file, *plan])
    if study.compromise:
        click.secho("\nAll responses together", bold=True)
        for sentence in study.compromise.sentences:
            _say(sentence)
    remarks = (remark for remark in study.remarks if remark != study.account)
    click.echo("\n".join(["", *remarks, *(f"Wrote {path}" for path in paths), *kept]))


def _pdf(study: Study) -> bytes:
    try:
        from gmaoa_gui.ui.results.pdf import pdf_of
    except ImportError as error:
        raise RequestError(f"PDF needs Qt, which does not load ({error}). Write HTML.") from error
    return pdf_of(study)


def _print(outcome: Outcome, source: list[str]) -> None:
    click.secho(
        "\n" + "\n".join(textwrap.fill(line, 100) for line in outcome.conclusion), bold=True
    )
    for heading, parts in outcome.sections.items():
        click.secho(f"\n{outcome.name}: {heading.lower()}", bold=True)
        for part in parts:
            if isinstance(part, Sentence):
                _say(part)
            else:
                print_table(part.header, part.rows)
    if added := outcome.follow_up:
        factors = outcome.analysis.layout.factors
        terms = ",".join(f"{factors[a].name}:{factors[b].name}" for a, b in added.interactions)
        words = [
            *source,
            "--add",
            str(len(added.rows)),
            *(["--interactions", terms] if terms else []),
        ]
        click.echo(f"To add such runs to the sheet: gmaoa augment {shlex.join(words)} -o OUT")
    if more := outcome.curvature_runs:
        words = [*source, "--curvature", ",".join(more.factors)]
        click.echo(f"To add the runs for the optimum: gmaoa augment {shlex.join(words)} -o OUT")


def _say(sentence: Sentence) -> None:
    mark = "! " if sentence.is_warning else "- "
    click.echo(textwrap.fill(sentence.text, 100, initial_indent=mark, subsequent_indent="  "))
