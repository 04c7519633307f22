"""The window cannot be made to drop its locks on the catalog."""

import sys

import pytest
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog, QFileSystemModel, QMessageBox

from gmaoa_gui.catalog import _pins
from tests.catalog.other_program import finds_in_use

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these are the locks of Linux")


@pytest.fixture
def unpinned(monkeypatch):
    monkeypatch.setattr(_pins, "_lock", lambda *_: None)


@pytest.mark.parametrize("name", ["catalog.sqlite", "catalog.sqlite-shm", "link.gmaoa"])
def test_dropping_the_catalog_on_the_window_is_refused(unpinned, person, catalog_path, name):
    catalog_path.with_name("link.gmaoa").symlink_to(catalog_path)
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(catalog_path.with_name(name))])
    keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    person.window.dropEvent(QDropEvent(QPoint(), Qt.DropAction.CopyAction, dropped, *keys))
    box = person.dialog(QMessageBox)
    assert "which is in use" in box.text() + box.informativeText()
    assert finds_in_use(catalog_path)


def test_a_file_dialog_may_show_its_folder(person, catalog_path):
    dialog = QFileDialog(person.window, "Open", str(catalog_path.parent))
    dialog.setOption(QFileDialog.Option.DontUseNativeDialog)
    dialog.show()
    files = dialog.findChild(QFileSystemModel)
    person.wait(lambda: all(files.type(files.index(f"{catalog_path}{e}")) for e in ("", "-shm")))
    dialog.reject()
    assert finds_in_use(catalog_path)
