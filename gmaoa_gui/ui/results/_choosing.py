"""The controls with which the user says what a response is, and what is wanted of it."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QComboBox,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._choices import Choices
from gmaoa_gui.experiment.analysis.settings import parse_goal
from gmaoa_gui.experiment.labels import number_of
from gmaoa_gui.experiment.model import Response
from gmaoa_gui.ui.dialogs.base import Dialog
from gmaoa_gui.ui.widgets._metrics import letters, lines
from gmaoa_gui.ui.widgets.controls import Notice, UndoKeys, paragraph, scrolling, tip
from gmaoa_gui.ui.widgets.wording import counted

SCALES = {
    "": "original",
    "log": "log",
    "sqrt": "square root",
    "inverse": "inverse",
    "auto": "as advised",
}
_KINDS = {"measured": "Measured", "counts": "Counts", "successes": "Successes"}
_ROLES = "nothing to do with it", "a repeat of it", "its number of trials", "a covariate"
_REPEAT, _TRIALS, _COVARIATE = 1, 2, 3


class KindDialog(Dialog):
    chosen = Signal(object)

    def __init__(self, parent: QWidget, response: Response, others: Sequence[str]) -> None:
        super().__init__(parent, f"What is {response.name}?")
        self._response, choices = response, response.choices
        self.kind, self.problem, body = QComboBox(), Notice(), QWidget()
        self.kind.addItems(["measurements", "counts of events", "successes out of trials"])
        self.kind.setCurrentIndex(list(_KINDS).index(choices.kind))
        form = QFormLayout(body)
        form.addRow("Its &results are", self.kind)
        self.roles = {name: QComboBox() for name in others}
        for name, box in self.roles.items():
            box.addItems(_ROLES)
            held = (), choices.repeats, (choices.trials,), choices.covariates
            box.setCurrentIndex(next((i for i, own in enumerate(held) if name in own), 0))
            box.setAccessibleName(name)
            form.addRow(paragraph(f"{name} is"), box)
        self.roles_help = paragraph(
            "Repeats are further results of the same run, side by side. A covariate is something "
            "measured but not set, such as the humidity. Each needs a column, as do the numbers "
            "of trials: add them with Responses → Add.",
            muted=True,
        )
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (scrolling(body), self.roles_help, self.problem, buttons):
            layout.addWidget(widget)
        self.resize(letters(70), lines(13 + 2 * min(len(others), 8)))

    def accept(self) -> None:
        try:
            self.chosen.emit(self._choices())
        except RequestError as error:
            self.problem.say(str(error), warning=True)
        else:
            super().accept()

    def _choices(self) -> Choices:
        response, kind = self._response, list(_KINDS)[self.kind.currentIndex()]
        repeats, trials, covariates = (
            tuple(name for name, box in self.roles.items() if box.currentIndex() == role)
            for role in (_REPEAT, _TRIALS, _COVARIATE)
        )
        if trials[1:]:
            raise RequestError("Only one column can hold the numbers of trials.")
        if repeats and not is_only_a_name(response):
            repeats = (response.name, *repeats)
        return replace(
            response.choices,
            kind=kind,
            transform=response.choices.transform if kind == "measured" else "",
            trials="".join(trials),
            repeats=repeats,
            covariates=covariates,
        )


class ResponseBar(QWidget):
    """`edited` carries the response as it is to be, and `refused` why it cannot be."""

    edited = Signal(object)
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._response = Response("")
        self._others: list[str] = []
        self.kind, self.scale = QPushButton(), QComboBox()
        self.kind.setToolTip(tip("Counts, successes out of trials, repeats and covariates."))
        self.scale.addItems(list(SCALES.values()))
        self.scale.setToolTip(tip("Predictions stay in the response's own units."))
        self.goal = QComboBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.goal.addItems(["largest", "smallest"])
        self.goal.setToolTip(tip("Choose largest or smallest, or type a target value."))
        self.goal.setMinimumWidth(letters(19))
        self.low, self.high = QLineEdit(placeholderText="low"), QLineEdit(placeholderText="high")
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.kind)
        for title, box in (("Scale", self.scale), ("Goal", self.goal), ("Limits", self.low)):
            box.setAccessibleName(title)
            row.addWidget(QLabel(title))
            row.addWidget(box)
        row.addWidget(self.high)
        for field, name in ((self.low, "Lower limit"), (self.high, "Upper limit")):
            field.setFixedWidth(letters(8))
            field.setAccessibleName(name)
            field.setToolTip(
                tip(
                    "To weigh responses against each other: a result beyond a limit is useless on "
                    "the bad side, and no better on the good one."
                )
            )
            field.editingFinished.connect(self._set_limits)
        self.kind.clicked.connect(self._ask_kind)
        self.scale.activated.connect(self._set_scale)
        self.goal.activated.connect(self._set_goal)
        if editor := self.goal.lineEdit():
            editor.setPlaceholderText("pick or type")
            editor.editingFinished.connect(self._set_goal)
        self._undo_keys = UndoKeys(self)

    def display(self, response: Response, responses: Sequence[Response]) -> None:
        before, self._response, choices = self._response, response, response.choices
        self._others = [r.name for r in responses if r is not response and not is_only_a_name(r)]
        facts = [_KINDS[choices.kind]]
        for names, noun in ((choices.repeats, "repeat"), (choices.covariates, "covariate")):
            facts += [counted(len(names), noun)] if names else []
        self.kind.setText(f"{', '.join(facts)}…")
        self.scale.setCurrentText(SCALES[choices.transform])
        self.scale.setEnabled(choices.kind == "measured")
        if choices.kind != "measured":
            self.scale.setPlaceholderText("log" if choices.kind == "counts" else "logit")
            self.scale.setCurrentIndex(-1)
        self.goal.setCurrentIndex(-1)
        self.goal.setEditText(choices.goal or response.goal)
        # One limit may be typed, and waiting for the other.
        if (before.name, before.choices.limits) != (response.name, choices.limits):
            texts = [f"{limit:.12g}" for limit in choices.limits or ()] or ["", ""]
            for field, text in zip((self.low, self.high), texts, strict=True):
                field.setText(text)

    def _ask_kind(self) -> None:
        dialog = KindDialog(self, self._response, self._others)
        dialog.chosen.connect(self._choose)
        dialog.open()

    def _choose(self, choices: Choices) -> None:
        if choices != self._response.choices:
            self.edited.emit(replace(self._response, choices=choices))

    def _set_scale(self, index: int) -> None:
        self._choose(replace(self._response.choices, transform=list(SCALES)[index]))

    def _set_goal(self) -> None:
        goal, response = self.goal.currentText().strip(), self._response
        if goal == (response.choices.goal or response.goal):
            return
        try:
            if goal:
                parse_goal(goal)
        except RequestError as error:
            self.refused.emit(str(error))
        else:
            self.edited.emit(
                replace(response, goal=goal, choices=replace(response.choices, goal=""))
            )

    def _set_limits(self) -> None:
        texts = [text for field in (self.low, self.high) if (text := field.text().strip())]
        numbers = [float(number) for number in map(number_of, texts) if number is not None]
        try:
            if len(numbers) < len(texts):
                raise RequestError(f"A goal's limits are numbers, not {' and '.join(texts)}.")
            limits = (numbers[0], numbers[1]) if numbers[1:] else None
            if len(numbers) != 1:
                self._choose(replace(self._response.choices, limits=limits))
            elif not (self.low.hasFocus() or self.high.hasFocus()):
                raise RequestError("A goal needs both limits, or neither.")
        except RequestError as error:
            self.refused.emit(str(error))


def is_only_a_name(response: Response) -> bool:
    """Whether it stands for repeats that are all in other columns."""
    repeats = response.choices.repeats
    return bool(repeats) and response.name not in repeats and not any(response.values)


def following_column(response: Response, old: str, new: str = "") -> Response:
    """Follow a column that has been renamed, or removed."""
    choices = response.choices

    def followed(names: Sequence[str]) -> tuple[str, ...]:
        return tuple(filter(None, (new if name == old else name for name in names)))

    trials = "".join(followed([choices.trials]))
    return replace(
        response,
        choices=replace(
            choices,
            repeats=followed(choices.repeats),
            covariates=followed(choices.covariates),
            trials=trials,
            kind="counts" if choices.trials and not trials else choices.kind,
        ),
    )
