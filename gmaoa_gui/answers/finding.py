"""Finding by need: for each number of runs a design, a reason why there is none, or "not known"."""

from dataclasses import dataclass, field
from math import prod

from gmaoa_gui.arrays.bounds import rao_bound, why_impossible
from gmaoa_gui.arrays.levels import Levels, format_levels, run_multiple
from gmaoa_gui.catalog import lookup
from gmaoa_gui.catalog.entries import Entry, Origin, Source, Status
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.constructions import direct
from gmaoa_gui.errors import RequestError
from gmaoa_gui.jobs.commands import command_line

# Past this many designs, or past this size, only those that are stored already are listed.
_ENOUGH_DESIGNS = 10
_USUAL_RUNS = 128


@dataclass(frozen=True)
class Need:
    """Factors in the user's order, the least strength, and either exact `runs` or a budget."""

    levels: Levels
    strength: int = 2
    runs: int | None = None
    max_runs: int | None = None

    def __post_init__(self) -> None:
        if self.strength < 1:
            raise RequestError(f"The strength must be at least 1, not {self.strength}.")
        for runs in (self.runs, self.max_runs):
            if runs is not None and runs < 1:
                raise RequestError(f"The number of runs must be at least 1, not {runs}.")
        if self.runs and self.max_runs and self.runs > self.max_runs:
            raise RequestError(f"{self.runs} runs are more than the {self.max_runs} allowed.")

    @property
    def least_strength(self) -> int:
        return min(max(self.strength, 2), len(self.levels))


@dataclass
class Answer:
    """`nearest` holds designs outside the budget, when there is none within it."""

    need: Need
    designs: list[Entry] = field(default_factory=list)
    unknown: list[int] = field(default_factory=list)
    reason: str = ""
    nearest: list[Entry] = field(default_factory=list)

    @property
    def is_impossible(self) -> bool:
        return not self.designs and not self.unknown


def find(catalog: Catalog, need: Need) -> Answer:
    """Look in the catalog and the constructions. Nothing is stored; see `Catalog.keep`."""
    answer, stored = Answer(need), lookup.stored_runs(catalog, need.levels)
    budget = need.runs or need.max_runs
    reasons = {}
    for runs in [need.runs] if need.runs else _sizes(need, budget):
        found = len(answer.designs)
        is_enough = found >= _ENOUGH_DESIGNS or (found and runs > _USUAL_RUNS)
        if is_enough and runs not in stored and (not budget or runs > 2 * _USUAL_RUNS):
            continue
        outcome = _for_size(catalog, need, runs)
        if isinstance(outcome, Entry):
            answer.designs.append(outcome)
        elif outcome is None:
            answer.unknown.append(runs)
        else:
            reasons[runs] = outcome
    if not answer.designs:
        least = _least_runs(need)
        is_cut_short = not budget or budget > direct.MOST_FACTORIAL_RUNS
        if not need.runs and is_cut_short and least <= (budget or least):
            answer.unknown = answer.unknown or [least]
        if reasons:
            answer.reason = f"with {max(reasons)} runs, {reasons[max(reasons)]}"
        else:
            answer.reason = f"these factors need at least {least:,} runs"
        answer.nearest = _nearest(catalog, need) if budget else []
    return answer


def _least_runs(need: Need) -> int:
    step = run_multiple(need.levels, need.least_strength)
    return -(-rao_bound(need.levels, need.least_strength) // step) * step


def _sizes(need: Need, budget: int | None) -> range:
    most = min(budget or direct.MOST_FACTORIAL_RUNS, direct.MOST_FACTORIAL_RUNS)
    return range(_least_runs(need), most + 1, run_multiple(need.levels, need.least_strength))


def _nearest(catalog: Catalog, need: Need) -> list[Entry]:
    sizes, limit = _sizes(need, None), need.runs or need.max_runs or 0
    below = [runs for runs in reversed(sizes) if need.runs and runs < limit]
    nearest = []
    for side in (below, [runs for runs in sizes if runs > limit]):
        outcomes = (_for_size(catalog, need, runs) for runs in side)
        if entry := next((found for found in outcomes if isinstance(found, Entry)), None):
            nearest.append(entry)
    return nearest


def _for_size(catalog: Catalog, need: Need, runs: int) -> Entry | str | None:
    """Return the best design, or why there can be none, or None if that is not known."""
    levels, t = need.levels, need.least_strength
    exact = catalog.best(runs, levels)
    is_settled = exact and (exact.status is Status.GMA or exact.source.origin is Origin.BUNDLED)
    if exact and is_settled and exact.strength >= t:
        return exact
    is_large = runs > direct.MOST_RUNS
    if is_large and exact is None and runs % prod(levels) and not need.runs:
        return None
    if reason := why_impossible(runs, levels, t):
        return reason
    proof = catalog.proofs.impossible(runs, levels, t)
    if proof and proof.origin is not Origin.MERGED:
        return proof.description[0].lower() + proof.description[1:].rstrip(".")
    if exact and exact.proof and not exact.is_proven_elsewhere and exact.strength < t:
        return f"the best design is proven to have only strength {exact.strength}"
    candidates = [exact] if exact else []
    if runs % prod(levels):
        candidates += lookup.from_larger(catalog, runs, levels)
    command = command_line("find", levels=format_levels(levels), strength=t, runs=runs)
    for design, origin, _ in direct.constructed(runs, levels):
        source = Source(f"Constructed from {origin}.", command)
        candidates.append(catalog.assess(design, source))
    best = min(candidates, key=lambda entry: entry.word_counts, default=None)
    return best if best and best.strength >= t else None
