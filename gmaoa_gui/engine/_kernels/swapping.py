"""Backward search: improve a set of a parent's columns by swapping one at a time.

Designs are compared by the binomial moments of the agreements between their runs, which is the
GMA order for one number of levels (Xu, 2003). With mixed levels it is so for the leading word
count only. The third moment comes from a table, and the others are computed just for ties.
"""

from collections.abc import Sequence
from math import comb
from typing import NamedTuple

import numpy as np

from gmaoa_gui.engine._kernels.bits import RUN, popcount, random_below, read_flag
from gmaoa_gui.engine._kernels.jit import Bytes, Indices, Words, entry_point, inline, kernel

_LAST_MOMENT = 9
_NONE = -1


class Parent(NamedTuple):
    """An array of strength 2 or more."""

    levels: Words  # [column]
    weights: Words  # [column] what an agreement in it counts
    agree: Bytes  # [column, pair of runs]
    agree_bits: Words
    words: Indices  # [column, column, column] their N²·A_3
    binomials: Words  # [j, agreements]


class Choice(NamedTuple):
    chosen: Bytes  # [column]
    agreements: Indices  # [pair]
    partial: Words  # [column, column] the words of these two with any chosen third
    own: Words  # [column] its words with any two chosen ones
    gains: Words  # [pair]
    rivals: Words
    start: Bytes
    record: Words  # [moment]
    random: Words
    flag: Words


