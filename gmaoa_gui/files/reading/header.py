"""Choosing the line above a table's runs that names its columns."""

import re
from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal

from gmaoa_gui.experiment._cells import Value, is_text, value_of
from gmaoa_gui.experiment.labels import plain_signs, unguard_formula
from gmaoa_gui.files.reading.delimited import SPACES
from gmaoa_gui.files.reading.grid import Grid
from gmaoa_gui.files.reading.headings import FACTOR, RESPONSE, ROLE_NAMES, plain
from gmaoa_gui.files.reading.regions import Region

_WORKSHEET_COLUMN = re.compile(r"C[0-9]+(-[TD])?")
_UNIT = re.compile(
    r"[\[(].*[\])]|.{0,4}[°%/µ].{0,4}|-|[mck]?[mgls]"
    r"|min|sec|h|hrs?|bar|[km]?pa|psi|rpm|ppm|deg ?[cf]?",
    re.IGNORECASE,
)
_TITLE_WORD = re.compile(
    r"trial|test|experiment|design|study|plan|array|matrix|of|the|for|and|with"
)
_R_COLUMN = re.compile(r"\[,([0-9]+)\]")
_MOST_LINES = 4


@dataclass(frozen=True)
class Header:
    """`row` is an index into the grid, and `names` has one for each of its columns, or none."""

    row: int | None = None
    names: list[str] = field(default_factory=list)


def find_header(grid: Grid, region: Region) -> tuple[Header, list[int]]:
    """Return the header and the runs, whose first line may turn out to number the columns."""
    body = region.rows[_is_numbering(grid, region) or _is_dashes(grid, region) :]
    stack: dict[int, list[str]] = {}
    for i in range(body[0] - 1, max(-1, body[0] - 1 - _MOST_LINES), -1):
        if stack and grid.lines[i] + 1 < grid.lines[i + 1] and not _is_units(stack[i + 1]):
            break
        names = _aligned(grid, grid.rows[i], body)
        if names is None and stack:
            break
        if names is not None:
            stack[i] = names
    rated = {i: _merit(grid, names, region) for i, names in stack.items() if not _is_title(grid, i)}
    best = max((i for i in rated if rated[i]), key=lambda i: (rated[i], i), default=None)
    if best is None:
        return Header(), body
    names, above = list(stack[best]), stack.get(best - 1, [])
    # A heading that spans two lines stands on either.
    for other in (above, stack.get(best + 1, [])):
        if sum(map(bool, other[region.columns.start : region.columns.stop])) > 1:
            padded = names + [""] * (len(other) - len(names))
            names = [name or "".join(other[j : j + 1]) for j, name in enumerate(padded)]
    return Header(best, [" ".join(unguard_formula(name).split()) for name in names]), body


def _aligned(grid: Grid, row: list[str], body: list[int]) -> list[str] | None:
    """Put each name over its column, or return None if the line has the wrong number of words."""
    if not grid.separator:
        return row
    width = Counter(len(grid.rows[i]) for i in body[:200]).most_common(1)[0][0]
    if row[0] in ("#", "%") and len(row) == width + 1 and grid.separator == SPACES:
        row = row[1:]
    row = [re.sub(r"^# +(?=\w)", "", row[0]), *(row[1:])]
    row = [_R_COLUMN.sub(r"\1", name) for name in row]
    # R and pandas give no heading to their first column, of row names.
    is_unique = len({grid.rows[i][0] for i in body}) == len(body)
    if len(row) == width - 1 and is_unique and all(grid.rows[i][-1] for i in body):
        is_measured = all(re.search(r"[0-9][.,][0-9]", grid.rows[i][0]) for i in body[:3])
        return None if is_measured and grid.separator == SPACES else ["", *row]
    if grid.separator == SPACES and len(row) > width:
        row = _joined(row)
    return None if grid.separator == SPACES and len(row) != width else row


def _joined(words: list[str]) -> list[str]:
    """In "Whole plot Water depth (cm)", each heading starts with its only capital."""
    if any(_TITLE_WORD.fullmatch(plain(word)) for word in words[1:]):
        return words
    names = words[:1]
    for word in words[1:]:
        if word[:1].isupper():
            names.append(word)
        else:
            names[-1] += f" {word}"
    return names if all(name.count(" ") < 3 for name in names) else words


