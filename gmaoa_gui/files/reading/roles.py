"""Deciding what each column of a sheet is for: by its values, and then by its heading."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._run_table import RunTable
from gmaoa_gui.experiment.labels import unguard_formula
from gmaoa_gui.files.reading import _composed, _scores, groups, headings, relations, results
from gmaoa_gui.files.reading._own_layout import find_misnamed, is_meant_as_spare, is_own
from gmaoa_gui.files.reading._scores import is_close
from gmaoa_gui.files.reading.headings import STANDARD_ORDER, Role
from gmaoa_gui.files.reading.kinds import RunKind, sort_rows
from gmaoa_gui.files.reading.layout import Layout
from gmaoa_gui.files.reading.likeness import by_first_use
from gmaoa_gui.files.reading.table import Column, Table
from gmaoa_gui.files.reading.tally import Tally

__all__ = ["STANDARD_ORDER", "Role"]

_PATTERN = re.compile(r"[-+−–?0-9aA]+")
_ROW_LABEL = re.compile(r"unnamed0|no|nr|index|(row|obs|card|sample|specimen)(no|nr|names?)?|.*id")
# Each step sets aside some of the columns that the earlier ones have left as factors.
_STEPS = (
    _composed.refuse_mixture,
    results.find_many_levels,
    results.find_lone_factor,
    results.place_unsaved,
    relations.find_twins,
    _scores.find_scores,
    results.find_among_results,
    groups.find_groups,
    relations.find_dummies,
    results.find_last_scores,
    results.doubt_results,
    _composed.find_indicators,
    _composed.find_packed,
)


@dataclass(frozen=True)
class Guess:
    """A role for each column and a kind for each row. `doubts` are sentences, by column.

    `is_marked` means that the sheet itself sets apart the rows that are not the design's. The
    doubts of the `advised` columns say how to settle them. A `fault` bars reading the sheet.
    """

    roles: list[Role]
    kinds: list[RunKind]
    doubts: dict[int, str]
    is_marked: bool
    advised: frozenset[int] = frozenset()
    fault: str = ""


def plain_name(column: Column) -> str:
    return headings.plain(column.heading)


def guess_roles(table: Table) -> list[Role]:
    return guess(table).roles


def guess(
    table: Table, given: Mapping[int, Role] | None = None, *, all_runs: bool = False
) -> Guess:
    """Guess all but the `given` roles. With `all_runs`, every row is one of the design's."""
    if planned := table.known:
        roles = [(given or {}).get(j, role) for j, role in enumerate(planned.roles)]
        return Guess(roles, [RunKind.DESIGN if all_runs else k for k in planned.kinds], {}, True)
    rows = np.arange(len(table.lines))
    tallies = [Tally(column, rows) for column in table.columns]
    if len(tallies) == 1 and not given and not _composed.is_packed(tallies[0]):
        role = Role.FACTOR if tallies[0].size > 1 else Role.CONSTANT
        return Guess([role], [RunKind.DESIGN] * len(rows), {}, False)
    named = {j: said for j, tally in enumerate(tallies) if (said := _by_name(tally))}
    known = _by_pattern(tallies, named) | dict(given or {})
    whole = Layout(
        tallies, [(named | known).get(j, Role.FACTOR) for j in range(len(tallies))], set(known)
    )
    relations.find_products(whole)
    kinds, is_marked = sort_rows(whole)

    runs = rows[[kind is RunKind.DESIGN for kind in kinds]]
    own = tallies if len(runs) == len(rows) else [Tally(column, runs) for column in table.columns]
    layout = Layout(own, list(whole.roles), whole.fixed, whole.doubts, whole.advised)
    for j in whole.factors:
        is_first = Role.FACTOR not in layout.roles[:j]
        layout.give(j, _by_values(own[j], tallies[j], is_first, table.has_header))
    find_misnamed(layout)
    for step in _STEPS:
        step(layout)
    kinds = [RunKind.DESIGN] * len(rows) if all_runs else kinds
    advised = frozenset(layout.advised)
    return Guess(layout.roles, kinds, layout.doubts, is_marked, advised, layout.fault)


def chosen_roles(table: Table, names: Sequence[str | int]) -> tuple[list[Role], list[int]]:
    """Make exactly these columns the factors. Each is a heading, or else a place from 1."""
    order = columns_named(table, names)
    return with_factors(guess_roles(table), order), order


