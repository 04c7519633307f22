"""Curves and contours of numeric factors."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from gmaoa_gui.arrays._model import Matrix, Term
from gmaoa_gui.experiment.analysis._optimum import forbids, is_tried
from gmaoa_gui.experiment.analysis._predicting import shares_between, shares_of
from gmaoa_gui.experiment.analysis.effects import Analysis
from gmaoa_gui.experiment.analysis.figures import Axis, Chart, Figure, Heights, Series, Style
from gmaoa_gui.experiment.analysis.settings import Setting

_GRID = 61
_MOST_CHARTS = 6


def contours(analysis: Analysis, settings: Sequence[Setting]) -> list[Figure]:
    """Chart the model's numeric factors in pairs. A lone one pairs with those of two amounts."""
    layout, terms = analysis.layout, analysis.predictor.terms
    used = sorted({f for term in terms for f in term})
    smooth = [f for f in used if f in layout.numeric]
    if len(smooth) == 1 and not analysis.is_curved:
        smooth = [f for f in used if layout.is_measured(f)]
    weights = {e.factors: e.sum_of_squares or 0 for e in analysis.effects if e.factors in terms}

    def weight(pair: Term) -> float:
        return sum(size for term, size in weights.items() if set(term) <= set(pair))

    pairs = [pair for pair in combinations(smooth, 2) if set(pair) & set(layout.numeric)]
    pairs = sorted(sorted(pairs, key=weight, reverse=True)[:_MOST_CHARTS])
    if not pairs or not settings:
        return []
    best = settings[0]
    aim = best.goal if isinstance(best.goal, str) else "nearest"
    caption = f"What the model predicts for {analysis.name} in the region tried. Rings are runs."
    if len(used) > 2:
        caption += f" The other factors stand at the settings marked “{aim}”."
    if layout.forbidden:
        caption += " Forbidden settings are left blank."
    charts = (_contour(analysis, pair, best.labels, aim) for pair in pairs)
    return [Figure("Contours", caption, tuple(charts))]


def _contour(analysis: Analysis, pair: Term, best: Mapping[str, str], aim: str) -> Chart:
    layout, fit = analysis.layout, analysis.predictor
    factors = [layout.factors[f] for f in pair]
    runs = [
        np.array([*own.amounts, sum(own.amounts) / len(own.amounts)], float)[layout.levels[:, f]]
        for f, own in zip(pair, factors, strict=True)
    ]
    lines = [np.linspace(own.min(), own.max(), _GRID) for own in runs]
    shares: list[Matrix] = [shares_of(own, best.get(own.name)) for own in layout.factors]
    for f, own, grid in zip(pair, factors, np.meshgrid(*lines), strict=True):
        shares[f] = shares_between(own, grid.ravel())
    heights = np.array(analysis.scale.back(fit.expected(fit.row_at(shares))))
    numeric = [f for f in pair if f in layout.numeric]
    coded = np.column_stack([shares[f] @ np.array(layout.amounts[f]) for f in numeric])
    heights[~is_tried(layout, numeric, coded) | ~np.isfinite(heights)] = np.nan
    for rule in layout.forbidden:
        if all(f in pair or layout.factors[f].name in best for f in rule.factors):
            own_shares = {
                f: np.broadcast_to(shares[f], (len(heights), layout.sizes[f])) for f in rule.factors
            }
            heights[forbids(rule, own_shares)] = np.nan
    x, y = (shares_of(own, best[own.name]) @ np.array(own.amounts, float) for own in factors)
    tried = np.unique(np.column_stack(runs), axis=0)
    return Chart(
        Axis(factors[0].heading),
        Axis(factors[1].heading),
        (
            Series(Style.POINTS, "", None, tuple(tried[:, 0]), tuple(tried[:, 1])),
            Series(Style.POINTS, "", 1, (float(x),), (float(y),), (aim,)),
        ),
        title=analysis.name,
        heights=Heights(
            tuple(lines[0]), tuple(lines[1]), tuple(map(tuple, heights.reshape(_GRID, _GRID)))
        ),
    )
