"""The chance of detecting each main effect."""

from PySide6.QtWidgets import QDoubleSpinBox, QFormLayout

from gmaoa_gui.arrays.measures.power import power
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.views.base import Subject, View
from gmaoa_gui.ui.widgets.controls import spin_box
from gmaoa_gui.ui.widgets.grid_model import Column


class PowerView(View):
    title = "Power"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.signal = QDoubleSpinBox(minimum=0.1, maximum=20, singleStep=0.25, value=2)
        self.alpha = QDoubleSpinBox(
            decimals=3, minimum=0.001, maximum=0.5, singleStep=0.01, value=0.05
        )
        self.replicates = spin_box(1, 99, 1, "How many times each run is carried out.")
        form = QFormLayout()
        form.addRow("Signal to noise", self.signal)
        form.addRow("Significance level α", self.alpha)
        form.addRow("Replicates", self.replicates)
        self.row.addLayout(form)
        self.model = self.add_table(
            [Column("Factor", numeric=False), Column("Power", numeric=False)]
        )
        self._settings = 2.0, 0.05, 1
        for box in (self.signal, self.alpha, self.replicates):
            box.valueChanged.connect(self._change)

    def compute(self, subject: Subject) -> list[tuple[str, str]]:
        powers = power(subject.entry.design, *self._settings) or []
        return [(name, f"{value:.1%}") for name, value in zip(subject.names, powers, strict=False)]

    def present(self, result: list[tuple[str, str]]) -> None:
        self.model.fill(result)
        self.explanation.setText(
            "The chance of detecting a factor whose levels differ by this many standard deviations "
            "of the noise, if there are no interactions. 80% is a usual aim."
            if result
            else "No runs are left over to estimate the noise, so effects cannot be tested. "
            "Add replicates, or choose a larger design."
        )

    def _change(self) -> None:
        self._settings = self.signal.value(), self.alpha.value(), self.replicates.value()
        if self.subject:
            self.display(self.subject)
