"""An answer to a need, in plain sentences."""

from collections.abc import Iterator, Sequence

from gmaoa_gui.answers.choices import grade, recommended
from gmaoa_gui.answers.need import BEYOND_THE_OPTIMISER, Answer
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.arrays.measures.efficiency import parameters, percent
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.engine.optimiser import limits

__all__ = ["advice", "recommended"]

_ABILITIES = {
    2: "main effects are independent of each other, but aliased with two-factor interactions",
    3: "main effects are clear of two-factor interactions",
    4: "all main effects and two-factor interactions can be estimated independently",
}


def advice(answer: Answer) -> str:
    need, choice = answer.need, recommended(answer)
    if choice is None:
        return " ".join([_verdict(answer), *_next_steps(answer)])
    runs, first = choice.design.runs, answer.designs[0]
    parts = [f"Recommended: {runs} runs, where {_ability(choice)}."]
    stronger = next((e for e in answer.designs if grade(e) > max(grade(choice), 1)), None)
    last = answer.designs[-1]
    if first is not choice:
        parts.append(f"The fewest is {first.design.runs}, where {_ability(first)}.")
    if stronger and (first is choice or not choice.is_orthogonal):
        parts.append(f"With {stronger.design.runs} runs, {_ability(stronger)}.")
    elif first is choice and last is not choice and 2 <= grade(choice) < 4:
        t = choice.strength
        share = 1 - last.word_length_pattern[t] / choice.word_length_pattern[t]
        if share > 0:
            parts.append(f"{last.design.runs} runs would cut the aliasing by {float(share):.0%}.")
    fewest = next((e.design.runs for e in answer.designs if e.is_orthogonal), limits.MOST_RUNS + 1)
    if smaller := [size for size in answer.unknown if size < fewest]:
        parts.append(f"Whether an orthogonal array has {_some(smaller)} runs is not known.")
    least = parameters(need.levels)
    is_offered = need.nearly_orthogonal or need.runs or need.least_strength != 2
    if not is_offered and need.can_be_nearly_met and least < first.design.runs:
        parts.append(f"With --nearly-orthogonal, as few as {least} runs will do.")
    return " ".join(parts)


def _verdict(answer: Answer) -> str:
    need, size = answer.need, format_levels(answer.need.levels)
    within = f" in {need.runs} runs" if need.runs else ""
    if need.max_runs and not need.runs:
        within = f" in at most {need.max_runs} runs"
    array = f"orthogonal array of strength {need.least_strength}"
    if not answer.unknown:
        lead = "No" if answer.pending else "Impossible: no"
        return f"{lead} {array} has {size}{within}, because {answer.reason}."
    return (
        f"Not known: the catalog has no {array} for {size}{within}, and none is ruled out with "
        f"{_some(answer.unknown)} runs."
    )


def _next_steps(answer: Answer) -> Iterator[str]:
    need, least = answer.need, parameters(answer.need.levels)
    if any(limits.handles(runs, need.levels) for runs in answer.unknown):
        yield "A longer search (--seconds) may find one."
    if answer.nearest:
        sizes = " or ".join(str(entry.design.runs) for entry in answer.nearest)
        yield f"The nearest size that works is {sizes} runs."
    if not need.can_be_nearly_met:
        yield from [BEYOND_THE_OPTIMISER] * (not answer.nearest)
        return
    lower = "At strength 2, a" if need.least_strength > 2 else "A"
    flag = " (--nearly-orthogonal)" * (not need.nearly_orthogonal)
    budget = need.runs or need.max_runs or least
    if budget < least:
        yield f"{lower} nearly orthogonal design{flag} takes {least} runs, and no design has fewer."
    elif need.runs and need.runs > limits.MOST_RUNS:
        yield f"{lower} nearly orthogonal design{flag} can have {least} to {limits.MOST_RUNS} runs."
    else:
        yield f"{lower} nearly orthogonal design{flag} fits in {need.runs or least} runs."


def _ability(entry: Entry) -> str:
    if entry.strength == entry.design.factors:
        return "every combination is run and nothing is aliased"
    if not entry.is_orthogonal:
        return f"main effects are not orthogonal, and {percent(entry.d_efficiency)} efficient"
    return _ABILITIES[grade(entry)]


def _some(sizes: Sequence[int]) -> str:
    return ", ".join(f"{size:,}" for size in sizes[:3]) + " or more" * (len(sizes) > 3)
