"""The pages of the main window: the experiment's three steps, and the catalog."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QMenu,
    QPushButton,
    QSizePolicy,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.ui.browse._answer_table import AnswerTable
from gmaoa_gui.ui.browse._lookup import Lookup
from gmaoa_gui.ui.browse.browser import DesignBrowser
from gmaoa_gui.ui.browse.filters import FilterPanel
from gmaoa_gui.ui.experiment.current import OpenExperiment
from gmaoa_gui.ui.experiment.design_page import DesignPage
from gmaoa_gui.ui.experiment.results_page import ResultsPage
from gmaoa_gui.ui.experiment.welcome import Welcome
from gmaoa_gui.ui.jobs.panel import JobsPanel
from gmaoa_gui.ui.sheet.page import SheetPage
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.views.base import Subject
from gmaoa_gui.ui.views.panel import DesignPanel
from gmaoa_gui.ui.widgets import messages
from gmaoa_gui.ui.widgets._metrics import letters, lines
from gmaoa_gui.ui.widgets.controls import UndoKeys, scrolling

_MOST_SELECTED = 5000


class Panels(QWidget):
    """`plan`, `sheet` and `results` show the experiment. The other panels are the catalog's."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._last_browsed: Subject | None = None
        # The search whose answer is on show, if that is not a file or a job's design.
        self._answered: object = None
        self.lookup, self.filters = Lookup(session), FilterPanel()
        self.browser, self.answers = DesignBrowser(session, self.filters.value()), AnswerTable()
        self.design, self.jobs = DesignPanel(session), JobsPanel(session.jobs)
        self.lists = QStackedWidget()
        self.current, self.welcome = OpenExperiment(session), Welcome()
        self.plan, self.sheet = DesignPage(session, self.current), SheetPage(session, self.current)
        self.results = ResultsPage(session, self.current)
        self.pages, self._first = QTabWidget(documentMode=True), QStackedWidget()
        self.saving, self.saved_menu = QLabel(), QMenu(self)
        self.new, self.switch = QPushButton("New experiment"), QPushButton("My experiments")
        self._lay_out()
        self._undo_keys = UndoKeys(self.plan.requirements, self.sheet)
        self._show_experiment()
        self._turn_page()
        self.current.switched.connect(self._show_experiment)
        self.current.saving_changed.connect(self._show_saving)
        self.pages.currentChanged.connect(self._turn_page)
        for button in (self.plan.design.use, self.plan.design.export):
            button.clicked.connect(self.show_sheet)
        self.plan.list.warned.connect(self.sheet.warn)
        self.results.runs_wanted.connect(self.sheet.add_runs)
        self.jobs.height_wanted.connect(self._make_room)
        session.jobs.ended.connect(lambda: None if self.is_on_catalog else self.jobs.rest())
        self.lookup.answered.connect(self._show_answer)
        self.lookup.cleared.connect(self._show_catalog)
        self.filters.changed.connect(self.browser.set_filter)
        self.filters.changed.connect(self.lookup.ask)
        session.designs_changed.connect(self._look_up_again)
        self.browser.reset_wanted.connect(self.filters.clear)
        self.browser.chosen.connect(self._browsed)
        self.answers.chosen.connect(self.design.display)
        self.jobs.design_wanted.connect(self.show_design)

    @property
    def is_on_catalog(self) -> bool:
        return self.pages.currentWidget() is self.catalog

    @property
    def is_on_experiment(self) -> bool:
        return self.current.experiment is not None and not self.is_on_catalog

    @property
    def subject(self) -> Subject | None:
        return (self.plan.design if self.is_on_experiment else self.design).subject

    def finish_typing(self) -> None:
        """Take in a cell that is still being typed."""
        if focused := self.focusWidget():
            focused.clearFocus()
            # A cell's editor has closed by now; any other control keeps the cursor.
            if focused.isVisible():
                focused.setFocus()

    def show_sheet(self) -> None:
        # The best so far is no choice.
        is_found = not self.plan.list.search.activity
        if self.current.experiment and self.current.experiment.design and is_found:
            self.current.mark(is_chosen=True)
        self.pages.setCurrentWidget(self.sheet)

    def show_subjects(
        self, title: str, subjects: list[Subject], row: int = 0, if_none: str = ""
    ) -> None:
        self._answered = None
        self.pages.setCurrentWidget(self.catalog)
        self.lists.setCurrentWidget(self.answers)
        self.answers.fill(title, subjects, row, if_none)

    def show_design(self, key: str) -> None:
        def show(entry: Entry) -> None:
            self.show_subjects("The job's best design", [Subject(entry)])

        self._session.reader.call(lambda catalog: catalog.get(key), show)

    def with_selection(self, then: Callable[[list[Subject]], object]) -> None:
        """Call `then` with the selected designs, which may first have to be read."""
        if self.is_on_experiment:
            then(self.plan.subjects())
            return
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
        self.pages.setCurrentWidget(self.catalog)
        self.filters.text.setFocus()

    def _lay_out(self) -> None:
        browse = QWidget()
        column = QVBoxLayout(browse)
        column.addWidget(self.filters)
        column.addWidget(self.lookup, 1)
        self.lists.addWidget(self.browser)
        self.lists.addWidget(self.answers)
        right = _splitter(Qt.Orientation.Vertical, {self.lists: lines(13), self.design: lines(21)})
        self.catalog = _splitter(
            Qt.Orientation.Horizontal, {scrolling(browse): letters(48), right: letters(160)}
        )
        self.catalog.setStretchFactor(1, 1)
        self.catalog.setContentsMargins(4, 4, 0, 0)
        self._first.addWidget(self.welcome)
        self._first.addWidget(self.plan)
        self.pages.addTab(self._first, "1  Design")
        self.pages.addTab(self.sheet, "2  Run sheet")
        self.pages.addTab(self.results, "3  Results")
        self.pages.addTab(self.catalog, "Catalog")
        self.switch.setMenu(self.saved_menu)
        corner = QWidget()
        row = QHBoxLayout(corner)
        row.setContentsMargins(0, 0, 8, 0)
        for widget in (self.saving, self.new, self.switch):
            row.addWidget(widget)
        self.pages.setCornerWidget(corner)
        self._whole = _splitter(
            Qt.Orientation.Vertical, {self.pages: lines(42), self.jobs: lines(2)}
        )
        self._whole.setStretchFactor(0, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._whole)
        self.splitters = {"right": right, "upper": self.catalog, "plan": self.plan}

    def _make_room(self, height: int) -> None:
        self._whole.setSizes([max(sum(self._whole.sizes()) - height, 1), height])

    def _turn_page(self) -> None:
        # Only the page in front may limit how far the jobs open.
        for page in map(self.pages.widget, range(self.pages.count())):
            if page:
                is_shown = page is self.pages.currentWidget()
                policy = QSizePolicy.Policy.Preferred if is_shown else QSizePolicy.Policy.Ignored
                page.setSizePolicy(policy, policy)
        self.jobs.rest()
        self._look_up_again()

    def _show_experiment(self) -> None:
        is_open = self.current.experiment is not None
        self._first.setCurrentWidget(self.plan if is_open else self.welcome)
        self.pages.setTabText(0, "1  Design" if is_open else "Start")
        if not is_open and not self.is_on_catalog:
            self.pages.setCurrentIndex(0)
        for page in (self.sheet, self.results):
            self.pages.setTabVisible(self.pages.indexOf(page), is_open)

    def _show_saving(self) -> None:
        current = self.current
        state = (
            "Not saved" if current.saving_problem else "Saved" if current.is_saved else "Saving…"
        )
        self.saving.setText(state if current.experiment and current.experiment.factors else "")
        self.saving.setToolTip(current.saving_problem or "Every change is saved in the catalog.")

    def _look_up_again(self) -> None:
        if self.is_on_catalog and self._answered:
            self.lookup.ask(self.lookup.wanted)

    def _show_answer(self, title: str, entries: list[Entry], if_none: str) -> None:
        shown = self.answers.current if self._answered == self.lookup.wanted else None
        runs = shown.entry.design.runs if shown else 0
        row = next((i for i, entry in enumerate(entries) if entry.design.runs == runs), 0)
        subjects = list(map(Subject, entries))
        if not (shown and subjects == self.answers.model.rows):
            self.answers.fill(title, subjects, row, if_none)
        self._answered = self.lookup.wanted
        self.filters.set_browsing(False)
        self.lists.setCurrentWidget(self.answers)

    def _show_catalog(self) -> None:
        self._answered = None
        self.filters.set_browsing(True)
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
