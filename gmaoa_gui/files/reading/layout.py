"""A sheet's columns over its design's runs, while their roles are being settled."""

import shlex
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui._notes import option
from gmaoa_gui.experiment._run_table import is_standard_order
from gmaoa_gui.files.reading.headings import STANDARD_ORDER, Role
from gmaoa_gui.files.reading.tally import Tally, joint_codes


@dataclass
class Layout:
    """The roles of the `fixed` columns are known. `doubts` are sentences, by column.

    Those of the `advised` columns say how to settle them. A `fault` bars reading the sheet.
    """

    tallies: list[Tally]
    roles: list[Role]
    fixed: set[int] = field(default_factory=set)
    doubts: dict[int, str] = field(default_factory=dict)
    advised: set[int] = field(default_factory=set)
    fault: str = ""

    @property
    def runs(self) -> int:
        return len(self.tallies[0].codes)

    @property
    def factors(self) -> dict[int, Tally]:
        return self.having(Role.FACTOR)

    @cached_property
    def standard_order(self) -> NDArray[np.intp] | slice:
        orders = self.having(Role.ORDER).values()
        return next((t.order() for t in orders if STANDARD_ORDER.fullmatch(t.name)), slice(None))

    @property
    def has_usual_bookkeeping(self) -> bool:
        """Is it laid out as the programs write it, which have their own words for groups?"""
        names = {tally.name for tally in self.tallies}
        return {"stdorder", "runorder"} <= names or bool({"pattern", "runnostdrp"} & names)

    def having(self, *roles: Role) -> dict[int, Tally]:
        return {j: tally for j, tally in enumerate(self.tallies) if self.roles[j] in roles}

    def name(self, j: int) -> str:
        column = self.tallies[j].column
        return column.heading or f"Column {column.place}"

    def give(self, j: int, role: Role, doubt: str = "") -> None:
        """`doubt` continues a sentence that starts with the column's name."""
        if j not in self.fixed:
            self.roles[j] = role
            if doubt:
                self.doubts[j] = f"{self.name(j)} {doubt}."

    def advise(self, j: int, doubt: str, remedy: str, flag: str = "") -> None:
        """Doubt a column, and say what settles it. The `flag` is followed by its name."""
        named = option(f"{flag} {shlex.quote(self.tallies[j].column.name)}") if flag else ""
        self.doubts[j] = f"{self.name(j)} {doubt}. {remedy}{named}."
        self.advised.add(j)

    def is_named_as_factor(self, tally: Tally) -> bool:
        """Is it one of a series such as A, B, C or X1, X2? 1, 2, 3 after Salt and Flour are not."""
        first = self.tallies[self.roles.index(Role.FACTOR)] if Role.FACTOR in self.roles else tally
        is_series = first.has_factor_name and first.name.isdecimal() >= tally.name.isdecimal()
        return tally.has_factor_name and bool(tally.name) and (is_series or tally.name.isalpha())

    def is_past_results(self, j: int) -> bool:
        first = self.roles.index(Role.FACTOR) if Role.FACTOR in self.roles else j
        between = (i for i in range(first, j) if self.roles[i] is Role.RESPONSE)
        return any(self.tallies[i].values != [""] for i in between)

    def before_added_runs(self) -> "Layout | None":
        """Leave out the last block, if it is the smaller part: added runs need not be balanced."""
        block = next(iter(self.having(Role.BLOCK).values()), None)
        if block is None:
            return None
        is_earlier = block.codes != block.codes[block.order()[-1]]
        if is_earlier.sum() <= max(5, self.runs // 2):
            return None
        return Layout([tally.part(is_earlier) for tally in self.tallies], self.roles)

    def is_sorted_by_last(self, factors: list[Tally]) -> bool:
        """Does the last factor take its levels one after another in each replicate, as exported?"""
        codes = np.array([tally.codes[self.standard_order] for tally in factors])
        periods = (p for p in range(1, self.runs + 1) if self.runs % p == 0)
        period = next(p for p in periods if np.array_equal(codes[:, p:], codes[:, : self.runs - p]))
        steps = np.diff(factors[-1].positions[self.standard_order][:period])
        is_one_way = not ((steps > 0).any() and (steps < 0).any() and factors[-1].is_numeric)
        return is_one_way and np.count_nonzero(np.diff(codes[-1, :period])) == factors[-1].size - 1

    def is_consecutive(self, tally: Tally, within: Tally | None = None) -> bool:
        """Are the runs of each of its values done one after another, `within` another's groups?"""
        codes = joint_codes([tally, within]) if within else tally.codes
        return any(np.count_nonzero(np.diff(codes[o])) == codes.max() for o in self._orders_of_work)

    @cached_property
    def _orders_of_work(self) -> list[NDArray[np.intp]]:
        orders = [t for t in self.having(Role.ORDER).values() if t.size == self.runs]
        later = [t.order() for t in orders if not is_standard_order(t.column)]
        return later or [np.arange(self.runs)]
