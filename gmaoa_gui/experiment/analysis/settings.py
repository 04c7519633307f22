"""The settings at which the chosen model predicts the largest, the smallest or a target result."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import prod
from typing import Literal, NamedTuple

import numpy as np

from gmaoa_gui.arrays._model import Matrix
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._forbidden import Rule, is_forbidden
from gmaoa_gui.experiment.analysis._optimum import optimum
from gmaoa_gui.experiment.analysis._predicting import in_units, predict
from gmaoa_gui.experiment.analysis.effects import Analysis
from gmaoa_gui.experiment.analysis.fitting import Fit, Prediction
from gmaoa_gui.experiment.analysis.layout import Numbers
from gmaoa_gui.experiment.labels import number_of

Goal = Literal["largest", "smallest"] | float

_WORDS: dict[str, Goal] = {
    **dict.fromkeys(("largest", "max", "maximum"), "largest"),
    **dict.fromkeys(("smallest", "min", "minimum"), "smallest"),
}
_MOST_TRIED = 20_000
_MOST_STARTS = 30
_CLOSE_ENOUGH = 0.001


@dataclass(frozen=True)
class Setting:
    """`labels` holds a level for each factor of the model, and `runs` counts the runs made there.

    One factor may be set `between` two of its levels, to meet a target. Those that are `tied` are
    not in the model, and have a label only because another might make the run a forbidden one.
    """

    goal: Goal
    labels: dict[str, str]
    prediction: Prediction
    runs: int
    between: str | None = None
    is_exhaustive: bool = True
    is_out_of_reach: bool = False
    tied: tuple[str, ...] = ()


class Region(NamedTuple):
    """Some `factors` and all the `rules` that involve them. `sizes` has every factor's levels."""

    sizes: tuple[int, ...]
    factors: list[int]
    rules: list[Rule]

    @classmethod
    def around(
        cls, factors: Iterable[int], sizes: tuple[int, ...], rules: Sequence[Rule]
    ) -> "Region":
        """Take in every factor that a chain of rules ties to these."""
        tied = set(factors)
        while True:
            own = [rule for rule in rules if tied.intersection(rule.factors)]
            if not (more := {f for rule in own for f in rule.factors} - tied):
                return cls(sizes, sorted(tied), own)
            tied |= more

    def settings(self) -> Numbers | None:
        """Return the allowed rows of levels, with other factors at 0; None if they are too many."""
        shape = [self.sizes[f] for f in self.factors]
        if prod(shape) > _MOST_TRIED:
            return None
        rows = np.zeros((prod(shape), len(self.sizes)), np.int64)
        rows[:, self.factors] = np.indices(shape).reshape(len(shape), -1).T
        return rows[~is_forbidden(self.rules, rows)]

    def changes(self, setting: Numbers) -> Numbers:
        """Every allowed setting that differs from this one in at most one factor."""
        moves = [(f, level) for f in self.factors for level in range(self.sizes[f])]
        changed = np.tile(setting, (len(moves), 1))
        changed[np.arange(len(moves)), [f for f, _ in moves]] = [level for _, level in moves]
        return changed[~is_forbidden(self.rules, changed)]

    def climbed(self, runs: Numbers, loss: Callable[[Numbers], Matrix]) -> Numbers:
        """From the best runs, change one factor at a time while that helps. Keep the starts too."""
        runs, ends = np.maximum(runs, 0), []
        runs = runs[~is_forbidden(self.rules, runs)]
        for setting in runs[np.argsort(loss(runs))[:_MOST_STARTS]] if len(runs) else ():
            least = np.inf
            while True:
                changed = self.changes(setting)
                losses = loss(changed)
                if losses.min() >= least:
                    break
                setting, least = changed[losses.argmin()], losses.min()
            ends.append(setting)
        return np.vstack([*ends, runs])


def parse_goal(given: str | float) -> Goal:
    text = str(given).strip().casefold()
    number = number_of(text)
    if text in _WORDS:
        return _WORDS[text]
    if number is None or not np.isfinite(float(number)):
        raise RequestError(f"A goal is largest, smallest or a target number, not {given!r}.")
    return float(number)


