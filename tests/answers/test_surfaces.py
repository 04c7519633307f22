"""Plans for slopes and curvature, judged from their sheets."""

import json
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
import openpyxl
import pytest
from scipy import stats

import gmaoa_gui as api
from gmaoa_gui.answers import _planning
from gmaoa_gui.answers._sources import table_of_runs
from gmaoa_gui.answers._surface_advice import EndForbidden, OffCentre, Screens
from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.experiment.document import from_text, to_text
from gmaoa_gui.experiment.editing import with_factor
from gmaoa_gui.files.reading.contents import Where
from tests.answers import surfaces

THREE = {"Heat": [150, 180], "Soak": [10, 25], "Grit": [120, 80]}
GLUE = {"Glue": ["epoxy", "acrylic"]}


def ranges(count):
    return {f"x{j}": [-1, 1] for j in range(count)}


def numbers(sheet, names):
    return np.array([sheet.column(name) for name in names], float).T


@pytest.mark.parametrize("criterion", "DI")
@pytest.mark.parametrize("row", surfaces.REFERENCE, ids=lambda row: " ".join([*row.values()][:4]))
def test_the_search_is_as_good_as_the_reference(row, criterion):
    factors, rules = surfaces.request(row)
    found = api.plan(
        factors, model="quadratic", runs=int(row["runs"]), criterion=criterion, forbidden=rules
    )
    runs = surfaces.runs_of(factors, found.sheet)
    ratio = surfaces.value(factors, runs, criterion) / float(row[f"{criterion.lower()}_value"])
    assert len(runs) == int(row["runs"])
    assert ratio >= 0.995 if criterion == "D" else ratio <= 1.005
    assert found.recommended.variance == pytest.approx(surfaces.value(factors, runs, "I"))


@pytest.mark.parametrize("count", range(4, 31))
def test_every_definitive_screening_design_is_orthogonal(count):
    for named, blocks in ((0, 1), (0, 3), (2, 1), (3, 2)):
        factors = {f"c{j}": ["a", "b"] for j in range(named)} | ranges(count - named)
        found = api.plan(factors, model="curved", blocks=blocks)
        assert len(found) > 1
        for option in found:
            sheet = found.choose(option.runs).run_table()
            x = numbers(sheet, ranges(count - named))
            signs = [np.where(np.equal(sheet.column(f"c{j}"), "a"), -1, 1) for j in range(named)]
            mains = np.column_stack([*signs, x])
            second = [a * b for a, b in combinations_with_replacement(mains.T, 2)]
            marks = [np.equal(sheet.blocks, block) for block in set(sheet.blocks or ())]
            assert set(x.ravel()) == {-1, 0, 1}
            assert np.array_equal(x.T @ x, (x[:, 0] @ x[:, 0]) * np.eye(count - named))
            assert not (np.array([np.ones(len(x)), *second, *marks]) @ mains).any()
            whole = np.column_stack([mains, x**2, *(marks or [np.ones(len(x))])])
            assert np.linalg.matrix_rank(whole) == whole.shape[1] == len(x) - option.error_degrees
        # There is no conference matrix of order 22.
        order = 24 if count in (21, 22) else count + count % 2
        assert found[0].runs == 2 * order + blocks * (2 if named else 1)


def test_any_size_above_the_least_is_a_definitive_screening_design():
    for runs in (13, 14, 16, 17, 20):
        x = numbers(api.plan(ranges(6), model="curved", runs=runs).sheet, ranges(6))
        assert len(x) == runs
        assert np.array_equal(x.T @ x, (10 if runs < 17 else 14) * np.eye(6))


@pytest.mark.parametrize(
    ("family", "sizes"),
    [("composite", [11, 17, 27, 29, 47, 81, 83]), ("box-behnken", [0, 15, 27, 43, 51, 59])],
)
def test_the_designs_with_names_have_their_known_sizes(family, sizes):
    for count, runs in enumerate(sizes, 2):
        if runs:
            factors = ranges(count)
            x = numbers(api.plan(factors, model="quadratic", family=family).sheet, factors)
            moved = {0, 1, count} if family == "composite" else {0, 2 + (count > 5)}
            assert (len(x), set(np.count_nonzero(x, axis=1))) == (runs, moved)
            assert surfaces.value(factors, x.tolist(), "D") > 0.1


