"""What shows while no experiment is open: three ways to begin, and the saved experiments."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QGridLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from gmaoa_gui.catalog.experiments import Heading
from gmaoa_gui.ui.widgets import wording
from gmaoa_gui.ui.widgets._metrics import letters, lines
from gmaoa_gui.ui.widgets.controls import Notice, heading, paragraph, primary_button

_KEY = Qt.ItemDataRole.UserRole


class Welcome(QWidget):
    experiment_wanted = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.new, self.example = primary_button("New experiment"), QPushButton("Try an example")
        self.file, self.saved, self.notice = QPushButton("Open my file…"), QListWidget(), Notice()
        self._saved_title = heading("Your experiments")
        self.saved.setAccessibleName("Your experiments")
        self.saved.setMaximumHeight(lines(11))
        ways = QGridLayout()
        for row, (button, text) in enumerate(
            (
                (self.new, "Type or paste the things that you will vary."),
                (self.example, "Six factors of a glued joint, in at most 30 runs."),
                (self.file, "A list of factors, a run sheet, or a colleague's experiment."),
            )
        ):
            button.setMinimumSize(letters(27), lines(2.3))
            ways.addWidget(button, row, 0)
            ways.addWidget(paragraph(text, muted=True), row, 1)
        ways.setColumnStretch(1, 1)
        title, body = heading("Plan an experiment"), QWidget()
        font = title.font()
        font.setPointSizeF(font.pointSizeF() * 1.6)
        title.setFont(font)
        body.setFixedWidth(letters(96))
        column = QVBoxLayout(body)
        column.setSpacing(14)
        column.addStretch(2)
        column.addWidget(title)
        column.addWidget(
            paragraph(
                "Say what you can vary and how many runs you can afford. gmaoa finds the runs "
                "that tell you most, prints them as a sheet, and analyses your results."
            )
        )
        column.addLayout(ways)
        for widget in (self.notice, self._saved_title, self.saved):
            column.addWidget(widget)
        column.addStretch(3)
        QVBoxLayout(self).addWidget(body, 1, Qt.AlignmentFlag.AlignHCenter)
        for signal in (self.saved.itemClicked, self.saved.itemActivated):
            signal.connect(lambda item: self.experiment_wanted.emit(item.data(_KEY)))
        self.list_saved([])

    def list_saved(self, headings: list[Heading]) -> None:
        self.saved.clear()
        for own in headings:
            item = QListWidgetItem(wording.dated(own.name, own.changed), self.saved)
            item.setData(_KEY, own.key)
        for widget in (self._saved_title, self.saved):
            widget.setVisible(bool(headings))
