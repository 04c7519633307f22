"""The plain words and the number formats that the window uses for designs."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

from gmaoa_gui.arrays.measures.efficiency import percent
from gmaoa_gui.arrays.names import resolution_name
from gmaoa_gui.arrays.word_lengths import WordCounts, strength_of
from gmaoa_gui.catalog.entries import Entry, Status
from gmaoa_gui.experiment.terms import listed

STATUS_NAMES = {
    Status.GMA: "Proven best",
    Status.GMA_PUBLISHED: "Best (published proof)",
    Status.WEAK_GMA: "Partly proven",
    Status.BEST_FOUND: "Best found, no proof",
    Status.OTHER: "Not the best",
    Status.NEARLY_ORTHOGONAL: "Nearly orthogonal",
}

_WORD_MEANINGS = {
    1: "imbalance between the levels of a factor",
    2: "aliasing of main effects with each other",
    3: "aliasing of main effects with two-factor interactions",
    4: "aliasing of two-factor interactions with each other",
    5: "aliasing of two-factor with three-factor interactions",
}
_STRENGTH_MEANINGS = (
    "Some factor does not take its levels equally often, so this is not an orthogonal array.",
    "Some main effects are aliased with each other, so this design is not orthogonal.",
    "Main effects are independent of each other, but aliased with two-factor interactions.",
    "Main effects are clear of two-factor interactions, which are aliased with each other.",
    "Main effects and two-factor interactions can all be estimated independently.",
)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def number(value: Fraction) -> str:
    """Round for display. What is not exactly whole never looks whole."""
    if value >= 10**5 or 0 < value < Fraction(1, 100):
        return f"{Decimal(value.numerator) / value.denominator:.2e}"
    return (
        f"{value.numerator:,}"
        if value.denominator == 1
        else f"{float(value):,.{1 if value >= 1000 else 2}f}"
    )


def duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.1f} s"
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def dated(name: str, time: str) -> str:
    """Follow a name with an ISO time in the user's zone, if there is one."""
    try:
        return f"{name}  ({datetime.fromisoformat(time).astimezone():%Y-%m-%d %H:%M})"
    except ValueError:
        return name


def folded(title: str, width: int = 14, lines: int = 3) -> str:
    """Break a long heading between words, so that its column can be narrow."""
    while (
        len(parts := textwrap.wrap(title, width, break_long_words=False, break_on_hyphens=False))
        > lines
    ):
        width += 2
    return "\n".join(parts)


def word_meaning(length: int) -> str:
    return _WORD_MEANINGS.get(length, f"aliasing among effects that involve {length} factors")


def resolution(counts: WordCounts) -> str:
    strength = strength_of(counts)
    if strength == len(counts):
        return "Full"
    return resolution_name(strength)


def leading_pattern(counts: WordCounts, runs: int, entries: int = 3) -> str:
    """Write the first few entries of a pattern that follow its zeros."""
    first = strength_of(counts)
    terms = [
        f"A{length} {number(Fraction(count, runs**2))}"
        for length, count in enumerate(counts[first : first + entries], first + 1)
    ]
    return ",  ".join(terms) or "No aliasing"


def factors(levels: Sequence[int]) -> str:
    groups = sorted(Counter(levels).items(), reverse=True)
    return listed([f"{counted(count, 'factor')} with {size} levels" for size, count in groups], 40)


def level_list(levels: Sequence[int]) -> str:
    """Write 2 for two-level factors only, and 4 (×1), 2 (×5) for a mix."""
    groups = sorted(Counter(levels).items(), reverse=True)
    if len(groups) == 1:
        return str(levels[0])
    return ", ".join(f"{size} (×{count})" for size, count in groups)


def status_name(entry: Entry) -> str:
    return "Proof from elsewhere" if entry.is_proven_elsewhere else STATUS_NAMES[entry.status]


def plain_status(entry: Entry, efficiency: float) -> str:
    """`efficiency` is for all that must be estimated, and may fall short in an orthogonal array."""
    if not entry.is_orthogonal:
        return status_name(entry) if entry.status is Status.NEARLY_ORTHOGONAL else "Not orthogonal"
    if efficiency < 1:
        return "Orthogonal main effects only"
    name = status_name(entry)
    return "Orthogonal" if entry.status is Status.OTHER else f"Orthogonal, {name.lower()}"


def title(entry: Entry) -> str:
    size = f"{entry.design.runs} runs, {factors(entry.design.levels)}"
    return f"{entry.name}: {size}" if entry.name else size


def summary(entry: Entry, has_interactions: bool = False) -> str:
    """Say what a design can estimate, and how sure it is that none is better."""
    if entry.status is Status.NEARLY_ORTHOGONAL:
        return (
            "It is only nearly orthogonal: main effects are estimated with "
            f"{percent(entry.d_efficiency)} of an orthogonal design's efficiency. There is no "
            "proof that it is the best."
        )
    if entry.strength == entry.design.factors:
        ability = "Every combination of levels is run, so no effect is aliased with another."
    else:
        ability = _STRENGTH_MEANINGS[min(entry.strength, len(_STRENGTH_MEANINGS) - 1)]
    if has_interactions and entry.status is Status.OTHER:
        return f"{ability} It was chosen for the named interactions, not for the least aliasing."
    return f"{ability} {entry.status.meaning}" + " (Proven elsewhere.)" * entry.is_proven_elsewhere
