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
from gmaoa_gui.jobs.monitor import Activity, Improvement, Monitor, Outlook, Update

_SECONDS_BETWEEN_OUTLOOKS = 30


def run_in_foreground(catalog: Catalog, lease: Lease) -> Job:
    with closing(_Bars(catalog.jobs.get(lease.job))) as bars:
        monitor = Monitor(bars.show)
        with _stopping_on_signals(monitor):
            return runner.run(catalog, lease, monitor)


class _Bars:
    """One bar for each level of an enumeration, or one for a whole search or proof."""

    def __init__(self, job: Job) -> None:
        self._runs, self._kind = job.request["runs"], job.kind
        self._classes: dict[int, int] = {}
        self._bar: tqdm | None = None
        self._name = ""
        self._outlook_due = 0.0
        self._has_advised = False

    def show(self, update: Update) -> None:
        if isinstance(update, Step) and self._kind != "search":
            self._show_step(update)
        elif isinstance(update, Improvement):
            beaten = ", better than the catalog" * bool(update.beaten)
            self._show("search", update.fraction, f"{update.iterations:,} iterations{beaten}")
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
        name, count = f"k={step.factors:<2}", step.classes
        if self._kind == "prove":
            self._classes[step.factors] = count
            if step.factors < max(self._classes):
                return
            name, count = "proof", sum(self._classes.values())
        best = leading_terms(step.word_counts, self._runs)
        text = f"{count:,} {'class' if count == 1 else 'classes'}" + (best and f", best {best}")
        self._show(name, 1.0 if step.complete else min(0.99, step.fraction), text)

    def _show(self, name: str, fraction: float, text: str) -> None:
        if self._bar is None or name != self._name:
            self.close()
            self._name = name
            self._bar = tqdm(
                total=100,
                desc=name,
                bar_format="{desc} {percentage:3.0f}%|{bar:20}| {elapsed}{postfix}",
                # A log file does not want ten lines a second.
                mininterval=0.1 if sys.stderr.isatty() else 5,
                miniters=0,
            )
        self._bar.set_postfix_str(text, refresh=False)
        self._bar.update(int(100 * fraction) - self._bar.n)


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
