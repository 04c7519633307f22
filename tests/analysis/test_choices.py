"""The user's choices for a response, through the command and the API, against statsmodels."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.anova import anova_lm

import gmaoa_gui
from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.experiment._choices import Choices
from gmaoa_gui.experiment._forbidden import parse_rules
from gmaoa_gui.experiment.analysis._compromise import compromise
from gmaoa_gui.experiment.analysis.study import outcome_of
from gmaoa_gui.experiment.document import from_text, to_text
from gmaoa_gui.experiment.model import Response
from tests.analysis.designs import full, layout, noise, regular, signal, write_sheet

ROWS = full(2, 2, 2, 2)
PLAIN = (20 + signal(ROWS, A=6, B=-4, AB=3) + noise(16)).round(3)
GROWING = np.exp(2 + signal(ROWS, A=2, B=1.2, C=0.6) + noise(16) / 10).round(3)


@pytest.fixture
def analysed(gmaoa, tmp_path):
    """Return the command's JSON for some columns beside the factors, and the sheet."""

    def run(options="", rows=ROWS, status=0, **columns):
        path = write_sheet(tmp_path / "sheet.csv", rows, **columns)
        return gmaoa(f"analyse {path} {options}", status), pd.read_csv(path)

    return run


def by_term(rows, key):
    return {":".join(row.get("term", [row.get("source")])) or "Intercept": row[key] for row in rows}


def typed(name, values, **choices):
    return Response(name, tuple(map(str, values)), choices=Choices(**choices))


@pytest.mark.parametrize(
    ("options", "formula"),
    [
        ("--model main", "A + B + C + D"),
        ("--model interactions", "(A + B + C + D) ** 2"),
        ("--terms A,B:A,A:B:C", "A + A:B + A:B:C"),
        ("--model main --terms C:D --covariate Damp --omit 3", "A + B + C + D + C:D + Damp"),
    ],
)
def test_the_users_model_is_fitted_exactly(analysed, options, formula):
    found, data = analysed(f"{options} --response y", Damp=noise(16, 4).round(2), y=PLAIN)
    data = data.drop(index=[2] if "--omit" in options else [])
    theirs = smf.ols(f"y ~ {formula}", data.assign(Damp=data.Damp - data.Damp.mean())).fit()
    [response], table = found["responses"], anova_lm(theirs, typ=3)
    assert by_term(response["coefficients"], "estimate") == pytest.approx(dict(theirs.params))
    assert by_term(response["coefficients"], "p") == pytest.approx(dict(theirs.pvalues))
    sums = dict(table.sum_sq.drop("Intercept").rename({"Residual": "error"}))
    assert by_term(response["anova"], "sum_of_squares") == pytest.approx(sums)
    significant = {t for t, p in theirs.pvalues.items() if p < 0.05} - {"Intercept", "Damp"}
    assert {
        t for t, is_so in by_term(response["effects"], "significant").items() if is_so
    } == significant


def test_repeated_runs_split_the_error(analysed):
    rows = np.vstack([full(2, 2, 2)] * 3)
    found, data = analysed("--model main", rows, y=signal(rows, A=4, BC=2) + noise(24))
    cells, mains = (smf.ols(f, data).fit() for f in ("y ~ A * B * C", "y ~ A + B + C"))
    anova = found["responses"][0]["anova"]
    assert by_term(anova, "sum_of_squares")["pure error"] == pytest.approx(cells.ssr)
    assert by_term(anova, "degrees")["lack of fit"] == 4
    assert by_term(anova, "p")["lack of fit"] == pytest.approx(cells.compare_f_test(mains)[1])


def test_a_split_plot_has_an_error_for_each_stratum(analysed):
    rows, plots = np.vstack([full(2, 2, 2)] * 3), np.arange(24) // 4
    values = signal(rows, A=3, B=2) + 3 * noise(6, 1)[plots] + noise(24)
    found, data = analysed("--model main", rows, WholePlot=plots + 1, y=values)
    table = anova_lm(smf.ols("y ~ C(WholePlot) + B + x", data.rename(columns={"C": "x"})).fit())
    sums = by_term(found["responses"][0]["anova"], "sum_of_squares")
    assert sums["A"] == pytest.approx((data.A @ data.y) ** 2 / 24, rel=1e-5)
    assert sums["A"] + sums["whole-plot error"] == pytest.approx(
        4 * data.groupby("WholePlot").y.mean().var() * 5, rel=1e-5
    )
    assert (sums["B"], sums["error"]) == pytest.approx(
        (table.sum_sq["B"], table.sum_sq["Residual"])
    )


