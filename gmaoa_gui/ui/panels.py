"""The panels of the main window, and which design is on show."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QStackedWidget, QTabWidget, QVBoxLayout, QWidget

from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.ui.browse.browser import DesignBrowser
from gmaoa_gui.ui.browse.filters import FilterPanel
from gmaoa_gui.ui.jobs.panel import JobsPanel
from gmaoa_gui.ui.need.answer_table import AnswerTable
from gmaoa_gui.ui.need.panel import NeedPanel
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.views.base import Subject
from gmaoa_gui.ui.views.panel import DesignPanel
from gmaoa_gui.ui.widgets import messages

_MOST_SELECTED = 5000
_ANSWERS = "Designs for your factors"


class Panels(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._last_browsed: Subject | None = None
        self._asked: object = None
        self.need, self.filters = NeedPanel(session), FilterPanel()
        self.browser, self.answers = DesignBrowser(session, self.filters.value()), AnswerTable()
        self.design, self.jobs = DesignPanel(session), JobsPanel(session.jobs)
        self.side, self.lists = QTabWidget(), QStackedWidget()
        self._lay_out()
        self.need.answered.connect(self._show_answer)
        self.need.cleared.connect(self._show_catalog)
        self.side.currentChanged.connect(
            lambda i: self._show_catalog() if i else self.need.look_up()
        )
        self.filters.changed.connect(self.browser.set_filter)
        self.filters.changed.connect(self._show_catalog)
        self.browser.reset_wanted.connect(self.filters.clear)
        self.browser.chosen.connect(self._browsed)
        self.answers.chosen.connect(self.design.display)
        self.jobs.design_wanted.connect(self.show_design)

    def show_subjects(
        self, title: str, subjects: list[Subject], row: int = 0, if_none: str = ""
    ) -> None:
        self.lists.setCurrentWidget(self.answers)
        self.answers.fill(title, subjects, row, if_none)

    def show_design(self, key: str) -> None:
        def show(entry: Entry) -> None:
            self.show_subjects("The job's best design", [Subject(entry)])

        self._session.reader.call(lambda catalog: catalog.get(key), show)

    def with_selection(self, then: Callable[[list[Subject]], object]) -> None:
        """Call `then` with the selected designs, which may first have to be read."""
        if self.lists.currentWidget() is self.answers:
            then(self.answers.selected())
            return
        numbers = self.browser.selected_numbers().tolist()
        if len(numbers) > _MOST_SELECTED:
            messages.warn(self, "Too many designs", f"Select at most {_MOST_SELECTED:,} at a time.")
            return
        self._session.reader.call(
            lambda catalog: catalog.numbered(numbers),
            lambda entries: then([Subject(entries[n]) for n in numbers if n in entries]),
        )

    def focus_search(self) -> None:
        (self.filters.text if self.side.currentIndex() else self.need.name).setFocus()

    def _lay_out(self) -> None:
        browse = QWidget()
        column = QVBoxLayout(browse)
        column.addWidget(self.filters)
        column.addStretch()
        self.side.addTab(self.need, "What do you need?")
        self.side.addTab(browse, "Browse")
        self.side.setMinimumWidth(330)
        self.lists.addWidget(self.browser)
        self.lists.addWidget(self.answers)
        right = _splitter(Qt.Orientation.Vertical, {self.lists: 200, self.design: 320})
        upper = _splitter(Qt.Orientation.Horizontal, {self.side: 330, right: 950})
        whole = _splitter(Qt.Orientation.Vertical, {upper: 520, self.jobs: 155})
        upper.setStretchFactor(1, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(whole)
        self.splitters = {"right": right, "upper": upper, "whole": whole}

    def _show_answer(self, entries: list[Entry], choice: Entry | None, if_none: str) -> None:
        asked = self.need.need, self.need.name.text()
        is_repeat = asked == self._asked and self.lists.currentWidget() is self.answers
        shown = self.answers.current
        # A file or a job's design stays on show when the same need is only looked up again.
        if self.side.currentIndex() or (is_repeat and self.answers.title.text() != _ANSWERS):
            return
        runs = shown.entry.design.runs if is_repeat and shown else choice and choice.design.runs
        row = next((i for i, entry in enumerate(entries) if entry.design.runs == runs), 0)
        self._asked = asked
        self.show_subjects(_ANSWERS, list(map(Subject, entries)), row, if_none)

    def _show_catalog(self) -> None:
        self.lists.setCurrentWidget(self.browser)
        self.design.display(self._last_browsed)

    def _browsed(self, entry: Entry | None) -> None:
        self._last_browsed = Subject(entry) if entry else None
        if self.lists.currentWidget() is self.browser:
            self.design.display(self._last_browsed)


def _splitter(orientation: Qt.Orientation, sizes: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False)
    for widget in sizes:
        splitter.addWidget(widget)
    splitter.setSizes(list(sizes.values()))
    return splitter
