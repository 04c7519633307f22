"""Lower bounds: on the runs that an array needs, and on the aberration of any design."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from math import ceil, prod
from typing import NamedTuple

from gmaoa_gui.arrays import delsarte, parity
from gmaoa_gui.arrays.levels import Levels, run_multiple
from gmaoa_gui.arrays.word_lengths import WordCounts, strength_of

_UNKNOWNS_TO_ESTIMATE = 70
_FAR = 0.9


class Certificate(NamedTuple):
    """The first `proven` word counts of a pattern are least, and the next is at least `floor`."""

    proven: int
    floor: int
    grounds: str


def rao_bound(levels: Sequence[int], strength: int) -> int:
    """Rao (1947): an array needs a run for each effect that its strength keeps orthogonal.

    >>> rao_bound([2] * 11, 2), rao_bound([2] * 11, 3), rao_bound([3] * 7 + [2], 2)
    (12, 22, 16)
    """
    half, is_odd = divmod(strength, 2)
    largest, *others = sorted(levels, reverse=True)
    effects = [1] + [0] * half
    for size in others if is_odd else levels:
        for order in range(half, 0, -1):
            effects[order] += effects[order - 1] * (size - 1)
    return sum(effects) * (largest if is_odd else 1)


def why_impossible(runs: int, levels: Sequence[int], strength: int) -> str | None:
    """Return why no array of this size has this strength, or None if no bound rules it out.

    >>> why_impossible(12, [2] * 12, 2)
    "Rao's bound asks for at least 13 runs"
    """
    strength = min(strength, len(levels))
    multiple = run_multiple(levels, strength)
    if runs % multiple or runs < 1:
        return f"strength {strength} needs a multiple of {multiple} runs"
    if runs < (least := rao_bound(levels, strength)):
        return f"Rao's bound asks for at least {least} runs"
    if runs % prod(levels) and _program_forbids(runs, tuple(sorted(levels)), strength):
        return "Delsarte's linear program has no solution"
    return None


@lru_cache(maxsize=4096)
def _program_forbids(runs: int, levels: Levels, strength: int) -> bool:
    if not delsarte.is_tractable(levels) or (strength <= 3 and set(levels) == {2}):
        return False
    program = delsarte.Program(runs, levels, strength)
    for _ in range(strength - 1):
        if not program.is_contradictory:
            program.bound_next(0)
    return program.is_contradictory or program.bound_next() > 0


@lru_cache(maxsize=1024)
def is_far_from_bounds(runs: int, levels: Levels, counts: WordCounts) -> bool:
    """Tell quickly that `certify` would prove nothing. This can only ever withhold a claim.

    With several numbers of levels the exact program takes seconds, and is rarely met.
    """
    t = strength_of(counts)
    if len(set(levels)) == 1 or t == len(counts) or not delsarte.is_tractable(levels):
        return False
    program = delsarte.Program(runs, levels, t)
    estimate = program.estimate_leading(t) if program.unknowns > _UNKNOWNS_TO_ESTIMATE else None
    return estimate is not None and estimate + 1 < _FAR * counts[t]


@lru_cache(maxsize=1024)
def certify(runs: int, levels: Levels, counts: WordCounts) -> Certificate:
    """Find how much of a design's pattern the bounds prove least among all designs of its size.

    >>> certify(8, (2,) * 5, (0, 0, 128, 64, 0))
    Certificate(proven=5, floor=0, grounds="Delsarte's linear program")
    """
    t, k = strength_of(counts), len(levels)
    is_binary = set(levels) == {2}
    floors = [is_binary * parity.least_word_count(runs, t, k, j) for j in range(1, k + 1)]
    proven = next((j for j in range(k) if counts[j] > floors[j]), k)
    grounds = "Lemma 7 (parity)"
    if proven == k or not delsarte.is_tractable(levels):
        return Certificate(proven, floors[proven] if proven < k else 0, grounds)
    program = delsarte.Program(runs, levels, t, floors)
    for j, count in enumerate(counts):
        bound = max(Fraction(floors[j]), program.bound_next(count))
        step = parity.word_count_step(runs, t, j + 1) if is_binary else 1
        floor = floors[j] + step * ceil((bound - floors[j]) / step)
        if floor < count:
            return Certificate(j, floor, grounds)
        if j >= proven:
            grounds = "Delsarte's linear program"
        if program.is_determined:
            break
    return Certificate(k, 0, "Delsarte's linear program")
