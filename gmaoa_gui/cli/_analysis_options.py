"""The options of `analyse` that choose the model, the scale and the kind of each response."""

from collections.abc import Callable, Sequence
from typing import Any

import click

from gmaoa_gui.answers._asking import Asked
from gmaoa_gui.cli.reading import names_in
from gmaoa_gui.errors import RequestError

_REPEATED = (
    ("--transform", "[NAME=]SCALE", "log, sqrt, inverse, auto or none, for one response or all."),
    ("--omit", "ROW", "Leave out a run, counted from 1 in the file's order."),
    ("--repeats", "NAME=COLUMNS", "Repeated results of each run, as one response: y=y1,y2,y3."),
    ("--counts", "NAME", "A response that counts events."),
    ("--trials", "NAME=COLUMN", "A response that counts successes out of the trials in COLUMN."),
    ("--covariate", "NAME", "A column of numbers that every model allows for."),
)


def model_options(command: Callable[..., None]) -> Callable[..., None]:
    for name, metavar, text in reversed(_REPEATED):
        command = click.option(name, metavar=metavar, multiple=True, help=text)(command)
    for name, metavar, text in (
        (
            "--terms",
            "TERMS",
            "Fit exactly these, such as Heat,Heat:Soak,Heat:Heat, or add to --model.",
        ),
        (
            "--model",
            "main|interactions|quadratic",
            "Fit exactly this.  [default: the plan's, and a search]",
        ),
    ):
        command = click.option(name, metavar=metavar, help=text)(command)
    return command


def asked_from(options: dict[str, Any]) -> Asked:
    """Take these options out of the command's."""
    rows = [row.strip() for text in options.pop("omit") for row in text.split(",")]
    if wrong := [row for row in rows if not row.isdecimal() or len(row) > 9]:
        raise RequestError(f"--omit takes a run's number, such as 13, not {wrong[0]!r:.40}.")
    trials = by_name(options.pop("trials"))
    if "" in trials:
        raise RequestError("--trials names the response and then its trials, as in Passed=Tested.")
    return Asked(
        options.pop("model") or "",
        options.pop("terms"),
        by_name(options.pop("transform")),
        list(map(int, rows)),
        {name: names_in(own) or [] for name, own in by_name(options.pop("repeats")).items()},
        options.pop("counts"),
        trials,
        options.pop("covariate"),
    )


def by_name(texts: Sequence[str]) -> dict[str, str]:
    """Read options such as Peel=largest. One without a name is under ""."""
    return {name.strip(): own.strip() for name, _, own in (text.rpartition("=") for text in texts)}
