"""A plot of lines that takes no room, and does not import pyqtgraph, until it has some."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QVBoxLayout, QWidget

if TYPE_CHECKING:
    from gmaoa_gui.ui.widgets.plots import Plot

Lines = dict[str, tuple[Sequence[float], Sequence[float]]]


class LazyPlot(QWidget):
    def __init__(
        self, bottom: str, left: str, *, has_legend: bool = True, is_logarithmic: bool = False
    ) -> None:
        """The lines of a logarithmic plot are given as logarithms to the base 10."""
        super().__init__()
        self._is_logarithmic = is_logarithmic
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
        if self._is_logarithmic:
            self._plot.label_powers_of_ten([y for _, own in lines.values() for y in own])