def _merit(grid: Grid, row: list[str], region: Region) -> tuple[object, ...]:
    """Rate a line as the header. A title gets nothing."""
    names = [name for name in row[region.columns.start : region.columns.stop] if name]
    keys = [row[j] for j in region.keys if j < len(row) and row[j]]
    if 2 * len(keys) <= len(region.keys) or 2 * len(names) <= len(region.columns) - 2:
        return ()
    is_short = bool(grid.separator) and len(row) <= max(region.keys, default=0)
    is_alone = len(set(names)) == 1 and len(region.columns) > 1
    if is_short or (is_alone and (len(names) > 1 or len(names[0].split()) > 2)):
        return ()
    is_sentence = _is_sentence(names)
    if is_sentence and grid.separator == SPACES:
        return ()
    is_generic = all(map(_WORKSHEET_COLUMN.fullmatch, names))
    is_coded = all(re.fullmatch(r"[A-Z][0-9]*", name) for name in keys)
    return len(set(names)), not is_generic, not _is_units(names), not is_sentence, is_coded


def _is_title(grid: Grid, i: int) -> bool:
    """Do words that stand apart from what follows speak of the whole experiment?"""
    is_apart = grid.separator == SPACES and grid.lines[i] + 1 < grid.lines[i + 1]
    return is_apart and any(_TITLE_WORD.fullmatch(plain(word)) for word in grid.rows[i][1:])


def _is_units(row: list[str]) -> bool:
    names = [name for name in row if name]
    units = [name for name in names if _UNIT.fullmatch(name) and not re.fullmatch("[A-Z]", name)]
    return 3 * len(units) >= len(names)


def _is_sentence(words: list[str]) -> bool:
    names = [plain(word) for word in words if plain(word) and not word.isdecimal() and word != "a"]
    is_known = any(FACTOR.fullmatch(name) or RESPONSE.fullmatch(name) for name in names)
    if len(words) < 2 or is_known or any(n.fullmatch(plain(words[0])) for n in ROLE_NAMES.values()):
        return False
    if words[0].endswith(":") or re.search(r"[a-z]{4}[.:!]$", words[-1]):
        return True
    return words[0][0].isupper() and all(w[0].islower() or w[0].isdigit() for w in words[1:])


def _is_numbering(grid: Grid, region: Region) -> bool:
    """Is the first line 1, 2, 3 … a header? It is if the runs below it are complete without it."""
    row, *later = (grid.rows[i] for i in region.rows[:5000])
    if grid.separator == SPACES and len(row) == len(later[0]) - 1:
        row = ["", *row]
    cells = [value_of(row[j]) for j in region.keys if j < len(row)]
    if len(cells) != len(region.keys) or len(cells) < 2 or len(later) < 2:
        return False
    if len(set(cells)) < len(cells):
        return False
    below = [Counter(value_of(r[j]) for r in later if j < len(r)) for j in region.keys]
    is_new = 2 * sum(cell not in tally for cell, tally in zip(cells, below, strict=True)) > len(
        cells
    )
    if is_new and cells[:2] == [1, 2]:
        return True
    if not _counts_up(cells[is_text(cells[0]) :]):
        return False
    lacks_corner = not row[region.columns.start] and all(r[region.columns.start] for r in later)
    return is_new or lacks_corner or all(len(set(tally.values())) == 1 for tally in below)


def _is_dashes(grid: Grid, region: Region) -> bool:
    """Is the first line units, with dashes for none? A dash is a level only among other signs."""
    first, *later = (
        {plain_signs(grid.rows[i][j]) for j in region.keys if j < len(grid.rows[i])}
        for i in region.rows[:200]
    )
    is_units = "-" in first and all(cell == "-" or is_text(value_of(cell)) for cell in first)
    if is_units and len(later) > 1 and all(row.isdisjoint("+-") for row in later):
        return True
    others = _beside_keys(grid, region)
    return has_spare_dashes(grid, region) and any(_UNIT.fullmatch(cell) for cell in others)


def has_spare_dashes(grid: Grid, region: Region) -> bool:
    """Is the first line, below a heading, all dashes that upset the balance of the signs below?"""
    first, *later = (grid.rows[i] for i in region.rows)
    if not region.rows[0] or not region.keys or len(later) < 4:
        return False
    if any(j >= len(first) or plain_signs(first[j]) != "-" for j in region.keys):
        return False
    if any(re.match(r"[-+−.,]*[0-9]", cell) for cell in _beside_keys(grid, region)):
        return False
    below = [Counter(plain_signs(row[j]) for row in later if j < len(row)) for j in region.keys]
    is_balanced = all(len(set(tally.values())) == 1 for tally in below)
    return is_balanced and any("-" in tally for tally in below)


def _beside_keys(grid: Grid, region: Region) -> list[str]:
    first = grid.rows[region.rows[0]]
    return [first[j] for j in region.columns if j < len(first) and j not in region.keys]


def _counts_up(cells: list[Value]) -> bool:
    first = cells[0]
    return isinstance(first, Decimal) and cells == [first + j for j in range(max(2, len(cells)))]
