"""A run sheet on paper, with room to write the results. It may be drawn in any thread."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QLineF, QLocale, QMarginsF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
    QPen,
)

from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment.model import Experiment, Sheet
from gmaoa_gui.files.atomic import write_file

_Turn = QPageLayout.Orientation
# Tried in turn until every column fits across one page: the page, the size of the type, and
# whether the factors' headings are turned on their sides.
_ARRANGEMENTS = (
    (_Turn.Portrait, 9, False),
    (_Turn.Landscape, 9, False),
    (_Turn.Landscape, 9, True),
    (_Turn.Landscape, 7, True),
)
_WRAP = Qt.TextFlag.TextWordWrap.value
_CENTRED = Qt.AlignmentFlag.AlignCenter.value | _WRAP
# In millimetres.
_MARGIN, _PADDING, _ROW, _RESULT, _WIDEST, _TURNED = 12, 1.2, 7.5, 26, 22, 34


def save_pdf(experiment: Experiment, path: Path) -> list[str]:
    """Return notes on any earlier file that was kept."""
    content = QBuffer()
    content.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(content)
    writer.setTitle(experiment.name)
    is_american = QLocale().territory() in (QLocale.Country.UnitedStates, QLocale.Country.Canada)
    sizes = QPageSize.PageSizeId
    writer.setPageSize(QPageSize(sizes.Letter if is_american else sizes.A4))
    print_sheet(experiment, writer)
    return write_file(path, bytes(content.data().data()), keep=True)


def print_sheet(experiment: Experiment, device: QPagedPaintDevice) -> None:
    device.setPageMargins(QMarginsF(*[_MARGIN] * 4), QPageLayout.Unit.Millimeter)
    for orientation, points, is_turned in _ARRANGEMENTS:
        device.setPageOrientation(orientation)
        pages = _Pages(experiment, device, points, is_turned)
        if len(pages.spreads) == 1:
            break
    if not pages.has_chosen():
        raise FileError("The sheet has none of the pages that were asked for. Print all of them.")
    painter = QPainter()
    if not painter.begin(device):
        raise FileError("The printer did not take the sheet. Save it as PDF instead.")
    try:
        pages.draw(painter)
    finally:
        painter.end()


class _Pages:
    """Columns that do not fit go on further pages, each of which repeats the run's number."""

    def __init__(
        self, experiment: Experiment, device: QPagedPaintDevice, points: int, is_turned: bool
    ) -> None:
        self._experiment, self._device = experiment, device
        self._number = self._printed = 0
        self._chosen = device.pageRanges()
        self._mm = device.logicalDpiX() / 25.4
        self._page = device.pageLayout().paintRectPixels(device.logicalDpiX()).size()
        self._plain, self._bold, self._large = (QFont() for _ in range(3))
        for font, size in ((self._plain, points), (self._bold, points), (self._large, 13)):
            font.setPointSize(size)
            font.setBold(font is not self._plain)
        header, rows = experiment.table()
        order = Sheet(header, rows).column("RunOrder") or range(1, len(rows) + 1)
        shown = [j for j, name in enumerate(header) if name != "RunOrder"]
        self._header = ["Run", *(header[j] for j in shown)]
        self._rows = [
            [str(n), *(row[j] for j in shown)] for n, row in zip(order, rows, strict=True)
        ]
        self._first_result = len(self._header) - len(experiment.responses)
        self._turned = range(1, self._first_result if is_turned else 0)
        self._widths = [self._width(j) for j in range(len(self._header))]
        self.spreads = [[0]]
        for j in range(1, len(self._header)):
            if sum(self._widths[k] for k in [*self.spreads[-1], j]) > self._page.width():
                self.spreads.append([0])
            self.spreads[-1].append(j)

    def has_chosen(self) -> bool:
        """Lay the pages out with no painter, to count them."""
        if self._chosen.isEmpty():
            return True
        self.draw(None)
        return self._chosen.firstPage() <= self._number

    def draw(self, chosen: QPainter | None) -> None:
        """Every page is laid out, but only those of the device's range get the painter."""
        sheet, painter, self._number = self._experiment.sheet, None, 0
        assert sheet is not None
        groups, y = sheet.groups, 0.0
        for columns in self.spreads:
            spare = (self._page.width() - sum(self._widths[j] for j in columns)) / len(columns)
            widths = {j: self._widths[j] + min(spare, 12 * self._mm) for j in columns}
            y = self._page.height()
            for i, row in enumerate(self._rows):
                height = self._height(row, widths, self._plain)
                if y + height > self._page.height():
                    painter, y = self._start_page(chosen)
                    y += self._draw_row(painter, y, self._header, widths, self._bold)
                self._draw_row(painter, y, row, widths, self._plain)
                if painter and i and groups and groups[i] != groups[i - 1]:
                    painter.setPen(QPen(QColor("black"), 0.6 * self._mm))
                    painter.drawLine(QLineF(0, y, sum(widths.values()), y))
                y += height
        for note in sheet.notes:
            box = self._box(note, self._page.width(), self._plain)
            y += 2 * self._mm
            if y + box.height() > self._page.height():
                painter, y = self._start_page(chosen)
            self._write(painter, box.translated(0, y), note, self._plain, _WRAP)
            y += box.height()

    def _start_page(self, painter: QPainter | None) -> tuple[QPainter | None, float]:
        self._number += 1
        if not (self._chosen.isEmpty() or self._chosen.contains(self._number)):
            painter = None
        if painter:
            if self._printed:
                self._device.newPage()
            self._printed += 1
        name, y = self._experiment.name, 0.0
        facts = f"{len(self._rows):,} runs, to be done as numbered. Page {self._number}."
        blanks = f"Operator {'_' * 22}     Date {'_' * 14}"
        for text, font in ((name, self._large), (f"{facts}     {blanks}", self._plain)):
            box = self._box(text, self._page.width(), font)
            self._write(painter, box.translated(0, y), text, font, _WRAP)
            y += box.height() + 2 * self._mm
        return painter, y

    def _draw_row(
        self,
        painter: QPainter | None,
        y: float,
        cells: Sequence[str],
        widths: dict[int, float],
        font: QFont,
    ) -> float:
        x, height = 0.0, self._height(cells, widths, font)
        if painter is None:
            return height
        for j, width in widths.items():
            box = QRectF(x, y, width, height)
            if font is self._bold:
                painter.fillRect(box, QColor("#e8e8e8"))
            painter.setPen(QPen(QColor("#707070"), 0.15 * self._mm))
            painter.drawRect(box)
            painter.save()
            painter.translate(box.center())
            if font is self._bold and j in self._turned:
                painter.rotate(-90)
                box = box.transposed()
            inner = box.translated(-box.center()).adjusted(self._mm, 0, -self._mm, 0)
            self._write(painter, inner, cells[j], font, _CENTRED)
            painter.restore()
            x += width
        return height

    def _write(
        self, painter: QPainter | None, box: QRectF, text: str, font: QFont, flags: int
    ) -> None:
        if painter is None:
            return
        painter.setPen(QColor("black"))
        painter.setFont(font)
        painter.drawText(box, flags | Qt.TextFlag.TextDontClip.value, text)

    def _width(self, column: int) -> float:
        """Headings wrap between words, and so do cells that are very long."""
        narrow = (_RESULT if column >= self._first_result else 8) * self._mm
        boxes = [self._heading_box(column, narrow)]
        cells = {row[column] for row in self._rows}
        boxes += [self._box(cell, _WIDEST * self._mm, self._plain) for cell in cells]
        return max(narrow, *(box.width() for box in boxes)) + 2 * _PADDING * self._mm

    def _height(self, cells: Sequence[str], widths: dict[int, float], font: QFont) -> float:
        boxes = (
            self._heading_box(j, width - 2 * self._mm)
            if font is self._bold
            else self._box(cells[j], width - 2 * self._mm, font)
            for j, width in widths.items()
        )
        return max(_ROW * self._mm, *(box.height() + 2 * _PADDING * self._mm for box in boxes))

    def _heading_box(self, column: int, width: float) -> QRectF:
        if column in self._turned:
            return self._box(self._header[column], _TURNED * self._mm, self._bold).transposed()
        return self._box(self._header[column], width, self._bold)

    def _box(self, text: str, width: float, font: QFont) -> QRectF:
        return QFontMetricsF(font, self._device).boundingRect(QRectF(0, 0, width, 1e6), _WRAP, text)
