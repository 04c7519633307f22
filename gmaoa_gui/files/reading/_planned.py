"""Reading a sheet by its plan: the cells say what was run, and the plan says what they mean."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import zip_longest
from typing import NamedTuple
from unicodedata import normalize

from gmaoa_gui.arrays._model import CENTRE
from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment._cells import Column, value_of
from gmaoa_gui.experiment._run_table import OWN_COLUMNS, Role, RunKind, RunTable, levels_of
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.labels import unguard_formula
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.experiment.terms import listed
from gmaoa_gui.files.limits import MOST_ROWS
from gmaoa_gui.files.reading import headings
from gmaoa_gui.files.reading._respelling import label_behind
from gmaoa_gui.files.reading.grid import Grid
from gmaoa_gui.files.reading.roles import guess
from gmaoa_gui.files.reading.table import Table

_MOST_ABOVE = 200
_NUMBERING = [headings.ROLE_NAMES[role] for role in (Role.ORDER, Role.BLOCK, Role.WHOLE_PLOT)]
_GROUPS = (Role.BLOCK, Role.WHOLE_PLOT)


class Headed(NamedTuple):
    """The `row` of a grid that is most like the plan's header, and how many factors it names."""

    factors: int
    row: int
    grid: Grid


def headed(ways: Iterable[Grid], plan: Experiment) -> Headed:
    """Take the first way of splitting a sheet that shows all the factors, or else the most."""
    roles, found = _roles_by_heading(plan), []
    known = {_folded(name) for name in (*roles, *(factor.name for factor in plan.factors))}
    for grid in ways:
        counts = [len(known.intersection(map(_folded, row))) for row in grid.rows[:_MOST_ABOVE]]
        row = counts.index(max(counts)) if counts else 0
        names = _names(grid.rows[row], plan) if counts else []
        found.append(Headed(sum(factor.heading in names for factor in plan.factors), row, grid))
        if found[-1].factors == len(plan.factors):
            break
    return max(found, key=lambda own: own.factors)


def planned_table(found: Headed, plan: Experiment) -> Table:
    """Raise FileError, with the line and the column, for whatever does not fit the plan."""
    table = _table(found, plan)
    names = [column.heading for column in table.columns]
    settings = tuple(names.index(factor.heading) for factor in plan.factors)
    table, roles, kinds = _with_roles(table, plan, settings)
    judged = [i for i, kind in enumerate(kinds) if kind is RunKind.DESIGN]
    own = plan.run_table() if plan.sheet else None
    for factor, j in zip(plan.run_factors, settings, strict=True):
        planned = own.column(factor.heading) if own else None
        table = _with_levels(table, j, factor, judged, planned or ())
    runs = table.as_runs(plan.run_factors, settings, roles, is_marked=True, plan=plan)
    for column in runs.having(*_GROUPS) if own else ():
        if "" in column.cells:
            where = table.where(column, column.cells.index(""))
            raise FileError(f"{where} is empty. Say which group that run was made in.")
    marks = [column.values for column in runs.having(Role.MARKER) if column.heading == "CenterPt"]
    # In a design for curvature the centre is a level like the others.
    marks = [] if plan.has_squares else marks
    for i in judged:
        if CENTRE in runs.levels()[i] or any(values[i] == 0 for values in marks):
            kinds[i] = RunKind.CENTRE
    if RunKind.DESIGN not in kinds:
        raise FileError("It has no runs but centre points.")
    runs = replace(runs, given_kinds=tuple(kinds))
    runs = _doubting(runs, _half_centred(runs, own) if own else [])
    for role in _GROUPS:
        if own and own.numbered(role) and not runs.having(role):
            runs = _with_groups(runs, own, role)
    return replace(table, columns=runs.columns, doubts=runs.doubts, known=runs)


def _tidy(text: str) -> str:
    return " ".join(unguard_formula(text).split())


def _folded(text: str) -> str:
    return _tidy(normalize("NFKC", text)).casefold()


def _roles_by_heading(plan: Experiment) -> dict[str, Role]:
    """Added runs bring a column of blocks to a sheet that was planned without one."""
    roles = {name: role for name, role in OWN_COLUMNS.items() if role in _GROUPS}
    if plan.sheet:
        own = plan.run_table()
        return roles | dict(zip(own.header, own.roles, strict=True))
    roles |= {response.name: Role.RESPONSE for response in plan.responses}
    return roles | {factor.heading: Role.FACTOR for factor in plan.factors}


