"""The report as PDF. It needs Qt, but no display."""

from collections.abc import Iterator

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QFont,
    QGuiApplication,
    QImage,
    QPageLayout,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from gmaoa_gui.experiment.analysis.figures import Figure
from gmaoa_gui.experiment.analysis.study import Study
from gmaoa_gui.files.report.drawing import Theme, natural_height, svg
from gmaoa_gui.files.report.page import FIGURE_WIDTH, STYLE, body

# The document is laid out in a browser's pixels.
_RESOLUTION = 96
_FOOT = 28
_MARK = "figure-"


def pdf_of(study: Study) -> bytes:
    if QGuiApplication.instance() is None:
        QApplication(["gmaoa", "-platform", "offscreen"])
    content = QBuffer()
    content.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(content)
    writer.setResolution(_RESOLUTION)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(17, 17, 17, 12), QPageLayout.Unit.Millimeter)
    writer.setTitle(study.title)
    writer.setCreator("gmaoa")
    page = QSizeF(writer.width(), writer.height() - _FOOT)
    document, figures = _document(study, writer, page)
    with QPainter(writer) as painter:
        for number in range(document.pageCount()):
            if number:
                writer.newPage()
            _paint(painter, document, figures, QRectF(0, number * page.height(), *page.toTuple()))
            foot = QRectF(0, page.height(), page.width(), _FOOT)
            centre = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom
            painter.setFont(document.defaultFont())
            painter.drawText(foot, centre, f"{number + 1} of {document.pageCount()}")
    return bytes(content.data().data())


def _document(
    study: Study, writer: QPdfWriter, page: QSizeF
) -> tuple[QTextDocument, list[tuple[Figure, QRectF]]]:
    """Lay out the text around a blank for each figure, and return where those blanks are."""
    figures: list[Figure] = []

    def blank(figure: Figure) -> str:
        figures.append(figure)
        height = natural_height(figure, FIGURE_WIDTH)
        return f'<p><img src="{_MARK}" width="{FIGURE_WIDTH}" height="{height}"></p>'

    document, font = QTextDocument(), QFont(QGuiApplication.font().family())
    font.setPointSizeF(9)
    document.documentLayout().setPaintDevice(writer)
    document.setDefaultFont(font)
    document.setDocumentMargin(0)
    document.setDefaultStyleSheet(STYLE)
    nothing = QImage(1, 1, QImage.Format.Format_RGB32)
    nothing.fill(Qt.GlobalColor.white)
    document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(_MARK), nothing)
    document.setHtml(body(study, blank))
    document.setPageSize(page)
    _keep_headings_with_what_follows(document)
    blanks = [_line_box(block) for block in _blocks(document) if _is_figure(block)]
    return document, list(zip(figures, blanks, strict=True))


def _blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()


def _is_figure(block: QTextBlock) -> bool:
    return any(span.format.isImageFormat() for span in block.textFormats())


def _line_box(block: QTextBlock) -> QRectF:
    """Where a block's first line is. The block itself may begin on the page before."""
    # Qt lays out lazily, and crashes when asked for a line that is not there yet.
    block.document().pageCount()
    box, layout = block.document().documentLayout().blockBoundingRect(block), block.layout()
    return layout.lineAt(0).rect().translated(box.topLeft()) if layout.lineCount() else box


def _keep_headings_with_what_follows(document: QTextDocument) -> None:
    height = document.pageSize().height()
    for block in _blocks(document):
        if block.blockFormat().headingLevel() > 1:
            # A figure follows its caption, and a table's first row its header.
            last = block.next().next() if block.next().next().isValid() else block
            if _line_box(block).top() // height < _line_box(last).top() // height:
                own = block.blockFormat()
                own.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
                QTextCursor(block).setBlockFormat(own)


def _paint(
    painter: QPainter, document: QTextDocument, figures: list[tuple[Figure, QRectF]], part: QRectF
) -> None:
    painter.save()
    painter.translate(0, -part.top())
    painter.setClipRect(part)
    context = QAbstractTextDocumentLayout.PaintContext()
    context.clip = part
    # Otherwise a dark window would print its pale text.
    context.palette.setColor(QPalette.ColorRole.Text, Qt.GlobalColor.black)
    document.documentLayout().draw(painter, context)
    for figure, box in figures:
        if part.contains(box.center()):
            height = natural_height(figure, FIGURE_WIDTH)
            drawing = svg(figure, FIGURE_WIDTH, height, Theme(font=document.defaultFont().family()))
            QSvgRenderer(drawing.encode()).render(
                painter, QRectF(0, box.top(), FIGURE_WIDTH, height)
            )
    painter.restore()
