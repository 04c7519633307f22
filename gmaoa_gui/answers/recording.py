"""Reading a filled-in sheet back into its experiment, however its rows have been sorted."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.experiment._cells import Value, value_of
from gmaoa_gui.experiment.analysis.results import is_numeric
from gmaoa_gui.experiment.labels import unguard_formula
from gmaoa_gui.experiment.model import Experiment, Response, Sheet
from gmaoa_gui.experiment.terms import listed
from gmaoa_gui.files.reading.reader import Contents, open_text
from gmaoa_gui.files.reading.table import Column, Table


class Recorded(NamedTuple):
    """`replaced` counts the earlier results that the file gives otherwise."""

    responses: tuple[Response, ...]
    replaced: int
    notes: tuple[str, ...]


def read_results(experiment: Experiment, contents: Contents) -> Recorded:
    """Return the experiment's responses with the file's results in them.

    An empty cell erases nothing. A row that is no run of the sheet is an error.
    """
    sheet = experiment.sheet
    if sheet is None:
        raise RequestError(f"{experiment.name} has no run sheet yet. Choose a design first.")
    table = _table_of(experiment, contents)
    runs, notes = _runs_of_rows(sheet, table)
    responses = {value_of(response.name): response for response in experiment.responses}
    others = [c for c in table.columns if _heading_in(c, sheet.header) is None and any(c.cells)]
    read, replaced = list[Value](), 0
    for column in others:
        name = unguard_formula(column.heading) or f"Column {column.place}"
        if value_of(name) in read:
            raise FileError(f"Two columns are called {name!r}. Rename one of them.")
        if value_of(name) not in responses and not is_numeric(column.cells):
            notes.append(f"The column {name} holds text, and was left out.")
            continue
        response = responses.get(value_of(name), Response(name))
        cells = dict(zip(runs, column.cells, strict=True))
        responses[value_of(name)], changed = _filled(response, cells, len(sheet.rows))
        replaced += changed
        read.append(value_of(name))
    if not read:
        raise FileError(
            "It has the experiment's runs, but no results. Fill in a column of numbers."
        )
    # The column that a new experiment starts with is of no use once the file has named its own.
    unused = Experiment().responses[0].name
    kept = [r for r in responses.values() if any(r.values) or r.name != unused]
    names = listed([responses[key].name for key in read])
    summary = f"Read {names} for {len(runs)} of {len(sheet.rows)} runs."
    return Recorded(experiment.with_responses(kept).responses, replaced, (summary, *notes))


def paste_results(experiment: Experiment, text: str, row: int, column: int) -> Recorded:
    """Take a whole sheet with its headings, or else cells for the responses from this place on."""
    lines, headings = text.splitlines(), [factor.heading for factor in experiment.factors]
    if len(lines) > 1 and any(all(name in line for name in headings) for line in lines[:20]):
        return read_results(experiment, open_text(text))
    rows = [line.split("\t") for line in lines]
    responses, runs = list(experiment.responses), len(experiment.table()[1])
    if column >= len(responses):
        raise RequestError("The settings cannot be changed here. Choose a cell of a response.")
    if rows and value_of(rows[0][0]) == value_of(responses[column].name):
        del rows[0]
    width = max(map(len, rows), default=0)
    if not text.strip() or row + len(rows) > runs or column + width > len(responses):
        raise RequestError(
            f"The clipboard holds {len(rows)} by {width} cells, and from here there is room for "
            f"{runs - row} by {len(responses) - column}. For a whole sheet, copy its headings too."
        )
    replaced = 0
    for j in range(width):
        cells = {i: own[j].strip() for i, own in enumerate(rows, row) if j < len(own)}
        responses[column + j], changed = _filled(responses[column + j], cells, runs)
        replaced += changed
    note = f"Pasted into runs {row + 1} to {row + len(rows)}, in the order of the run sheet."
    return Recorded(tuple(responses), replaced, (note,) * (len(rows) > 1))


def _filled(response: Response, cells: dict[int, str], runs: int) -> tuple[Response, int]:
    """Also count the results that this changes."""
    old = (*response.values, *[""] * (runs - len(response.values)))
    new = tuple(cells.get(run) or value for run, value in enumerate(old))
    changed = sum(value_of(a) not in ("", value_of(b)) for a, b in zip(old, new, strict=True))
    return replace(response, values=new), changed


def _heading_in(column: Column, header: Sequence[str]) -> str | None:
    if column.heading in header:
        return column.heading
    return next((name for name in header if value_of(name) == value_of(column.heading)), None)


def _table_of(experiment: Experiment, contents: Contents) -> Table:
    headings = [factor.heading for factor in experiment.factors]
    missing = headings
    for table in contents.tables.values():
        found = {_heading_in(column, headings) for column in table.columns}
        missing = min(missing, [name for name in headings if name not in found], key=len)
        if not missing:
            return table
    raise FileError(
        f"It is not the sheet of {experiment.name}: it has no column {listed(missing)}. The "
        "headings must be those of the run sheet."
    )


def _runs_of_rows(sheet: Sheet, table: Table) -> tuple[list[int], list[str]]:
    """Match on every column that the two share, so that a changed setting cannot slip through."""
    shared = {
        name: column
        for column in table.columns
        # A spreadsheet may have taken a pattern such as +−+ for a formula.
        if (name := _heading_in(column, sheet.header)) and name != "Pattern"
    }
    own = [sheet.column(name) or () for name in shared]
    waiting = defaultdict[tuple[Value, ...], list[int]](list)
    for run, cells in enumerate(zip(*own, strict=True)):
        waiting[tuple(map(value_of, cells))].append(run)
    has_twins = len(waiting) < len(sheet.rows)
    runs = []
    for row, cells in enumerate(zip(*(c.cells for c in shared.values()), strict=True)):
        key = tuple(map(value_of, cells))
        if key not in waiting:
            raise FileError(_mismatch(table, row, list(shared.values()), own))
        if not waiting[key]:
            raise FileError(f"Line {table.lines[row]} repeats a run that the sheet has no more of.")
        # Letter case may be all that tells two levels apart, as in mM and MM.
        run = max(
            waiting[key], key=lambda r: sum(a[r] == b for a, b in zip(own, cells, strict=True))
        )
        waiting[key].remove(run)
        runs.append(run)
    return runs, ["Runs with the same settings were taken in the file's order."] * has_twins


def _mismatch(table: Table, row: int, columns: list[Column], own: list[tuple[str, ...]]) -> str:
    def differences(run: int) -> list[int]:
        return [j for j, c in enumerate(columns) if value_of(own[j][run]) != c.values[row]]

    run = min(range(len(own[0])), key=lambda r: len(differences(r)))
    j = differences(run)[-1]
    return (
        f"{table.where(columns[j], row)} holds {columns[j].cells[row][:40]!r}, where the run most "
        f"like it, run {run + 1}, has {own[j][run]!r}. If the runs were not made as planned, "
        "analyse the file as it is with gmaoa analyse."
    )
