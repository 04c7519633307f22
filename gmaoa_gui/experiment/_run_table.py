"""The one table of runs: what is planned, written, read back, added to and analysed."""

import html
import re
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from decimal import Decimal, localcontext
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays._model import CENTRE
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.experiment._amounts import Span, span_of
from gmaoa_gui.experiment._cells import Column, plain, value_of
from gmaoa_gui.experiment._forbidden import Rule, parse_rules
from gmaoa_gui.experiment._pandas import data_frame
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.labels import number_of, unguard_formula

if TYPE_CHECKING:
    from gmaoa_gui.experiment.model import Experiment

Cells = tuple[str, ...]

STANDARD_ORDER = re.compile(
    r"(std|standard)(order|ord)?|runnoinstdorder|stdrfolge|ordenest|ordrestd|ordempad|标准序"
)
_MOST_SHOWN = 200
# A spreadsheet may show block 1 as 1.0. R's blocks .1 and .10 are two, so numbers will not do.
_NO_DECIMALS = re.compile(r"(?<=\d)[.,]0+$")


class Role(StrEnum):
    FACTOR = "factor"
    ORDER = "run order"
    BLOCK = "block or replicate"
    WHOLE_PLOT = "whole plot"
    MARKER = "centre point marker"
    PATTERN = "pattern"
    DUPLICATE = "a factor given again"
    PRODUCT = "product of factors"
    DUMMY = "dummy factor"
    RESPONSE = "response or covariate"
    CONSTANT = "constant"
    UNSURE = "ambiguous"
    IGNORED = "not chosen"


class RunKind(StrEnum):
    DESIGN = "design"
    CENTRE = "centre"
    AXIAL = "axial"
    HOLDOUT = "holdout"
    # Between the two levels, as a centre run is, but not midway.
    OFF_CENTRE = "off-centre"


# The columns that this program puts beside the factors, in any of its layouts.
OWN_COLUMNS = {
    **dict.fromkeys(("StdOrder", "RunOrder"), Role.ORDER),
    **dict.fromkeys(("run.no.in.std.order", "run.no", "run.no.std.rp"), Role.ORDER),
    **dict.fromkeys(("Block", "Blocks"), Role.BLOCK),
    "WholePlot": Role.WHOLE_PLOT,
    "CenterPt": Role.MARKER,
    "Pattern": Role.PATTERN,
}


@dataclass(frozen=True)
class Origin:
    """Where a table's rows stand in a file. `doubts` are the guesses that could change it.

    `is_marked` means that the file itself says which rows are not the design's.
    """

    lines: tuple[int, ...]
    places: tuple[int, ...]
    side: str = "line"
    separator: str = ""
    doubts: tuple[str, ...] = ()
    is_marked: bool = False