def _names(row: Sequence[str], plan: Experiment) -> list[str]:
    """Spell the headings as the plan does. A factor's may have lost its unit."""
    whole = {name: name for name in _roles_by_heading(plan)}
    bare = {factor.heading: factor.name for factor in plan.factors}
    names: dict[int, str] = {}
    ways = [(spellings, key) for key in (_tidy, _folded) for spellings in (whole, bare)]
    for spellings, key in (*ways, ({n: n for n in whole if n in OWN_COLUMNS}, headings.plain)):
        meant, taken = defaultdict[str, list[str]](list), set(names.values())
        for name, spelling in spellings.items():
            if name not in taken:
                meant[key(spelling)].append(name)
        for j, cell in enumerate(row):
            if j not in names and len(own := meant[key(cell)]) == 1:
                names[j] = own[0]
    return [names.get(j) or _tidy(cell) for j, cell in enumerate(row)]


def _table(found: Headed, plan: Experiment) -> Table:
    grid = found.grid
    if grid.fault or not grid.rows:
        raise FileError(grid.fault or "It is empty.")
    names, top = _names(grid.rows[found.row], plan), grid.lines[found.row]
    if missing := [factor.heading for factor in plan.factors if factor.heading not in names]:
        raise FileError(
            f"It has no column {listed(missing)}, which the plan has among its factors. The "
            f"headings in line {top} are {listed([name for name in names if name], 20)}."
        )
    for name in _roles_by_heading(plan):
        if len(places := [str(j + 1) for j, own in enumerate(names) if own == name]) > 1:
            raise FileError(f"In line {top}, columns {listed(places)} are each called {name}.")
    below = range(found.row + 1, len(grid.rows))
    body = _runs_among(grid, below, names, plan)
    if not 1 < len(body) <= MOST_ROWS:
        raise FileError(f"It has {len(body):,} runs under line {top}, not 2 to {MOST_ROWS:,}.")
    for i in body if grid.separator else ():
        # A decimal comma in a file of commas would shift the cells after it.
        if any(grid.rows[i][len(names) :]):
            raise FileError(
                f"Line {grid.lines[i]}, column {len(names) + 1}: this line has "
                f"{len(grid.rows[i])} cells, but there are {len(names)} headings."
            )
    cells = zip_longest(names, *(grid.rows[i] for i in body), fillvalue="")
    columns = (Column(j, name, tuple(own)) for j, (name, *own) in enumerate(cells, 1))
    table = Table(
        tuple(column for column in columns if column.heading or any(column.cells)),
        tuple(grid.lines[i] for i in body),
        (),
        grid.name,
        grid.separator,
        top,
        is_part=len(body) + 1 < len(grid.rows),
    )
    if aside := sorted(set(below) - set(body)):
        lines = listed([str(grid.lines[i]) for i in aside])
        text = f"Set aside, with no setting of any factor: line {lines}."
        has_numbers = any(_is_number(cell) for i in aside for cell in grid.rows[i])
        return replace(table, doubts=(text,)) if has_numbers else replace(table, notes=(text,))
    return table


def _runs_among(grid: Grid, rows: Iterable[int], names: list[str], plan: Experiment) -> list[int]:
    """Leave out units, remarks, means and repeated headers, but no run that is only mistyped."""
    places, roles = [names.index(f.heading) for f in plan.factors], _roles_by_heading(plan)
    numbers = [j for j, name in enumerate(names) if roles.get(name) is Role.ORDER]
    padded = {i: grid.rows[i] + [""] * (len(names) - len(grid.rows[i])) for i in rows}
    known = [
        levels_of(factor, (row[j] for row in padded.values()))
        for factor, j in zip(plan.run_factors, places, strict=True)
    ]
    body: list[int] = []
    for i, row in padded.items():
        cells = [row[j] for j in places]
        fits = [cell in own for cell, own in zip(cells, known, strict=True)]
        first = next(j for j, cell in enumerate(row) if cell)
        is_label = first in places and fits[places.index(first)]
        is_summary = not is_label and headings.SUMMARY.fullmatch(headings.plain(row[first]))
        is_header = not all(fits) and list(map(_tidy, cells)) == [names[j] for j in places]
        if (is_summary and first <= min(places)) or is_header:
            continue
        is_numbered = any(_is_number(row[j]) for j in (*places, *numbers))
        if any(fits) or (any(cells) and is_numbered) or (all(cells) and (body or not cells[1:])):
            body.append(i)
    return body


def _is_number(cell: str) -> bool:
    return isinstance(value_of(cell), Decimal) and bool(re.search(r"\d", cell))


