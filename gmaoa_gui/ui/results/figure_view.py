"""A figure under its caption, drawn as in the report but in the window's colours."""

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from gmaoa_gui.experiment.analysis.figures import Figure
from gmaoa_gui.files.atomic import write_file
from gmaoa_gui.files.report.drawing import Theme, least_height, svg
from gmaoa_gui.ui.widgets.controls import ask_for_picture, paragraph


class Canvas(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.figure: Figure | None = None
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction("Save this plot…").triggered.connect(self.ask_to_save)

    def draw(self, figure: Figure) -> None:
        self.figure = figure
        self.setAccessibleName(figure.title)
        self.setMinimumHeight(least_height(figure, self.width()))
        self.update()

    def drawing(self) -> bytes:
        paper, ink = self.palette().base().color(), self.palette().text().color()
        theme = Theme(paper.name(), ink.name(), self.font().family())
        return svg(self.figure, self.width(), self.height(), theme).encode() if self.figure else b""

    def ask_to_save(self) -> None:
        if not (place := ask_for_picture(self)):
            return
        target, keep = place
        picture = QBuffer()
        self.grab().save(picture, "PNG")
        is_vector = target.suffix.lower() == ".svg"
        write_file(target, self.drawing() if is_vector else bytes(picture.data().data()), keep=keep)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.figure:
            self.draw(self.figure)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.figure:
            with QPainter(self) as painter:
                QSvgRenderer(self.drawing()).render(painter)


class FigureView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.canvas, self._caption = Canvas(), paragraph(muted=True)
        area = QScrollArea(widgetResizable=True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setWidget(self.canvas)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(area, 1)
        layout.addWidget(self._caption)

    def draw(self, figure: Figure) -> None:
        self.canvas.draw(figure)
        self._caption.setText(figure.caption)
