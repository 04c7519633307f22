"""The preview of a file: where its table is and each column's role, to change, and the verdict."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from gmaoa_gui.answers.evaluation import Verdict
from gmaoa_gui.answers.previewing import Preview, judged, unjudged
from gmaoa_gui.experiment._run_table import RunTable
from gmaoa_gui.files.reading.code_pages import CODE_PAGES
from gmaoa_gui.files.reading.contents import Contents, Where
from gmaoa_gui.files.reading.ranges import CellRange
from gmaoa_gui.files.reading.roles import Role, settled
from gmaoa_gui.files.reading.table import RUNS_IN
from gmaoa_gui.ui.dialogs.base import Dialog
from gmaoa_gui.ui.dialogs.import_grid import MarkedGrid, tint
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets._metrics import letters, size_window
from gmaoa_gui.ui.widgets.controls import Notice, Table, paragraph, tip

_LONGEST_NOTICE = 420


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
        size_window(self, 166, 42)
        self._origin, self._latest = origin, Latest(session.analyst, self)
        self._shown, self._roles, self._given = (
            unjudged(contents, Where()),
            list(roles),
            dict[int, Role](),
        )
        self._asked, self._categories = Where(), set[int]()
        self.account = paragraph("")
        self.model, self.doubt = MarkedGrid(), Notice()
        self.cells = Table(self.model, "Preview")
        self.cells.horizontalHeader().setResizeContentsPrecision(60)
        self.cells.horizontalHeader().setMaximumSectionSize(letters(27))
        self.report = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.report.setAccessibleName("Verdict")
        layout, middle = QVBoxLayout(self), QHBoxLayout()
        layout.addWidget(self._place_controls(contents))
        layout.addWidget(self.account)
        middle.addWidget(self._role_controls(), 1)
        middle.addWidget(self.cells, 3)
        layout.addLayout(middle, 3)
        layout.addWidget(self.doubt)
        layout.addWidget(self.report, 1)
        layout.addLayout(self._buttons())
        self._judge()

    @property
    def verdicts(self) -> list[Verdict]:
        return self._shown.verdicts

    @property
    def run_table(self) -> RunTable | None:
        """The file's one table as the user has marked it, if it has just one."""
        return self._shown.runs

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter in a box tries its text, and does not open what was judged before.
        is_typing = self.range.hasFocus() or self.encoding.hasFocus()
        if not (is_typing and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)):
            super().keyPressEvent(event)

    def _place_controls(self, contents: Contents) -> QWidget:
        names = [grid.name for grid in contents.grids]
        self.sheet = _choice("All with designs", names)
        self.runs_in = _choice("As found", RUNS_IN)
        self.encoding = _choice("As found", ["utf-8", "utf-16", *CODE_PAGES])
        self.range, self.use_selection = QLineEdit(), QPushButton("Use the selected cells")
        self.range.setToolTip(tip("The table's cells with its header, such as B4:H20."))
        self.range.setClearButtonEnabled(True)
        self.range.setFixedWidth(letters(27))
        self.use_selection.setAutoDefault(False)
        self.use_selection.setEnabled(False)
        bar = QWidget()
        row = QHBoxLayout(bar)
        row.setContentsMargins(0, 0, 0, 0)
        is_text = isinstance(contents.content, bytes) and not any(names)
        for text, control, is_wanted in (
            ("&Sheet", self.sheet, len(names) > 1),
            ("&Encoding", self.encoding, is_text),
            ("Runs &in", self.runs_in, True),
            ("&Range", self.range, True),
        ):
            label = QLabel(text)
            label.setBuddy(control)
            for widget in (label, control):
                row.addWidget(widget)
                widget.setVisible(is_wanted)
        row.addWidget(self.use_selection)
        row.addStretch()
        if not contents.grids:
            bar.hide()
        for box in (self.runs_in, self.encoding):
            box.currentIndexChanged.connect(self._move)
        self.sheet.currentIndexChanged.connect(self._change_sheet)
        self.range.editingFinished.connect(self._move)
        self.range.textChanged.connect(lambda text: None if text else self._move())
        self.use_selection.clicked.connect(self._take_selection)
        self.cells.selectionModel().selectionChanged.connect(self._select)
        return bar

    def _role_controls(self) -> QWidget:
        self.columns, self.role, self._side = QListWidget(), QComboBox(), QWidget()
        self.columns.setAccessibleName("Columns")
        self.columns.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.columns.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.role.addItems(list(Role))
        label, grid = QLabel("Ro&le"), QGridLayout(self._side)
        label.setBuddy(self.role)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(paragraph("Tick the columns that are factors."), 0, 0, 1, 2)
        grid.addWidget(self.columns, 1, 0, 1, 2)
        grid.addWidget(label, 2, 0)
        grid.addWidget(self.role, 2, 1)
        self.categorical = QCheckBox("Its numbers are only &names")
        self.categorical.clicked.connect(self._categorise)
        grid.addWidget(self.categorical, 3, 0, 1, 2)
        grid.setColumnStretch(1, 1)
        self.columns.itemChanged.connect(self._tick)
        self.columns.currentRowChanged.connect(self._show_role)
        self.role.currentTextChanged.connect(
            lambda text: self._give(self.columns.currentRow(), Role(text))
        )
        self._list_columns()
        return self._side

    def _buttons(self) -> QHBoxLayout:
        self.replicates = QCheckBox("Keep all replicates")
        self.all_runs = QCheckBox("Judge centre, axial and holdout runs too")
        self.store = QCheckBox("Store in my catalog")
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel
        )
        self.open_button = buttons.button(QDialogButtonBox.StandardButton.Open)
        row = QHBoxLayout()
        for widget in (self.replicates, self.all_runs, self.store, buttons):
            row.addWidget(widget)
        for box in (self.replicates, self.all_runs):
            box.toggled.connect(self._judge)
        buttons.accepted.connect(self._open)
        buttons.rejected.connect(self.reject)
        return row

    def _change_sheet(self) -> None:
        with QSignalBlocker(self.range):
            self.range.clear()
        self._move()

    def _move(self) -> None:
        """Another table has other columns, so their roles are guessed afresh."""
        cell_range = self.range.text().strip() or None
        sheet = self.sheet.currentData() or (cell_range and self._shown.grid.name) or None
        where = Where(sheet, cell_range, self.encoding.currentData(), self.runs_in.currentData())
        if where != self._asked:
            self._asked, self._given, self._categories = where, {}, set()
            self._side.setEnabled(False)
            self._judge()

    def _select(self) -> None:
        spans = self.cells.selected_spans()
        self.use_selection.setEnabled(any(span.height() > 1 for span in spans))
        if spans and self._shown.table:
            place = self.model.place(spans[0].top(), spans[0].left())[1]
            places = [column.place for column in self._shown.table.columns]
            self.columns.setCurrentRow(places.index(place) if place in places else -1)

    def _take_selection(self) -> None:
        spans, lines = self.cells.selected_spans(), self.model.lines
        top, left = lines[min(s.top() for s in spans)], min(s.left() for s in spans) + 1
        bottom, right = lines[max(s.bottom() for s in spans)], max(s.right() for s in spans) + 1
        self.range.setText(str(CellRange(top, left, bottom, right)))
        self.cells.clearSelection()
        self._move()

    def _tick(self, item: QListWidgetItem) -> None:
        is_ticked = item.checkState() == Qt.CheckState.Checked
        self._give(self.columns.row(item), Role.FACTOR if is_ticked else Role.IGNORED)

    def _give(self, j: int, role: Role) -> None:
        """The other columns stay as the user sees them."""
        self._given = settled(self._roles) | self._given | {j: role}
        self._roles[j] = role
        self._list_columns()
        self._judge()

    def _categorise(self) -> None:
        self._categories ^= {self.columns.currentRow()}
        self._give(self.columns.currentRow(), Role.FACTOR)

    def _list_columns(self) -> None:
        columns = self._shown.table.columns if self._shown.table else ()
        with QSignalBlocker(self.columns):
            if self.columns.count() != len(columns):
                self.columns.clear()
                self.columns.addItems([""] * len(columns))
            for j, (column, role) in enumerate(zip(columns, self._roles, strict=True)):
                item = self.columns.item(j)
                item.setText(f"{column.name}: {role}")
                item.setToolTip(tip(item.text()))
                item.setBackground(tint(role, 40))
                item.setCheckState(
                    Qt.CheckState.Checked if role is Role.FACTOR else Qt.CheckState.Unchecked
                )
        if not self._shown.contents.grids:
            self._side.hide()
        self._show_role()

    def _show_role(self) -> None:
        j = self.columns.currentRow()
        self.role.setEnabled(j >= 0)
        self.categorical.setEnabled(j >= 0 and self._roles[j] is Role.FACTOR)
        self.categorical.setChecked(j in self._categories)
        with QSignalBlocker(self.role):
            self.role.setCurrentIndex(list(Role).index(self._roles[j]) if j >= 0 else -1)

    def _judge(self) -> None:
        self.open_button.setEnabled(False)
        self.report.setPlainText("Checking…")
        work = partial(
            judged,
            before=self._shown,
            where=self._asked,
            roles=dict(self._given),
            origin=self._origin,
            keep_replicates=self.replicates.isChecked(),
            all_runs=self.all_runs.isChecked(),
            categorical=frozenset(self._categories),
        )
        self._latest.ask(work, self._show, self.report.setPlainText)

    def _show(self, shown: Preview) -> None:
        self._shown, guessed = shown, shown.guessed
        self._roles = list(guessed.roles) if guessed else []
        is_new = shown.grid.rows is not self.model.rows
        self.model.show(shown.grid, shown.table, self._roles, guessed.kinds if guessed else ())
        self.cells.resizeColumnsToContents()
        if is_new and shown.table:
            top = (
                shown.grid.lines.index(shown.table.area.top)
                if shown.table.area.top in shown.grid.lines
                else 0
            )
            self.cells.scrollTo(
                self.model.index(max(0, top - 2), 0), Table.ScrollHint.PositionAtTop
            )
        self.range.setPlaceholderText(f"{shown.table.area}, as found" if shown.table else "B4:H20")
        self._side.setEnabled(True)
        self._list_columns()
        self._report(shown)
        self.open_button.setEnabled(not shown.fault)

    def _report(self, shown: Preview) -> None:
        doubts = shown.verdicts[0].found.doubts if shown.verdicts else ()
        warning = shown.fault or " ".join(doubts)
        lines = [warning] * (len(warning) > _LONGEST_NOTICE)
        self.doubt.say(warning[:_LONGEST_NOTICE] + "…" * bool(lines), warning=True)
        if shown.verdicts:
            count = f"The file has {len(shown.verdicts):,} designs. The first: "
            verdict = " ".join(filter(None, shown.verdicts[0].without_doubts))
            lines.append(count * (len(shown.verdicts) > 1) + verdict)
        # The notes begin with the first design's doubts.
        account = shown.verdicts[0].found.account if shown.verdicts else ""
        self.account.setText(account[:_LONGEST_NOTICE])
        is_shown = len(account) <= _LONGEST_NOTICE
        lines += [note for note in shown.notes[len(doubts) :] if note != account or not is_shown]
        self.report.setPlainText("\n".join(lines))

    def _open(self) -> None:
        self.opened.emit(self.verdicts, self.store.isChecked())
        self.accept()


def _choice(default: str, values: Sequence[str]) -> QComboBox:
    box = QComboBox()
    box.addItem(default)
    for value in values:
        box.addItem(value, value)
    return box
