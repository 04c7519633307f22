"""The layout follows the font."""

import pytest
from PySide6.QtGui import QFont, QFontMetrics
from PySide6.QtWidgets import QApplication, QPushButton

from gmaoa_gui.engine.series import Series
from gmaoa_gui.experiment.model import Response
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from tests.ui.conftest import LAPTOP


@pytest.fixture(params=[(14, 6), (17, 6), (22, 7), (17, 8)], ids=str)
def font(request, qapp):
    """Whatever the system's font, give it lines of this height and digits of this width."""
    height, width = request.param
    before, font = QApplication.font(), QFont(QApplication.font())
    font.setPointSizeF(6)
    while QFontMetrics(font).height() < height:
        font.setPointSizeF(font.pointSizeF() + 0.25)
    spacing = width - QFontMetrics(font).horizontalAdvance("0")
    font.setLetterSpacing(QFont.SpacingType.AbsoluteSpacing, max(spacing, -1))
    QApplication.setFont(font)
    yield
    QApplication.setFont(before)


def test_every_page_and_an_open_job_fit_a_laptop(font, bundled, person):
    window, panels = person.window, person.window.panels
    window.commands.experiments.example()
    person.wait(lambda: person.experiment.sheet)
    values = tuple(f"{1.3**run:.2f}" for run in range(len(person.experiment.sheet.rows)))
    panels.current.set_responses(tuple(Response(name, values, "largest") for name in "yz"))
    for index in range(panels.pages.count()):
        panels.pages.setCurrentIndex(index)
        if panels.pages.currentWidget() is panels.results:
            person.wait(lambda: panels.results.panel and panels.results.panel.findings.outcome)
        person.rest()
        assert window.size() == LAPTOP
        for button in filter(QPushButton.isVisible, window.findChildren(QPushButton)):
            assert button.width() > button.fontMetrics().horizontalAdvance(button.text())
    window.session.jobs.submit(EnumerationRequest(Series.parse(16, "2^15", 2)))
    person.wait(lambda: panels.jobs.jobs.rows and panels.jobs.jobs.rows[0][1] == "done")
    person.rest()
    table = panels.jobs.step_table
    assert table.isVisible() and table.model().rowCount() >= 13
    assert (table.verticalScrollBar().maximum(), window.size()) == (0, LAPTOP)
