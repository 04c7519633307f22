"""The options that `plan` and `export` share."""

import click

from gmaoa_gui.experiment.run_sheet import LAYOUTS

setup_option = click.option(
    "--factors",
    "setup",
    metavar="SETUP.csv",
    help="A header, then one factor on each line: its name, its unit and its level labels.",
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="The encoding of SETUP.csv, such as cp1250."
)
hard_option = click.option(
    "--hard-to-change",
    metavar="NAMES",
    help="Hold these factors still within each whole plot, such as Oven,Heat.",
)
centre_option = click.option(
    "--center-points", type=int, default=0, help="Centre points in each block."
)
response_option = click.option(
    "--response",
    "responses",
    metavar="NAME",
    multiple=True,
    help="Add an empty column. May be repeated.",
)
layout_option = click.option(
    "--layout",
    type=click.Choice(LAYOUTS, case_sensitive=False),
    default="plain",
    help="Arrange the columns as that program does.",
)