@pytest.mark.parametrize(("count", "blocks"), [(4, 3), (5, 2)])
def test_the_blocks_of_a_box_behnken_design_are_orthogonal(count, blocks):
    sheet = api.plan(ranges(count), model="quadratic", family="box-behnken", blocks=blocks).sheet
    x = surfaces.matrix(ranges(count), surfaces.runs_of(ranges(count), sheet))
    for block in set(sheet.blocks):
        assert np.allclose(x[np.equal(sheet.blocks, block)].mean(axis=0), x.mean(axis=0))


def test_settings_stay_in_range_unless_allowed_and_are_round():
    inside = api.plan(THREE, model="quadratic", family="composite").sheet
    assert set(inside.column("Soak")) == {"10", "17.5", "25"}
    factors = THREE | {"Dose": [1, 9]}
    found = api.plan(factors, model="quadratic", family="composite", beyond_range=True)
    assert set(found.sheet.column("Heat")) == {"135", "150", "165", "180", "195"}
    assert set(found.sheet.column("Dose")) == {"0", "1", "5", "9", "10"}
    assert "Heat from 135 to 195" in " ".join(found.notes)
    assert found.experiment.factors == api.Experiment(factors).factors


def test_the_power_is_that_of_the_t_tests():
    found = api.plan(THREE, model="quadratic", effect=3, noise=2)
    option, x = found.recommended, surfaces.matrix(THREE, surfaces.runs_of(THREE, found.sheet))
    errors, spare = 2 * np.sqrt(np.linalg.inv(x.T @ x).diagonal()), len(x) - 10
    limit = stats.t.ppf(0.975, spare)
    shifts = np.concatenate([1.5 / errors[1:4], 3 / errors[-3:]])
    powers = stats.nct.sf(limit, spare, shifts) + stats.nct.sf(limit, spare, -shifts)
    assert [*option.slopes, *option.curvatures] == pytest.approx(powers, abs=1e-6)
    assert option.power == pytest.approx(powers.min()) and option.power >= 0.8
    assert all((other.power or 0) < 0.8 for other in found if other.runs < option.runs)
    assert {other.settings.family for other in found} == {"tailored", "composite", "box-behnken"}


def test_blocks_whole_plots_and_rules_are_kept_together():
    rules = ["Heat + 2*Soak > 215", "Glue=epoxy & Grit=80"]
    factors = THREE | GLUE
    found = api.plan(
        factors,
        model="quadratic",
        runs=32,
        blocks=2,
        hard_to_change="Heat",
        whole_plots=8,
        forbidden=rules,
    )
    sheet, runs = found.sheet, surfaces.runs_of(factors, found.sheet)
    assert all(float(heat) + 2 * float(soak) <= 215 for heat, soak, _, _ in runs)
    assert ("80", "epoxy") not in {run[2:] for run in runs}
    assert len(set(zip(sheet.whole_plots, sheet.column("Heat"), sheet.blocks, strict=True))) == 8
    x = np.column_stack([surfaces.matrix(factors, runs), np.equal(sheet.blocks, "1") - 0.5])
    noise = np.eye(32) + np.equal.outer(sheet.whole_plots, sheet.whole_plots)
    covariance = np.linalg.inv(x.T @ np.linalg.solve(noise, x))[:-1, :-1]
    assert found.recommended.variance == pytest.approx(
        (covariance * surfaces.moments(factors)).sum()
    )


def test_the_criterion_i_predicts_better_than_d_in_whole_plots():
    options = {"model": "quadratic", "runs": 24, "hard_to_change": "Heat", "whole_plots": 6}
    by_d, by_i = (api.plan(THREE, criterion=own, **options).recommended for own in "DI")
    assert by_i.variance < 0.9 * by_d.variance and by_d.efficiency > by_i.efficiency


def test_three_or_more_numbers_are_the_only_settings():
    factors = {"Size": [1, 2, 5], "Coats": [1, 2, 3, 4]} | ranges(2)
    for model in ("curved", "quadratic"):
        found = api.plan(factors, model=model)
        assert set(found.sheet.column("Size")) == {"1", "2", "5"}
        assert set(found.sheet.column("Coats")) <= {"1", "2", "3", "4"}
        assert (OffCentre(("Size", "Coats")) in found.advice) == (model == "curved")


