"""What a search looks for, and how it goes about it."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum

from gmaoa_gui.arrays.bounds import why_impossible
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import Levels, format_levels
from gmaoa_gui.arrays.word_lengths import WordCounts
from gmaoa_gui.engine.series import MOST_RUNS, Method, Series
from gmaoa_gui.errors import RequestError

_MOST_STRENGTH = MOST_RUNS.bit_length() - 1


class Strategy(StrEnum):
    BACKWARD = "backward"
    FORWARD_BACKWARD = "forward-backward"
    FORWARD = "forward"

    @property
    def explanation(self) -> str:
        return _EXPLANATIONS[self]


_EXPLANATIONS = {
    Strategy.BACKWARD: "Picks the best columns of larger arrays; quick, and good for many factors.",
    Strategy.FORWARD_BACKWARD: "Also builds designs column by column, and so finds those that are "
    "part of no larger array.",
    Strategy.FORWARD: "Adds factors to a design of yours, and keeps its runs and columns.",
}


@dataclass(frozen=True)
class Scope:
    """Arrays of this strength on the first `fewest`, `fewest` + 1, … of `levels`.

    The factors that come and go are the last ones, and all have the same number of levels.
    """

    runs: int
    levels: Levels
    strength: int
    fewest: int
    strategy: Strategy = Strategy.BACKWARD
    method: Method = Method.FULL
    uses_ilp: bool = False

    def __post_init__(self) -> None:
        if self.runs > MOST_RUNS:
            raise RequestError(f"A search handles at most {MOST_RUNS} runs, not {self.runs}.")
        if self.method is Method.BOUNDED:
            raise RequestError("A search takes no bound; use the full or the directed method.")
        if not 2 <= self.strength < self.fewest <= len(self.levels):
            raise RequestError(
                f"A search needs a strength of 2 or more, and more factors than that; not strength "
                f"{self.strength} with {self.fewest} to {len(self.levels)} factors."
            )
        if self.strength > _MOST_STRENGTH:
            raise RequestError(
                f"A search handles strengths up to {_MOST_STRENGTH}, not {self.strength}: more "
                f"would take over {MOST_RUNS} runs."
            )
        if len(set(self.levels[self.fewest - 1 :])) > 1 and self.fewest < len(self.levels):
            raise RequestError(
                "Only the number of factors of the last kind can vary in a search. Write the "
                'fixed ones first, as in "3^2 2" with 5-12 factors.'
            )
        if self.strategy is Strategy.BACKWARD and self.uses_ilp:
            raise RequestError("Backward search solves no ILP; use forward-backward with it.")
        if self.strategy is not Strategy.BACKWARD or self.method is Method.DIRECTED:
            self.series(self.levels)
        least = self.levels[: self.fewest]
        if reason := why_impossible(self.runs, least, self.strength):
            multiple = f"; {nearest_runs(self.runs, least, self.strength)}"
            raise RequestError(
                f"{self.runs} runs cannot hold {format_levels(least)}: {reason}{multiple}."
            )

    @property
    def factor_range(self) -> range:
        return range(self.fewest, len(self.levels) + 1)

    def series(self, levels: Levels) -> Series:
        return Series(self.runs, levels, self.strength, self.method)

    def accepts(self, counts: WordCounts) -> bool:
        return self.method.admits(self.runs, self.strength, counts)

    def room_in(self, parent: Design) -> int:
        """Return the most of the wanted factors, from the first on, that a parent has."""
        spare = Counter(parent.levels)
        for count, size in enumerate(self.levels):
            spare[size] -= 1
            if spare[size] < 0:
                return count
        return len(self.levels)


def nearest_runs(runs: int, levels: Levels, strength: int) -> str:
    """Suggest the sizes on either side that no bound rules out."""
    sides = (range(min(runs, MOST_RUNS + 1) - 1, 0, -1), range(max(runs, 0) + 1, MOST_RUNS + 1))
    nearest = [
        next((n for n in side if not why_impossible(n, levels, strength)), 0) for side in sides
    ]
    sizes = " or ".join(str(size) for size in nearest if size)
    return f"try {sizes}" if sizes else "try fewer factors or a lower strength"