def allocate(rows: Bytes, levels: Sequence[int], flag: Words) -> tuple[Parent, Choice]:
    n, (first, second) = len(levels), np.triu_indices(len(rows), 1)
    agree = np.ascontiguousarray(rows.T[:, first] == rows.T[:, second]).view(np.uint8)
    bits = np.packbits(np.pad(agree, ((0, 0), (0, -len(first) % 64))), axis=1).view(np.int64)
    weights = np.array(levels, np.int64) // np.gcd.reduce(levels)
    top = int(weights.sum() + weights.max())
    moments = [j for j in range(_LAST_MOMENT + 1) if comb(top, min(j, top // 2)) < 2**46]
    binomials = np.array([[comb(x, j) for x in range(top + 1)] for j in moments], np.int64)
    words = np.zeros((n, n, n), np.int32)
    parent = Parent(np.array(levels, np.int64), weights, agree, bits, words, binomials)
    choice = Choice(
        chosen=np.zeros(n, np.uint8),
        agreements=np.zeros(len(first), np.int32),
        partial=np.zeros((n, n), np.int64),
        own=np.zeros(n, np.int64),
        gains=np.empty(len(first), np.int64),
        rivals=np.empty(n, np.int64),
        start=np.empty(n, np.uint8),
        record=np.zeros(len(moments), np.int64),
        random=np.zeros(1, np.int64),
        flag=flag,
    )
    _count_words(parent, len(rows), flag)
    return parent, choice


@entry_point
def _count_words(parent: Parent, runs: int, flag: Words) -> None:
    bits, levels, words = parent.agree_bits, parent.levels, parent.words
    for a in range(len(levels)):
        if read_flag(flag) != RUN:
            return
        for b in range(a):
            for c in range(b):
                pairs = 0
                for w in range(bits.shape[1]):
                    pairs += popcount(bits[a, w] & bits[b, w] & bits[c, w])
                count = levels[a] * levels[b] * levels[c] * (2 * pairs + runs) - runs * runs
                words[a, b, c] = words[a, c, b] = words[b, a, c] = count
                words[b, c, a] = words[c, a, b] = words[c, b, a] = count


@entry_point
def improve(parent: Parent, choice: Choice, best: Bytes, shed: int, starts: int) -> None:
    """Replace `best` by the best local optimum from itself and from `starts` random sets like it.

    First take out its worst column of `shed` levels, unless that is 0.
    """
    n, worst = len(best), _NONE
    _choose(parent, choice, best)
    for column in range(n):
        is_like = best[column] and parent.levels[column] == shed
        if is_like and (worst == _NONE or choice.own[column] > choice.own[worst]):
            worst = column
    if worst != _NONE:
        _toggle(parent, choice, worst)
    for start in range(starts + 1):
        if start:
            # Half of the starts stay near the best, and half are anywhere.
            for column in range(n):
                choice.start[column] = best[column]
            for _ in range(n // 2 if start % 2 else 4 * n):
                a, b = random_below(choice.random, n), random_below(choice.random, n)
                if parent.levels[a] == parent.levels[b]:
                    choice.start[a], choice.start[b] = choice.start[b], choice.start[a]
            _choose(parent, choice, choice.start)
        _descend(parent, choice)
        if _is_best(parent, choice, start == 0):
            for column in range(n):
                best[column] = choice.chosen[column]


@kernel
def _choose(parent: Parent, choice: Choice, columns: Bytes) -> None:
    for column in range(len(columns)):
        if choice.chosen[column] != columns[column]:
            _toggle(parent, choice, column)


@inline
def _is_best(parent: Parent, choice: Choice, is_first: bool) -> bool:
    """Compare the chosen columns' moments with the record, and keep the lesser."""
    is_better = is_first
    for moment in range(3, len(choice.record)):
        value = 0
        if moment == 3:
            for column in range(len(choice.own)):
                value += choice.own[column] * choice.chosen[column]
        else:
            for agreements in choice.agreements:
                value += parent.binomials[moment, np.uint32(agreements)]
        if not is_better and value > choice.record[moment]:
            return False
        is_better |= value < choice.record[moment]
        choice.record[moment] = value
    return True


@inline
def _descend(parent: Parent, choice: Choice) -> None:
    n = len(choice.own)
    column, unchanged = random_below(choice.random, n), 0
    while unchanged < n and read_flag(choice.flag) == RUN:
        column, unchanged = (column + 1) % n, unchanged + 1
        if choice.chosen[column]:
            better = _best_replacement(parent, choice, column)
            if better != column:
                _toggle(parent, choice, column)
                _toggle(parent, choice, better)
                unchanged = 0


@kernel
def _toggle(parent: Parent, choice: Choice, column: int) -> None:
    sign = -1 if choice.chosen[column] else 1
    choice.chosen[column] ^= 1
    for a in range(len(choice.own)):
        choice.own[a] += sign * choice.partial[column, a]
    for a in range(len(choice.own)):
        row, words = choice.partial[a], parent.words[column, a]
        for b in range(len(row)):
            row[b] += sign * words[b]
    change, agree, agreements = (
        sign * parent.weights[column],
        parent.agree[column],
        choice.agreements,
    )
    for pair in range(len(agree)):
        agreements[pair] += change * agree[pair]


@kernel
def _best_replacement(parent: Parent, choice: Choice, column: int) -> int:
    """Return the like column that is best in this one's place: itself unless one is better."""
    rivals, count, least = choice.rivals, 1, choice.own[column]
    rivals[0] = column
    for other in range(len(rivals)):
        if not choice.chosen[other] and parent.levels[other] == parent.levels[column]:
            cost = choice.own[other] - choice.partial[column, other]
            if cost < least:
                least, count = cost, 0
            if cost == least:
                rivals[count] = other
                count += 1
    for moment in range(4, len(parent.binomials)):
        if count == 1:
            break
        count = _break_ties(parent, choice, column, moment, count)
    return column if rivals[0] == column else rivals[random_below(choice.random, count)]


@inline
def _break_ties(parent: Parent, choice: Choice, column: int, moment: int, count: int) -> int:
    weight, leaving, binomials = (
        parent.weights[column],
        parent.agree[column],
        parent.binomials[moment],
    )
    gains, agreements = choice.gains, choice.agreements
    for pair in range(len(gains)):
        without = np.uint64(agreements[pair] - weight * leaving[pair])
        gains[pair] = binomials[without + np.uint64(weight)] - binomials[without]
    kept, least = 0, 0
    for place in range(count):
        agree, cost = parent.agree[choice.rivals[place]], 0
        for pair in range(len(gains)):
            cost += gains[pair] if agree[pair] else 0
        if place == 0 or cost < least:
            least, kept = cost, 0
        if cost == least:
            choice.rivals[kept] = choice.rivals[place]
            kept += 1
    return kept
