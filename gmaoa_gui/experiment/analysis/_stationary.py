"""Where a fitted surface is level, and whether that is a peak, a valley or a saddle."""

from collections.abc import Mapping
from itertools import combinations_with_replacement
from typing import Literal, NamedTuple

import numpy as np

from gmaoa_gui.arrays._model import Matrix
from gmaoa_gui.experiment.analysis._optimum import forbids, is_tried
from gmaoa_gui.experiment.analysis._predicting import shares_between, shares_of
from gmaoa_gui.experiment.analysis.effects import Analysis
from gmaoa_gui.experiment.analysis.fitting import Interval, interval

# A surface that bends this much less in one direction than in another is a ridge.
_RIDGE, _FLAT = 0.1, 1e-8


class Stationary(NamedTuple):
    """`levels` are the real amounts of the factors that have a square, each with its 95% interval
    if there is an error. The model's other factors are `held` at these settings.

    `value` is in the response's units. Along a ridge, the response hardly changes.
    """

    levels: dict[str, float]
    kind: Literal["maximum", "minimum", "saddle"]
    value: float
    intervals: dict[str, Interval]
    held: dict[str, str]
    is_inside: bool
    is_ridge: bool
    is_forbidden: bool


def stationary(analysis: Analysis, best: Mapping[str, str]) -> Stationary | None:
    """Of the model that predicts. Factors without a square stand at their `best` settings."""
    fit, layout = analysis.predictor, analysis.layout
    curved = sorted(term[0] for term in fit.terms if len(term) == 2 and term[0] == term[1])
    if not curved or any(sum(f in curved for f in term) > 2 for term in fit.terms):
        return None
    others = {f for term in fit.terms for f in term} - set(curved)
    names = [layout.factors[f].name for f in sorted(others)]
    held = {name: best[name] for name in names if name in best}
    shares = [shares_of(factor, held.get(factor.name)) for factor in layout.factors]

    def row(coded: Matrix) -> Matrix:
        own = list(shares)
        for f, amount in zip(curved, coded, strict=True):
            own[f] = layout.shares_at(f, amount)
        return fit.row_at(own)

    each = np.eye(len(curved))

    def slopes(coded: Matrix) -> Matrix:
        """For a quadratic, differences are exact."""
        return np.array([(row(coded + step) - row(coded - step)) / 2 for step in each])

    centre, bends = slopes(0 * each[0]), np.zeros(each.shape)
    for i, j in combinations_with_replacement(range(len(curved)), 2):
        a, b = each[i], each[j]
        corners = row(a + b) - row(a - b) - row(b - a) + row(-a - b)
        bends[i, j] = bends[j, i] = corners @ fit.coefficients / 4
    values = np.linalg.eigvalsh(bends)
    sizes = np.abs(values)
    if sizes.min() <= _FLAT * max(sizes.max(), float(fit.values.std())):
        return None
    point = -np.linalg.solve(bends, centre @ fit.coefficients)
    scaled = float(fit.expected(row(point)[None])[0])
    if not np.isfinite(value := float(analysis.scale.back(scaled))):
        return None
    # An inverse turns the surface over.
    signs = np.sign(values) * (-1 if (analysis.scale.power or 0) < 0 else 1)
    degrees = fit.degrees_for(any(layout.is_between_plots((f,)) for f in curved))
    levels, intervals = {}, {}
    for f, coded, weights in zip(curved, point, np.linalg.solve(bends, slopes(point)), strict=True):
        name, (middle, half) = layout.factors[f].name, layout.unit_of(f)
        levels[name] = float(middle + half * coded)
        if limits := interval(levels[name], half**2 * fit.variance_at(weights), degrees):
            intervals[name] = limits
    is_inside, there = bool(is_tried(layout, curved, point[None])[0]), dict[int, Matrix]()
    for f, factor in enumerate(layout.factors):
        if f in curved:
            there[f] = shares_between(factor, levels[factor.name])
        elif factor.name in best:
            there[f] = shares_of(factor, best[factor.name])
    rules = [rule for rule in layout.forbidden if there.keys() >= set(rule.factors)]
    return Stationary(
        levels,
        "saddle" if np.ptp(signs) else "maximum" if signs[0] < 0 else "minimum",
        value,
        intervals,
        held,
        is_inside,
        bool(sizes.min() < _RIDGE * sizes.max()),
        is_inside and any(forbids(rule, there) for rule in rules),
    )
