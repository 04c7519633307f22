"""Every run of a sheet as it stands, for analysing its results or adding to it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.experiment._run_table import Role, RunKind, RunTable
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.files.reading.table import Column, Table


@dataclass(frozen=True, eq=False)
class Runs:
    """All the rows of a table in the file's order, replicates included.

    `levels[i, f]` is the place of row i's cell among the labels of `factors[f]`, or −1 if it is
    none of them, as in a centre run. `doubts` are the guesses that would change the design.
    `is_marked` means that the sheet itself says which rows are not the design's.
    """

    table: Table
    roles: tuple[Role, ...]
    factor_columns: tuple[Column, ...]
    factors: tuple[Factor, ...]
    levels: NDArray[np.int64]
    kinds: tuple[RunKind, ...]
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    is_marked: bool = False

    @property
    def design(self) -> Design:
        """The runs of the kind DESIGN."""
        return _table_of(self).array

    def rows(self, kind: RunKind) -> list[int]:
        return [i for i, own in enumerate(self.kinds) if own is kind]

    def columns(self, role: Role) -> list[Column]:
        return [c for c, own in zip(self.table.columns, self.roles, strict=True) if own is role]

    def groups(self, role: Role) -> list[int] | None:
        return _table_of(self).numbered(role)


def _runs_of(table: Table, read: RunTable) -> Runs:
    return Runs(
        table,
        read.roles,
        tuple(table.columns[j] for j in read.settings),
        read.factors,
        read.levels().copy(),
        read.kinds,
        (*read.notes, *_role_notes(read)),
        read.doubts,
        bool(read.origin and read.origin.is_marked),
    )


def _table_of(runs: Runs | RunTable) -> RunTable:
    if isinstance(runs, RunTable):
        return runs
    table = replace(runs.table, doubts=runs.doubts)
    settings = list(map(table.columns.index, runs.factor_columns))
    plan = table.known.plan if table.known else None
    read = table.as_runs(runs.factors, settings, runs.roles, is_marked=runs.is_marked, plan=plan)
    own = _role_notes(read)
    return replace(read, notes=tuple(n for n in runs.notes if n not in own), given_kinds=runs.kinds)


def _role_notes(runs: RunTable) -> list[str]:
    notes = []
    for role in Role:
        names = [column.name for column in runs.having(role)]
        if names and role is Role.UNSURE:
            notes.append(f"Ambiguous, and set aside: {', '.join(names)}.")
        elif names and role is not Role.FACTOR:
            noun = "columns" if len(names) > 1 else "column"
            notes.append(f"Set aside ({role}): {noun} {', '.join(names)}.")
    return notes
