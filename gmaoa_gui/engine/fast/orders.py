"""What a worker is asked to do, and what comes of it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.engine.fast.packing import Packed
from gmaoa_gui.engine.series import Series

MOST_CHILDREN = 1 << 15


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
    """In a proof, the leading word count is at most `limit` on this level, `following` on the
    next, and `final` once all the columns like this one are in. None is no limit.
    """

    limit: int | None
    final: int | None
    following: int | None = None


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
