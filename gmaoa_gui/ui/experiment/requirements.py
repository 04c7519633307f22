"""What the user knows: the experiment's name, its factors, what must be estimated, the budget."""

from PySide6.QtCore import QSignalBlocker, QTimer, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from gmaoa_gui.experiment.model import UNTITLED, Pair
from gmaoa_gui.ui.experiment.current import OpenExperiment
from gmaoa_gui.ui.experiment.factor_table import FactorTable
from gmaoa_gui.ui.experiment.interactions import InteractionsDialog
from gmaoa_gui.ui.experiment.lock import LockBar
from gmaoa_gui.ui.widgets import wording
from gmaoa_gui.ui.widgets.controls import Notice, paragraph, spin_box, tip

_STRENGTHS = {
    "Main effects": 2,
    "Main effects, clear of all interactions": 3,
    "Main effects and all interactions": 4,
}
_LONGEST_LIST = 150
_TYPING_MILLISECONDS = 700


class RequirementsPanel(QWidget):
    file_wanted = Signal()

    def __init__(self, current: OpenExperiment) -> None:
        super().__init__()
        self._current = current
        self.name = QLineEdit(placeholderText=UNTITLED, maxLength=120)
        self.factors, self.lock, self.problem = FactorTable(current), LockBar(current), Notice()
        self.add, self.remove = QPushButton("Add"), QPushButton("Remove")
        self.paste, self.read = QPushButton("Paste"), QPushButton("From a file…")
        self.paste.setToolTip(tip("Rows copied from a spreadsheet: name, unit, then the levels."))
        self.strength, self.choose = QComboBox(), QPushButton("Interactions…")
        self.strength.addItems(list(_STRENGTHS))
        self.interactions = paragraph()
        self.budget = spin_box(0, 4096, 0, "The most runs that you can afford.", lowest_means="any")
        # On the way to 30, a budget of 3 must not discard the chosen design.
        self._typing = QTimer(self, singleShot=True, interval=_TYPING_MILLISECONDS)
        self.nearly = QCheckBox("Nearly orthogonal too")
        self.nearly.setToolTip(tip("These need fewer runs, and lose a little precision."))
        self._controls = QWidget()
        self._lay_out()
        for button, act in (
            (self.add, lambda: self.factors.add()),
            (self.remove, self.factors.remove),
            (self.paste, self.factors.paste),
            (self.read, self.file_wanted),
            (self.choose, self._choose_interactions),
        ):
            button.clicked.connect(act)
        self.name.textEdited.connect(lambda text: current.edit(name=text.strip() or UNTITLED))
        self.budget.valueChanged.connect(lambda: self._typing.start())
        self.budget.editingFinished.connect(self._take_budget)
        self._typing.timeout.connect(self._take_budget)
        current.switched.connect(self._typing.stop)
        self.nearly.toggled.connect(lambda is_on: current.edit(nearly_orthogonal=is_on))
        self.strength.currentTextChanged.connect(lambda t: current.edit(strength=_STRENGTHS[t]))
        current.refused.connect(lambda text: self.problem.say(text, warning=True))
        current.switched.connect(lambda: self.problem.say(""))
        self.factors.model().dataChanged.connect(lambda: self.problem.say(""))
        current.changed.connect(self._show)

    def _lay_out(self) -> None:
        title, form, controls = QFormLayout(), QFormLayout(), QVBoxLayout(self._controls)
        title.addRow("Experiment", self.name)
        buttons, chosen, budget = QHBoxLayout(), QHBoxLayout(), QHBoxLayout()
        for button in (self.add, self.remove, self.paste, self.read):
            buttons.addWidget(button)
        chosen.addWidget(self.choose)
        chosen.addWidget(self.interactions, 1)
        budget.addWidget(self.budget, 1)
        budget.addWidget(self.nearly)
        form.addRow("Estimate", self.strength)
        form.addRow("Most runs", budget)
        controls.setContentsMargins(0, 0, 0, 0)
        for part in (buttons, form, chosen):
            controls.addLayout(part)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 8, 4, 6)
        layout.addLayout(title)
        layout.addWidget(self.lock)
        layout.addWidget(self.factors, 1)
        layout.addWidget(self.problem)
        layout.addWidget(self._controls)

    def _show(self) -> None:
        experiment = self._current.experiment
        if experiment is None:
            return
        if (self.name.text().strip() or UNTITLED) != experiment.name:
            self.name.setText("" if experiment.name == UNTITLED else experiment.name)
        with (
            QSignalBlocker(self.budget),
            QSignalBlocker(self.nearly),
            QSignalBlocker(self.strength),
        ):
            if not self._typing.isActive() and self.budget.value() != (experiment.max_runs or 0):
                self.budget.setValue(experiment.max_runs or 0)
            self.nearly.setChecked(experiment.nearly_orthogonal or bool(experiment.interactions))
            self.strength.setCurrentIndex(min(experiment.strength, 4) - 2)
        self.interactions.setText(_listed(experiment.interactions))
        self.interactions.setToolTip(tip(", ".join(map(" × ".join, experiment.interactions))))
        self._controls.setEnabled(not experiment.is_locked)
        # Named interactions get an orthogonal array where one will do, and another where none will.
        self.nearly.setEnabled(not experiment.interactions)
        self.choose.setEnabled(len(experiment.factors) > 1)
        self.remove.setEnabled(bool(experiment.factors))

    def _take_budget(self) -> None:
        self._typing.stop()
        self._current.edit(max_runs=self.budget.value() or None)

    def _choose_interactions(self) -> None:
        if self._current.experiment:
            dialog = InteractionsDialog(self, self._current.experiment)
            dialog.chosen.connect(lambda pairs: self._current.edit(interactions=pairs))
            dialog.open()


def _listed(pairs: tuple[Pair, ...]) -> str:
    text = ", ".join(map(" × ".join, pairs)) or "Name any that you need to estimate."
    return text if len(text) <= _LONGEST_LIST else wording.counted(len(pairs), "interaction")
