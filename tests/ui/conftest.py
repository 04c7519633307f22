import pytest
from PySide6.QtCore import QSettings, QSize, Qt
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QMessageBox

from gmaoa_gui.ui.main_window import MainWindow
from gmaoa_gui.ui.threads.session import Session

# What a screen of 1366 × 768 leaves below a title bar.
LAPTOP = QSize(1366, 730)


class Person:
    def __init__(self, qtbot, folder):
        self.qtbot, self.folder = qtbot, folder
        self.saves_as = "sheet.csv"

    @property
    def experiment(self):
        return self.window.panels.current.experiment

    def start(self):
        preferences = QSettings(str(self.folder / "window.ini"), QSettings.Format.IniFormat)
        self.window = MainWindow(Session(), preferences)
        self.window.resize(LAPTOP)
        self.window.show()
        self.wait(lambda: self.window.session.is_open)
        return self.window.panels

    def leave(self):
        self.window.session.close()
        self.window.hide()
        self.window.deleteLater()

    def paste(self, widget, text):
        QApplication.clipboard().setText(text)
        self.qtbot.keyClick(widget, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=300_000)

    def rest(self):
        """Let the layouts settle. Each pass of the event loop may ask for another."""
        for _ in range(10):
            QApplication.processEvents()

    def click(self, button):
        self.wait(button.isEnabled)
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    def type(self, box, text):
        box.selectAll()
        self.qtbot.keyClicks(box, text)

    def answer(self, text):
        buttons = self.dialog(QMessageBox).buttons()
        self.click(next(button for button in buttons if text in button.text()))

    def dialog(self, kind=QDialog):
        self.wait(lambda: any(d.isVisible() for d in self.window.findChildren(kind)))
        return next(d for d in self.window.findChildren(kind) if d.isVisible())


@pytest.fixture
def person(qtbot, tmp_path, monkeypatch):
    user = Person(qtbot, tmp_path)
    monkeypatch.setattr(
        QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / user.saves_as), "")
    )
    user.start()
    yield user
    user.leave()
