import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from gmaoa_gui.answers.finding import Need, find
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.experiment.bench import new_sheet
from gmaoa_gui.experiment.factors import default_factors
from gmaoa_gui.experiment.model import Experiment, Response
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from tests.benchmarks.measuring import RUNS_36, timed

START = """
from gmaoa_gui.ui.application import open_window
from PySide6.QtWidgets import QApplication
window = open_window()
QApplication.processEvents()
print(flush=True)
while not window.panels.design.subject:
    QApplication.processEvents(); QApplication.instance().thread().msleep(5)
print(flush=True)
window.session.close()
"""


def scratch(folder):
    platform = {} if os.environ.get("DISPLAY") else {"QT_QPA_PLATFORM": "offscreen"}
    catalog = str(Path(folder, "catalog.sqlite"))
    return patch.dict("os.environ", GMAOA_CATALOG=catalog, XDG_CONFIG_HOME=folder, **platform)


def longest_stall(is_done, each_turn=lambda: None):
    """Return the longest gap, in milliseconds, between turns of the event loop."""
    from PySide6.QtWidgets import QApplication

    longest = 0
    while not is_done():
        start = time.perf_counter()
        each_turn()
        QApplication.processEvents()
        time.sleep(0.002)
        longest = max(longest, time.perf_counter() - start)
    return 1000 * longest


def window():
    """the first start, a look-up, stalls during the 36-run job, and Stop."""
    from gmaoa_gui.ui.application import open_window

    with tempfile.TemporaryDirectory() as folder, scratch(folder):
        start = time.perf_counter()
        with subprocess.Popen([sys.executable, "-c", START], stdout=subprocess.PIPE) as process:
            shown, filled = (
                process.stdout.readline() and time.perf_counter() - start for _ in "12"
            )
        print(f"first start: window in {shown:.2f} s, bundled catalog on show in {filled:.2f} s")
        with Catalog.open() as catalog:
            for need in (
                Need((2,) * 9, max_runs=40),
                Need((2,) * 7 + (3,), max_runs=36),
                Need((2,) * 20),
            ):
                print(f"look-up of {need}: {1000 * timed(find, catalog, need)[0]:.0f} ms")
        main = open_window()
        longest_stall(lambda: main.panels.design.subject)
        jobs = main.session.jobs
        jobs.submit(EnumerationRequest(RUNS_36))
        print(f"longest stall during the job: {longest_stall(lambda: not jobs.busy):.0f} ms")
        jobs.submit(EnumerationRequest(RUNS_36))
        longest_stall(lambda: jobs.running and len(jobs.known[2].job.steps) > 5)
        jobs.stop(2)
        print(f"Stop takes {timed(longest_stall, lambda: not jobs.busy)[0]:.2f} s")
        main.close()


def experiment():
    """each step of an experiment of 12 factors in 64 runs, and its longest stall beside idling."""
    from gmaoa_gui.ui.application import open_window
    from gmaoa_gui.ui.sheet.add_runs import AddRunsDialog
    from gmaoa_gui.ui.sheet.printing import save_pdf

    with tempfile.TemporaryDirectory() as folder, scratch(folder):
        main = open_window()
        panels, saved = main.panels, []
        current, short_list = panels.current, panels.plan.list
        longest_stall(lambda: panels.design.subject)
        end = time.perf_counter() + 2
        idle = longest_stall(lambda: time.perf_counter() > end)
        print(f"idle: longest stall {idle:.0f} ms")

        def step(name, act, is_done=lambda: current.experiment.sheet):
            acts, start = [act], time.process_time()
            seconds, stall = timed(
                longest_stall, lambda: not acts and is_done(), lambda: acts and acts.pop()()
            )
            used = time.process_time() - start
            print(
                f"{name}: {seconds:.2f} s ({used:.2f} s of processor time), "
                f"longest stall {stall:.0f} ms ({stall / idle:.1f} × idle)"
            )

        def is_settled():
            return short_list.search.found and not short_list.search.activity

        def choose_64_runs():
            current.edit(design=largest, is_chosen=True)

        with Catalog.open() as catalog:
            largest = find(catalog, Need((2,) * 12, runs=64)).designs[0].design
        start = Experiment(factors=default_factors((2,) * 12), max_runs=64)
        step(
            "first designs",
            lambda: main.commands.experiments.start(start),
            lambda: short_list.choices,
        )
        step("improving them", lambda: None, is_settled)
        pairs = tuple(("A", name) for name in "BCDE")
        step("four interactions", lambda: current.edit(interactions=pairs), is_settled)
        step("a sheet of 64 runs", choose_64_runs)
        step("four blocks", lambda: current.edit(plan=replace(start.plan, blocks=4)))
        step("and two hard-to-change factors", lambda: current.edit(hard_to_change=("A", "B")))
        work = partial(save_pdf, current.experiment, Path(folder, "sheet.pdf"))
        step("PDF", lambda: main.session.writer.call(lambda _: work(), saved.append), lambda: saved)
        step(
            "adding 8 runs",
            lambda: panels.sheet.add_runs((), 8),
            lambda: main.findChild(AddRunsDialog).sheet,
        )
        main.close()


