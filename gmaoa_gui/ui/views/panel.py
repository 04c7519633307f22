"""The selected design: one plain sentence about it, its views, and what can be done with it."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QTabWidget, QVBoxLayout, QWidget

from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.views.aliasing import AliasMatrixView, CorrelationView
from gmaoa_gui.ui.views.base import Subject, View
from gmaoa_gui.ui.views.evidence import EvidenceView
from gmaoa_gui.ui.views.matrix import MatrixView
from gmaoa_gui.ui.views.power import PowerView
from gmaoa_gui.ui.views.projections import ProjectionView
from gmaoa_gui.ui.views.resolution import ResolutionView
from gmaoa_gui.ui.views.word_lengths import WordLengthView
from gmaoa_gui.ui.widgets import wording
from gmaoa_gui.ui.widgets._metrics import lines
from gmaoa_gui.ui.widgets.controls import paragraph, primary_button

VIEWS: tuple[type[View], ...] = (
    *(MatrixView, WordLengthView, ResolutionView, CorrelationView),
    *(AliasMatrixView, ProjectionView, PowerView, EvidenceView),
)
_LEAST_LINES = 11


class DesignPanel(QWidget):
    """A view is built when it is first shown, and computes only while it is in front."""

    def __init__(self, session: Session, views: tuple[type[View], ...] = VIEWS) -> None:
        super().__init__()
        self._session, self._kinds = session, views
        self.subject: Subject | None = None
        self.summary = paragraph()
        self.compare, self.export = QPushButton("Compare"), QPushButton("Export…")
        self.use = primary_button("Start an experiment")
        self.tabs = QTabWidget()
        # The views give way to whatever else needs the room.
        self.tabs.setMinimumHeight(1)
        self._views: dict[int, View] = {}
        for kind in views:
            page = QWidget()
            QVBoxLayout(page).setContentsMargins(0, 0, 0, 0)
            self.tabs.addTab(page, kind.title)
        top = QHBoxLayout()
        top.addWidget(self.summary, 1)
        top.addWidget(self.compare)
        top.addWidget(self.export)
        top.addWidget(self.use)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 2, 8, 2)
        layout.addLayout(top)
        layout.addWidget(self.tabs, 1)
        layout.addStretch()
        self.tabs.currentChanged.connect(self._refresh)
        self.display(None)

    @property
    def view(self) -> View:
        index = self.tabs.currentIndex()
        if index not in self._views:
            self._views[index] = self._kinds[index](self._session)
            if layout := self.tabs.currentWidget().layout():
                layout.addWidget(self._views[index])
        return self._views[index]

    def display(self, subject: Subject | None) -> None:
        self.subject = subject
        for control in (self.compare, self.use, self.export, self.tabs):
            control.setEnabled(subject is not None)
        for view in self._views.values():
            view.setVisible(subject is not None)
        if subject is None:
            self.summary.setText("Select a design above to see its runs and what it can estimate.")
        else:
            text = subject.verdict or wording.summary(
                subject.entry, bool(subject.options.interactions)
            )
            self.summary.setText(f"{wording.title(subject.entry)}. {text}")
            self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.tabs.setVisible(self.height() >= lines(_LEAST_LINES))

    def _refresh(self) -> None:
        if self.subject and self.view.subject != self.subject:
            self.view.display(self.subject)
