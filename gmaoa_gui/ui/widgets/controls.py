"""The window's standard controls, so that each kind looks and behaves the same everywhere."""

import csv
import html
import io
from pathlib import Path

from PySide6.QtCore import QAbstractItemModel, QEvent, QItemSelectionRange, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QPalette, QResizeEvent
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QApplication,
    QFileDialog,
    QHeaderView,
    QLabel,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QSpinBox,
    QTableView,
    QWidget,
)

from gmaoa_gui.ui.widgets.theme import ACCENT

RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


def tip(text: str) -> str:
    """Make a tooltip that wraps, and in which markup stays text."""
    return f"<p>{html.escape(text)}</p>"


def paragraph(text: str = "", *, muted: bool = False) -> QLabel:
    label = QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    if muted:
        label.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return label


def heading(text: str = "") -> QLabel:
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText)
    font = label.font()
    font.setBold(True)
    font.setPointSizeF(font.pointSizeF() * 1.1)
    label.setFont(font)
    return label


def primary_button(text: str) -> QPushButton:
    button = QPushButton(text)
    button.setStyleSheet(
        f"QPushButton {{ background: {ACCENT}; color: white; padding: 4px 14px;"
        " border: 2px solid transparent; border-radius: 4px }"
        "QPushButton:hover { background: #2a7fd4 }"
        "QPushButton:focus { border-color: #9ccbf7 }"
        "QPushButton:disabled { background: rgba(128, 128, 128, 50); color: #868d97 }"
    )
    return button


class _SpinBox(QSpinBox):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        """A digit takes the place of a word such as "any", wherever the cursor stands."""
        if event.text().isdigit() and self.text() == self.specialValueText():
            self.selectAll()
        super().keyPressEvent(event)


def spin_box(least: int, most: int, value: int, hint: str, *, lowest_means: str = "") -> QSpinBox:
    box = _SpinBox(minimum=least, maximum=most)
    box.setSpecialValueText(lowest_means)
    box.setValue(value)
    box.setToolTip(tip(hint))
    box.setAccessibleDescription(hint)
    return box


def scrolling(body: QWidget) -> QScrollArea:
    """Let a column of controls scroll where a large font or a low window leaves too little room."""
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(body)
    area.setMinimumWidth(
        body.minimumSizeHint().width() + area.verticalScrollBar().sizeHint().width()
    )
    return area


class UndoKeys(QObject):
    """Keeps the fields of forms from taking Undo and Redo, which belong to the whole experiment."""

    def __init__(self, *forms: QWidget) -> None:
        super().__init__()
        for form in forms:
            for field in (*form.findChildren(QLineEdit), *form.findChildren(QAbstractSpinBox)):
                field.installEventFilter(self)

    def eventFilter(self, field: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            keys = QKeySequence.StandardKey
            return event.matches(keys.Undo) or event.matches(keys.Redo)
        return False


class Notice(QLabel):
    """A tinted message that takes no room while it is empty."""

    def __init__(self) -> None:
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._warning: bool | None = None
        self.hide()

    def say(self, text: str, *, warning: bool = False) -> None:
        if warning != self._warning:
            self._warning = warning
            colour = "230, 159, 0" if warning else "60, 140, 220"
            self.setStyleSheet(
                f"QLabel {{ background: rgba({colour}, 45); padding: 4px;"
                f" border-left: 3px solid rgb({colour}) }}"
            )
        self.setText(text)
        self.setVisible(bool(text))


class OneLine(QLabel):
    """Quiet text that never takes a second line. If it is cut short, its tooltip has it all."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.whole = ""

    def say(self, text: str) -> None:
        self.whole = text
        self.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width()))
        self.setToolTip("" if self.text() == text else tip(text))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.say(self.whole)


class Table(QTableView):
    """A compact table whose cells can be copied into a spreadsheet."""

    def __init__(self, model: QAbstractItemModel, name: str) -> None:
        super().__init__()
        self.setModel(model)
        self.setAccessibleName(name)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setHighlightSections(False)
        rows = self.verticalHeader()
        rows.setHighlightSections(False)
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        rows.setMinimumSectionSize(1)
        rows.setDefaultSectionSize(self.fontMetrics().height() + 7)

    def list_rows(self) -> None:
        """Look like a list, in which whole rows are selected."""
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setAlternatingRowColors(True)
        self.verticalHeader().hide()
        self.horizontalHeader().setStretchLastSection(True)

    def fit_columns(self, *samples: str) -> None:
        """Size the first columns for these texts, which is quicker than measuring the cells."""
        for column, sample in enumerate(samples):
            self.setColumnWidth(column, self.fontMetrics().horizontalAdvance(sample) + 16)

    def fit_contents(self, padding: int = 0) -> None:
        """Size every column for its heading and its first cells."""
        self.horizontalHeader().setResizeContentsPrecision(64)
        self.resizeColumnsToContents()
        for column in range(self.model().columnCount() - 1) if padding else ():
            self.setColumnWidth(column, self.columnWidth(column) + padding)

    def height_of(self, rows: int) -> int:
        """Return the height at which this many rows show."""
        body = rows * self.verticalHeader().defaultSectionSize()
        return self.horizontalHeader().sizeHint().height() + body + 2 * self.frameWidth()

    def selected_spans(self) -> list[QItemSelectionRange]:
        selection = self.selectionModel().selection()
        return [selection.at(index) for index in range(selection.size())]

    def copy(self) -> None:
        """Copy the selected cells. If that is none or all of them, the headings go too."""
        model, spans = self.model(), self.selected_spans()
        all_rows, all_columns = range(model.rowCount()), range(model.columnCount())
        rows = sorted({r for span in spans for r in range(span.top(), span.bottom() + 1)})
        columns = sorted({c for span in spans for c in range(span.left(), span.right() + 1)})
        text = io.StringIO()
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        if not spans or (len(rows), len(columns)) == (len(all_rows), len(all_columns)):
            rows, columns = list(all_rows), list(all_columns)
            titles = (model.headerData(c, Qt.Orientation.Horizontal) for c in columns)
            writer.writerow(title.replace("\n", " ") for title in titles)
        writer.writerows([self.cell_text(r, c) for c in columns] for r in rows)
        QApplication.clipboard().setText(text.getvalue())

    def cell_text(self, row: int, column: int) -> str:
        return self.model().index(row, column).data() or ""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)


def ask_for_picture(parent: QWidget) -> tuple[Path, bool] | None:
    """Also say whether to keep an earlier file: the dialog asked only about the name as typed."""
    name, kind = QFileDialog.getSaveFileName(
        parent, "Save the plot", "", "PNG (*.png);;SVG (*.svg)"
    )
    if not name:
        return None
    return (Path(name), False) if Path(name).suffix else (Path(f"{name}.{kind[:3].lower()}"), True)
