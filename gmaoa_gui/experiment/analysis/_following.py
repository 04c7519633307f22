"""From a response as it was typed to its outcome, by way of the user's choices."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from gmaoa_gui._notes import Note, sentences
from gmaoa_gui.arrays._model import Matrix, Term
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._choices import Choices
from gmaoa_gui.experiment.analysis._notes import AmbiguousMark, NotNumbers, Omitted
from gmaoa_gui.experiment.analysis._observed import Observed
from gmaoa_gui.experiment.analysis._repeats import Repeats
from gmaoa_gui.experiment.analysis._scales import PLAIN, SCALES
from gmaoa_gui.experiment.analysis.effects import analyse_observed
from gmaoa_gui.experiment.analysis.layout import Layout
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.results import read_results
from gmaoa_gui.experiment.analysis.settings import parse_goal
from gmaoa_gui.experiment.labels import number_of
from gmaoa_gui.experiment.model import Cells, Response
from gmaoa_gui.experiment.terms import listed, parse_names

_THREE_AMOUNTS = "that is numeric and was run at three amounts or more"


def follow(layout: Layout, response: Response, columns: Mapping[str, Cells]) -> Outcome:
    asked = replace(response.choices, goal=response.choices.goal or response.goal)
    choices, faults = with_limits(response.name, asked), list[Note]()
    goal, owned = parse_goal(choices.goal) if choices.goal else None, _owned(layout, choices)
    try:
        observed, repeats = _read(
            layout, response, {**columns, response.name: response.values}, faults
        )
    except RequestError as error:
        causes = [note for note in faults if isinstance(note, NotNumbers | AmbiguousMark)]
        raise RequestError(" ".join([str(error), *sentences(causes)])) from error

    def outcome(own: Observed) -> Outcome:
        followed = replace(choices, transform="" if own.scale.power is None else own.scale.name)
        analysis = analyse_observed(own, owned)
        return Outcome(analysis, goal, sentences(faults), tuple(faults), followed, repeats)

    first = outcome(observed)
    if choices.transform == "auto" and first.advised_transform:
        return outcome(replace(observed, scale=SCALES[first.advised_transform]))
    return first


def with_limits(name: str, choices: Choices) -> Choices:
    """Check the goal, and take its limits from it if it is written like "largest:120:170"."""
    text, *ends = choices.goal.strip().split(":")
    goal, limits = parse_goal(text) if text or ends else None, choices.limits
    if ends:
        numbers = [float(n) for n in (number_of(end.strip()) for end in ends) if n is not None]
        if not len(ends) == len(numbers) == 2:
            raise RequestError(
                f"A goal with limits is written like largest:120:170, not {choices.goal!r:.60}."
            )
        limits = numbers[0], numbers[1]
    choices = replace(choices, goal=text, limits=limits)
    if isinstance(goal, float) and limits and not limits[0] <= goal <= limits[1]:
        raise RequestError(
            f"The target of {name}, {goal:g}, is outside its limits, "
            f"{limits[0]:g} to {limits[1]:g}."
        )
    return choices


def _owned(layout: Layout, choices: Choices) -> list[Term] | None:
    if not choices.owns_model:
        return None
    terms = list(layout.mains) if choices.model else []
    curved = layout.real.curved() if layout.real else []
    if choices.model == "quadratic":
        if not curved:
            raise RequestError(f"A quadratic model needs a factor {_THREE_AMOUNTS}, and none is.")
        terms += layout.with_amounts(curved).squares
    if choices.model in ("interactions", "quadratic"):
        terms += sorted(layout.interactions, key=layout.precedence)
    for names in choices.terms or ():
        term = tuple(sorted(parse_names(names, layout.factors)))
        if len(term) == 1 and len(names) == 2:
            if term[0] not in curved:
                name = layout.factors[term[0]].name
                raise RequestError(f"{name} has no square. That needs a factor {_THREE_AMOUNTS}.")
            term *= 2
        if not term or len(term) < len(names):
            raise RequestError(
                f"A term is a square or some different factors, not {':'.join(names)!r}."
            )
        terms.append(term)
    return sorted(dict.fromkeys(terms), key=len)


def _read(
    layout: Layout, response: Response, columns: Mapping[str, Cells], faults: list[Note]
) -> tuple[Observed, Repeats | None]:
    """Return the runs that count, and add to the `faults` what was wrong with the others."""
    name, choices = response.name, response.choices
    if strays := sorted(set(choices.omitted) - set(layout.rows.tolist())):
        raise RequestError(
            f"There is no run {strays[0]} to leave out. They count from 1 to {layout.rows.max()}."
        )
    is_omitted = np.isin(layout.rows, choices.omitted)
    if choices.omitted:
        faults.append(Omitted(name, tuple(sorted(set(choices.omitted)))))
    rows = np.flatnonzero(~is_omitted)
    places = [layout.places[i] for i in rows]

    def numbers(column: str) -> Matrix:
        if column not in columns:
            raise RequestError(f"{name} needs the column {column!r}, and there is none.")
        if len(columns[column]) != layout.runs:
            raise RequestError(
                f"{column} has {len(columns[column])} results for {layout.runs} runs."
            )
        values, notes = read_results(column, [columns[column][i] for i in rows], places)
        faults.extend(notes)
        return values

    if name in (choices.trials, *choices.covariates):
        raise RequestError(f"{name} cannot be both the response and what it is adjusted for.")
    cells = np.column_stack([numbers(column) for column in choices.repeats or [name]])
    covariates = tuple((column, numbers(column)) for column in choices.covariates)
    sizes = None
    if choices.kind != "measured":
        _check_counts(name, cells, places)
        sizes = (~np.isnan(cells)).sum(axis=1).astype(float)
    if choices.trials and sizes is not None:
        trials = numbers(choices.trials)[:, None]
        _check_counts(choices.trials, trials, places)
        if (over := np.flatnonzero((cells > trials).any(axis=1))).size:
            raise RequestError(
                f"{name} is more than {choices.trials} in {listed([places[i] for i in over])}, but "
                "successes cannot outnumber their trials."
            )
        cells, sizes = cells / np.where(trials > 0, trials, np.nan), sizes * trials[:, 0]
    for _, values in covariates:
        cells[np.isnan(values)] = np.nan
    layout = replace(layout.take(rows), covariates=covariates)
    scale = SCALES.get(choices.kind) or SCALES.get(choices.transform, PLAIN)
    means = Repeats(layout, choices.repeats, cells).means
    observed = Observed(name, layout, means, scale, sizes).checked()
    repeats = Repeats(observed.layout, choices.repeats, cells[~np.isnan(means)])
    return observed, repeats if len(choices.repeats) > 1 else None


def _check_counts(name: str, cells: Matrix, places: Sequence[str]) -> None:
    filled = np.nan_to_num(cells)
    for run, column in np.argwhere((filled < 0) | (filled != filled.round()))[:1]:
        raise RequestError(
            f"{name} is {cells[run, column]:g} in {places[run]}, but a count is a whole number of "
            "0 or more."
        )
