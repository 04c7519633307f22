"""Algorithm 1 by integer programming. The solver and nauty stay in a process that can be ended."""

from concurrent.futures import Future, wait
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.engine.enumerator import Checkpoint, Wanted
from gmaoa_gui.engine.processes import Processes
from gmaoa_gui.engine.series import Series

_ROOT = (0, 0)


class IlpEnumerator:
    """An `Enumerator`. `nodes` and `solutions` count the work on the current level."""

    def __init__(
        self, series: Series, *, pruning: bool = False, checkpoint: Checkpoint | None = None
    ) -> None:
        self._series, self._pruning = series, pruning
        self._process = Processes()
        self.nodes = self.solutions = 0
        self._running: Future[Any] | None = None
        self._begin(series.first_factors, [series.root().rows.tobytes()])
        if checkpoint is not None:
            state, blocks = checkpoint.state, checkpoint.blocks
            self._begin(state["factors"], _split(blocks[f"parents.{state['factors']}"]))
            self._done, self._open = state["done"], state["open"]
            for name in state["found"]:
                parts = _split(blocks[name])
                self._keep(dict(zip(parts[::2], parts[1::2], strict=True)))

    @property
    def classes(self) -> int:
        return len(self._children)

    @property
    def fraction(self) -> float:
        return 1.0 if self.level_complete else self._done / len(self._parents)

    @property
    def level_complete(self) -> bool:
        return self._done == len(self._parents) or not self._series.divides(self.factors)

    def advance(self, wanted: Wanted) -> NDArray[np.uint8]:
        new: dict[bytes, bytes] = {}
        if self._running is None:
            parent = self._parents[self._done]
            self._running = self._process.submit(
                _extend, self._series, parent, self._pruning, self._open
            )
        if wait([self._running], 0.1).done:
            (children, self._open, nodes, solutions), self._running = self._running.result(), None
            self.nodes, self.solutions = self.nodes + nodes, self.solutions + solutions
            if not self._open:
                self._done, self._open = self._done + 1, [_ROOT]
            new = {key: rows for key, rows in children.items() if key not in self._children}
            self._keep(new)
        cells = np.frombuffer(b"".join(new.values()), np.uint8)
        return cells.reshape(len(new), self._series.runs, self.factors)

    def next_level(self) -> None:
        self._begin(self.factors + 1, list(self._children.values()))

    def checkpoint(self) -> Checkpoint:
        found = [name for name in self._blocks if name.startswith("found")]
        state = {"factors": self.factors, "done": self._done, "open": self._open, "found": found}
        return Checkpoint(state, dict(self._blocks))

    def close(self) -> None:
        self._process.shutdown()

    def _begin(self, factors: int, parents: list[bytes]) -> None:
        self.factors, self._parents = factors, parents
        self._done, self._open = 0, [_ROOT]
        self.nodes = self.solutions = 0
        self._children: dict[bytes, bytes] = {}
        self._blocks = {f"parents.{factors}": _join(parents)}
        self.memory = 2 * sum(map(len, parents))

    def _keep(self, children: dict[bytes, bytes]) -> None:
        if children:
            block = _join([part for child in children.items() for part in child])
            self._blocks[f"found.{self.factors}.{self.classes}"] = block
            self._children |= children
            self.memory += 2 * len(block)


def _extend(*arguments: Any) -> Any:
    from gmaoa_gui.engine.ilp.slices import extend

    return extend(*arguments)


def _join(parts: list[bytes]) -> bytes:
    return b"".join(len(part).to_bytes(4) + part for part in parts)


def _split(block: bytes) -> list[bytes]:
    parts, at = [], 0
    while at < len(block):
        end = at + 4 + int.from_bytes(block[at : at + 4])
        parts.append(block[at + 4 : end])
        at = end
    return parts
