"""Finding designs for an experiment: what is known at once, then better ones in the background."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from gmaoa_gui.answers._planning import plan
from gmaoa_gui.answers._shortlist import Shortlist
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.jobs.monitor import Activity, Monitor, Update
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session

# Someone who is still typing factors does not want each half-made list searched.
_PAUSE_MILLISECONDS = 400


class PlanSearch(QObject):
    """`found` is None until the first answer to `request`. `activity` is empty while idle."""

    answered = Signal()
    progressed = Signal()
    _heard = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._known, self._better = Latest(session.finder, self), Latest(session.improver, self)
        self._monitor: Monitor | None = None
        self.request: Experiment | None = None
        self.found: Shortlist | None = None
        self.activity = self.problem = ""
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self.improve)
        self._heard.connect(self._invoke, Qt.ConnectionType.QueuedConnection)
        session.designs_changed.connect(self._look_again)
        session.closing.connect(self.stop)

    def ask(self, request: Experiment | None) -> None:
        if request == self.request:
            return
        self.stop()
        self._known.drop()
        self._better.drop()
        self.request, self.found, self.problem, self._monitor = request, None, "", None
        self._report("Looking for designs…" if request else "")
        if request:
            self._known.ask(partial(self._plan, request=request), self._begin, self._fail)

    def improve(
        self, seconds: float | None = None, workers: int | None = None, scheduler: str | None = None
    ) -> None:
        if self.request is None or self._monitor:
            return
        self._pause.stop()
        self._known.drop()

        def tell(act: Callable[[], object]) -> None:
            self._heard.emit(lambda: act() if monitor is self._monitor else None)

        def listen(update: Update) -> None:
            if isinstance(update, Activity) and update.text:
                tell(partial(self._report, update.text))

        monitor = self._monitor = Monitor(listen)
        work = partial(
            self._plan,
            request=self.request,
            monitor=monitor,
            show=lambda found: tell(partial(self._take, found)),
            seconds=seconds,
            workers=workers,
            scheduler=scheduler,
        )
        self.problem = ""
        self._report("Looking for better designs…")
        self._better.ask(work, self._finish, self._fail)

    def stop(self) -> None:
        """What has been found so far stays."""
        self._pause.stop()
        if self._monitor:
            self._monitor.stop()
        elif self.found is not None:
            self._report("")

    @staticmethod
    def _plan(
        catalog: Catalog, request: Experiment, monitor: Monitor | None = None, **effort: Any
    ) -> Shortlist:
        """Without a monitor to stop it, only what is known is looked up."""
        found = plan(catalog, request, monitor, improves=monitor is not None, **effort)
        # This is computed when first asked for, which must not be in the window's thread.
        _ = [option.aliasing for option in found]
        return found

    def _is_pending(self, found: Shortlist) -> bool:
        return found.is_pending

    def _look_again(self) -> None:
        """A job may have found a better design, or a proof."""
        if self.request and not self.activity:
            self._known.ask(partial(self._plan, request=self.request), self._renew, self._fail)

    def _renew(self, found: Shortlist) -> None:
        # What took a search is not all in the catalog, and must not give way to less.
        if not self._is_pending(found):
            self._take(found)

    def _begin(self, found: Shortlist) -> None:
        if self._is_pending(found):
            self._pause.start()
            self._take(found)
        else:
            self._finish(found)

    def _take(self, found: Shortlist) -> None:
        self.found = found
        self.answered.emit()

    def _finish(self, found: Shortlist) -> None:
        self._monitor = None
        self._report("")
        self._take(found)

    def _fail(self, text: str) -> None:
        self._monitor, self.problem = None, text
        self._report("")
        self.answered.emit()

    def _report(self, activity: str) -> None:
        self.activity = activity
        self.progressed.emit()

    def _invoke(self, act: Callable[[], object]) -> None:
        act()
