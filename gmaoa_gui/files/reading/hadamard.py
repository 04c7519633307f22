"""Recognising Hadamard matrices, each of which stands for a saturated array."""

import re
from itertools import islice

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.experiment._cells import is_text, value_of
from gmaoa_gui.files.limits import MOST_FACTORS, check_shape
from gmaoa_gui.files.reading.grid import Grid
from gmaoa_gui.files.reading.source import lines_of

_ROW = re.compile(r"[^0-9]{0,40}[0-9].*[0-9].*[0-9]|\s*[-+]")


def read_matrices(grid: Grid) -> list[Design]:
    """Return an array for each matrix, or nothing unless the grid holds only Hadamard matrices.

    Matrices need a blank line or a title between them, because two in a row may be a foldover.
    """
    kept = [i for i, row in enumerate(grid.rows) if not is_text(value_of(row[0]))]
    order = max((len(grid.rows[i]) for i in kept), default=0)
    if order % 4 or not kept or len(kept) % order or any(len(grid.rows[i]) != order for i in kept):
        return []
    lines = np.array(grid.lines)[kept].reshape(-1, order)
    symbols = {value_of(cell) for cell in {cell for i in kept for cell in grid.rows[i]}}
    if len(symbols) != 2 or (lines[1:, 0] - lines[:-1, -1] == 1).any():
        return []
    # Under one header, an empty line parts no matrices.
    is_one_table = kept[0] > 0 and len(grid.rows[kept[0] - 1]) == order
    if is_one_table and order < len(kept) == kept[-1] - kept[0] + 1:
        return []
    stems = {name.rstrip("0123456789") for name in grid.rows[kept[0] - 1]}
    is_named = is_one_table and len(kept) == order and (len(stems) > 1 or order == 4)
    check_shape(order, order - 1)
    arrays, plus = [], value_of(grid.rows[kept[0]][0])
    for start in range(0, len(kept), order):
        rows = (grid.rows[i] for i in kept[start : start + order])
        matrix = np.array([[1.0 if value_of(cell) == plus else -1.0 for cell in r] for r in rows])
        if not np.array_equal(matrix.T @ matrix, order * np.eye(order)):
            return []
        # A column that is constant already is the one that the author means.
        sums = abs(matrix.sum(axis=0))
        # Named columns are factors, and so are four that are each switched on in turn.
        if order not in sums and (is_named or (order == 4 and symbols == {0, 1})):
            return []
        column = int(sums.argmax()) if order in sums else 0
        arrays.append(Design(np.delete(matrix * matrix[:, [column]], column, axis=1) > 0))
    return arrays


def may_fill(text: str) -> bool:
    """Could a long text be matrices? None is longer than the limit, and something parts them."""
    lines = islice(lines_of(text), 2 * MOST_FACTORS + 20)
    return any(not _ROW.match(line) for line in islice(lines, 20, None))
