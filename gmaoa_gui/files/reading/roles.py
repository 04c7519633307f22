"""Deciding what each column of a sheet is for, from its heading and its contents."""

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from enum import StrEnum

from gmaoa_gui.errors import RequestError
from gmaoa_gui.files.reading.cells import Value
from gmaoa_gui.files.reading.centres import centre_rows, marked_rows
from gmaoa_gui.files.reading.table import Column, Table


class Role(StrEnum):
    FACTOR = "factor"
    ORDER = "run order"
    BLOCK = "block or replicate"
    WHOLE_PLOT = "whole plot"
    MARKER = "centre point marker"
    PATTERN = "pattern"
    DUPLICATE = "a factor given again"
    PRODUCT = "product of factors"
    DUMMY = "dummy factor"
    RESPONSE = "response or covariate"
    CONSTANT = "constant"
    UNSURE = "ambiguous"
    IGNORED = "not chosen"


STANDARD_ORDER = re.compile(r"(std|standard)(order|ord)?|runnoinstdorder")
_BY_NAME = {
    Role.ORDER: re.compile(
        rf"{STANDARD_ORDER.pattern}|run(order|no|nr|number|id|nostdrp)?|(trial|exp|experiment)(no|number)?"
    ),
    Role.BLOCK: re.compile(r"blocks?|blk|rep|replicates?|replication"),
    Role.WHOLE_PLOT: re.compile(r"wp|(whole|main)plots?"),
    Role.MARKER: re.compile(r"cent(er|re)(pt|points?)|pttype|pointtype"),
}
_RESPONSE = re.compile(r"y[0-9]*|(response|result|yield|output|outcome|score|rating|defect|pass).*")
_FACTOR = re.compile(r"[a-z]|[a-z][0-9]+|[0-9]*|(factor|var|col|column|param).*")
_PATTERN = re.compile(r"[-+−0-9aA]+")
_MOST_UNEVEN_LEVELS = 10


def plain_name(column: Column) -> str:
    return re.sub(r"[\W_]", "", column.heading.casefold())


def guess_roles(table: Table) -> list[Role]:
    named = [_by_name(column) for column in table.columns]
    marked = marked_rows(table.columns, [role is Role.MARKER for role in named])
    runs = [i for i in range(len(table.lines)) if i not in marked]
    roles = [role or _by_values(c, runs) for role, c in zip(named, table.columns, strict=True)]
    if len(table.columns) == 1 and roles[0] is not Role.CONSTANT:
        return [Role.FACTOR]
    factors = [c for role, c in zip(roles, table.columns, strict=True) if role is Role.FACTOR]
    centres = centre_rows(factors, runs)
    runs = [i for i in runs if i not in centres]
    accepted: list[list[Value]] = []
    is_past_responses = False
    for j, column in enumerate(table.columns):
        if roles[j] is Role.RESPONSE:
            is_past_responses = bool(accepted) and any(column.cells)
        elif roles[j] is Role.FACTOR:
            values = [column.values[i] for i in runs]
            is_last = Role.FACTOR not in roles[j + 1 :]
            roles[j] = _second_look(column, values, accepted, is_past_responses, is_last)
            accepted += [values] * (roles[j] is Role.FACTOR)
    return roles


def chosen_roles(table: Table, names: Sequence[str | int]) -> tuple[list[Role], list[int]]:
    """Make exactly these columns the factors. Each is a heading, or else a place from 1."""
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
    return with_factors(guess_roles(table), order), order


def with_factors(roles: Sequence[Role], factors: Sequence[int]) -> list[Role]:
    others = [Role.IGNORED if role in (Role.FACTOR, Role.UNSURE) else role for role in roles]
    return [Role.FACTOR if j in factors else role for j, role in enumerate(others)]


def _by_name(column: Column) -> Role | None:
    name = plain_name(column)
    if name == "pattern" and all(map(_PATTERN.fullmatch, column.cells)):
        return Role.PATTERN
    return next((role for role, names in _BY_NAME.items() if names.fullmatch(name)), None)


def _by_values(column: Column, runs: list[int]) -> Role:
    tally = Counter(column.values[i] for i in runs if column.cells[i])
    if 2 * tally.total() <= len(runs):
        return Role.RESPONSE
    if len(tally) == 1:
        return Role.CONSTANT if tally.total() == len(runs) else Role.FACTOR
    if len(tally) == len(runs) and any(
        all(Decimal(n + i) in tally for i in range(len(runs))) for n in (0, 1)
    ):
        return Role.ORDER
    singles = sum(count == 1 for count in tally.values())
    is_uneven = max(tally.values()) - min(tally.values()) > 2 or singles
    if (singles > 1 and 4 * singles > len(runs)) or (
        is_uneven and len(tally) > _MOST_UNEVEN_LEVELS
    ):
        return Role.RESPONSE
    return Role.FACTOR


def _second_look(
    column: Column,
    values: list[Value],
    factors: list[list[Value]],
    is_past_responses: bool,
    is_last: bool,
) -> Role:
    """A column of few values that is orthogonal to the factors is one. Others may be results."""
    name, counts = plain_name(column), Counter(values).values()
    is_response = _RESPONSE.fullmatch(name) and (name != "y" or len(factors) != 23)
    if not (is_response or is_past_responses or (is_last and not _FACTOR.fullmatch(name))):
        return Role.FACTOR
    if _is_even(values) and all(_is_even(values, other) for other in factors):
        return Role.FACTOR
    if is_response:
        return Role.RESPONSE
    if is_past_responses:
        return Role.UNSURE
    # One or two wrong cells leave a factor nearly balanced, and it must then be reported.
    usual = [count for count in counts if count > 1]
    is_wild = len(counts) - len(usual) > 1 or max(usual, default=0) - min(usual, default=0) > 4
    is_wild = is_wild and "" not in values
    return Role.UNSURE if is_wild and factors and all(map(_is_even, factors)) else Role.FACTOR


def _is_even(*columns: list[Value]) -> bool:
    tally, cells = Counter(zip(*columns, strict=True)), 1
    for column in columns:
        cells *= len(set(column))
    return len(tally) == cells and len(set(tally.values())) == 1
