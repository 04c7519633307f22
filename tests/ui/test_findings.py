"""The Results page: owning the model, the offers, the kinds of response, and the profiler."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QInputDialog

from gmaoa_gui.answers.analysing import analyse_experiment
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.experiment.analysis.wording.phrases import Phrases
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.model import Plan, Response
from gmaoa_gui.files.experiment_file import read_experiment, write_experiment
from gmaoa_gui.ui.dialogs.import_preview import ImportDialog
from gmaoa_gui.ui.results._choosing import KindDialog
from gmaoa_gui.ui.results._profile import Dial, Profile
from gmaoa_gui.ui.results._working import work_out
from gmaoa_gui.ui.results.findings import Findings
from tests.analysis.designs import full, noise
from tests.analysis.test_findings import outcome as outcome_at
from tests.ui.conftest import LAPTOP
from tests.ui.test_experiment import planned
from tests.ui.test_results import analysed, picture, results_tab

ROWS = full(2, 2, 2, 2)
A, B, C, D = (2.0 * ROWS - 1).T
FACTORS = (
    Factor("Heat", "°C", ("150", "180")),
    Factor("Soak", "min", ("10", "30")),
    Factor("Glue", "", ("epoxy", "acrylic")),
    Factor("Grit", "", ("40", "80")),
)
LEFT = Qt.MouseButton.LeftButton


def trial(forbidden=(), **results):
    experiment = planned(Design(ROWS), FACTORS, plan=Plan(seed=None))
    order = (experiment.run_table().levels() @ 2 ** np.arange(4)).tolist()
    places = [(ROWS @ 2 ** np.arange(4)).tolist().index(code) for code in order]
    responses = [Response(n, tuple(f"{v:.5g}" for v in own[places])) for n, own in results.items()]
    return replace(experiment.with_responses(responses), forbidden=forbidden)


def opened(person, experiment):
    person.window.commands.experiments.start(experiment)
    panel = results_tab(person)
    analysed(person, panel)
    person.rest()
    return panel


def take(person, panel, title):
    person.click(next(b for b in panel.offers.buttons if b.isVisible() and b.text() == title))
    return analysed(person, panel)


def assert_the_command_agrees(gmaoa, outcome, arguments):
    own = next(r for r in gmaoa(f"analyse {arguments}")["responses"] if r["name"] == outcome.name)
    told = {tuple(e["term"]): (e["estimate"], e["p"], e["significant"]) for e in own["effects"]}
    assert told == {
        e.term: (pytest.approx(e.estimate), pytest.approx(e.p), e.significant)
        for e in outcome.effects
    }


def test_a_tick_changes_the_model_everywhere_is_saved_and_undoes(person, gmaoa, tmp_path):
    values = 50 + 5 * A + 3 * B + noise(16)
    panel = opened(person, trial(Peel=values))
    findings, table = panel.findings, panel.findings.table
    assert findings.found.text().startswith("Heat and Soak affect Peel")
    before = findings.equation.whole, picture(person, findings.overview), table.effects.terms
    order = [effect.term for effect in table.effects.rows]

    box = table.visualRect(table.effects.index(order.index(("Soak",)), 0))
    person.qtbot.mouseClick(table.viewport(), LEFT, pos=QPoint(box.left() + 9, box.center().y()))
    table.setCurrentIndex(table.effects.index(order.index(("Glue", "Grit")), 2))
    person.qtbot.keyClick(table, Qt.Key.Key_Space)
    outcome = analysed(person, panel)
    terms = {*before[2], ("Glue", "Grit")} - {("Soak",)}
    assert set(outcome.terms) == set(person.experiment.responses[0].choices.terms) == terms
    assert [effect.term for effect in table.effects.rows] == order
    assert "Glue × Grit" in findings.equation.whole and "Soak" not in findings.equation.whole
    assert findings.equation.whole in findings.anova.toPlainText()
    assert picture(person, findings.overview) != before[1]

    write_experiment(person.experiment, tmp_path / "own.gmaoa")
    assert read_experiment(tmp_path / "own.gmaoa").responses == person.experiment.responses
    assert_the_command_agrees(gmaoa, outcome, tmp_path / "own.gmaoa")
    person.click(findings.automatic)
    assert analysed(person, panel).terms == before[2]
    person.window.commands.experiments.undo()
    assert set(analysed(person, panel).terms) == terms
    for _ in range(2):
        person.window.commands.experiments.undo()
    assert analysed(person, panel).equation == before[0] and not findings.automatic.isVisible()


def test_the_scale_is_offered_and_a_choice_that_fails_can_be_taken_back(person):
    panel = opened(person, trial(Life=np.exp(3 + A + 0.7 * B + 0.5 * C + noise(16) / 20)))
    outcome = take(person, panel, "Use the log scale")
    assert panel.bar.scale.currentText() == "log" and not panel.offers.isVisible()
    assert outcome.settings[0].prediction.value == pytest.approx(np.exp(5.2), rel=0.1)
    panel.grid.results.write({(0, 0): "-1"})
    person.wait(lambda: "needs results above 0" in panel.findings.empty.text.text())
    person.qtbot.keyClick(panel.bar.scale, Qt.Key.Key_Up)
    assert analysed(person, panel).choices.transform == ""


def test_a_suspect_run_is_shown_left_out_and_put_back(person):
    experiment = trial(Peel=100 + 5 * A + noise(16))
    (own,) = experiment.responses
    wrong = replace(own, values=(*own.values[:4], "125", *own.values[5:]))
    panel = opened(person, experiment.with_responses([wrong]))
    assert panel.grid.results.is_suspect(4, 0) and "Check run 5" in panel.findings.found.text()
    without = panel.findings.outcome.without_outliers.conclusion[1]
    assert without in panel.offers.note.text()
    assert take(person, panel, "Leave out run 5").conclusion[1] == without
    assert panel.grid.results.index(4, 0).data(Qt.ItemDataRole.FontRole).strikeOut()
    assert take(person, panel, "Put back run 5").analysis.layout.runs == 16


def test_a_file_opens_with_its_repeats_as_the_command_reads_it(person, gmaoa, tmp_path):
    path, repeats = tmp_path / "sheet.csv", [50 + 5 * A + noise(16, seed) for seed in range(3)]
    table = np.column_stack([A, B, C, D, *repeats])
    np.savetxt(path, table, "%.5g", ",", header="A,B,C,D,y1,y2,y3", comments="")
    person.window.commands.open_path(str(path))
    dialog = person.dialog(ImportDialog)
    person.click(dialog.open_button)
    person.wait(lambda: person.experiment)
    panel = results_tab(person)
    outcome = analysed(person, panel)
    assert (panel.response.count(), panel.bar.kind.text()) == (1, "Measured, 3 repeats…")
    assert panel.grid.isColumnHidden(3)
    assert_the_command_agrees(gmaoa, outcome, path)

    person.click(panel.bar.kind)
    dialog = person.dialog(KindDialog)
    for box in dialog.roles.values():
        box.setCurrentIndex(0)
    dialog.accept()
    assert analysed(person, panel).name == "y1" and panel.response.count() == 3


def test_successes_take_their_trials_and_follow_the_column(person, gmaoa, tmp_path, monkeypatch):
    good = np.random.default_rng(1).binomial(200, 0.3 + 0.1 * A)
    experiment = trial(Good=good, Made=np.full(16, 200), Damp=40 + noise(16))
    panel = opened(person, experiment)
    person.click(panel.bar.kind)
    dialog = person.dialog(KindDialog)
    dialog.kind.setCurrentText("successes out of trials")
    dialog.accept()
    assert "number of trials" in dialog.problem.text()
    dialog.roles["Made"].setCurrentText("its number of trials")
    dialog.roles["Damp"].setCurrentText("a covariate")
    dialog.accept()
    outcome = analysed(person, panel)
    assert outcome.settings[0].prediction.value == pytest.approx(0.4, abs=0.04)
    write_experiment(experiment, path := tmp_path / "plain.gmaoa")
    assert_the_command_agrees(gmaoa, outcome, f"{path} --trials Good=Made --covariate Damp")
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: ("Sound", True))
    panel.rename_response()
    assert analysed(person, panel).name == "Sound" and panel.response.count() == 1


def test_goals_with_limits_give_one_set_of_settings(person):
    panel = opened(
        person, trial(Peel=50 + 5 * A + noise(16) / 9, Cost=20 + 5 * A + noise(16, 1) / 9)
    )
    profiler = panel.findings.profiler
    assert not profiler.best_for_all.isEnabled()
    for goal, low, high in (("largest", "45", "55"), ("smallest", "25", "15")):
        person.type(panel.goal.lineEdit(), f"{goal}\r")
        person.type(panel.bar.low, f"{low}\r")
        person.type(panel.bar.high, f"{high}\r")
        person.qtbot.keyClick(panel.response, Qt.Key.Key_Down)
    assert "a lower and then a higher" in panel.notice.text()
    panel.bar.low.setText("15")
    person.type(panel.bar.high, "25\r")
    assert analysed(person, panel).choices.limits == (15, 25)
    assert "Set Heat (°C) to 16" in panel.findings.for_all.text()
    person.click(profiler.best_for_all)
    # The desirabilities are (1 + x) / 2 and (1 − x) / 2, whose product is largest midway.
    assert float(profiler.panels[0].label) == pytest.approx(165, abs=1)
    assert [float(row[1]) for row in profiler.readings.rows] == pytest.approx([50, 20], abs=0.4)
    assert "Desirability 0.50" in profiler.note.whole and person.window.size() == LAPTOP


def test_the_profiler_follows_the_mouse_and_the_keys_and_marks_what_is_forbidden(person):
    results = {
        "Peel": 50 + 5 * A + 3 * B + 2 * C + noise(16) / 9,
        "Cost": 9 - 2 * A + noise(16, 1) / 9,
    }
    panel = opened(person, trial(("Soak=30 & Glue=acrylic",), **results))
    profiler = panel.findings.profiler
    heat, soak, glue, _ = profiler.panels

    def readings():
        person.rest()
        return [float(row[1]) for row in profiler.readings.rows]

    assert readings() == pytest.approx([56, 7], abs=0.3) and not profiler.warning.isVisible()
    assert [point.is_forbidden for point in glue.curve] == [False, True]
    person.qtbot.mousePress(heat, LEFT, pos=heat.position(1).toPoint())
    person.qtbot.mouseMove(heat, heat.position(0.25).toPoint())
    assert readings() == pytest.approx([48.5, 10], abs=0.3)
    person.qtbot.mouseRelease(heat, LEFT)
    person.qtbot.keyClick(heat, Qt.Key.Key_Home)
    person.qtbot.keyClick(heat, Qt.Key.Key_Right)
    person.qtbot.keyClick(glue, Qt.Key.Key_Right)
    assert readings() == pytest.approx([50.5, 10.8], abs=0.3) and heat.label == "151.5"
    assert "forbidden: Soak=30 & Glue=acrylic" in profiler.warning.text()
    person.qtbot.keyClick(soak, Qt.Key.Key_Left)
    assert readings()[0] == pytest.approx(44.5, abs=0.3) and not profiler.warning.isVisible()
    person.click(profiler.best)
    assert readings() == pytest.approx([56, 7], abs=0.3)


def test_a_transformed_response_has_a_curve():
    experiment = trial(Life=np.exp(3 + A + noise(16) / 99))
    (own,) = experiment.responses
    own = replace(own, choices=replace(own.choices, transform="log"))
    study = analyse_experiment(experiment.with_responses([own]))
    curve = Profile(study, study.responses[0]).curves()[0]
    truth = [np.exp(2 + 2 * point.place) for point in curve]
    assert len(curve) > 5 and [point.value for point in curve] == pytest.approx(truth, rel=0.03)


@pytest.mark.parametrize("ends", [("0.001", "0.0017"), ("-5", "1e6"), ("0,5", "1,5"), ("7", "7.0")])
def test_a_dial_stays_within_its_levels_and_every_key_moves_it(ends):
    dial = Dial.of(Factor("x", "", ends), True)
    labels = [dial.label_at(-1)]
    while (label := dial.beside(labels[-1], 1)) != labels[-1]:
        labels.append(label)
    places = list(map(dial.place_of, labels))
    assert (labels[0], labels[-1], dial.label_at(2)) == (*ends, ends[1])
    assert places == sorted(set(places)) and len(places) == (21 if dial.is_smooth else 2)


def test_only_what_has_changed_is_analysed_again():
    experiment = trial(Peel=9 * A + noise(16), Cost=9 * B + noise(16, 1), Damp=noise(16, 2))
    peel, cost, damp = experiment.responses
    cost = replace(cost, choices=replace(cost.choices, covariates=("Damp",)))
    first = work_out(experiment.with_responses([peel, cost, damp]), "Peel", None)
    ticked = replace(peel, choices=replace(peel.choices, terms=(("Glue",),)))
    second = work_out(experiment.with_responses([ticked, cost, damp]), "Peel", first)
    assert second.study.responses[1] is first.study.responses[1]
    changed = experiment.with_responses([ticked, cost, replace(damp, values=damp.values[::-1])])
    third = work_out(changed, "Peel", second)
    equations = [outcome.equation for outcome in third.study.responses]
    assert equations == [outcome.equation for outcome in analyse_experiment(changed).responses]
    assert equations[1] != second.study.responses[1].equation


@pytest.mark.parametrize("seed", range(8))
def test_any_findings_can_be_shown_and_profiled(qtbot, seed):
    random = np.random.default_rng(seed)
    levels = random.integers(2, 5, random.integers(1, 5))
    rows = np.vstack(
        [levels - 1, random.integers(levels, size=(random.integers(3, 16), len(levels)))]
    )
    plots = {"plots": np.sort(random.integers(5, size=len(rows)))} if seed % 3 == 0 else {}
    values = (seed % 2) * noise(len(rows), seed) + 9 * rows[:, 0] + np.eye(len(rows))[0] / 100
    findings, found = Findings(), outcome_at(rows, values, **plots)
    qtbot.addWidget(findings)
    findings.present(found)
    for panel in findings.profiler.panels:
        for key in (Qt.Key.Key_End, Qt.Key.Key_Left):
            qtbot.keyClick(panel, key)
            qtbot.wait(1)
            assert not panel.grab().isNull()
    (reading,) = findings.profiler.readings.rows
    value = found.predict(findings.profiler.profile.labels).value
    assert reading[1] == ("unknown" if np.isnan(value) else Phrases(found.analysis).amount(value))
