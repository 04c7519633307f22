"""What some lines of a sheet have in common, and so which other lines are runs like them."""

from collections import Counter
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.experiment._cells import Value, value_of
from gmaoa_gui.experiment._quantities import amount_of
from gmaoa_gui.files.reading.delimited import SPACES, looks_whole
from gmaoa_gui.files.reading.grid import Grid
from gmaoa_gui.files.reading.headings import SUMMARY, plain
from gmaoa_gui.files.reading.likeness import merits

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

_LONGEST_BREAK = 3


class Cells:
    """A grid as numbers: `ids` are equal where values are, and 0 where a cell is empty."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.lines = grid, np.array(grid.lines)
        self.lengths = np.fromiter(map(len, grid.rows), int)
        numbers: dict[Value, int] = {"": 0}
        texts = dict.fromkeys(chain.from_iterable(grid.rows), 0)
        for text in texts:
            texts[text] = numbers.setdefault(value_of(text), len(numbers))
        self.values = list(numbers)
        self.ids = np.zeros((len(grid.rows), self.lengths.max()), np.int32)
        is_cell = np.arange(self.ids.shape[1]) < self.lengths[:, None]
        self.ids[is_cell] = np.fromiter(map(texts.__getitem__, chain(*grid.rows)), np.int32)
        self.filled = self.ids > 0
        amounts = (amount_of(v) if isinstance(v, str) else v for v in self.values)
        self.amounts = np.array([np.nan if a is None else float(a) for a in amounts])
        self.numeric = ~np.isnan(self.amounts)[self.ids]
        is_signs = [isinstance(v, str) and not v.strip("+-0123456789?") for v in self.values]
        self.signs = np.array(is_signs)[self.ids]
        self.text = self.filled & ~self.numeric
        words = (v if isinstance(v, str) and len(v) < 20 else "" for v in self.values)
        self.summary = np.array([bool(w and SUMMARY.fullmatch(plain(w))) for w in words])[self.ids]

    def rates(self, rows: Indices, columns: range) -> NDArray[np.float64]:
        rates = merits(self.ids[rows, columns.start : columns.stop])
        for j in np.flatnonzero(rates):
            if not looks_whole(str(self.values[self.ids[rows[0], columns[j]]])):
                rates[j] /= 3
        return rates


class Profile:
    """Judges every row of the grid by some `rows` in some `columns`.

    `keys` are the columns whose values recur. A firm run has mostly such known values. Other runs
    have new ones, as a centre point does, or a fault that is to be refused later.
    """

    def __init__(self, cells: Cells, rows: Indices, columns: range) -> None:
        self._cells, part = cells, slice(columns.start, columns.stop)
        self._ids, self._filled, self._text = (
            a[:, part] for a in (cells.ids, cells.filled, cells.text)
        )
        self._rows = rows = self._without_header(rows)
        self._share = share = self._filled[rows].mean(axis=0)
        self._is_numeric = (2 * self._text[rows].mean(axis=0) <= share) & (share > 0)
        known = np.zeros_like(self._filled)
        for j in np.flatnonzero(share > 0.5):
            values, counts = np.unique(self._ids[rows, j], return_counts=True)
            known[:, j] = np.isin(self._ids[:, j], values[(counts > 1) & (values > 0)])
        is_key = 2 * known[rows].sum(axis=0) >= len(rows)
        if not is_key.any():
            is_key, known = self._is_numeric & (share > 0.5), cells.numeric[:, part]
        self._is_key = is_key & (share > 0.8) if (is_key & (share > 0.8)).any() else is_key
        self.keys = np.flatnonzero(self._is_key) + columns.start
        self._judge(known, columns.start)

    def band(self, seed: Indices, is_all_table: bool) -> Indices:
        """Return the runs that hang together with the seed's."""
        firm = seed[self._is_firm[seed]]
        if not len(firm):
            return firm
        top, bottom = self._reach(firm[0], -1), self._reach(firm[-1], 1)
        if is_all_table:
            top, bottom = int(self._is_run.argmax()), len(self._ids) - 1
        # Remarks and repeats of the header may stand among the runs. Anything else there is a run.
        above = {row.tobytes() for row in self._ids[max(0, top - _LONGEST_BREAK) : top]}
        aside = [
            i
            for i in (np.flatnonzero(~self._is_run[top : bottom + 1]) + top).tolist()
            if self._is_remark[i] or self._ids[i].tobytes() in above or self._is_comment(i)
        ]
        return np.setdiff1d(np.arange(top, bottom + 1), aside)

    def _judge(self, known: Flags, left: int) -> None:
        filled, text, share = self._filled, self._text, self._share
        is_key, is_numeric, count = self._is_key, self._is_numeric, len(self.keys)
        # A pattern such as 0+0 is new in a centre run, but it is no label of a footer.
        is_odd = text & ~known & ~self._cells.signs[:, left : left + text.shape[1]]
        present, usual, odd = (a[:, is_key].sum(axis=1) for a in (filled, known, is_odd))
        first, last = int(np.argmax(share > 0.5)), np.flatnonzero(is_key).max(initial=0)
        starts_oddly = is_odd[:, first]
        has_label = starts_oddly & (is_numeric[first] or is_key[first])
        has_label |= text[:, :first].any(axis=1) & (usual < count)
        labels = self._cells.summary[:, max(0, left + first - 1) : left + first + 1]
        is_summary = labels.any(axis=1) & ~(known[:, first] & text[:, first])
        is_heading = text[:, is_numeric].all(axis=1) & is_numeric.any() & (usual < count)
        is_whole, is_parted = self._shapes()
        is_full = is_whole & (present == count)
        lacks = ~filled & (share == 1)
        lacks_start = lacks[:, :last].any(axis=1)
        is_typed = ~(lacks | (text & is_numeric & (share == 1))).any(axis=1) & is_numeric.any()

        is_firm = is_full & (2 * usual >= count) & ~text[:, is_key & is_numeric].any(axis=1)
        is_firm &= ~(has_label & ((usual < count) | (count == 1)))
        # A line of effects or of means has numbers too, but they are all new and it has gaps.
        is_beyond = (usual == 0) & (count > 1) & ~self._between_levels()
        is_new = is_full & ((odd == 0) | is_typed) & ~has_label & ~lacks_start
        is_new &= ~(is_beyond & (is_parted | ~filled[:, share > 0.8].all(axis=1)))
        is_faulty = (2 * usual >= count) & (is_whole | (odd == 0)) & ~lacks_start
        is_faulty &= ~has_label | (is_whole & ((odd == 1) | is_typed) & is_key[first] & (count > 1))
        is_cut_short = (usual == present) & (usual > 0) & ~is_parted & ~text.any(axis=1)
        self._is_run = (is_firm | is_new | is_faulty | is_cut_short) & ~is_summary & ~is_heading
        self._is_firm = is_firm & self._is_run & (count > 0)

        self._is_header = is_whole & (2 * odd > count) & (usual == 0)
        starts_with_words = text[np.arange(len(text)), filled.argmax(axis=1)]
        is_sparse = (~is_whole | (2 * present <= count)) & (2 * usual < count)
        is_sparse |= (filled.sum(axis=1) == 1) & (usual == 0) & (len(share) > 1)
        self._is_remark = is_summary | (starts_with_words & is_sparse) | ~filled.any(axis=1)
        self.is_near = (2 * (usual + present - odd) > count) & (odd <= usual)
        self.is_near &= ~is_summary & ~has_label

    def _shapes(self) -> tuple[Flags, Flags]:
        """Say which rows have the usual number of words, and which follow an unusual gap."""
        cells, rows = self._cells, self._rows
        is_whole = (cells.lengths == np.median(cells.lengths[rows])) | (
            cells.grid.separator != SPACES
        )
        return is_whole, np.diff(cells.lines, prepend=0) > np.median(np.diff(cells.lines[rows]))

    def _reach(self, end: int, step: int) -> int:
        """Go on over runs, and over a short break if a firm run follows, but not a new header."""
        i, breaks = end + step, 0
        is_run, is_firm = self._is_run.tolist(), self._is_firm.tolist()
        while 0 <= i < len(is_run) and breaks <= _LONGEST_BREAK:
            if is_firm[i] or (is_run[i] and not breaks):
                end, breaks = i, 0
            elif self._is_header[i] and not self._is_repeated(i):
                break
            else:
                breaks += not (breaks and self._is_comment(i))
            i += step
        return end

    def _is_comment(self, i: int) -> bool:
        return self._cells.grid.rows[i][0].startswith("#")

    def _is_repeated(self, i: int) -> bool:
        return self._headers[self._ids[i].tobytes()] > 1

    @cached_property
    def _headers(self) -> Counter[bytes]:
        return Counter(row.tobytes() for row in self._ids[self._is_header])

    def _without_header(self, rows: Indices) -> Indices:
        """A header that is repeated among runs of words recurs as they do, but only as a whole."""
        if self._text.shape[1] < 2 or not self._text[rows[0]].all():
            return rows
        same = self._ids[rows] == self._ids[rows[0]]
        is_other = ~same.all(axis=1)
        return rows[is_other] if is_other.sum() > 3 and not same[is_other].any() else rows

    def _between_levels(self) -> Flags:
        """Say which rows lie between the others in the key columns, as a centre point does."""
        flags = np.ones(len(self._ids), bool)
        for j in self.keys[:8]:
            ids, codes, counts = np.unique(
                self._cells.ids[:, j], return_inverse=True, return_counts=True
            )
            numbers = self._cells.amounts[ids][codes]
            own = numbers[self._rows[counts[codes[self._rows]] > 1]]
            if len(own) and own.min() < own.max():
                flags &= (own.min() < numbers) & (numbers < own.max())
        return flags
