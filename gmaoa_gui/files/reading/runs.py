"""Every run of a sheet as it stands, for analysing its results or adding to it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.files.reading.kinds import RunKind
from gmaoa_gui.files.reading.roles import Role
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
        sizes = [len(factor.labels) for factor in self.factors]
        return Design(self.levels[self.rows(RunKind.DESIGN)], sizes)

    def rows(self, kind: RunKind) -> list[int]:
        return [i for i, own in enumerate(self.kinds) if own is kind]

    def columns(self, role: Role) -> list[Column]:
        return [c for c, own in zip(self.table.columns, self.roles, strict=True) if own is role]

    def groups(self, role: Role) -> list[int] | None:
        """Number each row's block or whole plot from 0, or return None if there is only one."""
        numbers: dict[tuple[str, ...], int] = {}
        # By their spelling, because R's blocks .1 and .10 are equal as numbers.
        keys = zip(*(column.cells for column in self.columns(role)), strict=True)
        groups = [numbers.setdefault(key, len(numbers)) for key in keys]
        return groups if len(numbers) > 1 else None
