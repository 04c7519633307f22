"""A numeric factor's range, and the settings in and around it that an operator can make."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal, localcontext
from typing import NamedTuple

from gmaoa_gui.experiment.factors import Factor

# A setting that is not the exact midpoint is rounded to a power of ten that gives the range at
# least so many steps.
_FEWEST_STEPS = 25


class Span(NamedTuple):
    """The least and the greatest amount that the user gave, which are coded −1 and 1."""

    low: Decimal
    high: Decimal

    @property
    def centre(self) -> Decimal:
        with localcontext(prec=100):
            return (self.low + self.high) / 2

    def coded(self, amount: Decimal) -> float:
        return float(2 * (amount - self.centre) / (self.high - self.low))

    def around(self, distance: float) -> tuple[Decimal, Decimal]:
        """Return rounded amounts at this coded distance on either side of the centre.

        A range without negative amounts may be one of doses or times, so none is made negative.

        >>> [str(own) for own in Span(Decimal(150), Decimal(175)).around(0.5)]
        ['156', '169']
        """
        width = self.high - self.low
        step = Decimal(1).scaleb((width / _FEWEST_STEPS).adjusted())
        # Both are measured from the ends, so they are as round as those, and still symmetric.
        beyond = round(Decimal(distance - 1) * width / 2 / step) * step
        if self.low >= 0:
            beyond = min(beyond, self.low)
        with localcontext(prec=100):
            return self.low - beyond, self.high + beyond


def span_of(factor: Factor) -> Span | None:
    """Return None for a factor whose levels are names."""
    amounts = factor.amounts
    return Span(min(amounts), max(amounts)) if len(set(amounts)) > 1 else None


def is_range(factor: Factor) -> bool:
    """Two numbers stand for all between them. More are the only settings that can be made."""
    return len(factor.labels) == 2 and span_of(factor) is not None


def spread(factor: Factor, distances: Iterable[float] = ()) -> Factor:
    """Give a range its midpoint, and settings at these coded distances from it, lowest first.

    >>> spread(Factor("Heat", [150, 180]), [2**0.5]).labels
    ('144', '150', '165', '180', '186')
    """
    if (span := span_of(factor)) is None or not is_range(factor):
        return factor
    mark = "," if any("," in label for label in factor.labels) else "."
    with localcontext(prec=100):
        amounts = [span.centre, *(own for far in distances for own in span.around(far))]
        labels = {own: f"{(own + 0).normalize():f}".replace(".", mark) for own in amounts}
    labels |= zip(factor.amounts, factor.labels, strict=True)
    return replace(factor, labels=tuple(labels[own] for own in sorted(labels)))


def coded_amounts(factor: Factor, span: Span | None) -> tuple[float, ...]:
    return tuple(map(span.coded, factor.amounts)) if span else ()


def three_levels(factor: Factor, span: Span) -> tuple[int, int, int]:
    """Return the levels at the low end, nearest to the centre, and at the high end."""
    amounts = factor.amounts
    middle = min(amounts, key=lambda own: (abs(own - span.centre), own))
    return amounts.index(span.low), amounts.index(middle), amounts.index(span.high)
