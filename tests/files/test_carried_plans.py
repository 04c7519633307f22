"""A sheet is read by its plan, whatever its user and their spreadsheet have done to it."""

import csv
import io
from dataclasses import replace
from datetime import datetime, time
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest

import gmaoa_gui
from gmaoa_gui.answers.exporting import write_plan
from gmaoa_gui.arrays._model import CENTRE
from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.experiment._run_table import Role
from gmaoa_gui.experiment._taking_over import taken_over
from gmaoa_gui.experiment.bench import new_sheet
from gmaoa_gui.experiment.document import from_text, to_text
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.model import Experiment, Plan, Response
from gmaoa_gui.files._carried_plan import packed_plans, plan_rows, unpacked_plan
from gmaoa_gui.files.experiment_file import read_experiment
from gmaoa_gui.files.reading.reader import read_file, read_table
from gmaoa_gui.files.setup import write_setup

FACTORS = (
    Factor("Time", "min", ("1.5", "150")),
    Factor("Rep", "", ("a", "A")),
    Factor("y", "", ("high", "low")),
    Factor("Blank", "", ("NA", "=x", "0")),
)


def planned(factors=FACTORS, **plan):
    experiment = Experiment(
        "Trial",
        factors,
        interactions=((factors[0].name, factors[1].name),),
        design=full_factorial([len(factor.labels) for factor in factors]),
        plan=Plan(5, **plan),
        responses=(Response("Run", goal="smallest"),),
    )
    return experiment.edited(sheet=new_sheet(experiment))


def done(experiment):
    """The first two factors act, alone and together."""
    first, second = (experiment.sheet.column(f.heading) for f in experiment.factors[:2])
    signs = [dict(zip(f.labels, (-1, 1), strict=True)) for f in experiment.factors[:2]]
    a, b = np.array([[signs[0].get(c, 0) for c in first], [signs[1][c] for c in second]])
    y = 20 + 3 * a - 2 * b + 4 * a * b + np.random.default_rng(0).normal(0, 0.05, len(a))
    return experiment.with_responses([Response("Run", tuple(f"{v:.3f}" for v in y), "smallest")])


def check(study):
    [run] = [response for response in study.responses if response.name == "Run"]
    found = {tuple(e.term): e.estimate for e in run.effects if abs(e.estimate or 0) > 1}
    expected = {("Time",): 6, ("Rep",): -4, ("Time", "Rep"): 8}
    assert found == pytest.approx(expected, abs=0.2)
    assert study.layout.planned == ((0, 1),)
    assert study.layout.factors == FACTORS
    [best] = run.settings
    assert (best.labels["Time"], best.labels["Rep"]) == ("1.5", "A")


@pytest.fixture
def book(catalog, tmp_path):
    """Write a workbook, let its user change the sheet of runs, and save it again."""

    def write(experiment, change=lambda sheet: None):
        write_plan(catalog, experiment, path := tmp_path / "sheet.xlsx")
        opened = openpyxl.load_workbook(path)
        change(opened["Runs"])
        opened.save(path)
        return path

    return write


def put(cell, value):
    return lambda sheet: sheet.__setitem__(cell, value)


def sort_rows(sheet):
    rows = sorted(list(sheet.values)[1:], key=lambda row: row[-1])
    sheet.delete_rows(2, len(rows))
    for row in rows:
        sheet.append([f"'{cell}" if cell == "=x" else cell for cell in row])


def decorate(sheet):
    sheet["J1"], sheet["J4"], sheet["K1"] = "Comment", "spilt", "Day"
    for row in range(2, sheet.max_row + 1):
        sheet.cell(row, 11, 1 + row % 2)
    sheet.append([])
    sheet.append(["Mean", None, None, 75.75, None, None, None, 20])
    sheet.insert_rows(9)
    sheet.insert_rows(1, 2)
    sheet["A1"] = "Time trial"


def respell(sheet):
    sheet["A1"], sheet["D1"], sheet["H1"] = "Std Order", "time", "run "
    for [cell] in sheet["D2:D25"]:
        cell.value = {1.5: "1,50", 150: "150.0 min"}[cell.value]


def rename_and_hide(sheet):
    sheet.title, sheet.parent["About"].sheet_state = "May", "hidden"
    sheet.parent.create_sheet("Notes", 0).append(["Time", "flies"])


