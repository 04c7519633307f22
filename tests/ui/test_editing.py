"""Typing factors, and taking steps back."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMessageBox, QPushButton

from gmaoa_gui.catalog import experiments
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.ui.experiment.factor_table import LEVELS, NAME
from tests.ui.test_experiment import FACTORS, begin, saved_rows, settled


def press(person, key):
    """As from a keyboard: the control with the cursor is asked before the menus."""
    person.window.activateWindow()
    person.wait(person.window.isActiveWindow)
    place = QApplication.focusWidget() or person.window
    person.qtbot.keyClick(place, key, Qt.KeyboardModifier.ControlModifier)


def marked(table):
    model = table.model()
    cells = (model.index(i, j) for i in range(model.rowCount()) for j in range(3))
    ground = Qt.ItemDataRole.BackgroundRole
    return {(cell.row(), cell.column()): cell.data() for cell in cells if cell.data(ground)}


def test_a_bad_cell_is_marked_with_its_reason_and_keeps_its_text(bundled, person):
    text = "Heat\t150 - 180 °C\nSpeed\t1 000\nSoak\t10 20 30\nBlock\ta, b\nDose\t1, 1.0\n"
    table = begin(person, text, 30).plan.requirements.factors
    model = table.model()
    assert person.experiment.factors[0] == Factor("Heat", "°C", ("150", "180"))
    model.setData(model.index(5, NAME), "Heat")
    faults = marked(table)
    assert set(faults) == {(1, LEVELS), (3, NAME), (4, LEVELS), (5, NAME)}
    assert "two levels" in faults[1, LEVELS] and "same level" in faults[4, LEVELS]
    assert "already" in faults[5, NAME]
    assert model.index(5, NAME).data(Qt.ItemDataRole.EditRole) == "Heat"
    for row, column, text in (
        *((1, LEVELS, "1 000 to 2 000"), (3, NAME, "Lot")),
        *((4, LEVELS, "1 2"), (5, NAME, "2^2")),
    ):
        model.setData(model.index(row, column), text)
    settled(person)
    assert not marked(table) and person.experiment.design.levels == (2, 2, 3, 2, 2, 2, 2)


def test_each_step_of_the_user_is_undone_and_redone_and_no_other(bundled, person):
    panels = begin(person, FACTORS, 16)
    settled(person)
    states = [person.experiment]
    panels.plan.requirements.name.setFocus()
    person.type(panels.plan.requirements.name, "Trial seven")
    states.append(person.experiment)
    press(person, Qt.Key.Key_Z)
    assert person.experiment == states[0] and not panels.plan.requirements.name.text()
    press(person, Qt.Key.Key_Y)
    table = panels.plan.requirements.factors
    table.setFocus()
    table.setCurrentIndex(table.model().index(0, LEVELS))
    person.paste(table, "1 2 3\n4 5\n")
    settled(person)
    assert person.experiment.levels == (3, 2, 2, 2, 2)
    changed = person.experiment
    for state in reversed(states):
        press(person, Qt.Key.Key_Z)
        settled(person)
        assert person.experiment == state
    for _ in range(3):
        press(person, Qt.Key.Key_Z)
    assert person.experiment.factors == () and person.experiment.max_runs is None
    for _ in range(4):
        press(person, Qt.Key.Key_Y)
    settled(person)
    person.window.session.writer.flush()
    assert person.experiment == changed == experiments.load(bundled, changed.key)


def test_results_are_undone_but_a_saved_sheet_only_when_confirmed(bundled, person):
    panels, commands = begin(person, FACTORS, 16), person.window.commands.experiments
    settled(person)
    panels.sheet.form.seed.setValue(person.experiment.plan.seed + 1)
    settled(person)
    saved_rows(person)
    panels.pages.setCurrentWidget(panels.results)
    person.wait(lambda: panels.results.panel)
    model, issued = panels.results.panel.grid.model(), person.experiment
    for row, value in enumerate(("4.5", "6")):
        model.setData(model.index(row, 0), value)
    panels.pages.setCurrentIndex(0)
    commands.undo()
    assert [model.index(row, 0).data() for row in range(2)] == ["4.5", ""]
    commands.undo()
    commands.undo()
    question = person.dialog(QMessageBox)
    assert person.experiment == issued and issued.is_locked
    person.click(question.findChild(QPushButton, "yes"))
    assert person.experiment.plan.seed == issued.plan.seed - 1 and not person.experiment.is_locked
    for _ in range(3):
        commands.redo()
    assert person.experiment.sheet == issued.sheet and person.experiment.is_issued
    assert person.experiment.responses[0].values[:2] == ("4.5", "6")
