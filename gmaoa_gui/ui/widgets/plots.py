"""Plots that follow the theme and can be saved. pyqtgraph is slow to import, so this is too."""

from collections.abc import Callable, Sequence
from math import ceil, floor
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QBuffer, QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QCursor, QPainter, QResizeEvent
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QSizePolicy, QToolTip, QVBoxLayout, QWidget

from gmaoa_gui.files.atomic import write_file
from gmaoa_gui.ui.widgets.controls import ask_for_picture, tip
from gmaoa_gui.ui.widgets.theme import LINE_COLOURS

# Readable on both themes.
_LEGEND_INK = "#7f8791"


class Plot(QWidget):
    def __init__(self, bottom: str = "", left: str = "") -> None:
        super().__init__()
        self._view = pg.PlotWidget(enableMenu=False)
        self._view.setMouseEnabled(False, False)
        self._view.hideButtons()
        self._view.setMinimumSize(120, 70)
        self._view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._titles = {"bottom": bottom, "left": left}
        self._describe: Callable[[int, int], str] | None = None
        self._row_names: Sequence[str] = ()
        self._view.scene().sigMouseMoved.connect(self._hover)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._view)
        self.setAccessibleName(f"Plot of {left} against {bottom}")
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction("Save this plot…").triggered.connect(self.ask_to_save)
        self._recolour()

    def bars(self, places: Sequence[float], heights: Sequence[float]) -> None:
        self._view.clear()
        width = 0.8 * min(np.diff(places), default=1)
        self._view.addItem(
            pg.BarGraphItem(x=places, height=heights, width=width, brush=LINE_COLOURS[0], pen=None)
        )
        self._ticks("bottom", [(place, f"{place:g}") for place in places], 8)
        self._view.autoRange()

    def lines(
        self, series: dict[str, tuple[Sequence[float], Sequence[float]]], has_legend: bool = True
    ) -> None:
        self._view.clear()
        legend = self._view.addLegend(offset=(-5, 1), labelTextColor=_LEGEND_INK)
        legend.setColumnCount(min(max(len(series), 1), 4))
        for number, (name, (x, y)) in enumerate(series.items()):
            colour = LINE_COLOURS[number % len(LINE_COLOURS)]
            marks = {"symbol": "ostd"[number % 4], "symbolSize": 6, "symbolBrush": colour}
            label = name if has_legend else None
            self._view.plot(
                x, y, name=label, pen=pg.mkPen(colour, width=2), symbolPen=None, **marks
            )
        self._view.autoRange()

    def label_powers_of_ten(self, logarithms: Sequence[float]) -> None:
        least, most = floor(min(logarithms)), ceil(max(logarithms))
        powers = range(least, most + 1)
        self._ticks("left", [(p, f"{10**p:,}" if -4 < p < 7 else f"1e{p}") for p in powers], 5)
        # The room at the top is the legend's.
        self._view.setYRange(least, most + 0.3 * max(most - least, 1))

    def colour_map(
        self, values: np.ndarray, names: Sequence[str], column_names: Sequence[str] | None = None
    ) -> None:
        """Show values from 0 to 1. Rows are named as far as there is room, and cells on hover."""
        columns = column_names or names
        self._view.clear()
        image = pg.ImageItem(values, axisOrder="row-major", levels=(0, 1))
        image.setColorMap(pg.colormap.get("cividis"))
        self._view.addItem(image)
        self._view.invertY(True)
        self._view.hideAxis("bottom")
        self._row_names = names
        self._name_rows()
        self._view.autoRange(padding=0)
        self._describe = lambda x, y: (
            f"{names[y]} and {columns[x]}: {values[y, x]:.3f}"
            if 0 <= x < len(columns) and 0 <= y < len(names)
            else ""
        )

    def ask_to_save(self) -> None:
        if place := ask_for_picture(self):
            self.save(*place)

    def save(self, path: Path, keep: bool = False) -> None:
        content = QBuffer()
        content.open(QBuffer.OpenModeFlag.WriteOnly)
        if path.suffix.lower() == ".svg":
            drawing = QSvgGenerator()
            drawing.setOutputDevice(content)
            drawing.setViewBox(self.rect())
            with QPainter(drawing) as painter:
                self.render(painter, QPoint())
        else:
            self.grab().save(content, "PNG")
        write_file(path, bytes(content.data().data()), keep=keep)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._recolour()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._row_names:
            self._name_rows()

    def _name_rows(self) -> None:
        metrics, room = self.fontMetrics(), int(0.6 * self.width())
        most = max(self.height() // (metrics.height() - 2), 1)
        ticks = [
            (row + 0.5, metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, room))
            for row, name in list(enumerate(self._row_names))[:: -(-len(self._row_names) // most)]
        ]
        axis = self._view.getAxis("left")
        axis.setStyle(hideOverlappingLabels=False, textFillLimits=[(0, 2.0)], tickLength=0)
        axis.setWidth(max(metrics.horizontalAdvance(name) for _, name in ticks) + 14)
        axis.setTicks([ticks])

    def _ticks(self, side: str, ticks: list[tuple[float, str]], most: int) -> None:
        self._view.getAxis(side).setTicks([ticks[:: max(1, -(-len(ticks) // most))]])

    def _recolour(self) -> None:
        ink = self.palette().text().color()
        self._view.setBackground(self.palette().base().color())
        for side, title in self._titles.items():
            axis = self._view.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setPen(ink)
            axis.setTextPen(ink)
            if title:
                axis.setLabel(title, color=ink.name())
            # pyqtgraph rescales a labelled axis even when it is told not to.
            axis.autoSIPrefixScale = 1.0

    def _hover(self, position: QPointF) -> None:
        point = self._view.getViewBox().mapSceneToView(position)
        if self._describe and (text := self._describe(int(point.x() // 1), int(point.y() // 1))):
            QToolTip.showText(QCursor.pos(), tip(text), self)