def best_setting(analysis: Analysis, goal: Goal) -> Setting | None:
    """Return None if the model has no factor to set."""
    fit, layout = analysis.predictor, analysis.layout
    factors = sorted({f for term in fit.terms for f in term})
    if not factors:
        return None
    choices = Region.around(factors, layout.sizes, layout.forbidden)
    if set(layout.numeric).intersection(factors):
        return _on_curves(analysis, goal, choices.factors)
    everything = choices.settings()
    options = everything
    if options is None:
        options = choices.climbed(layout.levels, lambda rows: _loss(analysis.expected(rows), goal))
    if not len(options):
        return None
    expected = analysis.expected(options)
    if np.isnan(expected).all():
        return None
    options = options[np.argsort(_loss(expected, goal), kind="stable")]
    best, row, between, label = options[0], fit.rows(options[:1])[0], None, ""
    is_within = isinstance(goal, float) and np.nanmin(expected) < goal < np.nanmax(expected)
    if (
        is_within
        and not analysis.is_curved
        and (found := _between(fit, float(analysis.scale.forward(goal)), options, choices))
    ):
        best, row, between, label = found
    tied = [f for f in choices.factors if f not in factors]
    if everything is not None and not between:
        alike = everything[(everything[:, factors] == best[factors]).all(axis=1)]
        tied = [f for f in tied if not _is_free(f, alike, choices)]
    labels = {layout.factors[f].name: layout.factors[f].labels[best[f]] for f in factors + tied}
    # Climbing finds the best of main effects alone, unless a rule bars the way.
    is_plain = isinstance(goal, str) and not choices.rules and max(map(len, fit.terms)) == 1
    runs = int((layout.levels[:, factors] == best[factors]).all(axis=1).sum())
    scaled = analysis.predict(row)
    prediction = in_units(scaled, analysis.scale)
    if not np.isfinite(prediction.value):
        return None
    slack = abs(analysis.scale.back(scaled.value + _negligible(fit, row)) - prediction.value)
    return Setting(
        goal,
        labels | ({between: label} if between else {}),
        prediction,
        0 if between else runs,
        between,
        everything is not None or is_plain,
        isinstance(goal, float) and not is_within and bool(abs(prediction.value - goal) > slack),
        tuple(layout.factors[f].name for f in tied),
    )


def _on_curves(analysis: Analysis, goal: Goal, factors: Sequence[int]) -> Setting | None:
    layout, spread = analysis.layout, float(np.ptp(analysis.observed.results))
    # Many settings meet a target, and a miss that no run could show does not choose among them.
    slack = _CLOSE_ENOUGH * spread if isinstance(goal, float) else -np.inf
    found = optimum([analysis], factors, lambda own: _loss(own[0], goal).clip(slack) / spread)
    if found is None:
        return None
    prediction, is_there = predict(analysis, found.labels), np.ones(layout.runs, bool)
    for factor, levels in zip(layout.factors, layout.levels.T, strict=True):
        if factor.name in found.labels and factor.name not in found.tied:
            is_there &= np.array([*factor.labels, ""])[levels] == found.labels[factor.name]
    is_missed = isinstance(goal, float) and abs(prediction.value - goal) > 20 * slack
    runs = int(is_there.sum())
    return Setting(goal, found.labels, prediction, runs, None, True, is_missed, found.tied)


def _negligible(fit: Fit, row: Matrix) -> float:
    """A miss of the target that no run could show."""
    return float(np.sqrt(fit.variance_at(row))) / 4


def _is_free(factor: int, settings: Numbers, choices: Region) -> bool:
    """Whether each of these settings is there with every level of the factor."""
    rest = np.unique(np.delete(settings, factor, axis=1), axis=0)
    return len(rest) * choices.sizes[factor] == len(settings)


def _loss(expected: Matrix, goal: Goal) -> Matrix:
    if isinstance(goal, str):
        loss = -expected if goal == "largest" else expected
    else:
        loss = np.abs(expected - goal)
    return np.where(np.isnan(loss), np.inf, loss)


def _between(
    fit: Fit, target: float, options: Numbers, choices: Region
) -> tuple[Numbers, Matrix, str, str] | None:
    """Move one numeric factor part of the way to its next level, if that meets the target."""
    for setting in options[:_MOST_STARTS]:
        changed = choices.changes(setting)
        changed = changed[np.abs(changed - setting).sum(axis=1) == 1]
        row, rows = fit.rows(setting[None]), fit.rows(changed)
        miss = target - fit.expected(row)[0]
        if abs(miss) < _negligible(fit, row[0]):
            return None
        steps = fit.expected(rows) - fit.expected(row)
        for i in np.argsort(-np.abs(steps)):
            f = int(np.flatnonzero(changed[i] != setting)[0])
            factor = fit.layout.factors[f]
            start, end = (number_of(factor.labels[s[f]]) for s in (setting, changed[i]))
            # The levels 1, 2, 3 of a factor are as likely to be names as amounts.
            if start is None or end is None or len(factor.labels) > 2:
                continue
            if any(_may_forbid_a_band(rule, f) for rule in choices.rules):
                continue
            if abs(steps[i]) > abs(miss) and steps[i] * miss > 0:
                share, span = miss / steps[i], float(end - start)
                value = round(float(start) + share * span, 3 - int(np.floor(np.log10(abs(span)))))
                return setting, row[0] + share * (rows[i] - row[0]), factor.name, f"{value:.12g}"
    return None


def _may_forbid_a_band(rule: Rule, factor: int) -> bool:
    """Between two allowed levels, it takes two conditions on the factor to forbid anything."""
    return sum(f == factor for condition in rule.conditions for f, _ in condition.weights) > 1
