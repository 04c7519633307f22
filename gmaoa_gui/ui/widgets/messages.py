"""Telling the user what went wrong, and asking before work is given up."""

import traceback
from collections.abc import Callable
from datetime import datetime
from types import TracebackType

import platformdirs
from PySide6.QtCore import Qt, QThread
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from gmaoa_gui.errors import GmaoaError


def explain(error: BaseException) -> str:
    """Return a message for the user. The traceback of an unexpected error goes to the log."""
    if isinstance(error, GmaoaError):
        return str(error)
    summary = f"Something unexpected went wrong ({type(error).__name__}: {error})."
    log = platformdirs.user_log_path("gmaoa", appauthor=False) / "errors.log"
    try:
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a", encoding="utf-8") as file:
            print(f"{datetime.now():%Y-%m-%d %H:%M:%S}", file=file)
            traceback.print_exception(error, file=file)
    except OSError:
        return summary
    return f"{summary} The details are in {log}."


def warn(parent: QWidget | None, heading: str, text: str) -> None:
    """Show a message without blocking the event loop, unless it is already showing."""
    for shown in QApplication.topLevelWidgets():
        if isinstance(shown, QMessageBox) and shown.isVisible() and text in shown.text():
            return
    _box(parent, QMessageBox.Icon.Warning, heading, text).open()


def confirm(
    parent: QWidget, heading: str, text: str, yes: str, no: str, then: Callable[[], object]
) -> None:
    box = _box(parent, QMessageBox.Icon.Question, heading, text)
    box.addButton(yes, QMessageBox.ButtonRole.AcceptRole).setObjectName("yes")
    box.setDefaultButton(box.addButton(no, QMessageBox.ButtonRole.RejectRole))
    box.finished.connect(
        lambda: then() if box.clickedButton() and box.clickedButton().objectName() else None
    )
    box.open()


def choose(
    parent: QWidget, heading: str, text: str, answers: dict[str, Callable[[], object]]
) -> None:
    """Offer a button for each answer. The first is the usual one."""
    box = _box(parent, QMessageBox.Icon.Question, heading, text)
    buttons = [box.addButton(title, QMessageBox.ButtonRole.AcceptRole) for title in answers]
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(buttons[0])
    acts: dict[object, Callable[[], object]] = dict(zip(buttons, answers.values(), strict=True))
    box.finished.connect(lambda: acts.get(box.clickedButton(), lambda: None)())
    box.open()


def report_uncaught(
    kind: type[BaseException], error: BaseException, trace: TracebackType | None
) -> None:
    """Stand in for `sys.excepthook`."""
    traceback.print_exception(kind, error, trace)
    text = explain(error)
    windows = [w for w in QApplication.topLevelWidgets() if w.isVisible() and not w.parent()]
    if windows and QThread.currentThread() == windows[0].thread():
        warn(windows[0], "That did not work", text)


def _box(parent: QWidget | None, icon: QMessageBox.Icon, heading: str, text: str) -> QMessageBox:
    box = QMessageBox(icon, heading, f"{heading}\n\n{text}", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box
