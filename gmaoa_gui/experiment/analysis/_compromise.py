"""One set of settings for several responses, by their desirability.

G. Derringer and R. Suich, Simultaneous optimization of several response variables, Journal of
Quality Technology 12 (1980).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays._model import Matrix
from gmaoa_gui.experiment.analysis._optimum import optimum
from gmaoa_gui.experiment.analysis._predicting import amounts
from gmaoa_gui.experiment.analysis.fitting import Interval, Prediction
from gmaoa_gui.experiment.analysis.layout import Numbers
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.settings import Goal, Region
from gmaoa_gui.experiment.analysis.wording.phrases import Phrases, Sentence
from gmaoa_gui.experiment.terms import listed

_STEPS, _ROUNDS = 40, 3


class Wish(NamedTuple):
    """A linear desirability: 0 at a limit on the wrong side, and 1 at the goal."""

    goal: Goal
    limits: Interval

    @classmethod
    def of(cls, outcome: Outcome) -> "Wish":
        """Without limits of its own, it runs over the range of the results."""
        goal, results = outcome.goal, outcome.analysis.observed.results
        goal = "largest" if goal is None else goal
        ends = [*results, *([] if isinstance(goal, str) else [goal])]
        return cls(goal, outcome.choices.limits or (float(min(ends)), float(max(ends))))

    def desirability(self, values: Matrix | float) -> Matrix:
        return np.asarray(np.clip(self.reach(values), 0, 1))

    def reach(self, values: Matrix | float) -> Matrix:
        """The desirability, carried on in a straight line beyond the limits."""
        (low, high), values = self.limits, np.asarray(values)
        if isinstance(self.goal, str):
            return (values - low if self.goal == "largest" else high - values) / (high - low)
        room = np.where(values < self.goal, self.goal - low, high - self.goal)
        return 1 - np.abs(values - self.goal) / np.maximum(room, 1e-9 * (high - low))


@dataclass(frozen=True)
class Compromise:
    """`labels` has a setting for each factor that matters to some response or rule.

    `predictions` and `desirabilities` are by the responses' names, and `desirability` is their
    geometric mean. If it is 0, no settings meet every limit, and these come nearest.
    """

    labels: dict[str, str]
    predictions: dict[str, Prediction]
    desirabilities: dict[str, float]
    desirability: float
    sentences: tuple[Sentence, ...]


def compromise(outcomes: Sequence[Outcome]) -> Compromise | None:
    """Return None unless two responses have goals, and some factor matters. No run is forbidden."""
    outcomes = [outcome for outcome in outcomes if outcome.goal is not None]
    fits = [outcome.analysis.predictor for outcome in outcomes]
    factors = {f for fit in fits for term in fit.terms for f in term}
    if len(outcomes) < 2 or not factors:
        return None
    layout, wishes = (
        max((fit.layout for fit in fits), key=lambda own: own.runs),
        [*map(Wish.of, outcomes)],
    )

    def loss(levels: Numbers) -> Matrix:
        return _loss(wishes, [outcome.analysis.expected(levels) for outcome in outcomes])

    region = Region.around(factors, layout.sizes, layout.forbidden)
    if any(fit.layout.numeric for fit in fits):
        analyses = [outcome.analysis for outcome in outcomes]
        found = optimum(analyses, region.factors, lambda values: _loss(wishes, values))
        return found and _judged(outcomes, wishes, found.labels, True)
    options = region.settings()
    is_exhaustive = options is not None
    options = region.climbed(layout.levels, loss) if options is None else options
    if not len(options) or not np.isfinite((losses := loss(options)).min()):
        return None
    best = options[losses.argmin()]
    labels = {layout.factors[f].name: layout.factors[f].labels[best[f]] for f in region.factors}
    # Opposed goals are best met between the levels, whether or not one of them is a target.
    ruled = {f for rule in region.rules for f in rule.factors}
    labels = _refined(outcomes, wishes, labels, sorted(factors - ruled))
    return _judged(outcomes, wishes, labels, is_exhaustive)


def _judged(
    outcomes: Sequence[Outcome], wishes: Sequence[Wish], labels: dict[str, str], is_exhaustive: bool
) -> Compromise:
    predictions = {outcome.name: outcome.predict(labels) for outcome in outcomes}
    each = {
        name: float(wish.desirability(prediction.value))
        for wish, (name, prediction) in zip(wishes, predictions.items(), strict=True)
    }
    overall = float(np.prod(list(each.values())) ** (1 / len(each)))
    said = _sentences(outcomes, labels, predictions, each, overall, is_exhaustive)
    return Compromise(labels, predictions, each, overall, tuple(said))


def _loss(wishes: Sequence[Wish], values: Sequence[Matrix]) -> Matrix:
    """Minus the desirability; where that is 0, how far the limits are missed."""
    reaches = np.array([wish.reach(own) for wish, own in zip(wishes, values, strict=True)])
    overall = np.clip(reaches, 0, 1).prod(axis=0) ** (1 / len(wishes))
    # Of settings that are equally desirable, those with the most to spare are taken.
    spare = 1e-9 * np.tanh(reaches).mean(axis=0) * (overall > 0)
    return np.asarray(np.nan_to_num(-overall - spare - reaches.clip(None, 0).sum(0), nan=np.inf))


def _refined(
    outcomes: Sequence[Outcome], wishes: Sequence[Wish], labels: dict[str, str], free: Sequence[int]
) -> dict[str, str]:
    """Move numeric two-level factors between their levels, where nothing speaks of a curve."""
    if any(outcome.analysis.is_curved for outcome in outcomes):
        return labels
    factors = [outcomes[0].analysis.layout.factors[f] for f in free]
    for factor in factors * _ROUNDS:
        if len(factor.labels) == 2 and (ends := amounts(factor)):
            between = (f"{x:.10g}" for x in np.linspace(ends[0], ends[1], _STEPS + 1)[1:-1])
            trials = [labels, *(labels | {factor.name: x} for x in (*factor.labels, *between))]
            values = [_along(own, trials[:3]) for own in outcomes]
            labels = trials[int(_loss(wishes, values).round(8).argmin())]
    return labels


def _along(outcome: Outcome, trials: Sequence[dict[str, str]]) -> Matrix:
    """Predict at the present settings and a factor's two levels, then at the steps between them.

    On the scale of the analysis the model is straight there.
    """
    known, scale = np.array([outcome.predict(own).value for own in trials]), outcome.analysis.scale
    with np.errstate(all="ignore"):
        low, high = scale.forward(known[1:])
        return np.concatenate([known, scale.back(np.linspace(low, high, _STEPS + 1)[1:-1])])


def _sentences(
    outcomes: Sequence[Outcome],
    labels: dict[str, str],
    predictions: dict[str, Prediction],
    each: dict[str, float],
    overall: float,
    is_exhaustive: bool,
) -> list[Sentence]:
    layout = outcomes[0].analysis.layout
    levels = [f"{f.heading} to {labels[f.name]}" for f in layout.factors if f.name in labels]
    said = [Sentence(f"Set {listed(levels, len(levels))}. The desirability is {overall:.2f} of 1.")]
    for outcome in outcomes:
        text = Phrases(outcome.analysis).predicted(predictions[outcome.name])
        said.append(Sentence(f"{outcome.name}: {text}. Desirability {each[outcome.name]:.2f}."))
    if missed := [name for name, own in each.items() if not own]:
        text = (
            f"No settings meet every limit. These come nearest, and miss that of {listed(missed)}."
        )
        said.append(Sentence(text, True))
    if unlimited := [outcome.name for outcome in outcomes if not outcome.choices.limits]:
        said.append(
            Sentence(f"The range of the results stands for the limits of {listed(unlimited)}.")
        )
    if not is_exhaustive:
        said.append(
            Sentence("There are too many settings to try them all; these are the best found.")
        )
    return [*said, Sentence("Confirm these settings with a run before you rely on them.")]
