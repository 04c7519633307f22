"""The runs that would find the cause of a curvature, for the factors that matter."""

from itertools import combinations
from typing import NamedTuple

from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._curving import curving_runs, quadratic_terms
from gmaoa_gui.experiment.analysis._second_order import is_estimable
from gmaoa_gui.experiment.analysis.effects import Analysis

_MOST_FACTORS = 8


class CurvatureRuns(NamedTuple):
    """With these `rows` of labels as a new block, a quadratic model of the `factors` can be fitted.

    They are the runs that `augment --curvature` adds.
    """

    factors: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    is_axial: bool


def curvature_runs(analysis: Analysis) -> CurvatureRuns | None:
    """None unless the results show a curve that these runs cannot pin down."""
    layout, real = analysis.layout, analysis.layout.real
    if real is None or not 0 < len(factors := _wanted(analysis)) <= _MOST_FACTORS:
        return None
    lost = set(range(len(real.table.rows))) - {row - 1 for row in layout.rows.tolist()}
    try:
        added = curving_runs(real.table, quadratic_terms(real.table, factors), lost=lost)
    except RequestError:
        return None
    labels = [factor.labels for factor in added.table.factors]
    rows = (tuple(own[n] for own, n in zip(labels, run, strict=True)) for run in added.runs.rows)
    names = tuple(layout.factors[f].name for f in factors)
    return CurvatureRuns(names, tuple(rows), added.is_axial)


def _wanted(analysis: Analysis) -> list[int]:
    layout = analysis.layout
    matter = {f for effect in analysis.active or analysis.significant for f in effect.factors}
    fitted = sorted(matter.intersection(layout.numeric))
    if analysis.is_curved:
        centred = {f for f, own in enumerate(layout.levels.T) if own.min() < 0}
        centred = {f for f in centred if layout.factors[f].amounts}
        # A factor that peaks at its centre has no slope, so any could be the cause.
        return sorted([*fitted, *(centred & matter or centred)])
    fits = analysis.model, *analysis.rivals
    if not (layout.real and layout.real.is_for_curves) or not any(
        term in layout.squares for fit in fits for term in fit.terms
    ):
        return []
    full = [*((f,) for f in fitted), *((f, f) for f in fitted), *combinations(fitted, 2)]
    return [] if is_estimable(layout, full, spare=1) and not analysis.rivals else fitted
