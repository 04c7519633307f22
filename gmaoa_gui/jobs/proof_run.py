"""A proof: a short search, the lower bounds, then enumerations within the best design's bounds.

The stages go from the highest strength down, and directed before full. Every design outside a
stage is worse than every design inside it, so the first stage that holds any holds the best.
"""

import time
from contextlib import closing
from dataclasses import replace
from math import prod

from gmaoa_gui.arrays import bounds, parity
from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.arrays.word_lengths import WordCounts
from gmaoa_gui.catalog.entries import Entry, Origin, Source, Status
from gmaoa_gui.catalog.job_log import Job, State, Step
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.enumerator import Checkpoint
from gmaoa_gui.engine.fast.crew import Crew
from gmaoa_gui.engine.fast.descent import Descent
from gmaoa_gui.engine.fast.limits import leading_length
from gmaoa_gui.engine.search.finds import Find, find_from_json, find_to_json
from gmaoa_gui.engine.search.leaders import Leaders
from gmaoa_gui.engine.search.rounds import rounds
from gmaoa_gui.engine.search.scope import Scope, Strategy
from gmaoa_gui.engine.series import STRENGTHS, Method, Series, applicable_methods
from gmaoa_gui.engine.shortlist import Shortlist
from gmaoa_gui.errors import CheckError
from gmaoa_gui.jobs.conclusions import none_exists
from gmaoa_gui.jobs.monitor import Activity, Monitor
from gmaoa_gui.jobs.proof_request import ProofRequest
from gmaoa_gui.jobs.search_request import SearchRequest
from gmaoa_gui.jobs.search_run import describe
from gmaoa_gui.jobs.workforce import open_crew, open_executor

_CHECKPOINT_SECONDS = 5.0
_REPORT_SECONDS = 0.2
# A search of a small size soon stops improving.
_PATIENCE = 48


