"""Running a search's trials on an executor, a round at a time."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor, Future, wait

import numpy as np

from gmaoa_gui.engine._kernels.bits import ABORT
from gmaoa_gui.engine.search import trials
from gmaoa_gui.engine.search.finds import Find
from gmaoa_gui.engine.search.leaders import ROUND, Leaders
from gmaoa_gui.engine.search.scope import Scope, Strategy


def rounds(
    scope: Scope,
    leaders: Leaders,
    executor: Executor,
    iterations: int | None,
    should_stop: Callable[[], bool],
) -> Generator[None, None, None]:
    """Improve `leaders`, and yield after each round. A stop keeps the round's first trials."""
    flag = np.zeros(1, np.int64)

    def results(futures: Sequence[Future[list[Find]]]) -> list[list[Find]]:
        while wait(futures, 0.05).not_done and not should_stop():
            pass
        finished = next((i for i, future in enumerate(futures) if not future.done()), len(futures))
        for future in futures:
            future.cancel()
        return [future.result() for future in futures[:finished]]

    try:
        if not leaders.iterations and not leaders.parents and scope.strategy != Strategy.FORWARD:
            ready = [executor.submit(trials.ready_made, scope, k, flag) for k in scope.factor_range]
            for finds in results(ready):
                leaders.offer(finds)
            yield
        while not should_stop() and (iterations is None or leaders.iterations < iterations):
            count = ROUND if iterations is None else min(ROUND, iterations - leaders.iterations)
            planned = leaders.plan(count)
            leaders.absorb(results([executor.submit(trials.perform, t, flag) for t in planned]))
            yield
    finally:
        flag[0] = ABORT
