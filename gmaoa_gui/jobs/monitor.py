"""The one object through which a running job reports progress and learns that it must stop."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from gmaoa_gui.arrays.word_lengths import WordCounts
from gmaoa_gui.catalog.job_log import Step


@dataclass(frozen=True)
class Activity:
    """What the job is doing when that is not obvious, such as compiling. Empty when it ends."""

    text: str


@dataclass(frozen=True)
class Outlook:
    """A rough estimate of the work that remains, and advice if it is too much."""

    seconds: float
    classes: float
    memory: float
    text: str
    advice: str = ""


@dataclass(frozen=True)
class Improvement:
    """How far a search is, the patterns just improved, and each k where it beats the catalog."""

    seconds: float
    fraction: float
    iterations: int
    patterns: dict[int, WordCounts]
    beaten: frozenset[int]


Update = Step | Activity | Outlook | Improvement


class Monitor:
    """`listener` is called in the job's thread; `stop` may be called from any thread."""

    def __init__(self, listener: Callable[[Update], None] | None = None) -> None:
        self._listener = listener
        self._stop = threading.Event()

    def report(self, update: Update) -> None:
        if self._listener is not None:
            self._listener(update)

    def stop(self) -> None:
        self._stop.set()

    @property
    def stopping(self) -> bool:
        return self._stop.is_set()
