"""The settings that a profiler stands at, and what the models predict there. It knows no Qt."""

from collections.abc import Mapping, Sequence
from math import floor, isfinite, log10
from typing import NamedTuple

import numpy as np

from gmaoa_gui.experiment._forbidden import Rule, is_forbidden
from gmaoa_gui.experiment.analysis._optimum import forbids, is_smooth
from gmaoa_gui.experiment.analysis._predicting import shares_of
from gmaoa_gui.experiment.analysis.fitting import Interval, Prediction
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.study import Study
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.labels import number_of

_POINTS_OF_A_CURVE = 13
# A straight line needs points only for its band.
_POINTS_OF_A_LINE = 5
_KEY_STEPS = 20


class Dial(NamedTuple):
    """A factor along a panel. A place on it runs from 0 to 1, and `stops` are its levels' places.

    One that `is_smooth` can stand between them.
    """

    factor: Factor
    stops: tuple[float, ...]
    is_smooth: bool

    @classmethod
    def of(cls, factor: Factor, is_smooth: bool) -> "Dial":
        amounts = np.array(factor.amounts, float)
        if len(set(amounts)) < max(len(factor.labels), 2):
            return cls(factor, tuple(np.linspace(0, 1, len(factor.labels)).tolist()), False)
        return cls(factor, tuple(((amounts - amounts.min()) / np.ptp(amounts)).tolist()), is_smooth)

    def samples(self, count: int) -> dict[str, float]:
        """Return the settings through which its curve is drawn, with their places."""
        between = np.linspace(0, 1, count).tolist() if self.is_smooth else []
        labels = map(self.label_at, sorted({*self.stops, *between}))
        return {label: self.place_of(label) for label in labels}

    def label_at(self, place: float) -> str:
        """Return the nearest level, or a round number between the levels."""
        nearest = int(np.abs(np.subtract(self.stops, place)).argmin())
        if not self.is_smooth or not 0 < place < 1 or place in self.stops:
            return self.factor.labels[nearest]
        low, high = float(min(self.factor.amounts)), float(max(self.factor.amounts))
        value = round(low + place * (high - low), -floor(log10((high - low) / 50))) + 0.0
        return f"{value:.12g}" if low < value < high else self.factor.labels[nearest]

    def place_of(self, label: str) -> float:
        if label in self.factor.labels:
            return self.stops[self.factor.labels.index(label)]
        low, high = min(self.factor.amounts), max(self.factor.amounts)
        return float(((number_of(label) or 0) - low) / (high - low))

    def beside(self, label: str, step: int) -> str:
        """Return the setting that an arrow key leads to; `step` is 1 or −1."""
        place = self.place_of(label)
        if self.is_smooth:
            return self.label_at((round(place * _KEY_STEPS) + step) / _KEY_STEPS)
        ahead = [stop for stop in self.stops if (stop - place) * step > 0]
        return self.label_at(min(ahead, key=lambda stop: abs(stop - place), default=place))


class Point(NamedTuple):
    """What is predicted with one factor moved to this place."""

    place: float
    value: float
    interval: Interval | None
    is_forbidden: bool


class Profile:
    """`labels` has a setting for every factor. The curves are those of the `shown` response."""

    def __init__(self, study: Study, shown: Outcome) -> None:
        analyses = [outcome.analysis for outcome in study.responses]
        numeric = {f for own in analyses for f in own.layout.numeric}
        numeric -= {
            f for own in analyses for t in own.predictor.terms for f in t if not is_smooth(own, f)
        }
        self.study, self.shown, layout = study, shown, study.layout.with_amounts(numeric)
        self._layout = layout
        self._rules = [
            [rule for rule in layout.forbidden if f in rule.factors]
            for f in range(len(layout.factors))
        ]
        # Without a square a model is straight between two levels, unless the centre runs deny it.
        is_straight = not any(outcome.analysis.is_curved for outcome in study.responses)
        self.dials = [
            Dial.of(
                factor,
                f in numeric or (is_straight and len(factor.labels) == 2 and not self._rules[f]),
            )
            for f, factor in enumerate(layout.factors)
        ]
        is_plain = shown.analysis.scale.power == 1
        self._samples = [
            dial.samples(_POINTS_OF_A_LINE if is_plain and f not in numeric else _POINTS_OF_A_CURVE)
            for f, dial in enumerate(self.dials)
        ]
        self._used = {name for term in shown.terms for name in term}
        # A move of one factor leaves its own curve as it was.
        self._known: dict[tuple[str, ...], Prediction] = {}
        allowed = layout.levels[~is_forbidden(layout.forbidden, layout.levels.clip(0))]
        run = (allowed if len(allowed) else layout.levels)[0].clip(0)
        self._start = {f.name: f.labels[n] for f, n in zip(layout.factors, run, strict=True)}
        free = (self.dials[f] for f in numeric if not self._rules[f])
        self._start |= {dial.factor.name: dial.label_at(0.5) for dial in free}
        self.labels = self._start | self.best
        ends = [*shown.analysis.observed.results, *(s.prediction.value for s in shown.settings)]
        self._reach = min(filter(isfinite, ends)), max(filter(isfinite, ends))

    @property
    def best(self) -> dict[str, str]:
        return self.shown.settings[0].labels if self.shown.settings else {}

    def go_to(self, labels: Mapping[str, str]) -> None:
        """The other factors stay where they are, unless that makes the run a forbidden one."""
        self.labels = self.labels | dict(labels)
        if self.broken_rule():
            self.labels = self._start | dict(labels)

    def predictions(self) -> list[tuple[Outcome, Prediction]]:
        return [(outcome, outcome.predict(self.labels)) for outcome in self.study.responses]

    def curves(self) -> list[list[Point]]:
        """Move each factor in turn, while the others stay."""
        if len(self._known) > 10_000:
            self._known.clear()
        return [
            [self._point(f, *own) for own in samples.items()]
            for f, samples in enumerate(self._samples)
        ]

    def reach(self, curves: list[list[Point]]) -> Interval:
        """The range of the panels. It only grows, so that a drag does not make them jump."""
        values = [point.value for curve in curves for point in curve if isfinite(point.value)]
        self._reach = min([self._reach[0], *values]), max([self._reach[1], *values])
        return self._reach

    def broken_rule(self) -> Rule | None:
        return self._broken(self._layout.forbidden, self.labels)

    def _broken(self, rules: Sequence[Rule], labels: Mapping[str, str]) -> Rule | None:
        for rule in rules:
            factors = {f: self.dials[f].factor for f in rule.factors}
            if forbids(rule, {f: shares_of(own, labels[own.name]) for f, own in factors.items()}):
                return rule
        return None

    def _point(self, factor: int, label: str, place: float) -> Point:
        dial, rules = self.dials[factor], self._rules[factor]
        labels = self.labels | {dial.factor.name: label}
        used = {name: own for name, own in labels.items() if name in self._used}
        if (key := tuple(used.values())) not in self._known:
            self._known[key] = self.shown.predict(used)
        value, interval, _ = self._known[key]
        return Point(place, value, interval, bool(self._broken(rules, labels)))
