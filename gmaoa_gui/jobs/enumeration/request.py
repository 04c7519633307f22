"""A request for an enumeration: the series, and how to run it."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any, ClassVar, Self

from gmaoa_gui.arrays.levels import format_levels, parse_levels
from gmaoa_gui.engine.series import Bound, Method, Series
from gmaoa_gui.errors import RequestError
from gmaoa_gui.jobs.commands import command_line
from gmaoa_gui.jobs.resources import check_ilp, check_resources

DEFAULT_KEEP = 100


class Engine(StrEnum):
    FAST = "fast"
    ILP = "ilp"


@dataclass(frozen=True)
class EnumerationRequest:
    """`keep` designs are stored for each k; None keeps every class.

    `workers` and `memory` (in bytes) default to every core and half of the memory allowed.
    """

    kind: ClassVar[str] = "enumerate"

    series: Series
    engine: Engine = Engine.FAST
    pruning: bool = False
    keep: int | None = DEFAULT_KEEP
    workers: int | None = None
    memory: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        check_resources(self.workers, self.memory)
        if self.keep is not None and self.keep < 1:
            raise RequestError(f"Keep at least 1 design for each k, or all; not {self.keep}.")
        if self.engine == Engine.ILP:
            check_ilp(self.scheduler)
        if self.pruning and self.engine != Engine.ILP:
            raise RequestError(
                "Pruning is an option of the ilp engine; the fast engine always prunes. "
                "Choose the ilp engine, or leave pruning out."
            )

    @property
    def title(self) -> str:
        return f"{self.series}{', ILP' if self.engine == Engine.ILP else ''}"

    def command(self, factors: int | None = None) -> str:
        """Return the command line that repeats this enumeration as far as `factors`."""
        series = self.series
        return command_line(
            "enumerate",
            runs=series.runs,
            levels=format_levels(series.levels[:factors]),
            strength=series.strength,
            method=series.method,
            bound=series.bound,
            engine=self.engine if self.engine == Engine.ILP else None,
            pruning=self.pruning,
        )

    def to_json(self) -> dict[str, Any]:
        series = self.series
        return {
            "runs": series.runs,
            "levels": format_levels(series.levels),
            "strength": series.strength,
            "method": series.method,
            "bound": str(series.bound) if series.bound else None,
            "engine": self.engine,
            "pruning": self.pruning,
            "keep": self.keep,
            "workers": self.workers,
            "memory": self.memory,
            "scheduler": self.scheduler,
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        bound = Bound.parse(data["bound"]) if data["bound"] else None
        levels = parse_levels(data["levels"])
        series = Series(data["runs"], levels, data["strength"], Method(data["method"]), bound)
        names = ("pruning", "keep", "workers", "memory", "scheduler")
        options = {name: data[name] for name in names}
        return cls(series, Engine(data["engine"]), **options)
