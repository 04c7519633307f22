"""Saying which runs cannot be made: by picking levels, or by typing a limit."""

from dataclasses import replace
from itertools import product
from math import prod

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QComboBox,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QPlainTextEdit,
    QPushButton,
    QWidget,
)

from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._forbidden import Rule, is_forbidden, parse_rules
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.ui.dialogs.base import Dialog
from gmaoa_gui.ui.widgets._metrics import size_window
from gmaoa_gui.ui.widgets.controls import Notice, paragraph, scrolling

_MOST_COUNTED = 20_000


class RulesDialog(Dialog):
    """Levels that are picked count as a rule at once, so that OK never loses them."""

    chosen = Signal(object)

    def __init__(self, parent: QWidget, experiment: Experiment) -> None:
        super().__init__(parent, "Runs that cannot be made")
        size_window(self, 116, 28)
        self._factors, picker = replace(experiment, settings=None).run_factors, QWidget()
        self.levels, form = list[QComboBox](), QFormLayout(picker)
        form.setContentsMargins(0, 0, 0, 0)
        for factor in self._factors:
            box = QComboBox()
            box.addItems(["any", *factor.labels])
            box.currentIndexChanged.connect(self._pick)
            form.addRow(factor.heading.replace("&", "&&"), box)
            self.levels.append(box)
        self.text = QPlainTextEdit("\n".join(experiment.forbidden), tabChangesFocus=True)
        self.text.setAccessibleName("Rules")
        self.another = QPushButton("Pick another combination", autoDefault=False)
        self.another.setEnabled(False)
        self.notice, self._picked = Notice(), ""
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        self.ok = buttons.button(kinds.Ok)
        grid = QGridLayout(self)
        grid.addWidget(paragraph("Pick the levels that cannot go together."), 0, 0)
        grid.addWidget(scrolling(picker), 1, 0)
        grid.addWidget(self.another, 2, 0)
        grid.addWidget(paragraph(f"Or type one rule on each line{self._example()}."), 0, 1)
        grid.addWidget(self.text, 1, 1, 2, 1)
        grid.addWidget(self.notice, 3, 0, 1, 2)
        grid.addWidget(buttons, 4, 0, 1, 2)
        grid.setColumnStretch(0, 2)
        grid.setColumnStretch(1, 3)
        self.another.clicked.connect(self._start_another)
        self.text.textChanged.connect(self._check)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: self.chosen.emit(self.rules))
        self._check()

    @property
    def rules(self) -> tuple[str, ...]:
        texts = map(str.strip, self.text.toPlainText().splitlines())
        return tuple(dict.fromkeys(filter(None, texts)))

    def _example(self) -> str:
        numeric = [factor for factor in self._factors if factor.amounts][:2]
        if len(numeric) < 2:
            return ""
        a, b = numeric
        return f", such as  {a.name} + 2*{b.name} > {max(a.amounts) + max(b.amounts)}"

    def _pick(self) -> None:
        kept = [rule for rule in self.rules if rule != self._picked]
        pairs = zip(self._factors, self.levels, strict=True)
        picked = " & ".join(
            f"{f.name}={box.currentText()}" for f, box in pairs if box.currentIndex()
        )
        # A rule that was there before must not go when the next level is picked.
        self._picked = "" if picked in kept else picked
        self.text.setPlainText("\n".join(filter(None, [*kept, self._picked])))
        self.another.setEnabled(bool(picked))

    def _start_another(self) -> None:
        self._picked = ""
        for box in self.levels:
            box.blockSignals(True)
            box.setCurrentIndex(0)
            box.blockSignals(False)
        self.another.setEnabled(False)

    def _check(self) -> None:
        try:
            self.notice.say(self._extent(parse_rules(self.rules, self._factors)))
            self.ok.setEnabled(True)
        except RequestError as error:
            self.notice.say(str(error), warning=True)
            self.ok.setEnabled(False)

    def _extent(self, rules: tuple[Rule, ...]) -> str:
        """A count shows at once whether a rule says what was meant."""
        used = {j for rule in rules for j in rule.factors}
        sizes = [len(factor.labels) for factor in self._factors]
        varied = [size if j in used else 1 for j, size in enumerate(sizes)]
        if not rules or not 0 < prod(varied) <= _MOST_COUNTED:
            return ""
        rows = np.array(list(product(*map(range, varied))))
        count = int(is_forbidden(rules, rows).sum()) * prod(sizes) // len(rows)
        return f"This rules out {count:,} of the {prod(sizes):,} possible runs."
