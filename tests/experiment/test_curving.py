"""Runs that are added for curvature, judged from the longer sheet."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import gmaoa_gui as api
from gmaoa_gui.answers import _planning
from gmaoa_gui.answers.augmenting import longer_sheet
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.document import from_text, to_text
from gmaoa_gui.files.experiment_file import read_experiment
from tests.answers import surfaces

pytestmark = pytest.mark.usefixtures("bundled")

FACTORS = {"Heat": [150, 180], "Soak": [10, 25], "Grit": [80, 120], "Dose": [1, 2], "Rate": [4, 8]}


def screened(runs, factors=FACTORS, **options):
    return api.plan(factors, runs=runs, center_points=3, seed=1, **options).experiment


def is_estimable(table, names, factors=FACTORS):
    """The quadratic model in these factors, the slopes of the others, and the blocks."""
    own = {name: factors[name] for name in names}
    x = surfaces.matrix(own, surfaces.runs_of(own, table))
    others = [np.array(table.column(name), float) for name in factors if name not in names]
    blocks = [np.equal(table.blocks, block) for block in sorted(set(table.blocks))[1:]]
    x = np.column_stack([x, *others, *blocks])
    return np.linalg.matrix_rank(x) == x.shape[1]


def test_axial_runs_are_added_where_they_are_enough():
    added = api.augment(screened(16), curvature="Heat,Soak", seed=1)
    new = {row[2:7] for row in added.rows}
    moved = {("150", "17.5"), ("180", "17.5"), ("165", "10"), ("165", "25"), ("165", "17.5")}
    assert len(added.rows) == 7 and new == {(*own, "100", "1.5", "6") for own in moved}
    assert is_estimable(added.table, ["Heat", "Soak"])
    assert "4 axial runs and 3 centre runs" in added.notes[0]


def test_axial_runs_leave_the_ranges_only_if_allowed():
    added = api.augment(screened(16), curvature="Heat,Soak", beyond_range=True)
    assert set(added.table.column("Heat")) == {"144", "150", "165", "180", "186"}
    assert "Heat from 144 to 186" in " ".join(added.notes)


@pytest.mark.parametrize("add", [None, 14])
def test_a_search_also_frees_the_interactions_that_are_aliased(add):
    names = ["Heat", "Soak", "Grit", "Dose"]
    added = api.augment(screened(8), add=add, curvature=names)
    assert "chosen by a search" in added.notes[0] and is_estimable(added.table, names)
    assert set(added.table.column("Rate")[11:]) == {"6"} and len(added.rows) == (add or 11)


def test_added_runs_obey_the_rules_and_take_named_factors():
    factors = {"Heat": [150, 180], "Soak": [10, 25], "Glue": ["epoxy", "acrylic"]}
    done = screened(8, factors, forbidden="Heat + 2*Soak > 215")
    table = api.augment(done, curvature=list(factors)).table
    assert all(float(a) + 2 * float(b) <= 215 for a, b, _ in surfaces.runs_of(factors, table))
    assert is_estimable(table, list(factors), factors)


@pytest.mark.parametrize("layout", ["plain", "minitab", "jmp", "r"])
@pytest.mark.parametrize("kind", ["xlsx", "gmaoa"])
def test_the_longer_plan_is_written_and_read_again(gmaoa, tmp_path, kind, layout):
    api.export(screened(16, layout=layout), tmp_path / "done.xlsx")
    more = tmp_path / f"more.{kind}"
    assert len(gmaoa(f"augment {tmp_path}/done.xlsx --curvature Heat,Grit -o {more}")["added"]) == 7
    again = api.augment(more, add=4).table
    assert again.squares == (0, 2) and again.pairs == ((0, 2),) and len(again.rows) == 30
    assert is_estimable(again, ["Heat", "Grit"])
    if marks := again.column("CenterPt"):
        is_centre = (again.levels() == 1).all(axis=1)
        assert np.array_equal(np.equal(marks, "0"), is_centre)


def test_a_sheet_without_a_plan_is_continued(tmp_path):
    rows = [(a, b, 70 + a / 9 + b / 7) for a in (80, 90) for b in (170, 180)]
    rows += [(85, 175, 79.9 + n / 10) for n in range(4)]
    with (tmp_path / "done.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("Time", "Heat", "Yield"), *rows])
    api.augment(tmp_path / "done.csv", tmp_path / "more.gmaoa", curvature="Time,Heat")
    experiment = read_experiment(tmp_path / "more.gmaoa")
    assert experiment.squares == ("Time", "Heat") and experiment.levels == (2, 2)
    factors = {"Time": [80, 90], "Heat": [170, 180]}
    assert is_estimable(experiment.run_table(), list(factors), factors)


def test_an_experiment_takes_the_new_terms_and_settings(catalog):
    done = screened(16)
    longer = done.with_added_runs(longer_sheet(done, None, (), (), (0, 1))[0])
    assert longer.factors == done.factors and from_text(to_text(longer)) == longer
    assert longer.terms == ((0, 1), (0, 0), (1, 1))
    option = _planning.option_of(catalog, longer)
    assert (option.runs, option.error_degrees) == (26, 26 - 10) and option.curvature_power > 0.5
    assert replace(longer, name="Renamed").edited(effect=3).sheet == longer.sheet
    assert api.plan(longer).recommended.runs == 19
    unlocked = replace(longer, is_issued=False).edited(plan=replace(longer.plan, seed=2))
    assert (unlocked.design, unlocked.settings, unlocked.squares) == (None, None, ())


def test_a_screening_design_is_continued_to_a_quadratic_one():
    factors = {f"x{j}": [-1, 1] for j in range(6)}
    done = api.plan(factors, model="curved", runs=13)
    names = ["x0", "x2", "x3", "x5"]
    assert is_estimable(api.augment(done, curvature=names).table, names, factors)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"curvature": "Glue"}, "you named Glue"),
        ({"curvature": "Heat,Soak", "add": 1}, "Add at least 2"),
        ({"curvature": "Heat", "foldover": True}, "A foldover tells nothing"),
        ({"add": 4, "beyond_range": True}, "Only axial runs"),
    ],
)
def test_what_cannot_be_added_is_refused(options, cause):
    done = screened(8, {"Heat": [150, 180], "Soak": [10, 25], "Glue": ["epoxy", "acrylic"]})
    with pytest.raises(RequestError, match=cause):
        api.augment(done, **options)
