"""Finding by need: for each number of runs a design, a reason why there is none, or "not known"."""

from dataclasses import replace
from math import prod

from gmaoa_gui.answers.need import MOST_RUNS, Answer, Need
from gmaoa_gui.answers.sizes import nearly_orthogonal_sizes
from gmaoa_gui.arrays.bounds import why_impossible
from gmaoa_gui.arrays.levels import format_levels, run_multiple
from gmaoa_gui.arrays.measures.efficiency import parameters
from gmaoa_gui.catalog import efforts, lookup
from gmaoa_gui.catalog.entries import FOR_EFFICIENCY, Basis, Entry, Origin, Source, Status
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.constructions import direct
from gmaoa_gui.engine.optimiser import limits
from gmaoa_gui.jobs.commands import command_line
from gmaoa_gui.jobs.optimising.supplies import Supplies, replicated

__all__ = ["Answer", "Need", "Survey", "find", "for_size"]

# Past this many designs, or past this size, only those that are stored already are listed.
_ENOUGH_DESIGNS = 10
_USUAL_RUNS = 128

# The best orthogonal array of a size, or why there can be none, or None if that is not known.
Outcome = Entry | str | None


def find(catalog: Catalog, need: Need) -> Answer:
    """Look in the catalog and the constructions. Nothing is stored; see `Catalog.keep`."""
    if not need.runs:
        need.check_limits()
    return Survey(catalog, need).answer()


def for_size(catalog: Catalog, need: Need, runs: int) -> Outcome:
    return Survey(catalog, need).orthogonal(runs)


