"""The window plans for slopes and curvature, and adds the runs that find a curvature's cause."""

from PySide6.QtCore import Qt

from gmaoa_gui import api
from tests.ui.test_experiment import begin, listed, settled

FACTORS = "Oven\t°C\t150\t180\nSoak\tmin\t10\t25\nDose\tg\t1\t2\nLine\t\t1\t2\n"


def shown(person, title):
    views = person.window.panels.plan.design
    titles = [views.tabs.tabText(i) for i in range(views.tabs.count())]
    views.tabs.setCurrentIndex(titles.index(title))
    person.wait(lambda: views.view.is_ready)
    return views.view


def test_the_aim_and_the_kind_of_factor_decide_the_design(bundled, person):
    panels = begin(person, FACTORS, 40)
    form, tabs = panels.plan.requirements, panels.plan.design.tabs
    form.factors.setCurrentIndex(form.factors.model().index(3, 4))
    person.qtbot.keyClick(form.factors, Qt.Key.Key_Space)
    form.strength.setCurrentText("Where the optimum lies")
    settled(person)
    rows, experiment = listed(person), person.experiment
    assert [(row["Runs"], row["Prediction variance"]) for row in rows] == [
        (str(own.runs), f"{own.variance:.2f}") for own in api.plan(experiment)
    ]
    assert set(experiment.sheet.column("Line")) == {"1", "2"}
    assert set(experiment.sheet.column("Soak (min)")) == {"10", "17.5", "25"}
    assert [bool(row[2]) for row in shown(person, "Power").model.rows] == [True] * 3 + [False]
    assert "Oven²" in shown(person, "Aliasing")._effects.names
    assert sum(map(tabs.isTabVisible, range(tabs.count()))) == 3

    form.kind.setCurrentText("Central composite")
    form.beyond.setChecked(True)
    settled(person)
    assert [row["Design"] for row in listed(person)] == ["Central composite"]
    assert shown(person, "Matrix").model.labels[0] == ("140", "150", "165", "180", "190")
    assert person.experiment.factors == experiment.factors

    form.strength.setCurrentText("Which factors matter, and whether they curve")
    settled(person)
    assert {row["Design"] for row in listed(person)} == {"Definitive screening"}
    form.strength.setCurrentText("Which factors matter")
    settled(person)
    assert "Status" in listed(person)[0] and person.experiment.settings is None
    assert set(person.experiment.sheet.column("Soak (min)")) == {"10", "25"}


def test_axial_runs_are_added_to_the_sheet(bundled, person):
    panels = begin(person, FACTORS, 20)
    panels.sheet.form.centres.setValue(3)
    settled(person)
    before = person.experiment
    panels.sheet.add_runs((("Oven", "Oven"),))
    dialog = person.dialog()
    dialog.curved.item(1).setCheckState(Qt.CheckState.Checked)
    person.wait(dialog.add.isEnabled)
    assert dialog.count.value() == 7 and not dialog.foldover.isEnabled()
    person.click(dialog.add)
    after = person.experiment
    assert (after.squares, after.interactions) == (("Oven", "Soak"), (("Oven", "Soak"),))
    assert len(after.sheet.rows) == len(before.sheet.rows) + 7
    person.wait(lambda: listed(person) and listed(person)[0]["Runs"] == str(len(after.sheet.rows)))
    assert [bool(row[2]) for row in shown(person, "Power").model.rows] == [True, True, False, False]
