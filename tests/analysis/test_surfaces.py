"""Slopes, squares and optima, against statsmodels, known peaks and published figures."""

import json
import os
from itertools import product

import numpy as np
import pytest
import statsmodels.api as sm

from gmaoa_gui.arrays._surface_kinds import SurfaceKind, surface_kind
from gmaoa_gui.cli._analysis_json import study_json
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.files.report.page import report
from tests.analysis.designs import noise
from tests.analysis.surfaces import (
    best_of,
    box_behnken,
    composite,
    definitive,
    grid,
    outcome_of,
    said,
    study_of,
)

MIDDLE, HALF = np.array([85, 175, 2.5]), np.array([5, 25, 0.5])


def hill(x, peak=(0.4, -0.3, 0.2), sd=0.1, seed=1):
    away = x - np.array(peak)[: x.shape[1]]
    top = 80 - (away**2 * [3, 2, 4][: x.shape[1]]).sum(axis=1) + away[:, 0] * away[:, 1]
    return top + sd * noise(len(x), seed)


def real(x):
    return (MIDDLE[: x.shape[1]] + HALF[: x.shape[1]] * x).round(8)


def columns(x, terms):
    return np.column_stack([x[:, [ord(name) - 65 for name in t]].prod(axis=1) for t in terms])


def by_term(coefficients):
    return {"".join(own.term): own.estimate for own in coefficients}


@pytest.mark.parametrize("x", [composite(3), composite(3, 1), box_behnken(3), grid(3)])
def test_coefficients_and_the_peak_are_those_of_statsmodels(x):
    y = hill(x)
    outcome = outcome_of(real(x), y, "largest")
    assert len(outcome.coefficients) == 10 and outcome.analysis.layout.runs == len(x)
    for own, amounts in ((outcome.real_coefficients, real(x)), (outcome.coefficients, x)):
        fit = sm.OLS(y, columns(amounts, [c.term for c in own])).fit()
        assert [c.estimate for c in own] == pytest.approx(fit.params, rel=1e-6, abs=1e-8)
    assert [c.p for c in outcome.coefficients] == pytest.approx(fit.pvalues, rel=1e-5)
    b = by_term(outcome.coefficients)
    bends = [[b["".join(sorted(i + j))] * (1 + (i == j)) for j in "ABC"] for i in "ABC"]
    point = np.linalg.solve(bends, [-b[i] for i in "ABC"])
    found = outcome.stationary
    assert found.kind == "maximum" and found.is_inside
    assert list(found.levels.values()) == pytest.approx(real(point[None])[0])
    assert found.value == pytest.approx(fit.predict(columns(point[None], b))[0])
    assert (np.array([*best_of(outcome).values()]) - MIDDLE) / HALF == pytest.approx(
        point, abs=0.03
    )
    assert point == pytest.approx([0.4, -0.3, 0.2], abs=0.06)


def test_lack_of_fit_is_tested_against_the_repeated_runs():
    x = composite(2, centres=5)
    y = hill(x)
    outcome = outcome_of(x, y, model="quadratic")
    surface = sm.OLS(y, columns(x, by_term(outcome.coefficients))).fit()
    cells = sm.OLS(y, np.eye(9)[np.unique(x, axis=0, return_inverse=True)[1].ravel()]).fit()
    [row] = [row for row in outcome.anova if row.source == "lack of fit"]
    assert (row.degrees, row.p) == (3, pytest.approx(cells.compare_f_test(surface)[1]))


def test_a_peak_between_three_temperatures_is_advised_and_the_factor_stays_one_effect():
    rows = np.array(list(product([30, 35, 40], [6, 8])) * 2, float)
    y = 50 - 0.4 * (rows[:, 0] - 37) ** 2 + rows[:, 1] + 0.2 * noise(12)
    study = study_of(rows, y, "largest")
    [outcome], [found] = study.responses, json.loads(json.dumps(study_json(study)))["responses"]
    assert best_of(outcome) == pytest.approx({"A": 37, "B": 8}, abs=0.2)
    assert found["stationary"]["levels"] == pytest.approx({"A": 37}, abs=0.2)
    [pareto] = [figure for figure in outcome.figures if figure.title == "Pareto plot"]
    assert {"A slope", "A curvature"} <= set(pareto.charts[0].y.names)
    means = [y[rows[:, 0] == level].mean() for level in (30, 35, 40)]
    [effect] = [own for own in found["effects"] if own["term"][0] == own["term"][-1] == "A"]
    assert (effect["active"], effect["degrees"]) == (True, 2)
    assert effect["estimate"] == pytest.approx(np.ptp(means))
    assert ["A", "A"] in [own["term"] for own in found["coefficients"]]
    named = outcome_of(rows, y, "largest", options={"categorical": ["A"]})
    assert best_of(named)["A"] == 35 and named.stationary is None


