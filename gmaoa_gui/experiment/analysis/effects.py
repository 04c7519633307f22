"""One response's effects: their sizes, which are active, and the models that explain them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from gmaoa_gui._notes import Note
from gmaoa_gui.arrays._model import Matrix, Term, within
from gmaoa_gui.experiment.analysis import _observed
from gmaoa_gui.experiment.analysis._notes import SearchCut, TooManyPairs
from gmaoa_gui.experiment.analysis._observed import Observed
from gmaoa_gui.experiment.analysis._planned import (
    SIGNIFICANT,
    Tested,
    discoveries,
    model_to_test,
    p_of,
    planned_terms,
)
from gmaoa_gui.experiment.analysis._scales import Scale
from gmaoa_gui.experiment.analysis._second_order import on_amounts
from gmaoa_gui.experiment.analysis.aliasing import Alias, aliases_of, higher_aliases
from gmaoa_gui.experiment.analysis.contrasts import Contrasts, contrasts_of
from gmaoa_gui.experiment.analysis.fitting import Estimate, Fit, Interval, Prediction
from gmaoa_gui.experiment.analysis.layout import TOLERANCE, Layout, Numbers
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
from gmaoa_gui.experiment.terms import joined, listed

FALSE_ALARMS = 0.05
FEWEST_RESULTS = _observed.FEWEST_RESULTS
# The search's part of the false alarms. The planned model's test has the rest.
_SEARCH_ALARMS = 0.04
# Interactions of three or more factors are not searched for, and must stand out by far.
_HIGHER_FALSE_ALARMS = 0.005
# A planned term this near to significance predicts better in the model than out of it.
_WORTH_SETTING = 0.1
# Beyond this, a planned term's own test speaks against the rival that holds it.
_LARGEST_POSSIBLE_P = 0.2
_STRONG_CORRELATION = 0.7
# In Schwarz's criterion: a model that is 7 times less likely than the chosen one is no rival.
_ABOUT_AS_LIKELY = 4.0
# With fewer for error, the interval at the best settings covered under 90% in simulation.
_FEW_DEGREES = 6
_MOST_LISTED = 500
_MOST_RIVALS = 5
_SIZES_SHOWN = 6


class Verdict(StrEnum):
    ACTIVE = "active"
    SIGNIFICANT = "significant"
    POSSIBLE = "possible"
    NOT_SHOWN = "not shown"
    UNTESTED = "cannot be tested"


@dataclass(frozen=True)
class Effect:
    """`term` holds the factors' names, and `factors` their numbers.

    `estimate` is high minus low for two-level terms, and otherwise the range of the term's effects.
    An interaction that equals others is listed once, with them as its `aliases`, but a planned
    one is always listed. Only the terms of the chosen model and of its alternatives have their
    `partial_aliases` listed. An effect is `significant` if it is in the tested model, with p < 0.05
    there; every active one is.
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
        return f"<Effect {joined(self.term)}: {', '.join(facts)}>"

    @property
    def active(self) -> bool:
        return self.verdict is Verdict.ACTIVE

    @property
    def significant(self) -> bool:
        return self.verdict in (Verdict.ACTIVE, Verdict.SIGNIFICANT)

    @property
    def aliases(self) -> list[Alias]:
        return [alias for alias in self.correlated if alias.is_full]

    @property
    def partial_aliases(self) -> list[Alias]:
        return [alias for alias in self.correlated if not alias.is_full]


