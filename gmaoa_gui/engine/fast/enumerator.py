"""Algorithm 1 on the compiled kernels: hands parents to a crew, and gathers the children."""

from collections import Counter, deque
from concurrent.futures import Future
from itertools import chain
from math import inf

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.engine.canonical import canonical_forms
from gmaoa_gui.engine.enumerator import Checkpoint, Wanted
from gmaoa_gui.engine.fast import identity, packing
from gmaoa_gui.engine.fast.batches import Batch, Harvest
from gmaoa_gui.engine.fast.crew import Crew, Threads
from gmaoa_gui.engine.fast.forecast import Frontier
from gmaoa_gui.engine.fast.tasks import Task, parents_in
from gmaoa_gui.engine.fast.upgrading import upgrade_level
from gmaoa_gui.engine.fast.worker import Level
from gmaoa_gui.engine.series import Series


class FastEnumerator:
    """An `Enumerator`. The classes that it finds do not depend on the crew, which it closes."""

    def __init__(self, series: Series, crew: Crew, checkpoint: Checkpoint | None = None) -> None:
        self._series = series
        self._crew = crew
        # The tasks that each worker was sent, and those that are held back for it.
        self._running: dict[Future[Harvest], tuple[list[Task], list[Task]]] = {}
        if checkpoint and upgrade_level(series, checkpoint):
            raise ValueError("another version wrote this checkpoint; see upgrade_level")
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
    def threads(self) -> int:
        return self._crew.threads

    @property
    def level_complete(self) -> bool:
        return not self._waiting and not self._running

    def advance(self, wanted: Wanted) -> NDArray[np.uint8]:
        self._hand_out(wanted)
        found = []
        for future in self._crew.collect(0.1):
            harvest = future.result()
            self._absorb(*self._running.pop(future), harvest)
            found += harvest.wanted
        self._hand_out(wanted)
        return packing.unpack_all(found, self._series.runs, self._series.levels[: self.factors])

    def next_level(self) -> None:
        if not self.level_complete or self.factors == self._series.last_factors:
            raise RuntimeError("there is no next level to start")
        # Workers' blocks arrive interleaved, but lists serve only neighbours with like ancestors.
        names = sorted(self._offspring, key=lambda name: packing.first_parent(self._blocks[name]))
        self._offspring = []
        self.factors, self._parents, self.classes = self.factors + 1, self.classes, 0
        self._queue([Task(name, 0, packing.block_size(self._blocks[name])) for name in names])

    def checkpoint(self) -> Checkpoint:
        state = {
            "factors": self.factors,
            "classes": self.classes,
            "parents": self._parents,
            "offspring": list(self._offspring),
            "tasks": [task.to_json() for task in self._tasks()],
            **identity.stamp(self._series, [self.factors]),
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
        return [*chain(*chain(*self._running.values())), *self._waiting]

    def _queue(self, tasks: list[Task]) -> None:
        self._waiting = deque(tasks if self._series.divides(self.factors) else [])
        self._remaining = parents_in(self._waiting)
        # Twice the parents that a worker seems able to extend in a slice of time.
        self._appetite = inf
        self._readers = Counter(task.block for task in self._waiting)

    def _hand_out(self, wanted: Wanted) -> None:
        level = Level(self._series, self.factors, self._parents)
        while self._waiting and len(self._running) < self._crew.size:
            tasks, held = self._take_share()
            blocks = {task.block: self._blocks[task.block] for task in tasks}
            self._running[self._crew.submit(Batch(level, tasks, blocks, wanted))] = tasks, held

    def _take_share(self) -> tuple[list[Task], list[Task]]:
        """Take an even share of what is left: enough for a slice of time, and what follows it."""
        size = self._crew.size
        while len(self._running) + len(self._waiting) < size:
            if len(parts := self._waiting[0].split()) == 1:
                break
            self._readers[self._waiting.popleft().block] += 1
            self._waiting += parts
        tasks = [self._waiting.popleft()]
        held, taken = list[Task](), tasks[0].remaining
        while (
            self._waiting
            and (taken := taken + self._waiting[0].remaining) <= self._remaining / size
        ):
            (tasks if taken <= self._appetite else held).append(self._waiting.popleft())
        return tasks, held

    def _absorb(self, tasks: list[Task], held: list[Task], harvest: Harvest) -> None:
        names = [f"{self.factors}.{self.classes + n}" for n in range(len(harvest.blocks))]
        # No block is empty, so no later name repeats one of these.
        self._blocks.update(zip(names, harvest.blocks, strict=True))
        self._offspring += names
        self.memory += sum(map(len, harvest.blocks))
        self.classes += harvest.classes
        done = parents_in(tasks) - parents_in(harvest.rest)
        self._remaining -= done
        self._appetite = 2 * done if harvest.rest else max(2 * done, self._appetite)
        self._waiting.extendleft(reversed(harvest.rest + held))
        for task in tasks[: len(tasks) - len(harvest.rest)]:
            self._readers[task.block] -= 1
            if not self._readers[task.block]:
                self.memory -= len(self._blocks.pop(task.block))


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
