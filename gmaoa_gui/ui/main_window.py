"""The main window: its frame, its saved layout, and closing it."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QWidget

from gmaoa_gui.ui.commands import Commands, choose_catalog
from gmaoa_gui.ui.menus import add_menus
from gmaoa_gui.ui.panels import Panels
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets import messages, theme
from gmaoa_gui.ui.widgets._metrics import size_window

# Windows on other catalogs. Nothing else keeps them alive.
_other_windows: list[QWidget] = []


class MainWindow(QMainWindow):
    def __init__(self, session: Session, preferences: QSettings) -> None:
        super().__init__()
        self.session, self.preferences = session, preferences
        self._may_close = False
        theme.apply(str(preferences.value("theme", "system")))
        self.setWindowTitle("gmaoa")
        self.setWindowIcon(theme.icon())
        self.setAcceptDrops(True)
        session.problem.connect(lambda heading, text: messages.warn(self, heading, text))
        self.panels = Panels(session)
        session.opened.connect(self._name)
        self.panels.current.changed.connect(self._name)
        self.setCentralWidget(self.panels)
        self.commands = Commands(self.panels, session, preferences, self.statusBar())
        add_menus(self, self.commands, preferences, self._open_catalog)
        size_window(self, 220, 50)
        self._restore_layout()
        session.open()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.commands.open_path(
            next(u for u in event.mimeData().urls() if u.isLocalFile()).toLocalFile()
        )

    def closeEvent(self, event: QCloseEvent) -> None:
        self.panels.finish_typing()
        if self.session.jobs.busy and not self._may_close:
            event.ignore()
            text = "What it has finished is kept, and you can resume it later."
            messages.confirm(
                self, "A job is running", text, "Stop and quit", "Keep working", self._quit
            )
            return
        if self.panels.current.saving_problem and not self._may_close:
            event.ignore()
            text = "Experiment → Save to a file keeps your work."
            messages.confirm(self, "The experiment is not saved", text, "Quit", "Stay", self._quit)
            return
        self.preferences.setValue("geometry", self.saveGeometry())
        for name, splitter in self.panels.splitters.items():
            self.preferences.setValue(name, splitter.saveState())
        self.session.close()
        event.accept()

    def _name(self) -> None:
        experiment = self.panels.current.experiment
        self.setWindowTitle(f"gmaoa – {experiment.name if experiment else self.session.path}")

    def _quit(self) -> None:
        self._may_close = True
        self.close()

    def _restore_layout(self) -> None:
        restorers = {name: part.restoreState for name, part in self.panels.splitters.items()}
        for name, restore in (restorers | {"geometry": self.restoreGeometry}).items():
            if isinstance(saved := self.preferences.value(name), QByteArray):
                restore(saved)

    def _open_catalog(self) -> None:
        if path := choose_catalog(self, "Open a catalog"):
            other = MainWindow(Session(Path(path)), self.preferences)
            other.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            _other_windows.append(other)
            other.show()
