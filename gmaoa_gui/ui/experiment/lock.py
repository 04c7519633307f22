"""Why a sheet in use cannot change, and the way to change it all the same."""

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from gmaoa_gui.ui.experiment.current import OpenExperiment
from gmaoa_gui.ui.widgets import messages
from gmaoa_gui.ui.widgets.controls import Notice


class LockBar(QWidget):
    def __init__(self, current: OpenExperiment) -> None:
        super().__init__()
        self._current = current
        self.notice, self.button = Notice(), QPushButton()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.notice, 1)
        layout.addWidget(self.button)
        self.button.clicked.connect(self._free)
        current.changed.connect(self._show)
        self.hide()

    def _show(self) -> None:
        experiment = self._current.experiment
        self.setVisible(bool(experiment and experiment.is_locked))
        has_results = experiment and experiment.has_results
        self.notice.say(f"Locked: the sheet {'has results' if has_results else 'is in use'}.")
        self.button.setText("Change a copy" if has_results else "Unlock…")

    def _free(self) -> None:
        experiment = self._current.experiment
        if experiment and experiment.has_results:
            self._current.open(experiment.copy())
            return
        messages.confirm(
            self,
            "Unlock the sheet?",
            "Your next change makes a new sheet, without any added runs. It will not match the "
            "sheets that you have printed or saved.",
            "Unlock",
            "Keep it",
            lambda: self._current.mark(is_issued=False),
        )
