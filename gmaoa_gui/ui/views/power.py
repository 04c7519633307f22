"""The chance of detecting each main effect."""

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QDoubleSpinBox, QHBoxLayout, QHeaderView, QLabel, QWidget

from gmaoa_gui.answers._options import Option
from gmaoa_gui.answers._planning import measured
from gmaoa_gui.answers._surface_options import SurfaceOption
from gmaoa_gui.experiment.factors import default_factors
from gmaoa_gui.experiment.model import Experiment, Plan
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.views.base import Subject, View
from gmaoa_gui.ui.widgets._bars import BarDelegate, BarModel, power_bar
from gmaoa_gui.ui.widgets.controls import Table, spin_box
from gmaoa_gui.ui.widgets.grid_model import Column


class PowerView(View):
    """An experiment says itself what it should detect. For any other design there is a form."""

    title = "Power"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.signal = QDoubleSpinBox(minimum=0.1, maximum=20, singleStep=0.25, value=2)
        self.alpha = QDoubleSpinBox(
            decimals=3, minimum=0.001, maximum=0.5, singleStep=0.01, value=0.05
        )
        self.replicates = spin_box(1, 999, 1, "How many times each run is carried out.")
        self._form, self.model = QWidget(), BarModel()
        form, table = QHBoxLayout(self._form), Table(self.model, self.title)
        form.setContentsMargins(0, 0, 0, 0)
        for title, box in (
            ("Signal to noise", self.signal),
            ("Significance level α", self.alpha),
            ("Replicates", self.replicates),
        ):
            form.addWidget(QLabel(title))
            form.addWidget(box)
            box.setAccessibleName(title)
            box.valueChanged.connect(self._change)
        form.addStretch()
        table.list_rows()
        table.setItemDelegate(BarDelegate(table))
        table.horizontalHeader().setResizeContentsPrecision(30)
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.column.insertWidget(1, self._form)
        self.row.addWidget(table, 1)
        self._header = table.horizontalHeader()
        self._settings, self._planned = (2.0, 0.05, 1), 1

    def display(self, subject: Subject) -> None:
        self._form.setVisible(subject.planned is None)
        if subject.options.replicates != self._planned:
            self._planned = subject.options.replicates
            with QSignalBlocker(self.replicates):
                self.replicates.setValue(self._planned)
        self._settings = self.signal.value(), self.alpha.value(), self.replicates.value()
        super().display(subject)

    def compute(self, subject: Subject) -> list[tuple[str, ...]]:
        option, rows = subject.planned or self._measured(subject), list[tuple[str, ...]]()
        for j, (name, power) in enumerate(zip(subject.names, option.powers, strict=True)):
            row: tuple[str, ...] = name, power_bar(power, subject.wanted_power)
            if isinstance(option, SurfaceOption):
                slope, bend = (
                    power_bar(own[j], subject.wanted_power)
                    for own in (option.slopes, option.curvatures)
                )
                row = name, slope, bend if (j, j) in option.model.terms else ""
            noise = f"{option.whole_plots} whole plots" if j in option.hard else "single runs"
            rows.append((*row, noise) if option.hard else row)
        return rows if any(option.powers) else []

    def present(self, result: list[tuple[str, ...]]) -> None:
        is_surface = self.subject is not None and isinstance(self.subject.planned, SurfaceOption)
        powers = ["Slope", "Curvature"] if is_surface else ["Power"]
        titles = ["Factor", *powers, "Tested against"][: len(result[0]) if result else 2]
        self.model.fill(result, [Column(title, numeric=False) for title in titles])
        # Bars of one length can be compared.
        modes = QHeaderView.ResizeMode
        for column in range(1, len(titles)):
            is_bar = is_surface and column <= len(powers)
            self._header.setSectionResizeMode(
                column, modes.Stretch if is_bar else modes.ResizeToContents
            )
        if not result:
            text = "No runs are left over to estimate the noise, so effects cannot be tested."
        elif is_surface:
            text = (
                "The chance of detecting your difference between the ends of a factor's range "
                "(slope), and between its centre and the mean of its ends (curvature)."
            )
        elif self.subject and self.subject.planned:
            text = "Each factor's chance of being detected. The line marks the power that you want."
        else:
            text = (
                "The chance of detecting a factor whose levels differ by this many standard "
                "deviations of the noise, if there are no interactions. The line marks 80%."
            )
        if len(titles) > 1 + len(powers):
            text += " Whole plots are taken to vary as much as the runs within them."
        self.explanation.setText(text)

    def _measured(self, subject: Subject) -> Option:
        (signal, alpha, replicates), options = self._settings, subject.options
        design = subject.entry.design
        factors, plots = subject.factors or default_factors(design.levels), options.whole_plots
        experiment = Experiment(
            factors=factors,
            interactions=tuple((factors[a].name, factors[b].name) for a, b in options.interactions),
            hard_to_change=tuple(options.hard_to_change),
            design=design,
            plan=Plan(None, replicates, blocks=options.blocks, whole_plots=plots),
            sheet=subject.sheet if replicates == options.replicates else None,
            effect=signal,
            alpha=alpha,
        )
        return measured(experiment, subject.entry)

    def _change(self) -> None:
        if self.subject:
            self.display(self.subject)
