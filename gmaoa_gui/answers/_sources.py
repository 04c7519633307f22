"""Where runs come from, and their plan: a sheet, an experiment, its file, or a data frame."""

from collections.abc import Sequence
from pathlib import Path
from typing import Protocol, runtime_checkable

from gmaoa_gui.answers.exporting import protect
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._run_table import RunTable
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.files.experiment_file import EXTENSION, read_experiment
from gmaoa_gui.files.reading._frames import DataFrame
from gmaoa_gui.files.reading._stated import Stated
from gmaoa_gui.files.reading.contents import Where
from gmaoa_gui.files.reading.reader import read_table
from gmaoa_gui.files.setup import read_setup


@runtime_checkable
class HasExperiment(Protocol):
    """Such as the short list that planning returns."""

    @property
    def experiment(self) -> Experiment: ...


Planned = Path | str | Experiment | HasExperiment
GivenRuns = Path | str | DataFrame | Experiment | HasExperiment


def plan_given(experiment: Planned | None, factors: Path | str | None) -> Experiment | None:
    """`factors` names a set-up file."""
    if factors is not None:
        if experiment is not None:
            raise RequestError("An experiment has its own factors. Give one of the two, not both.")
        return Experiment(Path(factors).stem, read_setup(factors).factors, responses=())
    if experiment is None:
        return None
    plan = _experiment(experiment)
    if not plan.factors:
        raise RequestError(f"{plan.name} has no factors yet.")
    if not plan.sheet:
        plan.check_factors()
    return plan


def table_of_runs(
    given: GivenRuns,
    columns: Sequence[str | int] | None,
    responses: Sequence[str | int],
    plan: Experiment | None,
    where: Where,
    stated: Stated | None = None,
) -> RunTable:
    is_sheet = isinstance(given, Path | str) and Path(given).suffix.lower() != EXTENSION
    if not is_sheet and where != Where():
        raise RequestError("Only a sheet in a file has worksheets, ranges and an encoding.")
    if isinstance(given, DataFrame) or (is_sheet and isinstance(given, Path | str)):
        return read_table(given, columns, responses, plan, where, stated)
    if columns or plan:
        raise RequestError("An experiment has its own factors and plan, so it takes no others.")
    runs = _experiment(given).run_table()
    return stated.on_planned(runs) if stated else runs


def title_of(given: GivenRuns) -> str:
    if isinstance(given, DataFrame):
        return "A data frame"
    return Path(given).name if isinstance(given, Path | str) else _experiment(given).name


def protect_sources(
    paths: Sequence[Path], runs: object, experiment: object = None, factors: object = None
) -> None:
    for source, what in (
        (runs, "the sheet with your results"),
        (experiment, "your experiment"),
        (factors, "your list of factors"),
    ):
        if isinstance(source, Path | str):
            protect(paths, Path(source), what)


def _experiment(given: Planned) -> Experiment:
    if isinstance(given, Path | str):
        return read_experiment(given)
    return given if isinstance(given, Experiment) else given.experiment
