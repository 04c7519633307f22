"""Sizes in the units of the font, which differs from desktop to desktop. Only gaps are pixels."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QFontMetricsF
from PySide6.QtWidgets import QApplication, QWidget

_SAMPLE = "The oven is set to 150 degrees for Run 12"


def letters(count: float) -> int:
    """Return the width of this many letters of ordinary text."""
    width = QFontMetricsF(QApplication.font()).horizontalAdvance(_SAMPLE)
    return round(count * width / len(_SAMPLE))


def lines(count: float) -> int:
    return round(count * QFontMetricsF(QApplication.font()).height())


def size_window(window: QWidget, width: float, height: float) -> None:
    """Give a window this many letters and lines, or all that the screen has below a title bar."""
    room = window.screen().availableSize() - QSize(0, lines(2))
    window.resize(QSize(letters(width), lines(height)).boundedTo(room))