def columns_named(table: Table | RunTable, names: Sequence[str | int]) -> list[int]:
    """Return indices into the table's columns. A name is a heading, or else a place from 1."""
    order: list[int] = []
    for given in names:
        name = str(given).strip()
        tests = (
            [c.heading == name for c in table.columns],
            [c.heading.casefold() == name.casefold() for c in table.columns],
            [c.heading.rpartition(" (")[0] == name for c in table.columns],
            [str(c.place) == name for c in table.columns],
        )
        hits = next(
            (test for test in tests[-1 if isinstance(given, int) else 0 :] if name and any(test)),
            None,
        )
        if hits is None:
            known = ", ".join(column.name for column in table.columns[:40])
            raise RequestError(f"There is no column {name!r}. The columns are {known}.")
        if sum(hits) > 1 or hits.index(True) in order:
            raise RequestError(f"The column {name!r} is named twice. Give places instead, from 1.")
        order.append(hits.index(True))
    return order


def settled(roles: Sequence[Role]) -> dict[int, Role]:
    """Return roles to be given again. A marker is left out, to be found with what it marks."""
    return {j: role for j, role in enumerate(roles) if role is not Role.MARKER}


def with_factors(roles: Sequence[Role], factors: Sequence[int]) -> list[Role]:
    others = [Role.IGNORED if role in (Role.FACTOR, Role.UNSURE) else role for role in roles]
    return [Role.FACTOR if j in factors else role for j, role in enumerate(others)]


def _by_name(tally: Tally) -> Role | None:
    """Go by a heading only where the values allow it."""
    if tally.name == "pattern" and all(
        _PATTERN.fullmatch(unguard_formula(c)) for c in tally.column.cells
    ):
        return Role.PATTERN
    role = next(
        (r for r, names in headings.ROLE_NAMES.items() if names.fullmatch(tally.name)), None
    )
    is_levels = 2 * tally.size <= len(tally.codes) and tally.size > 1 and not tally.is_counter
    if tally.is_numeric and not tally.is_coded:
        is_levels = is_levels and tally.size < 7 and not is_close(tally, 1)
    else:
        is_levels = is_levels and tally.size < 4
    return None if role is Role.ORDER and is_levels else role


def _by_pattern(tallies: list[Tally], named: Mapping[int, Role]) -> dict[int, Role]:
    """JMP's pattern has a character for each factor, so the factors are the columns that match."""
    cells = next((tallies[j].column.cells for j, r in named.items() if r is Role.PATTERN), ())
    cells = tuple(map(unguard_formula, cells))
    if len(set(map(len, cells))) != 1:
        return {}
    taken = [j for j in named if is_own(tallies[j]) or is_meant_as_spare(tallies[j])]
    free, factors = iter([j for j in range(len(tallies)) if j not in taken]), {}
    for characters in zip(*cells, strict=True):
        key = by_first_use(np.array(list(map(ord, characters)))).tobytes()
        if (j := next((j for j in free if tallies[j].key == key), None)) is None:
            return {}
        factors[j] = Role.FACTOR
    return factors


def _by_values(tally: Tally, whole: Tally, is_first: bool, has_header: bool) -> Role:
    """`tally` is of the design's runs, and `whole` of all the rows."""
    runs = len(tally.codes)
    is_filled = np.array([value != "" for value in tally.values])
    counts = tally.counts[is_filled]
    if 2 * counts.sum() <= runs:
        return Role.RESPONSE
    if len(counts) == 1:
        if counts.sum() < runs:
            return (
                Role.RESPONSE
                if 4 * counts.sum() < 3 * runs or not tally.is_numeric
                else Role.FACTOR
            )
        return Role.MARKER if 1 < whole.size <= 4 else Role.CONSTANT
    is_unique = whole.size == len(whole.codes) and "" not in whole.values
    if is_unique and _numbers_runs(whole, is_first, has_header and not whole.name):
        return Role.ORDER
    singles = int(np.count_nonzero(counts == 1))
    is_uneven = np.ptp(counts) > 2 or singles
    if (singles > 1 and 4 * singles > runs) or (
        is_uneven and len(counts) > results.MOST_UNEVEN_LEVELS
    ):
        return Role.RESPONSE
    return Role.FACTOR


def _numbers_runs(tally: Tally, is_first: bool, is_unnamed: bool) -> bool:
    """Are these different values 1 … N? Before the factors, a few may be lost, or be words."""
    if not tally.is_numeric:
        return is_first and not any(isinstance(value, Decimal) for value in tally.values[1:])
    numbers = tally.positions
    gaps = np.ptp(numbers) + 1 - len(numbers)
    if not np.isfinite(numbers).all() or (numbers % 1).any():
        return False
    # Rows that were picked from a longer list keep its numbers.
    is_picked = bool((np.diff(numbers) > 0).all()) and len(numbers) > 4 and numbers[0] >= 0
    is_label = is_picked or 4 * gaps <= len(numbers) or bool(_ROW_LABEL.fullmatch(tally.name))
    is_label = is_label or (is_unnamed and tally.column.place == 1)
    return bool((gaps == 0 and numbers.min() in (0, 1)) or (is_first and is_label))
