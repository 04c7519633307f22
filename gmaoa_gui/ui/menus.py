"""The menu bar and its shortcuts."""

from collections.abc import Callable

from PySide6.QtCore import QSettings
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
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
    experiments, panels = commands.experiments, commands.panels
    _, _, as_sheets, *_ = _fill(
        bar.addMenu("&File"),
        ("&Open…", _Key.Open, commands.open),
        ("&Export…", "Ctrl+E", commands.export),
        ("Export with the experiment's &factors and options…", "", commands.export_as_sheets),
        ("Export a table of &patterns…", "", commands.export_patterns),
        ("Open another &catalog…", "Ctrl+Shift+O", open_catalog),
        ("&Merge a catalog into this one…", "", commands.merge),
        ("&Back up the catalog…", "", commands.back_up),
        ("&Quit", "Ctrl+Q", window.close),
    )
    undo, redo, paste, _, delete, _ = _fill(
        bar.addMenu("&Edit"),
        ("&Undo", _Key.Undo, experiments.undo),
        ("&Redo", _Key.Redo, experiments.redo),
        ("&Paste", _Key.Paste, commands.paste),
        ("&Find in the catalog", _Key.Find, commands.find),
        ("&Delete the selected designs…", _Key.Delete, commands.delete),
        ("&Settings…", "Ctrl+,", lambda: SettingsDialog(window, preferences).open()),
    )
    _, _, *on_experiment = _fill(
        bar.addMenu("E&xperiment"),
        ("&New", _Key.New, experiments.new),
        ("An &example", "", experiments.example),
        ("&Save to a file…", _Key.Save, experiments.save_file),
        ("&Print the run sheet…", _Key.Print, panels.sheet.print_sheet),
        ("&Add runs…", "", panels.sheet.add_runs),
        ("Make a c&opy", "", experiments.duplicate),
        ("&Close", _Key.Close, experiments.close),
        ("&Delete…", "", experiments.delete),
    )
    _fill(
        bar.addMenu("&Design"),
        ("&Compare the selected designs", "Ctrl+M", commands.compare),
        ("Find a &better one…", "Ctrl+B", commands.find_better),
        ("New &enumeration…", "Ctrl+Shift+E", commands.enumerate),
        ("New &search…", "Ctrl+Shift+N", commands.search),
    )
    _add_themes(bar.addMenu("&View"), preferences)
    _fill(
        bar.addMenu("&Help"),
        ("&Glossary", _Key.HelpContents, lambda: GlossaryDialog(window).show()),
    )

    def enable() -> None:
        """A disabled item leaves its keys to the table that has the cursor."""
        paste.setEnabled(panels.pages.currentWidget() not in (panels.sheet, panels.results))
        as_sheets.setEnabled(panels.is_on_catalog and panels.current.experiment is not None)
        delete.setEnabled(panels.is_on_catalog)
        for action in on_experiment:
            action.setEnabled(panels.current.experiment is not None)

    def name_steps() -> None:
        for action, verb, forward in ((undo, "&Undo", False), (redo, "&Redo", True)):
            step = panels.current.history.next(forward)
            action.setText(f"{verb} {step.subject}" if step else verb)
            action.setEnabled(step is not None)

    redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
    panels.current.changed.connect(name_steps)
    name_steps()
    panels.pages.currentChanged.connect(enable)
    panels.current.switched.connect(enable)
    enable()


def _fill(menu: QMenu, *items: _Item) -> list[QAction]:
    for text, keys, act in items:
        action = menu.addAction(text)
        action.setShortcut(QKeySequence(keys))
        action.triggered.connect(lambda _=False, act=act: act())
    return menu.actions()


def _add_themes(menu: QMenu, preferences: QSettings) -> None:
    group = QActionGroup(menu)
    for name in theme.THEMES:
        action = group.addAction(menu.addAction(f"&{name.capitalize()} theme"))
        action.setCheckable(True)
        action.setChecked(name == preferences.value("theme", "system"))
        action.triggered.connect(lambda _=False, n=name: preferences.setValue("theme", n))
        action.triggered.connect(lambda _=False, n=name: theme.apply(n))
