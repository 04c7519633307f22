"""Sharing an effort among many starts: all get a short trial, and the best get longer ones."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, wait

import numpy as np

from gmaoa_gui.engine._kernels.bits import ABORT
from gmaoa_gui.engine.optimiser.trials import Goal, Result, Start, Trial, perform
from gmaoa_gui.engine.optimiser.walking import Symmetric

# Each round's share of the work, and how many of the starts before it go on.
_ROUNDS = ((0.35, None), (0.3, 5), (0.35, 2))


def tournament(
    goal: Goal,
    starts: Sequence[Start],
    work: int,
    seed: int,
    executor: Executor,
    should_stop: Callable[[], bool],
    copies: int = 1,
) -> Result | None:
    """The seed decides the result, whatever the executor. `copies` of each trial fill more cores.

    After a stop, return the best of the trials that had ended, if any had.
    """
    flag, results = np.zeros(1, np.int64), list[Result]()
    for number, (share, kept) in enumerate(_ROUNDS):
        entrants = _survivors(results, kept) if kept else starts
        each = int(work * share) // len(entrants)
        futures = [
            executor.submit(perform, Trial(goal, start, each, (seed, number, place)), flag)
            for place, start in enumerate([*entrants] * copies)
        ]
        try:
            while wait(futures, 0.05).not_done and not should_stop():
                pass
            results += [future.result() for future in futures if future.done()]
        finally:
            if not all(future.done() for future in futures):
                flag[0] = ABORT
                for future in futures:
                    future.cancel()
        results.sort(key=lambda result: result.rank)
        if flag[0]:
            break
    return results[0] if results else None


def _survivors(results: Sequence[Result], count: int) -> list[Start]:
    """Each of the best starts is tried anew, and goes on from the best that it reached."""
    leaders: dict[tuple[str, tuple[int, ...]], Result] = {}
    for result in results:
        leaders.setdefault((result.start.origin, result.start.group), result)
    chosen = list(leaders.values())[:count]
    starts = [start for result in chosen for start in (result.start, result.reached)]
    if chosen[0].reached.group:
        # Breaking the symmetry can only help.
        starts.append(Start(chosen[0].start.origin, (), Symmetric.plain(chosen[0].design)))
    return starts
