"""What each command of the menus and buttons does."""

from collections.abc import Callable
from dataclasses import asdict, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication, QFileDialog, QStatusBar, QWidget

from gmaoa_gui.answers import evaluation
from gmaoa_gui.answers.backing_up import back_up
from gmaoa_gui.answers.exporting import export, export_patterns
from gmaoa_gui.catalog import upkeep
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.experiment._run_table import RunTable
from gmaoa_gui.experiment._taking_over import taken_over, with_repeats_found
from gmaoa_gui.experiment.bench import sheet_options
from gmaoa_gui.experiment.factors import default_factors
from gmaoa_gui.experiment.model import Experiment, Plan
from gmaoa_gui.experiment.run_sheet import SheetOptions
from gmaoa_gui.files.experiment_file import EXTENSION
from gmaoa_gui.files.reading import reader
from gmaoa_gui.files.reading.roles import Role, guess_roles
from gmaoa_gui.files.setup import Setup
from gmaoa_gui.files.typed_factors import evident_setup
from gmaoa_gui.files.writers import table_text
from gmaoa_gui.jobs import runner
from gmaoa_gui.ui.browse.model import COLUMNS, cells
from gmaoa_gui.ui.dialogs.compare import CompareDialog
from gmaoa_gui.ui.dialogs.import_preview import ImportDialog
from gmaoa_gui.ui.dialogs.settings import resources
from gmaoa_gui.ui.experiment.commands import ExperimentCommands
from gmaoa_gui.ui.jobs.dialog import JobDialog
from gmaoa_gui.ui.jobs.enumeration import EnumerationDialog
from gmaoa_gui.ui.jobs.proof import ProofDialog
from gmaoa_gui.ui.jobs.search import SearchDialog
from gmaoa_gui.ui.panels import Panels
from gmaoa_gui.ui.sheet._saving import DESIGN_FORMATS, SHEET_FORMATS, ask_where
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.views.base import Subject
from gmaoa_gui.ui.widgets import messages, wording


def choose_catalog(parent: QWidget, title: str) -> str:
    kinds = "Catalogs (*.sqlite *.db);;All files (*)"
    return QFileDialog.getOpenFileName(parent, title, "", kinds)[0]


