"""What one response's results say: the conclusion, the effects, their plots and the profiler."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QPushButton,
    QScrollArea,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QTextBrowser,
    QVBoxLayout,
    QWidget,
)

from gmaoa_gui.experiment.analysis.figures import Figure
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.study import Study
from gmaoa_gui.experiment.analysis.wording.phrases import Sentence, Table
from gmaoa_gui.files.report.drawing import natural_height
from gmaoa_gui.files.report.page import parts
from gmaoa_gui.ui.results._effects import EffectsTable
from gmaoa_gui.ui.results._profiler import Profiler
from gmaoa_gui.ui.results.figure_view import FigureView
from gmaoa_gui.ui.threads.catalog_thread import CatalogThread
from gmaoa_gui.ui.widgets._metrics import letters, lines
from gmaoa_gui.ui.widgets.controls import OneLine, heading, paragraph
from gmaoa_gui.ui.widgets.empty_state import EmptyState
from gmaoa_gui.ui.widgets.wording import counted

_STYLE = """
h4 { margin-top: 10px; margin-bottom: 2px } p { margin-top: 5px; margin-bottom: 5px }
table { border-collapse: collapse; margin-top: 4px; margin-bottom: 4px }
th, td { border: 1px solid #8b939e; padding: 1px 5px }
.warning { background-color: rgba(230, 159, 0, 25%) }
"""
_MOST_CONTOURS = 3
_OVERVIEW, _INTERACTIONS = ("Half-normal plot", "Residuals against fit"), "Interactions"
_TABLES, _METHOD = ("Analysis of variance", "Effects"), "Method"


class _Gallery(QScrollArea):
    """Figures side by side in the room that there is, or one below another at their own height."""

    def __init__(self, thread: CatalogThread | None, is_row: bool) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.views: list[FigureView] = []
        self._thread, self._is_row, body = thread, is_row, QWidget()
        ways = QBoxLayout.Direction
        self._layout = QBoxLayout(ways.LeftToRight if is_row else ways.TopToBottom, body)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self.setWidget(body)

    def draw(self, figures: Sequence[Figure]) -> None:
        while len(self.views) < len(figures):
            self.views.append(FigureView(self._thread, self._is_row))
            self._layout.addWidget(self.views[-1], 1)
        for number, view in enumerate(self.views):
            view.setVisible(number < len(figures))
        for view, figure in zip(self.views, figures, strict=False):
            view.draw(figure)
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        width = self.width() - self.verticalScrollBar().sizeHint().width()
        for view in () if self._is_row else self.views:
            if view.canvas.figure:
                view.setMinimumHeight(natural_height(view.canvas.figure, width) + lines(3))


class _Text(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setTabChangesFocus(True)
        self.document().setDefaultStyleSheet(_STYLE)

    def write(self, sections: dict[str, list[Sentence | Table]]) -> None:
        place = self.verticalScrollBar().value()
        self.setHtml("".join(f"<h4>{k}</h4>{parts(own)}" for k, own in sections.items() if own))
        self.verticalScrollBar().setValue(place)


class Findings(QStackedWidget):
    """Plots are drawn in the `thread`. The owner may add to the `head`, below the conclusion."""

    presented = Signal()

    def __init__(self, thread: CatalogThread | None = None) -> None:
        super().__init__()
        self.outcome: Outcome | None = None
        self.empty, self.found, self.best = EmptyState(), heading(), paragraph()
        self.table, self.equation, self.profiler = EffectsTable(), OneLine(), Profiler()
        self.overview, self.interactions = _Gallery(thread, True), _Gallery(thread, True)
        self.more, self.tabs = _Gallery(thread, False), QTabWidget(documentMode=True)
        self.text, self.anova, self.method = _Text(), _Text(), _Text()
        self.for_all, self.automatic = paragraph(), QPushButton("Choose the terms for me")
        self._content, self._head = QWidget(), QWidget()
        self.head = QVBoxLayout(self._head)
        self._lay_out()
        # What is long to read gets the profiler's room.
        self.tabs.currentChanged.connect(lambda index: self.profiler.setVisible(index < 2))

    def say(self, title: str, text: str) -> None:
        self.outcome = None
        self.empty.say(title, text)
        self.setCurrentWidget(self.empty)

    def present(self, outcome: Outcome, study: Study | None = None) -> None:
        """The `study` has the other responses, and what qualifies them all."""
        study = study or Study("", outcome.analysis.layout, (outcome,), Table((), ()))
        before, self.outcome = self.outcome, outcome
        is_ticked = bool(before and before.name == outcome.name and outcome.choices.owns_model)
        # The table must not move up under the pointer that has just ticked it.
        self._head.setMinimumHeight(self._head.height() if is_ticked else 0)
        self.found.setText(outcome.conclusion[0])
        self.best.setText(outcome.conclusion[1])
        said = study.compromise.sentences if study.compromise else ()
        shown = [own.text for number, own in enumerate(said) if not number or own.is_warning]
        self.for_all.setText(" ".join(["For all goals at once:", *shown]))
        self.for_all.setVisible(bool(shown))
        self.automatic.setVisible(outcome.choices.owns_model)
        self.table.present(outcome, keeps_order=is_ticked)
        self.equation.say(outcome.equation)
        self._draw(outcome.figures)
        self._write(outcome, study)
        self.profiler.present(study, outcome)
        self.setCurrentWidget(self._content)
        self.presented.emit()

    def _draw(self, figures: Sequence[Figure]) -> None:
        first = [figure for figure in figures if figure.title in _OVERVIEW]
        # With whole plots the half-normal plot is two, and needs all the room.
        first = first[:1] if first and first[0].charts[1:] else first
        pairs = [figure for figure in figures if figure.title == _INTERACTIONS]
        # A surface says more than the sizes of its terms.
        first = [figure for figure in figures if figure.charts[0].heights] or first
        self.overview.draw([replace(own, charts=own.charts[:_MOST_CONTOURS]) for own in first])
        first = [own for own in first if len(own.charts) <= _MOST_CONTOURS]
        self.interactions.draw(pairs)
        self.tabs.setTabVisible(self.tabs.indexOf(self.interactions), bool(pairs))
        self.more.draw([figure for figure in figures if figure not in (*first, *pairs)])

    def _write(self, outcome: Outcome, study: Study) -> None:
        rest = dict(outcome.sections)
        self.anova.write({name: rest.pop(name) for name in _TABLES})
        self.method.write({_METHOD: [*rest.pop(_METHOD), *map(Sentence, study.remarks)]})
        rest["Findings"] = [*(Sentence(text, True) for text in study.doubts), *rest["Findings"]]
        if study.compromise:
            rest["One set of settings for all"] = list(study.compromise.sentences)
        self.text.write(rest)
        count = sum(isinstance(p, Sentence) and p.is_warning for own in rest.values() for p in own)
        title = f"Findings ({counted(count, 'warning')})" if count else "Findings"
        self.tabs.setTabText(self.tabs.indexOf(self.text), title)

    def _lay_out(self) -> None:
        self.found.setWordWrap(True)
        self.found.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        pages = {"Overview": self.overview, _INTERACTIONS: self.interactions}
        pages |= {"More plots": self.more}
        texts = {"Findings": self.text, "ANOVA": self.anova, _METHOD: self.method}
        for title, page in (*pages.items(), *texts.items()):
            self.tabs.addTab(page, title)
            page.setAccessibleName(title)
        self.tabs.setMinimumSize(letters(30), lines(8))
        middle = QSplitter(childrenCollapsible=False)
        left = QWidget()
        effects = QVBoxLayout(left)
        effects.setContentsMargins(0, 0, 0, 0)
        effects.addWidget(self.table)
        effects.addWidget(self.automatic)
        middle.addWidget(left)
        middle.addWidget(self.tabs)
        middle.setSizes([letters(65), letters(92)])
        column = QVBoxLayout(self._content)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        self.head.setContentsMargins(0, 0, 0, 0)
        self.head.setSpacing(3)
        self.head.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.head.addWidget(self.found)
        self.head.addWidget(self.best)
        self.head.addWidget(self.for_all)
        column.addWidget(self._head)
        column.addWidget(middle, 9)
        column.addWidget(self.equation)
        column.addWidget(self.profiler, 5)
        self.addWidget(self.empty)
        self.addWidget(self._content)
