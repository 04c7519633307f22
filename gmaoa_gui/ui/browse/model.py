"""The rows of the table of designs: all of their numbers, and only the entries on screen."""

from collections import OrderedDict
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QFont

from gmaoa_gui.catalog.browse import SortKey
from gmaoa_gui.catalog.entries import Entry, Status
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import CatalogError
from gmaoa_gui.ui.threads.catalog_thread import CatalogThread
from gmaoa_gui.ui.widgets import wording
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel

_LENGTHS = {3: SortKey.A3, 4: SortKey.A4, 5: SortKey.A5, 6: SortKey.A6}
COLUMNS = {
    SortKey.RUNS: Column("Runs", "How many experiments the design takes."),
    SortKey.FACTORS: Column("Factors", "How many things it varies."),
    SortKey.LEVELS: Column("Levels", "How many settings each factor takes."),
    SortKey.STRENGTH: Column(
        "Resolution",
        "Higher is better. III: main effects are independent of each other. IV: they are also "
        "clear of two-factor interactions. V: those interactions are clear of each other.",
    ),
    **{
        key: Column(f"A{length}", f"The {wording.word_meaning(length)}. Lower is better.")
        for length, key in _LENGTHS.items()
    },
    SortKey.STATUS: Column("Status", "Whether any design of this size is better.", False),
    SortKey.NAME: Column("Name", "The design's familiar name, if it has one.", False),
}
COLUMN_SAMPLES = (
    "Runs     ",
    "Factors",
    "4 (×1), 2 (×12)",
    "Resolution",
    *["9,999.9"] * 4,
    "Best (published proof)",
)
_STATUS_COLUMN = list(COLUMNS).index(SortKey.STATUS)
_FONT = int(Qt.ItemDataRole.FontRole)
_MOST_KEPT = 2000
_MOST_AT_ONCE = 120

_Row = tuple[Entry | None, tuple[str, ...]]


class DesignModel(GridModel):
    """`rows` holds catalog row numbers. Entries are fetched when a view first asks for them."""

    loaded = Signal()

    def __init__(self, reader: CatalogThread) -> None:
        super().__init__(list(COLUMNS.values()))
        self.rows: NDArray[np.int64] = np.empty(0, np.int64)
        self._reader = reader
        self._kept: OrderedDict[int, _Row] = OrderedDict()
        self._fresh: set[int] = set()
        self._wanted: dict[int, None] = {}
        self._fetching = False
        self._generation = 0
        self._bold = QFont()
        self._bold.setBold(True)

    def show_numbers(self, numbers: NDArray[np.int64]) -> None:
        # A status may have changed. The old cells stay up until the new ones come, to not flicker.
        self._fresh.clear()
        self._generation += 1
        self.fill(numbers)

    def text(self, row: int, column: int) -> str:
        kept = self._row(row)
        return kept[1][column] if kept else "…" * (column == 0)

    def hint(self, row: int, column: int) -> str:
        entry = self._entry(row)
        if entry is None:
            return ""
        return entry.status.meaning if column == _STATUS_COLUMN else wording.title(entry)

    def style(self, row: int, column: int, role: int) -> Any:
        if role == _FONT and column == _STATUS_COLUMN:
            entry = self._entry(row)
            return self._bold if entry and entry.status is Status.GMA else None
        return super().style(row, column, role)

    def _entry(self, row: int) -> Entry | None:
        kept = self._row(row)
        return kept[0] if kept else None

    def _row(self, row: int) -> _Row | None:
        number = int(self.rows[row])
        if number not in self._fresh:
            self._wanted[number] = None
            if not self._fetching:
                self._fetching = True
                QTimer.singleShot(0, self, self._fetch)
        return self._kept.get(number)

    def _fetch(self) -> None:
        # Rows asked for earlier have been scrolled past; any still in view are asked for again.
        numbers = list(self._wanted)[-_MOST_AT_ONCE:]
        self._reader.call(partial(_load, numbers), partial(self._store, self._generation))

    def _store(self, generation: int, rows: dict[int, _Row]) -> None:
        self._wanted.clear()
        self._fetching = False
        for number, row in rows.items():
            self._kept[number] = row
            self._kept.move_to_end(number)
        if generation == self._generation:
            self._fresh.update(rows)
        while len(self._kept) > _MOST_KEPT:
            self._fresh.discard(self._kept.popitem(last=False)[0])
        self.loaded.emit()


def _load(numbers: list[int], catalog: Catalog) -> dict[int, _Row]:
    try:
        entries = catalog.numbered(numbers)
    except CatalogError:
        if len(numbers) == 1:
            return {numbers[0]: _missing("Damaged")}
        # One damaged design must not hide its neighbours.
        return {number: _load([number], catalog)[number] for number in numbers}
    return {
        n: (entries[n], cells(entries[n])) if n in entries else _missing("Deleted") for n in numbers
    }


def _missing(reason: str) -> _Row:
    return None, tuple(reason if key is SortKey.STATUS else "" for key in COLUMNS)


def cells(entry: Entry) -> tuple[str, ...]:
    design, counts = entry.design, entry.word_counts
    return (
        str(design.runs),
        str(design.factors),
        wording.level_list(design.levels),
        wording.resolution(counts),
        *(
            wording.number(Fraction(counts[j - 1], design.runs**2)) if j <= len(counts) else "–"
            for j in _LENGTHS
        ),
        wording.status_name(entry),
        entry.name,
    )
