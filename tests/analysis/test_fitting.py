"""Estimates, intervals and sums of squares, against statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.anova import anova_lm

from gmaoa_gui.experiment.analysis.effects import analyse_response
from gmaoa_gui.experiment.analysis.fitting import Fit
from gmaoa_gui.experiment.analysis.settings import best_setting
from tests.analysis.designs import full, layout, noise, signal


def frame(rows, values, **more):
    columns = {f"x{j}": np.where(c < 0, 0, 2 * c - 1) for j, c in enumerate(rows.T)}
    return pd.DataFrame(columns | more | {"y": values})


def written(term, levels):
    return ":".join(f"x{f}" if levels[f] == 2 else f"C(x{f}, Sum)" for f in term)


@pytest.mark.parametrize("seed", range(4))
def test_a_random_unbalanced_design_agrees_with_statsmodels(seed):
    random = np.random.default_rng(seed)
    levels = [2, 2, 3, 2, random.integers(2, 5)]
    rows = random.integers(levels, size=(random.integers(45, 70), 5))
    blocks = random.integers(3, size=len(rows))
    values = signal(rows, A=3, AB=2) + rows[:, 2] + blocks + noise(len(rows), seed)
    terms = [(0,), (1,), (2,), (3,), (4,), (0, 1), (1, 2)]
    fit = Fit(layout(rows, blocks=blocks), values, terms)
    for own in [*terms, (0, 3), (3, 4)]:
        formula = " + ".join(written(t, levels) for t in dict.fromkeys([*terms, own]))
        theirs = smf.ols(f"y ~ C(b, Sum) + {formula}", frame(rows, values, b=blocks)).fit()
        table, ours, name = anova_lm(theirs, typ=3), fit.estimate(own), written(own, levels)
        assert ours.sum_of_squares == pytest.approx(table.sum_sq[name])
        assert (ours.degrees, ours.error_degrees) == (table.df[name], theirs.df_resid)
        assert ours.p == pytest.approx(table["PR(>F)"][name])
        if ours.degrees == 1:
            assert ours.size == pytest.approx(2 * theirs.params[name])
            assert ours.interval == pytest.approx(2 * theirs.conf_int().loc[name].to_numpy())
        if own in terms:
            assert fit.r_squared == pytest.approx(theirs.rsquared)
            assert fit.blocks().p == pytest.approx(table["PR(>F)"]["C(b, Sum)"])


def test_the_reported_effects_and_prediction_agree_with_statsmodels_when_results_are_missing():
    rows = np.vstack([full(2, 2, 2, 2)] * 2)
    values = 20 + signal(rows, A=6, B=-4, AB=5) + noise(32)
    values[[3, 8, 30]] = np.nan
    analysis, data = analyse_response(layout(rows), "y", values), frame(rows, values)
    theirs = smf.ols("y ~ x0 * x1 + x2 + x3", data).fit()
    for effect in analysis.effects[:5]:
        name = written(effect.factors, [2] * 4)
        assert effect.estimate == pytest.approx(2 * theirs.params[name])
        assert effect.interval == pytest.approx(2 * theirs.conf_int().loc[name].to_numpy())
    setting = best_setting(analysis, "smallest")
    assert setting.labels == {"A": "-1", "B": "1"}
    chosen = smf.ols("y ~ x0 * x1", data).fit()
    at = chosen.get_prediction(frame(np.array([[0, 1]]), [0]))
    own = analysis.model.predict(analysis.model.rows(np.array([[0, 1, 0, 0]]))[0])
    assert own.mean_interval == pytest.approx(at.conf_int()[0])
    assert own.run_interval == pytest.approx(at.conf_int(obs=True)[0])
    # The settings' intervals are never narrower than the tested model's error would make them.
    reaches = [stats.t.ppf(0.975, fit.df_resid) * fit.scale**0.5 for fit in (chosen, theirs)]
    widening = max(reaches) / reaches[0]
    assert setting.prediction.value == pytest.approx(own.value)
    assert np.ptp(setting.prediction.run_interval) == pytest.approx(
        np.ptp(own.run_interval) * widening
    )


def test_curvature_and_lack_of_fit_agree_with_statsmodels():
    rows = np.vstack([full(2, 2, 2), -np.ones((4, 3), int)])
    centre = (rows[:, 0] < 0).astype(int)
    values = signal(rows, A=8, BC=1) + 3 * centre + noise(12)
    fit = Fit(layout(rows), values, [(0,)])
    data = frame(rows, values, centre=centre, cell=np.minimum(np.arange(12), 8))
    theirs = smf.ols("y ~ x0 + centre", data).fit()
    assert fit.curvature().interval == pytest.approx(theirs.conf_int().loc["centre"].to_numpy())
    assert fit.curvature().p == pytest.approx(theirs.pvalues["centre"])
    cells = smf.ols("y ~ C(cell)", data).fit()
    assert fit.lack_of_fit() == pytest.approx(cells.compare_f_test(theirs)[1])


def split_plot():
    rows, plots = np.vstack([full(2, 2, 2, 2)] * 3), np.arange(48) // 4
    return rows, plots, signal(rows, A=3, C=2, AC=1) + 2 * noise(12, 1)[plots] + noise(48, 2)


def test_a_balanced_split_plot_is_two_analyses_of_variance():
    rows, plots, values = split_plot()
    fit = Fit(layout(rows, plots=plots), values, [(0,), (1,), (2,), (0, 2)])
    data = frame(rows, values, plot=plots)
    between = smf.ols("y ~ x0 + x1", data.groupby("plot").mean()).fit()
    within = smf.ols("y ~ C(plot) + x2 + x0:x2", data).fit()
    for own, theirs, name in (((0,), between, "x0"), ((0, 2), within, "x0:x2")):
        expected = 2 * theirs.conf_int().loc[name].to_numpy()
        assert fit.estimate(own).interval == pytest.approx(expected, rel=1e-5)


def test_an_unbalanced_split_plot_agrees_with_a_mixed_model():
    rows, plots, values = (np.delete(a, [0, 1, 7, 22, 40], axis=0) for a in split_plot())
    fit = Fit(layout(rows, plots=plots), values, [(0,), (1,), (2,), (0, 2)])
    theirs = smf.mixedlm("y ~ x0 * x2 + x1", frame(rows, values), groups=plots).fit(gtol=1e-8)
    assert fit.variance == pytest.approx(theirs.scale, rel=1e-3)
    assert fit.variance * fit.variance_ratio == pytest.approx(theirs.cov_re.iloc[0, 0], rel=1e-3)
    for own in fit.terms:
        expected = 2 * theirs.params[written(own, [2] * 4)]
        assert fit.estimate(own).size == pytest.approx(expected, rel=1e-3)