def fill_a_copy(sheet):
    sheet.parent.copy_worksheet(sheet)
    sheet.delete_cols(8)


@pytest.mark.parametrize(
    "change",
    [
        lambda sheet: None,
        sort_rows,
        decorate,
        respell,
        rename_and_hide,
        fill_a_copy,
        lambda sheet: sheet.delete_rows(5, 3),
        lambda sheet: sheet.delete_cols(3),
        lambda sheet: sheet.move_range("D1:D25", cols=6),
        lambda sheet: sheet.append([None, None, 2, 150, "A", "low", 0, 25]),
        lambda sheet: setattr(sheet.parent["About"], "title", "Facts"),
    ],
)
def test_a_workbook_is_analysed_by_its_plan_after_any_editing(book, change):
    path = book(done(planned(blocks=2)), change)
    study = gmaoa_gui.analyse(path)
    check(study)
    assert len(study.responses) == 1 and study.layout.blocks.max() == 1
    assert read_file(path).designs[0].columns == tuple(factor.heading for factor in FACTORS)


@pytest.mark.parametrize("layout", ["plain", "minitab", "jmp", "r"])
@pytest.mark.parametrize("kind", ["xlsx", "csv", "csv-semicolon", "tsv"])
def test_every_layout_comes_back_with_its_centre_points(catalog, tmp_path, layout, kind):
    experiment = done(planned(blocks=2, center_points=3, layout=layout))
    write_plan(catalog, experiment, tmp_path / "sheet", kind)
    table = read_table(tmp_path / "sheet", plan=None if kind == "xlsx" else experiment)
    assert table.factors == FACTORS and table.blocks == experiment.sheet.blocks
    for factor, levels in zip(FACTORS, table.levels().T, strict=True):
        assert tuple((*factor.labels, "75.75")[n] for n in levels) == experiment.sheet.column(
            factor.heading
        )
    assert (table.levels()[:, 0] == CENTRE).sum() == 6 and table.array.runs == 24


def test_the_cells_say_what_was_run(book):
    experiment = planned()
    other = "low" if experiment.sheet.column("y")[0] == "high" else "high"
    table = read_table(book(experiment, put("E2", other.upper())))
    changed = table.levels() != experiment.run_table().levels()
    assert np.argwhere(changed).tolist() == [[0, 2]]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (put("D4", 15), "Line 4, column 4 (Time (min)) holds '15"),
        (put("E25", None), "Line 25, column 5 (Rep) is empty"),
        (put("F2", "hihg"), "Line 2, column 6 (y) holds 'hihg'"),
        (put("C7", None), "Line 7, column 3 (Block) is empty"),
        (put("D1", "Time (h)"), "no column Time (min)"),
        (put("I1", "Rep"), "columns 5 and 9 are each called Rep"),
        (lambda sheet: sheet.delete_cols(7), "no column Blank"),
        (
            lambda sheet: sheet.parent["About"].cell(sheet.parent["About"].max_row, 2, "#H4sI"),
            "plan",
        ),
    ],
)
def test_what_does_not_fit_the_plan_is_named(book, gmaoa, tmp_path, change, words):
    path = book(done(planned(blocks=2)), change)
    assert words in gmaoa(f"analyse {path}", status=2)
    assert words in gmaoa(f"augment {path} --add 4 -o {tmp_path}/more.csv", status=2)


def test_a_slip_that_is_a_midpoint_is_named(book):
    factors = (Factor("A", "", ("-1", "1")), Factor("B", "", ("-1", "1")))
    assert read_table(book(planned(factors, center_points=2))).doubts == ()
    [doubt] = read_table(book(planned(factors), put("C3", 0))).doubts
    assert doubt.endswith("only some factors are midway: line 3.")


def test_a_sheet_that_was_recoded_can_be_read_without_its_plan(book, gmaoa):
    def recode(sheet):
        for [cell] in sheet["C2:C25"]:
            cell.value = {1.5: 2, 150: 120}[cell.value]

    path = book(done(planned()), recode)
    assert "--columns" in gmaoa(f"analyse {path}", status=2)
    write_setup([Factor("Time", "min", ("2", "120")), *FACTORS[1:]], path.with_suffix(".csv"))
    study = gmaoa_gui.analyse(path, factors=path.with_suffix(".csv"))
    assert study.layout.planned == ((0, 1),) and study.responses[0].name == "Run"
    result = gmaoa(f"analyse {path} --columns 3,4,5,6 --response Run")
    assert "without its plan" in result["notes"][0]
    assert "without its plan" in gmaoa(f"evaluate {path}")["notes"][0]


