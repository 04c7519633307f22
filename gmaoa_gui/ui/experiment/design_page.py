"""The experiment's first page: what is asked for, the short list, and views of the design."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QStackedWidget, QVBoxLayout, QWidget

from gmaoa_gui.answers._options import Option
from gmaoa_gui.answers._surface_options import SurfaceOption
from gmaoa_gui.experiment.bench import sheet_options
from gmaoa_gui.ui.experiment.current import OpenExperiment
from gmaoa_gui.ui.experiment.requirements import RequirementsPanel
from gmaoa_gui.ui.experiment.short_list import ShortList
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.views.aliasing import CorrelationView
from gmaoa_gui.ui.views.base import Subject
from gmaoa_gui.ui.views.evidence import EvidenceView
from gmaoa_gui.ui.views.matrix import MatrixView
from gmaoa_gui.ui.views.panel import VIEWS, DesignPanel
from gmaoa_gui.ui.views.power import PowerView
from gmaoa_gui.ui.widgets._metrics import letters, lines
from gmaoa_gui.ui.widgets.controls import scrolling
from gmaoa_gui.ui.widgets.empty_state import EmptyState

_PLAINEST = MatrixView, PowerView, CorrelationView, EvidenceView
_MOST_COMPARED = 4
_LEAST_LINES = 24


class DesignPage(QSplitter):
    def __init__(self, session: Session, current: OpenExperiment) -> None:
        super().__init__(childrenCollapsible=False)
        self._current = current
        self.requirements, self.list = RequirementsPanel(current), ShortList(session, current)
        self.design = DesignPanel(session, tuple(dict.fromkeys((*_PLAINEST, *VIEWS))))
        # The list says all that the summary would.
        self.design.summary.hide()
        self.design.export.hide()
        self.list.add_buttons(self.design.compare, self.design.use)
        self.design.use.setText("Run sheet →")
        self._empty, self._pages, right = EmptyState(), QStackedWidget(), QWidget()
        self._empty.setFrameShape(EmptyState.Shape.NoFrame)
        self._pages.addWidget(self._empty)
        self._pages.addWidget(self.design)
        column = QVBoxLayout(right)
        column.setContentsMargins(0, 0, 0, 4)
        column.addWidget(self.list)
        column.addWidget(self._pages, 1)
        self.addWidget(scrolling(self.requirements))
        self.addWidget(right)
        self.setSizes([letters(80), letters(130)])
        self.list.changed.connect(self._show)

    def subjects(self, to_compare: bool = False) -> list[Subject]:
        """Return the selected designs. One alone is compared with its neighbours in the list."""
        choices, listed = self.list.selected(), self.list.choices
        if to_compare and len(choices) == 1:
            first = max(0, min(listed.index(choices[0]) - 1, len(listed) - _MOST_COMPARED))
            choices = listed[first : first + _MOST_COMPARED]
        return list(map(self._subject, choices))

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Under open jobs the list scrolls, and leaves room for its advice."""
        super().resizeEvent(event)
        self.list.show_at_most(8 if self.height() > lines(_LEAST_LINES) else 3)

    def _subject(self, choice: Option) -> Subject:
        experiment = self._current.experiment
        assert experiment is not None
        options, wanted = sheet_options(experiment), experiment.power
        factors = choice.factors if isinstance(choice, SurfaceOption) else experiment.factors
        return Subject(choice.entry, factors, "", options, None, choice, wanted)

    def _show(self) -> None:
        choice, experiment = self.list.current, self._current.experiment
        # Word lengths and their evidence take levels for names, and would misjudge a surface.
        is_array = not (experiment and experiment.has_squares)
        for place in range(_PLAINEST.index(EvidenceView), self.design.tabs.count()):
            if not is_array and self.design.tabs.currentIndex() == place:
                self.design.tabs.setCurrentIndex(0)
            self.design.tabs.setTabVisible(place, is_array)
        self.design.display(self._subject(choice) if choice else None)
        self.design.compare.setVisible(is_array)
        self.design.compare.setEnabled(len(self.list.choices) > 1)
        self._pages.setCurrentWidget(self.design if choice else self._empty)
        if self.requirements.factors.has_faults:
            self._empty.say("", "Designs appear here once the marked cells are mended.")
        elif experiment and experiment.factors:
            self._empty.say("", "")
        else:
            self._empty.say(
                "What will you vary?",
                "Type each factor's name on the left, and then its levels, such as 150 to 180.\n"
                "Or paste rows from a spreadsheet. Designs appear here as you go.",
            )
