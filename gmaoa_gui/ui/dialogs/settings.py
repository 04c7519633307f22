"""How much of the computer, or which cluster, jobs may use."""

from typing import Any

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from gmaoa_gui.jobs.resources import MOST_WORKERS
from gmaoa_gui.ui.dialogs.base import Dialog
from gmaoa_gui.ui.widgets._metrics import letters
from gmaoa_gui.ui.widgets.controls import paragraph, spin_box


def resources(preferences: QSettings) -> dict[str, Any]:
    workers, megabytes = (_number(preferences, name) for name in ("workers", "megabytes"))
    scheduler = str(preferences.value("scheduler", "")) or None
    return {"workers": workers or None, "memory": megabytes * 10**6 or None, "scheduler": scheduler}


def _number(preferences: QSettings, name: str) -> int:
    text = str(preferences.value(name, 0))
    return int(text) if text.isdecimal() else 0


class SettingsDialog(Dialog):
    def __init__(self, parent: QWidget, preferences: QSettings) -> None:
        super().__init__(parent, "Settings")
        self.setMinimumWidth(letters(74))
        workers = spin_box(
            0, MOST_WORKERS, _number(preferences, "workers"), "Threads.", lowest_means="every core"
        )
        memory = spin_box(
            0,
            10**7,
            _number(preferences, "megabytes"),
            "An enumeration pauses here.",
            lowest_means="half of the memory",
        )
        scheduler = QLineEdit(
            str(preferences.value("scheduler", "")), placeholderText="tcp://host:8786"
        )
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        form = QFormLayout(self)
        form.addRow("&Workers", workers)
        form.addRow("&Memory (MB)", memory)
        form.addRow("Dask &scheduler", scheduler)
        form.addRow(
            paragraph(
                "Leave it empty to work on this computer. Use only a cluster that you trust.",
                muted=True,
            )
        )
        form.addRow(buttons)

        def save() -> None:
            preferences.setValue("workers", workers.value())
            preferences.setValue("megabytes", memory.value())
            preferences.setValue("scheduler", scheduler.text().strip())
            self.accept()

        buttons.accepted.connect(save)
        buttons.rejected.connect(self.reject)
