"""Designs in which named interactions can be estimated, with the columns in the user's order."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations_with_replacement
from math import lcm, prod
from typing import NamedTuple

from gmaoa_gui.answers._options import judge, recommend
from gmaoa_gui.answers.finding import Answer, Need
from gmaoa_gui.answers.hosts import best_array, hosts
from gmaoa_gui.arrays._model import TIE, Model
from gmaoa_gui.arrays.bounds import why_impossible
from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.arrays.levels import run_multiple
from gmaoa_gui.catalog.entries import Basis, Entry, Source
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.experiment._tailoring import Restrictions, tailor
from gmaoa_gui.experiment.factors import default_factors
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.experiment.optimal.assignment import Fit, assign, fit_of
from gmaoa_gui.experiment.optimal.exchange import MOST_RUNS, check_size, exchange
from gmaoa_gui.experiment.terms import Interactions, checked_interactions

# An orthogonal array will do if it has this share of the best efficiency that was found.
_GOOD_ENOUGH = 0.99
_MOST_ORTHOGONAL = 3
_MOST_SIZES_OF_ARRAYS = 4
_MOST_RUNS_TO_TRY_ALL = 48


@dataclass
class ModelAnswer(Answer):
    """`fits` says, by id, how each of `designs` and `nearest` suits the model."""

    interactions: Interactions = ()
    least_runs: int = 0
    fits: dict[str, Fit] = field(default_factory=dict)

    @property
    def recommended(self) -> Entry | None:
        factors = default_factors(self.need.levels)
        named = tuple((factors[a].name, factors[b].name) for a, b in self.interactions)
        request = Experiment(factors=factors, interactions=named)
        options = [judge(request, entry) for entry in self.designs]
        return recommend(options, request.power).option.entry if options else None


class _Offer(NamedTuple):
    design: Design
    fit: Fit
    source: Source


def estimate(catalog: Catalog, need: Need, interactions: Iterable[Sequence[int]]) -> ModelAnswer:
    """Find a few sizes for the main effects and these pairs of factors. Nothing is stored."""
    pairs = checked_interactions(interactions, len(need.levels))
    model = Model.of(need.levels, pairs)
    check_size(need.runs or model.parameters, model.parameters)
    answer = ModelAnswer(need, interactions=pairs, least_runs=model.parameters)

    def entries(offers: Iterable[_Offer]) -> list[Entry]:
        fits = [(catalog.assess(o.design, o.source), o.fit) for o in offers]
        answer.fits |= {entry.id: fit for entry, fit in fits}
        return [entry for entry, _ in fits]

    finder = ModelDesigns(catalog, need, pairs)
    answer.designs = entries(finder.offers())
    if not answer.designs:
        answer.reason = (
            f"the mean, the main effects and the named interactions are {model.parameters} "
            f"quantities to estimate, which takes at least {model.parameters} runs"
        )
        if (need.runs or need.max_runs or MOST_RUNS) >= model.parameters:
            t = need.least_strength
            sizes = finder.sizes(run_multiple(need.levels, t))
            answer.unknown = [runs for runs in sizes if not why_impossible(runs, need.levels, t)]
            answer.reason = f"no array of strength {t} has these factors in so few runs"
            if need.runs:
                answer.reason = why_impossible(need.runs, need.levels, t) or ""
        if need.runs or need.max_runs:
            unlimited = ModelDesigns(catalog, replace(need, runs=None, max_runs=None), pairs)
            answer.nearest = entries(unlimited.offers(is_brief=True))
    return answer


class ModelDesigns:
    def __init__(self, catalog: Catalog, need: Need, interactions: Interactions) -> None:
        self._catalog, self._need, self._interactions = catalog, need, interactions
        self._model = Model.of(need.levels, interactions)
        # Two terms are orthogonal only if all combinations of their factors' levels are as common.
        pairs = combinations_with_replacement(self._model.terms, 2)
        self.orthogonal_step = lcm(
            run_multiple(need.levels, need.least_strength),
            *{prod(need.levels[j] for j in {*a, *b}) for a, b in pairs},
        )

    def sizes(self, step: int) -> range:
        """Return the multiples of `step` that have room for the model and that the need allows."""
        need = self._need
        least = max(self._model.parameters, need.runs or 0)
        most = min(need.runs or need.max_runs or MOST_RUNS, MOST_RUNS)
        return range(-(-least // step) * step, most + 1, step)

    def offers(self, *, is_brief: bool = False) -> list[_Offer]:
        """Go up in size until nothing is aliased, or if brief to the first that is orthogonal."""
        small = self._small_sizes(is_brief)
        exact = self._array_sizes()
        offers: list[_Offer] = []
        for runs in sorted({*small, *exact}):
            orthogonal = [offer.fit for offer in offers if offer.fit.is_orthogonal]
            if len(orthogonal) >= (1 if is_brief else _MOST_ORTHOGONAL):
                break
            if orthogonal and not any(orthogonal[-1].aliasing):
                break
            takes_any = runs in small and not orthogonal
            offer = self._offer(runs, takes_any) if takes_any or runs in exact else None
            if offer and (offer.fit.is_orthogonal or takes_any):
                offers.append(offer)
        return offers

    def _small_sizes(self, is_brief: bool) -> list[int]:
        """Return the sizes for which a design is offered even if it is not orthogonal."""
        need, least = self._need, self._model.parameters
        if need.least_strength > 2:
            return list(self.sizes(run_multiple(need.levels, need.least_strength))[:3])
        if is_brief:
            return [least]
        allowed = self.sizes(1)
        # A multiple of one of these can be balanced, and is the more efficient for it.
        steps = run_multiple(need.levels, 2), lcm(*need.levels), *sorted(need.levels)[::-1], 1
        windows = [range(n, n * 4 // 3 + 1) for n in (least, least * 7 // 5, least * 2)]
        if allowed and (need.runs or need.max_runs):
            windows[-1] = range(allowed[-1], allowed[-1] * 6 // 7, -1)
        options = (
            [n for s in steps for n in near if n in allowed and n % s == 0] for near in windows
        )
        saturated = [least] * (need.nearly_orthogonal and least in allowed)
        return saturated + [sizes[0] for sizes in options if sizes]

    def _array_sizes(self) -> list[int]:
        """Return the first sizes that could be orthogonal, and those of regular fractions."""
        sizes, base = self.sizes(self.orthogonal_step), min(self._need.levels)
        regular = [n for i in range(MOST_RUNS.bit_length()) if (n := sizes.step * base**i) in sizes]
        return [*sizes[:_MOST_SIZES_OF_ARRAYS], *regular[:2]]

    def _offer(self, runs: int, takes_any: bool) -> _Offer | None:
        array = self.array(runs)
        if (array and array.fit.is_orthogonal) or not takes_any or self._need.least_strength > 2:
            return array
        starts = [array.design.rows] if array else []
        found = (
            Design(rows, self._need.levels) for rows in exchange(self._model, runs, None, starts)
        )
        design = min(found, key=lambda design: design.word_counts).in_standard_order()
        fit = fit_of(design, self._interactions)
        if not fit.is_orthogonal:
            longer = tailor(Restrictions(self._need.levels, self._interactions), runs, ())
            if longer and longer.efficiency > fit.efficiency + TIE:
                design, fit = longer.design, fit_of(longer.design, self._interactions)
        if array and not fit.is_orthogonal and array.fit.efficiency > _GOOD_ENOUGH * fit.efficiency:
            return array
        return _Offer(design, fit, Source.for_efficiency("the main effects and named interactions"))

    def array(self, runs: int) -> _Offer | None:
        levels, strength, pairs = self._need.levels, self._need.least_strength, self._interactions
        if runs % prod(levels) == 0:
            whole = full_factorial(levels, runs // prod(levels)).in_standard_order()
            return _Offer(
                whole,
                fit_of(whole, pairs),
                Source("Constructed from the full factorial.", basis=Basis.DERIVED),
            )
        first = best_array(self._catalog, runs, levels, strength)
        if first is None:
            return None
        # Where no array can be orthogonal for the model, the exchange is likely to do better.
        is_promising = runs % self.orthogonal_step == 0 or strength > 2
        offers = [self._assigned(first, "the array of least known aberration", 0.3)]
        is_settled = offers[0].fit.is_orthogonal and not offers[0].fit.aliasing[1]
        if not is_settled and (is_promising or runs <= _MOST_RUNS_TO_TRY_ALL):
            others = hosts(self._catalog, runs, levels, pairs)
            for number, (host, origin) in enumerate(others):
                effort = (1 if number == 0 else 0.25) if is_promising else 0.1
                offers.append(self._assigned(host, origin, effort))
                if offers[-1].fit.is_orthogonal and not any(offers[-1].fit.aliasing):
                    break
        usable = [o for o in offers if o.fit.efficiency and o.design.strength >= strength]
        return min(usable, key=lambda o: (o.fit.cost, o.design.word_counts), default=None)

    def _assigned(self, host: Design, origin: str, effort: float) -> _Offer:
        levels, pairs = self._need.levels, self._interactions
        designs = [assign(host, levels, pairs, effort)] + [host] * (host.levels == levels)
        fits = {design: fit_of(design, pairs) for design in designs}
        design = min(fits, key=lambda design: fits[design].cost)
        description = f"For named interactions, {len(levels)} columns of {origin}."
        return _Offer(
            design.in_standard_order(), fits[design], Source(description, basis=Basis.DERIVED)
        )
