from pathlib import Path
from typing import Any

import click

from gmaoa_gui._notes import sentences
from gmaoa_gui.answers import _planning
from gmaoa_gui.answers.exporting import check_plan_name, protect, write_plan
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli import _sheet_options
from gmaoa_gui.cli._request import experiment_of, option_json, show_progress
from gmaoa_gui.cli.output import json_option, print_json, print_table
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.model import CRITERIA, FAMILIES
from gmaoa_gui.jobs.monitor import Monitor


@click.command("plan")
@_sheet_options.setup_option
@_sheet_options.encoding_option
@click.option("--levels", help='Or only their numbers of levels: 2^9 or "2^7 3^1".')
@click.option("--categorical", metavar="NAMES", help="These factors' numbers are only names.")
@click.option("--runs", type=int, help="Exactly this many runs.")
@click.option("--max-runs", type=int, help="At most this many runs.")
@click.option(
    "--model",
    metavar="[main|interactions|curved|quadratic]",
    default="main",
    help="Estimate the main effects; or also every interaction of two factors; or screen numeric "
    "factors for slopes and curvature; or estimate all of these, to find an optimum.",
)
@click.option("--interactions", metavar="TERMS", help="Also estimate these: Heat:Soak,Heat:Grit.")
@click.option(
    "--criterion",
    type=click.Choice(CRITERIA, case_sensitive=False),
    help="Tailor the runs for the effects (D) or for prediction (I).  [default: I if quadratic]",
)
@click.option(
    "--family",
    type=click.Choice(FAMILIES, case_sensitive=False),
    help="For curved or quadratic, take only this kind of design.",
)
@click.option("--beyond-range", is_flag=True, help="Axial runs may lie outside the stated ranges.")
@click.option("--strength", type=int, default=2, help="3 keeps main effects clear of interactions.")
@click.option("--blocks", type=int, default=1, help="How many days, batches or machines.")
@_sheet_options.hard_option
@click.option(
    "--whole-plots",
    type=int,
    metavar="W",
    help="How often you can set them.  [default: what the power needs]",
)
@click.option(
    "--forbid",
    "forbidden",
    metavar="RULE",
    multiple=True,
    help='Runs that cannot be made: "Glue=epoxy & Heat=180", "Heat + 2*Soak > 200". Repeatable.',
)
@click.option("--effect", type=float, default=2.0, help="The least difference worth finding.  [2]")
@click.option("--noise", type=float, default=1.0, help="The standard deviation of a run.  [1]")
@click.option("--alpha", type=float, default=0.05, help="The significance level.  [0.05]")
@click.option("--power", type=float, default=0.8, help="The wanted chance of finding it.  [0.8]")
@_sheet_options.centre_option
@_sheet_options.response_option
@click.option("--seed", type=int, help="A seed always gives the same order.  [default: a new one]")
@_sheet_options.layout_option
@click.option(
    "-o",
    "--output",
    "outputs",
    metavar="FILE",
    multiple=True,
    help="Write the sheet to .xlsx, .csv or .tsv, or the experiment to .gmaoa. May be repeated.",
)
@json_option
def command(
    setup: str | None,
    encoding: str | None,
    levels: str | None,
    outputs: tuple[str, ...],
    as_json: bool,
    **request: Any,
) -> None:
    """Go from your factors to a run sheet.

    It recommends the fewest runs that are likely to find an effect. A workbook remembers the plan:
    fill in the results, and give it to analyse.
    """
    if bool(levels) == (setup is not None):
        raise RequestError("Give your factors either as --factors SETUP.csv or as --levels 2^9.")
    paths = [check_plan_name(output) for output in dict.fromkeys(outputs)]
    if setup is not None:
        protect(paths, Path(setup), "your list of factors")
    name = next((path.stem for path in paths), None)
    experiment, read = experiment_of(levels, setup, encoding, name=name, **request)
    with Catalog.open() as catalog:
        found = _planning.plan(catalog, experiment, Monitor(show_progress))
        sheet = found.sheet
        kept = [note for path in paths for note in write_plan(catalog, found.experiment, path)]
    assert found.recommended is not None
    if as_json:
        print_json(
            {
                "short_list": list(map(option_json, found)),
                "recommended": option_json(found.recommended),
                "header": sheet.header,
                "rows": sheet.rows,
                "files": list(map(str, paths)),
                "notes": [*found.notes, *read, *kept],
            }
        )
        return
    click.echo("\n".join([*sentences(found.advice), ""]))
    print_table(*found.table())
    click.echo()
    if not paths:
        print_table(sheet.header, sheet.rows)
        click.echo()
    written = [f"Wrote {path}" for path in paths] or ["To save this sheet, add -o sheet.xlsx."]
    click.echo("\n".join([*sheet.notes, *read, *kept, *written]))
