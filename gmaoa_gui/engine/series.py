"""What to enumerate: a checked description of a series of arrays, one level for each k."""

import re
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from math import comb

from gmaoa_gui.arrays import parity
from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.arrays.levels import Levels, format_levels, parse_open_levels, run_multiple
from gmaoa_gui.arrays.word_lengths import WordCounts, strength_of
from gmaoa_gui.errors import RequestError

MOST_RUNS = 256
MOST_LEVELS = 8
STRENGTHS = range(2, 6)


class Method(StrEnum):
    """The paper's Algorithms 4, 6 and 9."""

    FULL = "full"
    DIRECTED = "directed"
    BOUNDED = "bounded"

    @property
    def explanation(self) -> str:
        return _EXPLANATIONS[self]

    def admits(self, runs: int, strength: int, counts: WordCounts) -> bool:
        """Does this pattern have the strength, and meet any directed constraints?"""
        t, k = strength, len(counts)
        if strength_of(counts) < min(t, k):
            return False
        is_free = self is Method.FULL or k <= t
        return is_free or counts[t] == parity.least_word_count(runs, t, k, t + 1)


_EXPLANATIONS = {
    Method.FULL: "Lists every orthogonal array, so it always settles which is best, "
    "but it is slow beyond small sizes.",
    Method.DIRECTED: "Lists only the arrays whose worst kind of aliasing is as small as it can be; "
    "much faster, and it proves the best design wherever it finds any.",
    Method.BOUNDED: "Like directed, but also skips arrays whose next kind of aliasing is above "
    "a bound that you give; fastest, and it reaches fewer factors.",
}


@dataclass(frozen=True)
class Bound:
    """A_{t+2} is at most `value` at `factors` factors."""

    factors: int
    value: Fraction

    @classmethod
    def parse(cls, text: str) -> "Bound":
        number = r"[0-9]{1,30}/0{0,30}[1-9][0-9]{0,30}|[0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30}"
        match = re.fullmatch(
            rf"([0-9]{{1,4}}):({number})", re.sub(r"\s*([:/])\s*", r"\1", text.strip())
        )
        if match is None:
            raise RequestError(
                f"Cannot read the bound {text!r}. Write FACTORS:VALUE with a value of 0 or more, "
                "such as 10:13.75 or 18:120000/1296."
            )
        return cls(int(match[1]), Fraction(match[2]))

    def __str__(self) -> str:
        return f"{self.factors}:{self.value}"


