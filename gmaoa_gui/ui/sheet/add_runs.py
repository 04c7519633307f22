"""Adding runs to a sheet: for interactions, for curvature, or to make up for lost runs."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDialogButtonBox,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from gmaoa_gui.answers.augmenting import fewest_to_add, longer_sheet, runs_without_results
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.experiment.model import Experiment, Pair, Sheet
from gmaoa_gui.experiment.terms import listed
from gmaoa_gui.ui.dialogs.base import Dialog
from gmaoa_gui.ui.experiment.interactions import InteractionPicker
from gmaoa_gui.ui.sheet.table import SheetTable
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets._metrics import size_window
from gmaoa_gui.ui.widgets.controls import Notice, heading, paragraph, spin_box


class AddRunsDialog(Dialog):
    """The number of runs grows with the interactions, until the user sets it.

    One of the `pairs` that names a factor twice asks for its curvature.
    """

    added = Signal(object)

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        experiment: Experiment,
        pairs: Sequence[Pair] = (),
        runs: int = 4,
    ) -> None:
        super().__init__(parent, "Add runs")
        size_window(self, 176, 44)
        self._experiment, self._latest = experiment, Latest(session.planner, self)
        self._names = [factor.name for factor in experiment.factors]
        self._least: int | None = runs
        self._missing = runs_without_results(experiment)
        self.sheet: Sheet | None = None
        planned = [(self._names[a], self._names[b]) for a, b in experiment.pairs]
        self.picker = InteractionPicker(
            self._names, [*planned, *(p for p in pairs if p[0] != p[1])]
        )
        self.curved, self.beyond = QListWidget(), QCheckBox("Axial runs may exceed the ranges")
        self.curved.setAccessibleName("Factors whose curvature is wanted")
        for factor in (factor for factor in experiment.factors if factor.amounts):
            item = QListWidgetItem(factor.name, self.curved)
            is_wanted = (factor.name, factor.name) in pairs
            item.setCheckState(Qt.CheckState.Checked if is_wanted else Qt.CheckState.Unchecked)
        self.best, self.foldover = QRadioButton("The best"), QRadioButton("The best foldover")
        self.best.setChecked(True)
        self.count = spin_box(1, 256, runs, "How many runs to add, as a new block.")
        self.count.setSuffix(" runs")
        numbers = listed([str(i + 1) for i in self._missing] or [""], 6)
        self.lost = QCheckBox(f"Runs without a result are lost ({numbers})")
        self.lost.setChecked(True)
        self.preview, self.notice = SheetTable("New runs"), Notice()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.add = buttons.addButton("Add to the sheet", QDialogButtonBox.ButtonRole.AcceptRole)
        row, layout = QHBoxLayout(), QVBoxLayout(self)
        for widget in (self.best, self.count, self.foldover):
            row.addWidget(widget)
        row.addStretch()
        row.addWidget(self.lost)
        layout.addLayout(self._terms(), 1)
        layout.addLayout(row)
        layout.addWidget(self.preview, 1)
        layout.addWidget(self.notice)
        layout.addWidget(buttons)
        self.lost.setVisible(bool(self._missing))
        buttons.accepted.connect(self._finish)
        buttons.rejected.connect(self.reject)
        self.count.valueChanged.connect(self._fix_count)
        for signal in (self.picker.changed, self.best.toggled, self.lost.toggled):
            signal.connect(self._search)
        self.curved.itemChanged.connect(self._search)
        self.beyond.toggled.connect(self._search)
        self._search()

    def _terms(self) -> QHBoxLayout:
        both, left, side = QHBoxLayout(), QVBoxLayout(), QWidget()
        left.addWidget(heading("Interactions to tell apart, besides the main effects"))
        left.addWidget(self.picker)
        right = QVBoxLayout(side)
        right.setContentsMargins(8, 0, 0, 0)
        right.addWidget(heading("Curvature to find, for an optimum"))
        right.addWidget(paragraph("Tick the factors that matter."))
        right.addWidget(self.curved)
        right.addWidget(self.beyond)
        both.addLayout(left, 2)
        both.addWidget(side, 1)
        if not self.curved.count():
            side.hide()
        return both

    def _fix_count(self) -> None:
        self._least = None
        self._search()

    def _search(self) -> None:
        experiment, least, count = self._experiment, self._least, self.count.value()
        pairs = tuple((self._names.index(a), self._names.index(b)) for a, b in self.picker.pairs)
        items = map(self.curved.item, range(self.curved.count()))
        ticked = (item for item in items if item.checkState() == Qt.CheckState.Checked)
        curved = [self._names.index(item.text()) for item in ticked]
        if is_curved := bool(curved) or experiment.has_squares:
            with QSignalBlocker(self.best):
                self.best.setChecked(True)
        self.foldover.setEnabled(not is_curved)
        self.beyond.setEnabled(bool(curved and least))
        lost, is_best = self._missing * self.lost.isChecked(), self.best.isChecked()
        beyond = self.beyond.isChecked() and bool(curved and least)

        def work(_: Catalog) -> tuple[Sheet, tuple[str, ...]]:
            if is_curved:
                return longer_sheet(
                    experiment, None if least else count, pairs, lost, curved, beyond
                )
            add = max(least, fewest_to_add(experiment, pairs, lost)) if least else count
            return longer_sheet(experiment, add if is_best else None, pairs, lost)

        self.sheet = None
        self.count.setEnabled(is_best)
        self.add.setEnabled(False)
        self.notice.say("Looking for the best runs…")
        self._latest.ask(work, self._show, self._refuse)

    def _show(self, result: tuple[Sheet, tuple[str, ...]]) -> None:
        self.sheet, notes = result
        assert self._experiment.sheet is not None
        rows = self.sheet.rows[len(self._experiment.sheet.rows) :]
        if self.best.isChecked() and self._least:
            with QSignalBlocker(self.count):
                self.count.setValue(len(rows))
        self.preview.display(self.sheet.header, rows)
        self.notice.say(" ".join(notes))
        self.add.setEnabled(True)

    def _refuse(self, text: str) -> None:
        self.preview.display((), ())
        self.notice.say(text, warning=True)

    def _finish(self) -> None:
        self.added.emit(self.sheet)
        self.accept()
