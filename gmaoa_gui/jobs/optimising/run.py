"""Running the optimiser on one size, for a count of steps or for a time."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import NamedTuple

from numpy.random import RandomState

from gmaoa_gui.arrays.bounds import rao_bound
from gmaoa_gui.arrays.levels import Levels, run_multiple
from gmaoa_gui.arrays.measures.efficiency import is_estimable
from gmaoa_gui.catalog.encoding import stored_order
from gmaoa_gui.engine.optimiser import limits
from gmaoa_gui.engine.optimiser.starts import starts
from gmaoa_gui.engine.optimiser.tournament import tournament
from gmaoa_gui.engine.optimiser.trials import Goal, rank
from gmaoa_gui.engine.search.finds import Find
from gmaoa_gui.jobs.optimising.supplies import Supplies, arranged

# Whether there is an array at all matters more than how good it is.
_TOURNAMENTS_TO_FIND_ONE = 3
_MOST_KNOWN = 2
_TRIALS_IN_A_ROUND = 4
_LONGEST_TOURNAMENT = 8


class Effort(NamedTuple):
    """A `share` of the default count of steps, and then more until `seconds` have passed."""

    executor: Executor
    should_stop: Callable[[], bool]
    share: float = 1.0
    seconds: float | None = None
    threads: int = 1


def optimise(
    supplies: Supplies,
    runs: int,
    levels: Levels,
    strength: int,
    known: Sequence[Find],
    effort: Effort,
) -> Find | None:
    """Return the best design found, with its columns as `levels`, unless it is a `known` one.

    At a strength of 2 or more that is the orthogonal array of least aberration, which may have a
    lower strength. Otherwise it is the most efficient design.
    """
    order = stored_order(levels)
    falling = tuple(levels[j] for j in order)
    goal = Goal(runs, falling, _highest_strength(runs, falling) if strength >= 2 else 1)
    default = limits.work_for_aberration if strength >= 2 else limits.work_for_efficiency
    work = int(default(runs, levels) * effort.share)
    leaders = [Find(find.design.project(order), find.origin) for find in known]
    leaders.sort(key=lambda find: rank(goal, find.design))
    given, deadline = leaders[:1], time.monotonic() + (effort.seconds or 0)

    def is_over() -> bool:
        is_late = bool(effort.seconds and leaders) and time.monotonic() > deadline
        return is_late or effort.should_stop()

    # A timed search is not repeatable anyway, so a second one should try something new.
    first_seed, number = time.time_ns() % 2**31 if effort.seconds else 0, 0
    tries = _TOURNAMENTS_TO_FIND_ONE if effort.share >= 1 and strength >= 2 else 1
    while not is_over() and (
        effort.seconds or not number or (leaders[0].design.strength < strength and number < tries)
    ):
        seed = first_seed + number
        entrants = starts(
            goal,
            leaders[:_MOST_KNOWN],
            supplies.assembler,
            supplies.stored,
            RandomState(seed),
            effort.share,
        )
        length = min(1 + number // 2, _LONGEST_TOURNAMENT) if effort.seconds else 1
        copies = 1 + effort.threads // _TRIALS_IN_A_ROUND if effort.seconds else 1
        best = tournament(goal, entrants, work * length, seed, effort.executor, is_over, copies)
        if best and (not leaders or best.rank < rank(goal, leaders[0].design)):
            leaders.insert(0, Find(best.design, best.start.origin))
        number += 1
    if leaders[:1] == given:
        return None
    design, origin, _ = leaders[0]
    is_usable = design.strength >= 2 if strength >= 2 else is_estimable(design)
    return Find(arranged(design, levels), origin) if is_usable else None


def _highest_strength(runs: int, levels: Levels) -> int:
    return max(
        t
        for t in range(2, min(len(levels), 6) + 1)
        if t == 2 or (runs % run_multiple(levels, t) == 0 and runs >= rao_bound(levels, t))
    )
