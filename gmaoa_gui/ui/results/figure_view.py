"""A figure over its caption, drawn as in the report but in the window's colours."""

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QVBoxLayout, QWidget

from gmaoa_gui.experiment.analysis.figures import Figure
from gmaoa_gui.files.atomic import write_file
from gmaoa_gui.files.report.drawing import Theme, least_height, svg
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.catalog_thread import CatalogThread
from gmaoa_gui.ui.widgets.controls import OneLine, ask_for_picture, paragraph, tip


class Canvas(QWidget):
    """A drawing takes a tenth of a second, so with a `thread` it is made there, once it shows."""

    def __init__(self, thread: CatalogThread | None = None) -> None:
        super().__init__()
        self.figure: Figure | None = None
        self._latest = thread and Latest(thread, self)
        self._asked: object = None
        self._picture: QSvgRenderer | None = None
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction("Save this plot…").triggered.connect(self.ask_to_save)

    def draw(self, figure: Figure) -> None:
        self.figure = figure
        self.setAccessibleName(figure.title)
        self.setMinimumHeight(least_height(figure, self.width()))
        self.update()

    def drawing(self) -> bytes:
        size = self.width(), self.height()
        return svg(self.figure, *size, self._theme()).encode() if self.figure else b""

    def ask_to_save(self) -> None:
        if not (place := ask_for_picture(self)):
            return
        (target, keep), content = place, self.drawing()
        if target.suffix.lower() != ".svg":
            picture, saved = QPixmap(self.size() * 2), QBuffer()
            picture.fill(self.palette().base().color())
            with QPainter(picture) as painter:
                QSvgRenderer(content).render(painter)
            picture.save(saved, "PNG")
            content = bytes(saved.data().data())
        write_file(target, content, keep=keep)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.figure:
            self.draw(self.figure)

    def hideEvent(self, event: object) -> None:
        """By the time it shows again, the picture may be of another response."""
        self._asked = self._picture = None

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.figure is None:
            return
        wanted = self.figure, self.width(), self.height(), self._theme()
        if wanted != self._asked:
            self._asked = wanted
            if self._latest:
                self._latest.ask(lambda _: svg(*wanted).encode(), self._take)
            else:
                self._take(self.drawing())
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            if self._picture:
                self._picture.render(painter)

    def _theme(self) -> Theme:
        paper, ink = self.palette().base().color(), self.palette().text().color()
        return Theme(paper.name(), ink.name(), self.font().family())

    def _take(self, drawing: bytes) -> None:
        self._picture = QSvgRenderer(drawing)
        self.update()


class FigureView(QWidget):
    """One that `is_tight` keeps its caption to one line."""

    def __init__(self, thread: CatalogThread | None = None, is_tight: bool = False) -> None:
        super().__init__()
        self.canvas = Canvas(thread)
        self._caption = OneLine() if is_tight else paragraph(muted=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.canvas, 1)
        layout.addWidget(self._caption)

    def draw(self, figure: Figure) -> None:
        self.canvas.draw(figure)
        self.canvas.setToolTip(tip(f"{figure.title}. {figure.caption}"))
        if isinstance(self._caption, OneLine):
            self._caption.say(figure.caption)
        else:
            self._caption.setText(f"{figure.title}. {figure.caption}")