def test_a_logarithm_is_advised_before_any_run_is_blamed(analysed):
    found, data = analysed(y=GROWING)
    [response] = found["responses"]
    assert (response["advised_transform"], response["outliers"]) == ("log", [])

    def misfit(power):
        scaled = stats.boxcox(data.y / stats.gmean(data.y), power)
        return smf.ols("z ~ A + B + C + D", data.assign(z=scaled)).fit().ssr

    best = response["box_cox"]["lambda"]
    assert misfit(best) < min(misfit(best - 0.01), misfit(best + 0.01))
    for end in response["box_cox"]["interval"]:
        assert 16 * np.log(misfit(end) / misfit(best)) == pytest.approx(3.84, abs=0.6)


@pytest.mark.parametrize(
    ("scale", "forward", "back"),
    [
        ("log", np.log, np.exp),
        ("auto", np.log, np.exp),
        ("sqrt", np.sqrt, np.square),
        ("inverse", np.reciprocal, np.reciprocal),
    ],
)
def test_predictions_come_back_in_the_responses_units(analysed, scale, forward, back):
    found, data = analysed(f"--transform y={scale} --terms A,B,C --goal smallest", y=GROWING)
    [setting] = found["responses"][0]["settings"]
    theirs = smf.ols("z ~ A + B + C", data.assign(z=forward(data.y))).fit().get_prediction(data[:1])
    assert setting["levels"] == dict.fromkeys("ABC", "-1")
    assert setting["value"] == pytest.approx(back(theirs.predicted_mean[0]))
    limits = theirs.conf_int(obs=True)[0].clip(-np.inf if back is np.exp else 0)
    assert setting["run_interval"] == pytest.approx(sorted(back(limits)))


def test_a_wild_result_is_named_by_its_row_and_the_findings_are_given_without_it(analysed):
    values, order = PLAIN + 12 * (np.arange(16) == 4), np.random.default_rng(0).permutation(16) + 1
    [response] = analysed(RunOrder=order, y=values)[0]["responses"]
    [omitted] = analysed("--omit 5", RunOrder=order, y=values)[0]["responses"]
    assert [own["row"] for own in response["outliers"]] == [5] and not omitted["outliers"]
    assert response["without_outliers"]["coefficients"] == omitted["coefficients"]
    assert f"Without it: {omitted['conclusion'][0]}" in " ".join(response["findings"])


@pytest.mark.parametrize("extra", [0, 0.6])
def test_counts_are_a_poisson_regression_that_allows_for_extra_scatter(analysed, extra):
    means = np.exp(3 + signal(ROWS, A=1.5, B=-0.4) + extra * noise(16))
    found, data = analysed("--counts y --model main", y=np.random.default_rng(1).poisson(means))
    large, small = (
        smf.glm(formula, data, family=sm.families.Poisson()).fit()
        for formula in ("y ~ A + B + C + D", "y ~ A + C + D")
    )
    [response], gain = found["responses"], small.deviance - large.deviance
    assert by_term(response["coefficients"], "estimate") == pytest.approx(
        dict(large.params), abs=1e-6
    )
    p = stats.f.sf(gain / (large.pearson_chi2 / 11), 1, 11) if extra else stats.chi2.sf(gain, 1)
    assert by_term(response["effects"], "p")["B"] == pytest.approx(p, rel=1e-3)


def test_successes_are_a_logistic_regression(analysed):
    tried = 50 + 10 * np.arange(16)
    passed = np.random.default_rng(2).binomial(tried, 0.8 + signal(ROWS, A=0.2, C=-0.1))
    options = "--trials Passed=Tried --terms A,C --goal largest"
    found, data = analysed(options, Tried=tried, Passed=passed)
    matrix = sm.add_constant(data[["A", "C"]])
    theirs = sm.GLM(np.column_stack([passed, tried - passed]), matrix, sm.families.Binomial()).fit()
    [response] = found["responses"]
    [setting] = response["settings"]
    assert setting["value"] == pytest.approx(theirs.predict([1, 1, -1])[0])
    low, high = setting["run_interval"]
    assert (
        0.93
        < stats.binom.cdf([np.ceil(low * 125) - 1, high * 125], 125, setting["value"]) @ [-1, 1]
        < 0.999
    )


