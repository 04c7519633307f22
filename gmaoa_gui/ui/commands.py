"""The menus, and what each command does."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu, QWidget

from gmaoa_gui.catalog import upkeep
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.files.reading import reader
from gmaoa_gui.files.reading.roles import Role, guess_roles
from gmaoa_gui.files.writers import table_text
from gmaoa_gui.jobs import evaluation
from gmaoa_gui.jobs.exporting import export_patterns
from gmaoa_gui.ui import messages, theme, wording
from gmaoa_gui.ui.design_model import COLUMNS, cells
from gmaoa_gui.ui.dialogs.compare import CompareDialog
from gmaoa_gui.ui.dialogs.glossary import GlossaryDialog
from gmaoa_gui.ui.dialogs.import_preview import ImportDialog
from gmaoa_gui.ui.dialogs.job_dialogs import EnumerationDialog, JobDialog, ProofDialog, SearchDialog
from gmaoa_gui.ui.dialogs.settings import SettingsDialog, resources
from gmaoa_gui.ui.export.dialog import ExportDialog
from gmaoa_gui.ui.session import Session
from gmaoa_gui.ui.views.base import Subject

if TYPE_CHECKING:
    from gmaoa_gui.ui.main_window import MainWindow

_Key = QKeySequence.StandardKey
_CATALOGS = "Catalogs (*.sqlite *.db);;All files (*)"
# Windows on other catalogs. Nothing else keeps them alive.
_other_windows: list[QWidget] = []


class Commands:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._session = window, window.session
        self._build_menus()
        window.design.export.clicked.connect(self.export)
        window.design.compare.clicked.connect(self.compare)
        window.need.better.clicked.connect(self.find_better)
        window.jobs.new.clicked.connect(self.enumerate)
        window.jobs.resume.clicked.connect(self._resume)
        window.jobs.delete.clicked.connect(self._delete_job)
        window.browser.enumeration_wanted.connect(self.enumerate)
        window.browser.table.copy_wanted.connect(lambda: window.with_selection(_copy))

    def enumerate(self) -> None:
        self._start(EnumerationDialog(self._window, self._resources()))

    def search(self) -> None:
        subject = self._window.design.subject
        self._start(
            SearchDialog(self._window, self._resources(), subject.entry.design if subject else None)
        )

    def find_better(self) -> None:
        subject, answer = self._window.design.subject, self._window.need.answer
        size: tuple[int, tuple[int, ...]] = 20, (2,) * 9
        if subject:
            size = subject.entry.design.runs, subject.entry.design.levels
        elif answer and answer.unknown:
            size = answer.unknown[0], answer.need.levels
        self._start(ProofDialog(self._window, self._resources(), *size))

    def export(self) -> None:
        def show(subjects: list[Subject]) -> None:
            entries = [subject.entry for subject in subjects]
            dialog = ExportDialog(self._window, self._session, entries, subjects[0].factors)
            dialog.saved.connect(self._say)
            dialog.open()

        self._with_some(show)

    def compare(self) -> None:
        def show(subjects: list[Subject]) -> None:
            if 2 <= len(subjects) <= 4:
                CompareDialog(self._window, self._session, [s.entry for s in subjects]).show()
            else:
                text = "Select two to four designs in the table: hold Ctrl, and click each."
                messages.warn(self._window, "Which designs?", text)

        self._window.with_selection(show)

    def open_path(self, path: str) -> None:
        self._preview(Path(path).name, partial(reader.open_file, path))

    def paste(self) -> None:
        self._preview(
            "the pasted cells", partial(reader.open_text, QApplication.clipboard().text())
        )

    def _build_menus(self) -> None:
        window = self._window
        menus: dict[str, list[tuple[str, Any, Callable[[], object]]]] = {
            "&File": [
                ("&Open a design…", _Key.Open, self._open),
                ("&Export…", "Ctrl+E", self.export),
                ("Export a table of &patterns…", "", partial(self._with_some, self._save_patterns)),
                ("Open another &catalog…", "Ctrl+Shift+O", self._open_catalog),
                ("&Merge a catalog into this one…", "", self._merge),
                ("&Quit", "Ctrl+Q", window.close),
            ],
            "&Edit": [
                ("&Paste a design", _Key.Paste, self.paste),
                ("&Find by name", _Key.Find, self._find),
                (
                    "&Delete the selected designs…",
                    _Key.Delete,
                    partial(self._with_some, self._delete),
                ),
                ("&Settings…", "Ctrl+,", lambda: SettingsDialog(window, window.preferences).open()),
            ],
            "&Design": [
                ("&Compare the selected designs", "Ctrl+M", self.compare),
                ("Find a &better one…", "Ctrl+B", self.find_better),
                ("New &enumeration…", _Key.New, self.enumerate),
                ("New &search…", "Ctrl+Shift+N", self.search),
            ],
            "&View": [],
            "&Help": [("&Glossary", _Key.HelpContents, lambda: GlossaryDialog(window).show())],
        }
        for title, commands in menus.items():
            menu = window.menuBar().addMenu(title)
            for text, keys, act in commands:
                action = menu.addAction(text)
                action.setShortcut(QKeySequence(keys))
                action.triggered.connect(lambda _=False, act=act: act())
            if not commands:
                self._add_themes(menu)

    def _add_themes(self, menu: QMenu) -> None:
        preferences, group = self._window.preferences, QActionGroup(menu)
        for name in theme.THEMES:
            action = group.addAction(menu.addAction(f"&{name.capitalize()} theme"))
            action.setCheckable(True)
            action.setChecked(name == preferences.value("theme", "system"))
            action.triggered.connect(lambda _=False, n=name: preferences.setValue("theme", n))
            action.triggered.connect(lambda _=False, n=name: theme.apply(n))

    def _resources(self) -> dict[str, Any]:
        return resources(self._window.preferences)

    def _say(self, text: str) -> None:
        self._window.statusBar().showMessage(text, 15_000)

    def _failed(self, heading: str) -> Callable[[str], None]:
        return partial(messages.warn, self._window, heading)

    def _with_some(self, then: Callable[[list[Subject]], object]) -> None:
        self._window.with_selection(
            lambda some: then(some) if some else self._say("Select a design first.")
        )

    def _start(self, dialog: JobDialog) -> None:
        dialog.requested.connect(self._session.jobs.submit)
        dialog.open()

    def _resume(self) -> None:
        if progress := self._window.jobs.current:
            changes = self._resources()
            is_ilp = (
                progress.job.request.get("uses_ilp") or progress.job.request.get("engine") == "ilp"
            )
            changes["scheduler"] = "" if is_ilp else changes["scheduler"] or ""
            self._session.jobs.resume(progress.job.number, **changes)

    def _delete_job(self) -> None:
        if progress := self._window.jobs.current:
            work = partial(upkeep.delete_job, job=progress.job.number)
            delete = partial(self._session.writer.call, work, lambda _: self._session.jobs.reload())
            text = "It cannot be resumed afterwards. Its designs and proofs stay."
            messages.confirm(self._window, "Delete this job?", text, "Delete", "Keep", delete)

    def _delete(self, subjects: list[Subject]) -> None:
        work = partial(upkeep.delete_designs, ids=[subject.entry.id for subject in subjects])
        failed = self._failed("Nothing was deleted")
        delete = partial(
            self._session.writer.call, work, lambda _: self._session.designs_changed.emit(), failed
        )
        heading = f"Delete {wording.counted(len(subjects), 'design')}?"
        messages.confirm(self._window, heading, "This cannot be undone.", "Delete", "Keep", delete)

    def _find(self) -> None:
        window = self._window
        (window.filters.text if window.side.currentIndex() else window.need.name).setFocus()

    def _open(self) -> None:
        if path := QFileDialog.getOpenFileName(self._window, "Open a design")[0]:
            self.open_path(path)

    def _preview(self, origin: str, read: Callable[[], reader.Contents]) -> None:
        def work(_: Catalog) -> tuple[reader.Contents, list[Role]]:
            contents = read()
            table = next(iter(contents.tables.values()), None)
            return contents, guess_roles(table) if table else []

        def show(result: tuple[reader.Contents, list[Role]]) -> None:
            dialog = ImportDialog(self._window, self._session, origin, *result)
            dialog.opened.connect(partial(self._show_file, origin))
            dialog.open()

        self._session.analyst.call(work, show, self._failed("The design cannot be opened"))

    def _show_file(self, origin: str, verdicts: list[evaluation.Verdict], stores: bool) -> None:
        subjects = [Subject(v.entry, v.found.factors, " ".join(v.sentences)) for v in verdicts]
        better = {v.better.id: Subject(v.better) for v in verdicts if v.better}
        title = f"From {origin}" + ", then the best known of that size" * bool(better)
        self._window.show_subjects(title, [*subjects, *better.values()])
        if stores:
            self._session.writer.call(
                partial(evaluation.store, verdicts=verdicts), lambda _: self._say("Stored.")
            )

    def _save_patterns(self, subjects: list[Subject]) -> None:
        kinds = "CSV (*.csv);;LaTeX (*.tex)"
        if path := QFileDialog.getSaveFileName(self._window, "Save the table", "gwp.csv", kinds)[0]:
            work = partial(export_patterns, entries=[s.entry for s in subjects], path=Path(path))
            self._session.writer.call(
                work, lambda _: self._say(f"Saved {path}"), self._failed("Not saved")
            )

    def _open_catalog(self) -> None:
        if path := QFileDialog.getOpenFileName(self._window, "Open a catalog", "", _CATALOGS)[0]:
            other = type(self._window)(Session(Path(path)), self._window.preferences)
            other.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            _other_windows.append(other)
            other.show()

    def _merge(self) -> None:
        def report(result: tuple[int, list[str]]) -> None:
            self._say(f"Added {wording.counted(result[0], 'design')}.")
            if result[1]:
                messages.warn(self._window, "Some things were left out", "\n".join(result[1][:20]))

        if path := QFileDialog.getOpenFileName(self._window, "Merge a catalog", "", _CATALOGS)[0]:
            self._say("Merging…")
            self._session.writer.call(
                partial(upkeep.merge, path=Path(path)), report, self._failed("Nothing was merged")
            )


def _copy(subjects: list[Subject]) -> None:
    header = [column.title for column in COLUMNS.values()]
    QApplication.clipboard().setText(
        table_text([header, *(cells(s.entry) for s in subjects)], "tsv")
    )
