"""From results as they were typed to numbers. What is not a number is named, and never zero."""

import re
from collections.abc import Sequence

import numpy as np

from gmaoa_gui._notes import Note
from gmaoa_gui.arrays._model import Matrix
from gmaoa_gui.experiment.analysis._notes import (
    AmbiguousMark,
    DecimalComma,
    MissingResults,
    NotNumbers,
)
from gmaoa_gui.experiment.labels import number_of

_THOUSANDS_OR_DECIMAL = re.compile(r"[+\-−]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
# Thousands set off by spaces, or by another mark than the decimals', can be read in only one way.
_GROUPED = re.compile(
    r"[+\-−]?[1-9][0-9]{0,2}(?P<mark>[\s'’]|,(?=.*\.)|\.(?=.*,))[0-9]{3}((?P=mark)[0-9]{3})*"
    r"([.,][0-9]+)?"
)


def is_number(cell: str) -> bool:
    return bool(np.isfinite(_value(cell)))


def is_numeric(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell.strip()]
    return bool(filled) and 2 * sum(map(is_number, filled)) >= len(filled)


def read_results(
    name: str, cells: Sequence[str], places: Sequence[str]
) -> tuple[Matrix, list[Note]]:
    """Return the results, with NaN where there is none, and notes on those."""
    cells = [cell.strip() for cell in cells]
    numbers = [cell for cell in cells if is_number(cell)]
    refused, notes = _doubtful(name, [cell for cell in numbers if not cell.endswith("%")])
    # Beside 0.5, 50% could mean 0.5 or 50.
    if not all(cell.endswith("%") for cell in numbers):
        refused |= {cell for cell in numbers if cell.endswith("%")}
    usable = {cell: _value(cell) for cell in set(numbers) - refused}
    values = np.array([usable.get(cell, np.nan) for cell in cells], float)
    placed = list(zip(cells, places, strict=True))
    if faulty := [(cell, place) for cell, place in placed if cell and cell not in usable]:
        notes.append(NotNumbers(name, *zip(*faulty, strict=True)))
    if empty := tuple(place for cell, place in placed if not cell):
        notes.append(MissingResults(name, empty, len(cells)))
    return values, notes


def _value(cell: str) -> float:
    text = cell.strip().removesuffix("%")
    grouped = _GROUPED.fullmatch(text)
    number = number_of(text.replace(grouped["mark"], "") if grouped else text)
    return np.nan if number is None else float(number)


def _doubtful(name: str, numbers: Sequence[str]) -> tuple[set[str], list[Note]]:
    """Return the cells, such as 1,234 beside 987, whose mark may be for thousands, and notes."""
    marks = {cell: found[1] for cell in numbers if (found := _THOUSANDS_OR_DECIMAL.fullmatch(cell))}
    plain = [cell for cell in numbers if cell not in marks]
    decimal_marks = {re.sub(r"[^.,]", "", cell)[-1:] for cell in plain}
    has_point, has_comma = "." in decimal_marks, "," in decimal_marks
    suspect = "," if not has_comma else "" if has_point else "."
    cells = [cell for cell, mark in marks.items() if mark == suspect]
    if not cells:
        return set(), []
    if len(set(cells)) == len(set(numbers)):
        return set(), [DecimalComma(name, cells[0])]
    return set(cells), [AmbiguousMark(name, cells[0])]