def test_a_level_without_events_is_tested_and_said_to_have_no_bound(analysed):
    counts = np.random.default_rng(0).poisson(6, 16) * ROWS[:, 0]
    [response] = analysed("--counts y --goal smallest", y=counts)[0]["responses"]
    assert response["effects"][0]["active"] and response["settings"][0]["value"] < 1e-3
    assert "has no bound" in " ".join(response["findings"])


@pytest.mark.parametrize("options", ["", "--repeats y=y1,y2,y3", "--response y"])
def test_repeats_are_one_response_with_a_spread_and_taguchis_ratios(analysed, options):
    spread = np.where(ROWS[:, [3]], 2, 0.1)
    cells = (PLAIN[:, None] + spread * np.array([-1, 0, 1]) * (1 + noise((16, 3)) / 9)).round(3)
    [response] = analysed(options, **{f"y{j + 1}": cells[:, j] for j in range(3)})[0]["responses"]
    assert (response["name"], response["runs"]) == ("y", 16)
    assert response["effects"][0]["estimate"] == pytest.approx(
        cells.mean(1) @ signal(ROWS, A=2) / 8
    )
    ratios = response["signal_to_noise"]
    assert ratios["largest"] == pytest.approx(-10 * np.log10((cells**-2).mean(1)))
    assert ratios["smallest"] == pytest.approx(-10 * np.log10((cells**2).mean(1)))
    assert ratios["nominal"] == pytest.approx(20 * np.log10(cells.mean(1) / cells.std(1, ddof=1)))
    assert response["spread"]["settings"][0]["levels"]["D"] == "-1"


def test_numbered_responses_that_differ_or_are_named_stay_apart(analysed):
    others = {"y2": 20 + signal(ROWS, C=6) + noise(16, 1), "y3": 900 + 50 * noise(16, 2)}
    assert len(analysed(y1=PLAIN, **others)[0]["responses"]) == 3
    found, _ = analysed("--response y1 --response y2", y1=PLAIN, y2=PLAIN + noise(16, 1))
    assert [response["name"] for response in found["responses"]] == ["y1", "y2"]


def test_one_wild_repeat_is_named_by_its_column(analysed):
    cells = PLAIN[:, None] + noise((16, 3), 5)
    cells[6, 1] += 15
    [response] = analysed(**{f"y{j + 1}": cells[:, j] for j in range(3)})[0]["responses"]
    assert [(own["row"], own["column"]) for own in response["outliers"]] == [(7, "y2")]


@pytest.mark.parametrize("rules", [[], ["A=1 & B=-1"], ["A=1 & D=1", "C=-1 & D=-1"]])
def test_the_compromise_is_the_most_desirable_allowed_run(rules):
    def truths(rows):
        return 50 + signal(rows, A=10, B=4, C=2), 20 + signal(rows, A=2, B=6, C=4)

    def is_allowed(rows):
        signs = dict(zip("ABCD", (2 * rows - 1).T, strict=True))
        met = [
            [signs[part.strip()[0]] == int(part.split("=")[1]) for part in rule.split("&")]
            for rule in rules
        ]
        return ~np.any([np.all(own, axis=0) for own in met] or [np.zeros(len(rows), bool)], axis=0)

    rows = np.vstack([ROWS[is_allowed(ROWS)]] * 2)
    runs = replace(layout(rows), forbidden=parse_rules(rules, layout(rows).factors))
    peel, cost = truths(rows)
    found = compromise(
        [
            outcome_of(runs, typed("Peel", peel, model="main", goal="largest:40:60")),
            outcome_of(runs, typed("Cost", cost, model="main", goal="smallest", limits=(12, 28))),
        ]
    )
    each = np.sqrt((peel - 40) / 20 * (28 - cost) / 16)
    assert found.desirability == pytest.approx(each.max())
    assert is_allowed(np.array([[found.labels[name] == "1" for name in "ABCD"]], int)).all()


