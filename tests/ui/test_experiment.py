import csv
import gzip
import json
import sqlite3
from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QApplication, QLabel, QMessageBox, QPlainTextEdit, QPushButton

from gmaoa_gui.answers.exporting import write_plan
from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.arrays.measures.efficiency import d_efficiency
from gmaoa_gui.catalog import experiments
from gmaoa_gui.experiment.bench import new_sheet
from gmaoa_gui.experiment.factors import Factor, default_factors
from gmaoa_gui.experiment.model import Experiment, Plan, Response, Sheet
from gmaoa_gui.files.reading.reader import read_file
from gmaoa_gui.ui.experiment.factor_table import HARD
from gmaoa_gui.ui.sheet import printing

FACTORS = (
    "Oven\t°C\t150\t180\nGlue\t\tA\tB\nSoak\tmin\t10\t30\nGrit\t\tfine\tcoarse\nDose\tg\t1\t2\n"
)


def begin(person, factors, budget):
    panels = person.window.panels
    person.click(panels.welcome.new)
    person.paste(panels.plan.requirements.factors, factors)
    person.type(panels.plan.requirements.budget, f"{budget}\r")
    return panels


def settled(person):
    search = person.window.panels.plan.list.search
    person.wait(lambda: search.found and not search.activity and person.experiment.sheet)


def listed(person):
    model = person.window.panels.plan.list.model
    titles = [column.title for column in model.columns]
    return [dict(zip(titles, row, strict=True)) for row in model.rows]


def saved_rows(person):
    person.click(person.window.panels.sheet.save)
    person.window.session.writer.flush()
    text = (person.folder / "sheet.csv").read_text(encoding="utf-8-sig")
    return list(csv.DictReader(text.splitlines()))


def planned(design, factors=(), **choices):
    factors = factors or default_factors(design.levels)
    experiment = Experiment(factors=factors, design=design, **choices)
    return experiment.edited(sheet=new_sheet(experiment), is_chosen=True)


def test_an_experiment_is_found_again(bundled, person):
    panels = begin(person, FACTORS, 16)
    requirements = panels.plan.requirements
    person.type(requirements.name, "Adhesive trial")
    person.click(requirements.choose)
    dialog = person.dialog()
    dialog.picker.first.setCurrentRow(1)
    dialog.picker.partners.item(1).setCheckState(Qt.CheckState.Checked)
    dialog.accept()
    table = requirements.factors
    table.setCurrentIndex(table.model().index(0, HARD))
    person.qtbot.keyClick(table, Qt.Key.Key_Space)
    settled(person)
    person.click(panels.plan.design.use)
    rows = saved_rows(person)
    order = [int(row["StdOrder"]) for row in rows]
    assert order != sorted(order) == list(range(1, len(rows) + 1))
    assert len({(r["WholePlot"], r["Oven (°C)"]) for r in rows}) == int(rows[-1]["WholePlot"])
    assert d_efficiency(person.experiment.design, [(1, 2)]) == 1
    before = person.experiment
    assert person.window.close()
    person.leave()

    panels = person.start()
    person.wait(lambda: panels.plan.design.subject)
    assert person.experiment == before and "Adhesive trial" in person.window.windowTitle()
    assert (before.interactions, before.hard_to_change) == ((("Glue", "Soak"),), ("Oven",))
    assert panels.plan.requirements.interactions.whole == "Glue × Soak"
    assert panels.sheet.form.seed.value() == before.plan.seed is not None
    assert saved_rows(person) == rows
    panels.plan.design.tabs.setCurrentIndex(1)
    person.wait(lambda: panels.plan.design.view.is_ready)
    name, power, noise = panels.plan.design.view.model.rows[0]
    assert (name, noise) == ("Oven", f"{rows[-1]['WholePlot']} whole plots")
    assert power == listed(person)[0]["Power"] and "Oven" in panels.sheet.notice.text()


def test_a_list_with_no_orthogonal_array_in_its_budget_ends_in_a_sheet(bundled, person):
    levels = (4, 3, 3, 2, 2, 2, 2, 2)
    panels = begin(person, "".join(f"Knob {j}\t{s}\n" for j, s in enumerate(levels)), 30)
    settled(person)
    (row,) = [row for row in listed(person) if "Recommended" in row[""]]
    assert row["Status"] == "Nearly orthogonal" and row["Efficiency"] != "100%"
    views = panels.plan.design
    for index in range(views.tabs.count()):
        views.tabs.setCurrentIndex(index)
        person.wait(lambda: views.view.is_ready)
    views.tabs.setCurrentIndex(0)
    labels = filter(QLabel.isVisible, panels.plan.findChildren(QLabel))
    assert row["Efficiency"] not in " ".join(label.text() for label in labels)
    assert row["Efficiency"] in views.findChild(QPlainTextEdit).toPlainText()
    person.click(views.use)
    assert len(saved_rows(person)) == int(row["Runs"]) <= 30
    assert "D-efficiency" in panels.sheet.notes.toPlainText()
    design = read_file(person.folder / "sheet.csv").designs[0].design
    assert design.levels == levels and d_efficiency(design) > 0.95


