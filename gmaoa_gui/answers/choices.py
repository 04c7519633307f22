"""The few designs of an answer that are worth choosing among, and the one to take."""

from collections.abc import Callable
from typing import NamedTuple

from gmaoa_gui.answers.finding import Answer
from gmaoa_gui.arrays.measures.effects import Pairs
from gmaoa_gui.arrays.measures.efficiency import d_efficiency, parameters
from gmaoa_gui.arrays.measures.power import error_degrees, power
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.experiment.optimal.assignment import fit_of

SIGNAL_TO_NOISE = 2.0

_MOST_CHOICES = 6
_ERROR_DEGREES_WANTED = 4
# The words for the share of a wanted effect that is aliased with two-factor interactions.
_ALIASING = ((0, "none"), (0.25, "low"), (1, "medium"))


class Choice(NamedTuple):
    """`power` is the weakest factor's, for a difference of two standard deviations at α = 0.05."""

    entry: Entry
    efficiency: float
    aliasing: str
    power: float | None
    error_degrees: int
    is_recommended: bool = False


def choice_of(entry: Entry, interactions: Pairs = ()) -> Choice:
    design = entry.design
    efficiency = d_efficiency(design, interactions) if interactions else entry.d_efficiency
    powers = power(design, SIGNAL_TO_NOISE, interactions=interactions) if efficiency else None
    share = _aliasing(entry)
    if interactions:
        named = sum((design.levels[a] - 1) * (design.levels[b] - 1) for a, b in interactions)
        share = max(share, fit_of(design, tuple(interactions)).aliasing[1] / design.runs**2 / named)
    word = next((word for most, word in _ALIASING if share <= most), "high")
    # Main effects that are correlated are never quite clear of each other's interactions.
    word = "low" if word == "none" and not entry.is_orthogonal else word
    degrees = max(0, error_degrees(design, interactions=interactions))
    return Choice(entry, efficiency, word, min(powers) if powers else None, degrees)


def choices(answer: Answer) -> list[Choice]:
    """Leave out the sizes that a smaller one nearly equals."""
    best, kept = recommended(answer), list[Choice]()
    for entry in answer.designs:
        is_due = best is not None and entry.design.runs <= best.design.runs
        if len(kept) >= _MOST_CHOICES and not is_due:
            break
        choice = choice_of(entry)._replace(is_recommended=entry is best)
        if choice.is_recommended or not any(_nearly_equals(other, choice) for other in kept):
            kept.append(choice)
    while len(kept) > _MOST_CHOICES:
        # The smallest stays, and so does the recommended one, which is the last.
        del kept[min(range(1, len(kept) - 1), key=lambda i: _step(kept[i - 1], kept[i]))]
    return kept


def recommended(answer: Answer) -> Entry | None:
    """Take the smallest design that keeps the most effects apart, unless it costs far more."""
    if not answer.designs:
        return None
    first = answer.designs[0]
    limit = answer.need.max_runs or (2.5 if first.is_orthogonal else 3) * first.design.runs
    within = [entry for entry in answer.designs if entry.design.runs <= limit]
    if arrays := [entry for entry in within if entry.is_orthogonal]:
        return max(arrays, key=grade)
    return smallest_efficient(within, parameters(first.design.levels), lambda e: e.d_efficiency)


def smallest_efficient(
    entries: list[Entry], fitted: int, efficiency: Callable[[Entry], float]
) -> Entry:
    """Take the first that leaves runs for error and is about as efficient as any that does."""
    testable = [e for e in entries if e.design.runs - fitted >= _ERROR_DEGREES_WANTED]
    entries = testable or entries[-1:]
    most = max(map(efficiency, entries))
    return next(entry for entry in entries if efficiency(entry) >= most - 0.01)


def grade(entry: Entry) -> int:
    """Return the strength, as far as it matters."""
    return 4 if entry.strength == entry.design.factors else min(entry.strength, 4)


def _aliasing(entry: Entry) -> float:
    """Return a main effect's squared correlations with two-factor interactions, on average."""
    words = entry.word_length_pattern[2:3]
    return 3 * float(sum(words)) / (parameters(entry.design.levels) - 1)


def _nearly_equals(smaller: Choice, larger: Choice) -> bool:
    return (
        max(grade(smaller.entry), 1) >= grade(larger.entry)
        and smaller.efficiency > larger.efficiency - 0.02
        and (smaller.power or 0) > (larger.power or 0) - 0.1
        and _aliasing(smaller.entry) <= 2 * _aliasing(larger.entry) + 0.1
    )


def _step(smaller: Choice, larger: Choice) -> tuple[bool, float]:
    is_stronger = grade(larger.entry) > max(grade(smaller.entry), 1)
    return is_stronger, larger.entry.design.runs / smaller.entry.design.runs
