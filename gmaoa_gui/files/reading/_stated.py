"""The roles that the user states for columns, which overrule every guess and the plan."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._run_table import Role, RunTable
from gmaoa_gui.experiment.terms import parse_names
from gmaoa_gui.files.reading.roles import columns_named
from gmaoa_gui.files.reading.table import Table


@dataclass(frozen=True)
class Stated:
    """Each column is named by its heading, or by its place from 1."""

    block: str | int | None = None
    whole_plot: str | int | None = None
    categorical: str | Sequence[str | int] = ()

    def roles(self, table: Table | RunTable, responses: Sequence[str | int]) -> dict[int, Role]:
        """Return roles by index among the table's columns. A categorical column is a factor."""
        roles: dict[int, Role] = {}
        for role, own in (
            (Role.RESPONSE, columns_named(table, responses)),
            (Role.BLOCK, columns_named(table, [self.block] if self.block else [])),
            (Role.WHOLE_PLOT, columns_named(table, [self.whole_plot] if self.whole_plot else [])),
            (Role.FACTOR, self.categories(table)),
        ):
            for j in own:
                column = table.columns[j]
                if roles.setdefault(j, role) is not role:
                    raise two_roles(column.name, roles[j], role)
                if role in (Role.BLOCK, Role.WHOLE_PLOT) and "" in column.cells:
                    raise RequestError(
                        f"{column.name} is empty in line {table.lines[column.cells.index('')]}. "
                        "Say which group that run was made in."
                    )
        return roles

    def categories(self, table: Table | RunTable) -> list[int]:
        if not isinstance(self.categorical, str):
            return columns_named(table, self.categorical)
        try:
            return list(parse_names(self.categorical, [column.name for column in table.columns]))
        except RequestError:
            return columns_named(table, self.categorical.split(","))

    def on_planned(self, runs: RunTable) -> RunTable:
        """A plan's factors stay its factors, and no other column becomes one."""
        roles, factors = list(runs.roles), list(runs.factors)
        for j, role in self.roles(runs, ()).items():
            column = runs.columns[j]
            if (role is Role.FACTOR) != (roles[j] is Role.FACTOR):
                raise RequestError(
                    f"{column.name} is {'not a factor' if role is Role.FACTOR else 'a factor'} of "
                    "the plan, so it cannot be given that role."
                )
            roles[j] = role
            if role is Role.FACTOR:
                f = runs.factor_columns.index(column)
                factors[f] = replace(factors[f], is_categorical=True)
                if (levels := runs.levels()[:, f]).min() < 0:
                    raise RequestError(
                        f"{column.name} cannot be categorical: {runs.side} "
                        f"{runs.lines[int(levels.argmin())]} has it at an amount that is no level."
                    )
        new, plan = dict(zip(runs.factors, factors, strict=True)), runs.plan
        plan = plan and replace(plan, factors=tuple(new.get(f, f) for f in plan.factors))
        return replace(runs, factors=tuple(factors), given_roles=tuple(roles), plan=plan)


def with_categories(table: Table, indices: Collection[int]) -> Table:
    columns = (
        replace(column, is_categorical=True) if j in indices else column
        for j, column in enumerate(table.columns)
    )
    return replace(table, columns=tuple(columns))


def two_roles(name: str, *roles: Role) -> RequestError:
    words = {Role.RESPONSE: "result", Role.BLOCK: "block"}
    both = " and ".join(f"a {words.get(role, role)}" for role in roles)
    return RequestError(f"The column {name!r} cannot be both {both}.")
