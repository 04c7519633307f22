import heapq
import time
from concurrent.futures import Future
from itertools import count
from unittest.mock import patch

from gmaoa_gui.engine.fast.descent import Descent
from gmaoa_gui.engine.fast.enumerator import FastEnumerator
from gmaoa_gui.engine.fast.worker import Worker
from gmaoa_gui.engine.series import Series
from gmaoa_gui.jobs.cluster import ClusterCrew, pace
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from tests.benchmarks.measuring import RUNS_36, timed, timed_job
from tests.clusters import cluster
from tests.enumerating import levels_of

# As `dask` measures it, with the fixed costs of the job spread over the tasks.
CLIENT_SECONDS_PER_TASK = 0.035


def dask():
    """the 36-run case on two local Dask workers against two threads, and the size of a task."""
    with cluster() as (address, _):
        timed_job(EnumerationRequest(Series.parse(24, "2^8", 2), scheduler=address))
        for _ in range(5):
            local, _ = timed_job(EnumerationRequest(RUNS_36, workers=2))
            with patch.object(
                ClusterCrew, "submit", autospec=True, side_effect=ClusterCrew.submit
            ) as spy:
                start = time.process_time()
                seconds, _ = timed_job(EnumerationRequest(RUNS_36, scheduler=address))
                client, tasks = time.process_time() - start, spy.call_count
            print(
                f"{seconds:.1f} s against {local:.1f} s: {seconds / local:.2f}; {tasks} tasks of "
                f"{2 * local / tasks:.3f} s; {1000 * client / tasks:.1f} ms each in the client",
                flush=True,
            )


class SimulatedCrew:
    """Does every task here and now, and keeps the clock of a cluster with this many threads."""

    def __init__(self, threads):
        self.threads = threads
        self.clock = self.work = 0.0
        self.tasks = count()
        self._worker, self._free, self._ends = Worker(), [0.0] * threads, []

    @property
    def size(self):
        return pace(self.threads, self.clock).tasks

    def submit(self, assignment):
        self.clock += CLIENT_SECONDS_PER_TASK
        with self._worker.hurried_after(pace(self.threads, self.clock).seconds):
            seconds, result = timed(assignment, self._worker)
        future = Future()
        future.set_result(result)
        self.work += seconds
        end = max(self.clock, self._free[0]) + seconds
        heapq.heapreplace(self._free, end)
        heapq.heappush(self._ends, (end, next(self.tasks), future))
        return future

    def collect(self, _seconds):
        done = set()
        while self._ends and (not done or self._ends[0][0] <= self.clock):
            end, _, future = heapq.heappop(self._ends)
            self.clock = max(self.clock, end)
            done.add(future)
        return done

    def close(self):
        pass


def scaling():
    """real tasks on a simulated cluster's clock: the 36-run case, and proving OA(36,10,2,2)."""

    def enumerate_levels(crew):
        for _ in levels_of(FastEnumerator(RUNS_36, crew), RUNS_36, count=20):
            pass

    def prove(crew):
        descent = Descent(Series.parse(36, "2^10", 2, method="directed"), crew)
        descent.tighten(8352)
        while not descent.is_complete:
            descent.advance()

    for job in (enumerate_levels, prove):
        for threads in (100, 1000):
            job(crew := SimulatedCrew(threads))
            print(
                f"{job.__name__} on {threads} threads: {crew.clock:.1f} s for "
                f"{crew.work:.0f} s of work in {next(crew.tasks)} tasks",
                flush=True,
            )
