"""The line that says what was read, with which every answer about a sheet starts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from gmaoa_gui._notes import Note
from gmaoa_gui.experiment._cells import Column
from gmaoa_gui.experiment._run_table import Role, RunKind, RunTable

_MOST_FACTORS = 16
_LEADS = {
    Role.RESPONSE: "Responses",
    Role.BLOCK: "Blocks",
    Role.WHOLE_PLOT: "Whole plots",
    Role.ORDER: "Run order",
}


@dataclass(frozen=True)
class Account(Note):
    """The runs of each kind, the columns of each role, and how many blocks and whole plots."""

    runs: Mapping[RunKind, int]
    factors: Sequence[str]
    columns: Mapping[Role, Sequence[str]]
    groups: Mapping[Role, int]
    is_planned: bool = False
    serving: Sequence[str] = ()

    @classmethod
    def of(
        cls,
        table: RunTable,
        responses: Sequence[Column] | None = None,
        serving: Sequence[Column] = (),
    ) -> "Account":
        """`responses` are those that are analysed, and `serving` their covariates and trials."""
        columns: dict[Role, list[str]] = {}
        for column, role in zip(table.columns, table.roles, strict=True):
            if responses is not None and (column in responses or role is Role.RESPONSE):
                role = Role.RESPONSE if column in responses else Role.IGNORED
            if role in (Role.BLOCK, Role.WHOLE_PLOT) and not column.codes.any():
                role = Role.CONSTANT
            if role is not Role.FACTOR and column not in serving:
                columns.setdefault(role, []).append(column.heading or f"column {column.place}")
        factors = [f"{f.name} (categorical)" if f.is_categorical else f.name for f in table.factors]
        groups = {r: max(table.numbered(r) or [0]) + 1 for r in (Role.BLOCK, Role.WHOLE_PLOT)}
        names = [column.name for column in serving]
        return cls(Counter(table.kinds), factors, columns, groups, table.plan is not None, names)

    def __str__(self) -> str:
        others = [f"{n:,} {kind}" for kind, n in self.runs.items() if kind is not RunKind.DESIGN]
        kinds = f" ({', '.join(others)})" if others else ""
        factors = list(self.factors)
        if len(factors) > _MOST_FACTORS:
            factors[_MOST_FACTORS - 2 : -1] = [f"{len(factors) - _MOST_FACTORS + 1:,} more"]
        lead = "Factors, from the plan" if self.is_planned else "Factors"
        parts = [f"Read {sum(self.runs.values()):,} runs{kinds}", f"{lead}: {', '.join(factors)}"]
        for role, lead in _LEADS.items():
            if names := self.columns.get(role):
                count = f" ({self.groups[role]:,})" if role in self.groups else ""
                parts.append(f"{lead}: {', '.join(names)}{count}")
        if self.serving:
            parts.append(f"Covariates or trials: {', '.join(self.serving)}")
        aside = [f"{', '.join(own)} ({r})" for r, own in self.columns.items() if r not in _LEADS]
        if aside:
            parts.append(f"Set aside: {'; '.join(aside)}")
        return ". ".join(parts) + "."
