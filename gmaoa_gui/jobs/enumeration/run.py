"""Driving an engine level by level: storing designs and proofs, and saving checkpoints."""

import time
from collections.abc import Iterator
from contextlib import closing, nullcontext
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.catalog.encoding import given_order, projection_id
from gmaoa_gui.catalog.entries import Basis, Source
from gmaoa_gui.catalog.job_log import Job, State, Step
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.canonical import canonical_forms
from gmaoa_gui.engine.enumerator import Checkpoint, Enumerator, Wanted
from gmaoa_gui.engine.fast.enumerator import FastEnumerator
from gmaoa_gui.engine.shortlist import Shortlist
from gmaoa_gui.errors import CheckError
from gmaoa_gui.jobs.enumeration import checkpoints
from gmaoa_gui.jobs.enumeration.conclusions import conclusion, record_conclusion
from gmaoa_gui.jobs.enumeration.outlook import Estimator, alternatives
from gmaoa_gui.jobs.enumeration.request import Engine, EnumerationRequest
from gmaoa_gui.jobs.monitor import Activity, Monitor
from gmaoa_gui.jobs.resources import default_memory, format_memory
from gmaoa_gui.jobs.workforce import open_crew

_CHECKPOINT_SECONDS = 3.0
# Stopping writes what is new since the last checkpoint, so that must stay small.
_CHECKPOINT_BYTES = 32_000_000
_REPORT_SECONDS = 0.1
_DESIGNS_AT_ONCE = 1024


class _Stopped(Exception):
    """Stop came while a batch was half handled, so the last checkpoint has to stand."""


