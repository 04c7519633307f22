"""What is confounded with what: a map of correlations, a list for each effect, the alias matrix."""

import numpy as np
from PySide6.QtWidgets import QComboBox, QVBoxLayout, QWidget

from gmaoa_gui.arrays.measures.effects import NEGLIGIBLE, Effects, Matrix
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.views.base import Subject, View
from gmaoa_gui.ui.widgets.controls import Table
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel

_MOST_MAPPED = 500


def _limit(subject: Subject | None, effects: Effects) -> str:
    is_cut = subject is not None and effects.interacting < subject.entry.design.factors
    return (
        f" Only interactions among the first {effects.interacting} factors are included." * is_cut
    )


class CorrelationView(View):
    title = "Aliasing"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._map = self.add_plot()
        self._effects: Effects | None = None
        self.effect = QComboBox()
        self.effect.setAccessibleName("Effect")
        self.effect.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.effect.currentIndexChanged.connect(self._list)
        self.model = GridModel([Column("is confounded with", numeric=False), Column("Correlation")])
        table, side = Table(self.model, "Confounded effects"), QWidget()
        table.list_rows()
        table.fit_columns("is confounded with")
        layout = QVBoxLayout(side)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.effect)
        layout.addWidget(table)
        self.row.addWidget(side, 1)

    def compute(self, subject: Subject) -> tuple[Effects, Matrix]:
        effects = Effects(subject.entry.design, subject.names)
        return effects, abs(effects.correlations(_MOST_MAPPED))

    def present(self, result: tuple[Effects, Matrix]) -> None:
        effects, values = result
        self._effects = effects
        self._map.colour_map(values, effects.names[: len(values)])
        self.effect.clear()
        self.effect.addItems(effects.names)
        cut = f" The map shows the first {len(values)} effects." * (
            len(values) < len(effects.names)
        )
        self.explanation.setText(
            "Correlations of main effects and two-factor interactions, from 0 (dark blue) to 1 "
            f"(yellow: they cannot be told apart). Hover for names.{cut}"
            + _limit(self.subject, effects)
        )

    def _list(self, index: int) -> None:
        others = self._effects.confounded_with(index) if self._effects and index >= 0 else []
        self.model.fill([(name, f"{value:+.3f}") for name, value in others] or [("nothing", "")])


class _AliasModel(GridModel):
    names: list[str]

    def text(self, row: int, column: int) -> str:
        if not column:
            return self.names[row]
        value = self.rows[row, column - 1]
        return f"{value:+.2f}" if abs(value) > NEGLIGIBLE else "0"


class AliasMatrixView(View):
    title = "Alias matrix"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.model = _AliasModel()
        table = Table(self.model, self.title)
        table.verticalHeader().hide()
        table.horizontalHeader().setDefaultSectionSize(84)
        self.row.addWidget(table)

    def compute(self, subject: Subject) -> tuple[Effects, Matrix | None]:
        effects = Effects(subject.entry.design, subject.names)
        return effects, effects.alias_matrix()

    def present(self, result: tuple[Effects, Matrix | None]) -> None:
        effects, matrix = result
        self.model.names = effects.names
        columns = [
            Column("Effect", numeric=False),
            *map(Column, effects.names[effects.main_count :]),
        ]
        self.model.fill(np.empty(0) if matrix is None else matrix, columns)
        self.explanation.setText(
            "These runs cannot estimate all the main effects, so there is no alias matrix."
            if matrix is None
            else "If you fit only main effects, each estimate is biased by this multiple of each "
            "interaction. [1] is a linear part, [2] a quadratic one."
            + _limit(self.subject, effects)
        )