class Survey:
    """What is known for one need. Each size is looked up once, until it is given a new design."""

    def __init__(self, catalog: Catalog, need: Need) -> None:
        self.catalog, self.need, self.supplies = catalog, need, Supplies(catalog)
        self._outcomes: dict[int, Outcome] = {}
        self._efficient: dict[int, Entry | None] = {}
        self._spent: dict[tuple[int, bool], float] = {}

    def answer(self) -> Answer:
        answer = self._arrays()
        answer.pending = list(filter(self.is_pending, self.to_optimise(answer)))
        for runs in self.without_array(answer):
            answer.designs += filter(None, [self.efficient(runs)])
            answer.pending += [runs] * (self.spent(runs, False) < 1)
        answer.designs.sort(key=lambda entry: entry.design.runs)
        answer.pending = sorted(set(answer.pending))
        if not answer.designs and (self.need.runs or self.need.max_runs):
            answer.nearest = self._nearest()
        return answer

    def to_optimise(self, answer: Answer) -> list[int]:
        """Return the sizes that have an array or may have one, and that the optimiser takes."""
        held = [entry.design.runs for entry in answer.designs if entry.is_orthogonal]
        return [n for n in sorted(held + answer.unknown) if limits.handles(n, self.need.levels)]

    def without_array(self, answer: Answer) -> list[int]:
        """Return the sizes for which a nearly orthogonal design is offered."""
        need = self.need
        if not need.nearly_orthogonal or need.least_strength != 2:
            return []
        fewest = next((e.design.runs for e in answer.designs if e.is_orthogonal), MOST_RUNS + 1)
        most = min(need.max_runs or MOST_RUNS, fewest - 1, limits.MOST_RUNS)
        sizes = [need.runs] if need.runs else nearly_orthogonal_sizes(need.levels, most)
        return [n for n in sizes if n != fewest and limits.handles(n, need.levels)]

    def orthogonal(self, runs: int) -> Outcome:
        if runs not in self._outcomes:
            self._outcomes[runs] = self._look_up(runs)
        return self._outcomes[runs]

    def efficient(self, runs: int) -> Entry | None:
        """Return the best nearly orthogonal design that is stored, or is a replicate of one."""
        if runs not in self._efficient:
            levels = self.need.levels
            entries = lookup.not_orthogonal(self.catalog, runs, levels)
            for fewer in (n for n in range(parameters(levels), runs) if runs % n == 0):
                if smaller := self.efficient(fewer):
                    design, origin, _ = replicated(smaller.design, runs)
                    text = f"{FOR_EFFICIENCY}: {origin}."
                    source = self.source(text, runs, basis=Basis.EFFICIENCY)
                    entries.append(self.catalog.assess(design, source))
            self._efficient[runs] = min(entries, key=_inefficiency, default=None)
        return self._efficient[runs]

    def is_pending(self, runs: int) -> bool:
        """Is this size's array still due the default effort? The bundled ones have had it."""
        entry = self.orthogonal(runs)
        if isinstance(entry, str) or (entry and entry.status is Status.GMA):
            return False
        # A share of the effort will do for a list, but not for a size that is asked for alone.
        spent = self.spent(runs, True)
        return not self._is_bundled(runs) and (spent < 1 if self.need.runs else not spent)

    def spent(self, runs: int, is_orthogonal: bool) -> float:
        share = efforts.spent(self.catalog, runs, self.need.levels, is_orthogonal)
        return max(share, self._spent.get((runs, is_orthogonal), 0))

    def settle(self, runs: int, is_orthogonal: bool, share: float, best: Entry | None) -> None:
        """Take the optimiser's result, and store it if the catalog allows."""
        catalog, levels = self.catalog, self.need.levels
        if not catalog.connection.read_only:
            with catalog.transaction():
                best = best and catalog.add(best.design, best.source, strength=2 * is_orthogonal)
                efforts.record(catalog, runs, levels, is_orthogonal, share, best)
        self._spent[runs, is_orthogonal] = share
        # Larger sizes may now do better as replicates of this one.
        for multiple in range(runs, MOST_RUNS + 1, runs):
            self._outcomes.pop(multiple, None)
            self._efficient.pop(multiple, None)
        if best and not best.is_orthogonal:
            self._efficient[runs] = best
        elif best and best.strength >= self.need.least_strength:
            self._outcomes[runs] = best

    def source(
        self, description: str, runs: int, seconds: float | None = None, basis: Basis | None = None
    ) -> Source:
        need, source = self.need, Source(description, basis=basis)
        command = command_line(
            "find",
            levels=format_levels(need.levels),
            strength=need.least_strength,
            runs=runs,
            seconds=seconds and f"{seconds:.3g}",
            **{"nearly-orthogonal": source.basis is Basis.EFFICIENCY},
        )
        return replace(source, command=command)

    def _is_bundled(self, runs: int) -> bool:
        entry = self.orthogonal(runs)
        if not isinstance(entry, Entry) or entry.source.origin is not Origin.BUNDLED:
            return False
        return self.catalog.number_of(entry.id) == lookup.best_number(self.catalog, entry.design)

    def _arrays(self) -> Answer:
        need, reasons = self.need, {}
        answer, stored = Answer(need), lookup.stored_runs(self.catalog, need.levels)
        budget = need.runs or need.max_runs
        for runs in [need.runs] if need.runs else self._sizes(budget):
            found = len(answer.designs)
            is_enough = found >= _ENOUGH_DESIGNS or (found and runs > _USUAL_RUNS)
            if is_enough and runs not in stored and (not budget or runs > 2 * _USUAL_RUNS):
                continue
            outcome = self.orthogonal(runs)
            if isinstance(outcome, Entry):
                answer.designs.append(outcome)
            elif outcome is None:
                answer.unknown.append(runs)
            else:
                reasons[runs] = outcome
        if not answer.designs:
            least = need.least_runs
            is_cut_short = not budget or budget > MOST_RUNS
            if not need.runs and is_cut_short and least <= (budget or least):
                answer.unknown = answer.unknown or [least]
            if reasons:
                answer.reason = f"with {max(reasons)} runs, {reasons[max(reasons)]}"
            else:
                answer.reason = f"these factors need at least {least:,} runs"
        return answer

    def _sizes(self, budget: int | None) -> range:
        step = run_multiple(self.need.levels, self.need.least_strength)
        return range(self.need.least_runs, min(budget or MOST_RUNS, MOST_RUNS) + 1, step)

    def _nearest(self) -> list[Entry]:
        need, sizes, nearest = self.need, self._sizes(None), []
        limit = need.runs or need.max_runs or 0
        below = [runs for runs in reversed(sizes) if need.runs and runs < limit]
        for side in (below, [runs for runs in sizes if runs > limit]):
            outcomes = map(self.orthogonal, side)
            if entry := next((found for found in outcomes if isinstance(found, Entry)), None):
                nearest.append(entry)
        return nearest

    def _look_up(self, runs: int) -> Outcome:
        catalog, levels, t = self.catalog, self.need.levels, self.need.least_strength
        exact = catalog.best(runs, levels)
        entries = [exact] if exact and exact.strength >= t else []
        if entries and entries[0].status is Status.GMA:
            return exact
        # The bounds are slow for large sizes, which only matter if they can be constructed.
        is_bounded = runs <= direct.MOST_RUNS or runs == self.need.runs or exact
        if not entries and is_bounded and (reason := self._why_none(runs, exact)):
            return reason
        finds = list(self.supplies.replicates(runs, levels)) if runs <= direct.MOST_RUNS else []
        if not entries or not (
            entries[0].source.origin is Origin.BUNDLED or self.spent(runs, True)
        ):
            entries += lookup.from_larger(catalog, runs, levels) if runs % prod(levels) else []
            finds = self.supplies.constructed(runs, levels, t) + finds
        best = min(entries, key=lambda entry: entry.word_counts, default=None)
        made = min(finds, key=lambda find: find.design.word_counts, default=None)
        if made and made.design.strength >= t:  # noqa: SIM102
            if best is None or made.design.word_counts < best.word_counts:
                source = self.source(f"Constructed from {made.origin}.", runs, basis=Basis.DERIVED)
                return catalog.assess(made.design, source)
        return best if best and best.strength >= t else None

    def _why_none(self, runs: int, exact: Entry | None) -> str | None:
        levels, t = self.need.levels, self.need.least_strength
        if reason := why_impossible(runs, levels, t):
            return reason
        known = self.catalog.proofs.impossibility(runs, levels, t)
        if known and known.proof.origin is not Origin.MERGED:
            return (
                f"no orthogonal array of strength {known.strength} exists for "
                f"{format_levels(known.levels)}: enumeration found none"
            )
        if exact and exact.proof and not exact.is_proven_elsewhere and exact.strength < t:
            return f"the best design is proven to have only strength {exact.strength}"
        return None


def _inefficiency(entry: Entry) -> tuple[float, ...]:
    return round(-entry.d_efficiency, 9), *entry.word_counts[2:]
