"""The preview of a file: each column's role, which the user can change, and the verdict."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDialogButtonBox,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from gmaoa_gui.answers.evaluation import Verdict, evaluate
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.files.reading.reader import Contents, interpret
from gmaoa_gui.files.reading.roles import Role, with_factors
from gmaoa_gui.ui.dialogs.base import Dialog
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets.controls import Table, paragraph
from gmaoa_gui.ui.widgets.grid_model import Column, GridModel

_PREVIEW_ROWS = 200


class ImportDialog(Dialog):
    """`roles` are those guessed for the file's first table. `opened` says whether to store too."""

    opened = Signal(object, bool)

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        origin: str,
        contents: Contents,
        roles: Sequence[Role],
    ) -> None:
        super().__init__(parent, f"Open {origin}")
        self.resize(900, 560)
        self._origin, self._contents, self._guessed = origin, contents, roles
        self._table = next(iter(contents.tables.values()), None)
        self._latest, self.verdicts = Latest(session.analyst, self), list[Verdict]()
        self.columns, model = QListWidget(), GridModel()
        self.columns.setAccessibleName("Columns")
        if self._table:
            cells = (column.cells[:_PREVIEW_ROWS] for column in self._table.columns)
            model.fill(
                list(zip(*cells, strict=True)), [Column(c.name) for c in self._table.columns]
            )
        else:
            first = contents.arrays[0] if contents.arrays else None
            rows = first.design.rows[:_PREVIEW_ROWS].astype(str).tolist() if first else []
            model.fill(rows, list(map(Column, first.columns if first else ())))
            self.columns.hide()
        for role in roles:
            item = QListWidgetItem(self.columns)
            item.setCheckState(
                Qt.CheckState.Checked if role is Role.FACTOR else Qt.CheckState.Unchecked
            )
        self.report = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.replicates, self.store = (
            QCheckBox("Keep all replicates"),
            QCheckBox("Store in my catalog"),
        )
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel
        )
        self.open_button = buttons.button(QDialogButtonBox.StandardButton.Open)
        middle, bottom, layout = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        middle.addWidget(self.columns, 1)
        middle.addWidget(Table(model, "Preview"), 2)
        for widget in (self.replicates, self.store, buttons):
            bottom.addWidget(widget)
        layout.addWidget(
            paragraph("Tick the columns that are factors." if roles else "The first array:")
        )
        layout.addLayout(middle, 3)
        layout.addWidget(self.report, 2)
        layout.addLayout(bottom)
        self.columns.itemChanged.connect(self._judge)
        self.replicates.toggled.connect(self._judge)
        buttons.accepted.connect(self._open)
        buttons.rejected.connect(self.reject)
        self._judge()

    def _judge(self) -> None:
        items = [self.columns.item(j) for j in range(self.columns.count())]
        ticked = [j for j, item in enumerate(items) if item.checkState() == Qt.CheckState.Checked]
        is_guess = ticked == [j for j, role in enumerate(self._guessed) if role is Role.FACTOR]
        roles = self._guessed if is_guess else with_factors(self._guessed, ticked)
        columns = self._table.columns if self._table else ()
        self.columns.blockSignals(True)
        for item, column, role in zip(items, columns, roles, strict=True):
            item.setText(f"{column.name}: {role}")
        self.columns.blockSignals(False)
        places = None if is_guess else [columns[j].place for j in ticked]
        contents, origin, keeps = self._contents, self._origin, self.replicates.isChecked()

        def work(catalog: Catalog) -> tuple[list[str], list[Verdict]]:
            reading = interpret(contents, places, keep_replicates=keeps)
            return reading.notes, evaluate(catalog, reading.designs, origin)

        self.open_button.setEnabled(False)
        self.report.setPlainText("Checking…" if places != [] else "Tick at least one column.")
        self._latest.drop()
        if places != []:
            self._latest.ask(work, self._show, self.report.setPlainText)

    def _show(self, result: tuple[list[str], list[Verdict]]) -> None:
        notes, self.verdicts = result
        count = f"The file has {len(self.verdicts):,} designs. The first: " * (
            len(self.verdicts) > 1
        )
        self.report.setPlainText("\n".join([count + " ".join(self.verdicts[0].sentences), *notes]))
        self.open_button.setEnabled(True)

    def _open(self) -> None:
        self.opened.emit(self.verdicts, self.store.isChecked())
        self.accept()
