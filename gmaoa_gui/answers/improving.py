"""Giving the optimiser every size of an answer that is not settled, and storing what it finds."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from functools import cached_property
from typing import NamedTuple

from gmaoa_gui.answers.finding import Answer, Need, Survey
from gmaoa_gui.arrays.measures.efficiency import parameters
from gmaoa_gui.catalog.entries import FOR_EFFICIENCY, Basis, Entry, Status
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.optimiser import limits
from gmaoa_gui.engine.search.finds import Find
from gmaoa_gui.jobs.compiling import ensure_compiled
from gmaoa_gui.jobs.monitor import Activity, Monitor
from gmaoa_gui.jobs.optimising import OPTIMISER_KERNELS, describe
from gmaoa_gui.jobs.resources import check_resources, check_seconds, default_workers

# A list shares the work of this many large sizes, less what it costs to prepare each of its own.
_SIZES_FOR_A_LIST = 5
_COST_TO_PREPARE = 1 / 8
# The first sizes for which no array is known get the whole effort, even in a list.
_UNKNOWN_IN_FULL = 2


class _Task(NamedTuple):
    runs: int
    is_orthogonal: bool
    share: float = 1.0
    is_timed: bool = False


def improve(
    catalog: Catalog,
    need: Need,
    monitor: Monitor | None = None,
    *,
    seconds: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    show: Callable[[Answer], object] | None = None,
) -> Answer:
    """Answer as `find` does, once the optimiser has had its default effort, or these `seconds`.

    `show` gets the answer after each size. A stop keeps what was found until then.
    """
    check_seconds(seconds)
    check_resources(workers, None)
    need.check_limits()
    survey, monitor = Survey(catalog, need), monitor or Monitor()
    answer = survey.answer()
    with ExitStack() as stack:
        worker = _Worker(survey, monitor, stack, workers, scheduler)
        done: set[tuple[int, bool]] = set()
        # Finding an array, or failing to, changes which sizes get a nearly orthogonal design.
        while tasks := [t for t in _tasks(survey, answer, seconds) if t[:2] not in done]:
            if monitor.stopping or not (done or ensure_compiled(OPTIMISER_KERNELS, monitor)):
                break
            if not done:
                deadline = time.monotonic() + (seconds or 0)
                shares = {task[:2]: task for task in tasks}
            task = shares.get(tasks[0][:2], tasks[0])
            kind = "orthogonal array" if task.is_orthogonal else "nearly orthogonal design"
            place = f"{len(done) + 1} of {len(done) + len(tasks)}"
            monitor.report(
                Activity(f"Searching for the best {kind} of {task.runs} runs ({place}).")
            )
            timed = sum(other.is_timed for other in tasks)
            left = max(deadline - time.monotonic(), 0.01) / timed if task.is_timed else None
            worker.perform(task, left)
            done.add(task[:2])
            answer = survey.answer()
            if show:
                show(answer)
    monitor.report(Activity(""))
    return answer


def _tasks(survey: Survey, answer: Answer, seconds: float | None) -> list[_Task]:
    """Arrays come first, and smaller sizes before the larger ones that could replicate them."""
    need, is_timed = survey.need, seconds is not None
    arrays = [runs for runs in survey.to_optimise(answer) if _is_open(survey, runs, is_timed)]
    work = sum(limits.work_for_aberration(runs, need.levels) for runs in arrays)
    allowed = max(_SIZES_FOR_A_LIST - len(arrays) * _COST_TO_PREPARE, 1) * limits.MOST_WORK
    share = min(1.0, allowed / max(work, 1))
    first = next((e.design.runs for e in answer.designs if e.is_orthogonal), limits.MOST_RUNS + 1)
    in_full = [runs for runs in answer.unknown[:_UNKNOWN_IN_FULL] if runs < first]
    tasks = [_Task(n, True, 1.0 if n in in_full else share, is_timed) for n in arrays]
    others = [n for n in survey.without_array(answer) if is_timed or survey.spent(n, False) < 1]
    tasks += [_Task(runs, False, 1.0, is_timed) for runs in others]
    if need.runs and tasks:
        tasks = [*_for_divisors(survey, need.runs, tasks[0].is_orthogonal), *tasks]
    return tasks


def _is_open(survey: Survey, runs: int, is_timed: bool) -> bool:
    entry = survey.orthogonal(runs)
    if is_timed:
        return not (isinstance(entry, Entry) and entry.status is Status.GMA)
    return survey.is_pending(runs)


def _for_divisors(survey: Survey, runs: int, is_orthogonal: bool) -> list[_Task]:
    divisors = [n for n in range(parameters(survey.need.levels), runs) if runs % n == 0]
    if is_orthogonal:
        return [_Task(n, True) for n in divisors if survey.is_pending(n)]
    return [_Task(n, False) for n in divisors if survey.spent(n, False) < 1]


class _Worker:
    """It imports the kernels, and connects to a cluster, only when it is first given a task."""

    def __init__(
        self,
        survey: Survey,
        monitor: Monitor,
        stack: ExitStack,
        workers: int | None,
        scheduler: str | None,
    ) -> None:
        self._survey, self._monitor, self._stack = survey, monitor, stack
        self._workers, self._scheduler = workers, scheduler

    @cached_property
    def _executor(self) -> Executor:
        if not self._scheduler:
            threads = self._workers or default_workers()
            return self._stack.enter_context(ThreadPoolExecutor(threads, "gmaoa-optimiser"))
        # This imports the enumeration's kernels too, which takes a moment.
        from gmaoa_gui.jobs.workforce import open_executor

        return self._stack.enter_context(open_executor(None, self._scheduler, self._monitor))

    def perform(self, task: _Task, seconds: float | None) -> None:
        from gmaoa_gui.jobs.optimising.run import Effort, optimise

        survey, monitor, runs = self._survey, self._monitor, task.runs
        held = survey.orthogonal(runs) if task.is_orthogonal else survey.efficient(runs)
        best = held if isinstance(held, Entry) else None
        if task.is_orthogonal and best is None:
            weaker = survey.catalog.best(runs, survey.need.levels)
            best = weaker if weaker and weaker.is_orthogonal else None
        threads = getattr(self._executor, "threads", self._workers or default_workers())
        effort = Effort(self._executor, lambda: monitor.stopping, task.share, seconds, threads)
        strength = survey.need.least_strength if task.is_orthogonal else 1
        known = [Find(best.design, "the best design known before")] if best else []
        found = optimise(survey.supplies, runs, survey.need.levels, strength, known, effort)
        if found:
            text, basis = describe(found), Basis.PLAIN
            if found.design.strength < 2:
                text, basis = f"{FOR_EFFICIENCY}. {text}", Basis.EFFICIENCY
            best = survey.catalog.assess(found.design, survey.source(text, runs, seconds, basis))
        share = 0.0 if monitor.stopping else min(task.share, seconds or 1)
        survey.settle(runs, task.is_orthogonal, share, best)
