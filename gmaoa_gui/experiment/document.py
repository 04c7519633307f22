"""An experiment as JSON text, which is how the catalog and an experiment's file both hold it."""

import json
from dataclasses import asdict, replace
from typing import Any, TypeVar

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.experiment._choices import Choices
from gmaoa_gui.experiment._run_table import RunTable, levels_of
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.model import (
    CRITERIA,
    FAMILIES,
    MODELS,
    Cells,
    Experiment,
    Groups,
    Plan,
    Response,
    Settings,
)
from gmaoa_gui.experiment.run_sheet import LAYOUTS
from gmaoa_gui.experiment.terms import listed

T = TypeVar("T")

KIND = "gmaoa experiment"
FORMAT = 2
_LARGEST_NUMBER = 10**9
_SINCE_FORMAT_1: dict[str, Any] = {
    "runs": None,
    "model": "main",
    "forbidden": [],
    "effect": 2.0,
    "noise": 1.0,
    "alpha": 0.05,
    "power": 0.8,
    "groups": None,
}


def to_text(experiment: Experiment) -> str:
    content = asdict(replace(experiment, design=None, sheet=None))
    if sheet := experiment.sheet:
        content["sheet"] = {k: getattr(sheet, k) for k in ("header", "rows", "notes", "added")}
    if design := experiment.design:
        content["design"] = {"levels": design.levels, "rows": design.rows.tolist()}
    return json.dumps({"kind": KIND, "format": FORMAT, **content})


