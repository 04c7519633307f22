"""What calamine does not tell of a worksheet: its size in advance, its formulas and its formats.

calamine lays a sheet out in full, so one far cell could ask for more memory than there is.
"""

import re
import struct
from dataclasses import dataclass, field
from itertools import islice, product
from xml.etree import ElementTree
from zipfile import ZipFile

from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment._cells import UNSAVED
from gmaoa_gui.files.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS
from gmaoa_gui.files.reading.ranges import letters, place_of
from gmaoa_gui.files.workbook import FACTS_SHEET

# A row and a column, from 0.
Place = tuple[int, int]

_MOST_AREA = 3 * MOST_CELLS
LAST_ROW = 1 << 20
BUILT_IN_FORMATS = {"1": "0", "2": "0.00", "9": "0%", "10": "0.00%"}
_PREFIX = re.compile(rb"<(\w+:)worksheet\b")
_FILLED_ROW = re.compile(rb"</(?:v|is)>.*?</row>", re.DOTALL)
_CELL = re.compile(rb'<c (?=[^>]*\br="([A-Z]+)(\d+)")([^>]*[^/])>(.*?)</c>', re.DOTALL)
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]+)(\d+):([A-Z]+)(\d+)"')
_HIDDEN_ROW = re.compile(rb'<row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
_ODS_ERROR = re.compile(rb"\s*<text:p[^>]*>([^<]*)")
_STYLE = re.compile(rb'\bs="(\d+)"')
_VALUE = re.compile(rb"<v[^>/]*>([^<]+)|<is>")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^>]*|/?)>")
_ODS_COUNT = re.compile(rb'number-(rows|columns)-(repeated|spanned)="(\d+)"')
_XLS_SIZE = re.compile(rb"\x00\x02\x0e\x00(.{12})\x00\x00", re.DOTALL)


@dataclass
class Marks:
    """`texts` stand in for cells that calamine reads as empty. `fault` bars reading the sheet.

    One that `is_sparse` reaches too far to be laid out, and has to be streamed. `hidden` lines
    count from 1.
    """

    cells: int = 0
    formats: dict[Place, str] = field(default_factory=dict)
    texts: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    fault: str = ""
    is_sparse: bool = False
    hidden: set[int] = field(default_factory=set)


def check_cells(cells: int) -> None:
    if cells > MOST_CELLS:
        raise FileError(f"It has more than the limit of {MOST_CELLS:,} cells.")


