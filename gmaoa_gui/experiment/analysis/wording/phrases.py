"""What all the sentences and tables of a response are made of."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays._model import Term
from gmaoa_gui.experiment.analysis.effects import Analysis, Effect, Verdict
from gmaoa_gui.experiment.analysis.fitting import Interval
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
        spread = float(analysis.model.values.std())
        noise = np.clip(np.sqrt(analysis.model.variance), spread / 1000, spread)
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
