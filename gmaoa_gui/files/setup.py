"""A set-up: a header, then one factor on each line with its name, its unit and its labels."""

import re
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.experiment.factors import Factor, check_factor
from gmaoa_gui.experiment.labels import number_of, unguard_formula
from gmaoa_gui.files.atomic import log_kept, write_file
from gmaoa_gui.files.reading import source, worksheets
from gmaoa_gui.files.reading.delimited import SPACES, splittings
from gmaoa_gui.files.reading.grid import Grid
from gmaoa_gui.files.writers import table_text, text_bytes

_NAME = re.compile(r"(fa[ck]t(or|eur)s?|variables?|parameters?)?[ _]?(names?)?", re.IGNORECASE)
_UNIT = re.compile(r"units?|unité|unidad|einheit", re.IGNORECASE)
_LEVEL = re.compile(r"(level|label|value|stufe|niveau)s?([ _]?\d+)?|low|min", re.IGNORECASE)
_NUMBERED = re.compile(r"[^\W\d]+ ?([0-9]{1,3})")
_REMARK = re.compile(r"(note|comment|remark|description)s?", re.IGNORECASE)
_SHAPE = "Each line holds a factor's name, its unit (may be empty) and its level labels."


_Line = tuple[int, list[str]]


class Setup(NamedTuple):
    factors: tuple[Factor, ...]
    notes: tuple[str, ...]


def read_setup(path: Path | str, encoding: str | None = None) -> Setup:
    """Read a set-up from delimited text or from a workbook's first sheet."""
    try:
        content = source.load(Path(path))
        if worksheets.is_workbook(content):
            return _setup(worksheets.read_worksheets(content)[0], [], header_is_usual=True)
        text, notes = source.decode(content, encoding)
        return _setup(_cells(text), notes, header_is_usual=True)
    except FileError as error:
        raise FileError(f"Cannot read the factors in {path}. {error}") from error


def parse_setup(text: str) -> Setup:
    """Read cells copied from a spreadsheet, with or without their header."""
    try:
        return _setup(_cells(text.lstrip("\ufeff")), [], header_is_usual=False)
    except FileError as error:
        raise FileError(f"Cannot read the pasted factors. {error}") from error


def setup_text(factors: Sequence[Factor], file_format: str = "csv") -> str:
    most = max((len(factor.labels) for factor in factors), default=2)
    header = ["Name", "Unit", *(f"Level {level + 1}" for level in range(most))]
    rows = [[f.name, f.unit, *f.labels, *[""] * (most - len(f.labels))] for f in factors]
    return table_text([header, *rows], file_format)


def write_setup(factors: Sequence[Factor], path: Path | str) -> None:
    log_kept(write_file(path, text_bytes(setup_text(factors)), keep=True))


def _cells(text: str) -> Grid:
    """Notes above the factors may suggest another separator than the one that parts the header."""
    ways = splittings(text)
    first = next(ways)
    others = (grid for grid in ways if grid.separator != SPACES)
    return next((g for g in chain([first], others) if any(map(_is_header, g.rows))), first)


def _is_header(row: list[str]) -> bool:
    has_name = any(cell and _NAME.fullmatch(cell) for cell in row)
    return has_name and any(_UNIT.fullmatch(cell) or _LEVEL.fullmatch(cell) for cell in row)


def _with_name_and_unit_first(rows: list[_Line]) -> list[_Line]:
    """Go by the header where it names both columns, wherever they stand, and drop remarks."""
    header = rows[0][1] if rows else []
    names = [j for j, cell in enumerate(header) if cell and _NAME.fullmatch(cell)]
    units = [j for j, cell in enumerate(header) if _UNIT.fullmatch(cell)]
    if len(names) != 1 or len(units) != 1:
        return rows
    remarks = [j for j, cell in enumerate(header) if _REMARK.fullmatch(cell)]
    numbered = {j: int(m[1]) for j, cell in enumerate(header) if (m := _NUMBERED.fullmatch(cell))}
    moved = dict(zip(numbered, sorted(numbered, key=numbered.__getitem__), strict=True))
    arranged = []
    for line, row in rows:
        cells = row + [""] * (len(header) - len(row))
        labels = [
            cells[moved.get(j, j)] for j in range(len(cells)) if j not in names + units + remarks
        ]
        while labels and not labels[-1]:
            labels.pop()
        arranged.append((line, [cells[names[0]], cells[units[0]], *labels]))
    return arranged


def _setup(grid: Grid, notes: list[str], header_is_usual: bool) -> Setup:
    if grid.fault:
        raise FileError(grid.fault)
    margin = min((next(j for j, cell in enumerate(row) if cell) for row in grid.rows), default=0)
    rows = []
    for line, row in zip(grid.lines, grid.rows, strict=True):
        end = max(j for j, cell in enumerate(row) if cell) + 1
        rows.append((line, [unguard_formula(cell) for cell in row[margin:end]]))
    rows = [(line, row) for line, row in rows if not row[0].startswith("```")]
    first_wide = next((i for i, (_, row) in enumerate(rows) if len(row) > 1), 0)
    heading = next((i for i, (_, row) in enumerate(rows) if _is_header(row)), first_wide)
    titles = ", ".join(str(line) for line, _ in rows[: min(heading, 8)]) + " …" * (heading > 8)
    notes += [
        f"Line{'s' * (heading > 1)} {titles} {'were' if heading > 1 else 'was'} taken for a title."
    ] * bool(heading)
    rows = _with_name_and_unit_first(rows[heading:])
    has_units, named_units = True, False
    if rows and len(rows[0][1]) > 1:
        line, (first, second, *rest) = rows[0]
        numeric = any(number_of(cell) is not None for cell in rest)
        named_units = bool(_UNIT.fullmatch(second))
        no_units = bool(_LEVEL.fullmatch(second))
        names_levels = no_units or any(map(_LEVEL.fullmatch, rest))
        if (named_units or names_levels) and (
            _NAME.fullmatch(first) or (named_units and not numeric)
        ):
            rows, has_units = rows[1:], not no_units
        elif header_is_usual and second and not numeric:
            notes.append(f"Line {line} was taken for the header.")
            rows = rows[1:]
    if not rows:
        raise FileError(f"There are none. {_SHAPE}")
    factors = []
    for number, (line, row) in enumerate(rows, 1):
        name, *labels = row
        unit = labels.pop(0) if has_units and labels else ""
        if not named_units and number_of(unit) is not None:
            raise FileError(f"Line {line} has the number {unit} as its unit. {_SHAPE}")
        factors.append(Factor(name, unit, tuple(labels)))
        try:
            check_factor(factors[-1], number)
        except RequestError as error:
            raise FileError(f"Line {line}: {error} {_SHAPE}") from error
    return Setup(tuple(factors), tuple(notes))