class ProofRun:
    def __init__(self, catalog: Catalog, job: Job, request: ProofRequest, monitor: Monitor) -> None:
        self._catalog, self._job, self._request, self._monitor = catalog, job, request, monitor
        self._runs, self._levels = request.runs, tuple(sorted(request.levels, reverse=True))
        self._started = time.monotonic()
        self._state, self._blocks = catalog.jobs.load_checkpoint(job.number) or ({}, {})
        self._clock_origin = self._started - self._state.get("seconds", 0.0)
        self._best: Entry | None = catalog.best(request.runs, request.levels)
        # The pruning so far rests on this design, even if the user has since deleted it.
        if self._state.get("best"):
            find = find_from_json(self._state["best"])
            self._offer(find.design, Source(find.origin, request.command))

    def run(self) -> tuple[State, str]:
        request, runs, levels = self._request, self._runs, self._levels
        if runs % prod(levels) == 0:
            source = Source("The full factorial.", request.command)
            self._offer(full_factorial(levels, runs // prod(levels)), source)
        if not self._meets_bounds() and "stage" not in self._state:
            self._search()
        if not self._meets_bounds() and not self._enumerate():
            self._save_step()
            return (State.STOPPED, "") if self._monitor.stopping else (State.TIMED_OUT, self._gap())
        self._save_step(complete=True)
        if self._best is None:
            return State.DONE, none_exists(runs, levels, 2)
        return State.DONE, self._catalog.get(self._best.id).evidence

    def _is_over(self, share: float = 1.0) -> bool:
        seconds = self._request.seconds
        is_late = seconds is not None and time.monotonic() - self._started >= share * seconds
        return is_late or self._monitor.stopping

    def _offer(self, design: Design, source: Source) -> None:
        if self._best is None or design.word_counts < self._best.word_counts:
            self._catalog.add(design, replace(source, job=self._job.number))
            self._best = self._catalog.best(self._runs, self._request.levels)
            self._monitor.report(self._step())

    def _meets_bounds(self) -> bool:
        return self._best is not None and self._catalog.certify(self._best) is Status.GMA

    def _search(self) -> None:
        request, k = self._request, len(self._levels)
        strength, method = 2, Method.FULL
        if self._best and self._best.strength >= 2:
            strength = min(self._best.strength, STRENGTHS[-1], k - 1)
        directed = next(
            (s for s in self._stages() if s.is_directed and s.strength == strength), None
        )
        if directed and (self._best is None or _holds(directed, self._best.word_counts)):
            method = Method.DIRECTED
        self._monitor.report(Activity("Searching for a good design to beat."))
        for chosen in dict.fromkeys([Method.FULL, method]):
            scope = Scope(self._runs, self._levels, strength, k, Strategy.FORWARD_BACKWARD, chosen)
            leaders, improved = Leaders(scope, 0), 0
            work = open_executor(request.workers, request.scheduler, self._monitor)
            steps = rounds(scope, leaders, work, request.iterations, lambda: self._is_over(0.5))
            with work, closing(steps):
                for _ in steps if request.iterations else ():
                    if find := leaders.best.get(k):
                        before, command = (
                            self._best,
                            SearchRequest(scope).command(leaders.iterations),
                        )
                        self._offer(find.design, Source(describe(find), command))
                        improved = improved if self._best is before else leaders.iterations
                    if self._meets_bounds() or leaders.iterations - improved >= _PATIENCE:
                        break

    def _stages(self) -> list[Series]:
        runs, levels, stages = self._runs, self._levels, []
        for t in reversed(STRENGTHS):
            if t < len(levels) and not bounds.why_impossible(runs, levels, t):
                if Method.DIRECTED in applicable_methods(runs, levels, t):
                    stages.append(Series(runs, levels, t, Method.DIRECTED))
                stages.append(Series(runs, levels, t))
        return stages

    def _enumerate(self) -> bool:
        """Go through the stages that are left, and return False if time or the user stops it."""
        stages = self._stages()
        if self._is_over():
            return False
        request = self._request
        with closing(open_crew(request.workers, request.scheduler, self._monitor)) as crew:
            for number in range(self._state.get("stage", 0), len(stages)):
                series = stages[number]
                if self._is_known_empty(series):
                    continue
                descent = self._descend(series, number, crew)
                if not descent.is_complete:
                    return False
                if self._best and _holds(series, self._best.word_counts):
                    self._record_proof(series, descent, self._best.word_counts)
                    return True
                if not series.is_directed:
                    reason = none_exists(self._runs, self._levels, series.strength)
                    source = Source(reason, request.command, self._job.number)
                    self._catalog.proofs.record_impossible(
                        self._runs, self._levels, series.strength, source
                    )
        return True

    def _is_known_empty(self, series: Series) -> bool:
        best, t = self._best, series.strength
        if best and _holds(series, best.word_counts):
            return False
        known = self._catalog.proofs.impossible(self._runs, self._levels, t)
        if known and known.origin is not Origin.MERGED:
            return True
        if best is None or best.strength < t:
            return False
        certificate = bounds.certify(self._runs, self._levels, best.word_counts)
        least = parity.least_word_count(self._runs, t, len(self._levels), t + 1)
        return certificate.proven > t or certificate.floor > least

    def _descend(self, series: Series, number: int, crew: Crew) -> Descent:
        is_resumed = self._state.get("stage") == number
        checkpoint = Checkpoint(self._state["descent"], self._blocks) if is_resumed else None
        descent = Descent(series, crew, checkpoint)
        self._monitor.report(
            Activity(f"Enumerating within the bounds: strength {series.strength}, {series.method}.")
        )
        source = Source("Found by the enumeration that sought the best.", self._request.command)
        saved = reported = time.monotonic()
        self._tighten(descent, series)
        while not descent.is_complete and not self._is_over():
            shortlist = Shortlist(self._runs, self._levels, 1)
            shortlist.offer(
                descent.advance(), better_than=self._best.word_counts if self._best else None
            )
            for rows in shortlist.designs():
                self._offer(Design(rows, self._levels), source)
            self._tighten(descent, series)
            if time.monotonic() - reported > _REPORT_SECONDS:
                reported = time.monotonic()
                for step in self._steps(series, descent):
                    self._monitor.report(step)
            if time.monotonic() - saved > _CHECKPOINT_SECONDS:
                saved = time.monotonic()
                self._save(series, number, descent)
        self._save(series, number, descent)
        return descent

    def _tighten(self, descent: Descent, series: Series) -> None:
        if self._best and _holds(series, counts := self._best.word_counts):
            length = leading_length(series)
            descent.tighten(counts[length - 1] if length <= len(counts) else 0)

    def _step(self, complete: bool = False) -> Step:
        best, seconds = self._best, time.monotonic() - self._clock_origin
        found = (best.id, best.word_counts) if best else (None, None)
        return Step(len(self._levels), 0, complete, float(complete), seconds, *found)

    def _steps(self, series: Series, descent: Descent) -> list[Step]:
        last = replace(self._step(), fraction=descent.fraction)
        earlier = range(series.first_factors, series.last_factors)
        steps = [*(Step(k, 0, False, last.fraction, last.seconds) for k in earlier), last]
        return [replace(step, classes=descent.classes[step.factors]) for step in steps]

    def _save_step(self, complete: bool = False) -> None:
        jobs, last = self._catalog.jobs, self._step(complete)
        steps = {step.factors: step for step in jobs.get(self._job.number).steps}
        if known := steps.get(last.factors):
            last = replace(last, classes=known.classes, fraction=known.fraction)
        for step in (steps | {last.factors: last}).values():
            step = replace(step, complete=True, fraction=1.0) if complete else step
            jobs.save_step(self._job.number, step)
            self._monitor.report(step)

    def _save(self, series: Series, number: int, descent: Descent) -> None:
        checkpoint, best, jobs = descent.checkpoint(), self._best, self._catalog.jobs
        state = {
            "stage": number,
            "descent": checkpoint.state,
            "seconds": time.monotonic() - self._clock_origin,
            "best": best and find_to_json(Find(best.design, best.source.description)),
        }
        with self._catalog.transaction():
            if self._state.get("stage") != number:
                # Another stage's blocks have the same names.
                jobs.drop_checkpoint(self._job.number)
            jobs.save_checkpoint(self._job.number, state, checkpoint.blocks)
            for step in self._steps(series, descent):
                jobs.save_step(self._job.number, step)
        self._state, self._blocks = state, {}

    def _record_proof(self, series: Series, descent: Descent, counts: WordCounts) -> None:
        ks, length = range(series.first_factors, series.last_factors + 1), leading_length(series)
        if not descent.classes[series.last_factors]:
            raise CheckError(
                "The enumeration did not meet the best design itself. This is a fault in gmaoa; "
                "no proof was recorded."
            )
        which = f" with the least possible A{series.strength + 1}" * series.is_directed
        description = (
            f"An enumeration compared all the strength-{series.strength} arrays{which} that could "
            f"be as good. For {ks[0]} to {ks[-1]} factors it bounded N²·A{length} by "
            f"{', '.join(str(descent.limits[k]) for k in ks)}, and met "
            f"{', '.join(str(descent.classes[k]) for k in ks)} classes."
        )
        source = Source(description, self._request.command, self._job.number)
        for claim in (Status.GMA, Status.WEAK_GMA):
            self._catalog.proofs.record(self._runs, self._levels, claim, counts, source)

    def _gap(self) -> str:
        if self._best is None:
            return "Time ran out before any array was found. One may still exist."
        return f"Time ran out. {self._catalog.get(self._best.id).evidence} {self._best.gap}"


def _holds(series: Series, counts: WordCounts) -> bool:
    """Is a design with this pattern one of the series' arrays?"""
    return series.method.admits(series.runs, series.strength, counts)
