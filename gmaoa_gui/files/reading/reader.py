"""Reading the designs in a file or in pasted text. The format is recognised by its content."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import MOST_LEVELS
from gmaoa_gui.errors import FileError, GmaoaError, RequestError
from gmaoa_gui.files.reading import hadamard, oapackage, source, worksheets
from gmaoa_gui.files.reading.delimited import split_text
from gmaoa_gui.files.reading.grid import Grid
from gmaoa_gui.files.reading.ranges import parse_range
from gmaoa_gui.files.reading.roles import Role, chosen_roles, guess_roles
from gmaoa_gui.files.reading.runs import Runs
from gmaoa_gui.files.reading.sheet import Found, design_of, runs_in
from gmaoa_gui.files.reading.table import Table, find_table
from gmaoa_gui.files.workbook import FACTS_SHEET


@dataclass
class Contents:
    """What a file holds before its columns have roles: bare arrays, or tables by name."""

    arrays: list[Found] = field(default_factory=list)
    tables: dict[str, Table] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Reading:
    """`notes` lists all that was set aside or assumed."""

    designs: list[Found]
    notes: list[str]


def read_file(
    path: Path | str,
    columns: Sequence[str] | None = None,
    *,
    keep_replicates: bool = False,
    sheet: str | None = None,
    cell_range: str | None = None,
    encoding: str | None = None,
) -> Reading:
    """`columns` names the factors. They, and whatever else is not given, are guessed."""
    contents = open_file(path, sheet=sheet, cell_range=cell_range, encoding=encoding)
    try:
        return interpret(contents, columns, keep_replicates=keep_replicates)
    except FileError as error:
        raise FileError(f"Cannot read {path}. {error}") from error


def read_runs(
    path: Path | str,
    columns: Sequence[str | int] | None = None,
    *,
    responses: Sequence[str | int] = (),
    sheet: str | None = None,
    cell_range: str | None = None,
    encoding: str | None = None,
) -> Runs:
    """Read every run of one table. `responses` names columns that are results, not factors."""
    contents = open_file(path, sheet=sheet, cell_range=cell_range, encoding=encoding)
    try:
        return runs_of(contents, columns, responses=responses)
    except FileError as error:
        raise FileError(f"Cannot read {path}. {error}") from error


def open_file(
    path: Path | str,
    *,
    sheet: str | None = None,
    cell_range: str | None = None,
    encoding: str | None = None,
) -> Contents:
    try:
        content = source.load(Path(path))
        if oapackage.is_binary(content):
            return _from_arrays(oapackage.read_binary(content))
        if worksheets.is_workbook(content):
            grids = worksheets.read_worksheets(content)
            return _from_grids([g for g in grids if sheet in (None, g.name)], cell_range)
        text, notes = source.decode(content, encoding)
        contents = open_text(text, cell_range=cell_range)
        contents.notes[:0] = notes
        return contents
    except FileError as error:
        raise FileError(f"Cannot read {path}. {error}") from error


def open_text(text: str, *, cell_range: str | None = None) -> Contents:
    source.check_size(len(text))
    if oapackage.is_text(text):
        return _from_arrays(oapackage.read_text(text))
    return _from_grids([split_text(text.lstrip("\ufeff"))], cell_range)


def runs_of(
    contents: Contents,
    columns: Sequence[str | int] | None = None,
    *,
    responses: Sequence[str | int] = (),
) -> Runs:
    if not contents.tables:
        raise FileError("It holds bare arrays, and no table of runs. Export one as CSV or XLSX.")
    table = next(iter(contents.tables.values()))
    roles, order = chosen_roles(table, columns) if columns else (guess_roles(table), [])
    for j in chosen_roles(table, responses)[1]:
        roles[j] = Role.RESPONSE
    runs = runs_in(table, roles, order)
    return replace(runs, notes=(*contents.notes, *runs.notes))


def interpret(
    contents: Contents, columns: Sequence[str | int] | None = None, *, keep_replicates: bool = False
) -> Reading:
    designs = [_some_columns(found, columns) if columns else found for found in contents.arrays]
    notes, errors = list(contents.notes), []
    for name, table in contents.tables.items():
        sheet = f"Sheet {name}: " * (len(contents.tables) > 1)
        try:
            roles, order = chosen_roles(table, columns) if columns else (guess_roles(table), [])
            found, own_notes = design_of(table, roles, order, keep_replicates)
        except GmaoaError as error:
            errors.append(type(error)(f"{sheet}{error}"))
            notes.append(f"Set aside. {sheet}{error}")
        else:
            designs.append(found)
            notes += [sheet + note for note in own_notes]
    if not designs:
        raise errors[0] if errors else FileError("It holds no arrays.")
    return Reading(designs, notes)


def _from_grids(grids: list[Grid], cell_range: str | None) -> Contents:
    if cell_range:
        grids = [grid.within(parse_range(cell_range)) for grid in grids]
    contents, errors = Contents(), []
    for grid in grids:
        if grid.name == FACTS_SHEET and len(grids) > 1:
            contents.notes.append(f"The sheet {FACTS_SHEET} was set aside.")
        elif arrays := hadamard.read_matrices(grid):
            contents.arrays += [Found.numbered(a, is_hadamard=True) for a in arrays]
            contents.notes.append(
                f"Hadamard matrices: {len(arrays):,}. In each, one column was made constant and "
                "set aside, which leaves a saturated array."
            )
        else:
            try:
                contents.tables[grid.name] = find_table(grid)
            except FileError as error:
                errors.append(error)
                contents.notes.append(f"Set aside. Sheet {grid.name}: {error}")
    if errors and not contents.arrays and not contents.tables:
        raise errors[0]
    return contents


def _from_arrays(arrays: list[np.ndarray]) -> Contents:
    for number, array in enumerate(arrays, 1):
        if array.min() < 0 or array.max() >= MOST_LEVELS:
            raise FileError(f"Array {number} has a level outside 0 to {MOST_LEVELS - 1}.")
    return Contents([Found.numbered(Design(array)) for array in arrays])


def _some_columns(found: Found, given: Sequence[str | int]) -> Found:
    names = tuple(str(name).strip() for name in given)
    if len(set(names)) < len(names) or not set(names) <= set(found.columns):
        raise RequestError(f"The columns are 1 to {len(found.columns)}; name each at most once.")
    return Found(found.design.project([found.columns.index(name) for name in names]), names)
