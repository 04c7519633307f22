"""A dialog that starts a job. It checks its request as it is typed, and says what is wrong."""

from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from gmaoa_gui.engine.ilp.availability import why_unavailable
from gmaoa_gui.engine.series import MOST_RUNS
from gmaoa_gui.errors import RequestError
from gmaoa_gui.jobs.runner import Request
from gmaoa_gui.ui.dialogs.base import Dialog
from gmaoa_gui.ui.widgets._metrics import letters
from gmaoa_gui.ui.widgets.controls import Notice, paragraph, spin_box, tip


class JobDialog(Dialog):
    """`resources` are the workers, memory and scheduler of the settings."""

    requested = Signal(object)

    def __init__(self, parent: QWidget, title: str, text: str, resources: dict[str, Any]) -> None:
        super().__init__(parent, title)
        self.setMinimumWidth(letters(96))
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
        self.resize(self.width(), self.form.totalHeightForWidth(self.width()))

    def _submit(self) -> None:
        self.requested.emit(self.request())
        self.accept()


def ilp_box() -> QCheckBox:
    box = QCheckBox("Use the paper's integer programming (far slower)")
    box.setEnabled(not why_unavailable())
    box.setToolTip(tip(why_unavailable() or "An independent check on the fast engine."))
    return box


def strength_box() -> QSpinBox:
    return spin_box(2, 5, 2, "2 keeps main effects apart; 3 also clears them of interactions.")