@pytest.mark.parametrize(
    ("labels", "cell"),
    [
        (("1-2", "3-4"), datetime(2026, 2, 1)),
        (("1.5", "7"), datetime(2026, 5, 1)),
        (("3/4", "1/4"), "04-Mar"),
        (("05.01.2024", "06.01.2024"), datetime(2024, 1, 5)),
        (("2024-01-02", "2024-02-01"), datetime(2024, 1, 2)),
        (("1:30", "2:30"), time(1, 30)),
        (("5%", "10%"), 0.05),
        (("1000", "2000"), "1,000"),
        (("TRUE", "FALSE"), True),
    ],
)
def test_a_label_that_a_spreadsheet_took_for_something_else_comes_back(book, labels, cell):
    experiment = planned((Factor("Size", "", labels), FACTORS[1]))
    row = experiment.sheet.column("Size").index(labels[0])
    table = read_table(book(experiment, put(f"C{row + 2}", cell)))
    assert (table.levels() == experiment.run_table().levels()).all()


@pytest.mark.parametrize(
    ("labels", "cell"),
    [
        (("1-2", "2-1"), datetime(2026, 2, 1)),
        (("2024-01-02", "2024-03-03"), datetime(2024, 2, 1)),
        (("10-20", "20-30"), "20-10"),
        (("mM", "MM"), "mm"),
    ],
)
def test_a_cell_that_could_be_either_label_or_neither_is_refused(book, labels, cell):
    with pytest.raises(FileError, match="Line 2, column 3"):
        read_table(book(planned((Factor("Size", "", labels), FACTORS[1])), put("C2", cell)))


def test_a_decimal_comma_cannot_shift_the_cells_of_a_file_of_commas(tmp_path):
    experiment = planned(FACTORS[1:3])
    lines = [",".join(row) + "3,5" for row in experiment.table()[1]]
    (tmp_path / "a.csv").write_text("\n".join([",".join(experiment.table()[0]), *lines]))
    with pytest.raises(FileError, match="Line 2, column 6"):
        read_table(tmp_path / "a.csv", plan=experiment)


def test_a_long_plan_is_cut_into_cells_that_excel_can_hold():
    rng = np.random.default_rng(0)
    factors = tuple(Factor(f"X{j}", "", (rng.bytes(99).hex(), "b")) for j in range(400))
    rows = plan_rows({"Runs": Experiment("Wide", factors)})
    assert sum(len(text) for _, text in rows) > 32_767 > max(len(text) for _, text in rows)
    assert unpacked_plan(packed_plans(sorted(rows, reverse=True))["Runs"]).factors == factors


def test_the_plan_may_be_given_beside_a_csv(catalog, gmaoa, tmp_path):
    experiment = done(planned())
    for name in ("a.csv", "a.gmaoa", "a.xlsx"):
        write_plan(catalog, experiment, tmp_path / name)
    write_setup(FACTORS, tmp_path / "setup.csv")
    expected = gmaoa(f"analyse {tmp_path}/a.xlsx")["responses"]
    for words in (
        "a.gmaoa",
        "a.csv --experiment {}/a.gmaoa",
        "a.csv --experiment {}/a.xlsx",
        "a.xlsx --factors {}/setup.csv",
        "a.csv --factors {}/setup.csv --interactions Time:Rep --response Run --goal smallest",
    ):
        [found] = gmaoa(f"analyse {tmp_path}/{words.format(tmp_path)}")["responses"]
        assert (found["effects"], found["settings"]) == (
            expected[0]["effects"],
            expected[0]["settings"],
        )
    for words, message in (
        ("a.csv --experiment {0}/a.gmaoa --factors {0}/setup.csv", "not both"),
        ("a.gmaoa --columns Time", "its own factors"),
        ("a.gmaoa --response y", "y is a factor"),
        ("a.xlsx --response y", "y is a factor"),
        ("a.xlsx --interactions Time:Heat", "no factor 'Heat'"),
    ):
        assert message in gmaoa(f"analyse {tmp_path}/{words.format(tmp_path)}", status=2)