def results():
    """the Results page for one response and for ten: opening, a tick, and dragging the profiler."""
    from PySide6.QtCore import Qt
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication

    from gmaoa_gui.ui.application import open_window

    with tempfile.TemporaryDirectory() as folder, scratch(folder):
        main = open_window()
        main.resize(1366, 730)
        panels, left = main.panels, Qt.MouseButton.LeftButton
        longest_stall(lambda: panels.design.subject)
        with Catalog.open() as catalog:
            design = find(catalog, Need((2,) * 8, runs=32)).designs[0].design
        start = Experiment(factors=default_factors(design.levels), design=design, is_chosen=True)
        start = start.edited(sheet=new_sheet(start))
        random, signs = np.random.default_rng(0), 2 * start.run_table().levels() - 1

        def is_shown():
            panel = panels.results.panel
            return panel and panel.findings.outcome and not panel.is_busy

        for count in (1, 10):
            # Every factor matters, so that every curve moves.
            values = 50 + signs @ random.uniform(1, 3, (8, count)) + random.normal(size=(32, count))
            responses = [
                Response(f"Result {j}", tuple(f"{v:.2f}" for v in own), "largest")
                for j, own in enumerate(values.T)
            ]
            main.commands.experiments.start(
                replace(start, key=str(count)).with_responses(responses)
            )
            panels.pages.setCurrentWidget(panels.results)
            opening = timed(longest_stall, is_shown)
            findings = panels.results.panel.findings
            findings.table.effects.toggle(0)
            ticking = timed(longest_stall, is_shown)
            longest_stall(partial(lambda end: time.perf_counter() > end, time.perf_counter() + 1))
            panel, frames = findings.profiler.panels[1], []
            QTest.mousePress(panel, left, pos=panel.position(1).toPoint())
            used = time.thread_time()
            for place in np.linspace(0.96, 0, 25):
                before, begun = findings.profiler.readings.rows, time.perf_counter()
                QTest.mouseMove(panel, panel.position(place).toPoint())
                while findings.profiler.readings.rows is before:
                    QApplication.processEvents()
                # This turn paints it.
                QApplication.processEvents()
                frames.append(1000 * (time.perf_counter() - begun))
            QTest.mouseRelease(panel, left)
            print(
                f"{count} of 8 factors in 32 runs: shown in {opening[0]:.2f} s (longest stall "
                f"{opening[1]:.0f} ms), a tick in {ticking[0]:.2f} s; from a move of the mouse to "
                f"its picture {np.median(frames):.0f} ms, at worst {max(frames):.0f} "
                f"({1000 * (time.thread_time() - used) / len(frames):.0f} of processor time)"
            )
        main.close()


def million():
    """scrolling and sorting a table of a million rows, made by repeating one design's row."""
    from gmaoa_gui.ui.application import open_window

    with tempfile.TemporaryDirectory() as folder, scratch(folder):
        with Catalog.open() as catalog:
            catalog.connection.write(
                "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000000) "
                "INSERT INTO designs SELECT NULL, 'copy' || i, size, strength, pattern, a3, "
                "a4 + i % 97, "
                "a5, a6, '', 'local', NULL, '', '', rows, basis FROM n, designs WHERE id = ?",
                (original := catalog.best(24, (2,) * 8).id,),
            )
        with patch("gmaoa_gui.catalog.encoding.fingerprint", lambda *_: _AnyId(original)):
            main = open_window()
            browser = main.panels.browser
            places = list(np.random.default_rng(0).integers(10**6, size=200))
            main.panels.filters.best_only.setChecked(False)
            seconds, stall = timed(longest_stall, lambda: len(browser.model.rows) > 10**6)
            print(f"listed in {seconds:.1f} s, longest stall {stall:.0f} ms")
            bar = browser.table.verticalScrollBar()
            stall = longest_stall(lambda: not places, lambda: bar.setValue(int(places.pop())))
            print(f"200 jumps: longest stall {stall:.0f} ms")
            browser.table.horizontalHeader().setSortIndicator(
                5, browser.table.horizontalHeader().sortIndicatorOrder()
            )
            seconds, stall = timed(longest_stall, lambda: not browser.busy)
            print(f"sorted by A4 in {seconds:.1f} s, longest stall {stall:.0f} ms")
            main.close()


class _AnyId(str):
    """Lets the copies, whose ids are made up, pass for intact."""

    def __ne__(self, other):
        return False
