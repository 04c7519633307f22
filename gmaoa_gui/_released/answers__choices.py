"""The planner's recommender, for an answer that was found without it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from gmaoa_gui.answers import _options
from gmaoa_gui.answers._options import Option, judge
from gmaoa_gui.answers._shortlist import Shortlist, short_list
from gmaoa_gui.answers.need import Answer
from gmaoa_gui.arrays.measures.effects import Pairs
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.experiment.factors import Factor, default_factors
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.experiment.terms import term_name

SIGNAL_TO_NOISE = Experiment.effect
grade = _options.grade


class Choice(NamedTuple):
    entry: Entry
    efficiency: float
    aliasing: str
    power: float | None
    error_degrees: int
    is_recommended: bool = False


def choice_of(entry: Entry, interactions: Pairs = ()) -> Choice:
    return _choice(judge(_request(entry.design.levels, interactions), entry))


def choices(answer: Answer) -> list[Choice]:
    return list(map(_choice, _listed(answer)))


def recommended(answer: Answer) -> Entry | None:
    return best.entry if (best := _listed(answer).recommended) else None


def smallest_efficient(
    entries: list[Entry], fitted: int, efficiency: Callable[[Entry], float]
) -> Entry:
    entries = [entry for entry in entries if entry.design.runs >= fitted + 4] or entries[-1:]
    return next(e for e in entries if efficiency(e) >= max(map(efficiency, entries)) - 0.01)


def _listed(answer: Answer, names: Sequence[Factor | str] = ()) -> Shortlist:
    need, pairs = answer.need, getattr(answer, "interactions", ())
    request = _request(need.levels, pairs, names, runs=need.runs, max_runs=need.max_runs)
    return short_list(request, [judge(request, entry) for entry in answer.designs], answer)


def _request(
    levels: Sequence[int], pairs: Pairs, names: Sequence[Factor | str] = (), **budget: int | None
) -> Experiment:
    own = default_factors(levels)
    factors = [Factor(term_name([j], names or own), "", f.labels) for j, f in enumerate(own)]
    named = tuple((factors[a].name, factors[b].name) for a, b in pairs)
    return Experiment(factors=tuple(factors), interactions=named, **budget)  # type: ignore[arg-type]


def _choice(option: Option) -> Choice:
    return Choice(*(getattr(option, name) for name in Choice._fields))