class EnumerationRun:
    """One spell of work on a job, from its checkpoint until it ends or is stopped.

    A level's proof and its count are written in one transaction, and storing a design twice does
    nothing. So the catalog is right wherever the process dies. The checkpoint may be a few seconds
    behind, and finished levels are then retraced.
    """

    def __init__(
        self, catalog: Catalog, job: Job, request: EnumerationRequest, monitor: Monitor
    ) -> None:
        self._catalog, self._job, self._request, self._monitor = catalog, job, request, monitor
        self._series = request.series
        self._memory = request.memory or default_memory()
        checkpoint, shortlist, self._note = checkpoints.load(catalog, job.number, request)
        self._finished = {step.factors: step for step in job.steps if step.complete}
        self._engine = self._open_engine(checkpoint)
        self._saved_at, self._saved_memory = time.monotonic(), self._engine.memory
        factors = self._engine.factors
        self._begin(next((s for s in job.steps if s.factors == factors), Step(factors)))
        self._shortlist.restore(shortlist)

    def run(self) -> tuple[State, str]:
        if self._note:
            self._monitor.report(Activity(self._note))
        state, message = self._work()
        return state, f"{message} {self._note}".strip()

    def _work(self) -> tuple[State, str]:
        engine, series = self._engine, self._series
        estimator = Estimator(series, engine, self._memory)
        try:
            with closing(engine), closing(estimator):
                while self._build_level(estimator):
                    if not engine.classes:
                        return State.DONE, conclusion(series, self._step)
                    if engine.factors == series.last_factors:
                        return State.DONE, ""
                    engine.next_level()
                    self._begin(self._finished.get(engine.factors, Step(engine.factors)))
        except _Stopped:
            return State.STOPPED, ""
        if self._monitor.stopping:
            return State.STOPPED, ""
        return State.PAUSED, (
            f"Paused on the level of {engine.factors} factors, at the memory limit of "
            f"{format_memory(self._memory)}. Nothing is lost, and it can be resumed with a higher "
            f"limit. {alternatives(series)}"
        )

    def _open_engine(self, checkpoint: Checkpoint | None) -> Enumerator:
        if self._request.engine == Engine.ILP:
            from gmaoa_gui.engine.ilp.enumerator import IlpEnumerator

            return IlpEnumerator(self._series, pruning=self._request.pruning, checkpoint=checkpoint)
        crew = open_crew(self._request.workers, self._request.scheduler, self._monitor)
        return FastEnumerator(self._series, crew, checkpoint)

    def _begin(self, step: Step) -> None:
        self._step = step
        self._levels = self._series.levels[: step.factors]
        # When every class is stored as it comes, only the best needs remembering.
        self._shortlist = Shortlist(self._series.runs, self._levels, self._request.keep or 1)
        self._clock_origin = time.monotonic() - step.seconds

    def _build_level(self, estimator: Estimator) -> bool:
        """Work until the level is complete, or return False once it is put aside."""
        if self._step.complete:
            return self._retrace_level()
        engine, keep, reported = self._engine, self._request.keep, 0.0
        while not engine.level_complete:
            if self._must_pause:
                self._save(self._progress(self._store_best(1)))
                self._monitor.report(self._step)
                return False
            if time.monotonic() - reported >= _REPORT_SECONDS:
                reported = time.monotonic()
                self._monitor.report(step := self._progress())
                if outlook := estimator.update(step):
                    self._monitor.report(outlook)
            found = engine.advance(Wanted(keep, self._shortlist.cutoff if keep else None))
            for designs in self._in_parts(found):
                self._shortlist.offer(designs)
                if keep is None:
                    self._store(canonical_forms(designs, self._levels))
            if self._is_due:
                self._save(self._progress())
        # A short list shares its level's commit. A long one must not keep other writers waiting.
        with self._catalog.transaction() if (keep or 1) <= _DESIGNS_AT_ONCE else nullcontext():
            step = replace(self._progress(self._store_best(keep)), complete=True, fraction=1.0)
            with self._catalog.transaction():
                record_conclusion(self._catalog, self._job.number, self._request, step)
                self._catalog.jobs.save_step(self._job.number, step)
        self._step = step
        self._monitor.report(self._step)
        return True

    def _retrace_level(self) -> bool:
        """Rebuild the arrays of a finished level, if they were lost. Its results stay as stored."""
        engine, step = self._engine, self._step
        while not engine.level_complete:
            if self._must_pause:
                self._save(step)
                return False
            engine.advance(Wanted(1))
            if self._is_due:
                self._save(step)
        if engine.classes != step.classes:
            raise CheckError(
                f"The level of {step.factors} factors had {step.classes:,} classes, and now has "
                f"{engine.classes:,}. This is a fault in gmaoa; do not rely on this job's proofs."
            )
        return True

    @property
    def _must_pause(self) -> bool:
        return self._monitor.stopping or self._engine.memory > self._memory

    @property
    def _is_due(self) -> bool:
        return (
            time.monotonic() - self._saved_at > _CHECKPOINT_SECONDS
            or self._engine.memory - self._saved_memory > _CHECKPOINT_BYTES
        )

    def _progress(self, best: str | None = None) -> Step:
        engine, leader = self._engine, self._shortlist.best
        seconds = time.monotonic() - self._clock_origin
        counts = leader.word_counts if leader else None
        return Step(engine.factors, engine.classes, False, engine.fraction, seconds, best, counts)

    def _in_parts(self, designs: NDArray[np.uint8]) -> Iterator[NDArray[np.uint8]]:
        for start in range(0, len(designs), _DESIGNS_AT_ONCE):
            if start and self._monitor.stopping:
                raise _Stopped
            yield designs[start : start + _DESIGNS_AT_ONCE]

    def _store_best(self, count: int | None) -> str | None:
        """Store the head of the shortlist. Return the best one's id, with columns as requested."""
        leader = self._shortlist.best
        if leader is None:
            return None
        for designs in self._in_parts(self._shortlist.designs()[:count]):
            self._store(designs)
        columns = given_order(self._levels)
        return projection_id(leader.fingerprint, columns, len(columns))

    def _store(self, forms: NDArray[np.uint8]) -> None:
        series, factors = self._series, self._engine.factors
        description = f"Found by a {series.method} enumeration at strength {series.strength}."
        source = Source(
            description, self._request.command(factors), self._job.number, basis=Basis.PLAIN
        )
        self._catalog.add_many(forms, self._shortlist.levels, source, strength=series.strength)

    def _save(self, step: Step) -> None:
        catalog, number = self._catalog, self._job.number
        shortlist = b"" if step.complete else self._shortlist.to_bytes()
        saved = checkpoints.Saved(self._engine.checkpoint(), shortlist)
        with catalog.transaction():
            catalog.jobs.save_step(number, step)
            checkpoints.save(catalog, number, self._request, saved)
        self._step = step
        self._saved_at, self._saved_memory = time.monotonic(), self._engine.memory