@dataclass(frozen=True, eq=False)
class Analysis:
    """`reference` is the tested model, which the estimates and the analysis of variance come from:
    the planned terms and the interactions found. The chosen `model` has its significant terms, and
    the `predictor` adds what else is worth setting. If it `is_owned`, the user's is all three.
    All are on the `scale` of the analysis. If it `is_saturated`, some planned terms had no error.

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
    source: Observed | None = None
    kept: Fit | None = None
    is_owned: bool = False
    is_saturated: bool = False

    @cached_property
    def observed(self) -> Observed:
        return self.source or Observed(self.name, self.layout, self.model.values)

    @property
    def scale(self) -> Scale:
        return self.observed.scale

    @property
    def scaled_name(self) -> str:
        """Such as "ln(Peel)": what the estimates are effects on."""
        return self.scale.of(self.name)

    @property
    def predictor(self) -> Fit:
        return self.kept or self.model

    @property
    def may_overpromise(self) -> bool:
        """Whether the best settings may owe so much to noise that their intervals mislead."""
        degrees = self.reference.degrees_for(self.layout.plots is not None)
        return self.is_saturated or not (self.is_owned or (self.active and degrees >= _FEW_DEGREES))

    def predict(self, row: Matrix) -> Prediction:
        """Predict at a row of the predictor's columns, on the scale of the analysis.

        Choosing its terms flatters the predictor's error, so that of the tested model stands in.
        """
        found = self.predictor.predict(row)
        if self.observed.is_generalised or self._widening <= 1:
            return found

        def wider(limits: Interval | None) -> Interval | None:
            margin = (limits[1] - found.value) * self._widening if limits else 0
            return limits and (found.value - margin, found.value + margin)

        return Prediction(found.value, wider(found.mean_interval), wider(found.run_interval))

    @cached_property
    def _widening(self) -> float:
        return self.reference.reach() / (self.predictor.reach() or np.inf)

    def expected(self, levels: Numbers) -> Matrix:
        """The predictions at these rows of levels, in the response's units."""
        return np.asarray(self.scale.back(self.predictor.expected(self.predictor.rows(levels))))

    @property
    def significant(self) -> list[Effect]:
        return [effect for effect in self.effects if effect.significant]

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
        for verdict in (Verdict.ACTIVE, Verdict.SIGNIFICANT, Verdict.POSSIBLE):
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
    return analyse_observed(Observed(name, layout, np.asarray(results, float)).checked())


def analyse_observed(
    observed: Observed, owned: Sequence[Term] | None = None, like: Layout | None = None
) -> Analysis:
    """Test the planned model and search beyond it, or else fit exactly the `owned` terms.

    Runs that are `like` those of another layout, but for one or two, share its simulation.
    """
    observed = on_amounts(observed, owned)
    layout, values, floor, fit = observed.layout, observed.values, observed.floor, observed.fit
    higher = _higher_order(layout, values, floor)
    known = tuple(t for t, (is_sure, _) in higher.items() if is_sure and owned is None)
    strata = split(layout, known)
    selections, adjusted = _select(strata, split(like or layout, known), known, observed, owned)
    searched = [*known, *(term for selection in selections for term in selection.model)]
    sure = {*known, *(term for selection in selections for term in selection.sure)}
    if owned is None:
        family, tested = layout.planned_model, model_to_test(observed, strata, searched, sure)
    else:
        family, tested = list(owned), Tested(fit(observed.independent(owned)))
    reference = tested.fit
    contrasts = tuple(
        contrasts_of(
            stratum, own, floor, [t for t in owned or selection.model if t in stratum.blocks]
        )
        for stratum, own, selection in zip(split(layout), adjusted, selections, strict=True)
    )
    asked = fit(planned_terms(observed)) if owned is None else reference
    untestable = [t for t in asked.terms if not asked.degrees_for(layout.is_between_plots(t))]
    effects = {
        term: _effect(reference, term) for term in dict.fromkeys([*family, *reference.terms])
    }
    # Where the terms use up every run, what is left out of the model is no fair error.
    by_lenth = (
        bool(untestable)
        and layout.plots is None
        and contrasts[0].is_lenth
        and set(reference.terms) <= set(family)
        and all(contrasts[0].p_of_term(term) is not None for term in asked.terms)
        and all((contrasts[0].p_of_term(term) or 0) < SIGNIFICANT for term in sure)
    )
    if by_lenth:
        reference = asked
        effects = {t: _with_lenth_test(_effect(asked, t), contrasts[0]) for t in effects}
    p_values = {term: effect.p for term, effect in effects.items() if effect.p is not None}
    significant = [term for term, p in p_values.items() if p < SIGNIFICANT]
    fair = (t for t in family if by_lenth or layout.is_between_plots(t) not in tested.pooled)
    active = tested.sure | discoveries({t: p_values[t] for t in fair if t in p_values})
    model = reference if owned is not None else fit(observed.independent(significant))
    rivals = _rivals(observed, strata, selections, model)
    hinted = _hinted(observed, selections, model)
    verdicts = {t: Verdict.ACTIVE if t in active else Verdict.SIGNIFICANT for t in significant}
    others = [*rivals[:_MOST_RIVALS], *([hinted] if hinted else [])]
    listing = _listed(reference, strata, effects, verdicts, others, higher)
    best, exhaustive = _best_models(layout, values, floor, selections)
    kept = model if owned is not None else _predictor(observed, model, listing, untestable)
    return Analysis(
        observed.name,
        tuple(sorted(listing, key=lambda effect: (len(effect.factors), effect.factors))),
        model,
        reference,
        tuple(rivals[:_MOST_RIVALS]),
        len(rivals[_MOST_RIVALS:]),
        hinted,
        tuple(map(fit, best[: max(_SIZES_SHOWN, len(model.terms) + 1)])),
        exhaustive,
        contrasts,
        by_lenth,
        tuple(
            term
            for term in layout.interactions
            if layout.blocks.any() and not any(term in stratum.blocks for stratum in strata)
        ),
        observed,
        kept,
        owned is not None,
        bool(untestable),
    )


