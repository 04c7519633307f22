"""What a file holds before its columns have roles. The format is recognised by its content."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import islice
from math import inf

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import MOST_LEVELS
from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.experiment._cells import is_text
from gmaoa_gui.files.limits import MOST_ROWS
from gmaoa_gui.files.reading import hadamard, oapackage, source, worksheets
from gmaoa_gui.files.reading.delimited import SPACES, splittings
from gmaoa_gui.files.reading.grid import MOST_LINES, Grid, too_large
from gmaoa_gui.files.reading.header import find_header
from gmaoa_gui.files.reading.ranges import parse_range
from gmaoa_gui.files.reading.roles import Role, guess_roles
from gmaoa_gui.files.reading.sheet import Found
from gmaoa_gui.files.reading.table import RUNS_IN, Search, Table, search, table_of
from gmaoa_gui.files.workbook import FACTS_SHEET

_FILLED_LINE = re.compile(r"[^\s,;][^\r\n]*")


@dataclass(frozen=True)
class Where:
    """What the user says of the table's place. The rest is guessed."""

    sheet: str | None = None
    cell_range: str | None = None
    encoding: str | None = None
    runs_in: str | None = None


@dataclass
class Contents:
    """Bare arrays, or tables by the name of their sheet.

    The rest lets a preview show the cells and try another place: the `grids` of all the sheets,
    the `content` that they came from, and the `fault` that kept any table from being found.
    """

    arrays: list[Found] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    grids: list[Grid] = field(default_factory=list)
    content: bytes | str = ""
    fault: str = ""


def contents_of(content: bytes | str, where: Where) -> Contents:
    """A sheet that holds no table is no error here, but a `fault`."""
    if where.runs_in not in (None, *RUNS_IN):
        raise RequestError(f"Runs are in {' or '.join(RUNS_IN)}, not in {where.runs_in!r}.")
    if isinstance(content, str):
        contents = _from_text(content.lstrip("\ufeff"), where)
    elif oapackage.is_binary(content):
        contents = _from_arrays(oapackage.read_binary(content), where)
    elif worksheets.is_workbook(content):
        contents = _from_workbook(worksheets.read_worksheets(content), where)
    else:
        text, notes = source.decode(content, where.encoding)
        contents = _from_text(text, where)
        contents.notes[:0] = notes
    contents.content = content
    return contents


def _from_text(text: str, where: Where) -> Contents:
    source.check_size(len(text))
    if where.sheet is not None:
        raise RequestError(f"It is text, not a workbook, so it has no sheet {where.sheet!r}.")
    if oapackage.is_text(text):
        return _from_arrays(oapackage.read_text(text), where)
    lines = sum(1 for _ in islice(_FILLED_LINE.finditer(text), MOST_LINES + 1))
    if lines > MOST_LINES:
        raise too_large()
    if lines > MOST_ROWS and not where.cell_range and not hadamard.may_fill(text):
        raise FileError(f"It has more than the limit of {MOST_ROWS:,} lines for one design.")
    contents = Contents()
    try:
        _add(contents, splittings(text), where)
    except FileError as error:
        if not contents.grids:
            raise
        contents.fault = str(error)
    return contents


def _from_workbook(grids: list[Grid], where: Where) -> Contents:
    contents, faults = Contents(), {}
    chosen = grids if where.sheet is None else [_sheet_named(grids, str(where.sheet))]
    for grid in chosen:
        try:
            if grid.name == FACTS_SHEET and len(chosen) > 1:
                contents.notes.append(f"The sheet {FACTS_SHEET} was set aside.")
            else:
                _add(contents, [grid], where)
        except FileError as error:
            faults[grid.name] = str(error)
    most = max((table.merit for table in contents.tables.values()), default=0)
    most = inf if contents.arrays else most
    # A workbook of several designs that this program wrote lists them, and holds nothing else.
    is_exported = any(g.name == FACTS_SHEET and g.rows and g.rows[0][0] == "Sheet" for g in grids)
    for name, table in list(contents.tables.items()):
        if not is_exported and table.merit < most and not _is_like_a_design(table):
            faults[name] = "It does not look like a design. To read it, name the sheet (--sheet)."
            del contents.tables[name]
        elif len(grids) > 1 and len(chosen) == 1:
            contents.tables[name] = replace(table, is_part=True)
    contents.notes += [f"Set aside. Sheet {name}: {fault}" for name, fault in faults.items()]
    if not contents.arrays and not contents.tables:
        name, fault = next(iter(faults.items()))
        contents.fault = f"Sheet {name}: " * (len(grids) > 1) + fault
    contents.grids = grids
    return contents


