"""The table of runs, and the documents whose cells must fit their labels."""

import json
from dataclasses import replace

import openpyxl
import pytest

from gmaoa_gui.answers.exporting import write_plan
from gmaoa_gui.arrays._model import CENTRE
from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.experiment._run_table import Role, RunKind, RunTable
from gmaoa_gui.experiment.bench import new_sheet
from gmaoa_gui.experiment.document import from_text, to_text
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.model import Experiment, Plan, Response
from gmaoa_gui.files._carried_plan import packed_plans, unpacked_plan
from gmaoa_gui.files.experiment_file import read_experiment

FACTORS = (Factor("Heat", "°C", ("150", "180")), Factor("Salt", "", ("mM", "MM", "<b>")))
TABLE = RunTable(
    ("RunOrder", "Block", "Heat (°C)", "Salt", "y"),
    (
        ("1", "1", "180,0", "MM", "2.5"),
        ("2", "1.0", "150", "mM", ""),
        ("3", "2", "165", "<b>", "4"),
    ),
    factors=FACTORS,
)


def planned(**plan):
    factors = (FACTORS[0], Factor("Soak", "", ("1", "100")))
    experiment = Experiment("Trial", factors, design=full_factorial([2, 2]), plan=Plan(3, **plan))
    return experiment.edited(sheet=new_sheet(experiment))


def with_cell(experiment, row, heading, cell):
    content = json.loads(to_text(experiment))
    content["sheet"]["rows"][row][experiment.sheet.header.index(heading)] = cell
    return json.dumps(content)


def test_a_table_knows_what_its_cells_mean():
    assert TABLE.roles == (Role.ORDER, Role.BLOCK, Role.FACTOR, Role.FACTOR, Role.RESPONSE)
    assert TABLE.levels().tolist() == [[1, 1], [0, 0], [CENTRE, 2]]
    assert TABLE.kinds == (RunKind.DESIGN, RunKind.DESIGN, RunKind.CENTRE)
    assert (TABLE.numbered(Role.BLOCK), TABLE.whole_plots) == ([0, 0, 1], None)


def test_a_table_shows_itself_in_a_notebook():
    assert repr(TABLE) == "<RunTable of 3 runs: RunOrder, Block, Heat (°C), Salt, y>"
    page = TABLE._repr_html_()
    assert page.count("<tr>") == 4 and "<td>&lt;b&gt;</td>" in page
    pytest.importorskip("pandas")
    frame = TABLE.to_frame()
    assert frame["Heat (°C)"].tolist() == [180, 150, 165] and frame["y"].sum() == 6.5
    assert frame["Salt"].tolist() == ["MM", "mM", "<b>"] and frame["y"].isna().sum() == 1


@pytest.mark.parametrize("plan", [{}, {"replicates": 2}, {"center_points": 2}, {"foldover": True}])
@pytest.mark.parametrize("cell", ["160", "", "hot"])
def test_a_document_with_a_cell_that_is_no_level_is_refused(plan, cell):
    experiment = planned(**plan)
    assert from_text(to_text(experiment)) == experiment
    for row in range(len(experiment.sheet.rows)):
        with pytest.raises(FileError, match=rf"row {row + 1}, column 3 \(Heat .*150 and 180"):
            from_text(with_cell(experiment, row, "Heat (°C)", cell))


def test_a_document_whose_labels_were_changed_is_refused():
    experiment = planned()
    factors = (experiment.factors[0], Factor("Soak", "", ("2", "100")))
    with pytest.raises(FileError, match=r"column 4 \(Soak\) of its sheet holds '1'"):
        from_text(to_text(replace(experiment, factors=factors)))


def test_a_sheet_that_was_taken_over_keeps_centre_points_that_are_off_the_middle():
    rows = (("180", "1"), ("160", "10"), ("150", "1"), ("150", "100"), ("180", "100"))
    design = Design([[1, 0], [0, 0], [0, 1], [1, 1]])
    experiment = planned().edited(design=design, sheet=RunTable(("Heat (°C)", "Soak"), rows))
    assert from_text(to_text(experiment)).run_table().levels()[1].tolist() == [CENTRE] * 2
    with pytest.raises(FileError, match="row"):
        from_text(with_cell(experiment, 3, "Soak", "99"))


def test_a_plan_is_written_in_the_format_of_its_name(catalog, tmp_path):
    experiment = planned().with_responses([Response("y", ("7",), "smallest")])
    for name in ("a.csv", "a.xlsx", "a.GMAOA"):
        assert write_plan(catalog, experiment, tmp_path / name) == []
    assert read_experiment(tmp_path / "a.GMAOA") == experiment
    assert (tmp_path / "a.csv").read_text("utf-8-sig").splitlines()[1].endswith(",7")
    runs, about = openpyxl.load_workbook(tmp_path / "a.xlsx").worksheets
    assert next(runs.values) == experiment.table()[0] and ("Seed", "3") in about.values
    assert about.row_dimensions[about.max_row].hidden
    carried = replace(unpacked_plan(packed_plans(about.values)["Runs"]), key=experiment.key)
    assert carried == experiment.with_responses([Response("y", (), "smallest")])
    with pytest.raises(RequestError, match="only the array"):
        write_plan(catalog, experiment, tmp_path / "a.oa")