def test_levels_that_are_numbered_like_a_list_are_names_until_curves_are_asked_for():
    rows = np.tile(grid(2, (1, 2, 3)), (2, 1))
    y = 9 - 3 * (rows[:, 0] - 2.4) ** 2 + 0.1 * noise(18)
    unasked = outcome_of(rows, y, "largest")
    assert best_of(unasked)["A"] == 2 and "--model quadratic" in said(unasked)
    for asked in ({"model": "quadratic"}, {"terms": "A,A:A"}):
        assert best_of(outcome_of(rows, y, "largest", **asked))["A"] == pytest.approx(2.4, abs=0.05)


def test_levels_that_follow_no_curve_are_compared_as_they_are():
    rows = np.array(list(product([10, 20, 30, 40, 50], [0, 1])) * 2, float)
    outcome = outcome_of(rows, 5.0 * (rows[:, 0] == 20) + 0.2 * noise(20), "largest")
    assert best_of(outcome)["A"] == 20 and "do not describe" in said(outcome)


@pytest.mark.parametrize(("x", "radius"), [(composite(2), 2), (box_behnken(3), 2), (grid(2), 2)])
def test_a_plane_is_best_at_the_edge_of_the_region_and_not_of_its_box(x, radius):
    y = x.sum(axis=1) + 0.001 * noise(len(x))
    best = np.array([*best_of(outcome_of(x, y, "largest", model="main")).values()])
    assert best @ best <= radius + 1e-9
    assert best.sum() == pytest.approx(np.sqrt(radius * x.shape[1]), abs=0.015)


def test_a_saddle_a_valley_and_a_target():
    x = composite(2)
    saddle = outcome_of(x, x[:, 0] ** 2 - x[:, 1] ** 2 + 0.05 * noise(len(x)), "largest")
    assert saddle.stationary.kind == "saddle" and abs(best_of(saddle)["A"]) > 1.35
    assert "edge of the region" in said(saddle)
    valley = outcome_of(x, -hill(x), "smallest")
    assert valley.stationary.kind == "minimum" and "edge of the region" not in said(valley)
    [near], [far] = (outcome_of(x, hill(x), goal).settings for goal in (77, 90))
    assert near.prediction.value == pytest.approx(77, abs=0.03) and not near.is_out_of_reach
    assert far.is_out_of_reach


@pytest.mark.parametrize(("scale", "back"), [("log", np.exp), ("inverse", lambda y: 1 / (9 - y))])
def test_a_peak_on_another_scale_comes_back_in_the_results_units(scale, back):
    x = composite(2)
    found = outcome_of(x, back((hill(x, sd=0.01) - 75) / 5), transform=scale).stationary
    assert found.kind == "maximum" and found.value == pytest.approx(back(1), rel=0.01)
    assert found.levels == pytest.approx({"A": 0.4, "B": -0.3}, abs=0.01)


def test_blocks_and_an_omitted_run():
    x = composite(2, centres=6)
    blocks = np.array([1] * 4 + [2] * 7 + [1] * 3)
    y = hill(x) + 5 * blocks + 30 * (np.arange(14) == 9)
    outcome = outcome_of(x, y, more={"Block": blocks}, omit=[10])
    terms, kept = by_term(outcome.coefficients), np.arange(14) != 9
    fit = sm.OLS(y[kept], np.column_stack([columns(x, terms), blocks - 1.5])[kept]).fit()
    assert list(terms.values()) == pytest.approx(fit.params[:-1]) and len(terms) == 6


