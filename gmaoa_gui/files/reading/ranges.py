"""Places in a sheet, written as spreadsheets write them: B4, or B4:H20."""

import re
from functools import cache
from typing import NamedTuple

from gmaoa_gui.errors import RequestError

_CORNER = r"\$?([A-Z]{1,3})\$?([0-9]{1,7})?"
_RANGE = re.compile(rf"{_CORNER}\s*:\s*{_CORNER}")
_LAST_LINE = 9_999_999


class CellRange(NamedTuple):
    """Lines and columns count from 1, and both ends belong to the range."""

    top: int
    left: int
    bottom: int
    right: int

    def transposed(self) -> "CellRange":
        return CellRange(self.left, self.top, self.right, self.bottom)

    def meets(self, other: "CellRange") -> bool:
        is_level = self.top <= other.bottom and other.top <= self.bottom
        return is_level and self.left <= other.right and other.left <= self.right

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top}:{letters(self.right)}{self.bottom}"


def parse_range(text: str) -> CellRange:
    """Read B4:H20, or B:H for whole columns."""
    match = _RANGE.fullmatch(text.strip().upper())
    if not match or 0 in (int(match[2] or 1), int(match[4] or 1)):
        raise RequestError(
            f"{text!r} is not a range. Give the table's first and last cells, such as B4:H20."
        )
    top, bottom = sorted((int(match[2] or 1), int(match[4] or _LAST_LINE)))
    left, right = sorted((place_of(match[1]), place_of(match[3])))
    return CellRange(top, left, bottom, right)


def letters(place: int) -> str:
    """Return A for 1, and AA for 27."""
    return letters((place - 1) // 26) + chr(65 + (place - 1) % 26) if place else ""


@cache
def place_of(name: str) -> int:
    return 26 * place_of(name[:-1]) + ord(name[-1]) - 64 if name else 0
