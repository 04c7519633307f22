"""Tables of text as an XLSX workbook in which every cell shows exactly that text."""

import io
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

_PLAIN_NUMBER = re.compile(r"([+-]?)([0-9]*)(?:\.([0-9]+))?")
_PERCENT = re.compile(r"-?(?:0|[1-9][0-9]{0,5})(?:\.([0-9]{1,9}))?%")
_CLOCK = re.compile(r"([0-9]{2}|[1-9][0-9]{2,3}):([0-5][0-9]):([0-5][0-9])")
_DATE = re.compile(r"(?:19[1-9]|2[0-9]{2})[0-9]-[0-9]{2}-[0-9]{2}( [0-9]{2}:[0-9]{2}:[0-9]{2})?")
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_EXACT_DIGITS = 15
_WIDEST = 90
_LONGEST_TITLE = 31
FACTS_SHEET = "About"
# Starts the name of a fact that is for the program, and not for the reader.
PLAN_MARK = "gmaoa plan of "

Rows = Sequence[Sequence[str]]


def workbook_bytes(tables: Mapping[str, Rows], facts: Rows, *, is_typed: bool = False) -> bytes:
    """Write each table under its header, then the facts, as text, on a last sheet.

    With `is_typed`, the tables' percentages, dates and times are cells of those kinds.
    """
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.worksheets[0])
    bold = Font(bold=True)
    sheets = zip(sheet_titles(tables), tables.values(), strict=True)
    for title, rows in [*sheets, *([(FACTS_SHEET, facts)] if facts else [])]:
        sheet = book.create_sheet(title)
        is_table = rows is not facts
        for i, row in enumerate(rows):
            for j, text in enumerate(row):
                if text:
                    cell = sheet.cell(i + 1, j + 1)
                    if not (is_typed and is_table and i > 0 and _fill_typed(cell, text)):
                        _fill(cell, text, may_be_number=is_table and i > 0)
                    if (i if is_table else j) == 0:
                        cell.font = bold
            if not is_table and row[0].startswith(PLAN_MARK):
                sheet.row_dimensions[i + 1].hidden = True
        for j, column in enumerate(zip(*rows, strict=True)):
            width = min(_WIDEST, max(6, *map(len, column)) + 2)
            sheet.column_dimensions[sheet.cell(1, j + 1).column_letter].width = width
        if is_table:
            sheet.freeze_panes = "A2"
    return saved(book)


def saved(book: Any) -> bytes:
    """Return an openpyxl workbook as a file's bytes.

    `book.save` passes each sheet through a temporary file, and cannot end cleanly if that fails.
    """
    from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    class InMemory(ExcelWriter):
        def write_worksheet(self, ws: Any) -> None:
            ws._drawing = SpreadsheetDrawing()
            ws._drawing.charts, ws._drawing.images = ws._charts, ws._images
            writer: Any = WorksheetWriter(ws, io.BytesIO())
            writer.write()
            ws._rels = writer._rels
            archive.writestr(ws.path[1:], writer.read())
            self.manifest.append(ws)

    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        InMemory(book, archive).write_data()
    return content.getvalue()


def sheet_titles(names: Iterable[str]) -> list[str]:
    # Excel reserves "History".
    taken = {FACTS_SHEET.casefold(), "history"}
    return [unique_name(name, taken, _LONGEST_TITLE) for name in names]


def unique_name(wanted: str, taken: set[str], longest: int) -> str:
    """Return a name that is legal for a sheet or a file on every system, and add it to `taken`."""
    stem = re.sub(r"[\x00-\x1f\\/:*?\"<>|\[\]']", "_", wanted).strip(" .") or "Design"
    name, number = stem[:longest], 1
    while name.casefold() in taken:
        number += 1
        name = f"{stem[: longest - len(str(number)) - 1]}-{number}"
    taken.add(name.casefold())
    return name


def _fill_typed(cell: Any, text: str) -> bool:
    """Take only the spellings that a workbook's cells are read in, so that they read back."""
    if percent := _PERCENT.fullmatch(text):
        cell.value = float(Decimal(text[:-1]) / 100)
        cell.number_format = f"0.{'0' * len(percent[1] or '')}".rstrip(".") + "%"
    elif clock := _CLOCK.fullmatch(text):
        hours, minutes, seconds = map(int, clock.groups())
        cell.value = timedelta(hours=hours, minutes=minutes, seconds=seconds)
        cell.number_format = "hh:mm:ss" if hours < 24 else "[hh]:mm:ss"
    elif date := _DATE.fullmatch(text):
        with suppress(ValueError):
            cell.value = datetime.fromisoformat(text)
            cell.number_format = "yyyy-mm-dd hh:mm:ss" if date[1] else "yyyy-mm-dd"
    return cell.value is not None


def _fill(cell: Any, text: str, may_be_number: bool) -> None:
    match = _PLAIN_NUMBER.fullmatch(text) if may_be_number else None
    sign, whole, decimals = match.groups("") if match else ("", "", "")
    if not 0 < len(whole + decimals) <= _EXACT_DIGITS or (sign == "-" and float(text) == 0):
        cell.value = _UNWRITABLE.sub(" ", text)
        # Otherwise openpyxl stores =A1 as a formula and #N/A as an error.
        cell.data_type = "s"
        if text[0] in "=+-@":
            cell.quotePrefix = True
        return
    cell.value = float(text) if decimals else int(text)
    if decimals or text != str(cell.value):
        digits = "0" * len(whole) if whole.startswith("0") else "0" if whole else "#"
        cell.number_format = "+" * (sign == "+") + digits + f".{'0' * len(decimals)}".rstrip(".")
