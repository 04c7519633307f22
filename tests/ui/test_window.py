import csv
import time

import pytest
from PySide6.QtCore import Qt
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QMenu, QMessageBox, QPushButton

from gmaoa_gui.catalog.job_log import State
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine import compilation
from gmaoa_gui.engine.search.scope import Scope
from gmaoa_gui.engine.series import Series
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.files.reading.reader import read_file
from gmaoa_gui.files.typed_factors import pasted_factors
from gmaoa_gui.jobs.compiling import EXCHANGE_KERNELS
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from gmaoa_gui.jobs.optimising import OPTIMISER_KERNELS
from gmaoa_gui.jobs.search.request import SearchRequest
from gmaoa_gui.ui import application
from gmaoa_gui.ui.widgets.plots import Plot
from tests.published import TABLE_2, gma_word_counts


def test_from_an_enumeration_to_a_csv(person, tmp_path):
    window = person.window
    closed = window.panels.jobs.height()
    assert closed < 2 * window.panels.jobs.new.height()
    window.panels.pages.setCurrentWidget(window.panels.catalog)
    person.click(window.panels.jobs.new)
    dialog = person.dialog()
    person.type(dialog.runs, "17")
    assert "try 16 or 20" in dialog.problem.text() and not dialog.start.isEnabled()
    person.type(dialog.runs, "24")
    assert dialog.method.count() == 1
    person.type(dialog.runs, "28")
    dialog.method.setCurrentText("directed")
    person.click(dialog.start)
    person.wait(
        lambda: window.panels.jobs.jobs.rows and window.panels.jobs.jobs.rows[0][1] == "done"
    )
    rows = window.panels.jobs.steps.rows
    assert [row[1] for row in rows] == [f"{count:,}" for count in TABLE_2]
    assert "exists" not in rows[-1][-1]
    assert window.panels.jobs.findChild(Plot).isVisible()
    window.panels.jobs.step_table.activated.emit(window.panels.jobs.steps.index(7, 0))
    person.wait(
        lambda: (
            window.panels.design.subject and window.panels.design.subject.entry.design.factors == 10
        )
    )
    assert "Proven best" in window.panels.design.summary.text()
    person.click(window.panels.design.export)
    person.answer("Random order")
    person.wait((tmp_path / "sheet.csv").exists)
    assert (
        read_file(tmp_path / "sheet.csv").designs[0].design.word_counts
        == gma_word_counts()[28, 10, 2]
    )
    window.panels.pages.setCurrentIndex(0)
    person.wait(lambda: window.panels.jobs.height() == closed)


def test_from_levels_to_a_randomised_sheet(bundled, person, tmp_path):
    panels = person.window.panels
    person.window.commands.find()
    person.type(panels.filters.most_runs, "20")
    person.type(panels.filters.text, "3 2^7")
    person.wait(lambda: panels.lookup.answer and not panels.design.subject)
    person.type(panels.filters.most_runs, "30")
    person.click(panels.design.use)
    cells = "".join(f"Dose {j}\tµg\t0.20\t0.50\n" for j in range(7)) + "Oil\t\tolive\tpalm\tsoy\n"
    person.paste(panels.plan.requirements.factors, cells)
    person.type(panels.sheet.responses, "Yield (%, dry), Purity\r")
    person.click(panels.sheet.save)
    person.wait((tmp_path / "sheet.csv").exists)
    rows = list(
        csv.DictReader((tmp_path / "sheet.csv").read_text(encoding="utf-8-sig").splitlines())
    )
    order = [int(row["StdOrder"]) for row in rows]
    assert order != sorted(order) == list(range(1, 25))
    assert [row["Dose 0 (µg)"] for row in rows].count("0.20") == 12
    assert [row["Oil"] for row in rows].count("soy") == 8
    assert list(rows[0])[-2:] == ["Yield (%, dry)", "Purity"]


