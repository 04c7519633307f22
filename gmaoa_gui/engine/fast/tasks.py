"""The unfinished parts of a level."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from gmaoa_gui.engine.fast.worker import Cursor, Outcome

# The caller is handed about this many designs at a time, so that it can stop promptly.
FEW_DESIGNS = 2048


@dataclass(frozen=True)
class Task:
    """The parents from `start` to `stop` of a block, the first of them from `cursor` on."""

    block: str
    start: int
    stop: int
    cursor: Cursor = field(default_factory=Cursor)

    @property
    def remaining(self) -> float:
        """The work left, in parents."""
        return self.stop - self.start - 1 + self.cursor.remaining

    def after(self, outcome: Outcome) -> list[Self]:
        """Return the task that is left, if any."""
        start = self.start + outcome.done
        return [replace(self, start=start, cursor=outcome.cursor)] if start < self.stop else []

    def split(self) -> list[Self]:
        """Return two tasks that together do the same work, or this one if it cannot be split."""
        if self.stop - self.start > 1:
            middle = (self.start + self.stop) // 2
            return [replace(self, stop=middle), replace(self, start=middle, cursor=Cursor())]
        splits, ahead = self.cursor.splits, self.cursor.ahead
        open_cells = [cell for cell, part in enumerate(ahead) if part]
        if len(open_cells) < 2:
            return [self]
        below = open_cells[0] + 1
        deep = Cursor(splits, below, (0.0,) * below + ahead[below:])
        shallow = Cursor(splits[:below], self.cursor.floor, ahead[:below])
        return [replace(self, cursor=deep), replace(self, cursor=shallow)]

    def to_json(self) -> list[Any]:
        return [
            self.block,
            self.start,
            self.stop,
            asdict(self.cursor) if self.cursor.splits else None,
        ]

    @classmethod
    def from_json(cls, data: list[Any]) -> Self:
        block, start, stop, at = data
        cursor = Cursor(tuple(at["splits"]), at["floor"], tuple(at["ahead"])) if at else Cursor()
        return cls(block, start, stop, cursor)


def parents_in(tasks: Iterable[Task]) -> float:
    return sum(task.remaining for task in tasks)
