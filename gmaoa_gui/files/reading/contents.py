"""What a file holds before its columns have roles. The format is recognised by its content."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from math import inf

import numpy as np

from gmaoa_gui._notes import option
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import MOST_LEVELS
from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.experiment._cells import is_text
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.files._carried_plan import packed_plans, unpacked_plan, with_own_factors
from gmaoa_gui.files.limits import MOST_ROWS
from gmaoa_gui.files.reading import hadamard, oapackage, source, worksheets
from gmaoa_gui.files.reading._listings import listed_arrays
from gmaoa_gui.files.reading._planned import Headed, headed, planned_table
from gmaoa_gui.files.reading._unseen import as_seen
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
    `misfit` says why the sheet could not be read by its plan, so that its table was guessed.
    """

    arrays: list[Found] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    grids: list[Grid] = field(default_factory=list)
    content: bytes | str = ""
    fault: str = ""
    misfit: str = ""


def contents_of(content: bytes | str, where: Where, plan: Experiment | None = None) -> Contents:
    """A sheet that holds no table is no error here, but a `fault`.

    The `plan` overrules any that a workbook carries.
    """
    if where.runs_in not in (None, *RUNS_IN):
        raise RequestError(f"Runs are in {' or '.join(RUNS_IN)}, not in {where.runs_in!r}.")
    if isinstance(content, str):
        contents = _from_text(content.lstrip("\ufeff"), where, plan)
    elif oapackage.is_binary(content):
        contents = _from_arrays(oapackage.read_binary(content), where)
    elif worksheets.is_workbook(content):
        contents = _from_workbook(worksheets.read_worksheets(content), where, plan)
    else:
        text, notes = source.decode(content, where.encoding)
        contents = _from_text(text, where, plan)
        contents.notes[:0] = notes
    contents.content = content
    return contents


def frame_contents(grid: Grid, plan: Experiment | None) -> Contents:
    contents, where = Contents(), Where(runs_in="rows")
    if not (plan and _add_planned(contents, _headed([grid], where, plan), plan)):
        _add(contents, [grid], where)
    return contents


def _from_text(text: str, where: Where, plan: Experiment | None) -> Contents:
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
        if not (plan and _add_planned(contents, _headed(splittings(text), where, plan), plan)):
            _add(contents, splittings(text), where)
    except FileError as error:
        if not contents.grids:
            raise
        contents.fault = str(error)
    return contents


def _from_workbook(grids: list[Grid], where: Where, plan: Experiment | None) -> Contents:
    contents, faults = Contents(), {}
    chosen = grids if where.sheet is None else [_sheet_named(grids, str(where.sheet))]
    packed = {grid.name: own for grid in grids if (own := packed_plans(grid.rows))}
    facts = [g.name for g in chosen if g.name in (FACTS_SHEET, *packed) and len(chosen) > 1]
    contents.notes += [f"The sheet {name} was set aside." for name in facts if name not in packed]
    sheets = [grid for grid in chosen if grid.name not in facts] or chosen
    if where.runs_in != "columns":
        _add_all_planned(contents, sheets, where, next(iter(packed.values()), {}), plan)
    for grid in sheets:
        try:
            if grid.name not in contents.tables:
                _add(contents, [grid], where)
        except FileError as error:
            faults[grid.name] = str(error)
    most = max((table.merit for table in contents.tables.values()), default=0)
    most = inf if contents.arrays or any(t.known for t in contents.tables.values()) else most
    # A workbook of several designs that this program wrote lists them, and holds nothing else.
    is_exported = any(g.name == FACTS_SHEET and g.rows and g.rows[0][0] == "Sheet" for g in grids)
    for name, table in list(contents.tables.items()):
        is_sure = is_exported or table.known is not None
        if not is_sure and table.merit < most and not _is_like_a_design(table):
            faults[name] = (
                f"It does not look like a design. To read it, name the sheet{option('--sheet')}."
            )
            del contents.tables[name]
        elif len(grids) > 1 and len(chosen) == 1:
            contents.tables[name] = replace(table, is_part=True)
    contents.notes += [f"Set aside. Sheet {name}: {fault}" for name, fault in faults.items()]
    if not contents.arrays and not contents.tables:
        name, fault = next(iter(faults.items()))
        contents.fault = f"Sheet {name}: " * (len(grids) > 1) + fault
    contents.tables = {
        g.name: as_seen(contents.tables[g.name], g) for g in grids if g.name in contents.tables
    }
    contents.grids = grids
    return contents


def _add_all_planned(
    contents: Contents,
    sheets: list[Grid],
    where: Where,
    packed: Mapping[str, str],
    given: Experiment | None,
) -> None:
    """A sheet may have been renamed or copied, so a lone plan goes to all that have its factors."""
    try:
        plans = {title: unpacked_plan(text) for title, text in packed.items()}
    except FileError as error:
        if not given:
            contents.misfit = f"The plan in this workbook cannot be read. {error}"
            return
        plans = {}
    if given:
        is_list = not (given.sheet or given.pairs or given.hard_to_change)
        plans = {
            k: with_own_factors(p, given.factors) if is_list else given for k, p in plans.items()
        }
    lone = next(iter(plans.values())) if len(plans) == 1 else given
    found = [
        (_headed([grid], where, plan), plan)
        for grid in sheets
        if (plan := plans.get(grid.name, lone))
    ]
    # If it does not fit, the fault to name is that of the plan's own sheet, or the likeliest.
    found.sort(key=lambda pair: (pair[0].grid.name not in plans, -pair[0].factors))
    for own, plan in found:
        is_expected = own.grid.name in plans or not (contents.tables or contents.misfit)
        if own.factors == len(plan.factors) or is_expected:
            earlier = contents.misfit
            if not _add_planned(contents, own, plan):
                sheet = f"Sheet {own.grid.name}: " if len(sheets) > 1 else ""
                contents.misfit = earlier or (sheet + contents.misfit if is_expected else "")


def _headed(ways: Iterable[Grid], where: Where, plan: Experiment) -> Headed:
    area = None if where.cell_range is None else parse_range(where.cell_range)
    return headed((grid.within(area) if area and not grid.fault else grid for grid in ways), plan)


def _add_planned(contents: Contents, found: Headed, plan: Experiment) -> bool:
    try:
        contents.tables[found.grid.name] = planned_table(found, plan)
    except FileError as error:
        contents.misfit = str(error)
        return False
    contents.grids = [found.grid]
    return True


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
        if best is None and not where.runs_in and (arrays := listed_arrays(grid)):
            contents.arrays += map(Found.numbered, arrays)
            contents.notes.append(f"It lists {len(arrays):,} arrays. Their titles were set aside.")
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
