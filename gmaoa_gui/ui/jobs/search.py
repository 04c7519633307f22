"""The dialog that starts a search."""

from typing import Any

from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.engine.search.scope import Scope, Strategy
from gmaoa_gui.engine.series import MOST_RUNS, Method
from gmaoa_gui.jobs.runner import Request
from gmaoa_gui.jobs.search.request import SearchRequest, parse_factors, usable_parents
from gmaoa_gui.ui.jobs.dialog import JobDialog, ilp_box, strength_box
from gmaoa_gui.ui.widgets.controls import spin_box


class SearchDialog(JobDialog):
    def __init__(self, parent: QWidget, resources: dict[str, Any], design: Design | None) -> None:
        text = "A search looks for good designs in the time that you give it. It proves nothing."
        super().__init__(parent, "New search", text, resources)
        self._design = design
        self.strength, self.factors, self.strategy = strength_box(), QLineEdit("5-12"), QComboBox()
        self.strategy.addItems([strategy.value for strategy in Strategy])
        self.from_design = QCheckBox("Start from the selected design, not from the constructions")
        self.from_design.setEnabled(design is not None)
        self.directed, self.ilp = QCheckBox("Only designs with the least possible A3"), ilp_box()
        self.seconds = spin_box(1, 10**6, 10, "How long to search.")
        self.seed = spin_box(0, 10**9, 0, "Another seed takes another path.")
        if design is not None and design.runs <= MOST_RUNS:
            self.runs.setValue(design.runs)
            self.levels.setText(format_levels(design.levels))
            self.factors.setText(str(design.factors))
        self.form.addRow("&Factors (from-to)", self.factors)
        self.form.addRow("&Strength", self.strength)
        self.form.addRow("&Method", self.strategy)
        for widget in (self.explanation, self.from_design, self.directed, self.ilp):
            self.form.addRow(widget)
        self.form.addRow("S&econds", self.seconds)
        self.form.addRow("See&d", self.seed)
        self.finish_form()

    def request(self) -> Request:
        strategy = Strategy(self.strategy.currentText())
        self.explanation.setText(strategy.explanation)
        self.directed.setText(f"Only designs with the least possible A{self.strength.value() + 1}")
        levels, fewest = parse_factors(self.levels.text(), self.factors.text())
        method = Method.DIRECTED if self.directed.isChecked() else Method.FULL
        scope = Scope(
            self.runs.value(),
            levels,
            self.strength.value(),
            fewest,
            strategy,
            method,
            self.ilp.isChecked(),
        )
        given = [self._design] if self._design and self.from_design.isChecked() else []
        return SearchRequest(
            scope,
            self.seed.value(),
            self.seconds.value(),
            parents=usable_parents(scope, given, "the selected design") if given else (),
            source="FILE" * bool(given),
            workers=self.resources["workers"],
            scheduler=None if scope.uses_ilp else self.resources["scheduler"],
        )
