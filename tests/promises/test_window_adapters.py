"""The window's released classes that have lost their jobs still do them."""

import pytest

from gmaoa_gui.experiment.example import example
from gmaoa_gui.experiment.model import Plan
from gmaoa_gui.files.reading.reader import read_file
from gmaoa_gui.ui.threads.session import Session


@pytest.fixture
def session(qapp, bundled):
    opened = Session()
    yield opened
    opened.close()


def test_a_need_is_answered_and_exported(session, qapp, qtbot, tmp_path):
    from gmaoa_gui.ui.export.dialog import ExportDialog
    from gmaoa_gui.ui.need_panel import NeedPanel

    panel = NeedPanel(session)
    panel.budget.setValue(12)
    with qtbot.waitSignal(panel.answered, timeout=60_000) as heard:
        panel.groups[0][0].setValue(4)
    entries, choice, _ = heard.args
    assert [entry.design.runs for entry in entries] == [8, 12] and choice in entries
    assert panel.need == panel.answer.need
    dialog = ExportDialog(panel, session, entries[:1])
    qapp.clipboard().setText("".join(f"{name}\t\ta\tb\n" for name in "WXYZ"))
    dialog.editor.paste()
    dialog.blocks.setValue(2)
    assert dialog.options().blocks == 2
    with qtbot.waitSignal(dialog.saved, timeout=60_000):
        dialog.save_to(tmp_path / "sheet.csv")
    (found,) = read_file(tmp_path / "sheet.csv").designs
    assert (found.design.runs, list(found.columns)) == (8, list("WXYZ"))


def test_a_question_gets_offers(session, qtbot):
    from gmaoa_gui.answers.offers import Question
    from gmaoa_gui.ui.experiment.search import DesignSearch

    search = DesignSearch(session)
    search.ask(question=Question.of(example()))
    qtbot.waitUntil(lambda: bool(search.offers and not search.activity), timeout=300_000)
    assert search.offers.question == search.question
    assert [own.entry.design.runs for own in search.offers.choices if own.is_recommended] == [24]


def test_the_form_holds_a_whole_plan(qapp):
    from gmaoa_gui.ui.sheet.form import PlanForm

    from gmaoa_gui.ui.widgets.wording import without_flags

    form, plan = PlanForm(), Plan(7, 2, 1, 3, True, 6, "jmp")
    form.display(plan, True)
    assert form.plan() == plan
    assert without_flags("A longer search (--seconds) may.") == "A longer search may."


def test_the_panels_keep_their_released_parts(session, qtbot):
    from gmaoa_gui.ui.panels import Panels

    panels = Panels(session)
    qtbot.addWidget(panels)
    panels.need.budget.setValue(12)
    panels.need.groups[0][0].setValue(4)
    qtbot.waitUntil(lambda: len(panels.answers.model.rows) == 2, timeout=60_000)
    assert panels.lists.currentWidget() is panels.answers
    panels.side.setCurrentIndex(1)
    assert panels.lists.currentWidget() is panels.browser

    panels.current.open(example())
    search = panels.plan.list.search
    qtbot.waitUntil(lambda: bool(search.offers and not search.activity), timeout=300_000)
    assert search.offers.question == search.question
    assert [own.entry.design.runs for own in search.offers.choices if own.is_recommended] == [24]
    panels.plan.design.export.click()
    assert panels.pages.currentWidget() is panels.sheet
    panels.sheet.form.blocks.setValue(2)
    qtbot.waitUntil(lambda: panels.current.experiment.plan.blocks == 2)
    assert panels.sheet.form.plots.value() == 0
    panels.sheet.form.display(Plan(replicates=3), False)
    assert panels.sheet.form.replicates.value() == 3


def test_the_findings_keep_their_list_of_pages(qtbot):
    from gmaoa_gui.ui.results.findings import Findings
    from tests.analysis.designs import full, noise
    from tests.analysis.test_findings import outcome

    findings, rows = Findings(), full(2, 2, 2, 2)
    qtbot.addWidget(findings)
    chooser = findings.chooser
    findings.present(outcome(rows, 9 * rows[:, 0] + noise(16)))
    assert chooser.count() == 8 and findings.effects.rows[0][:2] == ("A", "active")
    chooser.setCurrentText("Pareto plot")
    assert findings.currentWidget() is findings.figure
    assert findings.figure.canvas.figure.title == "Pareto plot"
    chooser.setCurrentText("Findings")
    assert findings.text.isVisibleTo(findings) and "A is active" in findings.text.toPlainText()
