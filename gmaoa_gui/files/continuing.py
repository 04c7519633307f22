"""The user's table with further runs below it, written as its own rows are."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import combinations
from pathlib import Path

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._run_table import RunKind, RunTable
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.experiment.run_sheet import jmp_pattern, lot
from gmaoa_gui.files import writers
from gmaoa_gui.files._carried_plan import plan_rows
from gmaoa_gui.files.atomic import write_file
from gmaoa_gui.files.reading.roles import STANDARD_ORDER, Role, plain_name
from gmaoa_gui.files.reading.table import Column
from gmaoa_gui.files.workbook import workbook_bytes

_BLOCK = re.compile(r"bl(oc)?k.*")


def lengthened(table: RunTable, new: Design, seed: int | None) -> RunTable:
    """Add the new runs as a block with empty results."""
    added = _NewRuns(table, new, seed)
    rows = zip(*map(added.cells, table.columns, table.roles), strict=True)
    origin = table.origin
    if origin:
        after = range(origin.lines[-1] + 1, origin.lines[-1] + 1 + new.runs)
        origin = replace(origin, lines=(*origin.lines, *after))
    longer = replace(
        table,
        header=table.header if any(table.header) else tuple(c.name for c in table.columns),
        rows=(*table.rows, *rows),
        added=table.added + new.runs,
        given_kinds=(*table.kinds, *[RunKind.DESIGN] * new.runs),
        origin=origin,
    )
    if any(_BLOCK.fullmatch(plain_name(column)) for column in table.having(Role.BLOCK)):
        return longer
    blocks = table.numbered(Role.BLOCK) or [0] * len(table.rows)
    heading = "Blocks" if "block" in map(str.casefold, table.header) else "Block"
    cells = tuple(str(b + 1) for b in blocks + [max(blocks) + 1] * new.runs)
    return longer.with_columns([(heading, cells)], Role.BLOCK)


def write_table(
    rows: Sequence[Sequence[str]], path: Path, separator: str, plan: Experiment | None = None
) -> list[str]:
    """Write in the format of the extension, keeping semicolons if the table had them."""
    file_format = writers.format_of(path)
    if file_format == "oa":
        raise RequestError("An .oa file holds no results or blocks. Write CSV, TSV or XLSX.")
    if file_format == "xlsx":
        content = workbook_bytes({"Runs": rows}, plan_rows({"Runs": plan}), is_typed=True)
    else:
        if file_format == "csv" and separator == ";":
            file_format = "csv-semicolon"
        content = writers.text_bytes(writers.table_text(rows, file_format))
    return write_file(path, content, keep=True)


class _NewRuns:
    def __init__(self, runs: RunTable, new: Design, seed: int | None) -> None:
        self._runs, self._sizes = runs, new.levels
        self._old = {i: runs.levels()[i].tolist() for i in runs.runs(RunKind.DESIGN)}
        # The factors that the sheet's whole plots hold still are held still in the new ones.
        plots, hard = runs.numbered(Role.WHOLE_PLOT), []
        for j in range(new.factors) if plots else ():
            settings = {(plots[i], run[j]) for i, run in self._old.items() if plots}
            hard += [j] * (len(settings) == len({plot for plot, _ in settings}))
        hard = list(runs.hard) if plots and runs.hard else hard
        rows = new.rows.tolist()
        plot_of = [tuple(row[j] for j in hard) for row in rows]
        self._order = sorted(
            range(new.runs), key=lambda i: (lot(seed, plot_of[i]), plot_of[i], lot(seed, i + 1))
        )
        self._rows = [rows[i] for i in self._order]
        numbers: dict[tuple[int, ...], int] = {}
        self._plots = [numbers.setdefault(plot_of[i], len(numbers)) for i in self._order]

    def cells(self, column: Column, role: Role) -> list[str]:
        count, factors = len(self._rows), self._runs.factor_columns
        if role is Role.FACTOR:
            # A planned level may be in none of the rows that are left.
            f = factors.index(column)
            pairs = zip(self._like_old(column, [f]), self._rows, strict=True)
            return [cell or self._runs.factors[f].labels[row[f]] for cell, row in pairs]
        if role is Role.ORDER:
            is_standard = STANDARD_ORDER.fullmatch(plain_name(column))
            return _further(column, self._order if is_standard else range(count))
        if role is Role.BLOCK:
            is_coded = set(column.values) == {Decimal(-1)}
            return ["1"] * count if is_coded else _further(column, [0] * count)
        if role is Role.WHOLE_PLOT:
            return _further(column, self._plots)
        # A constant number ahead of the factors is a setting. After them it may be a result.
        is_setting = isinstance(column.values[0], Decimal) and column.place < factors[-1].place
        if role is Role.MARKER:
            # Where the centre is a level, a new run may be a centre run too.
            usual = Counter(column.cells[i] for i in self._old).most_common(1)[0][0]
            return [cell or usual for cell in self._like_old(column, range(len(factors)))]
        if role is Role.CONSTANT and is_setting:
            return self._like_old(column, [])
        if role is Role.PATTERN:
            return self._patterns(column)
        if role in (Role.DUPLICATE, Role.PRODUCT):
            sources = self._sources(column, role)
            return self._like_old(column, sources) if sources else [""] * count
        return [""] * count

    def _patterns(self, column: Column) -> list[str]:
        """The sheet's levels may be numbered in another order than they are read in."""
        old = [(run, column.cells[i]) for i, run in self._old.items()]
        if all(cell == jmp_pattern(run, self._sizes) for run, cell in old):
            return [jmp_pattern(row, self._sizes) for row in self._rows]
        order = sorted(range(len(self._sizes)), key=lambda j: self._runs.factor_columns[j].place)
        signs = {(j, run[j]): s for run, cell in old for j, s in zip(order, cell, strict=False)}

        def pattern(run: Sequence[int]) -> str:
            return "".join(signs.get((j, run[j]), "") for j in order)

        is_known = all(cell == pattern(run) and len(cell) == len(run) for run, cell in old)
        new = map(pattern, self._rows)
        return [own if is_known and len(own) == len(order) else "" for own in new]

    def _like_old(self, column: Column, factors: Sequence[int]) -> list[str]:
        """Copy the cell of the first old run that has the same levels of these factors."""
        cells = {
            tuple(run[j] for j in factors): column.cells[i]
            for i, run in reversed(self._old.items())
        }
        return [cells.get(tuple(row[j] for j in factors), "") for row in self._rows]

    def _sources(self, column: Column, role: Role) -> Sequence[int]:
        """Return the factors that decide a column: for a product, those in its heading."""
        factors = self._runs.factor_columns
        options: list[Sequence[int]] = list(combinations(range(len(factors)), 1))
        if role is Role.PRODUCT:
            options = [[j for j, f in enumerate(factors) if plain_name(f) in plain_name(column)]]
        for option in options:
            pairs = {
                (tuple(run[j] for j in option), column.values[i]) for i, run in self._old.items()
            }
            if len(pairs) == len({setting for setting, _ in pairs}):
                return option
        return []


def _further(column: Column, steps: Sequence[int]) -> list[str]:
    """Count on from the column's largest number, or from how many names it has."""
    numbers = [int(value) for value in column.values if isinstance(value, Decimal)]
    first = max([*numbers, len(set(column.cells)) * (0 not in numbers)]) + 1
    return [str(first + step) for step in steps]