def test_a_square_between_whole_plots_is_judged_against_their_error():
    x = np.tile(grid(2), (3, 1))
    plots = np.arange(27) // 3
    y = hill(x) + 0.3 * noise(9, 5)[plots]
    outcome = outcome_of(10 * x, y, more={"WholePlot": plots}, model="quadratic")
    between = sm.OLS(y.reshape(9, 3).mean(axis=1), columns(x[::3], ["", "A", "AA"])).fit()
    effects = {"".join(own.term): own for own in outcome.effects}
    assert effects["AA"].is_whole_plot and not effects["BB"].is_whole_plot
    assert effects["AA"].p == pytest.approx(between.pvalues[2], rel=1e-3)


def test_counts_have_a_peak_too():
    x = np.tile(composite(2), (2, 1))
    counts = np.random.default_rng(3).poisson(np.exp((hill(x, sd=0) - 55) / 5))
    outcome = outcome_of(x, counts, counts=["y"], model="quadratic")
    terms = by_term(outcome.coefficients)
    fit = sm.GLM(counts, columns(x, terms), sm.families.Poisson()).fit()
    assert list(terms.values()) == pytest.approx(fit.params, abs=1e-5)
    assert outcome.stationary.levels == pytest.approx({"A": 0.4, "B": -0.3}, abs=0.1)


def test_the_best_allowed_settings_lie_on_the_rule():
    x = grid(2, (-1, -0.5, 0, 0.5, 1))
    x = x[x.sum(axis=1) <= 0.5]
    factors = [Factor(name, [-10, -5, 0, 5, 10]) for name in "AB"]
    plan = Experiment(factors=tuple(factors), forbidden=("A + B > 7",))
    y = 50 - ((x - 0.8) ** 2).sum(axis=1) + 0.001 * noise(len(x))
    study = study_of(10 * x, y, "largest", options={"experiment": plan, "columns": None})
    best = best_of(study.responses[0])
    assert best["A"] + best["B"] <= 7 + 1e-9 and study.responses[0].stationary.is_forbidden
    assert best == pytest.approx({"A": 3.5, "B": 3.5}, abs=0.11)
    heights = study.responses[0].figures[0].charts[0].heights
    is_blank, totals = np.isnan(heights.z), np.add.outer(heights.y, heights.x)
    assert is_blank[totals > 7.01].all() and not is_blank[np.abs(totals) < 1].all()
    assert "Contours" in report(study)


def test_a_lone_curve_has_contours_with_each_factor_of_two_amounts():
    x = np.array(list(product((-1, 0, 1), (-1, 1), (-1, 1))), float)
    outcome = outcome_of(x, x.sum(axis=1) - 2 * x[:, 0] ** 2 + 0.05 * noise(12), "largest")
    assert [own.x.title + own.y.title for own in outcome.figures[0].charts] == ["AB", "AC"]


def test_each_level_of_a_named_factor_has_its_own_peak():
    x, glue = np.tile(composite(2), (2, 1)), np.repeat(["acrylic", "epoxy"], 12)
    y = np.where(glue == "epoxy", hill(x, (-0.5, 0.2)) + 2, hill(x, (0.5, 0.2)))
    options = {"columns": ["Glue", "A", "B"]}
    outcome = outcome_of(x, y, "largest", {"Glue": glue}, options)
    assert outcome.settings[0].labels["Glue"] == "epoxy" == outcome.stationary.held["Glue"]
    assert outcome.stationary.levels == pytest.approx({"A": -0.5, "B": 0.2}, abs=0.05)


def test_the_compromise_is_as_desirable_as_any_point_of_a_fine_grid():
    x = composite(2)
    results = {"y": hill(x), "z": 10 + 2 * x[:, 0] - x[:, 1] + 0.1 * noise(len(x))}
    study = study_of(x, results, {"y": "largest:75:81", "z": "9:8:12"})
    points = grid(2, np.linspace(-1.4, 1.4, 141))
    points = points[(points**2).sum(axis=1) <= 2]
    y, z = (
        columns(points, ["", *own.terms])
        @ own.analysis.predictor.coefficients[[0, *range(2, 2 + len(own.terms))]]
        for own in study.responses
    )
    most = np.sqrt(np.clip((y - 75) / 6, 0, 1) * np.interp(z, [8, 9, 12], [0, 1, 0])).max()
    assert study.compromise.desirability == pytest.approx(most, abs=0.005)