def _select(
    strata: list[Stratum],
    likes: list[Stratum],
    known: Terms,
    observed: Observed,
    owned: Sequence[Term] | None,
) -> tuple[list[Selection], list[Matrix]]:
    """Also return the results as each stratum saw them. Beside an `owned` model, the best of each
    size are still listed, but none is chosen."""
    values, floor = observed.values, observed.floor
    rate = _SEARCH_ALARMS / max(1, sum(bool(s.terms) and s.freedom > 1 for s in strata))

    def selection(stratum: Stratum, own: Matrix) -> Selection:
        response = stratum.response(own, floor)
        if owned is None:
            return select(stratum, response, rate, likes[stratum.is_between])
        pool = explore(Search(stratum, response)) if stratum.terms else []
        best, exhaustive = best_of_each_size(stratum, pool)
        return Selection(best=best, exhaustive=exhaustive)

    layout, adjusted = strata[0].layout, [values]
    selections = [selection(strata[0], values)]
    for between in strata[1:]:
        inside = [*known, *selections[0].model, *(owned or ())]
        adjusted.append(values - _effects_within_plots(layout, values, inside))
        selections.append(selection(between, adjusted[1]))
    return selections, adjusted


def _effects_within_plots(layout: Layout, values: Matrix, terms: Sequence[Term]) -> Matrix:
    """Unless every whole plot is balanced, these effects and the curvature move their means."""
    plots = np.asarray(layout.plots)
    columns = np.column_stack(
        [layout.is_centre, layout.covariate_columns, *map(layout.columns, terms)]
    )
    columns = columns[:, np.abs(within(columns, plots)).max(axis=0) > TOLERANCE]
    slopes = np.linalg.lstsq(within(columns, plots), within(values, plots), rcond=TOLERANCE)[0]
    return columns @ slopes


