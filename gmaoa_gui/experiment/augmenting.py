"""Runs to add to an experiment that is done, as a new block: the D-best ones, or a foldover."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
from numpy.random import RandomState

from gmaoa_gui.arrays._model import TIE, Matrix, Model, Rows, rank
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._forbidden import Rule, is_forbidden
from gmaoa_gui.experiment.optimal.exchange import check_size, exchange
from gmaoa_gui.experiment.terms import checked_interactions

Pairs = Iterable[Sequence[int]]

# The other effects take part in a first search only while they are this few.
_MOST_PARAMETERS_TO_GUARD = 140
_MOST_FOLDOVERS = 1024
_FOLDOVER_WORK = 8_000_000
# Each factor's reversal is judged by the distances between all pairs of runs.
_LARGEST_FOLDED = 2**25


@dataclass(frozen=True)
class Addition:
    """New runs, and the model's D-efficiency in old and new together: 0 if it is not estimable.

    A foldover reverses the levels of the factors `reversed`.
    """

    runs: Design
    efficiency: float
    reversed: tuple[int, ...] = ()


def runs_to_add(
    design: Design,
    interactions: Pairs = (),
    *,
    blocks: Sequence[int] | None = None,
    factors: Sequence[int] | None = None,
) -> int:
    """Return the fewest new runs with which the model and their own block can be estimated."""
    return _Done(design, interactions, blocks, factors).fewest


def augment(
    design: Design,
    add: int,
    interactions: Pairs = (),
    *,
    blocks: Sequence[int] | None = None,
    factors: Sequence[int] | None = None,
    rules: tuple[Rule, ...] = (),
) -> Addition:
    """Return the `add` runs that estimate the main effects of `factors` and `interactions` best.

    Among equally good ones, it takes those that leave the least aberration. A block of one run
    would tell nothing, so a single run is taken to belong to the last block. No new run
    is one that the `rules` forbid.
    """
    done = _Done(design, interactions, blocks, factors, rules)
    if add < 1:
        raise RequestError(f"The number of runs to add must be at least 1, not {add}.")
    check_size(add, done.model.parameters)
    if add < done.fewest and (add, done.fewest) != (1, 2):
        raise RequestError(
            f"Adding {add} run{'s' * (add > 1)} is too few. These runs leave {done.fewest - 1} of "
            "the model's effects mixed up with others, and the new block takes one more. Add at "
            f"least {done.fewest} runs, or name fewer interactions."
        )
    known = done.information(done.model, add)
    starts = done.guarded(add)[:3]
    if add == design.runs and done.can_fold:
        starts.append(done.best_foldover().runs.rows)
    best = min(exchange(done.model, add, known, starts, rules=rules), key=done.aberration)
    return Addition(Design(best, design.levels).in_standard_order(), done.efficiency(best))


def best_foldover(
    design: Design,
    interactions: Pairs = (),
    *,
    blocks: Sequence[int] | None = None,
    rules: tuple[Rule, ...] = (),
) -> Addition:
    """Repeat the runs with some factors reversed: best for the model, then least in aberration."""
    best = _Done(design, interactions, blocks, None, rules).best_foldover()
    if is_forbidden(rules, best.runs.rows).any():
        raise RequestError("No foldover was found without forbidden runs. Add some runs instead.")
    return best


class _Done:
    """The runs that are done, and what further ones would make of them."""

    def __init__(
        self,
        design: Design,
        interactions: Pairs,
        blocks: Sequence[int] | None,
        factors: Sequence[int] | None,
        rules: tuple[Rule, ...] = (),
    ) -> None:
        pairs = checked_interactions(interactions, design.factors)
        mains = range(design.factors) if factors is None else sorted(set(factors).union(*pairs))
        if not mains or not all(j in range(design.factors) for j in mains):
            raise RequestError(f"The model needs factors numbered from 0 to {design.factors - 1}.")
        if blocks is not None and len(blocks) != design.runs:
            raise RequestError(f"{len(blocks)} block numbers were given for {design.runs} runs.")
        self.design, self._rules = design, rules
        self.model = Model(design.levels, [*((j,) for j in mains), *pairs])
        check_size(1, self.model.parameters)
        self.can_fold = design.runs**2 * design.factors <= _LARGEST_FOLDED
        given = [0] * design.runs if blocks is None else blocks
        self._blocks: list[int] = np.unique(given, return_inverse=True)[1].tolist()
        self.fewest = self.model.parameters - rank(self.model.information(design.rows, given))

    def information(self, model: Model, add: int) -> Matrix:
        """What is known before the new runs, for which the mean is that of their block."""
        known = np.zeros((model.parameters,) * 2)
        known[1:, 1:] = model.information(self.design.rows, self._blocks)
        if add == 1:
            last = model.matrix(self.design.rows[np.equal(self._blocks, self._blocks[-1])])
            known += np.outer(last.sum(axis=0), last.sum(axis=0)) / len(last)
        return known

    def efficiency(self, rows: Rows) -> float:
        block = self._blocks[-1] if len(rows) == 1 else -1
        both = np.vstack([self.design.rows, rows])
        return self.model.efficiency(both, self._blocks + [block] * len(rows))

    def aberration(self, rows: Rows) -> tuple[int, ...]:
        return Design(np.vstack([self.design.rows, rows]), self.design.levels).word_counts

    def guarded(self, add: int) -> list[Rows]:
        """Return runs that also suit the effects outside the model, taken to be small.

        That is DuMouchel and Jones's Bayesian criterion. It leads to the least aliased of the
        many sets of runs that suit the model equally well.
        """
        levels, own = self.design.levels, self.model
        for length in (2, 1):
            terms = (t for n in range(length) for t in combinations(range(len(levels)), n + 1))
            if sum(size - 1 for size in levels) ** length < 2 * _MOST_PARAMETERS_TO_GUARD:
                wide = Model(levels, dict.fromkeys([*own.terms, *terms]))
                known = self.information(wide, add)
                for term, span in zip(wide.terms, wide.spans, strict=True):
                    if term not in own.terms:
                        precision = (self.design.runs + add) * 4 ** len(term)
                        known[span, span] += precision * np.eye(span.stop - span.start)
                return exchange(wide, add, known, effort=0.5, rules=self._rules)
        return []

    def best_foldover(self) -> Addition:
        design, top = self.design, np.array(self.design.levels) - 1
        if not self.can_fold:
            raise RequestError(
                f"The search for a foldover takes up to 256 runs of 299 factors, 512 of 128, 1,024 "
                f"of 32 or 2,048 of 8, and this has {design.runs:,} of {design.factors}. Add a "
                "number of runs instead."
            )
        work = design.runs * (design.runs + self.model.parameters)
        most = max(design.factors + 1, min(_MOST_FOLDOVERS, _FOLDOVER_WORK // work))
        before = self.model.information(design.rows, self._blocks)

        def folded(chosen: tuple[int, ...]) -> Rows:
            return np.where(np.isin(range(design.factors), chosen), top - design.rows, design.rows)

        @cache
        def merit(chosen: tuple[int, ...]) -> float:
            """The logarithm of the determinant, less a great deal for each effect that is lost."""
            if forbidden := int(is_forbidden(self._rules, folded(chosen)).sum()):
                return -1e6 * forbidden
            values = np.linalg.eigvalsh(before + self.model.information(folded(chosen)))
            return float(np.log(values[values > TIE]).sum() - 1000 * (values <= TIE).sum())

        @cache
        def aberration(chosen: tuple[int, ...]) -> tuple[object, ...]:
            return self.aberration(folded(chosen)), len(chosen), chosen

        def best(options: list[tuple[int, ...]]) -> tuple[int, ...]:
            highest = max(map(merit, filter(None, options)))
            return min((o for o in options if o and merit(o) > highest - TIE), key=aberration)

        leader, last = best(_subsets(design.factors, most)), None
        while leader != last:
            near = (tuple(sorted(set(leader) ^ {j})) for j in range(design.factors))
            leader, last = best([leader, *near]), leader
        return Addition(
            Design(folded(leader), design.levels), self.efficiency(folded(leader)), leader
        )


def _subsets(count: int, most: int) -> list[tuple[int, ...]]:
    """Return every subset if there are few; else the whole, each member, and some at random."""
    everything = tuple(range(count))
    if 2**count <= most:
        return [chosen for n in everything for chosen in combinations(everything, n + 1)]
    draws = RandomState(0).randint(2, size=(most // 2, count))
    drawn = (tuple(np.flatnonzero(draw).tolist()) for draw in draws)
    return [everything, *combinations(everything, 1), *drawn]
