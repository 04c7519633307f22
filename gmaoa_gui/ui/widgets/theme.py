"""Light and dark palettes, and colours that stay apart under colour blindness."""

from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from gmaoa_gui.locations import resource

THEMES = ("system", "light", "dark")
ACCENT = "#1f6fc0"

# The ground of a cell whose text cannot be used.
FAULTY = QColor(230, 159, 0, 110)

LINE_COLOURS = ("#3a8fd9", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9")

# Okabe and Ito's colours, in tints that are light enough to carry black text.
_LEVEL_COLOURS = (
    *("#8cc8ee", "#f2c261", "#62c6a8", "#e0a9c8"),
    *("#f4ec82", "#eb9764", "#bdbdbd", "#7f9fe0"),
)

_Role = QPalette.ColorRole
_LIGHT_AND_DARK = {
    _Role.Window: ("#f3f4f6", "#24272c"),
    _Role.WindowText: ("#1b1f24", "#e6e8eb"),
    _Role.Base: ("#ffffff", "#191b1f"),
    _Role.AlternateBase: ("#f6f8fa", "#1f2226"),
    _Role.Text: ("#1b1f24", "#e6e8eb"),
    _Role.PlaceholderText: ("#5d6672", "#b6bec9"),
    _Role.Button: ("#f3f4f6", "#33373e"),
    _Role.ButtonText: ("#1b1f24", "#e6e8eb"),
    _Role.Mid: ("#c5cad1", "#4c525b"),
    _Role.Highlight: (ACCENT, ACCENT),
    _Role.Accent: (ACCENT, "#5aa5ee"),
    _Role.HighlightedText: ("#ffffff", "#ffffff"),
    _Role.Link: (ACCENT, "#7ab8f5"),
    _Role.ToolTipBase: ("#ffffff", "#33373e"),
    _Role.ToolTipText: ("#1b1f24", "#e6e8eb"),
}


def apply(theme: str) -> None:
    """Colour the whole application: "light", "dark", or "system" to follow the desktop."""
    desktop_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = theme == "dark" or (theme != "light" and desktop_is_dark)
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("Fusion")
    colours = {role: QColor(pair[dark]) for role, pair in _LIGHT_AND_DARK.items()}
    palette = QPalette(colours[_Role.Button], colours[_Role.Window])
    for role, colour in colours.items():
        palette.setColor(role, colour)
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#868d97"))
    QApplication.setPalette(palette)
    # Fusion draws a tick box's outline in a darker window colour, which is lost on a dark one.
    palette.setColor(_Role.Window, QColor("#b8bec7") if dark else colours[_Role.Window])
    for kind in ("QCheckBox", "QRadioButton", "QListWidget"):
        QApplication.setPalette(palette, kind)  # type: ignore[arg-type]
    # A widget with a style sheet keeps the old colours until that is set again.
    for widget in QApplication.allWidgets():
        if widget.styleSheet():
            widget.setStyleSheet(widget.styleSheet())


@cache
def level_colour(level: int, levels: int) -> QColor:
    if levels <= len(_LEVEL_COLOURS):
        return QColor(_LEVEL_COLOURS[level])
    return QColor.fromHslF(0.57, 0.7, 0.95 - 0.4 * level / levels)


def icon() -> QIcon:
    return QIcon(str(resource("gmaoa.svg")))
