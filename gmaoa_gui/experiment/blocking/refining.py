"""From some blocks or whole plots to the least confounded ones that can be found.

A grouping gives way only to one that is strictly better, so that a seeded sheet changes only for
a better design.
"""

import random
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import prime_factors
from gmaoa_gui.experiment.blocking import exhaustive, search
from gmaoa_gui.experiment.blocking.confounding import Confounding, Cost
from gmaoa_gui.experiment.blocking.problem import Blocks, Problem
from gmaoa_gui.experiment.terms import Interactions

MOST_RUNS = 512

_WIDEST_BEAM = 150
_PAIRS_FOR_WORDS = 12_000_000
_STEPS = 3600
_STEPS_TO_COVER = 600_000


def least_confounded(
    design: Design, start: Blocks, groups: Blocks, interactions: Interactions = ()
) -> Blocks:
    """Improve the blocks `start`, each of which must stay inside one of the `groups`.

    Both are numbered from 0. A cost is a sum over blocks, so each group is a problem of its own.
    """
    confounding = Confounding(design, interactions)
    best = min([start, *_by_words(design, confounding, start, groups)], key=confounding.of).copy()
    for group in range(groups.max() + 1):
        members = np.flatnonzero(groups == group)
        labels, inner = np.unique(best[members], return_inverse=True)
        if 1 < len(labels) < len(members):
            part = Design(design.rows[members], design.levels)
            steps = _STEPS * len(members) // design.runs
            best[members] = labels[_improved(part, inner, interactions, steps)]
    return best


def _by_words(
    design: Design, confounding: Confounding, start: Blocks, groups: Blocks
) -> list[Blocks]:
    """Split every group by the same sums of columns, which keeps a regular design regular."""
    shares = {len(set(start[groups == group].tolist())) for group in range(groups.max() + 1)}
    share, problem, beam = shares.pop(), Problem(design), [groups]
    if shares or (np.bincount(groups) % share).any():
        return []
    primes, is_regular = prime_factors(share), _looks_regular(design)
    stocks = {prime: np.array(search.words(problem, prime)) for prime in set(primes)}
    for prime in primes:
        words, sizes = stocks[prime], np.repeat(np.bincount(beam[0]) // prime, prime)
        splits: dict[bytes, Blocks] = {}
        for blocks in beam if len(words) else ():
            stack = blocks * prime + words
            stack = stack[(np.sort(stack, axis=1) == np.repeat(range(len(sizes)), sizes)).all(1)]
            # Each run is named by the first of its block, whatever the blocks' numbers.
            firsts = np.argsort(stack, axis=1, kind="stable")[:, np.cumsum(sizes) - sizes]
            names = np.take_along_axis(firsts, stack, axis=1)
            splits |= dict(zip(map(bytes, names), stack, strict=True))
        if not splits:
            return []
        pairs = 0 if is_regular else int((sizes**2).sum()) // 4
        work = len(words) * (pairs + 4 * design.runs) * len(primes)
        stack = np.array(list(splits.values()))
        costs = confounding.of_first_run(stack) if is_regular else confounding.of_each(stack)
        beam = list(stack[_varied(costs)[: min(_WIDEST_BEAM, 1 + _PAIRS_FOR_WORDS // work)]])
    return beam[:1]


def _looks_regular(design: Design) -> bool:
    """Do a few shifts, from the first run to another, each give the same runs again?"""
    rows, own = design.rows.astype(np.int64), design.in_standard_order()
    shifts = rows[1 :: max(1, design.runs // 7)] - rows[0]
    moved = (Design((rows + shift) % design.levels, design.levels) for shift in shifts)
    return set(design.levels) in ({2}, {3}, {5}) and all(
        other.in_standard_order() == own for other in moved
    )


def _varied(costs: list[Cost]) -> list[int]:
    """Put one split of each cost first, the cheapest leading: equal ones are often isomorphic."""
    seen, ranks = Counter[Cost](), []
    for place, cost in enumerate(costs):
        ranks.append((cost[0], seen[cost], cost, place))
        seen[cost] += 1
    return [place for *_, place in sorted(ranks)]


def _improved(design: Design, start: Blocks, interactions: Interactions, steps: int) -> Blocks:
    confounding, problem, count = (
        Confounding(design, interactions),
        Problem(design),
        start.max() + 1,
    )
    best, is_settled = start, False
    if not (problem.totals % count).any() and len(set(np.bincount(start).tolist())) == 1:
        with suppress(exhaustive.UndecidedError):
            sets = exhaustive.balanced_sets(design, int(count))
            for cover in _cheaper_covers(sets, confounding.of_sets(sets) if len(sets) else []):
                best = min(best, cover, key=confounding.of)
            is_settled = problem.is_orthogonal(best, count)
    if is_settled:
        return best
    k, generator = design.factors, random.Random(0)
    rounds = [(main, k * ratio) for ratio in (4, 1) for main in (4 * k, k, 16 * k)]
    steps = max(20, min(steps, 36_000_000 // design.runs**2) // (2 * len(rounds)))
    for main, ratio in rounds:
        blend = confounding.blend((main * ratio**2, 4 * ratio**2, ratio**2, ratio, 1))
        shuffled = start[sorted(range(design.runs), key=lambda _: generator.random())]
        for blocks in (best.copy(), shuffled):
            visited = np.array([b.copy() for b in search.walk(blend, blocks, steps, generator)])
            costs = confounding.of_each(visited)
            best = min(best, visited[costs.index(min(costs))], key=confounding.of)
    return best


def _cheaper_covers(sets: Blocks, costs: list[Cost]) -> Iterator[Blocks]:
    """Yield ever cheaper ways to make the blocks from these sets. Raises UndecidedError."""
    if not costs:
        return
    runs = sets.shape[1]
    # One number that orders sums of costs as their tuples are ordered.
    prices = [sum(part << 80 * place for place, part in enumerate(c[::-1])) for c in costs]
    price_of = dict(zip(exhaustive.masks_of(sets), prices, strict=True))
    least, steps = None, 0

    def cover(left: int, usable: list[int], wanted: int, spent: int) -> Iterator[list[int]]:
        nonlocal least, steps
        if wanted == 1:
            if left in price_of and (least is None or spent + price_of[left] < least):
                least = spent + price_of[left]
                yield [left]
            return
        for mask in usable:
            if mask & left & -left:
                floor = spent + price_of[mask] + (wanted - 1) * price_of[usable[0]]
                if least is not None and floor >= least:
                    return
                rest = [other for other in usable if not other & mask] if wanted > 2 else []
                steps += len(usable) if wanted > 2 else 1
                if steps > _STEPS_TO_COVER:
                    raise exhaustive.UndecidedError
                for others in cover(left ^ mask, rest, wanted - 1, spent + price_of[mask]):
                    yield [mask, *others]

    masks = sorted(price_of, key=lambda mask: (price_of[mask], mask))
    for found in cover((1 << runs) - 1, masks, runs // int(sets[0].sum()), 0):
        yield exhaustive.blocks_of(found, runs)
