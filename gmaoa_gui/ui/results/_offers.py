"""The next steps that an analysis suggests, each as a sentence with a button that takes it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from gmaoa_gui._notes import sentences
from gmaoa_gui.experiment._choices import Choices
from gmaoa_gui.experiment.analysis._notes import Omitted
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.wording.phrases import are
from gmaoa_gui.experiment.terms import joined, listed
from gmaoa_gui.ui.results._choosing import SCALES
from gmaoa_gui.ui.widgets.controls import Notice, tip

_MOST_OFFERS = 3


class Offer(NamedTuple):
    title: str
    hint: str
    choices: Choices


def offers(choices: Choices, outcome: Outcome | None) -> Iterator[Offer]:
    """Those that take a choice back need no `outcome`, since that choice may be why it failed."""
    if outcome and (scale := outcome.advised_transform) is not None:
        hint = "Predictions stay in the response's own units."
        yield Offer(f"Use the {SCALES[scale]} scale", hint, replace(choices, transform=scale))
    if outcome and (rows := [own.row for own in outcome.outliers if not own.column]):
        omitted = tuple(sorted({*choices.omitted, *rows}))
        hint = "Only if you find that the result is wrong. It stays in the sheet."
        yield Offer(f"Leave out {_runs(rows)}", hint, replace(choices, omitted=omitted))
    if choices.omitted:
        hint = "It is left out of this response's analysis."
        yield Offer(f"Put back {_runs(choices.omitted)}", hint, replace(choices, omitted=()))
    if choices.owns_model and not outcome:
        hint = "The terms that you ticked may no longer suit the runs."
        yield Offer("Choose the terms for me", hint, replace(choices, model="", terms=None))


def _runs(rows: Sequence[int]) -> str:
    if len(rows) > 3:
        return f"{len(rows)} runs"
    return f"{'runs' if rows[1:] else 'run'} {listed(list(map(str, rows)))}"


class OfferRow(QWidget):
    """`more` is a button for the owner's own offer."""

    taken = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.note, self.more = Notice(), QPushButton()
        self.buttons = [QPushButton() for _ in range(_MOST_OFFERS)]
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.note, 1)
        for number, button in enumerate(self.buttons):
            button.clicked.connect(lambda _=False, n=number: self._take(n))
            row.addWidget(button)
        row.addWidget(self.more)
        row.addStretch()
        self.display(Choices(), None)

    def display(self, choices: Choices, outcome: Outcome | None) -> None:
        self._offers = list(offers(choices, outcome))
        for number, button in enumerate(self.buttons):
            button.setVisible(number < len(self._offers))
        for button, offer in zip(self.buttons, self._offers, strict=False):
            button.setText(offer.title)
            button.setToolTip(tip(offer.hint))
        added = outcome and outcome.follow_up
        self.more.setText(f"Add {len(added.rows)} runs to tell the models apart…" if added else "")
        if curving := outcome and outcome.curvature_runs:
            self.more.setText(f"Add {len(curving.rows)} runs to find the optimum…")
        self.more.setVisible(bool(added or curving))
        self.note.say(" ".join(_cautions(outcome)) if outcome else "", warning=True)
        self.setVisible(bool(self._offers or added or curving or self.note.text()))

    def _take(self, number: int) -> None:
        self.taken.emit(self._offers[number].choices)


def _cautions(outcome: Outcome) -> Iterator[str]:
    """What must be seen without opening the findings."""
    faults = [note for note in outcome.faults if not isinstance(note, Omitted)]
    yield from sentences(faults[:1])
    if rest := outcome.without_outliers:
        names = [joined(effect.term) for effect in rest.analysis.significant]
        suspects = listed([f"{own.result:.10g}" for own in outcome.outliers])
        found = f"{listed(names, 6)} {are(names)}" if names else "nothing is"
        yield f"Without the suspect {suspects}, {found} significant. {rest.conclusion[1]}"
