"""The enumeration behind a proof: depth first, so that good designs come early and tighten it."""

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from math import floor

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays import parity
from gmaoa_gui.engine.enumerator import Checkpoint
from gmaoa_gui.engine.fast import packing
from gmaoa_gui.engine.fast.crew import Crew
from gmaoa_gui.engine.fast.tasks import Task
from gmaoa_gui.engine.fast.worker import Goal, Level, Order, Outcome
from gmaoa_gui.engine.series import Series


def leading_length(series: Series) -> int:
    """Return the length of the words that a proof bounds."""
    return series.strength + 1 + series.is_directed


def limits_of(series: Series, final: int) -> dict[int, int]:
    """Lemma 8 for any levels: bound the leading word count on every level, given it on the last.

    A word has at least j − g of its j columns among the m that are like the last, where g are
    unlike. So deleting the like column with the largest share leaves at most 1 − (j − g)/m.
    """
    length, limits, most = leading_length(series), {}, Fraction(final)
    for k in range(series.last_factors, series.strength, -1):
        levels = series.levels[:k]
        limits[k] = floor(most)
        if set(levels) == {2}:
            limits[k] = parity.round_down(most, series.runs, series.strength, k, length)
        like = levels.count(levels[-1])
        most = limits[k] * max(Fraction(0), 1 - Fraction(max(0, length - (k - like)), like))
    return limits


@dataclass(frozen=True)
class _Branch:
    """A task that makes designs of `factors` factors. Each parent is `weight` of the whole tree."""

    factors: int
    weight: float
    task: Task


class Descent:
    """Finds every class on the series' last level whose leading word count is within a limit.

    `classes` counts those met on each level. The crew stays open.
    """

    def __init__(self, series: Series, crew: Crew, checkpoint: Checkpoint | None = None) -> None:
        self._series, self._crew = series, crew
        self._tickets = count()
        self._running: dict[int, tuple[_Branch, Order]] = {}
        self.limits: dict[int, int] = {}
        self.classes = Counter[int]()
        self._blocks = {"root": packing.root_block(series.root())}
        self._stack = [_Branch(series.first_factors, 1.0, Task("root", 0, 1))]
        if checkpoint is not None:
            self.classes.update(dict(checkpoint.state["classes"]))
            self._blocks = dict(checkpoint.blocks)
            saved = checkpoint.state["branches"]
            self._stack = [_Branch(k, weight, Task.from_json(task)) for k, weight, task in saved]

    @property
    def is_complete(self) -> bool:
        return not self._stack and not self._running

    @property
    def fraction(self) -> float:
        return max(0.0, 1 - sum(b.weight * b.task.remaining for b in self._branches()))

    def tighten(self, final: int) -> None:
        if final < self.limits.get(self._series.last_factors, final + 1):
            self.limits = limits_of(self._series, final)

    def advance(self) -> NDArray[np.uint8]:
        """Wait briefly, and return new designs of the last level that may be the best so far."""
        series = self._series
        self._hand_out()
        found = [np.empty((0, series.runs, series.last_factors), np.uint8)]
        for ticket, outcome in self._crew.collect(0.1).items() if self._running else ():
            branch, order = self._running.pop(ticket)
            self._absorb(branch, order, outcome)
            if branch.factors == series.last_factors and len(outcome.leading):
                self.tighten(int(outcome.leading.min()))
                chosen = np.flatnonzero(outcome.leading <= self.limits[branch.factors])
                children = outcome.children(order, chosen)
                found.append(packing.unpack(children, series.runs, series.levels))
        self._hand_out()
        return np.concatenate(found)

    def checkpoint(self) -> Checkpoint:
        branches = [[b.factors, b.weight, b.task.to_json()] for b in self._branches()]
        state = {"classes": list(self.classes.items()), "branches": branches}
        return Checkpoint(state, dict(self._blocks))

    def _branches(self) -> list[_Branch]:
        return [*self._stack, *(branch for branch, _ in self._running.values())]

    def _hand_out(self) -> None:
        while self._stack and len(self._running) < self._crew.size:
            branch = self._stack.pop()
            if len(self._running) + len(self._stack) + 1 < self._crew.size:
                parts = branch.task.split()
                if len(parts) > 1:
                    self._stack += (replace(branch, task=part) for part in parts)
                    continue
            task, k = branch.task, branch.factors
            # Powers of 16 only, because a worker starts its lists anew when this changes.
            parents = 16 ** min(3, (self.classes[k - 1].bit_length() + 1) // 4)
            goal = Goal(self.limits.get(k), self.limits.get(self._series.last_factors))
            designs = packing.block_designs(self._blocks[task.block], task.start, task.stop)
            order = Order(Level(self._series, k, parents), designs, task.cursor, goal=goal)
            ticket = next(self._tickets)
            self._running[ticket] = branch, order
            self._crew.submit(ticket, order)

    def _absorb(self, branch: _Branch, order: Order, outcome: Outcome) -> None:
        task, k, children = branch.task, branch.factors, len(outcome.columns)
        rest = task.after(outcome)
        if rest:
            self._stack.append(replace(branch, task=rest))
        elif all(other.task.block != task.block for other in self._branches()):
            del self._blocks[task.block]
        if children and k < self._series.last_factors:
            name = f"{k}.{self.classes[k]}"
            # Long columns have no lists for siblings to share, so the best may as well go first.
            turn = np.argsort(outcome.leading * (self._series.runs > 64), kind="stable")
            block = packing.make_block(
                order.parents, outcome.parent_of[turn], outcome.columns[turn]
            )
            self._blocks[name] = block
            weight = branch.weight * (task.remaining - (rest.remaining if rest else 0)) / children
            self._stack.append(_Branch(k + 1, weight, Task(name, 0, children)))
        self.classes[k] += children
        self._stack.sort(key=lambda waiting: waiting.factors)
