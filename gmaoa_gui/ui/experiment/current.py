"""The experiment that a window has open. It is saved as it changes, and its sheet is kept made."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Signal

from gmaoa_gui.catalog import experiments
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.bench import new_sheet
from gmaoa_gui.experiment.model import Experiment, Response, Sheet
from gmaoa_gui.ui.experiment._history import History
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session


class _Record:
    """What the catalog holds of one open experiment. Only the writer's thread uses it."""

    def __init__(self, stored: Experiment | None) -> None:
        self._stored = stored

    def save(self, experiment: Experiment, catalog: Catalog) -> Experiment:
        if self._stored and self._stored.key != experiment.key:
            # An earlier save became another version, and the window has not heard of that yet.
            experiment = replace(experiment, key=self._stored.key, name=self._stored.name)
        self._stored = experiments.save(catalog, experiment, self._stored)
        return self._stored


class OpenExperiment(QObject):
    """`switched` comes before `changed` when another experiment is opened, or none.

    What the user does is a step of the `history`. What follows from it is given to `settle`.
    """

    changed = Signal()
    switched = Signal()
    saving_changed = Signal()
    refused = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._record = session, _Record(None)
        self._saves, self._sheets = Latest(session.writer, self), Latest(session.planner, self)
        self.experiment: Experiment | None = None
        self.history = History()
        self.is_saved = True
        self.saving_problem = self.sheet_problem = ""

    def open(self, experiment: Experiment | None, *, is_stored: bool = False) -> None:
        self._record = _Record(experiment if is_stored else None)
        # The last save of the one before must not be dropped.
        self._saves = Latest(self._session.writer, self)
        self.experiment, self.is_saved, self.saving_problem = experiment, True, ""
        self.history = History()
        self.switched.emit()
        self._announce(saves=not is_stored)

    def edit(self, **changes: Any) -> None:
        if self.experiment:
            try:
                self.update(self.experiment.edited(**changes))
            except RequestError as error:
                self._refuse(error)

    def mark(self, **marks: bool) -> None:
        """Set `is_chosen` or `is_issued`, which say what has become of the design and the sheet."""
        if self.experiment:
            self.settle(self.experiment.edited(**marks))

    def set_responses(self, responses: tuple[Response, ...]) -> None:
        if self.experiment:
            try:
                self.update(self.experiment.with_responses(responses))
            except RequestError as error:
                self._refuse(error)

    def update(self, experiment: Experiment) -> None:
        if self.experiment and experiment != self.experiment:
            self.history.record(self.experiment, experiment)
        self.settle(experiment)

    def settle(self, experiment: Experiment) -> None:
        if experiment != self.experiment:
            self.experiment = experiment
            self._announce(saves=True)

    def retrace(self, *, forward: bool = False) -> None:
        """Undo a step, or redo one. See `History.breaks_lock` first."""
        if self.experiment and self.history.next(forward):
            self.experiment = self.history.take(self.experiment, forward)
            self._announce(saves=True)

    def _refuse(self, error: RequestError) -> None:
        self.refused.emit(str(error))
        self.changed.emit()

    def _announce(self, saves: bool) -> None:
        experiment, self.sheet_problem = self.experiment, ""
        self._sheets.drop()
        if experiment and saves:
            self.is_saved = False
            record = self._record
            work = partial(record.save, experiment)
            self._saves.ask(work, partial(self._saved, record), partial(self._not_saved, record))
        if experiment and experiment.design and not experiment.sheet:
            self._sheets.ask(lambda _: new_sheet(experiment), self._take_sheet, self._lack_sheet)
        self.saving_changed.emit()
        self.changed.emit()

    def _saved(self, record: _Record, stored: Experiment) -> None:
        if record is not self._record or self.experiment is None:
            return
        self.is_saved, self.saving_problem = True, ""
        self.saving_changed.emit()
        if stored.key != self.experiment.key:
            self.experiment = stored
            self.changed.emit()
            self._session.problem.emit(
                "This experiment was also changed in another window",
                f"Both versions are kept. This one is now called {stored.name}.",
            )

    def _not_saved(self, record: _Record, text: str) -> None:
        if record is not self._record or not self.saving_problem:
            advice = "Experiment → Save to a file keeps your work."
            self._session.problem.emit("The experiment is not saved", f"{text} {advice}")
        if record is self._record:
            self.saving_problem = text
            self.saving_changed.emit()

    def _take_sheet(self, sheet: Sheet) -> None:
        if self.experiment:
            try:
                new = self.experiment.edited(sheet=sheet)
                self.settle(new.with_responses(new.responses))
            except RequestError as error:
                self._lack_sheet(str(error))

    def _lack_sheet(self, text: str) -> None:
        self.sheet_problem = text
        self.changed.emit()
