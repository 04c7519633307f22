"""What all the sentences and tables of a response are made of."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays._model import Term
from gmaoa_gui.experiment.analysis._scales import PLAIN, SUCCESSES
from gmaoa_gui.experiment.analysis.effects import Analysis, Effect, Verdict
from gmaoa_gui.experiment.analysis.fitting import Interval, Prediction
from gmaoa_gui.experiment.terms import listed

MOST_NAMED = 12
_LEAST_P = 0.0001


class Sentence(NamedTuple):
    text: str
    is_warning: bool = False


class Table(NamedTuple):
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    # The columns that hold numbers.
    numeric: tuple[int, ...] = ()


class Phrases:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._layout = analysis, analysis.layout
        spread, model = float(analysis.observed.values.std()), analysis.model
        noise = np.sqrt(model.variance) if model.error_degrees else spread
        noise = np.clip(noise, spread / 1000, spread)
        self._last_digit = int(np.floor(np.log10(3 * noise))) - 2

    def number(self, value: float) -> str:
        """Give the digits that the noise leaves meaningful."""
        value = round(value, -self._last_digit) + 0.0
        if -7 <= self._last_digit <= 7:
            text = f"{value:.{max(0, -self._last_digit)}f}"
        else:
            digits = int(np.log10(abs(value))) - self._last_digit if value else 1
            text = f"{value:.{np.clip(digits + 1, 1, 15)}g}"
        return text.replace("-", "−")

    def amount(self, value: float) -> str:
        """A result in the response's own units, whatever the scale of the analysis."""
        if self._analysis.scale is PLAIN:
            return self.number(value)
        if self._analysis.scale is SUCCESSES:
            return f"{100 * value:.3g}%"
        results = self._analysis.observed.results
        digits = 3 + max(0, int(np.log10(results.mean() / np.ptp(results)) + 0.5))
        return f"{float(f'{value:.{digits}g}'):.12g}"

    def predicted(self, prediction: Prediction) -> str:
        """What follows "the model predicts"."""
        text = self.amount(prediction.value)
        if limits := prediction.mean_interval:
            text += f" (95% interval {self.amount(limits[0])} to {self.amount(limits[1])})"
        if limits := prediction.run_interval:
            text += (
                f"; a single run should give {self.amount(limits[0])} to {self.amount(limits[1])}"
            )
        return text

    def _levels(self, labels: Mapping[str, str]) -> str:
        own = (factor for factor in self._layout.factors if factor.name in labels)
        return ", ".join(f"{factor.heading} = {labels[factor.name]}" for factor in own)

    def _ranked(self) -> list[Term]:
        """The tested terms, from the largest mean square down."""
        own = [
            e
            for e in self._analysis.effects
            if e.degrees and e.factors in self._analysis.reference.terms
        ]
        own.sort(key=lambda e: -float(f"{(e.sum_of_squares or 0) / e.degrees:.9g}"))
        return [effect.factors for effect in own]

    def _with(self, verdict: Verdict) -> list[Effect]:
        return [effect for effect in self._analysis.effects if effect.verdict is verdict]

    def _names(self, terms: Sequence[Term], most: int = MOST_NAMED) -> str:
        return listed([self._layout.name(term) for term in terms], most)

    def _span(self, interval: Interval) -> str:
        return f"{self.number(interval[0])} to {self.number(interval[1])}"

    def _within(self, interval: Interval | None) -> str:
        return f" (95% interval {self._span(interval)})" if interval else ""


def importance(effect: Effect) -> tuple[float, float]:
    p = 2.0 if effect.p is None else float(f"{effect.p:.6g}")
    return p, -round(abs(effect.estimate or 0), 9)


def are(items: Sequence[object]) -> str:
    return "is" if len(items) == 1 else "are"


def p_value(p: float) -> str:
    """What follows "p" in a sentence."""
    return p_alone(p) if p < _LEAST_P else f"= {p_alone(p)}"


def p_alone(p: float) -> str:
    return f"< {_LEAST_P}" if p < _LEAST_P else f"{p:.2g}"
