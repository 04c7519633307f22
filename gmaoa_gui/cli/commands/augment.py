from typing import Any

import click

from gmaoa_gui.answers.augmenting import augment_file
from gmaoa_gui.cli.output import json_option, print_json
from gmaoa_gui.cli.reading import (
    columns_option,
    plan_options,
    role_options,
    runs_in_option,
    table_options,
)
from gmaoa_gui.errors import RequestError


@click.command("augment")
@click.argument("file")
@click.option(
    "-o", "--output", metavar="OUT", required=True, help="A .csv, .tsv, .xlsx or .gmaoa file."
)
@click.option("--add", type=int, metavar="N", help="Add the best N runs.")
@click.option("--foldover", is_flag=True, help="Add the best foldover instead.")
@click.option(
    "--interactions",
    metavar="TERMS",
    default="",
    help="To be estimated beside the plan's effects, such as Heat:Soak,Heat:Grit.",
)
@click.option(
    "--curvature",
    metavar="NAMES",
    default="",
    help="Add the runs for a quadratic model in these factors, such as Heat,Soak.",
)
@click.option(
    "--beyond-range", is_flag=True, help="Axial runs may lie outside the factors' levels."
)
@click.option("--seed", type=int, help="Randomise the new runs.")
@plan_options
@columns_option
@role_options
@table_options
@runs_in_option
@json_option
def command(file: str, output: str, as_json: bool, **choices: Any) -> None:
    """Add runs to an experiment that is done, as a new block.

    OUT has FILE's rows as they were, then the new runs. A run with no result counts as lost.
    """
    if not output.strip():
        raise RequestError("The name after -o is empty. Give the name of a file.")
    result = augment_file(file, output, **choices)
    if as_json:
        print_json(
            {
                "files": [output],
                "header": result.header,
                "added": result.rows,
                "d_efficiency": result.addition.efficiency,
                "notes": result.notes,
            }
        )
    else:
        notes = (note for note in result.notes if note != result.account)
        click.echo("\n".join([result.account, *notes, f"Wrote {output}"]))