@pytest.mark.parametrize("name", ["some.csv", "some.xlsx", "some.oa"])
def test_several_designs_are_exported_at_once(bundled, person, tmp_path, name):
    panels, commands = person.window.panels, person.window.commands
    commands.experiments.start(Experiment(factors=pasted_factors("V\nW\nX\nY\nZ")))
    commands.find()
    person.type(panels.filters.most_runs, "16")
    person.type(panels.filters.text, "2^5")
    person.wait(lambda: len(panels.answers.model.rows) == 3)
    panels.answers.table.selectAll()
    person.saves_as = name
    if name == "some.oa":
        commands.export()
        person.answer("Standard order")
    else:
        commands.export_as_sheets()
    person.window.session.writer.flush()
    paths = list((tmp_path / "some").iterdir()) if name == "some.csv" else [tmp_path / name]
    if name == "some.oa":
        # Such a file holds arrays of one size.
        assert "size" in person.dialog(QMessageBox).text()
        return
    found = [own for path in paths for own in read_file(path).designs]
    assert sorted(own.design.runs for own in found) == [8, 12, 16]
    assert {tuple(own.columns) for own in found} == {tuple("VWXYZ")}


@pytest.mark.parametrize("order", ["Random order", "Standard order"])
def test_an_export_from_the_catalog_says_whether_it_is_randomised(bundled, person, order):
    panels = person.window.panels
    person.window.commands.find()
    person.type(panels.filters.text, "L18")
    person.wait(lambda: panels.design.subject and panels.design.subject.entry.design.runs == 18)
    person.click(panels.design.export)
    person.answer(order)
    person.wait(lambda: order.lower() in person.window.statusBar().currentMessage())
    rows = list(csv.DictReader((person.folder / "sheet.csv").read_text("utf-8-sig").splitlines()))
    places = [int(row.get("StdOrder", 0)) for row in rows]
    assert len(rows) == 18 and (places != sorted(places)) == (order == "Random order")


def test_the_search_box_takes_names_and_ids_too(bundled, person):
    panels = person.window.panels
    person.type(panels.filters.text, "plackett burman 12")
    person.wait(lambda: panels.answers.current)
    entry = panels.answers.current.entry
    assert entry.design.levels == (2,) * 11
    person.type(panels.filters.text, entry.id)
    person.wait(lambda: panels.lists.currentWidget() is panels.browser and not panels.browser.busy)
    assert len(panels.browser.model.rows) == 1


