"""The analysis of variance, and a fit's coefficients."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from gmaoa_gui.arrays._model import Term
from gmaoa_gui.experiment.analysis._counts import CountFit
from gmaoa_gui.experiment.analysis.effects import Analysis
from gmaoa_gui.experiment.analysis.fitting import Estimate, Fit, pure_error, span_of_term
from gmaoa_gui.experiment.terms import joined


class AnovaRow(NamedTuple):
    """A row has a `term`, as its factors' names, or else a `source`: "blocks", "curvature",
    "whole-plot error", "error", or its parts "lack of fit" and "pure error". A covariate is a term.

    Sums of squares are adjusted for the other terms. For counts and successes they are deviances.
    """

    term: tuple[str, ...]
    source: str
    sum_of_squares: float
    degrees: int
    p: float | None = None
    is_whole_plot: bool = False


class Coefficient(NamedTuple):
    """Per coded unit, on the scale of the analysis. The mean has no `term`.

    A term with a factor of more than two levels has one for each of its `levels`: what that level
    adds to the mean. `levels` has a label for each such factor, and None for the others.
    """

    term: tuple[str, ...]
    estimate: float
    p: float | None
    levels: tuple[str | None, ...] = ()

    @property
    def name(self) -> str:
        pairs = zip(self.term, self.levels or [None] * len(self.term), strict=True)
        return joined([name if label is None else f"[{name} = {label}]" for name, label in pairs])


def anova(analysis: Analysis) -> list[AnovaRow]:
    """Of the model that the effects are tested in, with the whole plots' stratum first."""
    fit, layout = analysis.reference, analysis.layout
    is_split, p_values = layout.plots is not None, {e.factors: e.p for e in analysis.effects}

    def rows(
        term: tuple[str, ...], source: str, own: Estimate | None, side: bool
    ) -> list[AnovaRow]:
        if own is None:
            return []
        # Whitening shrinks a whole plot's mean to the variance of a run, and this restores it.
        size = own.sum_of_squares * (fit.plot_inflation if side else 1)
        return [AnovaRow(term, source, size, own.degrees, own.p, side)]

    table = rows((), "blocks", fit.blocks(), is_split)
    for j, (name, _) in enumerate(layout.covariates):
        table += rows((name,), "", fit.covariate(j), layout.is_plot_covariate(j))
    for term in fit.terms:
        found = fit.estimate(term)
        found = found and found._replace(p=p_values.get(term, found.p))
        table += rows(_names(fit, term), "", found, layout.is_between_plots(term))
    table += rows((), "curvature", fit.curvature(), layout.centres_are_plots)
    between, inside = fit.error_sums()
    if is_split:
        table.append(AnovaRow((), "whole-plot error", between, fit.plot_degrees, None, True))
    error = fit.deviance if isinstance(fit, CountFit) else inside
    table.append(AnovaRow((), "error", error if fit.error_degrees else 0.0, fit.error_degrees))
    pure, degrees = pure_error(layout, fit.values - fit.values.mean())
    if (p := fit.lack_of_fit()) is not None:
        table.append(
            AnovaRow((), "lack of fit", max(error - pure, 0), fit.error_degrees - degrees, p)
        )
    if degrees and not is_split and not isinstance(fit, CountFit):
        table.append(AnovaRow((), "pure error", pure, degrees))
    return sorted(table, key=lambda row: not row.is_whole_plot)


def coefficients(analysis: Analysis, fit: Fit) -> list[Coefficient]:
    """The mean is that of an average block, with the covariates at their means."""
    layout, p_values = fit.layout, {e.factors: e.p for e in analysis.effects}

    def of(weights: np.ndarray, is_between: bool) -> tuple[float, float | None]:
        value, degrees = float(weights @ fit.coefficients), fit.degrees_for(is_between)
        error = np.sqrt(max(fit.variance_at(weights), 1e-300))
        return value, float(2 * stdtr(degrees, -abs(value) / error)) if degrees else None

    found = [Coefficient((), *of(np.eye(len(fit.coefficients))[0], layout.plots is not None))]
    for j, (name, _) in enumerate(layout.covariates):
        if own := fit.covariate(j):
            found.append(Coefficient((name,), own.size / layout.covariate_spread(j), own.p))
    for term in fit.terms:
        if (own := fit.estimate(term)) is None:
            continue
        if all(map(layout.has_one_column, term)):
            p = p_values.get(term, own.p) if fit is analysis.reference else own.p
            found.append(Coefficient(_names(fit, term), own.size / span_of_term(term), p))
            continue
        for cell in product(
            *([1] if layout.has_one_column(f) else range(layout.sizes[f]) for f in term)
        ):
            shares = [np.eye(size)[0] for size in layout.sizes]
            for f, level in zip(term, cell, strict=True):
                is_high = layout.has_one_column(f)
                shares[f] = layout.shares_at(f, 1) if is_high else np.eye(layout.sizes[f])[level]
            weights = np.zeros(len(fit.coefficients))
            weights[fit.places(term)] = layout.columns_at(term, shares)
            labels = tuple(
                None if layout.has_one_column(f) else layout.factors[f].labels[level]
                for f, level in zip(term, cell, strict=True)
            )
            value, p = of(weights, layout.is_between_plots(term))
            found.append(Coefficient(_names(fit, term), value, p, labels))
    return found


def _names(fit: Fit, term: Term) -> tuple[str, ...]:
    return tuple(fit.layout.factors[f].name for f in term)
