"""Running a job in the foreground, with progress bars on standard error and a clean Ctrl-C."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

from tqdm import tqdm

from gmaoa_gui.catalog.job_log import Job, Lease, Step
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.output import leading_terms
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.monitor import Activity, Monitor, Outlook, Update

_SECONDS_BETWEEN_OUTLOOKS = 30


def run_in_foreground(catalog: Catalog, lease: Lease) -> Job:
    runs = catalog.jobs.get(lease.job).request["runs"]
    with closing(_Bars(runs)) as bars:
        monitor = Monitor(bars.show)
        with _stopping_on_signals(monitor):
            return runner.run(catalog, lease, monitor)


class _Bars:
    """One bar for each number of factors."""

    def __init__(self, runs: int) -> None:
        self._runs = runs
        self._bar: tqdm | None = None
        self._factors = 0
        self._outlook_due = 0.0
        self._has_advised = False

    def show(self, update: Update) -> None:
        if isinstance(update, Step):
            self._show_step(update)
        elif isinstance(update, Outlook):
            is_news = bool(update.advice) and not self._has_advised
            if is_news or time.monotonic() >= self._outlook_due:
                self._outlook_due = time.monotonic() + _SECONDS_BETWEEN_OUTLOOKS
                self._has_advised |= is_news
                tqdm.write(f"{update.text} {update.advice}".strip(), file=sys.stderr)
        elif isinstance(update, Activity) and update.text:
            tqdm.write(update.text, file=sys.stderr)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _show_step(self, step: Step) -> None:
        if self._bar is None or step.factors != self._factors:
            self.close()
            self._factors = step.factors
            self._bar = tqdm(
                total=100,
                desc=f"k={step.factors:<2}",
                bar_format="{desc} {percentage:3.0f}%|{bar:20}| {elapsed}{postfix}",
                # A log file does not want ten lines a second.
                mininterval=0.1 if sys.stderr.isatty() else 5,
                miniters=0,
            )
        best = leading_terms(step.word_counts, self._runs)
        classes = f"{step.classes:,} {'class' if step.classes == 1 else 'classes'}"
        self._bar.set_postfix_str(classes + (best and f", best {best}"), refresh=False)
        percent = 100 if step.complete else min(99, int(100 * step.fraction))
        self._bar.update(percent - self._bar.n)


@contextmanager
def _stopping_on_signals(monitor: Monitor) -> Iterator[None]:
    """Turn Ctrl-C, and the system's request to end, into a stop that saves a checkpoint."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main_thread else ()
    previous = {number: signal.signal(number, lambda *_: monitor.stop()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
