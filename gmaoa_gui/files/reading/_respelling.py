"""What spreadsheets and data frames make of labels that they take for something else."""

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from gmaoa_gui.experiment._run_table import levels_of
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.labels import number_of

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_PART = rf"(?:[0-9]{{1,4}}|(?:{'|'.join(_MONTHS)})[a-z]*)"
_DATE = re.compile(rf"{_PART}(?:(?:[-/.] ?| ){_PART}){{1,2}}")
_TIME = re.compile(r"([0-9]{1,2}):([0-9]{1,2})(?::([0-9]{1,2}))?")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[,. '’\u00a0\u202f][0-9]{3})+")
_TAKEN_FOR_MISSING = {"na", "n/a", "#n/a", "nan", "none", "null"}


def label_behind(cell: str, factor: Factor, absent: Sequence[str]) -> str | None:
    """Return the one label that the cell can have been. The `absent` ones are in no other cell.

    >>> size = Factor("Size", "mm", ("1-2", "3-4", "NA"))
    >>> [label_behind(cell, size, ["NA"]) for cell in ("2026-02-01", "3-4 mm", "", "5-6")]
    ['1-2', '3-4', 'NA', None]
    """
    bare = cell.removesuffix(factor.unit).strip()
    if (level := levels_of(factor, [bare]).get(bare, -1)) >= 0:
        return factor.labels[level]
    if cell:
        found = [own for own in factor.labels if _can_become(own.strip().lower(), cell.lower())]
    else:
        found = [label for label in absent if label.casefold() in _TAKEN_FOR_MISSING]
    return found[0] if len(found) == 1 else None


def _can_become(label: str, cell: str) -> bool:
    if (amount := _amount(cell)) is not None and amount == (_amount(label) or number_of(label)):
        return True
    if (amount := _amount(label)) is not None and amount == number_of(cell):
        return True
    times = [[int(n) for n in t.groups("0")] for t in map(_TIME.fullmatch, (label, cell)) if t]
    if len(times) == 2:
        return times[0] == times[1]
    if not _DATE.fullmatch(label) or not _DATE.fullmatch(cell) or number_of(cell) is not None:
        return False
    # With its year first, a date has its month and its day in just one order.
    is_ordered = label[:4].isdecimal() and cell[:4].isdecimal()
    if is_ordered:
        return _parts(cell)[: len(_parts(label))] == _parts(label)
    is_date = re.search(r"[0-9]{4}|[a-z]", cell) or len(_parts(cell)) > len(_parts(label))
    # The year that a spreadsheet adds is no part of a label such as 1-2.
    own = _parts(cell if len(_parts(label)) == 3 else re.sub(r"[0-9]{4}", "", cell))
    return bool(is_date) and Counter(_parts(label)) <= Counter(own)


def _amount(text: str) -> Decimal | None:
    """Return the value of a percentage, or of a number with marks between its thousands."""
    if _THOUSANDS.fullmatch(text):
        return Decimal(re.sub(r"[^-0-9]", "", text))
    number = number_of(text[:-1]) if text.endswith("%") else None
    return None if number is None else number / 100


def _parts(date: str) -> list[int]:
    parts = re.findall(_PART, date)
    return [int(part) % 100 if part.isdecimal() else _MONTHS.index(part[:3]) + 1 for part in parts]
