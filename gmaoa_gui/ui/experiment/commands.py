"""Starting, opening, saving and deleting experiments."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QFileDialog, QMenu

from gmaoa_gui.answers.exporting import protect_catalog
from gmaoa_gui.answers.recording import read_results
from gmaoa_gui.catalog import experiments
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import CatalogError, GmaoaError
from gmaoa_gui.experiment._run_table import RunTable
from gmaoa_gui.experiment._taking_over import taken_over
from gmaoa_gui.experiment.example import example
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.files.experiment_file import EXTENSION, read_experiment, write_experiment
from gmaoa_gui.files.reading.contents import Contents
from gmaoa_gui.files.setup import Setup, read_setup
from gmaoa_gui.ui.panels import Panels
from gmaoa_gui.ui.sheet.page import suggested_name
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets import messages, wording

_MOST_IN_A_MENU = 20


class ExperimentCommands(QObject):
    """Experiments are read in the writer's thread, so that they come after any pending save."""

    said = Signal(str)

    def __init__(self, panels: Panels, session: Session, preferences: QSettings) -> None:
        super().__init__(panels)
        self._panels, self._session, self._preferences = panels, session, preferences
        self._current, self._listing = panels.current, Latest(session.writer, self)
        self._headings: list[experiments.Heading] = []
        panels.welcome.new.clicked.connect(self.new)
        panels.welcome.example.clicked.connect(self.example)
        panels.welcome.experiment_wanted.connect(self.open)
        panels.plan.requirements.file_wanted.connect(self._read_factors)
        session.opened.connect(self._resume)
        session.committed.connect(self._list)
        session.unavailable.connect(partial(panels.welcome.notice.say, warning=True))
        self._current.switched.connect(self._list)
        self._current.changed.connect(self._remember)

    def new(self) -> None:
        # It is not worth saving until something has been typed.
        self.start(Experiment(), is_stored=True)
        self._panels.plan.requirements.factors.add(opens_editor=False)

    def example(self) -> None:
        self.start(example())

    def start(self, experiment: Experiment | None, *, is_stored: bool = False) -> None:
        self._panels.finish_typing()
        before = self._current.experiment
        if before and self._current.saving_problem:
            text = f"{before.name} could not be saved in the catalog. You can save it to a file."
            leave = partial(self._show, experiment, is_stored)
            messages.confirm(self._panels, "Leave it unsaved?", text, "Leave it", "Stay", leave)
        else:
            self._show(experiment, is_stored)

    def open(self, key: str) -> None:
        self._session.writer.call(
            partial(experiments.load, key=key),
            partial(self.start, is_stored=True),
            self._failed("The experiment cannot be opened"),
        )

    def open_file(self, path: Path) -> None:
        def work(catalog: Catalog) -> Experiment:
            experiment = read_experiment(path)
            try:
                return experiments.adopt(catalog, experiment)
            except CatalogError:
                # It can still be looked at, and its first change will say that it is not saved.
                return experiment

        failed = self._failed("The experiment cannot be opened")
        self._session.writer.call(work, partial(self.start, is_stored=True), failed)

    def open_sheet(self, contents: Contents, origin: str) -> bool:
        """Take a workbook's results back to its experiment. Say False if it carries no plan."""
        table = next(iter(contents.tables.values())).known if len(contents.tables) == 1 else None
        if table is None or table.plan is None:
            return False
        self._panels.finish_typing()
        work, failed = partial(_returned, contents, table, origin), self._failed("Not opened")
        self._session.writer.call(work, partial(self._take_back, contents), failed)
        return True

    def close(self) -> None:
        self.start(None)

    def undo(self) -> None:
        self._retrace(forward=False)

    def redo(self) -> None:
        self._retrace(forward=True)

    def duplicate(self) -> None:
        self._panels.finish_typing()
        if self._current.experiment:
            self.start(self._current.experiment.copy())

    def save_file(self) -> None:
        self._panels.finish_typing()
        experiment = self._current.experiment
        if experiment is None:
            return
        name, kind = suggested_name(experiment, EXTENSION), f"Experiment (*{EXTENSION})"
        if text := QFileDialog.getSaveFileName(self._panels, "Save to a file", name, kind)[0]:
            path = Path(text if text.lower().endswith(EXTENSION) else text + EXTENSION)

            def work(catalog: Catalog) -> str:
                protect_catalog(catalog, [path])
                return " ".join([f"Saved {path}.", *write_experiment(experiment, path)])

            self._session.writer.call(work, self.said.emit, self._failed("Not saved"))

    def delete(self) -> None:
        def go_ahead() -> None:
            assert self._current.experiment is not None
            work = partial(experiments.delete, key=self._current.experiment.key)
            self._current.open(None)
            self._session.writer.call(work, lambda _: self._list(), self._failed("Not deleted"))

        if experiment := self._current.experiment:
            lost = "Its results go with it. " * experiment.has_results + "This cannot be undone."
            heading = f"Delete {experiment.name}?"
            messages.confirm(self._panels, heading, lost, "Delete", "Keep", go_ahead)

    def list_in(self, menu: QMenu) -> None:
        menu.clear()
        for own in self._headings[:_MOST_IN_A_MENU]:
            text = wording.dated(own.name, own.changed).replace("&", "&&")
            menu.addAction(text, partial(self.open, own.key))
        menu.addSeparator()
        menu.addAction("All, on the start page", self.close)

    def _show(self, experiment: Experiment | None, is_stored: bool) -> None:
        self._current.open(experiment, is_stored=is_stored)
        self._panels.pages.setCurrentIndex(0)

    def _take_back(self, contents: Contents, returned: tuple[Experiment, bool]) -> None:
        (experiment, has_news), current = returned, self._current
        if not (current.experiment and current.experiment.key == experiment.key):
            self.start(experiment, is_stored=True)
        if not (current.experiment and current.experiment.key == experiment.key):
            return
        # The open one may be ahead of the catalog.
        recorded = read_results(current.experiment, contents) if has_news else None

        def record() -> None:
            if recorded:
                current.set_responses(recorded.responses)
                self.said.emit(" ".join(recorded.notes))
            if current.experiment and current.experiment.has_results:
                self._panels.pages.setCurrentWidget(self._panels.results)

        if recorded and recorded.replaced:
            text = f"{recorded.replaced} of the results that are entered would change."
            messages.confirm(self._panels, "Replace results?", text, "Replace", "Keep mine", record)
        else:
            record()

    def _retrace(self, forward: bool) -> None:
        self._panels.finish_typing()
        experiment, step = self._current.experiment, self._current.history.next(forward)
        if experiment is None or step is None:
            return
        verb = "Redo" if forward else "Undo"

        def go_ahead() -> None:
            self._current.retrace(forward=forward)
            # Nothing may change out of sight.
            self._panels.pages.setCurrentIndex(step.page)
            self.said.emit(f"{verb}ne: {step.subject}.")

        if self._current.history.breaks_lock(experiment, forward):
            text = "The sheet would no longer match any that you have printed or saved."
            heading = f"{verb} {step.subject}?"
            messages.confirm(self._panels, heading, text, verb, "Keep the sheet", go_ahead)
        else:
            go_ahead()

    def _read_factors(self) -> None:
        def take(setup: Setup) -> None:
            self._panels.plan.requirements.factors.add_factors(setup.factors)
            if setup.notes:
                self.said.emit(" ".join(setup.notes))

        if path := QFileDialog.getOpenFileName(self._panels, "Read factors")[0]:
            self._session.analyst.call(lambda _: read_setup(path), take, self._current.refused.emit)

    def _resume(self) -> None:
        """Go on with the experiment that was open last, unless the user has been quicker."""

        def take(experiment: Experiment) -> None:
            if self._current.experiment is None:
                self._current.open(experiment, is_stored=True)

        self._panels.welcome.notice.say("")
        if key := str(self._preferences.value("experiment", "")):
            self._session.writer.call(partial(experiments.load, key=key), take, str)

    def _remember(self) -> None:
        experiment = self._current.experiment
        self._preferences.setValue("experiment", experiment.key if experiment else "")

    def _list(self) -> None:
        def take(headings: list[experiments.Heading]) -> None:
            if headings != self._headings:
                self._headings = headings
                self._panels.welcome.list_saved(headings)

        self._listing.ask(experiments.headings, take, str)

    def _failed(self, heading: str) -> Callable[[str], None]:
        return partial(messages.warn, self._panels, heading)


def _returned(
    contents: Contents, table: RunTable, origin: str, catalog: Catalog
) -> tuple[Experiment, bool]:
    """Find the experiment whose sheet this is, and say whether there are results to read into it.

    If none is stored, or the runs are not its own any more, the sheet becomes a new one.
    """
    taken = taken_over(table, origin)
    for heading in experiments.headings(catalog):
        with suppress(GmaoaError):
            own = experiments.load(catalog, heading.key)
            if table.plan and (own.factors, own.sheet) == (table.plan.factors, table.plan.sheet):
                return own, taken.has_results and bool(read_results(own, contents))
    with suppress(CatalogError):
        taken = experiments.adopt(catalog, taken)
    return taken, False
