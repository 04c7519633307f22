"""Ticking the interactions that must be estimated."""

from collections.abc import Sequence
from itertools import combinations

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from gmaoa_gui.experiment.model import Experiment, Pair
from gmaoa_gui.ui.dialogs.base import Dialog
from gmaoa_gui.ui.widgets import wording
from gmaoa_gui.ui.widgets._metrics import size_window
from gmaoa_gui.ui.widgets.controls import paragraph

_TICKS = (Qt.CheckState.Unchecked, Qt.CheckState.Checked)


class InteractionPicker(QWidget):
    """A factor is selected on the left, and its partners are ticked on the right."""

    changed = Signal()

    def __init__(self, names: Sequence[str], pairs: Sequence[Pair]) -> None:
        super().__init__()
        self._names, self._ticked = list(names), {frozenset(pair) for pair in pairs}
        self.first, self.partners, self._total = QListWidget(), QListWidget(), paragraph(muted=True)
        self.first.addItems(self._names)
        lists, buttons = QHBoxLayout(), QHBoxLayout()
        for title, own in (("This factor…", self.first), ("… together with", self.partners)):
            own.setAccessibleName(title)
            own.setWordWrap(True)
            column = QVBoxLayout()
            column.addWidget(paragraph(title))
            column.addWidget(own)
            lists.addLayout(column)
        buttons.addWidget(self._total, 1)
        for text, act in (
            ("All of this factor's", self._tick_row),
            ("All", lambda: self._set(set(map(frozenset, combinations(self._names, 2))))),
            ("None", lambda: self._set(set())),
        ):
            button = QPushButton(text, autoDefault=False)
            button.clicked.connect(act)
            buttons.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(lists, 1)
        layout.addLayout(buttons)
        self.first.currentRowChanged.connect(self._list_partners)
        self.partners.itemChanged.connect(self._toggle)
        self.first.setCurrentRow(0)
        self._count()

    @property
    def pairs(self) -> tuple[Pair, ...]:
        return tuple(p for p in combinations(self._names, 2) if frozenset(p) in self._ticked)

    @property
    def _selected(self) -> str:
        return self._names[self.first.currentRow()]

    def _list_partners(self) -> None:
        self.partners.clear()
        for name in self._names:
            if name != self._selected:
                item = QListWidgetItem(name)
                item.setCheckState(_TICKS[frozenset((name, self._selected)) in self._ticked])
                self.partners.addItem(item)

    def _toggle(self, item: QListWidgetItem) -> None:
        pair = frozenset((item.text(), self._selected))
        if item.checkState() == Qt.CheckState.Checked:
            self._ticked.add(pair)
        else:
            self._ticked.discard(pair)
        self._count()

    def _tick_row(self) -> None:
        others = set(self._names) - {self._selected}
        self._set(self._ticked | {frozenset((name, self._selected)) for name in others})

    def _set(self, ticked: set[frozenset[str]]) -> None:
        self._ticked = ticked
        self._list_partners()
        self._count()

    def _count(self) -> None:
        for row, name in enumerate(self._names):
            count = sum(name in pair for pair in self._ticked)
            self.first.item(row).setText(f"{name}  ({count})" if count else name)
        self._total.setText(f"{wording.counted(len(self._ticked), 'interaction')} ticked")
        self.changed.emit()


class InteractionsDialog(Dialog):
    chosen = Signal(object)

    def __init__(self, parent: QWidget, experiment: Experiment) -> None:
        super().__init__(parent, "Interactions to estimate")
        size_window(self, 106, 30)
        names = [factor.name for factor in experiment.factors]
        self.picker = InteractionPicker(names, experiment.interactions)
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: self.chosen.emit(self.picker.pairs))
        layout = QVBoxLayout(self)
        layout.addWidget(
            paragraph(
                "Two factors interact if the effect of one depends on the level of the other. "
                "Tick those that you expect: each one takes room in the design."
            )
        )
        layout.addWidget(self.picker, 1)
        layout.addWidget(buttons)
