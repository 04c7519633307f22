"""A request to find the best design of one size, and to prove it."""

from dataclasses import dataclass
from math import prod
from typing import Any, ClassVar, Self

from gmaoa_gui.arrays.bounds import why_impossible
from gmaoa_gui.arrays.levels import Levels, format_levels, parse_levels
from gmaoa_gui.engine.search.scope import nearest_runs
from gmaoa_gui.engine.series import MOST_LEVELS, MOST_RUNS
from gmaoa_gui.errors import RequestError
from gmaoa_gui.jobs.commands import command_line
from gmaoa_gui.jobs.resources import check_resources, check_seconds

SEARCH_ITERATIONS = 256


@dataclass(frozen=True)
class ProofRequest:
    """Each spell of work lasts at most `seconds`. The opening search makes `iterations`."""

    kind: ClassVar[str] = "prove"

    runs: int
    levels: Levels
    seconds: float | None = None
    iterations: int = SEARCH_ITERATIONS
    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        check_resources(self.workers, None)
        check_seconds(self.seconds)
        runs, levels = self.runs, self.levels
        if runs > MOST_RUNS:
            raise RequestError(f"A proof handles at most {MOST_RUNS} runs, not {runs}.")
        if reason := why_impossible(runs, levels, 2):
            raise RequestError(
                f"No orthogonal array has {format_levels(levels)} in {runs} runs: {reason}; "
                f"{nearest_runs(runs, levels, 2)}."
            )
        if max(levels) > MOST_LEVELS and runs % prod(levels):
            raise RequestError(
                f"A proof handles factors of 2 to {MOST_LEVELS} levels, not {max(levels)}. "
                "A backward search takes more."
            )

    @property
    def title(self) -> str:
        return f"{self.runs} runs, {format_levels(self.levels)}, find the best and prove it"

    @property
    def command(self) -> str:
        return command_line("prove", runs=self.runs, levels=format_levels(self.levels))

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"levels": format_levels(self.levels)}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        names = ("seconds", "iterations", "workers", "scheduler")
        return cls(data["runs"], parse_levels(data["levels"]), **{n: data[n] for n in names})