def xlsx_marks(archive: ZipFile, book: str) -> dict[str, Marks]:
    """Return each visible sheet's marks by its name. `book` is the path of workbook.xml."""
    folder = book.removesuffix("workbook.xml")
    links = ElementTree.fromstring(archive.read(f"{folder}_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    paths = {name.casefold(): name for name in archive.namelist()}
    styles = paths.get(f"{folder}styles.xml")
    formats = _formats(archive.read(styles)) if styles else {}
    marks: dict[str, Marks] = {}
    for sheet in ElementTree.fromstring(archive.read(book)).iterfind(".//{*}sheet"):
        target = next(targets[link] for key, link in sheet.items() if key.endswith("}id"))
        path = target[1:] if target.startswith("/") else folder + target
        if sheet.get("state", "visible") == "visible" or sheet.get("name") == FACTS_SHEET:
            before = sum(own.cells for own in marks.values())
            content = archive.read(paths[path.casefold()])
            marks[sheet.get("name", "")] = _xlsx_sheet(content, formats, before)
    return marks


def ods_marks(content: bytes) -> list[Marks]:
    """Return each sheet's marks, in order. calamine reads them all at once, so faults are final."""
    check_cells(content.count(b":value-type=") // 2)
    sheets: list[Marks] = []
    row = column = rows = height = width = area = filled = 0
    for match in _ODS_TAG.finditer(content):
        tag, attributes = match.groups()
        counts = {(a, b): int(n) for a, b, n in _ODS_COUNT.findall(attributes)}
        if tag == b"table":
            sheets.append(Marks())
            area, row, rows, height, width, filled = area + height * width, 0, 0, 0, 0, 0
        elif tag == b"table-row":
            row, column, rows = row + rows, 0, counts.get((b"rows", b"repeated"), 1)
            if b'visibility="collapse"' in attributes or b'visibility="filter"' in attributes:
                sheets[-1].hidden.update(range(row + 1, min(row + rows, MOST_ROWS) + 1))
        else:
            columns = counts.get((b"columns", b"repeated"), 1)
            if b":value-type=" in attributes:
                filled += rows * (row + rows > height)
                height, width = row + rows, max(width, column + columns)
                if filled > MOST_ROWS or area + height * width > _MOST_AREA:
                    raise FileError(_too_long() if filled > MOST_ROWS else _too_far(height, width))
                places = product(range(row, row + rows), range(column, column + columns))
                if b'value-type="percentage"' in attributes:
                    sheets[-1].formats |= dict.fromkeys(places, "0%")
                elif b'value-type="error"' in attributes:
                    shown = _ODS_ERROR.match(content, match.end())
                    text = shown[1].decode() if shown else ""
                    sheets[-1].texts |= dict.fromkeys(places, text or "#N/A")
            elif b":formula=" in attributes and attributes.endswith(b"/"):
                sheets[-1].texts[row, column] = UNSAVED
            down, across = (counts.get((way, b"spanned"), 1) for way in (b"rows", b"columns"))
            if down * across > 1:
                sheets[-1].merged.append(((row, column), (row + down - 1, column + across - 1)))
            column += columns
    return sheets


def check_xls(content: bytes) -> None:
    """Go by each sheet's record of its dimensions."""
    for match in _XLS_SIZE.finditer(content):
        top, bottom, left, right = struct.unpack("<2I2H", match[1])
        if top < bottom <= 1 << 16 and left < right <= 256 and bottom * right > _MOST_AREA:
            raise FileError(_too_far(bottom, right))


def _formats(content: bytes) -> dict[bytes, str]:
    styles = ElementTree.fromstring(content)
    own = {f.get("numFmtId", ""): f.get("formatCode", "") for f in styles.iterfind(".//{*}numFmt")}
    codes = BUILT_IN_FORMATS | own
    used = (style.get("numFmtId", "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(i).encode(): codes[number] for i, number in enumerate(used) if number in codes}


def _xlsx_sheet(content: bytes, formats: dict[bytes, str], cells_before: int) -> Marks:
    if prefix := _PREFIX.search(content[:2000]):
        content = content.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    if next(islice(_FILLED_ROW.finditer(content), MOST_ROWS, None), None):
        return Marks(fault=_too_long())
    marks, height, width = Marks(content.count(b"</v>") + content.count(b"</is>")), 0, 0
    check_cells(cells_before + marks.cells)
    for match in _CELL.finditer(content):
        name, line, attributes, inside = match.groups()
        value = _VALUE.search(inside)
        # A formula whose result is empty text has been computed.
        is_unsaved = (
            not value and b"<f" in inside and not (b'"str"' in attributes and b"<v" in inside)
        )
        if not value and not is_unsaved:
            continue
        place = _place(name, line)
        height, width = max(height, place[0] + 1), max(width, place[1] + 1)
        if width > MOST_COLUMNS:
            return Marks(
                fault=f"Line {int(line)} has more than the limit of {MOST_COLUMNS:,} columns."
            )
        if not value or b't="e"' in attributes:
            marks.texts[place] = (value[1] or b"").decode() if value else UNSAVED
        elif formats and (style := _STYLE.search(attributes)) and style[1] in formats:
            marks.formats[place] = formats[style[1]]
    marks.hidden = set(map(int, _HIDDEN_ROW.findall(content)))
    marks.is_sparse = height * width > _MOST_AREA
    if marks.is_sparse:
        marks.merged = [(_place(a, b), _place(c, d)) for a, b, c, d in _MERGED.findall(content)]
    return Marks(fault=_too_far(height, width)) if height > LAST_ROW else marks


def _place(column: bytes, line: bytes) -> Place:
    return int(line) - 1, place_of(column.decode()) - 1


def _too_long() -> str:
    return f"It has more than the limit of {MOST_ROWS:,} lines for one design."


def _too_far(height: int, width: int) -> str:
    return (
        f"Its cells reach line {height:,} and column {letters(width)}, past the limit of "
        f"{_MOST_AREA:,} cells, empty ones included. Delete those that are far from the table."
    )
