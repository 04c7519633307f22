"""A proof: a short search, the lower bounds, then enumerations within the best design's bounds."""

import time
from contextlib import closing
from dataclasses import replace
from math import prod

from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.catalog.entries import Basis, Entry, Source, Status
from gmaoa_gui.catalog.job_log import Job, State, Step
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine import complements
from gmaoa_gui.engine.enumerator import Checkpoint
from gmaoa_gui.engine.fast.crew import Crew
from gmaoa_gui.engine.fast.descent import Descent
from gmaoa_gui.engine.fast.limits import leading_length
from gmaoa_gui.engine.fast.upgrading import upgrade_tree
from gmaoa_gui.engine.search.finds import Find, find_from_json, find_to_json
from gmaoa_gui.engine.series import Series
from gmaoa_gui.engine.shortlist import Shortlist
from gmaoa_gui.errors import CheckError
from gmaoa_gui.jobs.enumeration.conclusions import none_exists
from gmaoa_gui.jobs.monitor import Activity, Monitor
from gmaoa_gui.jobs.proof import opening_search
from gmaoa_gui.jobs.proof.request import ProofRequest
from gmaoa_gui.jobs.proof.stages import (
    by_complements,
    evidence,
    holds,
    is_known_empty,
    name_of,
    stage_in,
    stages,
)
from gmaoa_gui.jobs.workforce import open_crew, open_executor

_CHECKPOINT_SECONDS = 5.0
_REPORT_SECONDS = 0.2


