"""The catalog's two side tabs have become one search box. These are unseen, and steer its page."""

from typing import Any

from PySide6.QtWidgets import QTabWidget, QWidget

from gmaoa_gui._released.ui__need__panel import NeedPanel
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.ui.views.base import Subject


def _need(panels: Any) -> NeedPanel:
    def show(entries: list[Entry], choice: Entry | None, if_none: str) -> None:
        row = entries.index(choice) if choice in entries else 0
        panels.lists.setCurrentWidget(panels.answers)
        panels.answers.fill("Designs for your factors", list(map(Subject, entries)), row, if_none)

    need = panels.need = NeedPanel(panels._session)
    need.setParent(panels)
    need.hide()
    need.answered.connect(show)
    need.cleared.connect(panels._show_catalog)
    return need


def _side(panels: Any) -> QTabWidget:
    side = panels.side = QTabWidget(panels)
    side.hide()
    side.addTab(panels.need, "By size")
    side.addTab(QWidget(), "Browse")
    side.currentChanged.connect(lambda i: panels._show_catalog() if i else panels.need.look_up())
    return side
