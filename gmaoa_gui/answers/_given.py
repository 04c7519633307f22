"""A design that a program hands over: one of our own results, a matrix or a data frame."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._cells import level_order, value_of
from gmaoa_gui.experiment._run_table import RunTable, levels_of
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.files.limits import check_shape


def own_design(given: Any) -> Design | None:
    """Return the design in an entry, option, short list, experiment, verdict, level or sheet."""
    if isinstance(given, RunTable):
        return given.array
    for holder in ("recommended", "best", "entry", "design"):
        if type(given).__module__.startswith("gmaoa_gui.") and hasattr(given, holder):
            given = getattr(given, holder)
            if given is None:
                raise RequestError("That holds no design yet. Give an experiment to plan first.")
    return given if isinstance(given, Design) else None


def design_in(given: Any, factors: Sequence[Factor] | None = None) -> Design:
    """Code a matrix's levels from the lowest. Labels of the `factors` keep their own."""
    if design := own_design(given):
        return design
    matrix = np.asarray(given)
    if matrix.ndim != 2 or not matrix.size or (matrix != matrix).any():
        raise RequestError("A design is a matrix with one run in each row, and no missing values.")
    check_shape(*matrix.shape)
    named: Sequence[Factor | None] = [None] * matrix.shape[1]
    if factors is not None and len(factors) == matrix.shape[1]:
        named = factors
    kinds = list(getattr(given, "dtypes", ()))
    columns = []
    for j, column in enumerate(matrix.T):
        cells, codes = np.unique(column, return_inverse=True)
        is_ordered = bool(kinds and getattr(kinds[j], "ordered", False))
        order = list(kinds[j].categories) if is_ordered else None
        columns.append(np.argsort(np.argsort(_ranks(cells.tolist(), named[j], order)))[codes])
    return Design(np.column_stack(columns))


def _ranks(cells: list[Any], factor: Factor | None, order: list[Any] | None) -> list[int]:
    """The cells are distinct, and sorted as Python sorts them."""
    if not all(isinstance(cell, str) for cell in cells):
        return list(map(order.index, cells)) if order else list(range(len(cells)))
    known = levels_of(factor, cells) if factor else {}
    if len(set(known.values()) - {-1}) == len(cells):
        return [known[cell] for cell in cells]
    order = order or sorted(cells, key=lambda cell: _place(cell, cells))
    return list(map(order.index, cells))


def _place(cell: str, cells: list[str]) -> tuple[object, ...]:
    """Numbers go by size, and low before high. Other words stay in the order of their letters."""
    return (*level_order(value_of(cell))[:2], cells.index(cell))