def test_screening_says_when_it_cannot_be_definitive():
    found = api.plan(ranges(4) | {"Brand": list("abc")}, model="curved")
    assert found.recommended.settings.family == "tailored"
    assert [note.is_clear for note in found.advice if isinstance(note, Screens)] == [False]


def test_a_range_that_cannot_be_run_gets_a_warning():
    found = api.plan(THREE, model="quadratic", runs=14, forbidden="Heat > 175")
    assert EndForbidden("Heat", "180") in found.advice
    assert set(found.sheet.column("Heat")) <= {"150", "158", "165", "172"}


def test_replicates_and_centre_points_add_to_the_sheet():
    found = api.plan(THREE | GLUE, model="quadratic", runs=16, replicates=2, center_points=2)
    runs = surfaces.runs_of(THREE | GLUE, found.sheet)
    assert len(runs) == found.recommended.runs == 34
    assert {("165", "17.5", "100", glue) for glue in GLUE["Glue"]} <= set(runs)
    own = api.plan(THREE, model="quadratic", family="composite", center_points=6).sheet
    assert len(own.rows) == 20


def test_the_settings_travel_with_the_experiment(tmp_path, catalog):
    found = api.plan(THREE, model="quadratic", family="composite", beyond_range=True)
    experiment = found.experiment
    assert from_text(to_text(experiment)) == experiment
    assert _planning.option_of(catalog, experiment).variance == found.recommended.variance
    api.export(found, tmp_path / "sheet.xlsx")
    book = openpyxl.load_workbook(tmp_path / "sheet.xlsx")
    book.save(tmp_path / "sheet.xlsx")
    table = table_of_runs(tmp_path / "sheet.xlsx", None, (), None, Where())
    assert table.factors == experiment.run_factors and table.squares == (0, 1, 2)
    assert table.spans[0] == (150, 180) and len(table.factors[0].labels) == 5
    assert np.array_equal(table.levels(), found.sheet.levels())
    renamed = with_factor(experiment, 0, replace(experiment.factors[0], name="Oven"))
    assert renamed.design == experiment.design
    wider = with_factor(experiment, 0, api.Factor("Heat", [150, 200]))
    assert (wider.design, wider.settings) == (None, None)
    content = json.loads(to_text(experiment))
    content["settings"]["labels"][0][1] = "151"
    with pytest.raises(FileError, match="settings of Heat"):
        from_text(json.dumps(content))


@pytest.mark.parametrize(
    ("factors", "options", "cause"),
    [
        (THREE, {"model": "quadratic", "max_runs": 9}, "at least 10 runs"),
        (ranges(5), {"model": "curved", "runs": 11}, "takes 13 runs"),
        (THREE, {"model": "quadratic", "family": "composite", "runs": 12}, "takes 15 runs"),
        (THREE | GLUE, {"model": "quadratic", "family": "composite", "runs": 33}, "has 33 runs"),
        (ranges(2), {"model": "quadratic", "family": "box-behnken"}, "3 to 7 numeric"),
        (GLUE, {"model": "curved"}, "Glue has only names"),
        (THREE, {"criterion": "I"}, "for the model quadratic"),
        (THREE, {"model": "quadratic", "foldover": True}, "cannot have a foldover"),
        (THREE, {"model": "quadratic", "forbidden": "Heat > 151"}, "Heat² cannot be estimated"),
        (THREE, {"model": "mixture"}, "does not plan mixtures"),
        (THREE, {"forbidden": "Heat + Soak + Grit != 300"}, "does not plan mixtures"),
        (THREE, {"model": "choice"}, "does not plan choice experiments"),
        ({"Dose": ["1,000", "2,000"]}, {"model": "curved"}, "what the comma"),
    ],
)
def test_a_request_that_cannot_be_met_says_why(factors, options, cause):
    with pytest.raises(RequestError, match=cause):
        api.plan(factors, **options)


def test_the_command_compares_by_prediction_variance(gmaoa):
    answer = gmaoa("plan --levels 2^3 --model quadratic --runs 15 --criterion i")
    variances = [option["prediction_variance"] for option in answer["short_list"]]
    assert len(variances) == 3 and answer["recommended"]["prediction_variance"] == min(variances)
    assert {cell for row in answer["rows"] for cell in row[2:5]} == {"-1", "0", "1"}
    named = gmaoa("plan --levels 2^3 --model quadratic --categorical C")
    assert {row[4] for row in named["rows"]} == {"-1", "1"}
