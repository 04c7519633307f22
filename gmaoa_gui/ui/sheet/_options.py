"""The choices that turn a design into a run sheet."""

import secrets
from dataclasses import replace

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QWidget

from gmaoa_gui.experiment.model import Plan
from gmaoa_gui.ui.widgets.controls import spin_box, tip

_LAYOUTS = {"Plain": "plain", "Minitab": "minitab", "JMP": "jmp", "R (DoE.base)": "r"}


class SheetForm(QWidget):
    """It leaves the plan's blocks and whole plots as they are: they steer the search."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._shown = Plan()
        self.randomise = QCheckBox("&Randomise, seed")
        self.randomise.setChecked(True)
        self.seed = spin_box(
            0, 10**9, secrets.randbelow(10**5), "A seed always gives the same order."
        )
        self.replicates = spin_box(1, 999, 1, "How many times each run is carried out.")
        self.centres = spin_box(0, 999, 0, "Runs with the numeric factors midway, in each block.")
        self.foldover = QCheckBox("Add the &foldover (mirror image)")
        self.arrangement = QComboBox()
        self.arrangement.addItems(list(_LAYOUTS))
        self.arrangement.setToolTip(tip("The columns that another program expects."))
        self.form = QFormLayout(self)
        self.form.setContentsMargins(0, 0, 0, 0)
        self.form.addRow(self.randomise, self.seed)
        self.form.addRow("Re&plicates", self.replicates)
        self.form.addRow("Centre p&oints", self.centres)
        self.form.addRow(self.foldover)
        self.form.addRow("&Layout", self.arrangement)
        for box in (self.seed, self.replicates, self.centres):
            box.setKeyboardTracking(False)
        self.randomise.toggled.connect(self.seed.setEnabled)
        for signal in (
            *(self.randomise.toggled, self.foldover.toggled, self.arrangement.currentIndexChanged),
            *(box.valueChanged for box in (self.seed, self.replicates, self.centres)),
        ):
            signal.connect(self.changed)

    def plan(self) -> Plan:
        return replace(
            self._shown,
            seed=self.seed.value() if self.randomise.isChecked() else None,
            replicates=self.replicates.value(),
            center_points=self.centres.value(),
            foldover=self.foldover.isChecked(),
            layout=_LAYOUTS[self.arrangement.currentText()],
        )

    def show_plan(self, plan: Plan) -> None:
        self._shown = plan
        if plan == self.plan():
            return
        with QSignalBlocker(self):
            self.randomise.setChecked(plan.seed is not None)
            self.seed.setValue(self.seed.value() if plan.seed is None else plan.seed)
            self.replicates.setValue(plan.replicates)
            self.centres.setValue(plan.center_points)
            self.foldover.setChecked(plan.foldover)
            self.arrangement.setCurrentIndex(list(_LAYOUTS.values()).index(plan.layout))