def _with_roles(
    table: Table, plan: Experiment, settings: Sequence[int]
) -> tuple[Table, list[Role], list[RunKind]]:
    named = _roles_by_heading(plan)
    given = {j: named[c.heading] for j, c in enumerate(table.columns) if c.heading in named}
    kinds = [RunKind.DESIGN] * len(table.lines)
    if plan.sheet:
        roles = [given.get(j) or _added_role(table, j) for j in range(len(table.columns))]
        return table, roles, kinds
    # A list of factors says nothing of the other columns, nor of axial and holdout runs.
    guessed = guess(table, given)
    others = [j for j, role in enumerate(guessed.roles) if role is Role.FACTOR and j not in given]
    roles = [Role.UNSURE if j in others else role for j, role in enumerate(guessed.roles)]
    known = [
        levels_of(factor, table.columns[j].cells)
        for factor, j in zip(plan.run_factors, settings, strict=True)
    ]
    for i, kind in enumerate(guessed.kinds):
        cells = (table.columns[j].cells[i] for j in settings)
        is_off = any(own.get(cell, CENTRE) < 0 for cell, own in zip(cells, known, strict=True))
        if kind is RunKind.HOLDOUT or (kind is RunKind.AXIAL and is_off):
            kinds[i] = kind
    doubts = (text for j, text in sorted(guessed.doubts.items()) if roles[j] in _GROUPS)
    return replace(table, doubts=(*table.doubts, *doubts)), roles, kinds


def _added_role(table: Table, j: int) -> Role:
    """A column that the user has added holds results, unless it is a count or a note aside."""
    column = table.columns[j]
    name = headings.plain(column.heading)
    is_apart = not column.heading or column.place != table.columns[j - 1].place + 1
    is_sparse = 2 * column.cells.count("") >= len(column.cells)
    is_index = not j and not column.heading
    is_count = any(pattern.fullmatch(name) for pattern in (*_NUMBERING, headings.GROUP))
    return Role.IGNORED if is_count or is_index or (is_apart and is_sparse) else Role.RESPONSE


def _with_levels(
    table: Table, j: int, factor: Factor, rows: Iterable[int], planned: Iterable[str]
) -> Table:
    """Undo what a spreadsheet did to a label, and refuse any other cell that is no level.

    A sheet that was once taken over may have `planned` centre points that are off the middle.
    """
    column, labels, doubts = table.columns[j], dict[str, str](), list(table.doubts)
    known = levels_of(factor, column.cells)
    centres = set(map(value_of, set(planned))) - set(map(value_of, factor.labels))
    for i in rows:
        cell = column.cells[i]
        if cell in known or cell in labels or value_of(cell) in centres:
            continue
        absent = [label for n, label in enumerate(factor.labels) if n not in known.values()]
        where = table.where(column, i)
        fault = f"{where} holds {cell[:40]!r}" if cell else f"{where} is empty"
        if (label := label_behind(cell, factor, absent)) is None:
            raise FileError(
                f"{fault}, but the levels of {factor.name} are {listed(factor.labels)}."
            )
        labels[cell] = label
        doubts.append(f"{fault}. That was read as the level {label}, here and below.")
    mended = replace(column, cells=tuple(labels.get(cell, cell) for cell in column.cells))
    columns = (*table.columns[:j], mended, *table.columns[j + 1 :])
    return replace(table, columns=columns, doubts=tuple(doubts))


def _half_centred(runs: RunTable, planned: RunTable) -> list[str]:
    """A slip, such as 0 for 1, can happen to be a midpoint."""
    usual = {tuple(run) for run in (planned.levels() == CENTRE).tolist()}
    usual.add(tuple(len(factor.amounts) == 2 for factor in runs.factors))
    centred = zip(runs.lines, (runs.levels() == CENTRE).tolist(), strict=True)
    lines = [str(line) for line, run in centred if any(run) and tuple(run) not in usual]
    text = f"Taken for centre runs, though only some factors are midway: line {listed(lines)}."
    return [text] if lines else []


def _doubting(runs: RunTable, doubts: Sequence[str]) -> RunTable:
    assert runs.origin is not None
    return replace(runs, origin=replace(runs.origin, doubts=(*runs.doubts, *doubts)))


def _with_groups(runs: RunTable, planned: RunTable, role: Role) -> RunTable:
    """Put back a column of blocks or whole plots, if each run can be found in the plan."""
    lost = planned.having(role)[0]
    shared = [c.heading for c in planned.having(Role.ORDER) if c.heading in runs.header][:1]

    def keys(table: RunTable) -> Iterable[tuple[object, ...]]:
        numbers = (map(value_of, table.column(name) or ()) for name in shared)
        return zip(*table.levels().T.tolist(), *numbers, strict=True)

    groups: Mapping[tuple[object, ...], set[str]] = defaultdict(set)
    for key, cell in zip(keys(planned), lost.cells, strict=True):
        groups[key].add(cell)
    found = [groups[key] for key in keys(runs)]
    if unsure := [line for line, own in zip(runs.lines, found, strict=True) if len(own) != 1]:
        raise FileError(
            f"It has no column {lost.heading}, and the plan does not tell what line {unsure[0]} "
            "would have there."
        )
    runs = _doubting(runs, [f"There is no column {lost.heading}, so it was taken from the plan."])
    return runs.with_columns([(lost.heading, tuple(map(min, found)))], role)
