"""What one response's results say: in sentences, as a table of effects, or as one of the plots."""

from PySide6.QtWidgets import QComboBox, QHeaderView, QStackedWidget, QTextBrowser

from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.wording.tables import Tables
from gmaoa_gui.files.report.page import parts
from gmaoa_gui.ui.results.figure_view import FigureView
from gmaoa_gui.ui.widgets._metrics import letters
from gmaoa_gui.ui.widgets.controls import Table
from gmaoa_gui.ui.widgets.empty_state import EmptyState
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel

_FINDINGS, _EFFECTS = "Findings", "Effects"
_STYLE = """
h4 { margin-top: 10px; margin-bottom: 2px } p { margin-top: 5px; margin-bottom: 5px }
table { border-collapse: collapse; margin-top: 4px; margin-bottom: 4px }
th, td { border: 1px solid #8b939e; padding: 1px 5px }
.warning { background-color: rgba(230, 159, 0, 25%) }
"""
_MOST_LETTERS = 37


class Findings(QStackedWidget):
    """`chooser` picks the page. It is for the owner to place."""

    def __init__(self) -> None:
        super().__init__()
        self.outcome: Outcome | None = None
        self.chooser = QComboBox()
        self.chooser.setAccessibleName("What to show")
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.chooser.addItem(_FINDINGS)
        self.chooser.currentTextChanged.connect(self._turn)
        self.empty, self.figure = EmptyState(), FigureView()
        self.text = QTextBrowser(openLinks=False)
        self.text.setAccessibleName(_FINDINGS)
        self.text.document().setDefaultStyleSheet(_STYLE)
        self.effects = GridModel()
        self._table = Table(self.effects, _EFFECTS)
        self._table.list_rows()
        # Shortened, the names of interactions and aliases could not be told apart.
        self._table.setWordWrap(True)
        self._table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        for page in (self.empty, self.text, self._table, self.figure):
            self.addWidget(page)

    def say(self, title: str, text: str) -> None:
        self.outcome = None
        self.empty.say(title, text)
        self.setCurrentWidget(self.empty)
        self.chooser.setEnabled(False)

    def present(self, outcome: Outcome) -> None:
        self.outcome, place = outcome, self.text.verticalScrollBar().value()
        sections = {k: v for k, v in outcome.sections.items() if k != _EFFECTS}
        self.text.setHtml("".join(f"<h4>{k}</h4>{parts(own)}" for k, own in sections.items()))
        self.text.verticalScrollBar().setValue(place)
        table = Tables(outcome.analysis).effects(everything=True)
        columns = [Column(name, numeric=j in table.numeric) for j, name in enumerate(table.header)]
        self.effects.fill(table.rows, columns)
        for j in range(len(columns)):
            self._table.resizeColumnToContents(j)
            self._table.setColumnWidth(
                j, min(self._table.columnWidth(j) + 8, letters(_MOST_LETTERS))
            )
        shown = self.chooser.currentText()
        self.chooser.blockSignals(True)
        self.chooser.clear()
        self.chooser.addItems([_FINDINGS, _EFFECTS, *(figure.title for figure in outcome.figures)])
        self.chooser.setCurrentText(shown)
        self.chooser.blockSignals(False)
        self.chooser.setEnabled(True)
        self._turn(self.chooser.currentText())

    def _turn(self, title: str) -> None:
        if self.outcome is None:
            return
        figure = next((f for f in self.outcome.figures if f.title == title), None)
        if figure:
            self.figure.draw(figure)
        self.setCurrentWidget(
            self.figure if figure else self._table if title == _EFFECTS else self.text
        )
