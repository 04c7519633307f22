"""The menu bar and its shortcuts."""

from collections.abc import Callable

from PySide6.QtCore import QSettings
from PySide6.QtGui import QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from gmaoa_gui.ui.commands import Commands
from gmaoa_gui.ui.dialogs.glossary import GlossaryDialog
from gmaoa_gui.ui.dialogs.settings import SettingsDialog
from gmaoa_gui.ui.widgets import theme

_Key = QKeySequence.StandardKey
_Item = tuple[str, str | _Key, Callable[[], object]]


def add_menus(
    window: QMainWindow,
    commands: Commands,
    preferences: QSettings,
    open_catalog: Callable[[], None],
) -> None:
    bar = window.menuBar()
    _fill(
        bar.addMenu("&File"),
        ("&Open a design…", _Key.Open, commands.open),
        ("&Export…", "Ctrl+E", commands.export),
        ("Export a table of &patterns…", "", commands.export_patterns),
        ("Open another &catalog…", "Ctrl+Shift+O", open_catalog),
        ("&Merge a catalog into this one…", "", commands.merge),
        ("&Quit", "Ctrl+Q", window.close),
    )
    _fill(
        bar.addMenu("&Edit"),
        ("&Paste a design", _Key.Paste, commands.paste),
        ("&Find by name", _Key.Find, commands.find),
        ("&Delete the selected designs…", _Key.Delete, commands.delete),
        ("&Settings…", "Ctrl+,", lambda: SettingsDialog(window, preferences).open()),
    )
    _fill(
        bar.addMenu("&Design"),
        ("&Compare the selected designs", "Ctrl+M", commands.compare),
        ("Find a &better one…", "Ctrl+B", commands.find_better),
        ("New &enumeration…", _Key.New, commands.enumerate),
        ("New &search…", "Ctrl+Shift+N", commands.search),
    )
    _add_themes(bar.addMenu("&View"), preferences)
    _fill(
        bar.addMenu("&Help"),
        ("&Glossary", _Key.HelpContents, lambda: GlossaryDialog(window).show()),
    )


def _fill(menu: QMenu, *items: _Item) -> None:
    for text, keys, act in items:
        action = menu.addAction(text)
        action.setShortcut(QKeySequence(keys))
        action.triggered.connect(lambda _=False, act=act: act())


def _add_themes(menu: QMenu, preferences: QSettings) -> None:
    group = QActionGroup(menu)
    for name in theme.THEMES:
        action = group.addAction(menu.addAction(f"&{name.capitalize()} theme"))
        action.setCheckable(True)
        action.setChecked(name == preferences.value("theme", "system"))
        action.triggered.connect(lambda _=False, n=name: preferences.setValue("theme", n))
        action.triggered.connect(lambda _=False, n=name: theme.apply(n))
