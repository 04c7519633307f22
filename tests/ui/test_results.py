import csv

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog, QInputDialog, QMessageBox, QPushButton

from gmaoa_gui.answers.analysing import analyse_file
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.experiment.model import Plan, Response
from gmaoa_gui.ui.results import pdf
from gmaoa_gui.ui.results.figure_view import Canvas
from gmaoa_gui.ui.results.panel import ResultsPanel
from gmaoa_gui.ui.widgets.plots import Plot
from tests.analysis.designs import active, full, noise, regular
from tests.ui.test_experiment import FACTORS, begin, planned, saved_rows, settled


def results_tab(person):
    panels = person.window.panels
    panels.pages.setCurrentWidget(panels.results)
    person.wait(lambda: panels.results.panel)
    return panels.results.panel


def analysed(person, panel):
    person.wait(lambda: panel.findings.outcome and not panel.is_busy)
    return panel.findings.outcome


def picture(person, widget):
    person.rest()
    widget.grab()
    person.window.session.analyst.flush()
    return bytes(widget.grab().toImage().constBits())


def test_from_factors_to_a_sheet_and_back_to_a_report(bundled, person, monkeypatch):
    panels = begin(person, FACTORS, 16)
    settled(person)
    person.click(panels.plan.design.use)
    rows = saved_rows(person)
    for row in rows:
        error = noise(len(rows))[int(row["StdOrder"]) - 1]
        oven, soak = row["Oven (°C)"] == "180", row["Soak (min)"] == "30"
        row["Result"] = f"{20 + 9 * oven + 14 * oven * soak + error / 2:.2f}"
    path = person.folder / "filled.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(sorted(rows, key=lambda row: row["Result"]))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))

    panel = results_tab(person)
    person.click(panel.read_button)
    assert active(analysed(person, panel).analysis) == {"Oven", "Soak", "OvenSoak"}
    assert person.experiment.responses[0].values == tuple(row["Result"] for row in rows)
    person.type(panel.goal.lineEdit(), "largest\r")
    assert analysed(person, panel).settings[0].labels == {"Oven": "180", "Soak": "30"}
    assert person.experiment.responses[0].goal == "largest"
    pictures = set()
    for page in range(panel.findings.tabs.count()):
        panel.findings.tabs.setCurrentIndex(page)
        pictures.add(picture(person, panel.findings.tabs.currentWidget()))
    assert len(pictures) == 6

    for person.saves_as in ("report.html", "report.pdf"):
        person.click(panel.report_button)
        person.wait(lambda: f"{person.saves_as}." in panel.notice.text())
    report = (person.folder / "report.html").read_text("utf-8")
    assert "set Oven (°C) to 180 and Soak (min) to 30" in report and report.count("<svg") == 6
    assert f"has {len(rows)} runs and the status" in report
    assert (person.folder / "report.pdf").read_bytes().startswith(b"%PDF")


def shown(person, experiment):
    panel = ResultsPanel(person.window.session)
    person.qtbot.addWidget(panel)
    panel.show()
    panel.display(experiment, None)
    panel.grid.setCurrentIndex(panel.grid.model().index(0, 0))
    return panel


def test_results_are_typed_and_pasted_and_none_is_lost_unasked(person, monkeypatch):
    panel = shown(person, planned(Design(regular(3))))
    for text in ("4.5", "burnt"):
        person.qtbot.keyClicks(panel.grid, text[0])
        editor = panel.grid.indexWidget(panel.grid.currentIndex())
        person.qtbot.keyClicks(editor, text[1:])
        person.qtbot.keyClick(editor, Qt.Key.Key_Return)
        QApplication.processEvents()
    person.paste(panel.grid, "1\n2\n3\n")
    assert panel.current.values[:6] == ("4.5", "burnt", "1", "2", "3", "")
    assert panel.grid.results.is_faulty(1, 0)
    assert "'burnt' in run 2" in analysed(person, panel).warnings[0]

    person.paste(panel.grid, "7\n8\n")
    assert panel.current.values[2] == "1"
    person.click(panel.findChild(QMessageBox).findChild(QPushButton, "yes"))
    assert panel.current.values[2:5] == ("7", "8", "3")
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: ("A", True))
    panel.add_response()
    assert "Two columns would be called 'A'" in panel.notice.text()


def test_rival_models_lead_to_added_runs(person):
    experiment = planned(Design(regular(4, "BCD", "ACD", "ABC", "ABD")), plan=Plan(seed=None))
    a, b = (np.array(experiment.sheet.column(name), float) for name in "AB")
    values = tuple(f"{value:.2f}" for value in 5 * a + 4 * a * b + noise(16))
    panel = shown(person, experiment.with_responses([Response("y", values)]))
    analysed(person, panel)
    with person.qtbot.waitSignal(panel.runs_wanted) as asked:
        person.click(panel.runs_button)
    pairs, count = asked.args
    assert ("A", "B") in pairs and len(pairs) == 4 and count == 4


@pytest.mark.parametrize(("typed", "kept"), [("plot", [b"earlier"]), ("plot.png", [])])
def test_a_plot_keeps_a_file_that_the_dialog_did_not_ask_about(
    qtbot, monkeypatch, tmp_path, typed, kept
):
    answer = str(tmp_path / typed), "PNG (*.png)"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: answer)
    for view in (Canvas(), Plot()):
        qtbot.addWidget(view)
        (tmp_path / "plot.png").write_bytes(b"earlier")
        view.ask_to_save()
        assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    assert [path.read_bytes() for path in tmp_path.glob("*.backup")] == kept * 2


def test_the_pdf_breaks_no_heading_inside_a_word(qapp, monkeypatch, tmp_path):
    header = (
        "Temperature of the reactor (°C),Concentration of catalyst (mol/L),Agitation rate (rpm),"
        "Feed rate (L/min),Preconditioning time (min),Percentage reacted"
    )
    rows = np.column_stack([full(2, 2, 2, 2, 2), 60 + noise(32)])
    np.savetxt(
        tmp_path / "sheet.csv", rows, "%.4g", ",", header=header, encoding="utf-8", comments=""
    )
    breaks, lay_out = [], pdf._document

    def noting_breaks(*arguments):
        document, figures = lay_out(*arguments)
        for block in pdf._blocks(document):
            starts = (
                block.layout().lineAt(n).textStart() for n in range(1, block.layout().lineCount())
            )
            breaks.extend(block.text()[start - 1 : start + 1] for start in starts)
        return document, figures

    monkeypatch.setattr(pdf, "_document", noting_breaks)
    pdf.pdf_of(analyse_file(tmp_path / "sheet.csv"))
    assert breaks and not any(map(str.isalpha, breaks))