def test_a_notebook_analyses_experiments_and_data_frames(catalog, tmp_path):
    pandas = pytest.importorskip("pandas")
    experiment = done(planned(blocks=2))
    check(gmaoa_gui.analyse(experiment))
    write_plan(catalog, experiment, tmp_path / "a.gmaoa")
    frame = experiment.run_table().to_frame().sample(frac=1, random_state=0)
    for plan in (experiment, tmp_path / "a.gmaoa", SimpleNamespace(experiment=experiment)):
        check(gmaoa_gui.analyse(frame, experiment=plan))
    # pandas reads the label NA as a missing value.
    again = pandas.read_csv(io.StringIO(frame.to_csv(index=False)), index_col="StdOrder")
    study = gmaoa_gui.analyse(again, experiment=experiment)
    check(study)
    assert "read as the level NA" in study.doubts[0]
    plain = frame.drop(columns="Blank").rename(columns={"Rep": "B", "y": "C", "Run": "Peel"})
    assert [response.name for response in gmaoa_gui.analyse(plain).responses] == ["Peel"]
    with pytest.raises(RequestError, match="must be"):
        gmaoa_gui.analyse(5)


def test_an_exported_workbook_carries_its_factors_and_interactions(tmp_path):
    options = {"factors": FACTORS, "interactions": "Time:Rep", "responses": ["Run"], "seed": 1}
    gmaoa_gui.export(full_factorial([3, 2, 2, 2]).rows, tmp_path / "a.xlsx", **options)
    table = read_table(tmp_path / "a.xlsx")
    assert [(f.name, f.labels) for f in table.factors] == [(f.heading, f.labels) for f in FACTORS]
    assert table.pairs == ((0, 1),) and table.roles[-1] is Role.RESPONSE


@pytest.mark.parametrize("source", ["a.xlsx", "a.gmaoa"])
@pytest.mark.parametrize("output", ["b.xlsx", "b.gmaoa"])
def test_added_runs_keep_the_plan(catalog, gmaoa, tmp_path, source, output):
    experiment = done(planned())
    write_plan(catalog, experiment, tmp_path / source)
    gmaoa(f"augment {tmp_path / source} --add 6 --interactions y:Rep -o {tmp_path / output}")
    study = gmaoa_gui.analyse(tmp_path / output)
    assert (study.layout.factors, study.layout.planned) == (FACTORS, ((0, 1), (1, 2)))
    assert np.bincount(study.layout.blocks).tolist() == [24, 6]
    assert [setting.goal for setting in study.responses[0].settings] == ["smallest"]
    if output.endswith(".gmaoa"):
        longer = read_experiment(tmp_path / output)
        assert (longer.design, longer.sheet.added) == (experiment.design, 6)


def test_added_runs_may_bring_back_a_level_whose_rows_were_deleted(book, gmaoa, tmp_path):
    def delete(sheet):
        for row in range(sheet.max_row, 1, -1):
            if sheet.cell(row, 6).value == "NA":
                sheet.delete_rows(row)

    path = book(done(planned()), delete)
    assert gmaoa(f"analyse {path} --report {tmp_path}/a.html")["responses"][0]["runs"] == 16
    gmaoa(f"augment {path} --add 6 -o {tmp_path}/b.csv")
    with (tmp_path / "b.csv").open(encoding="utf-8-sig") as file:
        assert {row["Blank"] for row in csv.DictReader(file)} == {"NA", "'=x", "0"}


def test_a_filled_workbook_becomes_its_experiment_again(book):
    experiment = done(planned(blocks=2, center_points=1, layout="minitab"))
    again = taken_over(read_table(book(experiment, sort_rows)), "sheet.xlsx")
    assert again.table() == experiment.table() and again.key != experiment.key
    assert again == replace(
        experiment, key=again.key, sheet=again.sheet, is_chosen=True, is_issued=True
    )
    shorter = taken_over(read_table(book(experiment, lambda s: s.delete_rows(3))), "sheet.xlsx")
    assert shorter.design == Design(shorter.run_table().array.rows, shorter.levels)
    assert (shorter.interactions, len(shorter.sheet.rows)) == (experiment.interactions, 25)
    assert from_text(to_text(shorter)) == shorter
