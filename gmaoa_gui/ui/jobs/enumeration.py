"""The dialog that starts an enumeration."""

from typing import Any

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from gmaoa_gui.arrays.levels import parse_open_levels
from gmaoa_gui.engine.series import Method, Series, applicable_methods
from gmaoa_gui.jobs.enumeration.request import DEFAULT_KEEP, Engine, EnumerationRequest
from gmaoa_gui.jobs.runner import Request
from gmaoa_gui.ui.jobs.dialog import JobDialog, ilp_box, strength_box
from gmaoa_gui.ui.widgets.controls import spin_box


class EnumerationDialog(JobDialog):
    def __init__(self, parent: QWidget, resources: dict[str, Any]) -> None:
        text = (
            "An enumeration compares the orthogonal arrays of one run size, one more factor at a "
            "time, and proves which is best. Levels 2 means as many two-level factors as fit."
        )
        super().__init__(parent, "New enumeration", text, resources)
        self.strength, self.method = strength_box(), QComboBox()
        self.most = spin_box(0, 255, 0, "End at this many factors.", lowest_means="as many as fit")
        self.bound = QLineEdit(placeholderText="Factors:value, such as 10:13.75")
        self.keep = spin_box(
            0, 10**6, DEFAULT_KEEP, "Designs stored for each k.", lowest_means="all"
        )
        self.ilp, self.pruning = ilp_box(), QCheckBox("with isomorphism pruning")
        self.form.addRow("&Strength", self.strength)
        self.form.addRow("Most &factors", self.most)
        self.form.addRow("&Method", self.method)
        self.form.addRow(self.explanation)
        self.form.addRow("&Bound", self.bound)
        self.form.addRow("&Keep the best", self.keep)
        self.form.addRow(self.ilp)
        self.form.addRow(self.pruning)
        self.finish_form()

    def request(self) -> Request:
        runs, t, text = self.runs.value(), self.strength.value(), self.levels.text()
        methods = applicable_methods(runs, parse_open_levels(text)[0], t)
        if len(methods) != self.method.count():
            self.method.blockSignals(True)
            self.method.clear()
            self.method.addItems([method.value for method in methods])
            self.method.blockSignals(False)
        method, is_ilp = Method(self.method.currentText()), self.ilp.isChecked()
        self.explanation.setText(method.explanation)
        self.form.setRowVisible(self.bound, method is Method.BOUNDED)
        self.pruning.setEnabled(is_ilp)
        bound = (self.bound.text().strip() or None) if method is Method.BOUNDED else None
        series = Series.parse(runs, text, t, self.most.value() or None, method, bound)
        engine, pruning = Engine.ILP if is_ilp else Engine.FAST, is_ilp and self.pruning.isChecked()
        resources = self.resources | ({"scheduler": None} if is_ilp else {})
        return EnumerationRequest(series, engine, pruning, self.keep.value() or None, **resources)