def test_a_better_design_replaces_a_recommendation_but_never_a_choice(bundled, person):
    short_list = begin(person, FACTORS, 16).plan.list
    settled(person)
    search, best = short_list.search, short_list.current
    poor = Design(full_factorial([2] * 5).rows[: best.entry.design.runs], [2] * 5)
    worse = replace(best, efficiency=0.5, entry=replace(best.entry, design=poor))

    def offer(choice):
        search.found = replace(search.found, options=(choice,))
        search.answered.emit()
        return person.experiment.design

    assert offer(worse) == poor and offer(best) == best.entry.design and offer(worse) == poor
    place = short_list.table.visualRect(short_list.model.index(0, 0)).center()
    person.qtbot.mouseClick(short_list.table.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert offer(best) == poor
    person.wait(lambda: "A better design" in short_list.advice.text())
    assert {poor, best.entry.design} <= {choice.entry.design for choice in short_list.choices}
    assert person.experiment.design == poor


def test_a_longer_search_can_be_stopped(bundled, person):
    short_list = begin(person, "A\t3\nB\t3\nC\t4\nD\t2\nE\t5\n", 20).plan.list
    settled(person)
    short_list.longer_wanted.emit(3600)
    assert short_list.stop.isVisible()
    person.click(short_list.stop)
    settled(person)
    assert short_list.choices and not short_list.search.problem


def test_typing_and_renaming_keep_the_marks(bundled, person):
    panels = begin(person, FACTORS, 16)
    table = panels.plan.requirements.factors
    panels.current.edit(interactions=(("Oven", "Soak"),), hard_to_change=("Oven",))
    for row, column, text in ((0, 0, "Kiln"), (1, 0, "Kiln"), (5, 0, "Oil"), (5, 2, "0,5; 1; 2")):
        table.model().setData(table.model().index(row, column), text)
        assert ("already" in table.model().index(1, 0).data()) == (row == 1)
    assert person.experiment.interactions == (("Kiln", "Soak"),)
    assert person.experiment.hard_to_change == ("Kiln",)
    assert person.experiment.factors[5] == Factor("Oil", "", ("0,5", "1", "2"))
    panels.current.edit(max_runs=5)
    person.wait(lambda: "runs" in panels.plan.list.warning.text())
    assert person.experiment.design is None and not panels.sheet.save.isEnabled()


def test_a_sheet_with_results_survives_edits_and_later_versions(catalog, person):
    experiment = planned(full_factorial([2] * 3))
    # No version would build this order from the seed.
    sheet = replace(experiment.sheet, rows=experiment.sheet.rows[::-1])
    experiment = experiment.edited(sheet=sheet).with_responses([Response("Y", ("1.5",))])
    person.window.commands.experiments.open(experiments.save(catalog, experiment).key)
    panels = person.window.panels
    person.wait(lambda: panels.plan.design.subject)
    person.paste(panels.plan.requirements.factors, FACTORS)
    panels.sheet.form.seed.setValue(experiment.plan.seed + 1)
    assert "has results" in panels.plan.requirements.problem.text()
    assert [tuple(row.values()) for row in saved_rows(person)] == list(experiment.table()[1])
    person.click(panels.plan.requirements.lock.button)
    person.paste(panels.plan.requirements.factors, FACTORS)
    person.window.session.writer.flush()
    assert len(person.experiment.factors) == 8 and not person.experiment.has_results
    assert experiments.load(catalog, experiment.key).table() == experiment.table()


@pytest.mark.parametrize("layout", ["plain", "minitab", "jmp", "r"])
def test_added_runs_make_up_for_a_lost_one_and_separate_interactions(person, layout):
    cube = full_factorial([2] * 3).rows
    half = Design([[*run, sum(run) % 2] for run in cube.tolist()])
    experiment = planned(half, plan=Plan(seed=1, center_points=1, layout=layout))
    values = [str(j) for j in range(9)]
    lost = next(i for i, cell in enumerate(experiment.sheet.column("A")) if cell != "0")
    values[lost] = ""
    experiment = experiment.with_responses([Response("Y", tuple(values))])
    person.window.commands.experiments.start(experiment)
    person.window.panels.sheet.add_runs((("A", "B"), ("C", "D")))
    dialog = person.dialog()
    assert str(lost + 1) in dialog.lost.text()
    person.click(dialog.add)
    sheet = person.experiment.sheet
    assert Counter(sheet.blocks) == {"1": 9, "2": 4}
    assert person.experiment.responses[0].values == (*values, "", "", "", "")
    runs = [[int(cell) > 0 for cell in sheet.column(name)] for name in "ABCD"]
    done = [i for i, cell in enumerate(sheet.column("A")) if cell != "0" and i != lost]
    assert d_efficiency(Design([[own[i] for own in runs] for i in done]), [(0, 1), (2, 3)]) > 0.7


def test_a_catalog_of_the_release_opens_whole(person, catalog_path):
    person.leave()
    for path in catalog_path.parent.glob("catalog.sqlite-*[lm]"):
        path.unlink()
    release = Path(__file__).parents[1] / "fixtures/release/1829ac8/catalog.sqlite.gz"
    catalog_path.write_bytes(gzip.decompress(release.read_bytes()))
    with closing(sqlite3.connect(catalog_path)) as old:
        saved = old.execute("SELECT value FROM settings WHERE name LIKE 'factors %'").fetchall()
        (jobs,) = old.execute("SELECT count(*) FROM jobs").fetchone()
    panels = person.start()
    person.wait(lambda: len(panels.jobs.jobs.rows) == jobs and panels.design.subject)
    person.wait(lambda: panels.welcome.saved.count() == len(saved))
    panels.welcome.saved.itemClicked.emit(panels.welcome.saved.item(0))
    person.wait(lambda: person.experiment and person.experiment.sheet)
    typed = [tuple(Factor(*parts) for parts in json.loads(value)) for (value,) in saved]
    assert person.experiment.factors in typed


def test_the_users_own_files_become_experiments(person, tmp_path):
    commands = person.window.commands
    (tmp_path / "knobs.csv").write_text("Name,Unit,Level 1,Level 2\nHeat,K,1,2\nOil,,a,b\n")
    commands.open_path(str(tmp_path / "knobs.csv"))
    person.wait(lambda: person.experiment)
    assert [factor.heading for factor in person.experiment.factors] == ["Heat (K)", "Oil"]
    (tmp_path / "done.csv").write_text("Heat,Oil,Yield\n2,a,3.10\n1,b,4.4\n1,a,2.9\n2,b,5.2\n")
    commands.open_path(str(tmp_path / "done.csv"))
    person.click(person.dialog().open_button)
    person.wait(lambda: person.experiment.has_results)
    header, rows = person.experiment.table()
    assert (header, rows[0]) == (("Heat", "Oil", "Yield"), ("2", "a", "3.10"))
    person.saves_as, sent = "trial.gmaoa", person.experiment
    commands.experiments.save_file()
    commands.experiments.delete()
    person.click(person.dialog(QMessageBox).findChild(QPushButton, "yes"))
    commands.open_path(str(tmp_path / "trial.gmaoa"))
    person.wait(lambda: person.experiment)
    assert person.experiment == sent


def test_a_filled_workbook_opens_with_its_plan(catalog, person, tmp_path):
    factors = (Factor("Rep", "K", ("20", "10")), Factor("Blank", "", ("a", "A")))
    asked = {"factors": factors, "interactions": (("Rep", "Blank"),), "plan": Plan(1, 2, 1, 2)}
    sent = Experiment("Trial", design=full_factorial([2, 2]), **asked)
    sent = sent.edited(sheet=new_sheet(sent)).with_responses([Response("y", ("1", "2"), "7")])
    write_plan(catalog, sent, tmp_path / "trial.xlsx")
    person.window.commands.open_path(str(tmp_path / "trial.xlsx"))
    person.wait(lambda: person.experiment and person.experiment.has_results)
    opened = person.experiment
    assert {name: getattr(opened, name) for name in asked} == asked
    assert (opened.name, opened.table(), opened.responses) == (
        "Trial",
        sent.table(),
        sent.responses,
    )


@pytest.mark.parametrize("factors", [3, 12, 60])
def test_the_printed_sheet_holds_every_cell(qapp, tmp_path, monkeypatch, factors):
    names = tuple(f"Temperature of zone Z{j}" for j in range(factors))
    rows = tuple(tuple(f"r{i}c{j}" for j in range(factors)) for i in range(40))
    experiment = Experiment("<b>Trial</b>", sheet=Sheet(names, rows, ("Seed 7.",)))
    pages = []

    class Painter(QPainter):
        def drawText(self, box, flags, text):
            assert (
                self.viewport()
                .adjusted(-9, -9, 9, 9)
                .contains(self.transform().mapRect(box).toRect())
            )
            pages.extend([""] * (text == experiment.name))
            pages[-1] += f" {text}"
            super().drawText(box, flags, text)

    monkeypatch.setattr(printing, "QPainter", Painter)
    printing.save_pdf(experiment, tmp_path / "sheet.pdf")
    assert f"/Count {len(pages)}\n".encode() in (tmp_path / "sheet.pdf").read_bytes()
    words = Counter(" ".join(pages).split())
    assert {words[cell] for row in rows for cell in row} == {1}
    assert "Seed 7." in pages[-1]
    assert ("Result" in pages[0]) == (factors < 60)


def test_a_catalog_design_gets_a_sheet_that_copying_locks(person):
    person.type(person.window.panels.filters.text, "2^2")
    person.click(person.window.panels.design.use)
    page = person.window.panels.sheet
    person.click(page.copy)
    assert QApplication.clipboard().text().startswith("StdOrder\tRunOrder\tA\tB\tResult\n")
    assert not page.form.isEnabled()
    person.click(page.lock.button)
    person.click(person.dialog(QMessageBox).findChild(QPushButton, "yes"))
    person.type(person.window.panels.plan.requirements.blocks, "2\r")
    person.wait(lambda: person.experiment.sheet)
    assert person.experiment.sheet.blocks == ("1", "1", "2", "2")