class Commands:
    def __init__(
        self, panels: Panels, session: Session, preferences: QSettings, status: QStatusBar
    ) -> None:
        self.panels, self._session = panels, session
        self._preferences, self._status = preferences, status
        self.experiments = ExperimentCommands(panels, session, preferences)
        self._sheets: dict[str, Callable[[], Experiment]] = {}
        for source in (self.experiments, panels.sheet, session.log):
            source.said.connect(self._say)
        panels.current.refused.connect(self._say)
        panels.new.clicked.connect(self.experiments.new)
        panels.saved_menu.aboutToShow.connect(lambda: self.experiments.list_in(panels.saved_menu))
        panels.welcome.file.clicked.connect(self.open)
        panels.plan.design.compare.clicked.connect(self.compare)
        panels.plan.list.longer_wanted.connect(self._search_longer)
        panels.plan.list.proof_wanted.connect(self.find_better)
        panels.design.use.clicked.connect(self._use)
        panels.design.export.clicked.connect(self.export)
        panels.design.compare.clicked.connect(self.compare)
        panels.lookup.better.clicked.connect(self.find_better)
        panels.jobs.new.clicked.connect(self.enumerate)
        panels.jobs.resume.clicked.connect(self._resume)
        panels.jobs.delete.clicked.connect(self._delete_job)
        panels.browser.enumeration_wanted.connect(self.enumerate)
        panels.browser.table.copy_wanted.connect(lambda: panels.with_selection(_copy))

    def enumerate(self) -> None:
        self._start(EnumerationDialog(self.panels, self._resources()))

    def search(self) -> None:
        subject = self.panels.subject
        self._start(
            SearchDialog(self.panels, self._resources(), subject.entry.design if subject else None)
        )

    def find_better(self) -> None:
        subject, answer = self.panels.subject, self.panels.lookup.answer
        size: tuple[int, tuple[int, ...]] = 20, (2,) * 9
        if subject:
            size = subject.entry.design.runs, subject.entry.design.levels
        elif answer and answer.unknown:
            size = answer.unknown[0], answer.need.levels
        self._start(ProofDialog(self.panels, self._resources(), *size))

    def export(self) -> None:
        if self.panels.is_on_experiment:
            self.panels.show_sheet()
            self.panels.sheet.save_table()
        else:
            self._with_some(self._ask_how_to_export)

    def export_as_sheets(self) -> None:
        """Write the designs that are selected in the catalog as the open experiment would."""
        if experiment := self.panels.current.experiment:
            self._with_some(partial(self._export, like=experiment))

    def compare(self) -> None:
        def show(subjects: list[Subject]) -> None:
            if 2 <= len(subjects) <= 4:
                CompareDialog(self.panels, self._session, [s.entry for s in subjects]).show()
            else:
                text = "Select two to four designs in the table: hold Ctrl, and click each."
                messages.warn(self.panels, "Which designs?", text)

        if self.panels.is_on_experiment:
            show(self.panels.plan.subjects(to_compare=True))
        else:
            self.panels.with_selection(show)

    def open_path(self, path: str) -> None:
        """Open an experiment, a list of factors or a design, whichever the file holds."""

        is_for_experiment = not self.panels.is_on_catalog

        def read(_: Catalog) -> Setup | reader.Contents:
            return evident_setup(Path(path)) or reader.open_file(path, for_preview=True)

        def take(found: Setup | reader.Contents) -> None:
            if isinstance(found, Setup):
                self.experiments.start(Experiment(Path(path).stem, found.factors))
                self._say(" ".join(found.notes))
            elif not (is_for_experiment and self.experiments.open_sheet(found, Path(path).name)):
                self._preview(Path(path).name, lambda: found, is_for_experiment)

        if Path(path).suffix.lower() == EXTENSION:
            self.experiments.open_file(Path(path))
        else:
            self._session.analyst.call(read, take, self._failed("The file cannot be opened"))

    def paste(self) -> None:
        if self.panels.is_on_experiment:
            self.panels.plan.requirements.factors.paste()
            return
        self._preview(
            "the pasted cells",
            partial(reader.open_text, QApplication.clipboard().text(), for_preview=True),
        )

    def open(self) -> None:
        if path := QFileDialog.getOpenFileName(self.panels, "Open")[0]:
            self.open_path(path)

    def merge(self) -> None:
        def report(result: tuple[int, list[str]]) -> None:
            self._say(f"Added {wording.counted(result[0], 'design')}.")
            if result[1]:
                messages.warn(self.panels, "Some things were left out", "\n".join(result[1][:20]))

        if path := choose_catalog(self.panels, "Merge a catalog"):
            self._say("Merging…")
            self._session.writer.call(
                partial(upkeep.merge, path=Path(path)), report, self._failed("Nothing was merged")
            )

    def back_up(self) -> None:
        name, kinds = f"catalog-{date.today()}.sqlite", "Catalogs (*.sqlite)"
        if path := QFileDialog.getSaveFileName(self.panels, "Back up the catalog", name, kinds)[0]:
            self._say("Backing up…")
            self._session.writer.call(
                partial(back_up, path=Path(path)),
                self._saved(path),
                self._failed("No backup was made"),
            )

    def find(self) -> None:
        self.panels.focus_search()

    def delete(self) -> None:
        self._with_some(self._delete)

    def export_patterns(self) -> None:
        self._with_some(self._save_patterns)

    def _resources(self) -> dict[str, Any]:
        return resources(self._preferences)

    def _say(self, text: str) -> None:
        self._status.showMessage(text, 15_000)

    def _saved(self, path: str) -> Callable[[list[str]], None]:
        return lambda notes: self._say(" ".join([f"Saved {path}.", *notes]))

    def _search_longer(self, seconds: int) -> None:
        given = self._resources()
        self.panels.plan.list.search.improve(seconds, given["workers"], given["scheduler"])

    def _use(self) -> None:
        """Start an experiment with the design on show, and with its table if it came from one."""
        subject = self.panels.design.subject
        if subject is None:
            return
        entry, failed = subject.entry, self._failed("No experiment was started")
        if from_sheet := self._sheets.get(entry.id) if subject.verdict else None:
            self._session.analyst.call(lambda _: from_sheet(), self.experiments.start, failed)
            return
        factors = subject.factors or default_factors(entry.design.levels)
        source = entry.source.description
        self.experiments.start(
            Experiment(factors=factors, design=entry.design, source=source, is_chosen=True)
        )

    def _failed(self, heading: str) -> Callable[[str], None]:
        return partial(messages.warn, self.panels, heading)

    def _with_some(self, then: Callable[[list[Subject]], object]) -> None:
        self.panels.with_selection(
            lambda some: then(some) if some else self._say("Select a design first.")
        )

    def _start(self, dialog: JobDialog) -> None:
        dialog.requested.connect(self._session.jobs.submit)
        dialog.open()

    def _resume(self) -> None:
        if progress := self.panels.jobs.current:
            changes = self._resources()
            # None would keep the job's old scheduler, so "" stands for this computer.
            changes["scheduler"] = (
                "" if runner.uses_ilp(progress.job) else changes["scheduler"] or ""
            )
            self._session.jobs.resume(progress.job.number, **changes)

    def _delete_job(self) -> None:
        if progress := self.panels.jobs.current:
            work = partial(upkeep.delete_job, job=progress.job.number)
            delete = partial(self._session.writer.call, work, lambda _: self._session.jobs.reload())
            text = "It cannot be resumed afterwards. Its designs and proofs stay."
            messages.confirm(self.panels, "Delete this job?", text, "Delete", "Keep", delete)

    def _delete(self, subjects: list[Subject]) -> None:
        work = partial(upkeep.delete_designs, ids=[subject.entry.id for subject in subjects])
        failed = self._failed("Nothing was deleted")
        delete = partial(
            self._session.writer.call, work, lambda _: self._session.designs_changed.emit(), failed
        )
        heading = f"Delete {wording.counted(len(subjects), 'design')}?"
        messages.confirm(self.panels, heading, "This cannot be undone.", "Delete", "Keep", delete)

    def _preview(
        self, origin: str, read: Callable[[], reader.Contents], is_for_experiment: bool = False
    ) -> None:
        def work(_: Catalog) -> tuple[reader.Contents, list[Role]]:
            contents = read()
            table = next(iter(contents.tables.values()), None)
            return contents, guess_roles(table) if table else []

        def show(result: tuple[reader.Contents, list[Role]]) -> None:
            dialog = ImportDialog(self.panels, self._session, origin, *result)
            dialog.opened.connect(lambda *own: self._show_file(origin, dialog.run_table, *own))
            if is_for_experiment:
                dialog.opened.connect(lambda: self._use() if self._sheets else None)
            dialog.open()

        self._session.analyst.call(work, show, self._failed("The design cannot be opened"))

    def _show_file(
        self, origin: str, runs: RunTable | None, verdicts: list[evaluation.Verdict], stores: bool
    ) -> None:
        key = verdicts[0].entry.id
        self._sheets = {key: partial(_experiment_of, runs, origin)} if runs else {}
        subjects = [Subject(v.entry, v.found.factors, " ".join(v.sentences)) for v in verdicts]
        better = {v.better.id: Subject(v.better) for v in verdicts if v.better}
        title = f"From {origin}" + ", then the best known of that size" * bool(better)
        self.panels.show_subjects(title, [*subjects, *better.values()])
        if stores:
            self._session.writer.call(
                partial(evaluation.store, verdicts=verdicts), lambda _: self._say("Stored.")
            )

    def _ask_how_to_export(self, subjects: list[Subject]) -> None:
        answers: dict[str, Callable[[], object]] = {
            "&Random order…": partial(self._export, subjects, seed=Plan().seed),
            "&Standard order…": partial(self._export, subjects),
        }
        text = (
            "Carry runs out in random order, so that a drift cannot pass for an effect. Standard "
            "order is for reading the design, or for another program."
        )
        if len(subjects) == 1:
            answers["&Name the factors first"] = self._use
            text += " Naming the factors starts an experiment, with a randomised sheet."
        messages.choose(self.panels, "In which order?", text, answers)

    def _export(
        self, subjects: list[Subject], like: Experiment | None = None, seed: int | None = None
    ) -> None:
        entries, is_one = [subject.entry for subject in subjects], len(subjects) == 1
        options = SheetOptions((is_one and subjects[0].factors) or None, seed)
        if like and all(sorted(entry.design.levels) == sorted(like.levels) for entry in entries):
            options = sheet_options(replace(like, groups=None))
        elif like:
            options = SheetOptions(**asdict(replace(like.plan, whole_plots=None)))
        if like:
            options = replace(options, responses=[response.name for response in like.responses])
        stem = f"design-{entries[0].design.runs}-runs" if is_one else "designs"
        # An .oa file has no run order.
        formats = DESIGN_FORMATS if options.seed is None else dict(sorted(SHEET_FORMATS.items()))
        if not (where := ask_where(self.panels, "Export", stem, formats)):
            return
        path, kind = where
        # A text file holds one design, so several go into a folder of its name.
        to_folder = not is_one and kind not in ("xlsx", "oa")
        path = path.with_suffix("") if to_folder else path
        order = f"random order (seed {options.seed})"
        if options.seed is None:
            order = "standard order: randomise the runs before you carry them out"
        self._session.writer.call(
            lambda catalog: export(catalog, entries, path, options, kind, to_folder=to_folder)[1],
            self._saved(f"{path}, in {order}"),
            self._failed("Not saved"),
        )

    def _save_patterns(self, subjects: list[Subject]) -> None:
        kinds = "CSV (*.csv);;LaTeX (*.tex)"
        if path := QFileDialog.getSaveFileName(self.panels, "Save the table", "gwp.csv", kinds)[0]:
            work = partial(export_patterns, entries=[s.entry for s in subjects], path=Path(path))
            self._session.writer.call(work, self._saved(path), self._failed("Not saved"))


def _experiment_of(runs: RunTable, origin: str) -> Experiment:
    experiment = taken_over(runs, origin)
    return experiment if runs.plan else with_repeats_found(experiment)


def _copy(subjects: list[Subject]) -> None:
    header = [column.title for column in COLUMNS.values()]
    QApplication.clipboard().setText(
        table_text([header, *(cells(s.entry) for s in subjects)], "tsv")
    )
