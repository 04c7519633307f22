"""One response's effects: their sizes, which are active, and the models that explain them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from gmaoa_gui._notes import Note
from gmaoa_gui.arrays._model import Matrix, Term, within
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.analysis._notes import SearchCut, TooManyPairs
from gmaoa_gui.experiment.analysis.aliasing import Alias, aliases_of, higher_aliases
from gmaoa_gui.experiment.analysis.contrasts import Contrasts, contrasts_of
from gmaoa_gui.experiment.analysis.fitting import Estimate, Fit, Interval, pure_error
from gmaoa_gui.experiment.analysis.layout import TOLERANCE, Layout
from gmaoa_gui.experiment.analysis.search import Search
from gmaoa_gui.experiment.analysis.selection import (
    Selection,
    Terms,
    best_of_each_size,
    explore,
    in_order,
    select,
)
from gmaoa_gui.experiment.analysis.strata import Stratum, split
from gmaoa_gui.experiment.terms import listed

FALSE_ALARMS = 0.05
FEWEST_RESULTS = 3
# Interactions of three or more factors are not searched for, and must stand out by far.
_HIGHER_FALSE_ALARMS = 0.005
_ENOUGH_ERROR_DEGREES = 4
_MOST_LISTED = 500
_MOST_RIVALS = 5
_SIZES_SHOWN = 6
_LARGEST = 1e100


class Verdict(StrEnum):
    ACTIVE = "active"
    POSSIBLE = "possible"
    NOT_SHOWN = "not shown"
    UNTESTED = "cannot be tested"


@dataclass(frozen=True)
class Effect:
    """`term` holds the factors' names, and `factors` their numbers.

    `estimate` is high minus low for two-level terms, and otherwise the range of the term's effects.
    An interaction that equals others is listed once, with them as its `aliases`, but a planned
    one is always listed. Only the terms of the chosen model and of its alternatives have their
    `partial_aliases` listed.
    """

    term: tuple[str, ...]
    factors: Term
    verdict: Verdict
    estimate: float | None
    interval: Interval | None
    p: float | None
    sum_of_squares: float | None
    degrees: int
    is_whole_plot: bool
    correlated: tuple[Alias, ...]

    def __repr__(self) -> str:
        facts = [str(self.verdict)]
        if self.estimate is not None:
            facts.append(f"estimate {self.estimate:.4g}")
        if self.p is not None:
            facts.append(f"p = {self.p:.2g}")
        return f"<Effect {' × '.join(self.term)}: {', '.join(facts)}>"

    @property
    def active(self) -> bool:
        return self.verdict is Verdict.ACTIVE

    @property
    def aliases(self) -> list[Alias]:
        return [alias for alias in self.correlated if alias.is_full]

    @property
    def partial_aliases(self) -> list[Alias]:
        return [alias for alias in self.correlated if not alias.is_full]


@dataclass(frozen=True, eq=False)
class Analysis:
    """`model` is the one chosen, and `reference` the one that the estimates come from.

    `rivals` fit about as well as the model, and `hinted` adds terms that just missed the threshold.
    `models` are the best fitting of each size: certainly so for up to `exhaustive` terms.
    """

    name: str
    effects: tuple[Effect, ...]
    model: Fit
    reference: Fit
    rivals: tuple[Fit, ...]
    more_rivals: int
    hinted: Fit | None
    models: tuple[Fit, ...]
    exhaustive: int | None
    contrasts: tuple[Contrasts, ...]
    has_lenth_intervals: bool
    # Interactions that the blocks hide.
    hidden: Terms

    @property
    def layout(self) -> Layout:
        """The runs that have a result."""
        return self.model.layout

    @property
    def active(self) -> list[Effect]:
        return [effect for effect in self.effects if effect.active]

    @property
    def alternatives(self) -> list[Fit]:
        return [*self.rivals, *([self.hinted] if self.hinted else [])]

    @property
    def search_limits(self) -> list[Note]:
        notes: list[Note] = [] if self.exhaustive is None else [SearchCut(self.exhaustive)]
        if self.layout.has_too_many_pairs:
            notes.append(TooManyPairs(bool(self.layout.planned)))
        return notes

    @property
    def summary(self) -> str:
        """Such as "Peel: Heat and Glue active; Grit possible"."""
        parts = []
        for verdict in (Verdict.ACTIVE, Verdict.POSSIBLE):
            names = [self.layout.name(e.factors) for e in self.effects if e.verdict is verdict]
            if names or verdict is Verdict.ACTIVE:
                parts.append(f"{listed(names) or 'nothing'} {verdict}")
        return f"{self.name}: {'; '.join(parts)}"

    def __repr__(self) -> str:
        return f"<Analysis of {self.summary}>"

    @cached_property
    def curvature(self) -> Estimate | None:
        return self.reference.curvature()

    @property
    def is_curved(self) -> bool:
        p = self.curvature.p if self.curvature else None
        return p is not None and p < FALSE_ALARMS


def analyse_response(layout: Layout, name: str, results: ArrayLike) -> Analysis:
    """`results` has one number for each run, and NaN where it is missing."""
    layout, values = _observed(layout, name, np.asarray(results, float))
    floor = _rounding_error(values)
    higher = _higher_order(layout, values, floor)
    known = tuple(term for term, (verdict, _) in higher.items() if verdict is Verdict.ACTIVE)
    strata = split(layout, known)
    selections, adjusted = _select(strata, known, values, floor)

    def fit(terms: Sequence[Term]) -> Fit:
        return Fit(layout, values, in_order(terms), floor)

    model = fit([*known, *(term for selection in selections for term in selection.model)])
    hinted = [term for selection in selections for term in selection.hinted]
    rivals = _rivals(strata, selections, model.terms)
    contrasts = tuple(
        contrasts_of(stratum, own, floor, selection.model)
        for stratum, own, selection in zip(split(layout), adjusted, selections, strict=True)
    )
    everything = fit(list({*model.terms, *layout.mains}))
    for term in layout.planned:
        # One that the blocks or other terms hide must not spoil the estimates of the rest.
        larger = fit(list({*everything.terms, term}))
        if larger.rank == everything.rank + layout.columns(term).shape[1]:
            everything = larger
    reference = everything if _is_better_reference(everything, strata) else model
    verdicts = _verdicts(layout, selections, contrasts, rivals[:_MOST_RIVALS])
    effects = [
        *(effect for s in strata for effect in _effects(s, reference, model, verdicts)),
        *(_effect(reference, term, *found) for term, found in higher.items()),
        *(
            _effect(reference, term, Verdict.UNTESTED, [])
            for term in layout.planned_model
            if not any(term in stratum.blocks for stratum in strata)
        ),
    ]
    # Where the planned terms use up every run, what is left out of the model is no fair error.
    by_lenth = (
        contrasts[0].is_lenth
        and layout.plots is None
        and not everything.error_degrees
        and all(map(layout.is_planned, model.terms))
    )
    if by_lenth:
        effects = [_with_lenth_interval(effect, contrasts[0]) for effect in effects]
    best, exhaustive = _best_models(layout, values, floor, selections)
    return Analysis(
        name,
        tuple(sorted(effects, key=lambda effect: (len(effect.factors), effect.factors))),
        model,
        reference,
        tuple(map(fit, rivals[:_MOST_RIVALS])),
        len(rivals[_MOST_RIVALS:]),
        fit([*model.terms, *hinted]) if hinted else None,
        tuple(map(fit, best[: max(_SIZES_SHOWN, len(model.terms) + 1)])),
        exhaustive,
        contrasts,
        by_lenth,
        tuple(
            term
            for term in layout.interactions
            if layout.blocks.any() and not any(term in stratum.blocks for stratum in strata)
        ),
    )


def _observed(layout: Layout, name: str, values: Matrix) -> tuple[Layout, Matrix]:
    if values.shape != (layout.runs,):
        raise RequestError(f"{name} has {values.size} results for {layout.runs} runs.")
    if (too_large := np.flatnonzero(np.abs(values) > _LARGEST)).size:
        raise RequestError(f"The result of {name} in {layout.places[too_large[0]]} is too large.")
    rows = np.flatnonzero(~np.isnan(values))
    if len(rows) < FEWEST_RESULTS:
        raise RequestError(
            f"{name} has {len(rows) or 'no'} result{'s' * (len(rows) != 1)}, and an analysis "
            f"needs at least {FEWEST_RESULTS}."
        )
    if not np.ptp(values[rows]):
        raise RequestError(f"{name} is {values[rows[0]]:g} in every run, so nothing affects it.")
    return layout.take(rows), values[rows]


def _rounding_error(values: Matrix) -> float:
    """Rounded results can fit a model exactly by chance, which would make any effect certain."""
    last_digit = min(int(Decimal(f"{v:.14g}").normalize().as_tuple().exponent) for v in values)
    return max(10.0 ** (2 * min(last_digit, 0)) / 12, 1e-11 * float(values.var()))


def _select(
    strata: list[Stratum], known: Terms, values: Matrix, floor: float
) -> tuple[list[Selection], list[Matrix]]:
    """Also return the results as each stratum saw them."""
    rate = FALSE_ALARMS / max(1, sum(bool(s.terms) and s.freedom > 1 for s in strata))
    layout, adjusted = strata[0].layout, [values]
    selections = [select(strata[0], strata[0].response(values, floor), rate)]
    for between in strata[1:]:
        adjusted.append(
            values - _effects_within_plots(layout, values, [*known, *selections[0].model])
        )
        selections.append(select(between, between.response(adjusted[1], floor), rate))
    return selections, adjusted


def _effects_within_plots(layout: Layout, values: Matrix, terms: Sequence[Term]) -> Matrix:
    """Unless every whole plot is balanced, these effects and the curvature move their means."""
    plots = np.asarray(layout.plots)
    columns = np.column_stack([layout.is_centre, *map(layout.columns, terms)]).astype(float)
    columns = columns[:, np.abs(within(columns, plots)).max(axis=0) > TOLERANCE]
    slopes = np.linalg.lstsq(within(columns, plots), within(values, plots), rcond=TOLERANCE)[0]
    return columns @ slopes


def _higher_order(
    layout: Layout, values: Matrix, floor: float
) -> dict[Term, tuple[Verdict, list[Alias]]]:
    """Find the interactions of three or more factors that stand out and mimic no lower one."""
    found: dict[Term, tuple[Verdict, list[Alias]]] = {}
    for stratum in split(layout):
        contrasts = contrasts_of(stratum, values, floor)
        possible = contrasts.simultaneous_margin() or np.inf
        active = contrasts.simultaneous_margin(_HIGHER_FALSE_ALARMS) or np.inf
        for term, _, value, _ in sorted(contrasts.members, key=lambda member: abs(member.value)):
            if len(term) > 2 and abs(value) > possible:
                aliases = higher_aliases(stratum, term)
                verdict = Verdict.ACTIVE if abs(value) > active else Verdict.POSSIBLE
                found |= {} if aliases is None else {term: (verdict, aliases)}
    return found


def _rivals(strata: list[Stratum], selections: list[Selection], model: Terms) -> list[Terms]:
    """Heredity is a guess, so an interaction's aliases are rivals whatever their parents."""
    rivals = []
    for stratum, selection in zip(strata, selections, strict=True):
        rest = [term for term in model if term not in selection.model]
        swaps = [
            (*(t for t in selection.model if t != term), alias.term)
            for term in selection.model
            for alias in aliases_of(stratum, term)
            if stratum.layout.precedence(alias.term) <= stratum.layout.precedence(term)
            and stratum.blocks[alias.term].shape == stratum.blocks[term].shape
        ]
        found = sorted([*selection.rivals, *swaps], key=lambda r: len(r) > len(selection.model))
        rivals += [in_order(list({*rest, *rival})) for rival in found]
    return list(dict.fromkeys(rivals))


