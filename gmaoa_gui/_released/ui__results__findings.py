"""The drop-down list of pages has become tabs. This one is unseen, and steers them."""

from typing import Any

from PySide6.QtWidgets import QComboBox

from gmaoa_gui.experiment.analysis.wording.tables import Tables
from gmaoa_gui.ui.results.figure_view import FigureView
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel


def _effects(findings: Any) -> GridModel:
    table = findings.outcome and Tables(findings.outcome.analysis).effects(everything=True)
    model = GridModel([Column(name) for name in table.header] if table else ())
    model.fill(table.rows if table else ())
    return model


def _figure(findings: Any) -> FigureView:
    findings.figure = FigureView()
    findings.addWidget(findings.figure)
    return findings.figure


def _chooser(findings: Any) -> QComboBox:
    def fill() -> None:
        shown, figures = chooser.currentText(), findings.outcome.figures if findings.outcome else ()
        chooser.clear()
        chooser.addItems(["Findings", "Effects", *(figure.title for figure in figures)])
        chooser.setCurrentText(shown)

    def turn(index: int) -> None:
        if findings.outcome and index > 1:
            findings.figure.draw(findings.outcome.figures[index - 2])
            findings.setCurrentWidget(findings.figure)
        elif findings.outcome:
            findings.tabs.setCurrentWidget(findings.anova if index == 1 else findings.text)
            findings.setCurrentWidget(findings._content)

    chooser = findings.chooser = QComboBox()
    fill()
    findings.presented.connect(fill)
    chooser.currentIndexChanged.connect(turn)
    return chooser
