"""From a table and the roles of its columns to a design."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

import numpy as np

from gmaoa_gui._notes import option
from gmaoa_gui.arrays._surface_kinds import Surface
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import MOST_LEVELS
from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment._cells import UNSAVED, Value, is_text, level_order
from gmaoa_gui.experiment._run_table import RunKind, RunTable
from gmaoa_gui.experiment.analysis._real_levels import surface_of
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.labels import unguard_formula
from gmaoa_gui.files.limits import check_shape
from gmaoa_gui.files.reading._account import Account
from gmaoa_gui.files.reading.roles import STANDARD_ORDER, Guess, Role, plain_name
from gmaoa_gui.files.reading.table import Column, Table
from gmaoa_gui.files.reading.tally import Tally

_APART = {
    RunKind.AXIAL: "Axial runs",
    RunKind.CENTRE: "Centre points",
    RunKind.OFF_CENTRE: "Runs that are off the centre",
    RunKind.HOLDOUT: "Holdout runs",
}
_MOST_NAMED = 12
_MOST_DOUBTS = 4


@dataclass(frozen=True)
class Found:
    """A design as it was read. Its factors carry the file's names and labels, if it had any.

    `doubts` are the guesses that decided what it is, each with how to overrule it. `part` says
    which part of the file it is, unless it is all of it, and `account` what was read to get it.
    `surface` has all the runs, if they are a design for curvature that has a name.
    """

    design: Design
    columns: tuple[str, ...]
    factors: tuple[Factor, ...] = ()
    is_hadamard: bool = False
    doubts: tuple[str, ...] = ()
    part: str = ""
    account: str = ""
    surface: Surface | None = None

    @classmethod
    def numbered(cls, design: Design, *, is_hadamard: bool = False) -> "Found":
        """Name the columns of a bare array 1, 2, 3 …"""
        return cls(design, tuple(str(j + 1) for j in range(design.factors)), (), is_hadamard)


def run_table(table: Table, guessed: Guess, order: Sequence[int] = ()) -> RunTable:
    """Give the factor columns their labels, or name the cell that cannot be a level."""
    roles, kinds, known = guessed.roles, guessed.kinds, table.known
    planned = dict(zip(known.settings, known.factors, strict=True)) if known else {}
    order = order or [*planned, *(j for j in range(len(roles)) if j not in planned)]
    settings = [j for j in order if roles[j] is Role.FACTOR]
    if guessed.fault:
        raise FileError(guessed.fault)
    if not settings:
        raise FileError(
            "No column looks like a factor, with a few levels that recur. Choose the factors"
            f"{option('--columns')}, or say that the runs are in columns"
            f"{option('--runs-in columns')}."
        )
    runs = [i for i, kind in enumerate(kinds) if kind is RunKind.DESIGN]
    slips: list[str] = []
    names = Counter(table.columns[j].name for j in settings)
    doubts, factors, indices = list(table.doubts), [], np.array(runs)
    # Where centre points are judged too, a midpoint is one more level.
    is_planned = known is not None and known.levels()[indices].min() >= 0
    for j in settings:
        column = table.columns[j]
        if is_planned and j in planned and planned[j].is_categorical >= column.is_categorical:
            factors.append(planned[j])
        else:
            _check_cells(table, column, indices)
            labels = _labels(table, column, runs, slips)
            name = column.name if names[column.name] < 2 else f"{column.name} [{column.place}]"
            factors.append(Factor(name, "", labels, is_categorical=column.is_categorical))
    # Where many factors have a level that occurs once, that is the design.
    doubts += slips if len(slips) < 3 else []
    if guessed.doubts:
        own = [guessed.doubts[j] for j in sorted(guessed.doubts)]
        if len(own) > _MOST_DOUBTS:
            own[_MOST_DOUBTS:] = [f"So it is with {len(own) - _MOST_DOUBTS} more columns."]
        if guessed.doubts.keys() - guessed.advised:
            own.append(_overrule("choose the factors", "--columns"))
        doubts.append(" ".join(own))
    read = replace(table, doubts=tuple(doubts)).as_runs(
        factors, settings, roles, is_marked=guessed.is_marked, plan=known.plan if known else None
    )
    return replace(read, given_kinds=tuple(kinds))


def judged_design(
    table: Table, runs: RunTable, keep_replicates: bool = False
) -> tuple[Found, list[str]]:
    """Return what is to be judged of a table's runs, and the notes other than its doubts."""
    own, doubts = runs.runs(RunKind.DESIGN), list(runs.doubts)
    account = str(Account.of(runs))
    rows, notes = runs.levels()[own].astype(np.uint8), [account, *runs.notes]
    if apart := _set_apart(table, runs):
        # Two factors that are midway in just the same runs cannot have a third level each.
        is_centred = set(runs.kinds) == {RunKind.DESIGN, RunKind.CENTRE}
        is_sure = is_centred and int(np.count_nonzero(runs.levels().min(axis=0) < 0)) > 1
        if runs.origin and runs.origin.is_marked:
            is_sure = RunKind.AXIAL not in runs.kinds
        (notes if is_sure else doubts).append(
            apart if is_sure else f"{apart} {_overrule('judge all the runs', '--all-runs')}"
        )
    if table.has_header and not keep_replicates:
        kept = _one_replicate(rows, _standard_order(table, own))
        if len(kept) < len(rows):
            notes.append(
                f"The {len(rows)} runs are {len(rows) // len(kept)} replicates of {len(kept)}. "
                "One replicate was kept; the pattern is the same."
            )
            rows = kept
    check_shape(*rows.shape)
    for role, noun in ((Role.BLOCK, "blocks"), (Role.WHOLE_PLOT, "whole plots")):
        if groups := runs.numbered(role):
            notes.append(f"The runs are in {_spelt(max(groups) + 1)} {noun}, which are not judged.")
    design = Design(rows, [len(factor.labels) for factor in runs.factors])
    names = tuple(factor.heading for factor in runs.factors)
    factors, part = runs.factors * table.has_header, _part(table, runs, len(rows))
    found = Found(design, names, factors, doubts=tuple(doubts), part=part, account=account)
    return replace(found, surface=surface_of(runs)), notes


