"""A plot of lines that takes no room, and does not import pyqtgraph, until it has some."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QVBoxLayout, QWidget

if TYPE_CHECKING:
    from gmaoa_gui.ui.widgets.plots import Plot

Lines = dict[str, tuple[Sequence[float], Sequence[float]]]


class LazyPlot(QWidget):
    def __init__(self, bottom: str, left: str, *, has_legend: bool = True) -> None:
        super().__init__()
        self._titles, self._has_legend = (bottom, left), has_legend
        self._plot: Plot | None = None
        self._lines: Lines = {}
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self.hide()

    def draw(self, lines: Lines) -> None:
        self.setVisible(bool(lines))
        if not lines or lines == self._lines:
            return
        if self._plot is None:
            from gmaoa_gui.ui.widgets.plots import Plot

            self._plot = Plot(*self._titles)
            self._layout.addWidget(self._plot)
        self._lines = lines
        self._plot.lines(lines, has_legend=self._has_legend)