def test_slopes_of_a_definitive_screening_design_are_aliased_with_nothing():
    x = definitive(6, 8)
    y = 20 + 4 * x[:, 0] - 3 * x[:, 2] + 3 * x[:, 3] - 5 * x[:, 0] ** 2 + 0.3 * noise(17)
    outcome = outcome_of(x, y, "largest")
    active = {"".join(own.term): own for own in outcome.analysis.active}
    assert set(active) == {"A", "C", "D", "AA"} and outcome.follow_up is None
    assert not any(active[name].correlated for name in "ACD")
    assert best_of(outcome)["A"] == pytest.approx(0.4, abs=0.06)


def test_axial_runs_of_two_factors_beside_a_screen_of_four():
    screen = np.vstack([grid(4, (-1, 1)), np.zeros((3, 4))])
    x = np.vstack([screen, np.pad(composite(2, 1, 2)[4:], ((0, 0), (0, 2)))])
    y, blocks = hill(x[:, :2]) + x[:, 2], [1] * 19 + [2] * 6
    plan = Experiment(factors=tuple(Factor(name, [-1, 1]) for name in "ABCD"))
    given = "largest", {"Block": blocks}, {"experiment": plan, "columns": None}
    best = best_of(outcome_of(x, y, *given))
    assert [best[name] for name in "ABC"] == pytest.approx([0.4, -0.3, 1], abs=0.06)
    # Curvature that the axial runs do not explain is blamed on no factor.
    assert outcome_of(x, y - 3 * x[:, 3] ** 2, *given).analysis.is_curved
    # Until they are made, the centre runs say only that something is curved.
    waiting = outcome_of(x, np.where(np.arange(25) < 19, y, np.nan), *given)
    assert waiting.analysis.is_curved and waiting.stationary is None


@pytest.mark.parametrize("asked", [{"model": "quadratic"}, {"terms": "A,A:A"}])
def test_two_amounts_have_no_square(asked):
    with pytest.raises(RequestError, match="three amounts"):
        outcome_of(grid(3, (-1, 1)), noise(8), **asked)


def test_designs_are_named_in_any_units_and_order():
    named = {
        SurfaceKind.COMPOSITE: [composite(2), composite(2, 1), composite(4, 1, 1), composite(3, 2)],
        SurfaceKind.BOX_BEHNKEN: [box_behnken(3), box_behnken(4), box_behnken(5)],
        SurfaceKind.DEFINITIVE: [definitive(4), definitive(6), definitive(5, 8), definitive(12)],
        None: [grid(2), grid(3), grid(3, (-1, 1)), definitive(6)[1:], composite(3)[:-8]],
    }
    for kind, designs in named.items():
        for x in designs:
            assert surface_kind(50 - 7 * np.random.default_rng(0).permutation(x)) is kind


def test_montgomerys_yield_has_its_published_surface():
    """Results on the published equation must lead back to it, and to the published peak."""
    x = composite(2, 1.414, 5)
    published = {"": 79.94, "A": 0.995, "B": 0.515, "AB": 0.25, "AA": -1.376, "BB": -1.001}
    y = columns(x, published) @ list(published.values())
    outcome = outcome_of((5 * x + [85, 175]).round(2), y, "largest")
    assert by_term(outcome.coefficients) == pytest.approx(published)
    assert outcome.stationary.levels == pytest.approx({"A": 86.95, "B": 176.53}, abs=0.01)
    assert outcome.stationary.value == pytest.approx(80.21, abs=0.005)


@pytest.fixture
def published(gmaoa):
    """The results are not ours to distribute."""
    if not (folder := os.environ.get("GMAOA_PUBLISHED_RESULTS")):
        pytest.skip("GMAOA_PUBLISHED_RESULTS is not set.")

    def run(name, options=""):
        study = gmaoa(f"analyse {folder}/{name}.csv {options}")
        first = study["responses"][0]
        sizes = {":".join(own["term"]): own["estimate"] for own in first["coefficients"]}
        return first | {"sizes": sizes, "compromise": study["compromise"]}

    return run


def test_the_published_yield(published):
    found = published("ccd_yield")
    assert found["settings"][0]["value"] == pytest.approx(80.212, abs=0.002)
    assert found["stationary"]["levels"] == pytest.approx({"Time": 86.95, "Temp": 176.53}, abs=0.01)
    assert found["sizes"]["Time:Time"] == pytest.approx(-1.3764, abs=1e-4)


