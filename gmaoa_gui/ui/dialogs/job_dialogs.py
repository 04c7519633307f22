"""Dialogs that start a job. Each checks its request as it is typed, and says what is wrong."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import Levels, format_levels, parse_levels, parse_open_levels
from gmaoa_gui.engine.ilp.availability import why_unavailable
from gmaoa_gui.engine.search.scope import Scope, Strategy
from gmaoa_gui.engine.series import MOST_RUNS, Method, Series, applicable_methods
from gmaoa_gui.errors import RequestError
from gmaoa_gui.jobs.enumeration_request import DEFAULT_KEEP, Engine, EnumerationRequest
from gmaoa_gui.jobs.proof_request import ProofRequest
from gmaoa_gui.jobs.runner import Request
from gmaoa_gui.jobs.search_request import SearchRequest, parse_factors, usable_parents
from gmaoa_gui.ui.controls import Notice, paragraph, spin_box, tip


class JobDialog(QDialog):
    """`resources` are the workers, memory and scheduler of the settings."""

    requested = Signal(object)

    def __init__(self, parent: QWidget, title: str, text: str, resources: dict[str, Any]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(600)
        self.resources = resources
        self.runs = spin_box(1, MOST_RUNS, 20, "How many experiments you can carry out.")
        self.levels = QLineEdit("2")
        self.levels.setToolTip(tip("2^9 is nine two-level factors. 4^1 2^5 is a mix."))
        self.problem, self.explanation = Notice(), paragraph(muted=True)
        buttons = QDialogButtonBox.StandardButton
        self._buttons = QDialogButtonBox(buttons.Ok | buttons.Cancel)
        self.start = self._buttons.button(buttons.Ok)
        self.start.setText("Start")
        self._buttons.accepted.connect(self._submit)
        self._buttons.rejected.connect(self.reject)
        self.form = QFormLayout(self)
        self.form.addRow(paragraph(text))
        self.form.addRow("&Runs", self.runs)
        self.form.addRow("&Levels", self.levels)

    def request(self) -> Request:
        raise NotImplementedError

    def finish_form(self) -> None:
        self.form.addRow(self.problem)
        self.form.addRow(self._buttons)
        for box in self.findChildren(QSpinBox):
            box.valueChanged.connect(self.check)
        for line in self.findChildren(QLineEdit):
            line.textChanged.connect(self.check)
        for choice in self.findChildren(QComboBox):
            choice.currentIndexChanged.connect(self.check)
        for tick in self.findChildren(QCheckBox):
            tick.toggled.connect(self.check)
        self.check()

    def check(self) -> None:
        try:
            self.request()
            self.problem.say("")
        except RequestError as error:
            self.problem.say(str(error), warning=True)
        self.start.setEnabled(not self.problem.text())
        self.resize(self.width(), self.form.totalHeightForWidth(max(self.width(), 600)))

    def _submit(self) -> None:
        self.requested.emit(self.request())
        self.accept()


def _ilp_box() -> QCheckBox:
    box = QCheckBox("Use the paper's integer programming (far slower)")
    box.setEnabled(not why_unavailable())
    box.setToolTip(tip(why_unavailable() or "An independent check on the fast engine."))
    return box


def _strength_box() -> QSpinBox:
    return spin_box(2, 5, 2, "2 keeps main effects apart; 3 also clears them of interactions.")


class EnumerationDialog(JobDialog):
    def __init__(self, parent: QWidget, resources: dict[str, Any]) -> None:
        text = (
            "An enumeration compares the orthogonal arrays of one run size, one more factor at a "
            "time, and proves which is best. Levels 2 means as many two-level factors as fit."
        )
        super().__init__(parent, "New enumeration", text, resources)
        self.strength, self.method = _strength_box(), QComboBox()
        self.most = spin_box(0, 255, 0, "End at this many factors.", lowest_means="as many as fit")
        self.bound = QLineEdit(placeholderText="Factors:value, such as 10:13.75")
        self.keep = spin_box(
            0, 10**6, DEFAULT_KEEP, "Designs stored for each k.", lowest_means="all"
        )
        self.ilp, self.pruning = _ilp_box(), QCheckBox("with isomorphism pruning")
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


class SearchDialog(JobDialog):
    def __init__(self, parent: QWidget, resources: dict[str, Any], design: Design | None) -> None:
        text = "A search looks for good designs in the time that you give it. It proves nothing."
        super().__init__(parent, "New search", text, resources)
        self._design = design
        self.strength, self.factors, self.strategy = _strength_box(), QLineEdit("5-12"), QComboBox()
        self.strategy.addItems([strategy.value for strategy in Strategy])
        self.from_design = QCheckBox("Start from the selected design, not from the constructions")
        self.from_design.setEnabled(design is not None)
        self.directed, self.ilp = QCheckBox("Only designs with the least possible A3"), _ilp_box()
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


class ProofDialog(JobDialog):
    def __init__(
        self, parent: QWidget, resources: dict[str, Any], runs: int, levels: Levels
    ) -> None:
        text = (
            "This searches for a better design of one size, then tries to prove that the best "
            "found cannot be beaten. If time runs out you keep the best so far, and can resume."
        )
        super().__init__(parent, "Find a better one", text, resources)
        self.runs.setValue(runs)
        self.levels.setText(format_levels(levels))
        self.seconds = spin_box(0, 10**7, 60, "When to give up.", lowest_means="no limit")
        self.form.addRow("&Seconds", self.seconds)
        self.finish_form()

    def request(self) -> Request:
        return ProofRequest(
            self.runs.value(),
            parse_levels(self.levels.text()),
            self.seconds.value() or None,
            workers=self.resources["workers"],
            scheduler=self.resources["scheduler"],
        )
