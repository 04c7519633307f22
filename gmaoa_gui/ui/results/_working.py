"""The analysis behind the page: the command's, but only of the responses that have changed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from gmaoa_gui.answers.analysing import analyse_experiment
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.study import Study
from gmaoa_gui.experiment.model import Experiment, Response


class Worked(NamedTuple):
    """`outcome` is that of the response on show. If it has none, the study's doubts say why."""

    experiment: Experiment
    study: Study
    outcome: Outcome | None


def analysed(responses: Sequence[Response]) -> list[Response]:
    """Leave out the columns that only serve another response."""
    serving = {name for own in responses for name in own.choices.columns if name != own.name}
    return [own for own in responses if own.name not in serving] or list(responses)


def work_out(experiment: Experiment, name: str, before: Worked | None) -> Worked:
    if before and before.experiment == experiment:
        study = before.study
    else:
        study = _study(experiment, name, _still_true(before, experiment) if before else {})
    outcome = next((own for own in study.responses if own.name == name), None)
    # These are computed when first asked for, which must not be in the window's thread.
    if outcome:
        _ = outcome.conclusion, outcome.sections, outcome.figures, study.compromise
        _ = outcome.without_outliers and outcome.without_outliers.conclusion
    return Worked(experiment, study, outcome)


def _study(experiment: Experiment, name: str, known: dict[str, Outcome]) -> Study:
    wanted = analysed(experiment.responses)
    stale = [own for own in wanted if own.name not in known or own.name == name]
    needed = {column for own in stale for column in (own.name, *own.choices.columns)}
    responses = tuple(own for own in experiment.responses if own.name in needed)
    study = analyse_experiment(replace(experiment, responses=responses))
    found = known | {outcome.name: outcome for outcome in study.responses}
    return replace(study, responses=tuple(found[own.name] for own in wanted if own.name in found))


def _still_true(before: Worked, experiment: Experiment) -> dict[str, Outcome]:
    if replace(before.experiment, responses=experiment.responses) != experiment:
        return {}
    same = {own.name for own in experiment.responses if own in before.experiment.responses}
    return {
        outcome.name: outcome
        for outcome in before.study.responses
        if same.issuperset((outcome.name, *outcome.choices.columns))
    }