def _is_like_a_design(table: Table) -> bool:
    is_words = not table.has_header and any(is_text(c.values[0]) for c in table.columns)
    is_balanced = table.factors >= (2 if is_words else 1.5)
    return is_balanced and guess_roles(table).count(Role.FACTOR) > 1 + is_words


def _sheet_named(grids: list[Grid], name: str) -> Grid:
    for keys in (
        [grid.name for grid in grids],
        [name if grid.name.strip().casefold() == name.strip().casefold() else "" for grid in grids],
        [str(number + 1) for number in range(len(grids))],
    ):
        if name and name in keys:
            return grids[keys.index(name)]
    known = ", ".join(grid.name for grid in grids)
    raise RequestError(f"There is no visible sheet {name!r} with cells in it. There are: {known}.")


def _add(contents: Contents, ways: Iterable[Grid], where: Where) -> None:
    """Add what one sheet holds, in the way of splitting it that shows the best table."""
    area = None if where.cell_range is None else parse_range(where.cell_range)
    best: tuple[float, Search] | None = None
    for whole in ways:
        grid = whole.within(area) if area and not whole.fault else whole
        if not where.runs_in and (arrays := hadamard.read_matrices(grid)):
            contents.arrays += [Found.numbered(a, is_hadamard=True) for a in arrays]
            contents.notes.append(
                f"Hadamard matrices: {len(arrays):,}. In each, one column was made constant and "
                "set aside, which leaves a saturated array."
            )
            return
        if best is None:
            contents.grids = [whole]
        found = search(grid, where.runs_in, is_all_table=bool(area))
        merit = _merit(found, grid.separator)
        if best is None or merit > 1.05 * best[0] + 0.5:
            best, contents.grids = (merit, found), [whole]
        is_even = whole.separator in ("\t", ";") and len(set(map(len, whole.rows))) == 1
        if best[1].is_settled or (is_even and min(len(whole.rows), len(whole.rows[0])) > 1):
            break
    assert best is not None
    if area and not best[1].grid.rows:
        raise FileError(f"The range {where.cell_range} is empty.")
    table = table_of(best[1])
    if where.runs_in == "columns":
        table = replace(table, doubts=table.doubts[1:])
    contents.tables[table.sheet] = replace(table, is_part=table.is_part or bool(area))


def _merit(found: Search, separator: str) -> float:
    """Between splittings that show the same runs, prefer a real separator, and a header."""
    if not found.regions:
        return 0
    has_header = find_header(found.grid, found.regions[0])[0].row is not None
    return found.merit * (0.5 if separator == SPACES else 1) * (1.2 if has_header else 1)


def _from_arrays(arrays: list[np.ndarray], where: Where) -> Contents:
    if where.sheet or where.cell_range or where.runs_in:
        raise RequestError("It is an OApackage file of whole arrays, with no sheets or ranges.")
    designs, renumbered = [], 0
    for number, array in enumerate(arrays, 1):
        if array.min() < 0 or array.max() >= MOST_LEVELS:
            raise FileError(f"Array {number} has a level outside 0 to {MOST_LEVELS - 1}.")
        # The format counts levels from 0, but people and other programs count from 1.
        lowest = array.min(axis=0) * (array.min(axis=0) < array.max(axis=0))
        renumbered += bool(lowest.any())
        designs.append(Found.numbered(Design(array - lowest)))
    note = f"In {renumbered:,} of the arrays the levels do not start at 0, and were renumbered."
    return Contents(designs, notes=[note] * bool(renumbered))