def test_a_target_is_met_between_levels_and_limits_that_clash_are_named(analysed):
    columns = {"Peel": 50.5 + signal(ROWS, A=20), "Cost": 20.25 + signal(ROWS, B=6)}
    found = analysed(
        "--goal Peel=55.5:52:58 --goal Cost=smallest:17.25:30 --response Peel --response Cost",
        **columns,
    )[0]["compromise"]
    assert (found["levels"], found["desirability"]) == ({"A": "0.5", "B": "-1"}, pytest.approx(1))
    found = analysed(
        "--goal Peel=largest:70:80 --goal Cost=smallest --response Peel --response Cost", **columns
    )[0]["compromise"]
    assert (found["levels"]["A"], found["desirability"]) == ("1", 0)


def test_a_prediction_lies_on_the_line_between_levels():
    outcome = outcome_of(layout(ROWS), typed("y", PLAIN, terms=(("A",), ("B",), ("A", "B"))))
    data = pd.DataFrame(2 * ROWS - 1, columns=list("ABCD")).assign(y=PLAIN)
    theirs = smf.ols("y ~ A * B", data).fit()
    for a, b in product([-1, 0.3], [1, -0.5]):
        found, at = (
            outcome.predict({"A": a, "B": str(b)}),
            theirs.get_prediction({"A": [a], "B": [b]}),
        )
        assert found.run_interval == pytest.approx(at.conf_int(obs=True)[0])
    assert outcome.predict({}).value == pytest.approx(PLAIN.mean())
    with pytest.raises(RequestError, match="A cannot be set to 2"):
        outcome.predict({"A": 2})


def test_a_term_that_the_runs_confound_is_named_and_left_out(analysed):
    rows = regular(3, "ABC")
    found, _ = analysed("--terms A,A:B,C:D", rows, y=signal(rows, A=9) + noise(8))
    assert "C × D cannot be told from the model's other terms" in " ".join(
        found["responses"][0]["findings"]
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--model cubic", "no model 'cubic'"),
        ("--terms A:Z", "no factor 'Z'"),
        ("--terms A:A", "A has no square"),
        ("--transform square", "no transformation 'square'"),
        ("--transform Cost=log", "no response 'Cost'"),
        ("--transform log --response z", "needs results above 0"),
        ("--omit 17", "no run 17"),
        ("--omit first", "a run's number"),
        ("--counts y --response y", "a count is a whole number"),
        ("--counts n --transform log --response n", "take no transformation"),
        ("--trials n=few --response n", "cannot outnumber"),
        ("--trials n", "then its trials"),
        ("--repeats r=y", "two or more columns"),
        ("--repeats r=y,w", "no column 'w'"),
        ("--covariate w", "no column 'w'"),
        ("--covariate y --response y", "No column is left"),
        ("--goal largest:5", "written like largest:120:170"),
        ("--goal largest:5:2", "a lower and then a higher"),
        ("--goal 9:1:5", "outside its limits"),
    ],
)
def test_a_bad_choice_is_refused_with_its_cause(analysed, options, cause):
    columns = {"y": PLAIN, "z": PLAIN - 20, "n": 3 * np.arange(16), "few": 2 * np.arange(16) + 1}
    assert cause in analysed(options, status=2, **columns)[0]


def test_choices_are_saved_with_the_experiment_and_followed():
    planned = gmaoa_gui.plan("2^4", runs=16, seed=1).experiment
    rows = planned.run_table().levels()
    values = np.exp(signal(rows, A=2) + noise(16) / 10)
    own = typed(
        "y",
        values,
        terms=(("A",),),
        transform="log",
        omitted=(2,),
        goal="3",
        limits=(1, 4.5),
        covariates=("Damp",),
    )
    text = to_text(planned.with_responses([own, typed("Damp", noise(16, 1))]))
    opened = from_text(text)
    assert opened.responses[0].choices == own.choices
    [outcome] = gmaoa_gui.analyse(opened).responses
    assert (outcome.analysis.layout.runs, outcome.terms, outcome.goal) == (15, (("A",),), 3)
    assert outcome.effects[0].estimate == pytest.approx(2, abs=0.2)
    [outcome] = gmaoa_gui.analyse(opened, transform="none", model="main", omit=[1, 3]).responses
    assert (outcome.analysis.layout.runs, len(outcome.terms), outcome.choices.transform) == (
        14,
        4,
        "",
    )
    assert not opened.copy().responses[0].choices.omitted
    with pytest.raises(FileError, match="damaged: There is no transformation"):
        from_text(text.replace('"log"', '"lug"'))