@dataclass(frozen=True, repr=False)
class RunTable:
    """Runs as text under their headings. The last `added` came later than the others.

    The cells are what was run. The rest says what they mean: the `factors`, the column of each
    (`settings`), every column's role and every run's kind. What is not given follows from the
    headings and the labels. `plan` is the experiment that the runs belong to, if that is known.
    """

    header: Cells
    rows: tuple[Cells, ...]
    notes: tuple[str, ...] = ()
    added: int = 0
    _: KW_ONLY
    factors: tuple[Factor, ...] = field(default=(), compare=False)
    settings: tuple[int, ...] = field(default=(), compare=False)
    given_roles: tuple[Role, ...] = field(default=(), compare=False)
    given_kinds: tuple[RunKind, ...] = field(default=(), compare=False)
    origin: Origin | None = field(default=None, compare=False)
    plan: "Experiment | None" = field(default=None, compare=False)

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        places = self.origin.places if self.origin else range(1, len(self.header) + 1)
        cells = list(zip(*self.rows, strict=True)) or [()] * len(self.header)
        return tuple(map(Column, places, self.header, cells))

    @cached_property
    def factor_columns(self) -> tuple[Column, ...]:
        own = self.settings or [self.header.index(factor.heading) for factor in self.factors]
        return tuple(self.columns[j] for j in own)

    @cached_property
    def roles(self) -> tuple[Role, ...]:
        """An unknown column numbers the runs if it stands before the factors."""
        places = {column.place for column in self.factor_columns}
        return self.given_roles or tuple(
            Role.FACTOR
            if column.place in places
            else OWN_COLUMNS.get(column.heading)
            or (Role.ORDER if column.place < max(places, default=0) else Role.RESPONSE)
            for column in self.columns
        )

    @cached_property
    def kinds(self) -> tuple[RunKind, ...]:
        is_centre = (self.levels() == CENTRE).any(axis=1)
        return self.given_kinds or tuple(RunKind.CENTRE if c else RunKind.DESIGN for c in is_centre)

    @property
    def lines(self) -> Sequence[int]:
        """Each run's line in the file, or else its number."""
        return self.origin.lines if self.origin else range(1, len(self.rows) + 1)

    @property
    def side(self) -> str:
        """What `lines` count."""
        return self.origin.side if self.origin else "run"

    @property
    def doubts(self) -> tuple[str, ...]:
        return self.origin.doubts if self.origin else ()

    @property
    def blocks(self) -> Cells | None:
        return self._groups(Role.BLOCK)

    @property
    def whole_plots(self) -> Cells | None:
        return self._groups(Role.WHOLE_PLOT)

    @property
    def groups(self) -> list[Cells]:
        """Each run's block and whole plot; nothing if the sheet has neither."""
        return list(zip(*filter(None, (self.blocks, self.whole_plots)), strict=True))

    @property
    def array(self) -> Design:
        """The runs of the kind DESIGN."""
        sizes = [len(factor.labels) for factor in self.factors]
        return Design(self.levels()[self.runs(RunKind.DESIGN)], sizes)

    @property
    def pairs(self) -> tuple[tuple[int, int], ...]:
        """The plan's interactions, as far as their factors are this table's."""
        planned = self.plan.run_factors if self.plan else ()
        own = {j: self.factors.index(f) for j, f in enumerate(planned) if f in self.factors}
        pairs = self.plan.pairs if self.plan else ()
        return tuple((own[a], own[b]) for a, b in pairs if a in own and b in own)

    @property
    def spans(self) -> tuple[Span | None, ...]:
        """Each numeric factor's amounts that are coded −1 and 1. Axial runs may lie beyond."""
        planned = {factor.name: factor for factor in self.plan.factors} if self.plan else {}
        return tuple(span_of(planned.get(f.name, f)) if f.amounts else None for f in self.factors)

    @property
    def squares(self) -> tuple[int, ...]:
        """The factors whose squares the plan has."""
        plan = self.plan
        names = [plan.factors[a].name for a, b in plan.terms if a == b] if plan else []
        return tuple(j for j, f in enumerate(self.factors) if f.name in names and f.amounts)

    @property
    def hard(self) -> tuple[int, ...]:
        """The factors that the plan calls hard to change."""
        names = self.plan.hard_to_change if self.plan else ()
        return tuple(f for f, factor in enumerate(self.factors) if factor.name in names)

    def rules(self, factors: Sequence[Factor] = ()) -> tuple[Rule, ...]:
        """The plan's rules among this table's factors, whose labels may come in another order."""
        if self.plan is None:
            return ()
        own = {factor.name: factor for factor in factors or self.factors}
        absent = [factor for factor in self.plan.run_factors if factor.name not in own]
        rules = parse_rules(self.plan.forbidden, [*own.values(), *absent])
        return tuple(rule for rule in rules if rule.factors[-1] < len(own))

    def column(self, name: str) -> Cells | None:
        return self.columns[self.header.index(name)].cells if name in self.header else None

    def having(self, *roles: Role) -> list[Column]:
        return [c for c, role in zip(self.columns, self.roles, strict=True) if role in roles]

    def runs(self, *kinds: RunKind) -> list[int]:
        return [i for i, kind in enumerate(self.kinds) if kind in kinds]

    def numbered(self, role: Role) -> list[int] | None:
        """Number each run's block or whole plot from 0, or return None if there is only one."""
        numbers: dict[object, int] = {}
        names: Sequence[object] = self._groups(role) or ()
        # Whole plots are often numbered afresh in each block.
        if role is Role.WHOLE_PLOT and len(set(names)) > 1:
            names = self.groups
        groups = [numbers.setdefault(name, len(numbers)) for name in names]
        return groups if len(numbers) > 1 else None

    def levels(self, factors: Sequence[Factor] | None = None) -> NDArray[np.int64]:
        """Return [run, factor] levels from 0, and CENTRE for a cell that is no label."""
        if factors is not None:
            is_same = [f.heading for f in factors] == [f.heading for f in self.factors]
            settings = self.settings if is_same else ()
            return replace(self, factors=tuple(factors), settings=settings)._levels.copy()
        return self._levels

    def order_of_work(self) -> tuple[list[int], Column | None]:
        """Return the rows as they were run, and the column that says so, if there is one."""
        rows = self.runs(RunKind.DESIGN, RunKind.CENTRE)
        # Without its amounts, an axial run would pass for one at the centre.
        if all(factor.amounts for factor in self._off_levels(RunKind.AXIAL)):
            rows = self.runs(RunKind.DESIGN, RunKind.CENTRE, RunKind.AXIAL)
        orders = [c for c in self.having(Role.ORDER) if not is_standard_order(c)]
        for column in sorted(orders, key=lambda column: not is_run_order(column)):
            # A run that was added by hand may have no number, and then came last.
            blank = Decimal("Infinity") if is_run_order(column) else None
            numbers = {i: number_of(column.cells[i]) if column.cells[i] else blank for i in rows}
            if None not in numbers.values() and set(numbers.values()) != {blank}:
                return sorted(rows, key=lambda i: numbers[i] or 0), column
        return rows, None

    def with_columns(self, columns: Iterable[tuple[str, Cells]], role: Role) -> Self:
        """Add columns on the right."""
        new = list(columns)
        rows = zip(self.rows, *(cells for _, cells in new), strict=True)
        origin = self.origin
        if origin:
            first = max(origin.places) + 1
            origin = replace(origin, places=(*origin.places, *range(first, first + len(new))))
        return replace(
            self,
            header=(*self.header, *(name for name, _ in new)),
            rows=tuple((*row, *more) for row, *more in rows),
            given_roles=(*self.roles, *[role] * len(new)),
            origin=origin,
        )

    def to_frame(self) -> Any:
        """Return a pandas data frame, in which a column that holds only numbers is numeric."""
        frame = data_frame(dict(enumerate(_typed(c.cells) for c in self.columns)))
        return frame.set_axis([column.name for column in self.columns], axis="columns")

    def __repr__(self) -> str:
        names = ", ".join(self.header[:8]) + (", …" if len(self.header) > 8 else "")
        return f"<{type(self).__name__} of {len(self.rows)} runs: {names}>"

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Iterable[str]) -> str:
            return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in cells)}</tr>"

        body = "".join(line("td", row) for row in self.rows[:_MOST_SHOWN])
        more = len(self.rows) - _MOST_SHOWN
        rest = f"<p>… and {more:,} more runs</p>" if more > 0 else ""
        return f"<table><thead>{line('th', self.header)}</thead><tbody>{body}</tbody></table>{rest}"

    @cached_property
    def _levels(self) -> NDArray[np.int64]:
        levels = np.empty((len(self.rows), len(self.factors)), np.int64)
        for f, column in enumerate(self.factor_columns):
            known = levels_of(self.factors[f], column.cells)
            levels[:, f] = [known.get(cell, CENTRE) for cell in column.cells]
        levels.flags.writeable = False
        return levels

    def _off_levels(self, kind: RunKind) -> list[Factor]:
        is_off = (self.levels()[self.runs(kind)] == CENTRE).any(axis=0)
        return [factor for factor, own in zip(self.factors, is_off, strict=True) if own]

    def _groups(self, role: Role) -> Cells | None:
        columns = ([_NO_DECIMALS.sub("", cell) for cell in c.cells] for c in self.having(role))
        return tuple(map(" / ".join, zip(*columns, strict=True))) or None


