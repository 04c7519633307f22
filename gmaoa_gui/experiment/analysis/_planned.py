"""The model in which effects are tested: the planned terms, and the interactions that earn a place.

The plan states the power of the plain F test, so that test comes first. The search only adds to
its model, and takes over where the planned terms leave no error.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays._model import Term
from gmaoa_gui.experiment.analysis._observed import Observed
from gmaoa_gui.experiment.analysis.aliasing import aliases_of
from gmaoa_gui.experiment.analysis.fitting import Fit, pure_error
from gmaoa_gui.experiment.analysis.strata import Stratum

SIGNIFICANT = 0.05
# These share the 5% of false alarms with the search, whose own alarms are mostly the same ones.
# Higher rates add an inert term to three real ones in 20 runs once in ten experiments.
_FALSE_DISCOVERIES = 0.015
_BOTH_PARENTS_RATE, _ONE_PARENT_RATE = 0.008, 0.002
_FEWEST_TO_OVERRULE = 3
_FEWEST_REPEATS = 4


class Tested(NamedTuple):
    """`sure` are the terms that a search vouches for. For the terms of `pooled` strata, named by
    whether they lie between whole plots, the error is made of planned terms that look idle."""

    fit: Fit
    sure: frozenset[Term] = frozenset()
    pooled: frozenset[bool] = frozenset()


def p_of(fit: Fit, term: Term) -> float:
    """1 for a term that has no test."""
    found = fit.estimate(term)
    return 1.0 if found is None or found.p is None else found.p


def planned_terms(observed: Observed, first: Sequence[Term] = ()) -> list[Term]:
    """Of planned terms that the runs confound, those that are `first` stand for the others."""
    layout = observed.layout
    return observed.independent([*filter(layout.is_planned, first), *layout.planned_model])


def model_to_test(
    observed: Observed, strata: Sequence[Stratum], searched: Sequence[Term], sure: set[Term]
) -> Tested:
    """`searched` is the model that the search chose."""
    layout, planned = observed.layout, planned_terms(observed, searched)
    found = [term for term in searched if not layout.is_planned(term)]
    alone, pooled = observed.fit(planned), set[bool]()
    for side in (stratum.is_between for stratum in strata):
        own = [term for term in searched if layout.is_between_plots(term) == side]
        both = observed.fit([*planned, *found])
        is_crowded = _spare(both, side) < _FEWEST_TO_OVERRULE and any(
            p_of(both, term) >= SIGNIFICANT for term in sure.intersection(own, found)
        )
        if own and not observed.is_generalised and (is_crowded or not _spare(alone, side)):
            pooled.add(side)
            idle = [t for t in planned if layout.is_between_plots(t) == side and t not in own]
            planned = [t for t in planned if t not in idle]
    while found:
        fit = observed.fit([*planned, *found])
        p, weakest = max((p_of(fit, term), term) for term in found)
        if p < SIGNIFICANT:
            break
        found.remove(weakest)
    fit, sure = observed.fit([*planned, *found]), set(sure)
    while joining := _next_interaction(observed, fit, strata):
        fit = observed.fit([*fit.terms, joining])
    shares = _shares(observed, fit, strata)
    sure |= {term for term in fit.terms if p_of(fit, term) < shares.get(term, 0)}
    return Tested(fit, frozenset(sure), frozenset(pooled))


def discoveries(p_values: Mapping[Term, float]) -> set[Term]:
    """Benjamini and Hochberg's rule, by which each real effect makes the next easier to find."""
    ranked = sorted(p_values, key=p_values.__getitem__)
    limits = _FALSE_DISCOVERIES * np.arange(1, len(ranked) + 1) / max(len(ranked), 1)
    passed = np.flatnonzero(np.array([p_values[term] for term in ranked]) < limits)
    return set(ranked[: passed.max(initial=-1) + 1])


def _spare(fit: Fit, is_between: bool) -> int:
    return fit.plot_degrees if is_between else fit.error_degrees


def _shares(observed: Observed, fit: Fit, strata: Sequence[Stratum]) -> dict[Term, float]:
    """Share out the false alarms among the unplanned interactions of significant factors."""
    real = {term[0] for term in fit.terms if len(term) == 1 and p_of(fit, term) < SIGNIFICANT}
    pairs = [
        term
        for stratum in strata
        for term in stratum.terms
        if not observed.layout.is_planned(term) and real.intersection(term)
    ]
    both = sum(map(real.issuperset, pairs))
    return {
        pair: _BOTH_PARENTS_RATE / both if real.issuperset(pair) else _ONE_PARENT_RATE / len(pairs)
        for pair in pairs
    }


def _next_interaction(observed: Observed, fit: Fit, strata: Sequence[Stratum]) -> Term | None:
    """Return an interaction that stands out beside every planned term, or else one that the
    ordinary analysis of a replicated factorial would call significant."""
    layout, options = observed.layout, []
    is_repeated = pure_error(layout, fit.values)[1] >= max(_FEWEST_REPEATS, layout.runs // 4)
    for term, share in _shares(observed, fit, strata).items():
        if term in fit.terms or (p := p_of(fit, term)) >= SIGNIFICANT:
            continue
        home = next(stratum for stratum in strata if term in stratum.blocks)
        is_clear = is_repeated and all(a.is_full for a in aliases_of(home, term, partial=True))
        if p < share or is_clear:
            options.append((round(float(np.log(max(p, 1e-300) / share)), 6), term))
    return min(options)[1] if options else None