def some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)


def _spelt(number: int) -> str:
    return ["two", "three", "four", "five", "six"][number - 2] if number < 7 else f"{number:,}"


def _set_apart(table: Table, runs: RunTable) -> str:
    sentences = []
    if RunKind.AXIAL in runs.kinds:
        sentences.append("For a central composite design's pattern, only its cube is judged.")
    for kind, name in _APART.items():
        if rows := runs.runs(kind):
            sentences.append(f"{name} set aside: {len(rows)} ({table.name_rows(rows)}).")
    return " ".join(sentences)


def _part(table: Table, runs: RunTable, judged: int) -> str:
    is_left_out = any(role not in (Role.FACTOR, Role.ORDER, Role.PATTERN) for role in runs.roles)
    if judged == len(table.lines) and not table.is_part and not is_left_out:
        return ""
    count = (
        f"the {judged:,}"
        if judged == len(table.lines)
        else f"{judged:,} of the {len(table.lines):,}"
    )
    names = some([factor.heading for factor in runs.factors])
    place = f" in {table.area}" * table.is_part
    return f"{count} runs of {'' if table.has_header else 'the columns '}{names}{place}"


def _check_cells(table: Table, column: Column, runs: np.ndarray) -> None:
    if UNSAVED in column.cells:
        raise FileError(
            f"{table.where(column, column.cells.index(UNSAVED))} has a formula that was saved "
            "without its value. Open the workbook in a spreadsheet program and save it again, or "
            f"leave that column out of the factors{option('--columns')}."
        )
    tally = Tally(column, runs)
    if "" in tally.values:
        i = next(i for i in runs if not column.values[i])
        raise FileError(f"{table.where(column, i)} is empty. A factor needs a level there.")
    words = [code for code, value in enumerate(tally.values) if is_text(value)]
    if len(words) == 1 and tally.counts[words[0]] == 1 and len(runs) > tally.size:
        i = next(i for i in runs if is_text(column.values[i]))
        raise FileError(
            f"{table.where(column, i)} holds {column.cells[i][:40]!r} among numbers. Give it one "
            "of the factor's levels."
        )


