"""Take the screenshots of the guide, or with a folder as argument, of every view and dialog.

xvfb-run -s "-screen 0 1920x1080x24" python packaging/screenshots.py [FOLDER]
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import product
from pathlib import Path

from PySide6.QtCore import QItemSelectionModel, QSettings
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from gmaoa_gui.engine.search.scope import Scope
from gmaoa_gui.engine.series import Series
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from gmaoa_gui.jobs.search.request import SearchRequest
from gmaoa_gui.ui.dialogs.glossary import GlossaryDialog
from gmaoa_gui.ui.dialogs.settings import SettingsDialog
from gmaoa_gui.ui.main_window import MainWindow
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets import theme

FACTORS = [
    Factor("Temperature", "°C", ("60", "80")),
    Factor("Time", "min", ("10", "30")),
    Factor("Catalyst", "", ("Pd", "Pt")),
    Factor("Dose", "µg", ("0.20", "0.50")),
    Factor("Stirring", "rpm", ("200", "400")),
    Factor("pH", "", ("5", "7")),
    Factor("Solvent", "", ("water", "ethanol")),
]
SHEET = (
    "Trial 7\nRun,Heat,Speed,Oil,Yield\n1,-1,-1,a,3.1\n2,1,-1,b,4.4\n3,-1,1,b,2.9\n4,1,1,a,5.2\n"
)


def settle(is_done: Callable[[], object] = lambda: True, seconds: float = 0.15) -> None:
    start = time.monotonic()
    while not is_done() or time.monotonic() < start + seconds:
        QApplication.processEvents()
        time.sleep(0.005)


def choose(window: MainWindow, factors: int, budget: int) -> None:
    need = window.panels.need
    need.groups[0][0].setValue(factors)
    need.budget.setValue(budget)
    settle(lambda: need.answer)


def tour(window: MainWindow, shoot: Callable[[str, QWidget], object]) -> None:
    def dialog(name: str, opener: Callable[[], object], fills: bool = False) -> None:
        opener()
        settle(lambda: any(d.isVisible() for d in window.findChildren(QDialog)))
        shown = next(d for d in window.findChildren(QDialog) if d.isVisible())
        if fills:
            shown.editor.fill(FACTORS)
            shown.randomise.setChecked(True)
            shown.seed.setValue(7)
        settle(seconds=0.1)
        window.session.analyst.flush()
        settle()
        shoot(name, shown)
        shown.reject()

    for runs, factors, budget in ((128, 30, 128), (12, 7, 28)):
        choose(window, factors, budget)
        sizes = [subject.entry.design.runs for subject in window.panels.answers.model.rows]
        window.panels.answers.table.selectRow(sizes.index(runs))
        for index in range(window.panels.design.tabs.count()):
            window.panels.design.tabs.setCurrentIndex(index)
            settle(lambda: window.panels.design.view.is_ready)
            shoot(f"{window.panels.design.view.title.lower().replace(' ', '-')}-{runs}", window)
    commands = window.commands
    dialog("export", commands.export, fills=True)
    flags = QItemSelectionModel.SelectionFlag
    selection = window.panels.answers.table.selectionModel()
    for row in (2, 3):
        selection.select(window.panels.answers.model.index(row, 0), flags.Select | flags.Rows)
    dialog("compare", commands.compare)
    QApplication.clipboard().setText(SHEET)
    dialog("import", commands.paste)
    dialog("enumerate", commands.enumerate)
    dialog("search", commands.search)
    dialog("prove", commands.find_better)
    dialog("settings", lambda: SettingsDialog(window, window.preferences).open())
    dialog("glossary", lambda: GlossaryDialog(window).open())


def main() -> None:
    scratch = Path(tempfile.mkdtemp())
    os.environ["GMAOA_CATALOG"] = str(scratch / "catalog.sqlite")
    QApplication(["gmaoa"])
    window = MainWindow(
        Session(), QSettings(str(scratch / "window.ini"), QSettings.Format.IniFormat)
    )
    window.show()
    settle(lambda: window.session.is_open)
    requests = [EnumerationRequest(Series.parse(28, "2", 2, method="directed"))]
    requests += [SearchRequest(Scope(44, (2,) * 30, 2, 25), seconds=2)] * bool(sys.argv[1:])
    for request in requests:
        window.session.jobs.submit(request)
    settle(lambda: not window.session.jobs.busy)
    if sys.argv[1:]:
        for colours, (width, height) in product(("light", "dark"), ((1280, 720), (1920, 1080))):
            theme.apply(colours)
            window.resize(width, height)
            prefix = f"{sys.argv[1]}/{colours}-{width}"
            tour(window, lambda name, widget, p=prefix: widget.grab().save(f"{p}-{name}.png"))
    else:
        folder = Path(__file__).parents[1] / "docs" / "images"
        folder.mkdir(parents=True, exist_ok=True)
        wanted = {"matrix-12", "aliasing-12", "export", "compare", "import"}
        tour(window, lambda name, w: name in wanted and w.grab().save(str(folder / f"{name}.png")))
    window.close()


if __name__ == "__main__":
    main()
