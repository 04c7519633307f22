"""A small sheet for the factors' names, units and level labels."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QTableWidget, QTableWidgetItem

from gmaoa_gui.errors import GmaoaError
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.files.setup import parse_setup


class FactorEditor(QTableWidget):
    edited = Signal()
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Factors")
        self.setTabKeyNavigation(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setDefaultSectionSize(84)
        self.itemChanged.connect(self.edited)

    def factors(self) -> tuple[Factor, ...]:
        factors = []
        for row in range(self.rowCount()):
            items = (self.item(row, column) for column in range(self.columnCount()))
            name, unit, *labels = (item.text().strip() if item else "" for item in items)
            while labels and not labels[-1]:
                labels.pop()
            factors.append(Factor(name, unit, tuple(labels)))
        return tuple(factors)

    def fill(self, factors: Sequence[Factor]) -> None:
        most = max(len(factor.labels) for factor in factors)
        self.blockSignals(True)
        self.clear()
        self.setRowCount(len(factors))
        self.setColumnCount(2 + most)
        self.setHorizontalHeaderLabels(["Name", "Unit", *(f"Level {n + 1}" for n in range(most))])
        for row, factor in enumerate(factors):
            for column, text in enumerate((factor.name, factor.unit, *factor.labels)):
                self.setItem(row, column, QTableWidgetItem(text))
        self.blockSignals(False)
        self.setColumnWidth(0, max(self.sizeHintForColumn(0), 84))
        self.edited.emit()

    def paste(self) -> None:
        """Whole factors replace the table. A smaller block of cells goes where the cursor is."""
        text = QApplication.clipboard().text()
        rows = [line.split("\t") for line in text.splitlines()]
        top, left = max(self.currentRow(), 0), max(self.currentColumn(), 0)
        if len(rows) >= self.rowCount() and (
            len(rows[0]) > 3 or ("\t" not in text and "," in text)
        ):
            try:
                self.fill(parse_setup(text).factors)
            except GmaoaError as error:
                self.refused.emit(str(error))
        elif top + len(rows) > self.rowCount() or any(
            left + len(r) > self.columnCount() for r in rows
        ):
            self.refused.emit("The copied cells do not fit in the table from the selected cell.")
        else:
            for row, cells in enumerate(rows, top):
                for column, cell in enumerate(cells, left):
                    self.setItem(row, column, QTableWidgetItem(cell))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        else:
            super().keyPressEvent(event)
