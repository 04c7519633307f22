"""The place of the results, which are built when they are first wanted."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget

from gmaoa_gui.answers._planning import entry_of
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.ui.experiment.current import OpenExperiment
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets.empty_state import EmptyState

if TYPE_CHECKING:
    from gmaoa_gui.ui.results.panel import ResultsPanel


class ResultsPage(QStackedWidget):
    runs_wanted = Signal(object, int)

    def __init__(self, session: Session, current: OpenExperiment) -> None:
        super().__init__()
        self._session, self._current = session, current
        self._latest, self._empty = Latest(session.reader, self), EmptyState()
        self._entry: Entry | None = None
        self.panel: ResultsPanel | None = None
        self.addWidget(self._empty)
        current.switched.connect(self._discard)
        current.changed.connect(self._show)

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _discard(self) -> None:
        """A cell that is still being typed must not end up in the next experiment."""
        if self.panel:
            self.panel.blockSignals(True)
            self.removeWidget(self.panel)
            self.panel.deleteLater()
        self.panel = self._entry = None

    def _show(self) -> None:
        experiment = self._current.experiment
        self._latest.drop()
        if not self.isVisible():
            return
        if experiment is None or experiment.sheet is None:
            text = self._current.sheet_problem or "Results are typed beside the runs of the sheet."
            self._empty.say("No run sheet yet", text)
            self.setCurrentWidget(self._empty)
        elif not experiment.is_chosen:
            # A better design must not arrive while the first result is being typed.
            self._current.mark(is_chosen=True)
        elif self._entry is None or self._entry.design != experiment.design:
            self.setCurrentWidget(self._empty)
            self._empty.say("", "")
            self._latest.ask(partial(entry_of, experiment=experiment), self._take)
        else:
            panel = self.panel or self._build()
            self.setCurrentWidget(panel)
            panel.display(experiment, self._entry)

    def _take(self, entry: Entry) -> None:
        self._entry = entry
        self._show()

    def _build(self) -> "ResultsPanel":
        from gmaoa_gui.ui.results.panel import ResultsPanel

        self.panel = ResultsPanel(self._session)
        self.panel.responses_changed.connect(self._current.set_responses)
        self.panel.runs_wanted.connect(self.runs_wanted)
        self.addWidget(self.panel)
        return self.panel
