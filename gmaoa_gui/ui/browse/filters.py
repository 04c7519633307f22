"""The controls that narrow the table of designs."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QSpinBox,
    QWidget,
)

from gmaoa_gui.arrays.levels import MOST_FACTORS, MOST_LEVELS
from gmaoa_gui.catalog.browse import Filter
from gmaoa_gui.catalog.entries import Status
from gmaoa_gui.ui.widgets.controls import spin_box, tip

_STRENGTHS = {
    "Any": None,
    "III or higher": 2,
    "IV or higher": 3,
    "V or higher": 4,
    "VI or higher": 5,
}
_STATUSES = {
    "Any": None,
    "Proven best here": Status.GMA,
    "Proven or published": Status.GMA_PUBLISHED,
    "At least partly proven": Status.WEAK_GMA,
}
_TYPING_MILLISECONDS = 120


class FilterPanel(QWidget):
    changed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.text = QLineEdit(placeholderText="3^1 2^7, L18, or an id", clearButtonEnabled=True)
        self.text.setToolTip(
            tip(
                "Levels such as 3^1 2^7: one factor with three levels, and seven with two. "
                "Or a name: L18, PB12, resolution IV."
            )
        )
        self.least_runs = _limit(9999, "The fewest runs to list.")
        self.most_runs = _limit(9999, "The most runs that you can afford.")
        self.least_factors = _limit(MOST_FACTORS, "The fewest factors to list.")
        # With fewer there is nothing to choose, and they would fill the top of the list.
        self.least_factors.setValue(3)
        self.most_factors = _limit(MOST_FACTORS, "The most factors to list.")
        self.levels = spin_box(
            1, MOST_LEVELS, 1, "Some factor must have this many levels.", lowest_means="any"
        )
        self.strength = QComboBox()
        self.strength.addItems(list(_STRENGTHS))
        self.strength.setToolTip(
            tip("From resolution IV on, main effects are clear of two-factor interactions.")
        )
        self.status = QComboBox()
        self.status.addItems(list(_STATUSES))
        self.status.setToolTip(tip("How sure it must be that no design of the size is better."))
        self.best_only = QCheckBox("Only the &best of each size")
        self.best_only.setChecked(True)
        self.favourites = QCheckBox("Only my favourites")
        self.best_only.setToolTip(tip("Turn this off to see the runners-up too."))
        clear = QPushButton("Clear the filters")
        clear.clicked.connect(self.clear)

        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("Search", self.text)
        form.addRow("Runs", _span(self.least_runs, self.most_runs))
        form.addRow("Resolution", self.strength)
        form.addRow("Factors", _span(self.least_factors, self.most_factors))
        form.addRow("Levels", self.levels)
        form.addRow("Status", self.status)
        form.addRow(self.best_only)
        form.addRow(self.favourites)
        form.addRow(clear)

        self._pause = QTimer(self, singleShot=True, interval=_TYPING_MILLISECONDS)
        self._pause.timeout.connect(self._announce)
        for signal in (
            self.text.textChanged,
            self.strength.currentIndexChanged,
            self.status.currentIndexChanged,
            self.best_only.toggled,
            self.favourites.toggled,
            *(box.valueChanged for box in self.findChildren(QSpinBox)),
        ):
            signal.connect(lambda: self._pause.start())

    def value(self) -> Filter:
        return Filter(
            least_runs=self.least_runs.value() or None,
            most_runs=self.most_runs.value() or None,
            least_factors=self.least_factors.value() or None,
            most_factors=self.most_factors.value() or None,
            levels=self.levels.value() if self.levels.value() > 1 else None,
            strength=_STRENGTHS[self.strength.currentText()],
            status=_STATUSES[self.status.currentText()],
            text=self.text.text(),
            best_only=self.best_only.isChecked() and not self.favourites.isChecked(),
            favourites=self.favourites.isChecked(),
        )

    def set_browsing(self, is_browsing: bool) -> None:
        """The other filters do not apply to the answer for a list of levels or a name."""
        for control in (
            *(self.least_factors, self.most_factors, self.levels),
            *(self.status, self.best_only, self.favourites),
        ):
            control.setEnabled(is_browsing)

    def clear(self) -> None:
        self.text.clear()
        for box in self.findChildren(QSpinBox):
            box.setValue(box.minimum())
        self.strength.setCurrentIndex(0)
        self.status.setCurrentIndex(0)
        self.best_only.setChecked(True)
        self.favourites.setChecked(False)
        self._announce()

    def _announce(self) -> None:
        self._pause.stop()
        self.changed.emit(self.value())


def _limit(most: int, hint: str) -> QSpinBox:
    return spin_box(0, most, 0, hint, lowest_means="any")


def _span(least: QSpinBox, most: QSpinBox) -> QHBoxLayout:
    row = QHBoxLayout()
    row.addWidget(least, 1)
    row.addWidget(QLabel("to"))
    row.addWidget(most, 1)
    return row