@dataclass(frozen=True)
class Series:
    """The arrays of `runs` runs and this strength on the first t + 1, t + 2, … of `levels`."""

    runs: int
    levels: Levels
    strength: int
    method: Method = Method.FULL
    bound: Bound | None = None

    def __post_init__(self) -> None:
        _check_limits(self.runs, self.levels, self.strength)
        _check_divisible(self.runs, self.levels[: self.strength + 1], self.strength)
        _check_method(self)

    @classmethod
    def parse(
        cls,
        runs: int,
        levels: str,
        strength: int,
        max_factors: int | None = None,
        method: str = Method.FULL,
        bound: str | None = None,
    ) -> "Series":
        """Read a request as a user writes it. A last term with no count means as many as fit."""
        written, is_open = parse_open_levels(levels)
        # No orthogonal array has as many factors as runs, so this reaches the first empty level.
        spare = max(min(runs, MOST_RUNS), STRENGTHS.stop) - len(written) if is_open else 0
        columns = written + written[-1:] * spare
        _check_limits(runs, columns, strength)
        if max_factors is not None and max_factors <= strength:
            raise RequestError(
                f"An enumeration of strength {strength} starts at {strength + 1} factors; "
                f"ask for at least {strength + 1}, not {max_factors}."
            )
        if method not in list(Method):
            raise RequestError(f"There is no method {method!r}; use full, directed or bounded.")
        limit = None if bound is None else Bound.parse(bound)
        if limit and is_open and max_factors is None:
            max_factors = max(limit.factors, strength + 1)
        columns = columns[:max_factors]
        _check_divisible(runs, columns[: max(len(written), strength + 1)], strength)
        return cls(runs, columns, strength, Method(method), limit)

    @property
    def first_factors(self) -> int:
        return self.strength + 1

    @property
    def last_factors(self) -> int:
        return len(self.levels)

    @property
    def is_directed(self) -> bool:
        """Is every |J_{t+1}| held to its least value, 2^t?"""
        return self.method is not Method.FULL

    def root(self) -> Design:
        """The one array of t factors: the replicated full factorial, with sorted rows."""
        levels = self.levels[: self.strength]
        return full_factorial(levels, self.runs // full_factorial(levels).runs)

    def divides(self, factors: int) -> bool:
        """Can every t of the first `factors` factors be balanced in this many runs?"""
        return self.runs % run_multiple(self.levels[:factors], self.strength) == 0

    def word_count_limit(self, factors: int) -> int | None:
        """The most that N²·A_{t+2} may be at this many factors, or None for no limit."""
        return self._limits.get(factors)

    @cached_property
    def _limits(self) -> dict[int, int]:
        if self.bound is None:
            return {}
        length, count = self.strength + 2, self.bound.value * self.runs**2
        bounds = parity.projection_bounds(
            self.runs, self.strength, self.bound.factors, length, count
        )
        return {k: min(most, comb(k, length) * self.runs**2) for k, most in bounds.items()}

    def __str__(self) -> str:
        levels = format_levels(self.levels)
        if self.last_factors >= self.runs:
            levels = levels.rpartition("^")[0] + "^k"
        bound = f" {self.bound}" if self.bound else ""
        return f"{self.runs} runs, {levels}, strength {self.strength}, {self.method}{bound}"


def applicable_methods(runs: int, levels: Levels, strength: int) -> list[Method]:
    """Return the methods that are valid here: the directed ones need two levels and odd λ."""
    if set(levels) == {2} and runs % 2 ** (strength + 1) == 2**strength:
        return list(Method)
    return [Method.FULL]


def _check_limits(runs: int, levels: Levels, strength: int) -> None:
    if strength not in STRENGTHS:
        raise RequestError(
            f"Enumeration handles strengths {STRENGTHS[0]} to {STRENGTHS[-1]}, not {strength}."
        )
    if runs > MOST_RUNS:
        raise RequestError(f"Enumeration handles at most {MOST_RUNS} runs, not {runs}.")
    if len(levels) <= strength:
        raise RequestError(
            f"An enumeration of strength {strength} needs at least {strength + 1} factors, and "
            f"{format_levels(levels)} has {len(levels)}. With so few, use the full factorial."
        )
    if not all(2 <= size <= MOST_LEVELS for size in levels):
        raise RequestError(
            f"Enumeration handles factors of 2 to {MOST_LEVELS} levels, "
            f"not {format_levels(levels)}."
        )


def _check_divisible(runs: int, levels: Levels, strength: int) -> None:
    multiple = run_multiple(levels, strength)
    if runs > 0 and runs % multiple == 0:
        return
    below = max(runs, 0) // multiple * multiple
    nearest = [str(size) for size in (below, below + multiple) if 0 < size <= MOST_RUNS]
    advice = (
        f"try {' or '.join(nearest)}"
        if nearest
        else f"that is past the limit of {MOST_RUNS} runs, so lower the strength or the levels"
    )
    raise RequestError(
        f"{runs} runs cannot hold these factors: strength {strength} needs a multiple of "
        f"{multiple}; {advice}."
    )


def _check_method(series: Series) -> None:
    runs, t, bound = series.runs, series.strength, series.bound
    if series.method not in applicable_methods(runs, series.levels, t):
        if set(series.levels) != {2}:
            raise RequestError(
                f"The {series.method} method needs two-level factors only; use the full method."
            )
        stronger = f"raise the strength to {t + 1} and " if t + 1 in STRENGTHS else ""
        odd = [str(size) for size in (runs - 2**t, runs + 2**t) if size <= MOST_RUNS]
        raise RequestError(
            f"The {series.method} method needs an odd index λ = runs / 2^strength, and "
            f"{runs} / {2**t} = {runs >> t} is even; {stronger}use the full method, "
            f"or try {' or '.join(odd)} runs."
        )
    if bound is None:
        if series.method is Method.BOUNDED:
            raise RequestError(
                f"The bounded method needs a bound on A{t + 2}, such as 10:13.75. "
                "Without one, use the directed method."
            )
        return
    if series.method is not Method.BOUNDED:
        raise RequestError(f"A bound goes with the bounded method, not with {series.method}.")
    if not t + 2 <= bound.factors < max(runs, t + 3):
        raise RequestError(
            f"A bound on A{t + 2} needs from {t + 2} to {max(runs - 1, t + 2)} factors, "
            f"not {bound.factors}."
        )
    if series.last_factors > bound.factors:
        raise RequestError(
            f"A bound at {bound.factors} factors says nothing about {series.last_factors}. Ask for "
            f"at most {bound.factors} factors, or give the bound at {series.last_factors}."
        )
