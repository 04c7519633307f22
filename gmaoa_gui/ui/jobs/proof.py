"""The dialog that looks for a better design, and for a proof."""

from typing import Any

from PySide6.QtWidgets import QWidget

from gmaoa_gui.arrays.levels import Levels, format_levels, parse_levels
from gmaoa_gui.jobs.proof.request import ProofRequest
from gmaoa_gui.jobs.runner import Request
from gmaoa_gui.ui.jobs.dialog import JobDialog
from gmaoa_gui.ui.widgets.controls import spin_box


class ProofDialog(JobDialog):
    def __init__(
        self, parent: QWidget, resources: dict[str, Any], runs: int, levels: Levels
    ) -> None:
        text = (
            "This searches for a better design of one size, then tries to prove that the best "
            "found cannot be beaten. If time runs out you keep the best so far, and can resume."
        )
        super().__init__(parent, "Find a better one", text, resources)
        self.runs.setValue(runs)
        self.levels.setText(format_levels(levels))
        self.seconds = spin_box(0, 10**7, 60, "When to give up.", lowest_means="no limit")
        self.form.addRow("&Seconds", self.seconds)
        self.finish_form()

    def request(self) -> Request:
        return ProofRequest(
            self.runs.value(),
            parse_levels(self.levels.text()),
            self.seconds.value() or None,
            workers=self.resources["workers"],
            scheduler=self.resources["scheduler"],
        )
