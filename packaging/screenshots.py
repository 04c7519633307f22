"""Take the screenshots of the guide, or with a folder as argument, of every page and dialog with
twelve long factor names, light and dark.

xvfb-run -s "-screen 0 1366x768x24" python packaging/screenshots.py [FOLDER]
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from gmaoa_gui.engine.search.scope import Scope
from gmaoa_gui.engine.series import Series
from gmaoa_gui.experiment.model import Experiment, Plan, Response
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from gmaoa_gui.jobs.search.request import SearchRequest
from gmaoa_gui.ui.dialogs.glossary import GlossaryDialog
from gmaoa_gui.ui.dialogs.settings import SettingsDialog
from gmaoa_gui.ui.main_window import MainWindow
from gmaoa_gui.ui.sheet.printing import save_pdf
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.views.panel import DesignPanel
from gmaoa_gui.ui.widgets import theme

LONG_FACTORS = """\
Curing oven temperature at inlet	°C	150	180
Adhesive formulation and supplier		epoxy A	acrylic B	silicone C
Dwell time before clamping	min	10	30
Clamping pressure on the joint	bar	2	4
Surface preparation method		solvent wipe	grit blasted
Relative humidity in the booth	%	35	60
Primer concentration by weight	g/kg	0.20	0.50
Bond line thickness (nominal)	µm	100	250
Mixing speed of the dispenser	rpm	200	400
Substrate preheat temperature	°C	20	45
Cooling rate after the cure	K/min	1	5
Storage time of the mixed batch	h	0.5	4
"""
SHEET = (
    "Trial 7\nRun,Heat,Speed,Oil,Yield\n1,-1,-1,a,3.1\n2,1,-1,b,4.4\n3,-1,1,b,2.9\n4,1,1,a,5.2\n"
)
GUIDE = {"start", "design", "forbidden", "request", "sheet", "add-runs", "results", "import", "job"}
GUIDE |= {"curvature", "optimum"}
PROCESS = "Oven\t°C\t150\t180\nSoak\tmin\t10\t30\nDose\tg\t1\t2\nSpeed\trpm\t200\t400\n"


def settle(is_done: Callable[[], object] = lambda: True, seconds: float = 0.2) -> None:
    while not is_done():
        settle(seconds=0.02)
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        QApplication.processEvents()
        time.sleep(0.005)


class Tour:
    def __init__(self, window: MainWindow, save: Callable[[str, QWidget], object]) -> None:
        self.window, self.panels, self._save = window, window.panels, save

    @property
    def experiment(self) -> Experiment:
        return self.panels.current.experiment

    def shoot(self, name: str, widget: QWidget | None = None) -> None:
        session = self.window.session
        for thread in (session.finder, session.planner, session.reader, session.analyst) * 2:
            thread.flush()
            settle(seconds=0.03)
        settle()
        self._save(name, widget or self.window)

    def dialog(self, name: str, opener: Callable[[], object]) -> None:
        opener()
        settle(lambda: any(d.isVisible() for d in self.window.findChildren(QDialog)))
        shown = next(d for d in self.window.findChildren(QDialog) if d.isVisible())
        self.shoot(name, shown)
        shown.reject()

    def views(self, prefix: str, panel: DesignPanel) -> None:
        for index in reversed(range(panel.tabs.count())):
            panel.tabs.setCurrentIndex(index)
            self.shoot(f"{prefix}-{panel.view.title.lower().replace(' ', '-')}")

    def plan(self, has_long_names: bool) -> None:
        panels, experiments = self.panels, self.window.commands.experiments
        experiments.close()
        self.shoot("start")
        if has_long_names:
            experiments.new()
            self.shoot("new")
            QApplication.clipboard().setText(LONG_FACTORS)
            panels.plan.requirements.factors.paste()
            panels.current.edit(name="Structural adhesive for the battery tray", max_runs=32)
            self.shoot("searching")
        else:
            experiments.example()
        self._await_designs()
        self.shoot("design")
        self.views("design", panels.plan.design)
        self.dialog("compare", self.window.commands.compare)
        first, second, third, *_ = self.experiment.factors
        rule = f"{first.name}={first.labels[1]} & {second.name}={second.labels[0]}"
        panels.current.edit(
            interactions=((first.name, third.name),),
            hard_to_change=(first.name,),
            forbidden=(rule,),
            plan=Plan(seed=7, blocks=2),
        )
        self.dialog("interactions", panels.plan.requirements.choose.click)
        self.dialog("forbidden", panels.plan.requirements.forbid.click)
        self._await_designs()
        panels.plan.design.tabs.setCurrentIndex(1)
        self.shoot("request")
        panels.plan.design.tabs.setCurrentIndex(0)
        panels.show_sheet()
        self.shoot("sheet")
        self._fill_in()
        self.dialog("add-runs", lambda: panels.sheet.add_runs(((second.name, third.name),)))
        self._read_results()
        panels.pages.setCurrentIndex(0)
        self.shoot("locked")

    def optimise(self) -> None:
        """Screen a made-up process that peaks at 171 °C and 17 min, add runs, and find the peak."""
        panels, page = self.panels, self.panels.results
        self.window.commands.experiments.new()
        QApplication.clipboard().setText(PROCESS)
        panels.plan.requirements.factors.paste()
        panels.current.edit(name="Curing", max_runs=20, plan=Plan(seed=7, center_points=4))
        self._await_designs()
        self._measure("curvature")
        page.panel.runs_button.click()
        dialog = next(d for d in self.window.findChildren(QDialog) if d.isVisible())
        settle(dialog.add.isEnabled)
        dialog.add.click()
        self._measure("optimum")

    def _measure(self, name: str) -> None:
        sheet, page = self.experiment.sheet, self.panels.results
        oven, soak = (np.array(sheet.column(f.heading), float) for f in self.experiment.factors[:2])
        a, b = (oven - 171) / 15, (soak - 17) / 10
        values = 80 - 6 * a**2 - 5 * b**2 + 2 * a * b
        values += np.random.default_rng(2).normal(0, 0.3, len(a))
        cells = tuple(f"{value:.1f}" for value in values)
        self.panels.current.set_responses((Response("Strength (N)", cells, "largest"),))
        self.panels.pages.setCurrentWidget(page)
        settle(
            lambda: (
                page.panel
                and (found := page.panel.findings.outcome)
                and found.analysis.layout.runs == len(a)
            )
        )
        page.panel.findings.tabs.setCurrentIndex(0)
        self.shoot(name)

    def browse(self) -> None:
        panels, commands = self.panels, self.window.commands
        panels.pages.setCurrentWidget(panels.catalog)
        self.shoot("browse")
        panels.filters.text.setText("2^7")
        panels.filters.most_runs.setValue(28)
        settle(lambda: panels.lookup.answer)
        self.views("catalog", panels.design)
        QApplication.clipboard().setText(SHEET)
        self.dialog("import", commands.paste)
        self.dialog("enumerate", commands.enumerate)
        self.dialog("search", commands.search)
        self.dialog("prove", commands.find_better)
        self.dialog("settings", lambda: SettingsDialog(self.window, self.window.preferences).open())
        self.dialog("glossary", lambda: GlossaryDialog(self.window).open())

    def run_jobs(self) -> None:
        for name, request in (
            ("job", EnumerationRequest(Series.parse(28, "2", 2, method="directed"))),
            ("job-long", EnumerationRequest(Series.parse(20, "2", 2))),
            ("job-search", SearchRequest(Scope(44, (2,) * 30, 2, 25), seconds=2)),
        ):
            self.window.session.jobs.submit(request)
            settle(lambda: not self.window.session.jobs.busy)
            self.shoot(name)
        self.panels.pages.setCurrentIndex(0)
        self.window.commands.experiments.duplicate()
        self.panels.jobs.job_table.selectRow(0)
        self.panels.jobs.set_open(True)
        self.shoot("job-below-design")
        self.panels.jobs.rest()

    def _read_results(self) -> None:
        page = self.panels.results
        self.panels.pages.setCurrentWidget(page)
        settle(lambda: page.panel and page.panel.findings.outcome)
        tabs = page.panel.findings.tabs
        self.shoot("results")
        for index in range(1, tabs.count()):
            tabs.setCurrentIndex(index)
            self.shoot(f"results-{index}")
        self.dialog("kind", page.panel.bar.kind.click)

    def _await_designs(self) -> None:
        search = self.panels.plan.list.search
        settle(lambda: search.found and not search.activity and self.experiment.sheet)

    def _fill_in(self) -> None:
        """Make up results in which the first and third factors matter."""
        sheet, factors = self.experiment.sheet, self.experiment.factors
        a, c = (np.equal(sheet.column(f.heading), f.labels[1]) for f in (factors[0], factors[2]))
        values = 20 + 6 * a + 4 * c + np.random.default_rng(0).normal(size=len(a))
        times = 31 + 3 * a + 12 * c + np.random.default_rng(1).normal(size=len(a))
        self.panels.current.set_responses(
            (
                Response("Peel strength (N)", tuple(f"{value:.1f}" for value in values), "largest"),
                Response("Cycle (min)", tuple(f"{value:.0f}" for value in times), "smallest"),
            )
        )


def main() -> None:
    scratch, is_guide = Path(tempfile.mkdtemp()), not sys.argv[1:]
    folder = Path(__file__).parents[1] / "docs" / "images" if is_guide else Path(sys.argv[1])
    os.environ["GMAOA_CATALOG"] = str(scratch / "catalog.sqlite")
    QApplication(["gmaoa"])
    window = MainWindow(
        Session(), QSettings(str(scratch / "window.ini"), QSettings.Format.IniFormat)
    )
    window.show()
    settle(lambda: window.session.is_open)
    for colours in ("light",) if is_guide else ("light", "dark"):

        def save(
            name: str, widget: QWidget, prefix: str = "" if is_guide else f"{colours}-"
        ) -> None:
            if name in GUIDE or not is_guide:
                widget.grab().save(str(folder / f"{prefix}{name}.png"))

        theme.apply(colours)
        tour = Tour(window, save)
        tour.plan(has_long_names=not is_guide)
        save_pdf(tour.experiment, (scratch if is_guide else folder) / f"{colours}-sheet.pdf")
        tour.optimise()
        tour.browse()
        tour.run_jobs()
    window.close()


if __name__ == "__main__":
    main()
