"""A column's values in some of the rows: how they recur, and how they go with another's."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.experiment._cells import UNSAVED, Value, level_order, position, value_of
from gmaoa_gui.files.reading.headings import FACTOR, plain
from gmaoa_gui.files.reading.likeness import by_first_use
from gmaoa_gui.files.reading.table import Column

_NUMBERED = re.compile(r"(\D*)([0-9]{1,6})")
_ROMAN = ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii"]


class Tally:
    """`codes` number the `values` as they first appear, so two codings of one column have equal."""

    def __init__(self, column: Column, rows: Sequence[int] | NDArray[np.intp]) -> None:
        self.column, self.name, self._rows = (
            column,
            plain(column.heading),
            np.asarray(rows, np.intp),
        )
        self.codes = by_first_use(column.codes[self._rows])
        self.counts = np.bincount(self.codes)
        self.size = len(self.counts)

    @cached_property
    def values(self) -> list[Value]:
        first = np.searchsorted(np.maximum.accumulate(self.codes), np.arange(self.size))
        return [self.column.values[i] for i in self._rows[first]]

    @cached_property
    def positions(self) -> NDArray[np.float64]:
        """Each row's number, or NaN for a word that has no place on a scale."""
        if self.column.is_categorical:
            return np.full(len(self.codes), np.nan)
        return np.array([position(value) for value in self.values], float)[self.codes]

    @property
    def key(self) -> bytes:
        return self.codes.tobytes()

    @property
    def spread(self) -> int:
        return int(np.ptp(self.counts))

    @property
    def singles(self) -> int:
        return int(np.count_nonzero(self.counts == 1))

    @property
    def is_numeric(self) -> bool:
        return all(isinstance(value, Decimal) or not value for value in self.values)

    @property
    def is_coded(self) -> bool:
        """Is it −1 and 1, perhaps with 0 or other steps about it?"""
        return self.is_numeric and {-1, 1} <= set(self.values)

    @property
    def is_unsaved(self) -> bool:
        return value_of(UNSAVED) in self.values

    @property
    def has_factor_name(self) -> bool:
        return bool(FACTOR.fullmatch(self.name))

    @cached_property
    def is_counter(self) -> bool:
        """Is it 1, 2, 3 …, or B1, B2, B3 …, or I, II, III …?"""
        if set(self.values) == set(_ROMAN[: self.size]):
            return True
        if self.is_numeric:
            return set(self.values) == set(range(1, self.size + 1))
        parts = [_NUMBERED.fullmatch(str(value)) for value in self.values]
        stem = parts[0][1] if parts[0] else ""
        numbers = {int(part[2]) for part in parts if part and part[1] == stem}
        return numbers == set(range(1, self.size + 1))

    def part(self, is_kept: NDArray[np.bool_]) -> "Tally":
        return Tally(self.column, self._rows[is_kept])

    def order(self) -> NDArray[np.intp]:
        """Return the rows sorted by this column."""
        by_value = sorted(range(self.size), key=lambda code: level_order(self.values[code]))
        return np.argsort(np.argsort(by_value)[self.codes], kind="stable")

    def changes(self, order: NDArray[np.intp] | slice = slice(None)) -> int:
        return int(np.count_nonzero(np.diff(self.codes[order])))

    def is_fixed_by(self, *others: "Tally") -> bool:
        """Do the other columns' values tell this one's?"""
        joint = joint_codes(others) if others else np.zeros_like(self.codes)
        return len(np.unique(joint * self.size + self.codes)) == joint.max() + 1

    def follows(self, others: Sequence["Tally"]) -> bool:
        """Do its values tell those of another column, as a result without noise may?"""
        return not self.singles and any(other.is_fixed_by(self) for other in others)

    def is_orthogonal_to(self, other: "Tally") -> bool:
        """Proportional counts will do, as when one level of a factor is used twice as often."""
        if self.size * other.size > len(self.codes):
            return False
        pairs = np.bincount(self.codes * other.size + other.codes, minlength=self.size * other.size)
        return np.array_equal(pairs * len(self.codes), np.outer(self.counts, other.counts).ravel())

    def is_uncorrelated_with(self, other: "Tally") -> bool:
        """So are the factors of designs for curved surfaces, which are not orthogonal."""
        a, b = (t.codes if t.size == 2 else t.positions for t in (self, other))
        return bool(abs(np.corrcoef(a, b)[0, 1]) < 1e-9) if min(self.size, other.size) > 1 else True


def joint_codes(columns: Sequence[Tally]) -> NDArray[np.intp]:
    """Number the combinations of these columns' values, as they first appear."""
    joint = columns[0].codes
    for column in columns[1:]:
        joint = by_first_use(joint * column.size + column.codes)
    return joint


def are_orthogonal(columns: Sequence[Tally]) -> bool:
    """Are these columns an orthogonal array? Of a wide one, neighbours stand for all pairs."""
    return all(column.spread == 0 and column.size > 1 for column in columns) and all(
        a.is_orthogonal_to(b) for j, a in enumerate(columns) for b in columns[max(0, j - 8) : j]
    )
