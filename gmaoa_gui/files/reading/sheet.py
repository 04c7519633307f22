"""From a table and the roles of its columns to a design."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from graphlib import CycleError, TopologicalSorter

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import MOST_LEVELS
from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.labels import unguard_formula
from gmaoa_gui.files.limits import check_shape
from gmaoa_gui.files.reading.cells import Value, is_text, level_order
from gmaoa_gui.files.reading.centres import centre_rows, marked_rows
from gmaoa_gui.files.reading.roles import STANDARD_ORDER, Role, plain_name
from gmaoa_gui.files.reading.runs import RunKind, Runs
from gmaoa_gui.files.reading.table import Column, Table


@dataclass(frozen=True)
class Found:
    """A design as it was read. Its factors carry the file's names and labels, if it had any."""

    design: Design
    columns: tuple[str, ...]
    factors: tuple[Factor, ...] = ()
    is_hadamard: bool = False

    @classmethod
    def numbered(cls, design: Design, *, is_hadamard: bool = False) -> "Found":
        """Name the columns of a bare array 1, 2, 3 …"""
        return cls(design, tuple(str(j + 1) for j in range(design.factors)), (), is_hadamard)


def design_of(
    table: Table, roles: Sequence[Role], order: Sequence[int] = (), keep_replicates: bool = False
) -> tuple[Found, list[str]]:
    """Return the design in the factor columns, in this `order` if one is given, and notes."""
    notes = [*table.notes, *_role_notes(table, roles)]
    columns = [table.columns[j] for j in order or range(len(roles)) if roles[j] is Role.FACTOR]
    if not columns:
        raise FileError("No column looks like a factor, with a few levels that recur. Choose them.")
    centres = marked_rows(table.columns, [role is Role.MARKER for role in roles])
    runs = [i for i in range(len(table.lines)) if i not in centres]
    _check_cells(table, columns, runs)
    others = [c for c, role in zip(table.columns, roles, strict=True) if role is Role.IGNORED]
    centres |= centre_rows(columns, runs) or centre_rows(columns + others, runs)
    runs = [i for i in runs if i not in centres]
    if centres:
        lines = ", ".join(str(table.lines[i]) for i in sorted(centres)[:12])
        notes.append(f"Centre points set aside: {len(centres)} (line {lines}).")
    coded = [_coded(table, column, runs, notes) for column in columns]
    rows = np.column_stack([codes for codes, _ in coded])
    if table.has_header and not keep_replicates:
        kept = _one_replicate(rows, _standard_order(table, runs))
        if len(kept) < len(rows):
            notes.append(
                f"The {len(rows)} runs are {len(rows) // len(kept)} replicates of {len(kept)}. "
                "One replicate was kept; the pattern is the same."
            )
            rows = kept
    check_shape(*rows.shape)
    factors = tuple(
        Factor(c.name, "", labels) for c, (_, labels) in zip(columns, coded, strict=True)
    )
    design = Design(rows, [len(factor.labels) for factor in factors])
    return Found(design, tuple(c.name for c in columns), factors * table.has_header), notes


def runs_in(table: Table, roles: Sequence[Role], order: Sequence[int] = ()) -> Runs:
    found, notes = design_of(table, roles, order, keep_replicates=True)
    columns = [table.columns[j] for j in order or range(len(roles)) if roles[j] is Role.FACTOR]
    centres = marked_rows(table.columns, [role is Role.MARKER for role in roles])
    centres |= centre_rows(columns, [i for i in range(len(table.lines)) if i not in centres])
    kinds = [RunKind.CENTRE if i in centres else RunKind.DESIGN for i in range(len(table.lines))]
    runs = [i for i in range(len(kinds)) if i not in centres]
    levels = np.full((len(kinds), len(columns)), -1, np.int64)
    factors = []
    for f, column in enumerate(columns):
        codes, labels = _coded(table, column, runs, [])
        code = {column.values[i]: level for i, level in zip(runs, codes, strict=True)}
        levels[:, f] = [code.get(value, -1) for value in column.values]
        factors.append(Factor(found.columns[f], "", labels))
    return Runs(
        table, tuple(roles), tuple(columns), tuple(factors), levels, tuple(kinds), tuple(notes)
    )


