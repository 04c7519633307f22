"""Factors as people type and paste them: all the levels of one may share a cell."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gmaoa_gui.arrays.levels import MOST_FACTORS
from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.experiment.factors import Factor, check_factor
from gmaoa_gui.experiment.labels import number_of, unguard_formula
from gmaoa_gui.files.reading import source, worksheets
from gmaoa_gui.files.reading.delimited import split_text, splittings
from gmaoa_gui.files.setup import Setup, parse_setup, read_setup
from gmaoa_gui.files.writers import table_text

USUAL_LABELS = ("low", "high")
_MOST_COUNTED = 16
_DECIMAL_COMMAS = re.compile(r"[+-]?\d+(,\d+)?(, [+-]?\d+(,\d+)?)+")
_DIGITS = r"[+\-−–]?(?:\d{1,3}(?:\s\d{3})+|\d+)(?:[.,]\d+)?(?:[eE][+-]?\d+)?|[+\-−–]?\.\d+"
_NUMBER = rf"(?>{_DIGITS})"
_UNIT = r"(?!(?:to|or|and|vs)\b)(?:[^\W\d]|[%°‰\"′″])\S*"
_QUANTITY = re.compile(rf"({_NUMBER})(\s*)({_UNIT})?")
_RANGE = re.compile(
    rf"(?:from\s)?({_NUMBER}(?:\s*{_UNIT}?)??)(?:\s*(?:to|\.\.\.?|…|[–—~])\s*|\s?-\s|-)"
    rf"({_NUMBER}(?:\s*{_UNIT})?)"
)
_WORD_BETWEEN = re.compile(r"\s(?:to|or|and|vs\.?)\s|\s*\|\s*")
_FRACTION = re.compile(r"\d/\d{1,2}\b|\d\s*[^\W\d]+/[^\W\d]")
_THOUSANDS = re.compile(r"(?<![\d.,])\d{1,3}\s\d{3}(?!\d)")
_PLAIN_WORD = re.compile(r"low|mid|medium|high|yes|no|on|off|[a-z+\-−]", re.IGNORECASE)
# Other letters that touch a number may belong to a name, such as the steel 316L.
_TOUCHING_UNIT = re.compile(
    r"[%°‰µμ].*|\w+/\w+|[mck]?[gm]|nm|m[lL]|m?s|sec|min|h|hrs?|rpm|m?bar|psi|ppm|[kM]?(Pa|Hz|[VWN])"
)
_HEAD_LINES = 5
_HEADING = re.compile(r"(factors?|variables?|parameters?)? ?(names?)?", re.IGNORECASE)
_UNITS, _LEVELS = re.compile("units?", re.IGNORECASE), re.compile("levels", re.IGNORECASE)
_FIRST_LEVEL = re.compile(r"levels|level[ _]?1|low", re.IGNORECASE)


def labels_in(text: str) -> tuple[str, ...]:
    """Split a list or a range. One small number is a count, and what is in doubt stays whole.

    >>> labels_in("150,180"), labels_in("0,5; 1,5"), labels_in("0,5, 1,5"), labels_in("3")
    (('150', '180'), ('0,5', '1,5'), ('0,5', '1,5'), ('1', '2', '3'))
    >>> labels_in("10 20 30"), labels_in("5,5 to 7,5"), labels_in("1 000")
    (('10', '20', '30'), ('5,5', '7,5'), ('1 000',))
    """
    text = text.strip()
    if re.fullmatch("[0-9]{1,2}", text) and 2 <= int(text) <= _MOST_COUNTED:
        return tuple(str(level + 1) for level in range(int(text)))
    return tuple(filter(None, map(str.strip, _split(text))))


def with_levels(factor: Factor, text: str) -> Factor:
    """Give a factor the levels that were typed, and their unit if they share one.

    >>> heat = with_levels(Factor("Heat", "", ()), "150 - 180 °C")
    >>> heat.unit, heat.labels
    ('°C', ('150', '180'))
    """
    return _in_one_unit(replace(factor, labels=labels_in(text)))


def labels_text(labels: Sequence[str]) -> str:
    return ("; " if any("," in label for label in labels) else ", ").join(labels)


def pasted_factors(text: str) -> tuple[Factor, ...]:
    """Read a set-up, with or without its units, or only a list of names. Raises FileError."""
    factors = drafted_factors(text)
    try:
        for number, factor in enumerate(factors, 1):
            check_factor(factor, number)
    except RequestError as error:
        raise FileError(f"Cannot read the pasted factors. {error}") from error
    return factors


def drafted_factors(text: str) -> tuple[Factor, ...]:
    """Like `pasted_factors`, but levels that share a cell are left for their table to judge."""
    lines = [line.rstrip() for line in text.splitlines() if line.strip()]
    if len(lines) > MOST_FACTORS + 1:
        raise FileError(f"That is {len(lines):,} lines, and the limit is {MOST_FACTORS} factors.")
    if headed := _under_headings(text):
        return tuple(map(_from_shared_cell, headed))
    rows = [line.split("\t") for line in lines]
    named = [re.split(r"\s*[:=]\s+", line, maxsplit=1) for line in lines]
    if "\t" not in text and all(map(_shares_a_cell, named)):
        rows = named
    body = rows[1:] if rows and _HEADING.fullmatch(rows[0][0].strip()) else rows
    if body and rows is not named and not re.search("[\t,;]", text):
        return tuple(Factor(name.strip(), "", USUAL_LABELS) for (name,) in body)
    if 2 * sum(map(_shares_a_cell, body)) >= len(body) > 0 and max(map(len, body)) <= 3:
        return tuple(map(_from_shared_cell, body))
    if body is rows and any(len(row) > 2 and _starts_with_a_level(row) for row in rows):
        rows = [[name, "", *labels] for name, *labels in rows]
        text = table_text([["Name", "Unit", "Levels"], *rows], "tsv")
    return tuple(f if f.unit else _in_one_unit(f) for f in parse_setup(text).factors)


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


def _in_one_unit(factor: Factor) -> Factor:
    labels = factor.labels
    parts = [found.groups("") for found in map(_QUANTITY.fullmatch, labels) if found]
    units = {unit for _, _, unit in parts if unit}
    is_name = any(unit and not (gap or _TOUCHING_UNIT.fullmatch(unit)) for _, gap, unit in parts)
    if len(parts) < max(len(labels), 2) or len(units) > 1 or is_name:
        return factor
    numbers = tuple("".join(number.split()) for number, _, _ in parts)
    # In "1, 1 coated" or "1 coated, 2" the word is no unit.
    if units and (not parts[-1][2] or len(set(numbers)) < len(set(labels))):
        return factor
    return Factor(factor.name, units.pop() if units else factor.unit, numbers)


def _split(text: str) -> Sequence[str]:
    if ";" in text:
        return text.split(";")
    if ends := _RANGE.fullmatch(text):
        return ends.groups()
    if spaced := _spaced_numbers(text):
        return spaced
    if _DECIMAL_COMMAS.fullmatch(text):
        return text.split(", ")
    quantities = re.split(r",?\s(?:or|and|to)\s|,\s", text)
    if len(quantities) > 1 and all(map(_QUANTITY.fullmatch, quantities)):
        return quantities
    if "," in text:
        # 1,5 mm is one length.
        found = _QUANTITY.fullmatch(text)
        return [text] if found and found[3] and "," not in found[3] else text.split(",")
    if len(parts := _WORD_BETWEEN.split(text)) > 1:
        return parts
    if all(map(_PLAIN_WORD.fullmatch, text.split())):
        return text.split()
    return [text] if _FRACTION.search(text) else text.split("/")


def _spaced_numbers(text: str) -> list[str]:
    """Split 10 20 30, or 5 mg 10 mg, unless a space may be grouping thousands."""
    parts = re.split(r",? +(?=[+\-−–]?\.?\d)", text)
    found = [own for own in map(_QUANTITY.fullmatch, parts) if own]
    values = [number_of("".join(own[1].split())) or 0 for own in found]
    if len(found) < max(len(parts), 2):
        return []
    if _THOUSANDS.search(text):
        is_in_order = values in (sorted(set(values)), sorted(set(values), reverse=True))
        is_grouped = re.search(r"\d 0\d\d", text) or ("," in text and " " in text.replace(", ", ""))
        if is_grouped or not is_in_order:
            return []
    return parts


def _under_headings(text: str) -> list[list[str]]:
    """Return each name, unit and cell of levels, if a header says where those stand."""
    for grid in splittings(text) if re.search("(?i)levels", text) else ():
        for top, header in enumerate(grid.rows[:_HEAD_LINES]):
            name, unit, levels = (
                next((j for j, cell in enumerate(header) if cell and title.fullmatch(cell)), None)
                for title in (_HEADING, _UNITS, _LEVELS)
            )
            if name is None or levels is None or grid.fault:
                continue
            rows = [dict(enumerate(row)) for row in grid.rows[top + 1 :] if row[0][:3] != "```"]
            # Levels may count those that follow, or head the first of their cells.
            if not any(_shares_a_cell(["", "", row.get(levels, "")]) for row in rows):
                return []
            if not any(header[levels + 1 : levels + 2]) and any(r.get(levels + 1) for r in rows):
                return []
            return [[row.get(j, "") for j in (name, unit, levels) if j is not None] for row in rows]
    return []


def _shares_a_cell(row: Sequence[str]) -> bool:
    is_one_number = number_of(row[-1]) is not None and (len(row) == 3 or "," in row[-1])
    follows_a_level = len(row) == 3 and _is_a_level(row[1])
    is_list = len(row) in (2, 3) and len(labels_in(row[-1])) > 1
    return is_list and not is_one_number and not follows_a_level


def _starts_with_a_level(row: Sequence[str]) -> bool:
    """A unit may have a number too, as in 1000 rpm, but then the levels have no unit."""
    if number_of(row[1]) is not None:
        return True
    return _is_a_level(row[1]) and number_of(row[2]) is None


def _is_a_level(cell: str) -> bool:
    """Tell 150, 150 °C and 10-20 from a unit, such as 1/min."""
    return number_of(cell) is not None or bool(re.fullmatch(r"[+\-−]?\d[^/^]*", cell.strip()))


def _from_shared_cell(row: Sequence[str]) -> Factor:
    name, *rest = (unguard_formula(cell.strip()) for cell in row)
    factor = Factor(name, "".join(rest[:-1]), ())
    # Beside a unit, a lone number is a level that lacks its partner, and no count.
    if len(rest) == 2 and number_of(rest[1]) is not None and "," not in rest[1]:
        return replace(factor, labels=(rest[1],))
    return with_levels(factor, "".join(rest[-1:]))