def _higher_order(
    layout: Layout, values: Matrix, floor: float
) -> dict[Term, tuple[bool, list[Alias]]]:
    """Find the interactions of three or more factors that stand out and mimic no lower one.

    Say of each whether it stands out by far, and give its aliases.
    """
    found: dict[Term, tuple[bool, list[Alias]]] = {}
    for stratum in split(layout):
        contrasts = contrasts_of(stratum, values, floor)
        possible = contrasts.simultaneous_margin() or np.inf
        active = contrasts.simultaneous_margin(_HIGHER_FALSE_ALARMS) or np.inf
        for term, _, value, _ in sorted(contrasts.members, key=lambda member: abs(member.value)):
            if len(term) > 2 and abs(value) > possible:
                aliases = higher_aliases(stratum, term)
                found |= {} if aliases is None else {term: (abs(value) > active, aliases)}
    return found


def _rivals(
    observed: Observed, strata: list[Stratum], selections: list[Selection], model: Fit
) -> list[Fit]:
    """Return the models that do about as well without some term of this one.

    Heredity is a guess, so an interaction's aliases are rivals whatever their parents.
    """
    layout, own, rivals = observed.layout, set(model.terms), list[Terms]()
    for stratum, selection in zip(strata, selections, strict=True):
        searched = [
            in_order(observed.independent([*rival, *(own - set(selection.model))]))
            for rival in (selection.model, *selection.rivals)
        ]
        # The search may have stopped short of terms that the planned model shows to be real.
        searched += [
            in_order([*rival, *(term for term in own if term not in stratum.blocks)])
            for rival in (selection.model, *selection.rivals)
        ]
        found = [
            rival
            for rival in searched
            if not set(rival) <= own
            and not own < set(rival)
            and _schwarz(observed.fit(rival)) < _schwarz(model) + _ABOUT_AS_LIKELY
        ]
        found += [
            in_order([*(own - {term}), alias.term])
            for term in model.terms
            if term in stratum.blocks
            for alias in aliases_of(stratum, term)
            if layout.precedence(alias.term) <= layout.precedence(term)
            and stratum.blocks[alias.term].shape == stratum.blocks[term].shape
        ]
        rivals += sorted(found, key=lambda rival: len(rival) > len(own))
    return list(map(observed.fit, dict.fromkeys(rivals)))


def _schwarz(fit: Fit) -> float:
    runs = fit.layout.runs
    return float(runs * np.log(max(1 - fit.r_squared, 1e-12)) + fit.rank * np.log(runs))


def _hinted(observed: Observed, selections: list[Selection], model: Fit) -> Fit | None:
    """Return the model with those terms that the search wanted or nearly took, if any fit in."""
    wanted = [term for selection in selections for term in (*selection.model, *selection.hinted)]
    terms = observed.independent([*model.terms, *wanted])
    while added := [term for term in terms if term not in model.terms]:
        p, weakest = max((p_of(observed.fit(terms), term), term) for term in added)
        if p < SIGNIFICANT:
            return observed.fit(terms)
        terms.remove(weakest)
    return None


def _listed(
    reference: Fit,
    strata: list[Stratum],
    tested: dict[Term, Effect],
    verdicts: dict[Term, Verdict],
    others: list[Fit],
    higher: dict[Term, tuple[bool, list[Alias]]],
) -> list[Effect]:
    """Judge the `tested` effects, and beside them each other one, added to the model by itself."""
    homes = {term: stratum for stratum in strata for term in stratum.terms}
    rivalled = {term: fit for fit in reversed(others) for term in fit.terms}
    # Two effects that are nearly one column each rob the other of its own test.
    twins = {
        twin: rival
        for term, rival in rivalled.items()
        if term in tested and term in homes and term not in verdicts
        for alias in aliases_of(homes[term], term, partial=True)
        if alias.term in tested and abs(alias.correlation) > _STRONG_CORRELATION
        for twin in (term, alias.term)
    }
    rivalled |= twins
    notable = {*verdicts, *rivalled}
    terms = {*tested, *notable, *higher, *reference.layout.mains}
    terms |= {term for term, stratum in homes.items() if len(stratum.terms) <= _MOST_LISTED}
    effects, named = [], set[Term]()
    for term in sorted(
        terms, key=lambda t: (t not in verdicts, t not in tested, t not in notable, t)
    ):
        is_always_listed = term in tested or len(term) == 1
        if term in named and not is_always_listed:
            continue
        aliases = higher[term][1] if term in higher else []
        if term in homes:
            aliases = aliases_of(homes[term], term, partial=term in notable)
            if homes[term].blocks[term].shape[1] == 1:
                named |= {alias.term for alias in aliases if alias.is_full and len(alias.term) > 1}
        effect = tested.get(term) or _effect(reference, term)
        effect = replace(effect, correlated=tuple(aliases))
        if term in verdicts:
            effect = replace(effect, verdict=verdicts[term])
        else:
            effect = _doubted(effect, rivalled.get(term), term in tested, term in twins)
        if effect.estimate is not None or is_always_listed:
            effects.append(effect)
    return effects


