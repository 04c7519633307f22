"""What is confounded with what: a map of correlations, a list for each effect, the alias matrix."""

import numpy as np
from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout

from gmaoa_gui.answers._surface_options import SurfaceOption
from gmaoa_gui.arrays._model import Matrix
from gmaoa_gui.arrays.measures.effects import NEGLIGIBLE, Effects
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.views.base import Subject, View
from gmaoa_gui.ui.widgets._metrics import letters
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
        self._values: Matrix = np.empty((0, 0))
        self.effect = QComboBox()
        self.effect.setAccessibleName("Effect")
        self.effect.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.effect.currentIndexChanged.connect(self._list)
        self.model = GridModel([Column("is confounded with", numeric=False), Column("Correlation")])
        self._table = Table(self.model, "Confounded effects")
        self._table.list_rows()
        self._table.setWordWrap(True)
        header = self._table.horizontalHeader()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(0, header.ResizeMode.Stretch)
        self._table.fit_columns("", "Correlation")
        self.row.addWidget(self._table, 1)
        self.row.setStretch(0, 3)
        self.row.setStretch(1, 2)
        self.whole = QCheckBox("Map the interactions too")
        self.whole.toggled.connect(self._draw)
        line = QHBoxLayout()
        line.addWidget(self.whole)
        line.addWidget(self.effect, 1)
        self.column.insertLayout(1, line)

    def compute(self, subject: Subject) -> tuple[Effects, Matrix]:
        amounts = (
            subject.planned.model.amounts if isinstance(subject.planned, SurfaceOption) else ()
        )
        effects = Effects(subject.entry.design, subject.names, amounts)
        return effects, abs(effects.correlations(_MOST_MAPPED))

    def present(self, result: tuple[Effects, Matrix]) -> None:
        effects, values = result
        self._effects, self._values = effects, values
        self._draw()
        longest = len(max(effects.names, key=len))
        lines = min(1 + longest // 28, 3)
        self._table.verticalHeader().setDefaultSectionSize(lines * self.fontMetrics().height() + 7)
        self.effect.clear()
        self.effect.addItems(effects.names)
        cut = f" The map shows the first {len(values)} effects." * (
            len(values) < len(effects.names)
        )
        is_surface = self.subject is not None and isinstance(self.subject.planned, SurfaceOption)
        self.explanation.setText(
            "Correlations with main effects (on the left), then two-factor interactions"
            f"{' and squares' if is_surface else ''}: from 0 "
            f"(dark blue) to 1 (yellow: they cannot be told apart). Hover for names.{cut}"
            + _limit(self.subject, effects)
        )

    def _draw(self) -> None:
        if effects := self._effects:
            names = effects.names[: len(self._values)]
            rows = slice(None if self.whole.isChecked() else effects.main_count)
            self._map.colour_map(self._values[rows], names[rows], names)

    def _list(self, index: int) -> None:
        others = self._effects.confounded_with(index) if self._effects and index >= 0 else []
        # With spaces, a long pair of names can wrap between them.
        rows = [(name.replace("×", " × "), f"{value:+.3f}") for name, value in others]
        self.model.fill(rows or [("nothing", "")])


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
        self._table = Table(self.model, self.title)
        self._table.verticalHeader().hide()
        self.row.addWidget(self._table)

    def compute(self, subject: Subject) -> tuple[Effects, Matrix | None]:
        effects = Effects(subject.entry.design, subject.names)
        return effects, effects.alias_matrix()

    def present(self, result: tuple[Effects, Matrix | None]) -> None:
        effects, matrix = result
        self.model.names = effects.names
        mains = effects.names[: effects.main_count]
        widest = max(map(self.fontMetrics().horizontalAdvance, mains)) + 28
        joint = "\n×" if widest > letters(8) else "×"
        titles = (name.replace("×", joint) for name in effects.names[effects.main_count :])
        columns = [Column("Effect", numeric=False), *map(Column, titles)]
        self.model.fill(np.empty(0) if matrix is None else matrix, columns)
        self._table.horizontalHeader().setDefaultSectionSize(max(widest, letters(13)))
        self.explanation.setText(
            "These runs cannot estimate all the main effects, so there is no alias matrix."
            if matrix is None
            else "If you fit only main effects, each estimate is biased by this multiple of each "
            "interaction. [1] is a linear part, [2] a quadratic one."
            + _limit(self.subject, effects)
        )
