"""Driving a search: reporting its improvements, storing its best designs, saving checkpoints."""

import time
from contextlib import closing
from dataclasses import replace

from gmaoa_gui.arrays.word_lengths import WordCounts
from gmaoa_gui.catalog.entries import Basis, Source
from gmaoa_gui.catalog.job_log import Job, State, Step
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.search.finds import Find
from gmaoa_gui.engine.search.leaders import Leaders
from gmaoa_gui.engine.search.rounds import rounds
from gmaoa_gui.engine.search.scope import Strategy
from gmaoa_gui.engine.search.trials import recipes_for
from gmaoa_gui.jobs.monitor import Improvement, Monitor
from gmaoa_gui.jobs.search.request import SearchRequest
from gmaoa_gui.jobs.workforce import open_executor

_CHECKPOINT_SECONDS = 10.0


class SearchRun:
    """One spell of work on a search. The catalog's designs are only compared with, never used."""

    def __init__(
        self, catalog: Catalog, job: Job, request: SearchRequest, monitor: Monitor
    ) -> None:
        self._catalog, self._job, self._request, self._monitor = catalog, job, request, monitor
        self._scope = scope = request.scope
        self._leaders = Leaders(scope, request.seed, request.parents)
        state, _ = catalog.jobs.load_checkpoint(job.number) or ({}, {})
        if state:
            self._leaders.restore(state["leaders"])
        self._clock_origin = time.monotonic() - state.get("seconds", 0.0)
        self._stored = {step.factors: step for step in job.steps}
        self._beaten: set[int] = set(state.get("beaten", ()))
        # For each k: the pattern last announced, the iteration that gave it, and when.
        self._announced: dict[int, tuple[WordCounts, int, float]] = {}
        self._rivals = {}
        for k in scope.factor_range:
            rival = catalog.best(scope.runs, scope.levels[:k])
            self._rivals[k] = rival.word_counts if rival else None

    def run(self) -> tuple[State, str]:
        request, scope, leaders = self._request, self._scope, self._leaders
        iterations = request.iterations
        if scope.strategy is Strategy.BACKWARD and not request.parents and not recipes_for(scope):
            iterations = 0
        executor = open_executor(
            request.workers, request.scheduler, self._monitor, uses_solver=scope.uses_ilp
        )
        with executor, closing(rounds(scope, leaders, executor, iterations, self._is_over)) as work:
            saved = self._seconds
            for _ in work:
                self._announce()
                if self._seconds - saved > _CHECKPOINT_SECONDS:
                    self._save()
                    saved = self._seconds
        self._announce()
        self._save(complete=not self._monitor.stopping)
        return State.STOPPED if self._monitor.stopping else State.DONE, self._summary()

    @property
    def _seconds(self) -> float:
        return time.monotonic() - self._clock_origin

    def _is_over(self) -> bool:
        return self._monitor.stopping or self._seconds >= self._request.time_limit

    def _announce(self) -> None:
        request, iterations = self._request, self._leaders.iterations
        by_count = iterations / request.iterations if request.iterations else 0.0
        fraction = min(1.0, max(self._seconds / request.time_limit, by_count))
        improved = {}
        for k, find in self._leaders.best.items():
            counts, rival = find.design.word_counts, self._rivals[k]
            if k not in self._announced or counts < self._announced[k][0]:
                self._announced[k] = counts, iterations, self._seconds
                improved[k] = counts
                if rival is not None and counts < rival:
                    self._beaten.add(k)
        beaten = frozenset(self._beaten)
        self._monitor.report(Improvement(self._seconds, fraction, iterations, improved, beaten))

    def _save(self, complete: bool = False) -> None:
        catalog, number = self._catalog, self._job.number
        for k, find in self._leaders.best.items():
            counts, iterations, seconds = self._announced[k]
            step = self._stored.get(k)
            if step is None or step.word_counts != counts:
                step = Step(k, 0, False, 0.0, seconds, self._store(find, iterations), counts)
            self._stored[k] = step = replace(step, complete=complete, fraction=float(complete))
            catalog.jobs.save_step(number, step)
            self._monitor.report(step)
        state = {"leaders": self._leaders.to_json(), "seconds": self._seconds}
        catalog.jobs.save_checkpoint(number, state | {"beaten": sorted(self._beaten)}, {})

    def _store(self, find: Find, iterations: int) -> str:
        source = Source(
            describe(find), self._request.command(iterations), self._job.number, basis=Basis.PLAIN
        )
        return self._catalog.add(find.design, source, strength=self._scope.strength).id

    def _summary(self) -> str:
        scope, best = self._scope, self._leaders.best
        parts = [f"The search made {self._leaders.iterations:,} iterations."]
        if self._beaten:
            parts.append(f"It beat the catalog for {_listed(sorted(self._beaten))} factors.")
        if missing := [k for k in scope.factor_range if k not in best]:
            advice = "a longer one"
            if scope.strategy is Strategy.BACKWARD:
                advice = "forward-backward search"
            parts.append(
                f"It found no array for {_listed(missing)} factors, which does not show that none "
                f"exists. Try {advice}."
            )
        return " ".join(parts)


def describe(find: Find) -> str:
    return f"Found by a search, from {find.origin}."


def _listed(numbers: list[int]) -> str:
    if len(numbers) > 2 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"{numbers[0]} to {numbers[-1]}"
    return ", ".join(map(str, numbers))