def _doubted(effect: Effect, rival: Fit | None, is_tested: bool, is_twin: bool) -> Effect:
    """Judge an effect that is not significant. It is possible only if a real `rival` holds it."""
    term, p = effect.factors, effect.p
    if p is not None and p < SIGNIFICANT:
        return replace(effect, verdict=Verdict.POSSIBLE)
    if rival and is_tested and p is not None:
        if is_twin or p < _LARGEST_POSSIBLE_P:
            return replace(effect, verdict=Verdict.POSSIBLE)
    elif rival and p_of(rival, term) < SIGNIFICANT:
        # It is no part of the tested model, so its numbers are the rival's.
        return replace(_effect(rival, term), verdict=Verdict.POSSIBLE, correlated=effect.correlated)
    return replace(effect, verdict=Verdict.UNTESTED if p is None else Verdict.NOT_SHOWN)


def _effect(fit: Fit, term: Term) -> Effect:
    found, layout = fit.estimate(term), fit.layout
    return Effect(
        tuple(layout.factors[f].name for f in term),
        term,
        Verdict.UNTESTED,
        found.size if found else None,
        found.interval if found else None,
        found.p if found else None,
        found.sum_of_squares if found else None,
        found.degrees if found else 0,
        layout.is_between_plots(term),
        (),
    )


def _with_lenth_test(effect: Effect, contrasts: Contrasts) -> Effect:
    size, margin = effect.estimate, contrasts.margin
    if size is None or margin is None:
        return effect
    limits = (size - margin, size + margin) if effect.degrees == 1 else None
    return replace(effect, interval=limits, p=contrasts.p_of_term(effect.factors))


def _predictor(
    observed: Observed, model: Fit, effects: Sequence[Effect], untestable: Sequence[Term]
) -> Fit:
    """Add to the chosen model its interactions' factors, and the planned terms that nearly made it.

    Terms without an error are all set, unless something among them stands out.
    """
    layout = observed.layout
    planned = [effect for effect in effects if layout.is_planned(effect.factors)]
    is_supersaturated = len(untestable) and any(
        effect.estimate is None for effect in planned if len(effect.term) == 1
    )
    if not is_supersaturated and not any(e.active and e.factors in untestable for e in effects):
        model = observed.fit(observed.independent([*model.terms, *untestable]))
    more: list[Term] = [(f,) for term in model.terms for f in term]
    more += [
        effect.factors
        for effect in planned
        if effect.p is not None
        and effect.p < _WORTH_SETTING
        and (model.terms or effect.verdict is Verdict.POSSIBLE)
    ]
    if any(term in layout.squares for term in model.terms):
        # A surface that lacks one of its terms has its peak in the wrong place.
        used = {f for term in (*model.terms, *more) for f in term}
        more += [(f,) for f in sorted(used)] + [t for t in layout.second_order if used >= {*t}]
    larger = observed.fit(observed.independent([*model.terms, *more]))
    is_split = layout.plots is not None
    return larger if larger.degrees_for(is_split) or not model.degrees_for(is_split) else model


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
