"""Algorithm 1 on the compiled kernels: hands parents to a crew, and gathers the children."""

from collections import Counter, deque
from itertools import count

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.engine.canonical import canonical_forms
from gmaoa_gui.engine.enumerator import Checkpoint, Wanted
from gmaoa_gui.engine.fast import packing
from gmaoa_gui.engine.fast.crew import Crew, Threads
from gmaoa_gui.engine.fast.forecast import Frontier
from gmaoa_gui.engine.fast.tasks import Task
from gmaoa_gui.engine.fast.worker import MOST_CHILDREN, Level, Order, Outcome
from gmaoa_gui.engine.series import Series

# When the caller keeps many classes, it is handed few at a time so that it can stop promptly.
_FEW_CHILDREN = 2048


class FastEnumerator:
    """An `Enumerator`. The classes that it finds do not depend on the crew, which it closes."""

    def __init__(self, series: Series, crew: Crew, checkpoint: Checkpoint | None = None) -> None:
        self._series = series
        self._crew = crew
        self._tickets = count()
        self._running: dict[int, tuple[Task, Order]] = {}
        checkpoint = checkpoint or _beginning(series)
        state = checkpoint.state
        self.factors: int = state["factors"]
        self.classes: int = state["classes"]
        self._parents: int = state["parents"]
        self._offspring: list[str] = list(state["offspring"])
        self._blocks = dict(checkpoint.blocks)
        self.memory = sum(map(len, self._blocks.values()))
        self._queue(list(map(Task.from_json, state["tasks"])))

    @property
    def fraction(self) -> float:
        return 1.0 if self.level_complete else max(0.0, 1 - self._remaining / self._parents)

    @property
    def level_complete(self) -> bool:
        return not self._waiting and not self._running

    def advance(self, wanted: Wanted) -> NDArray[np.uint8]:
        few = wanted.count is None or wanted.count > _FEW_CHILDREN
        children = _FEW_CHILDREN if few else MOST_CHILDREN
        self._hand_out(children)
        outcomes = self._crew.collect(0.1) if self._running else {}
        finished = [(*self._running.pop(ticket), outcome) for ticket, outcome in outcomes.items()]
        for task, order, outcome in finished:
            self._absorb(task, order, outcome)
        self._hand_out(children)
        runs, levels = self._series.runs, self._series.levels[: self.factors]
        found = [
            packing.unpack(outcome.children(order, self._choose(outcome, wanted)), runs, levels)
            for _, order, outcome in finished
        ]
        return np.concatenate([np.empty((0, runs, self.factors), np.uint8), *found])

    def next_level(self) -> None:
        if not self.level_complete or self.factors == self._series.last_factors:
            raise RuntimeError("there is no next level to start")
        names, self._offspring = self._offspring, []
        self.factors, self._parents, self.classes = self.factors + 1, self.classes, 0
        self._queue([Task(name, 0, packing.block_size(self._blocks[name])) for name in names])

    def checkpoint(self) -> Checkpoint:
        state = {
            "factors": self.factors,
            "classes": self.classes,
            "parents": self._parents,
            "offspring": list(self._offspring),
            "tasks": [task.to_json() for task in self._tasks()],
        }
        return Checkpoint(state, dict(self._blocks))

    def frontier(self) -> Frontier:
        """Return a snapshot from which another thread can estimate the remaining work."""
        level = Level(self._series, self.factors, self._parents)
        return Frontier(
            level, self.classes, self._tasks(), list(self._offspring), dict(self._blocks)
        )

    def close(self) -> None:
        self._crew.close()

    def _tasks(self) -> list[Task]:
        return [*(task for task, _ in self._running.values()), *self._waiting]

    def _queue(self, tasks: list[Task]) -> None:
        self._waiting = deque(tasks if self._series.divides(self.factors) else [])
        self._remaining = sum(task.remaining for task in self._waiting)
        self._readers = Counter(task.block for task in self._waiting)

    def _hand_out(self, children: int) -> None:
        while self._waiting and len(self._running) < self._crew.size:
            task = self._waiting.popleft()
            if len(self._running) + len(self._waiting) + 1 < self._crew.size:
                parts = task.split()
                if len(parts) > 1:
                    self._waiting += parts
                    self._readers[task.block] += 1
                    continue
            level = Level(self._series, self.factors, self._parents)
            parents = packing.block_designs(self._blocks[task.block], task.start, task.stop)
            ticket, order = next(self._tickets), Order(level, parents, task.cursor, children)
            self._running[ticket] = task, order
            self._crew.submit(ticket, order)

    def _absorb(self, task: Task, order: Order, outcome: Outcome) -> None:
        if len(outcome.columns) and self.factors < self._series.last_factors:
            block = packing.make_block(order.parents, outcome.parent_of, outcome.columns)
            # The count of earlier classes differs for every block of a level.
            name = f"{self.factors}.{self.classes}"
            self._blocks[name] = block
            self._offspring.append(name)
            self.memory += len(block)
        self.classes += len(outcome.columns)
        self._remaining -= task.remaining
        if rest := task.after(outcome):
            self._waiting.appendleft(rest)
            self._remaining += rest.remaining
            return
        self._readers[task.block] -= 1
        if not self._readers[task.block]:
            self.memory -= len(self._blocks.pop(task.block))

    def _choose(self, outcome: Outcome, wanted: Wanted) -> NDArray[np.intp]:
        """Pick the children whose leading word count does not already rule them out."""
        leading, place = outcome.leading, self._series.strength + self._series.is_directed
        most = int(leading.max(initial=0))
        if wanted.count is not None and wanted.count < len(leading):
            most = int(np.partition(leading, wanted.count - 1)[wanted.count - 1])
        if wanted.cutoff is not None and place < self.factors:
            most = min(most, wanted.cutoff[place])
        return np.flatnonzero(leading <= most)


def _beginning(series: Series) -> Checkpoint:
    state = {
        "factors": series.first_factors,
        "classes": 0,
        "parents": 1,
        "offspring": [],
        "tasks": [Task("root", 0, 1).to_json()],
    }
    return Checkpoint(state, {"root": packing.root_block(series.root())})


def warm_up() -> None:
    """Compile the kernels, or load them from the cache, by using each once."""
    series = Series(4, (2, 2, 2), 2)
    engine = FastEnumerator(series, Threads(1))
    try:
        while not engine.level_complete:
            canonical_forms(engine.advance(Wanted()), series.levels)
    finally:
        engine.close()
