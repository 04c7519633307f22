"""What the views of a design share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QHBoxLayout, QHeaderView, QVBoxLayout, QWidget

from gmaoa_gui.answers._options import Option
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.labels import factor_names
from gmaoa_gui.experiment.model import Sheet
from gmaoa_gui.experiment.run_sheet import SheetOptions
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets.controls import Table, paragraph
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel

if TYPE_CHECKING:
    from gmaoa_gui.ui.widgets.plots import Plot


@dataclass(frozen=True)
class Subject:
    """A design on show. One from a file has that file's factors, and a verdict.

    One for an experiment has its factors, the `options` of its sheet, and the measures with
    which it is `planned`.
    """

    entry: Entry
    factors: tuple[Factor, ...] = ()
    verdict: str = ""
    options: SheetOptions = field(default_factory=SheetOptions)
    sheet: Sheet | None = None
    planned: Option | None = None
    wanted_power: float = 0.8

    @property
    def names(self) -> list[str]:
        return [f.name for f in self.factors] or factor_names(self.entry.design.factors)


class View(QWidget):
    """An explanation above a row of tables and plots. `compute` runs in the background."""

    title = ""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.subject: Subject | None = None
        self.is_ready = False
        self._latest = Latest(session.analyst, self)
        self.explanation = paragraph(muted=True)
        self.row = QHBoxLayout()
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(6, 4, 6, 4)
        self.column.addWidget(self.explanation)
        self.column.addLayout(self.row, 1)

    def display(self, subject: Subject) -> None:
        self.subject, self.is_ready = subject, False
        # What is on screen belongs to another design until the answer comes.
        self._enable(False)
        self.explanation.setText("Computing…")
        self._latest.ask(lambda _: self.compute(subject), self._finish, self.explanation.setText)

    def compute(self, subject: Subject) -> Any:
        raise NotImplementedError

    def present(self, result: Any) -> None:
        raise NotImplementedError

    def add_table(self, columns: Sequence[Column], stretch: int = 1) -> GridModel:
        model = GridModel(columns)
        table = Table(model, self.title)
        table.list_rows()
        table.horizontalHeader().setResizeContentsPrecision(30)
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.row.addWidget(table, stretch)
        return model

    def add_plot(self, bottom: str = "", left: str = "") -> "Plot":
        from gmaoa_gui.ui.widgets.plots import Plot

        plot = Plot(bottom, left)
        self.row.addWidget(plot, 1)
        return plot

    def _finish(self, result: Any) -> None:
        self.present(result)
        self.is_ready = True
        self._enable(True)

    def _enable(self, is_enabled: bool) -> None:
        for index in range(self.row.count()):
            if (item := self.row.itemAt(index)) and (widget := item.widget()):
                widget.setEnabled(is_enabled)
