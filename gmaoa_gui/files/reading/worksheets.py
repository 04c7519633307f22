"""The cells of an XLSX, XLS or ODS workbook, as the text that the user sees."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice, product
from typing import Any

from gmaoa_gui.errors import FileError
from gmaoa_gui.files.reading import workbook_marks
from gmaoa_gui.files.reading._old_workbook import xls_marks
from gmaoa_gui.files.reading.grid import Grid
from gmaoa_gui.files.reading.source import SAVE_AS, check_size
from gmaoa_gui.files.reading.workbook_marks import LAST_ROW, Marks, Place
from gmaoa_gui.files.workbook import FACTS_SHEET

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_XLS_STREAMS = ["Workbook\0".encode("utf-16-le"), "Book\0".encode("utf-16-le")]
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*]')
_ODS_SPAN = re.compile(r"PT([0-9]{1,7})H([0-9]{2})M([0-9]{2}(?:\.[0-9]+)?)S")
_FIXED_FORMAT = re.compile(r"(\+?)(0+|#)(?:\.(0+))?(%?)")


def is_workbook(content: bytes) -> bool:
    is_xls = content.startswith(_OLD_OFFICE) and any(name in content for name in _XLS_STREAMS)
    return is_xls or content.startswith(_ZIP)


def read_worksheets(content: bytes) -> list[Grid]:
    """Return each visible worksheet that is not empty. One past a limit has only its `fault`."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    grids = []
    try:
        marks = _marks(content)
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            cells = 0
            for number, about in enumerate(book.sheets_metadata):
                # The sheet of facts carries the plan, even if the user has put it out of sight.
                is_read = about.visible == SheetVisibleEnum.Visible or about.name == FACTS_SHEET
                if not is_read or about.typ != SheetTypeEnum.WorkSheet:
                    continue
                own = marks.get(about.name) or marks.get(number) or Marks()
                grids.append(Grid("", about.name, fault=own.fault, hidden=own.hidden))
                if own.is_sparse:
                    _fill(grids[-1], _streamed(content, about.name), own, own.merged)
                elif not own.fault:
                    sheet = book.get_sheet_by_index(number)
                    merged = own.merged or sheet.merged_cell_ranges or []
                    _fill(grids[-1], _laid_out(sheet), own, merged)
                cells += sum(map(len, grids[-1].rows))
                workbook_marks.check_cells(cells)
    except (FileError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError as error:
        raise FileError(f"It is protected by a password. {SAVE_AS}") from error
    except BaseException as error:  # A panic in calamine is no Exception.
        raise FileError(f"It is a damaged workbook. {SAVE_AS}") from error
    grids = [grid for grid in grids if grid.rows or grid.fault]
    if not any(grid.rows for grid in grids):
        raise FileError(grids[0].fault if grids else "It is empty.")
    return grids


def _marks(content: bytes) -> dict[Any, Marks]:
    """Return the sheets' marks, by name or by number."""
    if not content.startswith(_ZIP):
        workbook_marks.check_xls(content)
        return dict(enumerate(xls_marks(content)))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never unpacks more than the size that a member declares.
        check_size(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if book := next((name for name in names if name.endswith("workbook.xml")), None):
            return workbook_marks.xlsx_marks(archive, book)
        if "mimetype" in names and b"spreadsheet" in archive.read("mimetype"):
            return dict(enumerate(workbook_marks.ods_marks(archive.read("content.xml"))))
    raise FileError(f"It is a zip archive, but not an XLSX workbook or an ODS one. {SAVE_AS}")


def _laid_out(sheet: Any) -> Iterator[tuple[Place, object]]:
    # Its rows start at the first line, but at the first column that holds anything.
    left = sheet.start[1] if sheet.start else 0
    for i, row in enumerate(sheet.iter_rows() if sheet.start else ()):
        for j, value in enumerate(row, left) if row.count("") < len(row) else ():
            if value != "":
                yield (i, j), value


def _streamed(content: bytes, name: str) -> Iterator[tuple[Place, object]]:
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):
        sheet = load_workbook(io.BytesIO(content), read_only=True, data_only=True)[name]
        # Some programs declare a wrong size, which would cut the table short.
        sheet.reset_dimensions()
        for i, row in enumerate(islice(sheet.iter_rows(values_only=True), LAST_ROW)):
            yield from (((i, j), value) for j, value in enumerate(row) if value not in (None, ""))


def _fill(
    grid: Grid,
    values: Iterator[tuple[Place, object]],
    marks: Marks,
    merged: list[tuple[Place, Place]],
) -> None:
    cells = {place: _shown(value, marks.formats.get(place, "")) for place, value in values}
    cells |= marks.texts
    given = set(cells) if merged else set()
    _fill_merged(cells, merged)
    grid.copies = {(i + 1, j + 1) for i, j in cells.keys() - given} if merged else set()
    rows: dict[int, list[str]] = {}
    total = 0
    for (i, j), text in cells.items():
        row = rows.setdefault(i + 1, [])
        if j >= len(row):
            total += j + 1 - len(row)
            workbook_marks.check_cells(total)
            row += [""] * (j + 1 - len(row))
        row[j] = text
    grid.fill(sorted(rows.items()))


def _fill_merged(cells: dict[Place, str], merged: list[tuple[Place, Place]]) -> None:
    """Give a merged cell's text to all that it covers, unless it is a title or a box of notes."""
    lengths: dict[int, int] = {}
    for i, _ in cells if merged else ():
        lengths[i] = lengths.get(i, 0) + 1
    last = max(lengths, default=0)
    for (top, left), (bottom, right) in merged:
        if (top, left) in cells and (left == right or (top == bottom and lengths[top] > 1)):
            lines = range(top, min(bottom, last) + 1)
            workbook_marks.check_cells(len(cells) + len(lines) * (right + 1 - left))
            cells |= dict.fromkeys(product(lines, range(left, right + 1)), cells[top, left])


def _shown(value: object, number_format: str) -> str:
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, str) and value[:2] == "PT" and (span := _ODS_SPAN.fullmatch(value)):
        value = timedelta(hours=int(span[1]), minutes=int(span[2]), seconds=float(span[3]))
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        sign = "-" if value < timedelta() else ""
        return f"{sign}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return " ".join(str(value).splitlines())
    fixed = number_format and _FIXED_FORMAT.fullmatch(number_format)
    if not fixed:
        is_percent = "%" in number_format and "%" in _LITERAL.sub("", number_format)
        return f"{value * 100:.15g}%" if is_percent else f"{value:.15g}"
    plus, whole, decimals, percent = fixed.groups("")
    exact = f"{value * 100 if percent else value:.15g}"
    width = len(whole) + len(decimals) + bool(decimals) + bool(plus or value < 0)
    text = f"{float(exact):{plus}0{width}.{len(decimals)}f}"
    # A format that rounds could show two levels as one.
    return (text if float(text) == float(exact) else exact) + percent
