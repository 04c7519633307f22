"""OApackage's files of arrays, as text or in any of its binary modes."""

import re
import struct
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.errors import FileError
from gmaoa_gui.files.limits import MOST_ARRAY_CELLS, MOST_ARRAYS, check_shape
from gmaoa_gui.files.reading.source import lines_of

Array = NDArray[np.int64]

_HEADER = struct.Struct("<8i")
_WHOLE, _LAST_COLUMNS, _CHANGED_COLUMNS = 1001, 1002, 1003
_TEXT_START = re.compile(r"[0-9]{1,18}[ \t]+[0-9]{1,18}[ \t]+-?[0-9]{1,18}\n-?[0-9]{1,18}")
_ROW = re.compile(r"[0-9]{1,3}(?:[ \t]+[0-9]{1,3})*")


def is_binary(content: bytes) -> bool:
    return content.startswith(b"A\0\0\0") and content[5:8] == b"\0\0\0" and content[4] in (1, 8, 32)


def is_text(text: str) -> bool:
    start = [line for _, line in islice(_content_lines(text), 2)]
    return bool(_TEXT_START.fullmatch("\n".join(start)))


def read_binary(content: bytes) -> list[Array]:
    if len(content) < _HEADER.size:
        raise FileError("It is an OApackage file that is cut short in its header.")
    _, bits, runs, factors, count, mode, *_ = _HEADER.unpack_from(content)
    mode = mode or _WHOLE
    if mode not in (_WHOLE, _LAST_COLUMNS, _CHANGED_COLUMNS):
        raise FileError(f"It is an OApackage file of the unknown mode {mode}.")
    _check_header(runs, factors, count)
    arrays: list[Array] = []
    array, at = np.zeros((runs, factors), np.int64), _HEADER.size
    record = struct.Struct({_WHOLE: "<i", _LAST_COLUMNS: "<2i", _CHANGED_COLUMNS: "<h"}[mode])
    while len(arrays) != count and (count >= 0 or at < len(content)):
        _check_header(runs, factors, len(arrays) + 1)
        fault = FileError(f"It is damaged or cut short in array {len(arrays) + 1}.")
        if at + record.size > len(content):
            raise fault
        columns = factors if mode == _WHOLE else record.unpack_from(content, at)[-1]
        cells, at = runs * columns, at + record.size
        size = -(-cells // 64) * 8 if bits == 1 else cells * bits // 8
        is_partial = mode == _LAST_COLUMNS and not arrays and columns != factors
        if not 0 <= columns <= factors or at + size > len(content) or is_partial:
            raise fault
        data = np.frombuffer(content[at : at + size], "<i4" if bits == 32 else np.uint8)
        data = np.unpackbits(data, count=cells, bitorder="little") if bits == 1 else data
        array, last, at = array.copy(), slice(factors - columns, factors), at + size
        changed = array[:, last] if mode == _CHANGED_COLUMNS else 0
        array[:, last] = data.reshape(columns, runs).T ^ changed
        arrays.append(array)
    return arrays


def read_text(text: str) -> list[Array]:
    lines = _content_lines(text)
    factors, runs, count = map(int, next(lines)[1].split())
    _check_header(runs, factors, count)
    arrays: list[Array] = []
    for number, index in lines:
        if index == "-1":
            break
        if not index.isdecimal():
            raise FileError(f"Line {number} should hold the number of array {len(arrays) + 1}.")
        _check_header(runs, factors, len(arrays) + 1)
        rows = [_row(*line, factors) for line in islice(lines, runs)]
        if len(rows) < runs:
            raise FileError(f"It is cut short in array {len(arrays) + 1}.")
        arrays.append(np.array(rows, np.int64))
    if 0 <= count != len(arrays):
        raise FileError(f"Its first line promises {count:,} arrays, but it has {len(arrays):,}.")
    return arrays


def _row(number: int, line: str, factors: int) -> list[str]:
    cells = line.split()
    if len(cells) != factors or not _ROW.fullmatch(line):
        bad = (j for j, cell in enumerate(cells) if j >= factors or not _ROW.fullmatch(cell))
        raise FileError(
            f"Line {number}, column {next(bad, len(cells)) + 1}: the line should hold {factors} "
            "levels, written 0, 1, 2 …"
        )
    return cells


def _content_lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines_of(text), 1):
        if (line := line.strip()) and not line.startswith("#"):
            yield number, line


def _check_header(runs: int, factors: int, count: int) -> None:
    if runs < 1 or factors < 1:
        raise FileError(f"Its header is damaged: it claims {runs} runs of {factors} factors.")
    check_shape(runs, factors)
    if count > MOST_ARRAYS or count * runs * factors > MOST_ARRAY_CELLS:
        raise FileError(
            f"It has more than the limit of {MOST_ARRAYS:,} arrays or {MOST_ARRAY_CELLS:,} cells. "
            "Split it up."
        )