def _labels(
    table: Table, column: Column, runs: Sequence[int], doubts: list[str]
) -> tuple[str, ...]:
    """Return the usual spelling of each level that the design's runs have, lowest first."""
    cells = Counter(
        column.cells if len(runs) == len(column.cells) else (column.cells[i] for i in runs)
    )
    values = dict(zip(column.cells, column.values, strict=True))
    tally = Counter[Value]()
    for cell, count in cells.items():
        tally[values[cell]] += count
    levels = sorted(tally, key=level_order)
    if not 2 <= len(levels) <= MOST_LEVELS:
        raise FileError(
            f"Column {column.name} has {len(levels):,} different value{'s' * (len(levels) != 1)}, "
            f"and a factor needs from 2 to {MOST_LEVELS}."
        )
    singles = [cell for cell in cells if tally[values[cell]] == 1]
    if len(singles) == 1 and len(runs) > 3 and max(tally.values()) > 2:
        where = table.where(column, next(i for i in runs if column.cells[i] == singles[0]))
        doubts.append(f"{where} is the only {singles[0][:40]!r}. Is it mistyped?")
    labels = {values[cell]: unguard_formula(cell) for cell, _ in reversed(cells.most_common())}
    return tuple(labels[level] for level in levels)


def _standard_order(table: Table, runs: Sequence[int]) -> list[int]:
    """Return places among `runs`: one for each number of a standard order, else as they stand."""
    for column in table.columns:
        if STANDARD_ORDER.fullmatch(plain_name(column)) and not any(map(is_text, column.values)):
            numbers = [column.values[i] for i in runs]
            places = {number: place for place, number in enumerate(numbers)}
            return [places[number] for number in sorted(places, key=level_order)]
    return list(range(len(runs)))


def _one_replicate(rows: np.ndarray, order: list[int]) -> np.ndarray:
    """Divide every run's count by their common factor.

    Repeats that stand side by side in a full standard order are the design's own, and stay.
    """
    whole_rows = np.ascontiguousarray(rows).view(f"V{rows.shape[1]}")
    _, kinds, counts = np.unique(whole_rows, return_inverse=True, return_counts=True)
    kinds, copies = kinds.ravel(), int(np.gcd.reduce(counts))
    for fewer in range(copies, 0, -1) if copies > 1 else ():
        first = order[: len(rows) // fewer]
        is_replicate = np.array_equal(np.bincount(kinds[first]) * fewer, counts)
        if is_replicate and _is_in_standard_order(rows[first]):
            copies = fewer
            break
    by_kind = np.argsort(kinds, kind="stable")
    return rows[np.sort(by_kind[::copies])]


def _is_in_standard_order(rows: np.ndarray) -> bool:
    """Are the runs sorted, the last factor slowest, under some order of each factor's levels?"""
    is_new_group = np.zeros(len(rows) - 1, bool)
    for column in rows.T[::-1]:
        is_change = column[1:] != column[:-1]
        steps = {
            (int(column[i]), int(column[i + 1])) for i in np.flatnonzero(is_change & ~is_new_group)
        }
        try:
            TopologicalSorter({b: [a for a, to in steps if to == b] for _, b in steps}).prepare()
        except CycleError:
            return False
        is_new_group |= is_change
    return True


def _overrule(how: str, flag: str) -> str:
    return f"To overrule this, {how}{option(flag)}."
