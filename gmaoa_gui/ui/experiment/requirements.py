"""The whole request: the factors, what must be estimated, the runs, and the effect to find."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QSignalBlocker, QTimer, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from gmaoa_gui.experiment.labels import number_of
from gmaoa_gui.experiment.model import UNTITLED, Experiment
from gmaoa_gui.ui.experiment._rules import RulesDialog
from gmaoa_gui.ui.experiment.current import OpenExperiment
from gmaoa_gui.ui.experiment.factor_table import FactorTable
from gmaoa_gui.ui.experiment.interactions import InteractionsDialog
from gmaoa_gui.ui.experiment.lock import LockBar
from gmaoa_gui.ui.widgets._metrics import letters, lines
from gmaoa_gui.ui.widgets.controls import Notice, OneLine, spin_box, tip

# The model, and the least strength.
_AIMS = {
    "Which factors matter": ("main", 2),
    "Which factors matter, clear of all interactions": ("main", 3),
    "Which factors matter, and whether they curve": ("curved", 2),
    "How the factors interact": ("interactions", 2),
    "How they interact, each pair independently": ("interactions", 4),
    "Where the optimum lies": ("quadratic", 2),
}
# For a quadratic model: the family, and the criterion.
_KINDS = {
    "Any kind": ("", ""),
    "Tailored for prediction (I)": ("tailored", "I"),
    "Tailored for effects (D)": ("tailored", "D"),
    "Central composite": ("composite", ""),
    "Box–Behnken": ("box-behnken", ""),
}
_TYPING_MILLISECONDS = 700


class _Amount(QLineEdit):
    """A positive number on any scale, which a spin box with its fixed decimals cannot hold."""

    def __init__(self, title: str, hint: str, below: float = 1e300, scale: int = 1) -> None:
        super().__init__()
        self.setAccessibleName(title)
        self.setToolTip(tip(hint))
        self._below, self._scale = below, scale
        self.setFixedWidth(letters(9))

    def value(self) -> float | None:
        number = number_of(self.text().removesuffix("%"))
        is_sound = number is not None and 0 < float(number) < self._below
        return float(number / self._scale) if number and is_sound else None

    def demand(self) -> str:
        limit = f" and below {self._below:g}" if self._below <= 100 else ""
        return f"{self.accessibleName()} must be a number above 0{limit}."

    def show_value(self, value: float) -> None:
        if value != self.value():
            self.setText(f"{value * self._scale:.12g}")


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
        self.strength, self.limit = QComboBox(), QComboBox()
        self.limit.setAccessibleName("Limit on the runs")
        self.strength.addItems(list(_AIMS))
        self.strength.setMinimumWidth(letters(20))
        self.kind, self.beyond = QComboBox(), QCheckBox("May exceed the ranges")
        self.kind.addItems(list(_KINDS))
        self.kind.setAccessibleName("Kind of design")
        self.beyond.setToolTip(
            tip("A central composite design predicts better if its axial runs lie further out.")
        )
        self.limit.addItems(["at most", "exactly"])
        self.choose, self.interactions = QPushButton("Choose…"), OneLine()
        self.forbid, self.forbidden = QPushButton("Choose…"), OneLine()
        self.budget = spin_box(0, 4096, 0, "The runs that you can afford.", lowest_means="any")
        self.nearly = QCheckBox("Nearly orthogonal too")
        self.nearly.setToolTip(tip("These need fewer runs, and lose a little precision."))
        self.blocks = spin_box(1, 999, 1, "Differences between blocks will not bias the effects.")
        self.plots = spin_box(
            0, 999, 0, "How often the hard-to-change factors are set.", lowest_means="automatic"
        )
        self.amounts = {
            "effect": _Amount("The difference", "The least that matters, in the result's unit."),
            "noise": _Amount("The noise", "The standard deviation of repeats of one run."),
            "power": _Amount("The power", "The chance of detecting that difference.", 100, 100),
            "alpha": _Amount("α", "The chance of a false alarm, for each effect.", 1),
        }
        # On the way to 30, a budget of 3 must not discard the chosen design.
        self._typing = QTimer(self, singleShot=True, interval=_TYPING_MILLISECONDS)
        self._form = QFormLayout()
        self._lay_out()
        self._connect()

    def _connect(self) -> None:
        current = self._current
        for button, act in (
            (self.add, lambda: self.factors.add()),
            (self.remove, self.factors.remove),
            (self.paste, self.factors.paste),
            (self.read, self.file_wanted),
            (self.choose, self._choose_interactions),
            (self.forbid, self._choose_rules),
        ):
            button.clicked.connect(act)
        for box in (self.budget, self.blocks, self.plots):
            box.valueChanged.connect(lambda: self._typing.start())
            box.editingFinished.connect(self._take_numbers)
        for amount in self.amounts.values():
            amount.textEdited.connect(lambda: self._typing.start())
            amount.editingFinished.connect(self._take_numbers)
            amount.editingFinished.connect(self._refuse_amounts)
        self.limit.currentIndexChanged.connect(self._take_numbers)
        self._typing.timeout.connect(self._take_numbers)
        self.name.textEdited.connect(lambda text: current.edit(name=text.strip() or UNTITLED))
        self.nearly.toggled.connect(lambda is_on: current.edit(nearly_orthogonal=is_on))
        self.strength.currentTextChanged.connect(self._take_aim)
        self.kind.currentTextChanged.connect(
            lambda text: current.edit(family=_KINDS[text][0], criterion=_KINDS[text][1])
        )
        self.beyond.toggled.connect(lambda is_on: current.edit(beyond_range=is_on))
        current.refused.connect(lambda text: self.problem.say(text, warning=True))
        current.switched.connect(self._start_afresh)
        self.factors.model().dataChanged.connect(lambda: self.problem.say(""))
        current.changed.connect(self._show)

    def _lay_out(self) -> None:
        title, buttons, form = QFormLayout(), QHBoxLayout(), self._form
        title.addRow("Experiment", self.name)
        for button in (self.add, self.remove, self.paste, self.read):
            buttons.addWidget(button)
        effect, noise, power, alpha = self.amounts.values()
        self._plots_row = _row(self.plots, "settings of the hard factors")
        self._kind_row = _row(self.kind, self.beyond)
        form.addRow("Learn", self.strength)
        form.addRow("Design", self._kind_row)
        form.addRow("Interactions", _row(self.choose, self.interactions))
        form.addRow("Runs", _row(self.limit, self.budget, self.nearly))
        form.addRow("Blocks", _row(self.blocks, "days or batches"))
        form.addRow("Whole plots", self._plots_row)
        form.addRow("Forbidden", _row(self.forbid, self.forbidden))
        form.addRow("Detect", _row("a difference of", effect, "in a noise (σ) of", noise))
        form.addRow("", _row("with a power of", power, "% at α", alpha))
        self.factors.setMinimumHeight(lines(8))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 8, 4, 6)
        layout.addLayout(title)
        layout.addWidget(self.lock)
        layout.addWidget(self.factors, 1)
        layout.addWidget(self.problem)
        layout.addLayout(buttons)
        layout.addSpacing(6)
        layout.addLayout(form)

    def _start_afresh(self) -> None:
        self._typing.stop()
        self.problem.say("")
        with QSignalBlocker(self.limit):
            self.limit.setCurrentIndex(0)

    def _show(self) -> None:
        experiment = self._current.experiment
        if experiment is None:
            return
        if (self.name.text().strip() or UNTITLED) != experiment.name:
            self.name.setText("" if experiment.name == UNTITLED else experiment.name)
        has_all = experiment.model in ("interactions", "quadratic")
        self._show_aim(experiment)
        if not self._typing.isActive():
            self._show_numbers(experiment)
        named = ", ".join(map(" × ".join, experiment.interactions))
        _say(self.interactions, "all of them" if has_all else named, "any that you expect")
        _say(self.forbidden, ";  ".join(experiment.forbidden), "runs that cannot be made")
        self._form.setRowVisible(self._plots_row, bool(experiment.hard_to_change))
        is_free, count = not experiment.is_locked, len(experiment.factors)
        for control in (
            *(self.add, self.paste, self.read, self.strength, self.nearly, self.kind),
            *(self.limit, self.budget, self.blocks, self.plots),
        ):
            control.setEnabled(is_free)
        self.beyond.setEnabled(is_free and experiment.family in ("", "composite"))
        self.choose.setEnabled(is_free and count > 1 and not has_all)
        self.forbid.setEnabled(is_free and (count > 0 or bool(experiment.forbidden)))
        self.remove.setEnabled(is_free and count > 0)

    def _show_aim(self, experiment: Experiment) -> None:
        model, strength, criterion = experiment.model, experiment.strength, experiment.criterion
        aim = ("interactions", 4) if strength > 3 else (model, strength if model == "main" else 2)
        family = experiment.family or ("tailored" if criterion else "")
        kind = family, (criterion or "I") if family == "tailored" else ""
        for box, offered, own in ((self.strength, _AIMS, aim), (self.kind, _KINDS, kind)):
            with QSignalBlocker(box):
                box.setCurrentIndex(
                    next((i for i, v in enumerate(offered.values()) if v == own), 0)
                )
        with QSignalBlocker(self.nearly), QSignalBlocker(self.beyond):
            self.nearly.setChecked(experiment.nearly_orthogonal)
            self.beyond.setChecked(experiment.beyond_range)
        self.nearly.setVisible(not experiment.has_squares)
        self._form.setRowVisible(self._kind_row, model == "quadratic")

    def _take_aim(self, text: str) -> None:
        """What only the earlier aim had a control for goes with it."""
        if experiment := self._current.experiment:
            model, strength = _AIMS[text]
            is_folded = experiment.plan.foldover and model in ("main", "interactions")
            self._current.edit(
                model=model,
                strength=strength,
                plan=replace(experiment.plan, foldover=is_folded),
                criterion="",
                family="",
                beyond_range=False,
                squares=(),
            )

    def _show_numbers(self, experiment: Experiment) -> None:
        runs, plan = experiment.runs or experiment.max_runs, experiment.plan
        _set(self.budget, runs or 0)
        _set(self.blocks, plan.blocks)
        _set(self.plots, plan.whole_plots or 0)
        if runs:
            with QSignalBlocker(self.limit):
                self.limit.setCurrentIndex(int(experiment.runs is not None))
        for field, amount in self.amounts.items():
            # What is half typed, such as 0., stays.
            if amount.value() or not (amount.hasFocus() and amount.isModified()):
                amount.show_value(getattr(experiment, field))

    def _take_numbers(self) -> None:
        self._typing.stop()
        experiment = self._current.experiment
        if experiment is None:
            return
        changes: dict[str, Any] = {f: own.value() for f, own in self.amounts.items() if own.value()}
        runs, is_exact = self.budget.value() or None, self.limit.currentIndex() == 1
        shown = experiment.runs or experiment.max_runs, experiment.runs is not None
        if (runs, is_exact and runs is not None) != shown:
            changes |= {"runs": runs if is_exact else None, "max_runs": None if is_exact else runs}
        plots = self.plots.value() or None
        plan = replace(experiment.plan, blocks=self.blocks.value(), whole_plots=plots)
        self._current.edit(plan=plan, **changes)

    def _refuse_amounts(self) -> None:
        faulty = [field for field, amount in self.amounts.items() if amount.value() is None]
        self.problem.say(" ".join(self.amounts[field].demand() for field in faulty), warning=True)
        for field in faulty if self._current.experiment else ():
            self.amounts[field].show_value(getattr(self._current.experiment, field))

    def _choose_interactions(self) -> None:
        if self._current.experiment:
            dialog = InteractionsDialog(self, self._current.experiment)
            dialog.chosen.connect(lambda pairs: self._current.edit(interactions=pairs))
            dialog.open()

    def _choose_rules(self) -> None:
        if self._current.experiment:
            dialog = RulesDialog(self, self._current.experiment)
            dialog.chosen.connect(lambda rules: self._current.edit(forbidden=rules))
            dialog.open()


def _row(*parts: QWidget | str) -> QHBoxLayout:
    row = QHBoxLayout()
    for part in parts:
        row.addWidget(QLabel(part) if isinstance(part, str) else part, isinstance(part, OneLine))
    row.addStretch()
    return row


def _say(line: OneLine, text: str, hint: str) -> None:
    roles = QPalette.ColorRole
    line.setForegroundRole(roles.WindowText if text else roles.PlaceholderText)
    line.say(text or hint)


def _set(box: QSpinBox, value: int) -> None:
    if box.value() != value:
        with QSignalBlocker(box):
            box.setValue(value)
