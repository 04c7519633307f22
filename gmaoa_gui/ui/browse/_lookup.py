"""Looking in the catalog for a list of levels, such as 3^1 2^7, or for a name, such as L18."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from gmaoa_gui._notes import sentences
from gmaoa_gui.answers._gaps import why_none
from gmaoa_gui.answers.finding import Answer, Need, find
from gmaoa_gui.arrays.levels import Levels, format_levels, parse_levels
from gmaoa_gui.catalog import lookup
from gmaoa_gui.catalog.browse import Filter
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import RequestError
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets._metrics import lines
from gmaoa_gui.ui.widgets.lazy_plot import LazyPlot, Lines


class Lookup(QWidget):
    """`answered` carries a title, the designs, and what to say if there are none.

    `cleared` leaves the search to the table of stored designs.
    """

    answered = Signal(str, object, str)
    cleared = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._latest = Latest(session.finder, self)
        self.wanted = Filter()
        self.answer: Answer | None = None
        self.better, self._plot = QPushButton("Find a better one…"), LazyPlot("Runs", "Aliasing")
        self._plot.setMinimumHeight(lines(8))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.better)
        column.addWidget(self._plot, 100)
        column.addStretch()

    def ask(self, wanted: Filter) -> None:
        self.wanted, self.answer = wanted, None
        if wanted.text.strip():
            self._latest.ask(lambda catalog: _look_up(catalog, wanted), self._show, self._fail)
        else:
            self._latest.drop()
            self._show((None, []))

    def _show(self, result: tuple[Answer | None, list[Entry]]) -> None:
        self.answer, entries = answer, _ = result
        is_unknown = answer and not answer.designs and answer.unknown
        self.better.setText("Search for one…" if is_unknown else "Find a better one…")
        self._plot.draw(_aliasing_by_runs(entries) if answer else {})
        if answer:
            title = f"The best of each size for {format_levels(answer.need.levels)}"
            self.answered.emit(title, entries, "" if entries else _why_none(answer))
        elif entries:
            self.answered.emit(f"Named {self.wanted.text.strip()}", entries, "")
        else:
            self.cleared.emit()

    def _fail(self, text: str) -> None:
        self._plot.draw({})
        self.answered.emit(self.wanted.text, [], text)


def _look_up(catalog: Catalog, wanted: Filter) -> tuple[Answer | None, list[Entry]]:
    answer = None
    if levels := _levels_in(wanted.text):
        answer = find(catalog, Need(levels, wanted.strength or 2, max_runs=wanted.most_runs))
        entries = answer.designs
    else:
        named = lookup.named(catalog, wanted.text)
        entries = [entry for entry in named if entry.strength >= (wanted.strength or 0)]
    least, most = wanted.least_runs or 0, wanted.most_runs
    return answer, [e for e in entries if least <= e.design.runs <= (most or e.design.runs)]


def _levels_in(text: str) -> Levels:
    """A lone number is more likely part of a name or an id."""
    try:
        return () if text.strip().isdigit() else parse_levels(text)
    except RequestError:
        return ()


def _why_none(answer: Answer) -> str:
    if answer.designs:
        return f"The largest that is listed has {answer.designs[-1].design.runs} runs."
    return " ".join(sentences(why_none(answer)))


def _aliasing_by_runs(designs: list[Entry]) -> Lines:
    if len(designs) < 2 or designs[0].design.factors < 4:
        return {}
    runs = [entry.design.runs for entry in designs]
    return {
        f"A{j}": (runs, [float(entry.word_length_pattern[j - 1]) for entry in designs])
        for j in (3, 4)
    }
