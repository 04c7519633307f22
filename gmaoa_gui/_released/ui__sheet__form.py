"""Blocks and whole plots have moved to the Design page."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker

from gmaoa_gui.experiment.model import Plan
from gmaoa_gui.ui.sheet._options import SheetForm
from gmaoa_gui.ui.widgets.controls import spin_box

FORMATS = {
    "CSV": "csv",
    "CSV with semicolons and decimal commas": "csv-semicolon",
    "Excel workbook": "xlsx",
}


class PlanForm(SheetForm):
    def __init__(self) -> None:
        super().__init__()
        self.blocks = spin_box(1, 999, 1, "")
        self.plots = spin_box(0, 999, 0, "", lowest_means="automatic")
        for title, box in (("&Blocks", self.blocks), ("&Whole plots", self.plots)):
            self.form.addRow(title, box)
            box.valueChanged.connect(self.changed)
        self.form.setRowVisible(self.plots, False)

    def plan(self) -> Plan:
        plots = self.plots.value() or None
        return replace(super().plan(), blocks=self.blocks.value(), whole_plots=plots)

    def display(self, plan: Plan, has_whole_plots: bool) -> None:
        self.form.setRowVisible(self.plots, has_whole_plots)
        with QSignalBlocker(self):
            self.show_plan(plan)
            self.blocks.setValue(plan.blocks)
            self.plots.setValue(plan.whole_plots or 0)
