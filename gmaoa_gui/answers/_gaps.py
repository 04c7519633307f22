"""Why there is no design, or no smaller one, and what to try instead."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from gmaoa_gui._notes import Note
from gmaoa_gui.answers.estimating import ModelAnswer
from gmaoa_gui.answers.need import BEYOND_THE_OPTIMISER, Answer, Need
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.arrays.measures.efficiency import parameters
from gmaoa_gui.engine.optimiser import limits


class Hint(Note):
    """A note about a choice that `find` offers as the option `flag`."""

    flag: ClassVar[str]

    def worded(self, flag: str) -> str:
        raise NotImplementedError

    def __str__(self) -> str:
        return self.worded("")


def with_flags(notes: Sequence[Note]) -> str:
    """Word the notes for someone who uses `find`."""
    return " ".join(n.worded(f" ({n.flag})") if isinstance(n, Hint) else str(n) for n in notes)


@dataclass(frozen=True)
class TooFewRuns(Note):
    is_warning = True
    allowed: int
    needed: int
    parts: tuple[str, ...]

    def __str__(self) -> str:
        parts = ", ".join(self.parts[:-1]) + f" and {self.parts[-1]}"
        return (
            f"Impossible in {self.allowed:,} runs: {parts} take at least {self.needed:,} runs. "
            "Allow more, or ask for less."
        )


@dataclass(frozen=True)
class TooFewForFamily(Note):
    is_warning = True
    name: str
    allowed: int
    needed: int

    def __str__(self) -> str:
        return (
            f"The smallest {self.name} design that gmaoa has for this takes {self.needed:,} runs, "
            f"not {self.allowed:,}. Allow more, or ask for less."
        )


@dataclass(frozen=True)
class NoSuchSize(Note):
    is_warning = True
    name: str
    runs: int

    def __str__(self) -> str:
        return (
            f"No {self.name} design has {self.runs:,} runs, for it is repeated at each "
            "combination of the named factors. Give a limit instead of an exact number."
        )


@dataclass(frozen=True)
class NothingFits(Note):
    is_warning = True
    strength: int | None

    def __str__(self) -> str:
        if self.strength:
            return (
                f"Not known: no orthogonal array of strength {self.strength} was found that fits "
                "these runs, groups and rules. Allow more runs, or a nearly orthogonal design."
            )
        return (
            "Not known: no design was found that estimates these effects in so few runs and "
            "whole plots. Allow more of them."
        )


@dataclass(frozen=True)
class NoArray(Note):
    """`unknown` holds the sizes that are not ruled out. Without any, `reason` says why."""

    is_warning = True
    need: Need
    unknown: tuple[int, ...]
    reason: str
    is_final: bool

    def __str__(self) -> str:
        need, size = self.need, format_levels(self.need.levels)
        within = f" in {need.runs} runs" if need.runs else ""
        if need.max_runs and not need.runs:
            within = f" in at most {need.max_runs} runs"
        array = f"orthogonal array of strength {need.least_strength}"
        if not self.unknown:
            lead = "Impossible: no" if self.is_final else "No"
            return f"{lead} {array} has {size}{within}, because {self.reason}."
        return (
            f"Not known: the catalog has no {array} for {size}{within}, and none is ruled out with "
            f"{_some(self.unknown)} runs."
        )


@dataclass(frozen=True)
class NoDesignForModel(Note):
    """Without a `reason`, one may exist."""

    is_warning = True
    strength: int
    least_runs: int
    reason: str | None

    def __str__(self) -> str:
        if self.reason is not None:
            return f"Impossible: {self.reason}."
        return (
            f"Not known: no array of strength {self.strength} and that size was found in which "
            f"these interactions can be estimated. Strength 2 needs only {self.least_runs} runs."
        )


@dataclass(frozen=True)
class Nearest(Note):
    sizes: tuple[int, ...]

    def __str__(self) -> str:
        return f"The nearest size that works is {' or '.join(map(str, self.sizes))} runs."


@dataclass(frozen=True)
class UnknownSizes(Note):
    sizes: tuple[int, ...]

    def __str__(self) -> str:
        return f"Whether an orthogonal array has {_some(self.sizes)} runs is not known."


@dataclass(frozen=True)
class BeyondLimits(Note):
    def __str__(self) -> str:
        return BEYOND_THE_OPTIMISER


@dataclass(frozen=True)
class SearchLonger(Hint):
    flag = "--seconds"

    def worded(self, flag: str) -> str:
        return f"A longer search{flag} may find one."


@dataclass(frozen=True)
class NearlyOrthogonal(Hint):
    """`least` runs is the fewest that any design has."""

    flag = "--nearly-orthogonal"
    need: Need
    least: int

    def worded(self, flag: str) -> str:
        need, least = self.need, self.least
        lead = "At strength 2, a" if need.least_strength > 2 else "A"
        lead += f" nearly orthogonal design{'' if need.nearly_orthogonal else flag}"
        if (need.runs or need.max_runs or least) < least:
            return f"{lead} takes {least} runs, and no design has fewer."
        if need.runs and need.runs > limits.MOST_RUNS:
            return f"{lead} can have {least} to {limits.MOST_RUNS} runs."
        return f"{lead} fits in {need.runs or least} runs."


def why_none(answer: Answer) -> Iterator[Note]:
    need, nearest = answer.need, tuple(entry.design.runs for entry in answer.nearest)
    if isinstance(answer, ModelAnswer):
        reason = answer.reason if answer.is_impossible else None
        yield NoDesignForModel(need.least_strength, answer.least_runs, reason)
        yield from [Nearest(nearest)] if nearest else []
        return
    yield NoArray(need, tuple(answer.unknown), answer.reason, not answer.pending)
    if any(limits.handles(runs, need.levels) for runs in answer.unknown):
        yield SearchLonger()
    if nearest:
        yield Nearest(nearest)
    if need.can_be_nearly_met:
        yield NearlyOrthogonal(need, parameters(need.levels))
    elif not nearest:
        yield BeyondLimits()


def smaller_sizes(answer: Answer) -> Iterator[Note]:
    """For someone who asked for orthogonal arrays only."""
    need, least = answer.need, parameters(answer.need.levels)
    if isinstance(answer, ModelAnswer) or not answer.designs:
        return
    fewest = next((e.design.runs for e in answer.designs if e.is_orthogonal), limits.MOST_RUNS + 1)
    if smaller := tuple(size for size in answer.unknown if size < fewest):
        yield UnknownSizes(smaller)
    is_offered = need.nearly_orthogonal or need.runs or need.least_strength != 2
    if not is_offered and need.can_be_nearly_met and least < answer.designs[0].design.runs:
        yield NearlyOrthogonal(need, least)


def _some(sizes: Sequence[int]) -> str:
    return ", ".join(f"{size:,}" for size in sizes[:3]) + (" or more" if len(sizes) > 3 else "")
