"""Factors as people type and paste them: all the levels of one may share a cell."""

import re
from collections.abc import Sequence
from pathlib import Path

from gmaoa_gui.arrays.levels import MOST_FACTORS
from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.labels import number_of
from gmaoa_gui.files.reading import source, worksheets
from gmaoa_gui.files.reading.delimited import split_text
from gmaoa_gui.files.setup import Setup, parse_setup, read_setup
from gmaoa_gui.files.writers import table_text

USUAL_LABELS = ("low", "high")
_MOST_COUNTED = 16
_DECIMAL_COMMAS = re.compile(r"[+-]?\d+(,\d+)?(, [+-]?\d+(,\d+)?)+")
_HEAD_LINES = 5
_HEADING = re.compile(r"(factors?|variables?|parameters?)? ?(names?)?", re.IGNORECASE)
_FIRST_LEVEL = re.compile(r"levels|level[ _]?1|low", re.IGNORECASE)


def labels_in(text: str) -> tuple[str, ...]:
    """Split at semicolons if there are any, or else at commas. One small number is a count.

    >>> labels_in("150,180"), labels_in("0,5; 1,5"), labels_in("0,5, 1,5"), labels_in("3")
    (('150', '180'), ('0,5', '1,5'), ('0,5', '1,5'), ('1', '2', '3'))
    """
    text = text.strip()
    if re.fullmatch("[0-9]{1,2}", text) and 2 <= int(text) <= _MOST_COUNTED:
        return tuple(str(level + 1) for level in range(int(text)))
    separator = ";" if ";" in text else ", " if _DECIMAL_COMMAS.fullmatch(text) else ","
    return tuple(filter(None, map(str.strip, text.split(separator))))


def labels_text(labels: Sequence[str]) -> str:
    return ("; " if any("," in label for label in labels) else ", ").join(labels)


def pasted_factors(text: str) -> tuple[Factor, ...]:
    """Read a set-up, with or without its units, or only a list of names. Raises FileError."""
    rows = [line.rstrip().split("\t") for line in text.splitlines() if line.strip()]
    if len(rows) > MOST_FACTORS + 1:
        raise FileError(f"That is {len(rows):,} lines, and the limit is {MOST_FACTORS} factors.")
    body = rows[1:] if rows and _HEADING.fullmatch(rows[0][0].strip()) else rows
    if body and not re.search("[\t,;]", text):
        return tuple(Factor(name.strip(), "", USUAL_LABELS) for (name,) in body)
    if body and all(_shares_a_cell(row) for row in body):
        rows = [[name, "".join(unit), *labels_in(cell)] for name, *unit, cell in body]
    elif body is rows and any(len(row) > 2 and number_of(row[1]) is not None for row in rows):
        rows = [[name, "", *labels] for name, *labels in rows]
    else:
        return parse_setup(text).factors
    return parse_setup(table_text([["Name", "Unit", "Levels"], *rows], "tsv")).factors


def evident_setup(path: Path) -> Setup | None:
    """Return a file's factors if its headings say that it lists factors, and not runs."""
    try:
        content = source.load(path)
        if worksheets.is_workbook(content):
            rows = worksheets.read_worksheets(content)[0].rows[:_HEAD_LINES]
        else:
            rows = split_text("\n".join(source.decode(content)[0].splitlines()[:_HEAD_LINES])).rows
    except FileError:
        # Reading it as a design will say what is wrong.
        return None
    is_setup = any(
        any(map(_HEADING.fullmatch, filter(None, row))) and any(map(_FIRST_LEVEL.fullmatch, row))
        for row in rows
    )
    return read_setup(path) if is_setup else None


def _shares_a_cell(row: Sequence[str]) -> bool:
    is_one_number = number_of(row[-1]) is not None and (len(row) == 3 or "," in row[-1])
    return len(row) in (2, 3) and len(labels_in(row[-1])) > 1 and not is_one_number
