"""The results as independent contrasts, and Lenth's estimate of their noise.

R. V. Lenth, Quick and easy analysis of unreplicated factorials, Technometrics 31 (1989).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, combinations, islice
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc, stdtr, stdtrit

from gmaoa_gui.arrays._model import Matrix, Term
from gmaoa_gui.experiment.analysis.fitting import pure_error
from gmaoa_gui.experiment.analysis.layout import TOLERANCE, without
from gmaoa_gui.experiment.analysis.strata import Stratum

_FEWEST_FOR_LENTH = 5
_FEWEST_ERROR_DEGREES = 3
_MOST_CONTRASTS, _MOST_TRIED = 255, 1500


class Contrast(NamedTuple):
    """`value` is on the scale of high minus low. A term of more levels has several `parts`.

    One that `is_plain` owes nothing to the contrasts before it.
    """

    term: Term
    part: int
    value: float
    is_plain: bool


@dataclass(frozen=True)
class Contrasts:
    """`error` is a contrast's standard error: Lenth's, or from what the contrasts leave over."""

    is_between: bool
    members: tuple[Contrast, ...]
    error: float | None
    degrees: float
    is_lenth: bool

    @property
    def margin(self) -> float | None:
        """Noise takes a given contrast beyond this with a probability of 5%."""
        return self._beyond(0.05)

    def simultaneous_margin(self, rate: float = 0.05) -> float | None:
        """Noise takes any of the contrasts beyond this with a probability of `rate`."""
        return self._beyond(1 - (1 - rate) ** (1 / max(len(self.members), 1)))

    def p(self, value: float) -> float | None:
        return self.error and float(2 * stdtr(self.degrees, -abs(value) / self.error))

    def p_of_term(self, term: Term) -> float | None:
        """Of all a term's contrasts together, if they owe nothing to any other."""
        own = [member for member in self.members if member.term == term]
        if not own or not self.error or not all(member.is_plain for member in own):
            return None
        ratio = np.mean([(member.value / self.error) ** 2 for member in own])
        return float(fdtrc(len(own), self.degrees, ratio))

    def _beyond(self, rate: float) -> float | None:
        return self.error and float(self.error * stdtrit(self.degrees, 1 - rate / 2))


def pseudo_standard_error(values: Sequence[float]) -> float:
    sizes = np.abs(values)
    small = sizes[sizes < 2.5 * 1.5 * np.median(sizes)]
    return float(1.5 * np.median(small)) if len(small) else 0.0


def contrasts_of(
    stratum: Stratum, values: Matrix, floor: float, first: Sequence[Term] = ()
) -> Contrasts:
    """Take the terms, `first` and then by precedence, each less what the earlier explain."""
    layout, reduced = stratum.layout, stratum.reduce(values - values.mean())
    # Centre runs add nothing to a contrast.
    scale = 2 / np.sqrt(len(reduced) * max(1 - layout.is_centre.mean(), TOLERANCE))
    repeats = pure_error(layout, values)[1] if layout.plots is None else 0
    wanted = min(stratum.freedom - repeats, _MOST_CONTRASTS)
    axes, members = np.zeros((len(reduced), 0)), list[Contrast]()
    for term in islice(_terms(stratum, first), _MOST_TRIED):
        if len(members) >= wanted:
            break
        columns = stratum.reduce(layout.columns(term))
        for part, column in enumerate(columns.T, columns.shape[1] > 1):
            own = without(without(column, axes), axes)
            if (length := np.linalg.norm(own)) > 100 * TOLERANCE:
                axes = np.column_stack([axes, own / length])
                is_plain = np.linalg.norm(column - own) < TOLERANCE
                value = float(scale * axes[:, -1] @ reduced)
                members.append(Contrast(term, part, value, bool(is_plain)))
    spare, least = stratum.freedom - len(members), 2 * np.sqrt(floor / layout.runs)
    if spare >= _FEWEST_ERROR_DEGREES:
        error = scale * np.sqrt((without(reduced, axes) ** 2).sum() / spare)
        return Contrasts(stratum.is_between, tuple(members), max(error, least), spare, False)
    if len(members) < _FEWEST_FOR_LENTH:
        return Contrasts(stratum.is_between, tuple(members), None, 0, False)
    error = max(pseudo_standard_error([member.value for member in members]), least)
    return Contrasts(stratum.is_between, tuple(members), error, len(members) / 3, True)


def _terms(stratum: Stratum, first: Sequence[Term]) -> Iterator[Term]:
    layout, leading = stratum.layout, {f for term in first for f in term}
    rest = sorted(
        set(stratum.terms) - set(first),
        key=lambda t: (layout.precedence(t), -len(leading & {*t}), t),
    )
    factors = range(len(layout.factors))
    higher = chain.from_iterable(combinations(factors, size + 1) for size in factors[2:])
    own = (
        t for t in islice(higher, _MOST_TRIED) if layout.is_between_plots(t) == stratum.is_between
    )
    return chain(first, rest, own)
