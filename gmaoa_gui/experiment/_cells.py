"""What a cell means, whichever way it is spelt."""

import re
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from unicodedata import combining, normalize

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.experiment._quantities import amount_of
from gmaoa_gui.experiment.labels import number_of, plain_signs, unguard_formula

# A number, or text without its stray spaces and letter case. An empty cell is "".
Value = Decimal | str

# Stands in a cell whose formula was saved without its value.
UNSAVED = "#FORMULA"

_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,40}(?:\.[0-9]{1,40})?")
# East Asian keyboards type digits and letters at full width.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_DIGITS = re.compile(r"(?<![0-9.,])[0-9]+")
_MIDDLES = ("mid", "middle", "medium", "centre", "center")
_SIGNS = {"-": Decimal(-1), "+": Decimal(1)}
_RANKS = {"low": -1, "lo": -1, "off": -1, "no": -1, "high": 1, "hi": 1, "on": 1, "yes": 1}


@lru_cache(maxsize=1 << 16)
def value_of(cell: str) -> Value:
    if _PLAIN_NUMBER.fullmatch(cell):
        return Decimal(cell)
    text = " ".join(plain_signs(unguard_formula(normalize("NFC", cell).translate(_NARROW))).split())
    number = _SIGNS.get(text) or number_of(text[0] + text[2:] if text[:2] in ("- ", "+ ") else text)
    return text.casefold() if number is None else number


@dataclass(frozen=True)
class Column:
    """`place` counts from 1 in the file, and is also the name of a column without a heading.

    `is_categorical` means that the user calls its numbers mere names.
    """

    place: int
    heading: str
    cells: tuple[str, ...]
    is_categorical: bool = False

    @property
    def name(self) -> str:
        return self.heading or str(self.place)

    @cached_property
    def values(self) -> tuple[Value, ...]:
        return tuple(map(self._meanings.__getitem__, self.cells))

    @cached_property
    def codes(self) -> NDArray[np.intp]:
        """A number for each row, equal where the values are."""
        numbers: dict[Value, int] = {}
        codes = {cell: numbers.setdefault(v, len(numbers)) for cell, v in self._meanings.items()}
        return np.fromiter(map(codes.__getitem__, self.cells), np.intp)

    @cached_property
    def _meanings(self) -> dict[str, Value]:
        """Letter case counts where each spelling recurs about as often as any level: a, A, A, a."""
        values = {cell: value_of(cell) for cell in dict.fromkeys(self.cells)}
        spelt = {c: " ".join(c.split()) if is_text(v) else v for c, v in values.items()}
        if len(set(spelt.values())) > len(set(values.values())):
            counts = Counter(map(spelt.__getitem__, self.cells)).values()
            folded = set(Counter(map(values.__getitem__, self.cells)).values())
            is_needed = len(folded) > 1 or len(set(values.values())) == 1
            is_needed = is_needed or all(len(str(value)) < 3 for value in values.values())
            if is_needed and 2 * min(counts) >= max(counts) + (max(counts) < 3) and max(counts) > 1:
                return spelt
        return values


def plain(text: str) -> str:
    """Keep only letters and digits, without case or accents."""
    bare = "".join(c for c in normalize("NFD", text.casefold()) if not combining(c))
    return re.sub(r"[\W_]", "", normalize("NFC", bare))


def is_text(value: Value) -> bool:
    return isinstance(value, str) and value != ""


def level_order(value: Value) -> tuple[int, Decimal | int, str]:
    """Sort amounts by size, and then words, with low before high and T90 before T100."""
    if not isinstance(value, str):
        return 0, value, ""
    text = _DIGITS.sub(lambda digits: digits[0].zfill(12), value)
    amount = amount_of(value)
    return (1, _RANKS.get(value, 0), text) if amount is None else (0, amount, text)


def position(value: Value) -> float | None:
    """Return an amount, or −1, 0 or 1 for low, middle or high."""
    if not isinstance(value, str):
        return float(value)
    if (amount := amount_of(value)) is not None:
        return float(amount)
    return 0 if value in _MIDDLES else _RANKS.get(value)
