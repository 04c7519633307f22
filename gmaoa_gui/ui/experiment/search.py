"""Finding designs for an experiment: what is known at once, then better ones in the background."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from gmaoa_gui.answers.offers import Offers, Question, improved_offers, known_offers
from gmaoa_gui.jobs.monitor import Activity, Monitor, Update
from gmaoa_gui.ui.threads.background import Latest
from gmaoa_gui.ui.threads.session import Session

# Someone who is still typing factors does not want each half-made list searched.
_PAUSE_MILLISECONDS = 400


class DesignSearch(QObject):
    """`offers` is None until the first answer to `question`. `activity` is empty while idle."""

    answered = Signal()
    progressed = Signal()
    _heard = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._known, self._better = Latest(session.finder, self), Latest(session.improver, self)
        self._monitor: Monitor | None = None
        self.question: Question | None = None
        self.offers: Offers | None = None
        self.activity = self.problem = ""
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self.improve)
        self._heard.connect(self._invoke, Qt.ConnectionType.QueuedConnection)
        session.designs_changed.connect(self._look_again)
        session.closing.connect(self.stop)

    def ask(self, question: Question | None) -> None:
        if question == self.question:
            return
        self.stop()
        self._known.drop()
        self._better.drop()
        self.question, self.offers, self.problem, self._monitor = question, None, "", None
        self._report("Looking for designs…" if question else "")
        if question:
            self._known.ask(partial(known_offers, question=question), self._begin, self._fail)

    def improve(
        self, seconds: float | None = None, workers: int | None = None, scheduler: str | None = None
    ) -> None:
        if self.question is None or self._monitor:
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
            improved_offers,
            question=self.question,
            monitor=monitor,
            show=lambda offers: tell(partial(self._take, offers)),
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
        elif self.offers:
            self._report("")

    def _look_again(self) -> None:
        """A job may have found a better design, or a proof."""
        if self.question and not self.question.interactions and not self.activity:
            self._known.ask(partial(known_offers, question=self.question), self._take, self._fail)

    def _begin(self, offers: Offers) -> None:
        if offers.answer.pending:
            self._pause.start()
            self._take(offers)
        else:
            self._finish(offers)

    def _take(self, offers: Offers) -> None:
        self.offers = offers
        self.answered.emit()

    def _finish(self, offers: Offers) -> None:
        self._monitor = None
        self._report("")
        self._take(offers)

    def _fail(self, text: str) -> None:
        self._monitor, self.problem = None, text
        self._report("")
        self.answered.emit()

    def _report(self, activity: str) -> None:
        self.activity = activity
        self.progressed.emit()

    def _invoke(self, act: Callable[[], object]) -> None:
        act()
