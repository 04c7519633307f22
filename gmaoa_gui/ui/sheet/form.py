"""The choices that turn a design into a run sheet, and the formats in which it is saved."""

import secrets

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QWidget

from gmaoa_gui.experiment.model import Plan
from gmaoa_gui.ui.widgets.controls import spin_box, tip

FORMATS = {
    "CSV": "csv",
    "CSV with semicolons and decimal commas": "csv-semicolon",
    "Excel workbook": "xlsx",
}
_LAYOUTS = {"Plain": "plain", "Minitab": "minitab", "JMP": "jmp", "R (DoE.base)": "r"}


class PlanForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.randomise = QCheckBox("&Randomise, seed")
        self.randomise.setChecked(True)
        self.seed = spin_box(
            0, 10**9, secrets.randbelow(10**5), "A seed always gives the same order."
        )
        self.replicates = spin_box(1, 999, 1, "How many times each run is carried out.")
        self.centres = spin_box(0, 999, 0, "Runs with every factor midway, in each block.")
        self.blocks = spin_box(1, 999, 1, "Groups of runs, such as days or batches.")
        self.plots = spin_box(
            0, 999, 0, "How often the hard-to-change factors are set.", lowest_means="automatic"
        )
        self.foldover = QCheckBox("Add the &foldover (mirror image)")
        self.arrangement = QComboBox()
        self.arrangement.addItems(list(_LAYOUTS))
        self.arrangement.setToolTip(tip("The columns that another program expects."))
        self.form = QFormLayout(self)
        self.form.setContentsMargins(0, 0, 0, 0)
        self.form.addRow(self.randomise, self.seed)
        self.form.addRow("Re&plicates", self.replicates)
        self.form.addRow("Centre p&oints", self.centres)
        self.form.addRow("&Blocks", self.blocks)
        self.form.addRow("&Whole plots", self.plots)
        self.form.addRow(self.foldover)
        self.form.addRow("&Layout", self.arrangement)
        self.form.setRowVisible(self.plots, False)
        self.randomise.toggled.connect(self.seed.setEnabled)
        for signal in (
            *(self.randomise.toggled, self.foldover.toggled, self.arrangement.currentIndexChanged),
            *(box.valueChanged for box in (self.seed, self.replicates, self.centres)),
            *(self.blocks.valueChanged, self.plots.valueChanged),
        ):
            signal.connect(self.changed)

    def plan(self) -> Plan:
        return Plan(
            self.seed.value() if self.randomise.isChecked() else None,
            self.replicates.value(),
            self.centres.value(),
            self.blocks.value(),
            self.foldover.isChecked(),
            self.plots.value() or None,
            _LAYOUTS[self.arrangement.currentText()],
        )

    def display(self, plan: Plan, has_whole_plots: bool) -> None:
        self.form.setRowVisible(self.plots, has_whole_plots)
        if plan == self.plan():
            return
        with QSignalBlocker(self):
            self.randomise.setChecked(plan.seed is not None)
            self.seed.setValue(self.seed.value() if plan.seed is None else plan.seed)
            self.replicates.setValue(plan.replicates)
            self.centres.setValue(plan.center_points)
            self.blocks.setValue(plan.blocks)
            self.foldover.setChecked(plan.foldover)
            self.plots.setValue(plan.whole_plots or 0)
            self.arrangement.setCurrentIndex(list(_LAYOUTS.values()).index(plan.layout))
