"""The API as a notebook uses it."""

import csv
import warnings

import numpy as np
import pandas as pd
import pytest

import gmaoa_gui as gmaoa
from gmaoa_gui.errors import ArgumentError, GmaoaWarning

pytestmark = [
    pytest.mark.usefixtures("bundled"),
    pytest.mark.filterwarnings("ignore::gmaoa_gui.errors.GmaoaWarning"),
]

FACTORS = {"Heat": np.array([150.0, 180.0]), "Soak": range(10, 21, 10), "Glue": ("low", "high")}


def exported(design, folder, **options):
    gmaoa.export(design, folder / "sheet.csv", **options)
    with (folder / "sheet.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))[1:]


def test_the_package_shows_what_it_offers():
    assert {"Experiment", "Factor", "plan", "find", "__version__"} <= set(dir(gmaoa))
    assert all(getattr(gmaoa, name) for name in dir(gmaoa)) and gmaoa.__version__[0].isdigit()


def test_the_short_forms_mean_the_long_ones():
    short = gmaoa.Experiment(
        FACTORS, interactions="Soak:Heat", hard_to_change="glue", seed=4, key=""
    )
    factors = (
        gmaoa.Factor("Heat", "", ("150", "180")),
        gmaoa.Factor("Soak", [10, 20]),
        gmaoa.Factor("Glue", levels=["low", "high"]),
    )
    assert short == gmaoa.Experiment(
        factors=factors,
        interactions=(("Heat", "Soak"),),
        hard_to_change=("Glue",),
        plan=short.plan,
        key="",
    )
    assert short.plan.seed == 4


@pytest.mark.parametrize(
    "factors", [{"Heat": 3}, {"Heat": "ab"}, {"Heat": {1, 2}}, [2, 3], {1: [1, 2]}]
)
def test_factors_that_are_not_lists_of_levels_are_refused(factors):
    with pytest.raises(ArgumentError, match="factor"):
        gmaoa.Experiment(factors)


def test_results_are_short_to_print_and_feed_the_functions(tmp_path):
    entry, found = gmaoa.find("2^7")[0], gmaoa.plan(FACTORS, runs=8)
    results = [
        entry,
        gmaoa.enumerate(8, "2^4")[-1],
        found,
        found.recommended,
        found.experiment,
        found.sheet,
    ]
    for result in results:
        verdict = gmaoa.evaluate(result)
        assert (
            verdict.entry.status == "gma" and gmaoa.evaluate(verdict).entry.id == verdict.entry.id
        )
        assert len(repr(result)) < 150
    assert "recommended" in found._repr_html_()
    assert len(exported(found, tmp_path)) == len(exported(gmaoa.evaluate(entry), tmp_path)) == 8
    assert gmaoa.evaluate(entry.to_frame()).found.columns == tuple("ABCDEFG")


def test_another_size_can_be_chosen():
    found = gmaoa.plan(FACTORS)
    assert len(found.choose(found[0].runs).sheet.rows) == found[0].runs != found.recommended.runs


@pytest.mark.parametrize(
    "labels",
    [
        ("low", "high"),
        ("Low", "Medium", "High"),
        ("9", "10"),
        ("-", "+"),
        ("off", "on"),
        ("a", "b"),
    ],
)
def test_a_matrix_of_labels_is_exported_from_the_lowest(tmp_path, labels):
    # The lowest level is the one with the fewest runs.
    rows = [[label, "x"] for n, label in enumerate(labels, 1) for _ in range(n)]
    rows[0][1] = "y"
    codes = [row[0] for row in exported(rows, tmp_path)]
    assert [codes.count(code) for code in sorted(set(codes), key=int)] == [1, 2, 3][: len(labels)]


def test_labels_keep_their_meaning_beside_factors_and_in_ordered_columns(tmp_path):
    rows = [["slow", "a"], ["fast", "a"], ["fast", "b"]]
    factors = {"Speed": ["slow", "fast"], "Kind": ["b", "a"]}
    assert sorted(exported(rows, tmp_path, factors=factors)) == sorted(rows)
    frame = pd.DataFrame(rows).astype({0: pd.CategoricalDtype(["slow", "fast"], ordered=True)})
    assert [row[0] for row in exported(frame, tmp_path)].count("-1") == 1


def test_the_notes_of_an_export_reach_its_caller(tmp_path):
    entry = gmaoa.find("2^4", runs=8)[0]
    with pytest.warns(GmaoaWarning, match="Lost to the blocks") as caught:
        exported(entry, tmp_path, blocks=2, seed=1)
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        exported(entry, tmp_path, seed=1)
