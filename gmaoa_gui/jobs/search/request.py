"""A request for a search: its scope, its parents, and when it ends."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import MOST_FACTORS, Levels, format_levels, parse_levels
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.search.finds import Find, find_from_json, find_to_json
from gmaoa_gui.engine.search.scope import Scope, Strategy
from gmaoa_gui.engine.series import Method
from gmaoa_gui.errors import RequestError
from gmaoa_gui.jobs.commands import command_line
from gmaoa_gui.jobs.resources import check_ilp, check_resources, check_seconds

DEFAULT_SECONDS = 10.0
_MOST_PARENT_FACTORS = 255


@dataclass(frozen=True)
class SearchRequest:
    """It ends after `seconds` or `iterations`, whichever is first; with neither, after 10 s.

    Without `parents` it starts from the constructions. `source` names them as `--from` would.
    """

    kind: ClassVar[str] = "search"

    scope: Scope
    seed: int = 0
    seconds: float | None = None
    iterations: int | None = None
    parents: tuple[Find, ...] = ()
    source: str = ""
    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        check_resources(self.workers, None)
        check_seconds(self.seconds)
        if self.iterations is not None and self.iterations < 1:
            raise RequestError(f"A search needs at least 1 iteration, not {self.iterations}.")
        if self.scope.strategy is Strategy.FORWARD and not self.parents:
            raise RequestError("A forward search extends a design: give one to start from.")
        if self.scope.uses_ilp:
            check_ilp(self.scheduler)

    @property
    def time_limit(self) -> float:
        return self.seconds or (float("inf") if self.iterations else DEFAULT_SECONDS)

    @property
    def title(self) -> str:
        scope = self.scope
        span = f", from {scope.fewest} factors" * (scope.fewest < len(scope.levels))
        return f"{scope.runs} runs, {format_levels(scope.levels)}{span}, {scope.strategy} search"

    def command(self, iterations: int) -> str:
        """Return the command line that repeats this search as far as `iterations`."""
        scope = self.scope
        return command_line(
            f"search {scope.strategy}",
            runs=scope.runs,
            levels=format_levels(scope.levels),
            strength=scope.strength,
            factors=f"{scope.fewest}-{len(scope.levels)}",
            method=scope.method if scope.method is Method.DIRECTED else None,
            engine="ilp" if scope.uses_ilp else None,
            **{"from": self.source or None},
            seed=self.seed,
            iterations=max(iterations, 1),
        )

    def to_json(self) -> dict[str, Any]:
        scope = vars(self.scope) | {"levels": format_levels(self.scope.levels)}
        rest = {name: value for name, value in vars(self).items() if name != "scope"}
        return scope | rest | {"parents": [find_to_json(parent) for parent in self.parents]}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        scope = Scope(
            data["runs"],
            parse_levels(data["levels"]),
            data["strength"],
            data["fewest"],
            Strategy(data["strategy"]),
            Method(data["method"]),
            data["uses_ilp"],
        )
        names = ("seed", "seconds", "iterations", "source", "workers", "scheduler")
        parents = tuple(map(find_from_json, data["parents"]))
        return cls(scope, parents=parents, **{name: data[name] for name in names})


def parse_factors(levels: str, factors: str | None) -> tuple[Levels, int]:
    """Return the longest list of levels and the fewest factors. The last kind is repeated."""
    written = parse_levels(levels)
    if factors is None:
        return written, len(written)
    match = re.fullmatch(r"\s*([0-9]{1,4})\s*(?:(?:-|–|\.\.|:)\s*([0-9]{1,4})\s*)?", factors)
    fewest, most = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
    if not 1 <= fewest <= most <= MOST_FACTORS:
        raise RequestError(
            f"Cannot read {factors!r} as numbers of factors. Write the fewest and the most: 10-16."
        )
    return (written + written[-1:] * most)[:most], fewest


def usable_parents(scope: Scope, designs: Sequence[Design], origin: str) -> tuple[Find, ...]:
    """Return those that can serve as parents, or say why the first cannot."""
    faults = [_fault(scope, design) for design in designs]
    if all(faults):
        reason = faults[0] if faults else "it has no design of this size"
        raise RequestError(f"The search cannot start from {origin}: {reason}.")
    return tuple(Find(d, origin) for d, fault in zip(designs, faults, strict=True) if not fault)


def catalog_parents(catalog: Catalog, scope: Scope) -> tuple[Find, ...]:
    designs = [entry.design for entry in catalog.best_of_each_size(scope.runs)]
    return usable_parents(scope, designs[::-1], "the catalog")


def _fault(scope: Scope, design: Design) -> str:
    if design.runs != scope.runs:
        return f"it has {design.runs} runs, not {scope.runs}"
    if design.factors > _MOST_PARENT_FACTORS:
        return f"it has more than {_MOST_PARENT_FACTORS} factors"
    if design.strength < min(2, design.factors):
        return "it is not an orthogonal array; gmaoa evaluate names the columns at fault"
    if scope.strategy is Strategy.FORWARD:
        if design.strength < scope.strength:
            return f"it has strength {design.strength}, not {scope.strength}"
        if design.levels != scope.levels[: design.factors] or design.factors >= scope.fewest:
            return f"the levels asked for must begin with its own, {format_levels(design.levels)}"
        return ""
    needed = scope.fewest if scope.strategy is Strategy.BACKWARD else scope.strength + 1
    if scope.room_in(design) < needed:
        return f"its factors, {format_levels(design.levels)}, are too few to choose from"
    return ""