def is_standard_order(column: Column) -> bool:
    return "std" in (name := plain(column.heading)) or bool(STANDARD_ORDER.fullmatch(name))


def is_run_order(column: Column) -> bool:
    return plain(column.heading) in ("runorder", "runno")


def levels_of(factor: Factor, cells: Iterable[str]) -> dict[str, int]:
    """Return the level of each cell that is a label, however spelt, or is the exact midpoint.

    >>> sorted(levels_of(Factor("Heat", "", ("150", "180")), ["180,0", "165", "160"]).items())
    [('165', -1), ('180,0', 1)]
    """
    levels: dict[str, int] = {}
    waiting = set(cells)
    # Letter case may be all that tells two labels apart, so the strictest reading comes first.
    for key in (str, lambda text: " ".join(unguard_formula(text).split()), value_of):
        keys = list(map(key, factor.labels))
        unique = {own: level for level, own in enumerate(keys) if keys.count(own) == 1}
        levels |= {cell: unique[key(cell)] for cell in waiting if key(cell) in unique}
        if not (waiting := waiting - levels.keys()):
            return levels
    ends = [value for value in map(value_of, factor.labels) if isinstance(value, Decimal)]
    if len(ends) == len(factor.labels) == 2 and not factor.is_categorical:
        with localcontext(prec=100):
            levels |= {cell: CENTRE for cell in waiting if value_of(cell) == sum(ends) / 2}
    return levels


def _typed(cells: Cells) -> list[Any]:
    numbers = [number_of(cell) if cell.strip() else Decimal("NaN") for cell in cells]
    exact = [number for number in numbers if number is not None]
    if len(exact) < len(cells):
        return list(cells)
    is_whole = all(n == n.to_integral_value() and abs(n) < 2**53 for n in exact)
    return list(map(int if is_whole else float, exact))
