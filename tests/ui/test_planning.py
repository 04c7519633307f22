"""The Design page edits the whole request, and lists what the planner does."""

import random
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QPushButton
from scipy import stats

from gmaoa_gui import api
from gmaoa_gui.arrays.design import full_factorial
from gmaoa_gui.catalog import experiments
from gmaoa_gui.experiment.model import Plan
from gmaoa_gui.files.setup import write_setup
from gmaoa_gui.ui.experiment.factor_table import HARD, NAME
from tests.ui.test_experiment import FACTORS, begin, listed, planned, settled

RULES = "Oven=180 & Glue=A", "Oven + 2*Soak > 230"


def forbid(person, text):
    person.click(person.window.panels.plan.requirements.forbid)
    dialog = person.dialog()
    dialog.text.setPlainText(text)
    person.click(dialog.ok)


@pytest.mark.parametrize("seed", range(8))
def test_the_window_the_command_and_the_api_list_the_same(bundled, person, gmaoa, tmp_path, seed):
    rng = random.Random(seed)
    blocks, is_hard, rule = 1 + seed % 2 * rng.randint(1, 3), seed & 2, RULES[seed % 2] * (seed > 3)
    budget, effect = rng.choice([20, 26, 30]), rng.choice([3, 4.5])
    panels = begin(person, FACTORS + "Oil\t\tpalm\tsoy\trape\n" * (seed % 3 == 0), budget)
    form = panels.plan.requirements
    person.type(form.blocks, f"{blocks}\r")
    person.type(form.amounts["effect"], f"{effect}\r".replace(".", ","))
    person.type(form.amounts["noise"], "2\r")
    line = f"--max-runs {budget} --blocks {blocks} --effect {effect} --noise 2"
    if is_hard:
        form.factors.setCurrentIndex(form.factors.model().index(0, HARD))
        person.qtbot.keyClick(form.factors, Qt.Key.Key_Space)
        line += " --hard-to-change Oven"
    if rule:
        forbid(person, rule)
        line += f" --forbid '{rule}'"
    settled(person)
    experiment, short_list = person.experiment, panels.plan.list
    write_setup(experiment.factors, tmp_path / "factors.csv")
    told = gmaoa(f"plan --factors '{tmp_path}/factors.csv' {line} --seed {experiment.plan.seed}")
    shown = [(own.efficiency, own.runs, own.power) for own in short_list.choices]
    assert shown == [(own["efficiency"], own["runs"], own["power"]) for own in told["short_list"]]
    assert shown == [(own.efficiency, own.runs, own.power) for own in api.plan(experiment)]
    width = len(experiment.sheet.header)
    assert [list(row) for row in experiment.sheet.rows] == [row[:width] for row in told["rows"]]
    assert told["notes"][0] in short_list.advice.text()
    views = panels.plan.design
    views.tabs.setCurrentIndex(1)
    person.wait(lambda: views.view.is_ready)
    (row,) = [row for row in listed(person) if "Recommended" in row[""]]
    assert min((own[1] for own in views.view.model.rows), key=lambda bar: bar.value) == row["Power"]


def test_a_rule_is_picked_follows_a_new_name_and_unseats_a_chosen_design(bundled, person):
    panels = begin(person, FACTORS, 16)
    settled(person)
    person.click(panels.plan.design.use)
    form = panels.plan.requirements
    person.click(form.forbid)
    dialog = person.dialog()
    dialog.text.setPlainText("Oven=200")
    assert "no level '200'" in dialog.notice.text() and not dialog.ok.isEnabled()
    dialog.text.clear()
    dialog.levels[0].setCurrentText("180")
    dialog.levels[1].setCurrentText("A")
    assert "8 of the 32" in dialog.notice.text()
    person.click(dialog.ok)
    assert person.experiment.sheet is None
    form.factors.model().setData(form.factors.model().index(0, NAME), "Kiln")
    settled(person)
    sheet = person.experiment.sheet
    assert person.experiment.forbidden == ("Kiln=180 & Glue=A",)
    assert len(set(zip(sheet.column("Kiln (°C)"), sheet.column("Glue"), strict=True))) == 3


