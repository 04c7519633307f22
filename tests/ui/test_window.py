import csv

import pytest
from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QMenu, QMessageBox, QPushButton

from gmaoa_gui.catalog.job_log import State
from gmaoa_gui.engine.search.scope import Scope
from gmaoa_gui.engine.series import Series
from gmaoa_gui.files.reading.reader import read_file
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from gmaoa_gui.jobs.search.request import SearchRequest
from gmaoa_gui.ui.main_window import MainWindow
from gmaoa_gui.ui.threads.session import Session
from gmaoa_gui.ui.widgets.plots import Plot
from tests.published import TABLE_2, gma_word_counts


class Person:
    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=300_000)

    def click(self, button):
        self.wait(button.isEnabled)
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    def type(self, box, text):
        box.selectAll()
        self.qtbot.keyClicks(box, text)

    def dialog(self, kind=QDialog):
        self.wait(lambda: any(d.isVisible() for d in self.window.findChildren(kind)))
        return next(d for d in self.window.findChildren(kind) if d.isVisible())


@pytest.fixture
def person(qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(
        QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "sheet.csv"), "")
    )
    window = MainWindow(
        Session(), QSettings(str(tmp_path / "window.ini"), QSettings.Format.IniFormat)
    )
    window.show()
    user = Person(qtbot, window)
    user.wait(lambda: window.session.is_open)
    yield user
    window.session.close()
    window.hide()
    window.deleteLater()


def test_from_an_enumeration_to_a_csv(person, tmp_path):
    window = person.window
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
    window.panels.jobs.step_table.activated.emit(window.panels.jobs.steps.index(7, 0))
    person.wait(
        lambda: (
            window.panels.design.subject and window.panels.design.subject.entry.design.factors == 10
        )
    )
    assert "Proven best" in window.panels.design.summary.text()
    person.click(window.panels.design.export)
    person.click(person.dialog().save)
    person.wait((tmp_path / "sheet.csv").exists)
    assert (
        read_file(tmp_path / "sheet.csv").designs[0].design.word_counts
        == gma_word_counts()[28, 10, 2]
    )


def test_from_factors_to_a_randomised_sheet(bundled, person, tmp_path):
    window, need = person.window, person.window.panels.need
    person.type(need.groups[0][0], "7")
    person.click(need.more)
    person.type(need.groups[1][0], "1")
    person.type(need.budget, "30")
    person.wait(lambda: need.answer and "24 runs" in need.advice.text())
    person.click(window.panels.design.export)
    dialog = person.dialog()
    cells = "".join(f"Dose {j}\tµg\t0.20\t0.50\n" for j in range(7)) + "Oil\t\tolive\tpalm\tsoy\n"
    QApplication.clipboard().setText(cells)
    person.qtbot.keyClick(dialog.editor, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    dialog.randomise.setChecked(True)
    person.click(dialog.save)
    person.wait((tmp_path / "sheet.csv").exists)
    rows = list(
        csv.DictReader((tmp_path / "sheet.csv").read_text(encoding="utf-8-sig").splitlines())
    )
    order = [int(row["StdOrder"]) for row in rows]
    assert order != sorted(order) == list(range(1, 25))
    assert [row["Dose 0 (µg)"] for row in rows].count("0.20") == 12
    assert [row["Oil"] for row in rows].count("soy") == 8
    person.wait(lambda: bundled.setting("factors 2^7 3^1"))


def test_every_view_and_a_comparison(bundled, person, tmp_path):
    window = person.window
    person.type(window.panels.need.groups[0][0], "11")
    person.wait(lambda: window.panels.need.answer)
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


def test_every_menu_item_works(bundled, person, monkeypatch, tmp_path):
    window = person.window
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: ("", ""))
    person.wait(lambda: window.panels.design.subject)
    QApplication.clipboard().setText("0 0\n0 1\n1 0\n1 1\n")
    items = {a.text(): a for menu in window.menuBar().findChildren(QMenu) for a in menu.actions()}
    del items["&Quit"]
    titles = []
    for action in items.values():
        action.trigger()
        for thread in (window.session.reader, window.session.analyst, window.session.writer):
            thread.flush()
        for dialog in [d for d in window.findChildren(QDialog) if d.isVisible()]:
            titles.append(dialog.windowTitle())
            dialog.close()
    assert titles == [
        *("Export a run sheet", "Open the pasted cells", "Delete 1 design?", "Settings"),
        *("Which designs?", "Find a better one", "New enumeration", "New search", "Glossary"),
    ]
    assert "A1" in (tmp_path / "sheet.csv").read_text(encoding="utf-8-sig")
    assert window.preferences.value("theme") == "dark"