def _is_better_reference(everything: Fit, strata: list[Stratum]) -> bool:
    """Estimates should allow for every planned term, if the runs can afford it or need it."""
    layout = everything.layout
    blocks = [(s, t) for s in strata for t in everything.terms if t in s.blocks]
    degrees = sum(s.blocks[t].shape[1] for s, t in blocks)
    if everything.rank < degrees + np.linalg.matrix_rank(layout.background):
        return False
    spare = everything.error_degrees
    if layout.plots is not None:
        # Lenth's intervals, which stand in for a missing error, are not for split plots.
        if not spare and strata[0].terms:
            return False
        spare = min(spare, everything.plot_degrees)
    if spare >= _ENOUGH_ERROR_DEGREES or (pure_error(layout, everything.values)[1] and spare):
        return True
    planned = [s.columns_of(np.flatnonzero(s.is_planned).tolist()) for s in strata]
    return any(not np.allclose(m.T @ m, np.eye(m.shape[1]), atol=TOLERANCE) for m in planned)


def _verdicts(
    layout: Layout, selections: list[Selection], contrasts: Sequence[Contrasts], rivals: list[Terms]
) -> dict[Term, Verdict]:
    possible = {term for rival in rivals for term in rival}
    for selection, own in zip(selections, contrasts, strict=True):
        possible |= {*selection.model, *selection.hinted}
        for term, part, value, is_plain in own.members:
            is_single = layout.is_planned(term) and not part
            margin = own.margin if is_single else own.simultaneous_margin()
            if is_plain and abs(value) > (margin or np.inf):
                possible.add(term)
    sure = {term for selection in selections for term in selection.sure}
    return dict.fromkeys(possible, Verdict.POSSIBLE) | dict.fromkeys(sure, Verdict.ACTIVE)


