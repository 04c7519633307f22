from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt

from tests.files.test_awkward import AWKWARD, workbook
from tests.files.test_layouts import CUBE, table


def opened(person, path):
    person.window.commands.open_path(str(path))
    dialog = person.dialog()
    return dialog, lambda text: person.wait(lambda: text in dialog.report.toPlainText())


def test_the_verdict_follows_the_roles_and_the_runs(person):
    dialog, says = opened(person, AWKWARD / "axial-points.csv")
    says("only of 4 of the 10 runs of Heat, Flow")
    assert "central composite" in dialog.doubt.text() and "--" not in dialog.doubt.text()
    assert dialog.model.headerData(2, Qt.Orientation.Horizontal) == "C\nfactor"
    assert dialog.model.headerData(5, Qt.Orientation.Vertical) == "6 axial"
    dialog.all_runs.setChecked(True)
    says("It is not orthogonal")
    dialog.cells.setCurrentIndex(dialog.model.index(1, 3))
    dialog.role.setCurrentText("block or replicate")
    says("five blocks")
    assert dialog.verdicts[0].found.columns == ("Heat",) and len(dialog.run_table.kinds) == 10
    assert "Factors: Heat. Responses: Gloss. Blocks: Flow (5)." in dialog.account.text()
    # As it was released.
    assert dialog.runs.levels.shape == (10, 1) and dialog.runs.design.runs == 10


def test_numbers_can_be_called_names(person):
    dialog, says = opened(person, AWKWARD / "axial-points.csv")
    says("only of 4 of the 10 runs")
    dialog.columns.setCurrentRow(2)
    dialog.categorical.click()
    person.wait(lambda: "Read 10 runs. Factors: Heat (categorical), Flow." in dialog.account.text())
    assert [len(factor.amounts) for factor in dialog.run_table.factors] == [0, 5]


def test_the_verdict_follows_the_sheet_and_the_range(person, tmp_path):
    rows = [["Trial"], [], ["A", "B", "C"], *CUBE]
    (tmp_path / "book.xlsx").write_bytes(workbook(Log=[["Made in May"]], Runs=rows))
    dialog, says = opened(person, tmp_path / "book.xlsx")
    says("strength 3")
    assert dialog.range.placeholderText().startswith("A3:C11")
    cells = QItemSelection(dialog.model.index(1, 0), dialog.model.index(5, 1))
    dialog.cells.selectionModel().select(cells, QItemSelectionModel.SelectionFlag.Select)
    person.click(dialog.use_selection)
    says("the 4 runs of A, B in A3:B7")
    dialog.range.setText("nonsense")
    person.qtbot.keyClick(dialog.range, Qt.Key.Key_Return)
    person.wait(lambda: "not a range" in dialog.doubt.text())
    assert not dialog.open_button.isEnabled()
    dialog.sheet.setCurrentText("Log")
    person.wait(lambda: "no table of runs" in dialog.doubt.text())
    assert dialog.model.text(0, 0) == "Made in May"
    dialog.sheet.setCurrentText("Runs")
    says("strength 3")


def test_the_names_follow_the_encoding(person, tmp_path):
    (tmp_path / "old.csv").write_bytes(table("Ölçü,Hız,Süre", CUBE).encode("cp1254"))
    dialog, says = opened(person, tmp_path / "old.csv")
    says("not valid Unicode")
    dialog.encoding.setCurrentText("cp1254")
    person.wait(lambda: dialog.columns.item(1).text() == "Hız: factor")
    assert "Unicode" not in dialog.report.toPlainText()