def from_text(text: str | bytes) -> Experiment:
    """Read and check a document. Raises FileError with the cause."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise FileError("It is not a gmaoa experiment, or it was cut short.") from error
    if not isinstance(content, dict) or content.get("kind") != KIND:
        raise FileError("It is not a gmaoa experiment.")
    try:
        if _count(content["format"], 1) > FORMAT:
            raise FileError("It was written by a newer gmaoa. Upgrade gmaoa to open it.")
        if content["format"] == 1:
            content |= _SINCE_FORMAT_1
        return _checked(_experiment(content))
    except KeyError as error:
        raise FileError(f"It is damaged: {error} is missing.") from error
    except (TypeError, ValueError, RequestError) as error:
        raise FileError(f"It is damaged: {str(error).rstrip('.')}.") from error


def _experiment(content: dict[str, Any]) -> Experiment:
    design, sheet, most = content["design"], content["sheet"], content["max_runs"]
    runs, groups = content["runs"], content["groups"]
    if content["model"] not in MODELS:
        raise ValueError(f"there is no model {content['model']!r:.40}")
    return Experiment(
        name=_text(content["name"]),
        factors=tuple(map(_factor, _of(list, content["factors"]))),
        interactions=tuple((a, b) for a, b in map(_texts, _of(list, content["interactions"]))),
        hard_to_change=_texts(content["hard_to_change"]),
        strength=_count(content["strength"], 2),
        max_runs=None if most is None else _count(most, 1),
        nearly_orthogonal=_of(bool, content["nearly_orthogonal"]),
        design=None if design is None else Design(design["rows"], _counts(design["levels"])),
        source=_text(content["source"]),
        plan=_plan(content["plan"]),
        sheet=None if sheet is None else _sheet(sheet),
        responses=tuple(
            Response(
                _text(r["name"]), _texts(r["values"]), _text(r["goal"]), _choices(r.get("choices"))
            )
            for r in _of(list, content["responses"])
        ),
        is_chosen=_of(bool, content["is_chosen"]),
        is_issued=_of(bool, content["is_issued"]),
        key=_text(content["key"]),
        runs=None if runs is None else _count(runs, 1),
        model=content["model"],
        forbidden=_texts(content["forbidden"]),
        effect=_amount(content["effect"]),
        noise=_amount(content["noise"]),
        alpha=_amount(content["alpha"], 1),
        power=_amount(content["power"], 1),
        groups=groups and Groups(*(tuple(_counts(groups[key], 0)) for key in ("blocks", "plots"))),
        criterion=_one_of(CRITERIA, content.get("criterion", "")),
        family=_one_of(FAMILIES, content.get("family", "")),
        beyond_range=_of(bool, content.get("beyond_range", False)),
        squares=_texts(content.get("squares", [])),
        settings=_settings(content.get("settings")),
    )


def _settings(content: dict[str, Any] | None) -> Settings | None:
    if content is None:
        return None
    labels = tuple(map(_texts, _of(list, content["labels"])))
    return Settings(labels, _one_of(FAMILIES, content["family"]))


def _one_of(offered: tuple[str, ...], value: object) -> str:
    if _text(value) not in ("", *offered):
        raise ValueError(f"{value!r:.40} is not one of {listed(offered)}")
    return _text(value)


def _choices(content: dict[str, Any] | None) -> Choices:
    if content is None:
        return Choices()
    terms, limits = content["terms"], content["limits"]
    if limits is not None:
        low, high = (_of(int if type(x) is int else float, x) for x in _of(list, limits))
        limits = float(str(low)), float(str(high))
    return Choices(
        _text(content["model"]),
        None if terms is None else tuple(map(_texts, _of(list, terms))),
        _text(content["transform"]),
        tuple(_counts(content["omitted"], 1)),
        _text(content["kind"]),
        _text(content["trials"]),
        _texts(content["repeats"]),
        _texts(content["covariates"]),
        _text(content["goal"]),
        limits,
    )


def _factor(content: dict[str, Any]) -> Factor:
    name, unit, labels = _text(content["name"]), _text(content["unit"]), _texts(content["labels"])
    is_categorical = _of(bool, content.get("is_categorical", False))
    return Factor(name, unit, labels, is_categorical=is_categorical)


def _plan(content: dict[str, Any]) -> Plan:
    seed, whole_plots = content["seed"], content["whole_plots"]
    if content["layout"] not in LAYOUTS:
        raise ValueError(f"there is no layout {content['layout']!r:.40}")
    return Plan(
        None if seed is None else _count(seed, 0),
        _count(content["replicates"], 1),
        _count(content["center_points"], 0),
        _count(content["blocks"], 1),
        _of(bool, content["foldover"]),
        None if whole_plots is None else _count(whole_plots, 1),
        content["layout"],
    )


def _sheet(content: dict[str, Any]) -> RunTable:
    rows = tuple(map(_texts, _of(list, content["rows"])))
    return RunTable(
        _texts(content["header"]), rows, _texts(content["notes"]), _count(content["added"], 0)
    )


def _checked(experiment: Experiment) -> Experiment:
    design, sheet = experiment.design, experiment.sheet
    names = {factor.name for factor in experiment.factors}
    if (
        unknown := {*experiment.hard_to_change, *experiment.squares}.union(*experiment.interactions)
        - names
    ):
        raise ValueError(f"it has no factor {min(unknown)!r}")
    if settings := experiment.settings:
        if len(settings.labels) != len(experiment.factors) or not experiment.has_squares:
            raise ValueError("its settings do not fit its factors")
        for given, own in zip(experiment.factors, experiment.run_factors, strict=True):
            is_wider = set(given.labels) < set(own.labels) and len(set(own.amounts)) == len(
                own.labels
            )
            if own != given and not (given.amounts and is_wider):
                raise ValueError(f"its settings of {given.name} do not fit that factor")
    if design and design.levels != experiment.run_levels:
        raise ValueError("its design does not fit its factors")
    if (groups := experiment.groups) is not None:
        plan = experiment.plan
        runs = design.runs * plan.replicates * (1 + plan.foldover) if design else -1
        if not groups or len(groups.blocks) != runs or len(groups.plots) not in (0, runs):
            raise ValueError("its blocks and whole plots do not fit its design")
    if sheet:
        if not design or not sheet.rows or any(len(row) != len(sheet.header) for row in sheet.rows):
            raise ValueError("its sheet is not whole")
        if missing := {factor.heading for factor in experiment.factors} - set(sheet.header):
            raise ValueError(f"its sheet has no column {min(missing)!r}")
        if sheet.added > len(sheet.rows):
            raise ValueError("its sheet is not whole")
        _check_cells(experiment, design)
    elif experiment.is_locked:
        raise ValueError("its sheet is missing")
    if any(len(r.values) != len(sheet.rows if sheet else ()) for r in experiment.responses):
        # Padding would hide which run's result was lost.
        if experiment.has_results:
            raise ValueError("its results do not match its runs")
        return experiment.edited()
    return experiment


def _check_cells(experiment: Experiment, design: Design) -> None:
    """Refuse a cell that is neither a label nor a midpoint, which would pass for a centre point."""
    table, plan = experiment.run_table(), experiment.plan
    strays = []
    for factor, column in zip(table.factors, table.factor_columns, strict=True):
        known = levels_of(factor, column.cells)
        strays += [(i, column, factor) for i, cell in enumerate(column.cells) if cell not in known]
    # A sheet that was taken over from a file has all of its design's runs, in their order, and
    # beside them any runs that the file called its centre points, wherever those lay.
    own = table.levels()[: len(table.rows) - table.added]
    labelled = iter(own[own.min(axis=1) >= 0].tolist())
    is_bare = not plan.center_points and plan.replicates == 1 and not plan.foldover
    if strays and is_bare and all(run in labelled for run in design.rows.tolist()):
        strays = [stray for stray in strays if stray[0] >= len(own)]
    if strays:
        i, column, factor = min(strays, key=lambda stray: stray[0])
        raise ValueError(
            f"row {i + 1}, column {column.place} ({column.heading}) of its sheet holds "
            f"{column.cells[i][:40]!r}, but the levels of {factor.name} are "
            f"{listed(factor.labels)}"
        )


def _of(kind: type[T], value: object) -> T:
    if type(value) is not kind:
        raise TypeError(f"{value!r:.40} is out of place")
    return value


def _text(value: object) -> str:
    return _of(str, value).encode(errors="replace").decode()


def _texts(values: object) -> Cells:
    return tuple(map(_text, _of(list, values)))


def _count(value: object, least: int) -> int:
    number = _of(int, value)
    if not least <= number <= _LARGEST_NUMBER:
        raise ValueError(f"the number {number!r:.40} is out of range")
    return number


def _counts(values: object, least: int = 2) -> list[int]:
    return [_count(value, least) for value in _of(list, values)]


def _amount(value: object, above: float = float("inf")) -> float:
    number = value if type(value) is int else _of(float, value)
    if not 0 < number < min(above, 1e300):
        raise ValueError(f"the number {number!r:.40} is out of range")
    return float(number)