def _effects(
    stratum: Stratum, reference: Fit, model: Fit, verdicts: dict[Term, Verdict]
) -> list[Effect]:
    is_planned = stratum.layout.is_planned
    terms = [t for t in stratum.terms if len(stratum.terms) <= _MOST_LISTED or is_planned(t)]
    terms = list({*terms, *(term for term in verdicts if term in stratum.blocks)})
    terms.sort(key=lambda t: (t not in model.terms, not is_planned(t), t not in verdicts, t))
    effects, named = [], set[Term]()
    for term in terms:
        if term in named and not is_planned(term):
            continue
        aliases = aliases_of(stratum, term, partial=term in verdicts)
        degrees = stratum.blocks[term].shape[1]
        named |= {a.term for a in aliases if a.is_full and degrees == 1 and len(a.term) > 1}
        effect = _effect(reference, term, verdicts.get(term, Verdict.NOT_SHOWN), aliases)
        if effect.estimate is None and reference is not model:
            effect = _effect(model, term, verdicts.get(term, Verdict.NOT_SHOWN), aliases)
        if effect.estimate is not None or is_planned(term) or term in verdicts:
            effects.append(effect)
    return effects


def _effect(fit: Fit, term: Term, verdict: Verdict, aliases: list[Alias]) -> Effect:
    found, layout, is_planned = fit.estimate(term), fit.layout, fit.layout.is_planned(term)
    if verdict is Verdict.NOT_SHOWN and (found is None or found.p is None):
        verdict = Verdict.UNTESTED
    # To drop a factor that matters costs more than to look at it again.
    elif verdict is Verdict.NOT_SHOWN and found and is_planned and (found.p or 0) < 0.05:
        verdict = Verdict.POSSIBLE
    return Effect(
        tuple(layout.factors[f].name for f in term),
        term,
        verdict,
        found.size if found else None,
        found.interval if found else None,
        found.p if found else None,
        found.sum_of_squares if found else None,
        found.degrees if found else 0,
        layout.is_between_plots(term),
        tuple(aliases),
    )


def _with_lenth_interval(effect: Effect, contrasts: Contrasts) -> Effect:
    is_plain = any(
        m.term == effect.factors and m.is_plain and not m.part for m in contrasts.members
    )
    if not is_plain or effect.estimate is None or contrasts.margin is None:
        return effect
    limits = effect.estimate - contrasts.margin, effect.estimate + contrasts.margin
    return replace(effect, interval=limits, p=contrasts.p(effect.estimate))


def _best_models(
    layout: Layout, values: Matrix, floor: float, selections: list[Selection]
) -> tuple[Sequence[Terms], int | None]:
    """Also return the size up to which every model was tried, or None if that is every size."""
    best = selections[0].best
    if layout.plots is not None:
        [whole] = split(replace(layout, plots=None))
        pool = explore(Search(whole, whole.response(values, floor))) if whole.terms else []
        best, tried = best_of_each_size(whole, pool)
        selections = [*selections, Selection(best=best, exhaustive=tried)]
    cut = [s.exhaustive for s in selections if s.exhaustive < len(s.best)]
    return best, min(cut, default=None)
