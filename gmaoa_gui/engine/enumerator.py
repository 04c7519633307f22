"""What every enumeration engine offers to the job that drives it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays.word_lengths import WordCounts


@dataclass(frozen=True)
class Checkpoint:
    """All that an engine needs to go on. `state` is JSON.

    A name in `blocks` always stands for the same bytes, so each block is written only once. The
    fast engine's `state` names its solvers and canonical form; see `fast.identity`.
    """

    state: dict[str, Any]
    blocks: Mapping[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Wanted:
    """Which classes the caller will keep: the best `count`, and none worse than `cutoff`."""

    count: int | None = None
    cutoff: WordCounts | None = None


class Enumerator(Protocol):
    """Algorithm 1, one level after another, in steps short enough to stop between.

    An engine starts on the level of t + 1 factors, or where its checkpoint left off.
    """

    @property
    def factors(self) -> int:
        """The level being built."""

    @property
    def classes(self) -> int:
        """The isomorphism classes found on this level so far."""

    @property
    def fraction(self) -> float:
        """How much of this level's work is done, from 0 to 1."""

    @property
    def level_complete(self) -> bool: ...

    @property
    def memory(self) -> int:
        """The bytes held in arrays that grow with the number of classes."""

    def advance(self, wanted: Wanted) -> NDArray[np.uint8]:
        """Wait a tenth of a second at most, and return new classes as [design, run, factor].

        Each class is returned once at most. Only classes that are not wanted may be left out.
        """

    def next_level(self) -> None:
        """Start on one more factor. The current level must be complete."""

    def checkpoint(self) -> Checkpoint:
        """Describe the work up to the last `advance`; anything later is done again on resuming."""

    def close(self) -> None:
        """End all background work within a fraction of a second."""
