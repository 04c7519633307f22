"""Abandoning a parent that cannot reach the target within the bound. docs/proofs.md has the why."""

from gmaoa_gui.engine._kernels import lanes
from gmaoa_gui.engine._kernels.bits import popcount, trailing_zeros
from gmaoa_gui.engine._kernels.candidates import BLOCK, Lists, has_room, lanes_before, sift_block
from gmaoa_gui.engine._kernels.jit import Words, inline, kernel
from gmaoa_gui.engine._kernels.lanes import LANES
from gmaoa_gui.engine._kernels.lineage import (
    NO_LIMIT,
    Lineage,
    Probes,
    Problem,
    add_column,
    own_share,
)

# Only lists that fit in one word are checked for compatibility, which takes quadratic time.
MOST_COMPARED = 63


@kernel
def can_reach(
    problem: Problem, lineage: Lineage, probes: Probes, lists: Lists, low: int, scratch: Words
) -> bool:
    """Might the current list still give `problem.remaining` columns, each adding `low` or more?"""
    k, part, wanted = problem.factors, int(problem.directed), problem.remaining
    start, length = lists.start[k], lists.length[k]
    if length < wanted:
        return False
    usable = -1
    if length <= MOST_COMPARED:
        usable = _core(problem, probes, lists.columns, start, length, scratch)
        if popcount(usable) < wanted:
            return False
    if problem.final_limit == NO_LIMIT:
        return True
    room, cheapest = problem.final_limit - lineage.totals[part, k], scratch
    for place in range(wanted):
        cheapest[place] = room + 1
    total = wanted * (room + 1)
    for at in range(0, length, LANES):
        own = own_share(problem, probes, part, k, lists.columns, start + at)
        cheaper = lanes.exceeds(lanes.spread(cheapest[wanted - 1]), own) & lanes_before(length, at)
        if length <= MOST_COMPARED:
            cheaper &= usable >> at
        lanes.store(probes.shares, 0, 0, own)
        while cheaper:
            lane = trailing_zeros(cheaper)
            cheaper ^= 1 << lane
            cost, place = max(low, probes.shares[0, lane]), wanted - 1
            if cost < cheapest[place]:
                total += cost - cheapest[place]
                while place and cheapest[place - 1] > cost:
                    cheapest[place] = cheapest[place - 1]
                    place -= 1
                cheapest[place] = cost
        if total <= room:
            return True
    return False


@kernel
def has_sequel(problem: Problem, lineage: Lineage, probes: Probes, lists: Lists, own: int) -> bool:
    """Might the candidate that has been placed, and adds `own`, have a child within the limits?"""
    k, part = problem.factors, int(problem.directed)
    total = lineage.totals[part, k] + own
    high = min(problem.next_limit - total, (problem.final_limit - total) // (problem.remaining - 1))
    first, last = lists.start[k], lists.start[k] + lists.length[k]
    if own > high or not has_room(lists, last):
        return own <= high
    add_column(problem, lineage, probes, k)
    for block in range(first, last, BLOCK):
        end = sift_block(problem, probes, lists.columns, k + 1, block, last, last)
        for at in range(last, end, LANES):
            later = own_share(problem, probes, part, k + 1, lists.columns, at)
            if lanes.within(later, own, high) & lanes_before(end, at):
                return True
    return False


@inline
def _core(
    problem: Problem, probes: Probes, columns: Words, start: int, length: int, partners: Words
) -> int:
    """Return the candidates that are left when those with too few partners are struck out."""
    for a in range(length):
        partners[a] = 0
        for b in range(a):
            if _are_compatible(problem, probes, columns, start + a, start + b):
                partners[a] |= 1 << b
                partners[b] |= 1 << a
    usable, before = ~(-1 << length), 0
    while usable != before:
        before = usable
        for a in range(length):
            if popcount(partners[a] & usable) < problem.remaining - 1:
                usable &= ~(1 << a)
    return usable


@inline
def _are_compatible(problem: Problem, probes: Probes, columns: Words, a: int, b: int) -> bool:
    """Do two candidates keep the strength, and the directed constraints, when both are added?"""
    t, s, words = problem.strength, problem.levels, problem.words
    for order in range(t - 1 + problem.directed):
        for probe in range(
            probes.end[order, 0] if order else 0, probes.end[order, problem.factors]
        ):
            if problem.binary:
                count = 0
                for w in range(words):
                    count += popcount((columns[w, a] ^ columns[w, b]) & probes.masks[w, probe])
                if abs(2 * count - probes.size[probe]) > (1 << (t - 1) if order == t - 1 else 0):
                    return False
                continue
            for first in range(0, (s - 1) * words, words):
                for second in range(0, (s - 1) * words, words):
                    count = 0
                    for w in range(words):
                        both = columns[first + w, a] & columns[second + w, b]
                        count += popcount(both & probes.masks[w, probe])
                    if count * s * s != probes.size[probe]:
                        return False
    return True