def _role_notes(table: Table, roles: Sequence[Role]) -> list[str]:
    notes = []
    for role in Role:
        names = [c.name for c, own in zip(table.columns, roles, strict=True) if own is role]
        if names and role is Role.UNSURE:
            notes.append(
                f"Ambiguous, and set aside: {', '.join(names)}. With so few values it could be a "
                "factor, but it stands among the results and is not orthogonal to the factors. "
                "Choose the columns yourself to include it."
            )
        elif names and role is not Role.FACTOR:
            notes.append(f"Set aside ({role}): column{'s' * (len(names) > 1)} {', '.join(names)}.")
    return notes


def _where(table: Table, column: Column, row: int) -> str:
    return f"Line {table.lines[row]}, column {column.place}" + f" ({column.heading})" * bool(
        column.heading
    )


def _check_cells(table: Table, columns: Sequence[Column], runs: Sequence[int]) -> None:
    for column in columns:
        words = [i for i in runs if is_text(column.values[i])]
        for i in runs:
            if column.values[i] == "":
                raise FileError(
                    f"{_where(table, column, i)} is empty. A factor needs a level there."
                )
        if len(words) == 1 and len(runs) > len({column.values[i] for i in runs}):
            raise FileError(
                f"{_where(table, column, words[0])} holds {column.cells[words[0]][:40]!r} among "
                "numbers. Give it one of the factor's levels."
            )


def _coded(
    table: Table, column: Column, runs: Sequence[int], notes: list[str]
) -> tuple[list[int], tuple[str, ...]]:
    values: list[Value] = [column.values[i] for i in runs]
    spelt = [
        v if isinstance(v, Decimal) else column.cells[i] for v, i in zip(values, runs, strict=True)
    ]
    # Letter case tells levels apart, as in mM and MM, only where the column needs it to balance.
    if _is_balanced(spelt) and not _is_balanced(values):
        values = spelt
    levels = sorted(set(values), key=level_order)
    if not 2 <= len(levels) <= MOST_LEVELS:
        raise FileError(
            f"Column {column.name} has {len(levels):,} different value{'s' * (len(levels) != 1)}, "
            f"and a factor needs from 2 to {MOST_LEVELS}."
        )
    tally = Counter(values)
    singles = [i for i, value in zip(runs, values, strict=True) if tally[value] == 1]
    if len(singles) == 1 and len(runs) > 3:
        cell = column.cells[singles[0]][:40]
        notes.append(f"{_where(table, column, singles[0])} is the only {cell!r}. Is it mistyped?")
    labels = {
        value: unguard_formula(column.cells[i]) for i, value in zip(runs, values, strict=True)
    }
    code = {level: number for number, level in enumerate(levels)}
    return [code[value] for value in values], tuple(labels[level] for level in levels)


def _is_balanced(values: Sequence[Value]) -> bool:
    tally = Counter(values)
    return len(tally) > 1 and len(set(tally.values())) == 1


def _standard_order(table: Table, runs: Sequence[int]) -> list[int]:
    """Return places among `runs`: one for each number of a standard order, else as they stand."""
    for column in table.columns:
        numbers = [column.values[i] for i in runs]
        if STANDARD_ORDER.fullmatch(plain_name(column)) and not any(map(is_text, numbers)):
            places = {number: place for place, number in enumerate(numbers)}
            return [places[number] for number in sorted(places, key=level_order)]
    return list(range(len(runs)))


def _one_replicate(rows: np.ndarray, order: list[int]) -> np.ndarray:
    """Divide every run's count by their common factor.

    Repeats that stand side by side in a full standard order are the design's own, and stay.
    """
    _, kinds, counts = np.unique(rows, axis=0, return_inverse=True, return_counts=True)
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