def test_every_view_and_a_comparison(bundled, person, tmp_path):
    window = person.window
    person.type(window.panels.filters.text, "2^11")
    person.wait(lambda: window.panels.lookup.answer)
    window.panels.answers.table.selectRow(0)
    texts = []
    for index in range(window.panels.design.tabs.count()):
        window.panels.design.tabs.setCurrentIndex(index)
        person.wait(lambda: window.panels.design.view.is_ready)
        texts.append(window.panels.design.view.explanation.text())
    assert "3.67" in texts[2] and "No runs are left" in texts[6] and "Proven best" in texts[7]
    for name, start in (("plot.png", b"\x89PNG"), ("plot.svg", b"<?xml")):
        window.panels.design.findChild(Plot).save(tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    person.qtbot.keyClick(
        window.panels.answers.table, Qt.Key.Key_Down, Qt.KeyboardModifier.ShiftModifier
    )
    person.click(window.panels.design.compare)
    dialog = person.dialog()
    person.wait(lambda: dialog.model.rows)
    assert ("Runs", "★ 12", "16") in dialog.model.rows


def test_pasted_cells_can_have_their_roles_changed(person):
    QApplication.clipboard().setText(
        "A\tB\tY\tOven\n0\t0\t1.5\tx\n1\t0\t2.5\tx\n0\t1\t3.1\ty\n1\t1\t4.7\ty\n"
    )
    person.window.commands.paste()
    dialog = person.dialog()
    assert dialog.columns.item(3).text() == "Oven: ambiguous"
    dialog.columns.item(3).setCheckState(Qt.CheckState.Checked)
    person.click(dialog.open_button)
    assert "B with Oven" in person.window.panels.design.summary.text()


def test_queue_stop_and_close(person, catalog):
    window, queue = person.window, person.window.session.jobs
    queue.submit(SearchRequest(Scope(24, (2,) * 16, 2, 14), iterations=32))
    for _ in range(2):
        queue.submit(EnumerationRequest(Series.parse(32, "2", 2)))
    person.wait(lambda: queue.running == 2 and len(queue.known[2].job.steps) > 2)
    assert queue.known[1].history and queue.known[3].job.state is State.QUEUED
    queue.stop(2)
    person.wait(lambda: queue.running == 3)
    assert not window.close()
    person.click(person.dialog(QMessageBox).findChild(QPushButton, "yes"))
    assert not window.isVisible()
    assert [job.state for job in catalog.jobs.all()] == [State.DONE, State.STOPPED, State.STOPPED]
    assert catalog.jobs.get(2).steps[0].complete


def test_the_program_compiles_in_the_background_until_it_is_closed(qapp, monkeypatch, person):
    begun = []

    def compile_slowly(module, should_stop):
        begun.append(module)
        while len(begun) > 1 and not should_stop():
            time.sleep(0.01)
        return not should_stop()

    monkeypatch.setattr(compilation, "is_compiled", lambda _: False)
    monkeypatch.setattr(compilation, "compile_in_background", compile_slowly)
    monkeypatch.setattr(application, "open_window", lambda: person.window)
    monkeypatch.setattr(application.signal, "signal", lambda *_: None)
    monkeypatch.setattr(QApplication, "exec", lambda: person.wait(lambda: len(begun) == 2))
    application.run()
    assert begun == [EXCHANGE_KERNELS, OPTIMISER_KERNELS]


def test_every_menu_item_works(bundled, person, monkeypatch, tmp_path):
    window = person.window
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: ("", ""))
    person.wait(lambda: window.panels.design.subject)
    QApplication.clipboard().setText("0 0\n0 1\n1 0\n1 1\n")
    window.panels.pages.setCurrentWidget(window.panels.catalog)
    menus = {menu.title(): menu.actions() for menu in window.menuBar().findChildren(QMenu)}

    def dialogs_of(*actions):
        titles = []
        for action in actions:
            assert action.isEnabled()
            action.trigger()
            for thread in (window.session.reader, window.session.analyst, window.session.writer):
                thread.flush()
            for dialog in [d for d in window.findChildren(QDialog) if d.isVisible()]:
                titles.append(dialog.windowTitle())
                dialog.close()
        return titles

    *files, backup, _ = menus["&File"]
    assert not files.pop(2).isEnabled()
    others = [action for title in ("&Edit", "&Design", "&View", "&Help") for action in menus[title]]
    assert not others.pop(0).isEnabled() and not others.pop(0).isEnabled()
    files.pop(1).trigger()
    person.answer("Random order")
    assert dialogs_of(*files, *others) == [
        *("Open the pasted cells", "Delete 1 design?", "Settings"),
        *("Which designs?", "Find a better one", "New enumeration", "New search", "Glossary"),
    ]
    assert "A1" in (tmp_path / "sheet.csv").read_text(encoding="utf-8-sig")
    assert window.preferences.value("theme") == "dark"
    person.saves_as = "backup.sqlite"
    new, example, *rest, close, delete = menus["E&xperiment"]
    assert not dialogs_of(backup, new, example)
    with Catalog.open(tmp_path / "backup.sqlite") as copy:
        assert copy.best(12, (2,) * 11)
    person.wait(lambda: person.experiment.sheet)
    person.saves_as, printed = "trial", tmp_path / "printed.pdf"
    monkeypatch.setattr(
        QPrintDialog, "exec", lambda dialog: dialog.printer().setOutputFileName(str(printed)) or 1
    )
    assert dialogs_of(*rest, delete, close) == [
        "Add runs",
        "Delete Example: adhesive trial (copy)?",
    ]
    assert (tmp_path / "trial.gmaoa").exists() and person.experiment is None
    assert printed.read_bytes().startswith(b"%PDF")
