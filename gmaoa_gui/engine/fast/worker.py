"""One piece of work on one level, and the worker that does it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.engine._kernels.augmentation import CHILDREN
from gmaoa_gui.engine._kernels.bits import ABORT, RUN, YIELD
from gmaoa_gui.engine._kernels.extension import Workspace, allocate_workspace, extend
from gmaoa_gui.engine._kernels.lineage import NO_LIMIT, SCALE, Problem
from gmaoa_gui.engine.fast.packing import Packed, words_per_plane
from gmaoa_gui.engine.series import Series

MOST_CHILDREN = 1 << 15

# An inherited list repays its cost in proportion to the parents that share it.
_PLACES_PER_PARENT = 1024
_LEAST_LIST = 1 << 10
_MOST_LIST_WORDS = 1 << 21


@dataclass(frozen=True)
class Level:
    """The step of a series that makes designs of `factors` factors from this many `parents`."""

    series: Series
    factors: int
    parents: int


@dataclass(frozen=True)
class Cursor:
    """A place inside one parent's search. The cells before `floor` belong to other cursors.

    `ahead` estimates, for each cell, the part of the parent's tree that its untried splits hold.
    """

    splits: tuple[int, ...] = ()
    floor: int = 0
    ahead: tuple[float, ...] = ()

    @property
    def remaining(self) -> float:
        return sum(self.ahead) if self.splits else 1.0


@dataclass(frozen=True)
class Goal:
    """In a proof, only the series' last level counts. Its leading word count is at most `final`,
    and so this level's is at most `limit`. None is no limit.
    """

    limit: int | None
    final: int | None


@dataclass(frozen=True)
class Order:
    """Extend these parents, the first from `cursor` on, until there are about `children`."""

    level: Level
    parents: Packed
    cursor: Cursor = Cursor()
    children: int = MOST_CHILDREN
    goal: Goal | None = None


@dataclass(frozen=True)
class Outcome:
    """The first `done` parents are finished, and the next has reached `cursor`."""

    done: int
    cursor: Cursor
    parent_of: NDArray[np.int64]
    columns: Packed
    leading: NDArray[np.int64]  # N²·A_{t+2} of each child if directed, else N²·A_{t+1}

    def children(self, order: Order, chosen: NDArray[np.intp] | slice = slice(None)) -> Packed:
        return np.hstack([order.parents[self.parent_of[chosen]], self.columns[chosen]])


class Worker:
    """Does orders one at a time, keeping its lists between them. Other threads may interrupt it."""

    def __init__(self) -> None:
        self._flag = np.zeros(1, np.int64)
        self._aborted = False
        self._lock = threading.Lock()
        self._prepared: dict[int, tuple[Level, Problem, Workspace]] = {}

    @property
    def is_hurried(self) -> bool:
        return bool(self._flag[0] != RUN)

    def hurry(self) -> None:
        """Make the current order return soon, with the part that it has done."""
        self._signal(YIELD)

    def relax(self) -> None:
        """Undo `hurry`, before the next order."""
        self._signal(RUN)

    def abort(self) -> None:
        """Make the current and all later orders return None at once."""
        self._aborted = True
        self._signal(ABORT)

    def _signal(self, value: int) -> None:
        with self._lock:
            self._flag[0] = ABORT if self._aborted else value

    def perform(self, order: Order) -> Outcome | None:
        if self._aborted:
            return None
        problem, space = self._prepare(order.level, order.goal)
        splits, floor = np.array(order.cursor.splits, np.int64), order.cursor.floor
        children = min(order.children, MOST_CHILDREN)
        done, length = extend(problem, space, order.parents, splits, floor, children)
        if self._aborted:
            return None
        cursor = Cursor(
            tuple(space.cells.splits[:length].tolist()),
            floor if length and not done else 0,
            tuple(space.ahead[:length].tolist()),
        )
        brood, count = space.brood, space.brood.state[CHILDREN]
        found = (brood.parents, brood.columns, brood.leading)
        return Outcome(done, cursor, *(array[:count].copy() for array in found))

    @contextmanager
    def hurried_after(self, seconds: float) -> Iterator[None]:
        self.relax()
        timer = threading.Timer(seconds, self.hurry)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()

    def _prepare(self, level: Level, goal: Goal | None) -> tuple[Problem, Workspace]:
        if level.factors not in self._prepared or self._prepared[level.factors][0] != level:
            # Only a proof, which goes depth first, comes back to other levels.
            self._prepared = {
                factors: kept
                for factors, kept in self._prepared.items()
                if goal and factors != level.factors and kept[0].series == level.series
            }
            problem = pose(level, self._flag)
            levels = level.series.levels[: level.factors]
            space = allocate_workspace(problem, levels, MOST_CHILDREN)
            self._prepared[level.factors] = level, problem, space
        _, problem, space = self._prepared[level.factors]
        if goal is not None:
            later = level.series.levels[level.factors - 1 :]
            problem = problem._replace(
                limit=_scaled(goal.limit),
                final_limit=_scaled(goal.final),
                remaining=len(list(takewhile(lambda size: size == later[0], later))),
            )
        return problem, space


def pose(level: Level, flag: NDArray[np.int64]) -> Problem:
    """Describe a level to the kernels."""
    series, levels = level.series, level.series.levels[: level.factors]
    words = words_per_plane(series.runs)
    places = max(_LEAST_LIST, _PLACES_PER_PARENT * level.parents)
    return Problem(
        runs=series.runs,
        words=words,
        strength=series.strength,
        factors=level.factors - 1,
        levels=levels[-1],
        binary=set(levels) == {2},
        directed=series.is_directed,
        limit=_scaled(series.word_count_limit(level.factors)),
        list_limit=min(places, _MOST_LIST_WORDS // (words * (levels[-1] - 1))),
        flag=flag,
    )


def _scaled(limit: int | None) -> int:
    return NO_LIMIT if limit is None else max(-1, min(limit * SCALE, NO_LIMIT))
