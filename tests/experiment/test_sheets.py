"""An experiment's sheet: any number of blocks, planned groups, centre runs and forbidden runs."""

from collections import Counter

import numpy as np
import pytest

from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.bench import new_sheet
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.model import Experiment, Groups, Plan

HEAT, SOAK = Factor("Heat", "", ("150", "180")), Factor("Soak", "", ("40", "10", "20"))
GLUE, SIDE = Factor("Glue", "", ("epoxy", "acrylic")), Factor("Side", "", ("top", "under"))


def sheet_of(factors, design=None, forbidden=(), hard=(), groups=None, **plan):
    design = design or full_factorial([len(factor.labels) for factor in factors])
    experiment = Experiment(
        "Bond",
        factors,
        hard_to_change=hard,
        design=design,
        plan=Plan(seed=1, **plan),
        forbidden=forbidden,
        groups=groups,
    )
    return new_sheet(experiment)


def centres(sheet, *names):
    runs = zip(sheet.column("Heat"), *map(sheet.column, names), strict=True)
    return [tuple(rest) for heat, *rest in runs if heat == "165"]


@pytest.mark.parametrize("blocks", [3, 5, 7])
def test_a_chosen_design_takes_any_number_of_blocks_and_says_what_they_cost(blocks):
    sheet = sheet_of((HEAT, GLUE, SIDE), replicates=2, blocks=blocks)
    sizes = Counter(sheet.column("Block"))
    assert len(sizes) == blocks and max(sizes.values()) - min(sizes.values()) == 1
    assert any("widens the margins of error by at most" in note for note in sheet.notes)


def test_planned_groups_stay_with_their_runs_in_any_order_of_rows():
    rows = np.random.RandomState(0).permutation(full_factorial([2, 2, 2]).rows)
    blocks = (rows.sum(axis=1) % 2).tolist()
    groups = Groups(tuple(blocks), tuple((2 * np.array(blocks) + rows[:, 0]).tolist()))
    factors = (HEAT, GLUE, SIDE)
    sheet = sheet_of(factors, Design(rows), hard=("Heat",), groups=groups, blocks=2)
    assert [str(run.sum() % 2 + 1) for run in sheet.levels(factors)] == list(sheet.column("Block"))
    assert len(set(zip(sheet.column("WholePlot"), sheet.column("Heat"), strict=True))) == 4


def test_centre_runs_take_the_middle_amount_and_every_name_in_turn():
    sheet = sheet_of((HEAT, SOAK, GLUE, SIDE), center_points=4)
    assert set(centres(sheet, "Soak", "CenterPt")) == {("20", "0")}
    assert len(set(centres(sheet, "Glue", "Side"))) == 4


def test_centre_runs_keep_a_hard_factor_still_and_avoid_forbidden_runs():
    sheet = sheet_of((HEAT, GLUE, SIDE), hard=("Glue",), center_points=2, replicates=2, blocks=2)
    assert len(set(centres(sheet, "WholePlot", "Glue"))) == 2
    rule = "Heat > 160 & Heat < 170 & Glue=epoxy"
    assert (
        centres(sheet_of((HEAT, GLUE), forbidden=(rule,), center_points=3), "Glue")
        == [("acrylic",)] * 3
    )


@pytest.mark.parametrize(
    ("rule", "plan", "cause"),
    [
        ("Heat > 160 & Heat < 170", {"center_points": 1}, "forbids the centre points"),
        ("Heat=150 & Glue=epoxy", {}, "some runs of this design"),
        ("Heat=180 & Glue=acrylic", {"foldover": True}, "some runs of the foldover"),
    ],
)
def test_no_sheet_holds_a_forbidden_run(rule, plan, cause):
    with pytest.raises(RequestError, match=cause):
        sheet_of((HEAT, GLUE), Design([[0, 0], [0, 1], [1, 0]]), (rule,), **plan)
