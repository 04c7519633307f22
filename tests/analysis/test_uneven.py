"""Sheets that are not orthogonal: uneven blocks and whole plots, and centre runs beside names."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from gmaoa_gui.experiment.analysis.effects import analyse_response
from gmaoa_gui.experiment.analysis.fitting import Fit, pure_error
from tests.analysis.designs import active, full, layout, noise, paley, signal
from tests.analysis.test_fitting import frame


def assert_agrees(estimate, theirs, name, span=2):
    assert estimate.size == pytest.approx(span * theirs.params[name])
    assert estimate.interval == pytest.approx(span * theirs.conf_int().loc[name].to_numpy())
    assert estimate.p == pytest.approx(theirs.pvalues[name])


def test_blocks_that_differ_by_a_run_leave_the_estimates_of_least_squares():
    rows, blocks = paley(20, 5), np.arange(20) % 3
    values = signal(rows, A=4, B=-3, CD=4) + 10 * blocks + noise(20)
    analysis = analyse_response(layout(rows, blocks=blocks, planned=[(2, 3)]), "y", values)
    assert active(analysis) == {"A", "B", "CD"}
    theirs = smf.ols("y ~ C(b) + x0 + x1 + x2*x3 + x4", frame(rows, values, b=blocks)).fit()
    for effect in analysis.effects:
        if analysis.layout.is_planned(effect.factors):
            name = ":".join(f"x{f}" for f in effect.factors)
            assert effect.estimate == pytest.approx(2 * theirs.params[name])
            assert effect.p == pytest.approx(theirs.pvalues[name])


def with_centres():
    """A and B are amounts. C has two names and D three, which the centre runs take in turn."""
    centres = [[-1, -1, turn % 2, turn % 3] for turn in range(9)]
    rows = np.vstack([full(2, 2, 2, 3), centres])
    return rows, (rows[:, 0] < 0).astype(int)


@pytest.mark.parametrize("count", [1, 2])
def test_centre_runs_beside_named_factors_agree_with_statsmodels(count):
    rows, centre = with_centres()
    blocks = np.random.default_rng(count).permutation(len(rows)) % count
    values = signal(rows, A=6, C=9, AC=4) + 5 * (rows[:, 3] == 1) + 3 * centre + 4 * blocks
    values += noise(len(rows))
    runs = layout(rows, blocks=blocks, planned=[(0, 2)])
    data = frame(rows, values, centre=centre, b=blocks, cell=list(map(str, rows)))
    analysis = analyse_response(runs, "y", values)
    assert active(analysis) == {"A", "C", "D", "AC"} and analysis.is_curved
    theirs = smf.ols("y ~ C(b) + x0*x2 + x1 + C(x3) + centre", data).fit()
    assert_agrees(analysis.curvature, theirs, "centre", span=1)
    for term, name in (((0,), "x0"), ((2,), "x2"), ((0, 2), "x0:x2")):
        assert_agrees(analysis.reference.estimate(term), theirs, name)
    means = analysis.reference.means((3,))
    assert means[1:] - means[0] == pytest.approx(theirs.params.filter(like="C(x3)").to_numpy())
    cells = smf.ols("y ~ C(b) + C(cell)", data).fit()
    assert pure_error(runs, values) == pytest.approx((cells.ssr, cells.df_resid))
    if cells.df_resid:
        assert analysis.reference.lack_of_fit() == pytest.approx(cells.compare_f_test(theirs)[1])


def test_centre_runs_at_one_name_do_not_pass_its_effect_off_as_curvature():
    rows = np.vstack([full(2, 2, 2), full(2, 2, 2), [[-1, -1, 1]] * 4])
    analysis = analyse_response(layout(rows), "y", signal(rows, A=5, C=20) + noise(20))
    assert active(analysis) == {"A", "C"} and not analysis.is_curved


def uneven_plots():
    """Two blocks of seven whole plots, of three and four runs. A and B are hard to change."""
    plots = np.repeat(np.arange(14), [4, 3] * 7)
    easy = np.random.default_rng(3).integers(2, size=(len(plots), 2))
    return np.column_stack([plots % 2, plots // 2 % 2, easy]), plots, plots // 7


def test_unequal_whole_plots_within_blocks_agree_with_a_mixed_model():
    rows, plots, blocks = uneven_plots()
    values = signal(rows, A=8, C=3, AC=2) + 5 * blocks + 2 * noise(14, 1)[plots] + noise(49)
    terms = {(0,): "x0", (1,): "x1", (2,): "x2", (3,): "x3", (0, 2): "x0:x2"}
    fit = Fit(layout(rows, blocks=blocks, plots=plots), values, list(terms))
    formula, data = "y ~ C(b) + x0*x2 + x1 + x3", frame(rows, values, b=blocks)
    mixed = smf.mixedlm(formula, data, groups=plots).fit(gtol=1e-8)
    ratio = mixed.cov_re.iloc[0, 0] / mixed.scale
    assert (fit.variance, fit.variance_ratio) == pytest.approx((mixed.scale, ratio), rel=1e-3)
    assert (fit.plot_degrees, fit.error_degrees) == (14 - 4, 49 - 14 - 3)
    theirs = smf.gls(formula, data, sigma=np.eye(49) + ratio * np.equal.outer(plots, plots)).fit()
    for term, name in terms.items():
        found = fit.estimate(term)
        assert found.size == pytest.approx(2 * mixed.params[name], rel=1e-3)
        assert found.sum_of_squares / fit.variance == pytest.approx(theirs.tvalues[name] ** 2, 1e-3)
        if len(term) == 1:
            assert np.diff(fit.means(term)) == pytest.approx(found.size)


def test_curvature_in_some_whole_plots_is_not_put_down_to_their_hard_factor():
    corners, plots = np.vstack([full(2, 2, 2)] * 4), np.arange(32) // 4
    rows = np.vstack([corners, [[1, -1, -1]] * 4])
    plots, centre = np.append(plots, [1, 3, 5, 7]), np.arange(36) >= 32
    values = signal(rows, B=5) + 40 * centre + noise(8, 1)[plots] + noise(36)
    analysis = analyse_response(layout(rows, plots=plots), "y", values)
    assert active(analysis) == {"B"}
    data = pd.DataFrame({"y": values, "centre": centre * 1, "x": signal(rows, B=2), "plot": plots})
    theirs = smf.ols("y ~ C(plot) + x + centre", data).fit()
    assert analysis.curvature.size == pytest.approx(theirs.params["centre"], abs=0.5)
