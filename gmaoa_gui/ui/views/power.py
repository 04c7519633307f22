"""The chance of detecting each main effect."""

from dataclasses import replace

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QDoubleSpinBox, QFormLayout

from gmaoa_gui.arrays.measures.power import power
from gmaoa_gui.experiment.bench import built_sheet, plots_in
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
        self.replicates = spin_box(1, 999, 1, "How many times each run is carried out.")
        form = QFormLayout()
        form.addRow("Signal to noise", self.signal)
        form.addRow("Significance level α", self.alpha)
        form.addRow("Replicates", self.replicates)
        self.row.addLayout(form)
        self.model = self.add_table(
            [Column("Factor", numeric=False), Column("Power", numeric=False)]
        )
        self._settings, self._planned = (2.0, 0.05, 1), 1
        for box in (self.signal, self.alpha, self.replicates):
            box.valueChanged.connect(self._change)

    def display(self, subject: Subject) -> None:
        if subject.options.replicates != self._planned:
            self._planned = subject.options.replicates
            with QSignalBlocker(self.replicates):
                self.replicates.setValue(self._planned)
        self._settings = self.signal.value(), self.alpha.value(), self.replicates.value()
        super().display(subject)

    def compute(self, subject: Subject) -> list[tuple[str, str]]:
        (signal, alpha, replicates), options = self._settings, subject.options
        design = subject.entry.design
        powers = power(design, signal, alpha, replicates, options.interactions) or []
        rows = [(name, f"{value:.1%}") for name, value in zip(subject.names, powers, strict=False)]
        if rows and options.hard_to_change:
            plots = (
                plots_in(subject.sheet, options)
                if subject.sheet and replicates == options.replicates
                else built_sheet(design, replace(options, replicates=replicates)).plots
            )
            assert plots is not None
            for j, chance in enumerate(plots.powers(signal, alpha)):
                where = f" in {plots.count} whole plots" * (j in plots.hard)
                rows[j] = rows[j][0], ("no test" if chance is None else f"{chance:.1%}") + where
        return rows

    def present(self, result: list[tuple[str, str]]) -> None:
        self.model.fill(result)
        options = self.subject.options if self.subject else None
        others = " other" * bool(options and options.interactions)
        plots = " Whole plots are taken to vary as much as the runs within them."
        self.explanation.setText(
            "The chance of detecting a factor whose levels differ by this many standard deviations "
            f"of the noise, if there are no{others} interactions. 80% is a usual aim."
            + plots
            * bool(options and options.hard_to_change)
            if result
            else "No runs are left over to estimate the noise, so effects cannot be tested. "
            "Add replicates, or choose a larger design."
        )

    def _change(self) -> None:
        if self.subject:
            self.display(self.subject)
