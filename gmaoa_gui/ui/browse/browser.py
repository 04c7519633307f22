"""The sortable table of stored designs, and what stands in its place while it is empty."""

from functools import partial

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QStackedWidget, QVBoxLayout, QWidget

from gmaoa_gui.catalog import browse
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.ui.browse.model import COLUMN_SAMPLES, COLUMNS, DesignModel
from gmaoa_gui.ui.threads.catalog_thread import Task
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets import wording
from gmaoa_gui.ui.widgets.controls import Table, heading, paragraph
from gmaoa_gui.ui.widgets.empty_state import EmptyState

_MOST_RESELECTED = 500
_Select = QItemSelectionModel.SelectionFlag


class _DesignTable(Table):
    copy_wanted = Signal()

    def copy(self) -> None:
        # Most rows are not in memory, so they cannot be copied from here.
        self.copy_wanted.emit()


class DesignBrowser(QWidget):
    """`chosen` carries the `Entry` of the current row, or None."""

    chosen = Signal(object)
    enumeration_wanted = Signal()
    reset_wanted = Signal()

    def __init__(self, session: Session, wanted: browse.Filter) -> None:
        super().__init__()
        self._session = session
        self._filter = wanted
        self._query: Task | None = None
        self._lookup: Task | None = None
        self._outdated = False
        self.model = DesignModel(session.reader)
        self.table = _DesignTable(self.model, "Designs")
        self._set_up_table()
        self.empty = EmptyState()
        self.empty.say("Opening the catalog…", "The first start takes a few seconds.")
        self.count = paragraph(muted=True)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.empty)
        self._pages.addWidget(self.table)

        top = QHBoxLayout()
        top.addWidget(heading("Designs"))
        top.addWidget(self.count, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 8, 8, 2)
        layout.addLayout(top)
        layout.addWidget(self._pages, 1)
        session.designs_changed.connect(self.refresh)
        session.unavailable.connect(self._show_unavailable)

    @property
    def busy(self) -> bool:
        return self._query is not None

    def set_filter(self, wanted: browse.Filter) -> None:
        self._filter = wanted
        self._search()

    def refresh(self) -> None:
        """Read the list again, after any query in hand: a job must not keep restarting it."""
        if self.busy:
            self._outdated = True
        else:
            self._search(quietly=True)

    def selected_numbers(self) -> NDArray[np.int64]:
        """Return the catalog row numbers of the selected designs, from the top down."""
        selected = np.zeros(len(self.model.rows), bool)
        for span in self.table.selected_spans():
            selected[span.top() : span.bottom() + 1] = True
        return self.model.rows[selected]

    def _set_up_table(self) -> None:
        table = self.table
        table.list_rows()
        table.fit_columns(*COLUMN_SAMPLES)
        header = table.horizontalHeader()
        # A header that shares the table's selection walks every selected row each time it paints.
        for either in (header, table.verticalHeader()):
            either.setSelectionModel(QItemSelectionModel(self.model, either))
        header.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        table.setSortingEnabled(True)
        header.sortIndicatorChanged.connect(lambda: self._search())
        self.model.loaded.connect(table.viewport().update)
        table.selectionModel().currentRowChanged.connect(self._look_up_current)

    def _search(self, *, quietly: bool = False) -> None:
        if not self._session.is_open:
            return
        header = self.table.horizontalHeader()
        key = list(COLUMNS)[header.sortIndicatorSection()]
        descending = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        wanted = self._filter

        def work(catalog: Catalog) -> tuple[NDArray[np.int64], bool]:
            numbers = browse.matching(catalog, wanted, key, descending=descending)
            return numbers, browse.is_empty(catalog)

        self._outdated = False
        if not quietly:
            self.count.setText("Updating the list…")
        self._session.searcher.cancel(self._query)
        self._query = self._session.searcher.call(
            work, partial(self._show, quietly), self._show_unavailable
        )

    def _show(self, quietly: bool, answer: tuple[NDArray[np.int64], bool]) -> None:
        numbers, catalog_is_empty = answer
        self._query = None
        current, selected = self._current_number(), self.selected_numbers()
        if not quietly:
            # A new order or filter starts at the top.
            current, selected = None, selected[:0]
        position = self.table.verticalScrollBar().value() if quietly else 0
        self.model.show_numbers(numbers)
        self._pages.setCurrentWidget(self.table if len(numbers) else self.empty)
        self._reselect(current, selected)
        self.table.verticalScrollBar().setValue(position)
        which = ", the best of each size" if self._filter.best_only else ""
        self.count.setText(wording.counted(len(numbers), "design") + which if len(numbers) else "")
        if not len(numbers):
            self._explain_empty(catalog_is_empty)
            self._look_up_current()
        if self._outdated:
            self.refresh()

    def _reselect(self, current: int | None, selected: NDArray[np.int64]) -> None:
        numbers, model = self.model.rows, self.model
        if not len(numbers):
            return
        found = np.flatnonzero(numbers == current)
        index = model.index(int(found[0]) if len(found) else 0, 0)
        self.table.selectionModel().setCurrentIndex(index, _Select.ClearAndSelect | _Select.Rows)
        if len(selected) > 1:
            edges = np.flatnonzero(np.diff(np.isin(numbers, selected), prepend=False, append=False))
            if 0 < len(edges) <= 2 * _MOST_RESELECTED:
                selection = QItemSelection()
                for top, end in edges.reshape(-1, 2).tolist():
                    selection.select(model.index(top, 0), model.index(end - 1, len(COLUMNS) - 1))
                self.table.selectionModel().select(selection, _Select.ClearAndSelect)
        self.table.scrollTo(index)

    def _current_number(self) -> int | None:
        row = self.table.currentIndex().row()
        return int(self.model.rows[row]) if row >= 0 else None

    def _look_up_current(self) -> None:
        self._session.reader.cancel(self._lookup)
        number = self._current_number()
        if number is None:
            self.chosen.emit(None)
        else:
            self._lookup = self._session.reader.call(
                partial(_entry, number), self.chosen.emit, self._show_damaged
            )

    def _show_damaged(self, text: str) -> None:
        self.chosen.emit(None)
        self.count.setText(text)

    def _explain_empty(self, catalog_is_empty: bool) -> None:
        if catalog_is_empty:
            self.empty.say(
                "No designs yet",
                "Say how many runs you can afford. An enumeration then compares the orthogonal "
                "designs of that size, and keeps the best for each number of factors.",
                ("New enumeration…", self.enumeration_wanted.emit),
            )
        else:
            self.empty.say(
                "No stored design matches",
                "Such a design may still exist. Loosen the filters, or start an enumeration.",
                ("Clear the filters", self.reset_wanted.emit),
            )

    def _show_unavailable(self, text: str) -> None:
        self._query = None
        self.count.clear()
        self.model.show_numbers(self.model.rows[:0])
        self.chosen.emit(None)
        retry = self.refresh if self._session.is_open else self._session.open
        self.empty.say("The catalog cannot be read", text, ("Try again", retry))
        self._pages.setCurrentWidget(self.empty)


def _entry(number: int, catalog: Catalog) -> Entry | None:
    entry = catalog.numbered([number]).get(number)
    if entry is not None:
        # The design remembers this, so the views need not compute it in the window's thread.
        _ = entry.design.distance_distribution
    return entry
