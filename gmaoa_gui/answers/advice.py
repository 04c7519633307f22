"""An answer to a need, in plain sentences."""

from collections.abc import Sequence

from gmaoa_gui.answers.finding import Answer
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.catalog.entries import Entry

_ABILITIES = {
    2: "main effects are independent of each other, but aliased with two-factor interactions",
    3: "main effects are clear of two-factor interactions",
    4: "all main effects and two-factor interactions can be estimated independently",
}


def recommended(answer: Answer) -> Entry | None:
    """Take the smallest design that keeps the most effects apart, unless it costs far more."""
    if not answer.designs:
        return None
    fewest = answer.designs[0].design.runs
    limit = answer.need.max_runs or 2.5 * fewest
    return max((e for e in answer.designs if e.design.runs <= limit), key=_grade)


def advice(answer: Answer) -> str:
    need, choice = answer.need, recommended(answer)
    if choice is None:
        size = format_levels(need.levels)
        within = f" in {need.runs} runs" if need.runs else ""
        if need.max_runs and not need.runs:
            within = f" in at most {need.max_runs} runs"
        sizes = " or ".join(str(entry.design.runs) for entry in answer.nearest)
        nearest = f" The nearest size that works is {sizes} runs." if sizes else ""
        array = f"orthogonal array of strength {need.least_strength}"
        if answer.is_impossible:
            return f"Impossible: no {array} has {size}{within}, because {answer.reason}.{nearest}"
        return (
            f"Not known: the catalog has no {array} for {size}{within}, and none is ruled out with "
            f"{_some(answer.unknown)} runs. A search may find one.{nearest}"
        )
    runs, first = choice.design.runs, answer.designs[0]
    parts = [f"Recommended: {runs} runs, where {_ability(choice)}."]
    stronger = next((e for e in answer.designs if _grade(e) > _grade(choice)), None)
    last = answer.designs[-1]
    if first is not choice:
        parts.append(f"The fewest is {first.design.runs}, where {_ability(first)}.")
    elif stronger:
        parts.append(f"With {stronger.design.runs} runs, {_ability(stronger)}.")
    elif last is not choice and _grade(choice) < 4:
        t = choice.strength
        share = 1 - last.word_length_pattern[t] / choice.word_length_pattern[t]
        if share > 0:
            parts.append(f"{last.design.runs} runs would cut the aliasing by {float(share):.0%}.")
    if smaller := [size for size in answer.unknown if size < first.design.runs]:
        parts.append(f"Whether {_some(smaller)} runs would do is not known.")
    return " ".join(parts)


def _grade(entry: Entry) -> int:
    return 4 if entry.strength == entry.design.factors else min(entry.strength, 4)


def _ability(entry: Entry) -> str:
    if entry.strength == entry.design.factors:
        return "every combination is run and nothing is aliased"
    return _ABILITIES[_grade(entry)]


def _some(sizes: Sequence[int]) -> str:
    return ", ".join(f"{size:,}" for size in sizes[:3]) + " or more" * (len(sizes) > 3)