class ProofRun:
    def __init__(self, catalog: Catalog, job: Job, request: ProofRequest, monitor: Monitor) -> None:
        self._catalog, self._job, self._request, self._monitor = catalog, job, request, monitor
        self._runs, self._levels = request.runs, tuple(sorted(request.levels, reverse=True))
        self._started = time.monotonic()
        self._state, self._blocks = catalog.jobs.load_checkpoint(job.number) or ({}, {})
        self._stage, self._note = stage_in(self._state, self._runs, self._levels), ""
        self._clock_origin = self._started - self._state.get("seconds", 0.0)
        self._best: Entry | None = catalog.best(request.runs, request.levels)
        self._least: complements.Least | None = None
        # The pruning so far rests on this design, even if the user has since deleted it.
        if self._state.get("best"):
            find = find_from_json(self._state["best"])
            self._offer(find.design, self._source(find.origin))

    def run(self) -> tuple[State, str]:
        state, message = self._work()
        return state, f"{message} {self._note}".strip()

    def _work(self) -> tuple[State, str]:
        request, runs, levels = self._request, self._runs, self._levels
        if runs % prod(levels) == 0:
            source = self._source("The full factorial.")
            self._offer(full_factorial(levels, runs // prod(levels)), source)
        if not self._meets_bounds() and complements.applies(runs, levels):
            self._monitor.report(Activity("Enumerating the columns that such an array lacks."))
            self._least = complements.least_pattern(runs, len(levels), lambda: self._is_over(0.5))
        if request.iterations and not self._meets_bounds() and "stage" not in self._state:
            self._search()
        if not self._meets_bounds() and not self._enumerate():
            self._save_step()
            return (State.STOPPED, "") if self._monitor.stopping else (State.TIMED_OUT, self._gap())
        self._save_step(complete=True)
        if self._best is None:
            return State.DONE, none_exists(runs, levels, 2)
        return State.DONE, self._catalog.get(self._best.id).evidence

    @property
    def _is_proven(self) -> bool:
        return self._best is not None and self._best.is_proven_best_here

    def _is_over(self, share: float = 1.0) -> bool:
        seconds = self._request.seconds
        is_late = seconds is not None and time.monotonic() - self._started >= share * seconds
        return is_late or self._monitor.stopping

    def _offer(self, design: Design, source: Source) -> bool:
        """Store a design if it is the best so far, and say whether it is."""
        if self._best and design.word_counts >= self._best.word_counts:
            return False
        self._catalog.add(design, replace(source, job=self._job.number))
        self._best = self._catalog.best(self._runs, self._request.levels)
        self._compare_with_complements()
        self._monitor.report(self._step())
        return True

    def _meets_bounds(self) -> bool:
        if self._best is not None and self._catalog.certify(self._best) is Status.GMA:
            return True
        self._compare_with_complements()
        return self._least is not None and self._is_proven

    def _compare_with_complements(self) -> None:
        best, least = self._best, self._least
        if best and least and not self._is_proven and (proof := by_complements(best, least)):
            claim, source = proof[0], self._source(proof[1])
            self._catalog.proofs.record(self._runs, self._levels, claim, best.word_counts, source)
            self._best = self._catalog.best(self._runs, self._request.levels)

    def _search(self) -> None:
        def is_over() -> bool:
            return self._is_over(0.5) or self._is_proven

        request = self._request
        self._monitor.report(Activity("Searching for a good design to beat."))
        with open_executor(request.workers, request.scheduler, self._monitor) as executor:
            size = self._runs, self._levels
            if found := opening_search.optimised(
                self._catalog, *size, executor, self._monitor, is_over
            ):
                self._offer(found[0], self._source(found[1]))
            for scope in opening_search.opening_scopes(self._runs, self._levels, self._best):
                if not is_over():
                    opening_search.search(scope, executor, request.iterations, self._offer, is_over)

    def _enumerate(self) -> bool:
        """Go through the stages that are left, and return False if time or the user stops it."""
        if self._is_over():
            return False
        request, runs, levels = self._request, self._runs, self._levels
        proofs, planned = self._catalog.proofs, stages(runs, levels)
        first = next((n for n, stage in enumerate(planned) if name_of(stage) == self._stage), 0)
        with closing(open_crew(request.workers, request.scheduler, self._monitor)) as crew:
            for series in planned[first:]:
                if is_known_empty(series, self._best, proofs):
                    continue
                descent = self._descend(series, crew)
                if not descent.is_complete:
                    # It may have found a design that meets the lower bounds.
                    return self._is_proven
                if self._best and holds(series, self._best):
                    source = self._source(evidence(descent))
                    proofs.record(runs, levels, Status.GMA, self._best.word_counts, source)
                    return True
                if not series.is_directed:
                    source = self._source(none_exists(runs, levels, series.strength))
                    proofs.record_impossible(runs, levels, series.strength, source)
        if not proofs.impossible(runs, levels, 2):
            raise CheckError(
                "The stages ran out without finding the best design or showing that none exists. "
                "This is a fault in gmaoa; no proof was recorded."
            )
        return True

    def _source(self, description: str) -> Source:
        return Source(description, self._request.command, self._job.number, basis=Basis.PLAIN)

    def _checkpoint_of(self, series: Series) -> Checkpoint | None:
        """Return the work on this stage that can be kept, and note any that cannot."""
        if name_of(series) != self._stage:
            return None
        checkpoint = Checkpoint(self._state["descent"], self._blocks)
        if (upgrade := upgrade_tree(series, checkpoint)) is None:
            return checkpoint
        redone = (
            "The arrays that were half extended"
            if upgrade.checkpoint
            else "The stage that it had reached"
        )
        self._note = (
            "Another version of gmaoa stopped this job, and searched in another order. "
            f"{redone} had to be started again; all other work is kept."
        )
        return upgrade.checkpoint

    def _descend(self, series: Series, crew: Crew) -> Descent:
        descent = Descent(series, crew, self._checkpoint_of(series))
        doing = f"Enumerating within the bounds: strength {series.strength}, {series.method}."
        self._monitor.report(Activity(f"{doing} {self._note}".strip()))
        source = self._source("Found by the enumeration that sought the best.")
        saved = reported = time.monotonic()
        self._tighten(descent)
        while not (descent.is_complete or self._is_proven or self._is_over()):
            shortlist = Shortlist(self._runs, self._levels, 1)
            shortlist.offer(
                descent.advance(), better_than=self._best.word_counts if self._best else None
            )
            for rows in shortlist.designs():
                self._offer(Design(rows, self._levels), source)
            self._tighten(descent)
            if time.monotonic() - reported > _REPORT_SECONDS:
                descent.sharpen()
                reported = time.monotonic()
                for step in self._steps(descent):
                    self._monitor.report(step)
            if time.monotonic() - saved > _CHECKPOINT_SECONDS:
                saved = time.monotonic()
                self._save(descent)
        self._save(descent)
        return descent

    def _tighten(self, descent: Descent) -> None:
        if self._best and holds(descent.series, self._best):
            counts, length = self._best.word_counts, leading_length(descent.series)
            descent.tighten(counts[length - 1] if length <= len(counts) else 0)

    def _step(self, complete: bool = False) -> Step:
        best, seconds = self._best, time.monotonic() - self._clock_origin
        found = (best.id, best.word_counts) if best else (None, None)
        return Step(len(self._levels), 0, complete, float(complete), seconds, *found)

    def _steps(self, descent: Descent) -> list[Step]:
        last = replace(self._step(), fraction=descent.fraction)
        earlier = range(descent.series.first_factors, descent.series.last_factors)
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

    def _save(self, descent: Descent) -> None:
        checkpoint, best, jobs = descent.checkpoint(), self._best, self._catalog.jobs
        stage = name_of(descent.series)
        state = {
            "stage": stage,
            "descent": checkpoint.state,
            "seconds": time.monotonic() - self._clock_origin,
            "best": best and find_to_json(Find(best.design, best.source.description)),
        }
        with self._catalog.transaction():
            if self._stage != stage:
                # Another stage's root has the same name.
                jobs.drop_checkpoint(self._job.number)
            jobs.save_checkpoint(self._job.number, state, checkpoint.blocks)
            for step in self._steps(descent):
                jobs.save_step(self._job.number, step)
        self._stage, self._state, self._blocks = stage, state, {}

    def _gap(self) -> str:
        if self._best is None:
            return "Time ran out before any array was found. One may still exist."
        return f"Time ran out. {self._catalog.get(self._best.id).evidence} {self._best.gap}"
