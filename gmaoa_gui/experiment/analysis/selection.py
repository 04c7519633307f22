"""Choosing a model in one stratum, and finding the others that the results cannot rule out."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays._model import Term
from gmaoa_gui.experiment.analysis.chance import log_p
from gmaoa_gui.experiment.analysis.layout import basis
from gmaoa_gui.experiment.analysis.noise import threshold
from gmaoa_gui.experiment.analysis.search import Effort, Models, Search, work_per_model
from gmaoa_gui.experiment.analysis.strata import Response, Stratum

Terms = tuple[Term, ...]
_Members = tuple[int, ...]

# A model is a rival unless chance would explain it this many times more easily.
_ABOUT_EQUAL = np.log(20)
# A step that misses the threshold by less than this factor is worth a mention.
_NEAR_MISS = np.log(4)
_LARGEST_P = 0.02
_MOST_RIVALS = 40
_WORK = 450_000
# Once some terms are in, the others hide each other less.
_LATER_SHARE = 0.1


@dataclass(frozen=True)
class Selection:
    """`sure` are the terms of the `model` that no rival does without, or without an alias of,
    but for rivals that they outrank.

    `hinted` are further terms that just missed the threshold. `best` is the best-fitting model of
    each size; those of up to `exhaustive` terms are the best there are.
    """

    model: Terms = ()
    sure: Terms = ()
    rivals: tuple[Terms, ...] = ()
    hinted: Terms = ()
    best: tuple[Terms, ...] = ()
    exhaustive: int = 0


class _Step(NamedTuple):
    chance: float
    terms: _Members


def select(
    stratum: Stratum, response: Response, rate: float, like: Stratum | None = None
) -> Selection:
    """Add terms for as long as some larger model fits better than noise would let it.

    Looking several terms ahead finds effects that hide each other. Only the most needed term of
    that larger model is taken, so that its weaker terms have to pass the test by themselves.
    The threshold may be that of a stratum that this one is very `like`.
    """
    if not stratum.terms or response.total[0] <= response.floor * stratum.freedom:
        return Selection()
    chooser = _Chooser(stratum, response)
    if not chooser.pool:
        return Selection()
    held, hinted = chooser.walk(threshold(like or stratum, rate), np.log(rate))
    rivals = chooser.rivals(held)
    if as_planned := next((r for r in rivals if chooser.is_nearer_the_plan(r, held)), None):
        held, hinted, rivals = as_planned, (), chooser.rivals(as_planned)
    sure = [
        t
        for t in held
        if chooser.need(t, held) < np.log(_LARGEST_P)
        and all(chooser.is_covered(t, r) or chooser.outranks(t, held, r) for r in rivals)
    ]
    best, exhaustive = best_of_each_size(stratum, chooser.pool)
    return Selection(
        _named(stratum, held),
        _named(stratum, sure),
        tuple(_named(stratum, rival) for rival in rivals),
        _named(stratum, hinted),
        best,
        exhaustive,
    )


def explore(search: Search, share: float = 1.0) -> list[Models]:
    """Search one response as widely as is quick, or with a `share` of that work."""
    whole = int(np.clip(_WORK // work_per_model(search.stratum), 8, 4000) * share)
    width = int(np.clip(whole // 6, 4, 200))
    return list(search.models(Effort(whole, width, max(2, width // 4))))


def best_of_each_size(stratum: Stratum, pool: list[Models]) -> tuple[tuple[Terms, ...], int]:
    """Also return the size up to which every model was tried."""
    best, exhaustive = [], 0
    for size, models in enumerate(pool, 1):
        if models.steps.shape[2] == size:
            residual = np.where(np.isfinite(models.chance[0]), models.residual[0], np.inf)
            ties = np.flatnonzero(residual <= residual.min() + 1e-9 * abs(pool[0].residual.max()))
            ties = ties[models.chance[0, ties] <= models.chance[0, ties].min() + 1e-6]
            best.append(min(_named(stratum, step) for step in models.steps[0, ties]))
            exhaustive += models.is_exhaustive
    return tuple(best), exhaustive


class _Chooser:
    def __init__(self, stratum: Stratum, response: Response) -> None:
        self._stratum, self._response = stratum, response
        self._start = Search(stratum, response)
        self._residuals: dict[frozenset[int], float] = {}
        self.pool = explore(self._start)

    def walk(self, simulated: float, bound: float) -> tuple[_Members, _Members]:
        """Return the terms taken, and those of a last step that came near."""
        held: _Members = ()
        lead, limit = _least(self.pool), simulated
        while lead.chance < limit:
            held += (self._most_needed(lead.terms, held),)
            search = Search(self._stratum, self._response, held)
            # With fewer terms left to add, models overlap less and the bound is nearer the truth.
            limit = bound + (simulated - bound) * search.shares.room / self._start.shares.room
            rest = search.step([t for t in lead.terms if t not in held])
            lead = _least([rest] if rest else [])
            if lead.chance >= limit:
                lead = _least(explore(search, _LATER_SHARE))
        hinted = lead.terms if lead.chance < limit + _NEAR_MISS else ()
        return self._polished(held), hinted

    def need(self, term: int, model: Sequence[int]) -> float:
        """The log p-value of dropping a term from a model."""
        ratio = self._residual(model) / self._residual([t for t in model if t != term])
        return float(log_p(ratio, self._stratum.degrees[term], self._left(model)))

    def rivals(self, held: _Members) -> list[_Members]:
        """Return the models that do about as well without one of these terms, the best first."""
        if not held:
            return []
        left, residual, own = self._left(held), self._residual(held), self._chance(held)
        shares = [np.isin(models.steps[0], held).sum(axis=1) for models in self.pool]
        # Terms that missed the threshold still speak for those that they would join.
        chance = min(
            models.chance[0, shared == len(held)].min(initial=own)
            for models, shared in zip(self.pool, shares, strict=True)
        )
        found: dict[_Members, float] = {}
        for models, shared in zip(self.pool, shares, strict=True):
            fit = np.maximum(models.residual[0], self._response.floor * left) / residual
            is_near = (models.chance[0] < chance + _ABOUT_EQUAL) | (
                (models.left[0] == left) & (left / 2 * np.log(fit) < _ABOUT_EQUAL / 2)
            )
            is_other = (shared < len(held)) & (shared < models.steps.shape[2])
            for i in np.flatnonzero(is_near & is_other & np.isfinite(models.chance[0])):
                found[tuple(sorted(models.steps[0, i].tolist()))] = models.chance[0, i]
        rivals: list[_Members] = []
        for rival in sorted(found, key=lambda r: (round(found[r], 6), r))[:_MOST_RIVALS]:
            # Terms that only ride along with a rival do not make another.
            core = self._pruned(rival)
            if not set(core) <= set(held) and not set(core) >= set(held) and core not in rivals:
                rivals.append(core)
        return [rival for rival in rivals if not any(set(other) < set(rival) for other in rivals)]

    def is_covered(self, term: int, model: _Members) -> bool:
        """Whether a model holds this term or its very columns. For a planned term, which is the
        plainer account, several terms that add up to it will do."""
        degrees = self._stratum.degrees
        if self._stratum.is_planned[term]:
            return (
                basis(self._stratum.columns_of([term, *model])).shape[1] == degrees[[*model]].sum()
            )
        return any(
            basis(self._stratum.columns_of([term, t])).shape[1] == degrees[t] == degrees[term]
            for t in model
        )

    def is_nearer_the_plan(self, rival: _Members, held: _Members) -> bool:
        """Whether a rival has a planned interaction in the place of one that nobody planned."""
        is_main, is_planned = self._stratum.is_main, self._stratum.is_planned
        gained, lost = list({*rival} - {*held}), list({*held} - {*rival})
        return bool(
            is_planned[gained].all() and not is_main[gained].all() and not is_planned[lost].all()
        )

    def outranks(self, term: int, held: _Members, rival: _Members) -> bool:
        """Where the plan named its interactions, others cast no doubt on a planned term unless
        they fit better."""
        is_planned = self._stratum.is_planned
        own, other = (self._residual(model) / self._left(model) for model in (held, rival))
        return bool(
            self._stratum.layout.planned
            and is_planned[term]
            and not is_planned[list({*rival} - {*held})].all()
            and other >= own * (1 - 1e-6)
        )

    def _most_needed(self, step: _Members, held: _Members) -> int:
        return min(sorted(step), key=lambda t: round(self.need(t, held + step), 6))

    def _polished(self, held: _Members) -> _Members:
        """Drop terms that later ones made idle, and of equal fits take the plainest."""
        held = self._pruned(held)
        if not held:
            return ()
        options = [held]
        for models in self.pool:
            if models.steps.shape[2] == len(held):
                is_same_size = models.left[0] == self._left(held)
                is_as_good = models.residual[0] <= self._residual(held) * (1 + 1e-9)
                equal = np.flatnonzero(is_same_size & is_as_good & np.isfinite(models.chance[0]))
                equal = equal[np.argsort(models.chance[0, equal], kind="stable")][:_MOST_RIVALS]
                options += [tuple(sorted(step)) for step in models.steps[0, equal].tolist()]
        is_main, is_planned = self._stratum.is_main, self._stratum.is_planned

        def plainness(model: _Members) -> tuple[int, int, float, _Members]:
            own = list(model)
            return -is_planned[own].sum(), -is_main[own].sum(), round(self._chance(model), 5), model

        # The terms are in order of precedence, and each covers itself.
        planned = np.flatnonzero(is_planned).tolist()
        return tuple(
            t if is_main[t] else next((p for p in planned if self.is_covered(t, (p,))), t)
            for t in min(options, key=plainness)
        )

    def _pruned(self, model: _Members) -> _Members:
        model = tuple(sorted(model))
        while len(model) > 1:
            need, idlest = max((self.need(t, model), t) for t in model)
            if need < np.log(0.05):
                break
            model = tuple(t for t in model if t != idlest)
        return model

    def _chance(self, model: _Members) -> float:
        models = self._start.step(model)
        return float(models.chance[0, 0]) if models else np.inf

    def _left(self, model: Sequence[int]) -> int:
        return self._stratum.freedom - int(self._stratum.degrees[list(model)].sum())

    def _residual(self, model: Sequence[int]) -> float:
        key, (coordinates, total, floor) = frozenset(model), self._response
        if key not in self._residuals:
            axes = np.linalg.qr(self._stratum.columns_of(model))[0]
            residual = total[0] - ((coordinates[0] @ axes) ** 2).sum()
            self._residuals[key] = max(residual, floor * self._left(model), 1e-300)
        return self._residuals[key]


def _least(pool: Sequence[Models]) -> _Step:
    steps = [
        _Step(float(models.chance.min()), tuple(models.steps[0, models.chance.argmin()].tolist()))
        for models in pool
    ]
    return min(steps, default=_Step(np.inf, ()))


def _named(stratum: Stratum, members: Sequence[int]) -> Terms:
    return in_order([stratum.terms[t] for t in members])


def in_order(terms: Sequence[Term]) -> Terms:
    return tuple(sorted(terms, key=lambda term: (len(term), term)))