def test_the_sheet_warns_of_a_choice_that_is_too_weak(bundled, person):
    panels = begin(person, FACTORS, 16)
    settled(person)
    assert "stronger" not in panels.sheet.notice.text()
    for row, own in enumerate(panels.plan.list.choices):
        if own.runs == 8:
            panels.plan.list.table.selectRow(row)
    person.wait(lambda: "stronger design" in panels.sheet.notice.text())
    person.window.commands.experiments.undo()
    assert person.experiment.design.runs > 8


def test_a_new_request_stops_a_long_search(bundled, person):
    panels = begin(person, "A\t3\nB\t3\nC\t4\nD\t2\nE\t5\n", 20)
    settled(person)
    panels.plan.list.longer_wanted.emit(3600)
    person.type(panels.plan.requirements.blocks, "2\r")
    settled(person)
    assert set(person.experiment.sheet.blocks) == {"1", "2"}


def test_a_number_that_cannot_be_used_is_refused_by_name(bundled, person):
    form = begin(person, FACTORS, 16).plan.requirements
    person.type(form.amounts["power"], "120\r")
    assert "below 100" in form.problem.text()
    assert (person.experiment.power, form.amounts["power"].text()) == (0.8, "80")
    form.limit.setCurrentText("exactly")
    settled(person)
    assert [row["Runs"] for row in listed(person)] == ["16"]


def test_a_sheet_in_use_is_measured_as_it_stands(person):
    """Its blocks are those of the third factor, as no plan would have them."""
    experiment = planned(full_factorial([2] * 3), plan=Plan(seed=None, replicates=2))
    sheet = experiment.sheet
    sheet = replace(sheet, header=("Block", *sheet.header), rows=tuple(
        (str(1 + i // 4), *row) for i, row in enumerate(sheet.rows)
    ))  # fmt: skip
    person.window.commands.experiments.start(replace(experiment, sheet=sheet, is_issued=True))
    person.wait(lambda: person.window.panels.plan.list.current)
    assert person.window.panels.plan.list.current.power is None
    person.window.commands.experiments.start(
        replace(experiment.copy(), is_issued=True, sheet=experiment.sheet)
    )
    person.type(person.window.panels.plan.requirements.amounts["effect"], "1\r")
    person.wait(lambda: person.window.panels.plan.list.current)
    # A difference of σ between two means of eight runs, with twelve degrees of freedom.
    expected = stats.ncf.sf(stats.f.isf(0.05, 1, 12), 1, 12, 4)
    assert person.window.panels.plan.list.current.power == pytest.approx(expected)


def test_a_filled_workbook_goes_back_to_its_experiment(bundled, person, tmp_path):
    panels, commands = begin(person, FACTORS, 30), person.window.commands
    person.type(panels.plan.requirements.blocks, "2\r")
    forbid(person, RULES[0])
    settled(person)
    person.saves_as, path = "sheet.xlsx", tmp_path / "sheet.xlsx"
    person.click(panels.sheet.save)
    person.window.session.writer.flush()
    issued = person.experiment

    def fill_in(shift):
        book = openpyxl.load_workbook(path)
        noise = np.random.default_rng(0).normal(size=len(issued.sheet.rows))
        for row, soak in enumerate(issued.sheet.column("Soak (min)")):
            value = round(shift + int(soak) + noise[row], 2)
            book.worksheets[0].cell(row + 2, len(issued.sheet.header) + 1, value)
        book.save(path)
        commands.open_path(str(path))

    commands.experiments.close()
    fill_in(0)
    person.wait(lambda: panels.results.panel and panels.results.panel.findings.outcome)
    first = person.experiment
    assert first.key == issued.key and "Soak" in panels.results.panel.findings.text.toPlainText()
    fill_in(100)
    person.click(person.dialog(QMessageBox).findChild(QPushButton, "yes"))
    assert person.experiment.responses != first.responses
    commands.experiments.undo()
    assert person.experiment == first
    commands.experiments.close()
    person.window.session.writer.flush()
    experiments.delete(bundled, first.key)
    fill_in(0)
    person.wait(lambda: person.experiment)
    own = person.experiment
    assert (own.forbidden, own.plan, own.table()) == (first.forbidden, first.plan, first.table())