def test_the_published_tyre_tread(published):
    goals = "Abrasion=largest:120:170 Modulus=largest:1000:1300 Elongation=500:400:600"
    goals = " ".join(f"--goal {own}" for own in [*goals.split(), "Hardness=67.5:60:75"])
    found = published("ccd_tyre", f"--model quadratic {goals}")["compromise"]
    assert found["desirability"] == pytest.approx(0.583, abs=0.001)
    levels = list(map(float, found["levels"].values()))
    assert levels == pytest.approx([-0.052, 0.148, -0.868], abs=0.02)


def test_the_published_trebuchet(published):
    found = published("bbd_trebuchet", "--columns Arm,Weight,Missile")
    sizes = [90, 19.75, 19.75, -11.5, -9.375, -6.25, 4.75, -1.375, 6.75, -3.375]
    assert list(found["sizes"].values()) == pytest.approx(sizes)
    assert found["stationary"]["kind"] == "saddle"


def test_the_published_wool(published):
    assert published("wool")["box_cox"]["lambda"] == pytest.approx(-0.06, abs=0.006)
    sizes = {"": 6.3347, "x1": 0.8324, "x2": -0.6310, "x3": -0.3925}
    assert published("wool", "--transform auto")["sizes"] == pytest.approx(sizes, abs=1e-4)


def test_the_published_protein_screen(published):
    found = published("dsd_protein")
    active = [own for own in found["effects"] if own["active"]]
    assert not any(own["aliases"] or own["partial_aliases"] for own in active)
    sizes = {own["term"][0]: found["sizes"][own["term"][0]] for own in active if own["p"] < 0.001}
    assert sizes == pytest.approx({"C_Protein": 10.62, "HCHOprotein": 5.46, "pH": 3.90})
    assert found["added_runs"] is None


def written(path, x, **more):
    header = [chr(65 + j) for j in range(x.shape[1])] + list(more)
    rows = zip(*x.T, *more.values(), strict=True)
    lines = [",".join(header), *(",".join(f"{cell:.8g}" for cell in row) for row in rows)]
    path.write_text("\n".join(lines))
    return path


@pytest.mark.parametrize(
    ("x", "kind", "fact"),
    [
        (composite(3), "central composite", "1.68 coded units, which makes it rotatable"),
        (box_behnken(3), "Box–Behnken", "5 degrees of freedom for error"),
        (definitive(6), "definitive screening", "Every slope is uncorrelated"),
    ],
)
def test_evaluate_names_a_design_and_offers_no_array_instead(gmaoa, tmp_path, x, kind, fact):
    found = gmaoa(f"evaluate {written(tmp_path / 'runs.csv', 100 + 50 * x)}")
    [design], notes = found["designs"], " ".join(found["notes"])
    assert (design["kind"], design["better_gwp"]) == (kind, None)
    assert fact in notes and "not orthogonal" not in notes


def test_curvature_leads_to_the_runs_that_find_the_peak(gmaoa, tmp_path):
    x = np.vstack([grid(4, (-1, 1)), np.zeros((4, 4))])
    first = written(tmp_path / "screen.csv", 20 + 10 * x, y=hill(x[:, :2]))
    [found] = gmaoa(f"analyse {first}")["responses"]
    assert found["curvature"]["p"] < 0.001 and found["curvature_runs"]["factors"] == ["A", "B"]
    added = gmaoa(f"augment {first} --curvature A,B -o {tmp_path}/longer.csv")
    places = [added["header"].index(name) for name in "ABCD"]
    rows = [[row[j] for j in places] for row in added["added"]]
    assert sorted(rows) == sorted(found["curvature_runs"]["rows"])
    x = np.vstack([x, (np.array(rows, float) - 20) / 10])
    blocks = np.repeat([1, 2], [20, len(rows)])
    both = written(tmp_path / "both.csv", 20 + 10 * x, Block=blocks, y=hill(x[:, :2]) + blocks)
    [found] = gmaoa(f"analyse {both}")["responses"]
    assert found["stationary"]["levels"] == pytest.approx({"A": 24, "B": 17}, abs=0.5)
    assert found["curvature_runs"] is None and found["runs"] == len(x)
