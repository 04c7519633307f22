"""What calamine does not tell of an XLS workbook: its formats, error cells and hidden rows."""

import struct
from collections.abc import Iterator

from gmaoa_gui.files.reading.workbook_marks import BUILT_IN_FORMATS, Marks

_END = 0xFFFFFFFA
_BEGIN, _STOP, _SHEET, _FORMAT, _STYLE, _ROW = 0x809, 0xA, 0x85, 0x41E, 0xE0, 0x208
_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _FLAG_OR_ERROR = 0x203, 0x27E, 0xBD, 0x6, 0x205
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_HIDDEN = 0x20


def xls_marks(content: bytes) -> list[Marks]:
    """Return each sheet's marks, in order. Files from before Excel 97 have none."""
    stream = _workbook_stream(content)
    codes, styles, starts = dict(BUILT_IN_FORMATS), list[str](), list[int]()
    for kind, data in _records(stream, 0):
        if kind == _FORMAT:
            number, length, is_wide = struct.unpack_from("<2HB", data)
            text = data[5:].decode("utf-16-le" if is_wide & 1 else "latin-1", "replace")
            codes[str(number)] = text[:length]
        elif kind == _STYLE:
            styles.append(str(struct.unpack_from("<2H", data)[1]))
        elif kind == _SHEET:
            starts.append(struct.unpack_from("<I", data)[0])
    formats = {i: codes[number] for i, number in enumerate(styles) if number in codes}
    return [_sheet(_records(stream, start), formats) for start in starts]


def _sheet(records: Iterator[tuple[int, bytes]], formats: dict[int, str]) -> Marks:
    marks = Marks()
    for kind, data in records:
        if kind == _ROW and data[12] & _HIDDEN:
            marks.hidden.add(struct.unpack_from("<H", data)[0] + 1)
        elif kind in (_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _FLAG_OR_ERROR):
            row, left = struct.unpack_from("<2H", data)
            offsets = range(4, len(data) - 2, 6) if kind == _SHORT_NUMBERS else [4]
            for column, offset in enumerate(offsets, left):
                if code := formats.get(struct.unpack_from("<H", data, offset)[0]):
                    marks.formats[row, column] = code
            if kind == _FLAG_OR_ERROR and data[7]:
                marks.texts[row, left] = _ERRORS.get(data[6], "#N/A")
            elif kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
                marks.texts[row, left] = _ERRORS.get(data[8], "#N/A")
    return marks


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Yield the records of one part, but not those of the charts inside it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<2H", stream, at)
        depth += (kind == _BEGIN) - (kind == _STOP)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    """An old Office file is a small file system: streams are chains of sectors in a table."""
    size = 1 << struct.unpack_from("<H", content, 30)[0]
    directory, _, smallest, small_table, _, more = struct.unpack_from("<6I", content, 48)

    def numbers(data: bytes) -> list[int]:
        return list(struct.unpack(f"<{len(data) // 4}I", data[: len(data) // 4 * 4]))

    def chain(start: int, table: list[int], sectors: bytes, step: int) -> bytes:
        parts: list[bytes] = []
        while start < len(table) and len(parts) * step < len(sectors):
            parts.append(sectors[start * step : (start + 1) * step])
            start = table[start]
        return b"".join(parts)

    body, places = content[size:], numbers(content[76:512])
    while more < _END and len(places) * size < len(body):
        *own, more = numbers(body[more * size : (more + 1) * size])
        places += own
    table = numbers(b"".join(body[n * size : (n + 1) * size] for n in places if n < _END))
    entries = chain(directory, table, body, size)
    for at in range(0, len(entries), 128):
        if entries.startswith("Workbook\0".encode("utf-16-le"), at):
            start, length = struct.unpack_from("<2I", entries, at + 116)
            if length >= smallest:
                return chain(start, table, body, size)[:length]
            small = chain(struct.unpack_from("<I", entries, 116)[0], table, body, size)
            return chain(start, numbers(chain(small_table, table, body, size)), small, 64)[:length]
    return b""
