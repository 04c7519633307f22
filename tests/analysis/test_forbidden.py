"""The analysis of designs without their forbidden runs, which it must never recommend."""

from itertools import product

import numpy as np
import pytest
import statsmodels.formula.api as smf

import gmaoa_gui
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._forbidden import is_forbidden, parse_rules
from gmaoa_gui.experiment.analysis import settings
from gmaoa_gui.experiment.analysis.effects import analyse_response
from gmaoa_gui.experiment.analysis.layout import Layout
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.augmenting import best_foldover
from gmaoa_gui.experiment.factors import default_factors
from tests.analysis.designs import active, full, noise, regular, signal
from tests.analysis.test_fitting import frame
from tests.analysis.test_planned import said


def allowed(rows, *texts):
    factors = default_factors(rows.max(axis=0) + 1)
    rules = parse_rules(texts, factors)
    return Layout.of(factors, rows[~is_forbidden(rules, rows)], forbidden=rules)


def outcome(runs, goal="largest", scatter=0.3, **effects):
    values = signal(runs.levels, **effects) + scatter * noise(runs.runs)
    return Outcome(analyse_response(runs, "y", values), goal)


def completions(runs, setting):
    """Every run that somebody might make who follows the setting."""
    choices = [
        [f.labels.index(setting.labels[f.name])] if f.name in setting.labels else [0, 1]
        for f in runs.factors
    ]
    return np.array(list(product(*choices)))


@pytest.mark.parametrize("most", [20_000, 2], ids=["tried", "climbed"])
@pytest.mark.parametrize(
    ("rules", "labels", "tied"),
    [
        (["A=1 & B=1"], {"A": "1", "B": "-1"}, ()),
        (["A=1 & C=-1"], {"A": "1", "B": "1", "C": "1"}, ("C",)),
        (["A=1 & C=-1", "C=1 & D=-1"], {"A": "1", "B": "1", "C": "1", "D": "1"}, ("C", "D")),
        (["A + B + C > 2"], {"A": "1", "B": "1", "C": "-1"}, ("C",)),
        (["C=-1 & D=-1"], {"A": "1", "B": "1"}, ()),
    ],
)
def test_the_best_setting_is_the_best_allowed(rules, labels, tied, most, monkeypatch):
    monkeypatch.setattr(settings, "_MOST_TRIED", most)
    runs = allowed(full(*[2] * 5), *rules)
    found = outcome(runs, scatter=0, A=8, B=4)
    [setting] = found.settings
    assert (setting.labels, setting.tied) == (labels, tied)
    assert ("only to avoid a forbidden run" in said(found)) == bool(tied)
    own = [rule for rule in runs.forbidden if {0, 1} & set(rule.factors)]
    assert not is_forbidden(own, completions(runs, setting)).any()


def test_a_factor_that_no_rule_binds_at_the_best_setting_is_left_free():
    [setting] = outcome(allowed(full(*[2] * 5), "A=-1 & C=1"), A=8).settings
    assert setting.labels == {"A": "1"}


@pytest.mark.parametrize(
    ("rule", "target", "between"),
    [("A=1 & B=1", 4.0, None), ("A=1 & B=1", 0.0, "A"), ("A > -0.9 & A < 0.9", 0.0, None)],
)
def test_a_target_is_not_met_by_moving_into_forbidden_ground(rule, target, between):
    [setting] = outcome(allowed(full(*[2] * 5), rule), target, A=8, B=4).settings
    assert setting.between == between
    assert rule != "A=1 & B=1" or float(setting.labels["A"]) + float(setting.labels["B"]) <= 0


def test_an_interaction_without_one_of_its_four_corners_is_no_rival_to_the_main_effects():
    found = outcome(allowed(full(*[2] * 5), "A=1 & B=1"), A=6, B=6)
    assert active(found.analysis) == {"A", "B"} and not found.analysis.rivals
    assert "A × B cannot be told from the main effects" in said(found)


def test_an_interaction_keeps_the_contrasts_that_its_allowed_cells_leave():
    runs = allowed(full(3, 3, 2, 2), "A=3 & B=3")
    a, b = runs.levels[:, :2].T
    values = 4 * a + 3 * b + 9 * ((a == 0) & (b == 1)) + noise(runs.runs)
    analysis = analyse_response(runs, "y", values)
    assert active(analysis) == {"A", "B", "AB"}
    data = frame(runs.levels, values, cell=3 * a + b)
    cells = smf.ols("y ~ C(cell) + x2 + x3", data).fit()
    _, p, degrees = cells.compare_f_test(smf.ols("y ~ C(x0) + C(x1) + x2 + x3", data).fit())
    assert (analysis.active[-1].degrees, analysis.active[-1].p) == (degrees, pytest.approx(p))
    assert analysis.reference.fitted == pytest.approx(cells.fittedvalues.to_numpy())


@pytest.mark.parametrize("rule", ["A=1 & B=1 & C=1 & D=-1", "A=-1 & B=1 & C=1 & D=1", "A+B+E > 2"])
def test_the_runs_that_would_decide_are_allowed_ones(rule):
    found = outcome(allowed(regular(4, "ABC", "ABD"), rule), A=8, B=8, C=8, AC=8)
    runs = found.analysis.layout
    added = np.array([[label == "1" for label in row] for row in found.follow_up.rows], int)
    assert not is_forbidden(runs.forbidden, added).any()
    assert signal(added, AC=1, BE=-1).any()


def test_a_plan_carries_its_rules_to_the_analysis_and_to_added_runs():
    # The analysis sorts these labels of Heat, so a rule must not go by their places.
    factors = {"Heat": [180, 150], "Glue": ["epoxy", "acrylic"], "Soak": [5, 10], "Grit": [1, 2]}
    rules = ["Glue=epoxy & Heat=180"]
    plan = gmaoa_gui.plan(factors, runs=12, forbidden=rules, responses="y", seed=1)
    sheet = plan.to_frame()
    sheet["y"] = sheet.Heat / 3 + 6 * (sheet.Glue == "epoxy") + noise(12) / 3
    [setting] = gmaoa_gui.analyse(sheet, experiment=plan, goal="largest").responses[0].settings
    assert setting.labels == {"Heat": "180", "Glue": "acrylic"}
    for how in ({"add": 8}, {"add": 12}, {"foldover": True}):
        longer = gmaoa_gui.augment(sheet, experiment=plan, **how).table.to_frame()
        assert len(longer) > 12 and not any((longer.Glue == "epoxy") & (longer.Heat == 180))
    with pytest.raises(RequestError, match="The rules forbid runs without which"):
        gmaoa_gui.augment(sheet, None, 4, "Heat:Glue", experiment=plan)


def test_a_foldover_that_needs_forbidden_runs_is_refused():
    runs = allowed(full(2, 2), "A=1 & B=1")
    with pytest.raises(RequestError, match="No foldover was found without forbidden runs"):
        best_foldover(Design(runs.levels), rules=runs.forbidden)
