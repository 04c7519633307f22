"""What `plan` and `find` share: making the request, and reporting on it."""

from dataclasses import replace
from typing import Any

import click

from gmaoa_gui.answers._options import Option
from gmaoa_gui.answers._surface_options import SurfaceOption
from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.experiment.factors import default_factors
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.experiment.terms import parse_names
from gmaoa_gui.jobs.monitor import Activity, Update


def experiment_of(
    levels: str | None,
    setup: str | None,
    encoding: str | None = None,
    categorical: str | None = None,
    **request: Any,
) -> tuple[Experiment, tuple[str, ...]]:
    """Return the request, and notes on how its file of factors was read."""
    if setup is None:
        factors, notes = default_factors(parse_levels(levels or "")), tuple[str, ...]()
    else:
        from gmaoa_gui.files.setup import read_setup

        factors, notes = read_setup(setup, encoding)
    named = parse_names(categorical or "", factors)
    factors = tuple(
        replace(f, is_categorical=True) if j in named else f for j, f in enumerate(factors)
    )
    given = {name: value for name, value in request.items() if value is not None}
    return Experiment(factors=factors, **given), notes


def option_json(option: Option) -> dict[str, object]:
    measures = ("runs", "efficiency", "aliasing", "power", "error_degrees", "status", "whole_plots")
    content = {name: getattr(option, name) for name in measures}
    if isinstance(option, SurfaceOption):
        content |= {
            "family": option.settings.family,
            "prediction_variance": option.variance,
            "slope_power": option.slope_power,
            "curvature_power": option.curvature_power,
        }
    return content


def show_progress(update: Update) -> None:
    if isinstance(update, Activity) and update.text:
        click.echo(update.text, err=True)
