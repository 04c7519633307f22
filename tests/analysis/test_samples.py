"""Published experiments that need a role or a scale, where GMAOA_PUBLISHED_RESULTS holds them."""

import os
from pathlib import Path

import pytest


@pytest.fixture
def analysed(gmaoa):
    if not (folder := os.environ.get("GMAOA_PUBLISHED_RESULTS")):
        pytest.skip("GMAOA_PUBLISHED_RESULTS is not set.")

    def run(name, options=""):
        [response] = gmaoa(f"analyse {Path(folder, name)}.csv {options}")["responses"]
        return response

    return run


def of(rows, key):
    return {":".join(row.get("term", [row.get("source")])): row[key] for row in rows}


def significant(response, key="estimate"):
    return of([effect for effect in response["effects"] if effect["significant"]], key)


def test_the_corrosion_split_plot(analysed):
    found = analysed("corrosion", "--whole-plot run --goal largest")
    sums, p = of(found["anova"], "sum_of_squares"), of(found["anova"], "p")
    assert (sums["whole-plot error"], sums["error"]) == pytest.approx((14439.625, 1120.875))
    assert (p["heats"], p["coating"], p["heats:coating"]) == pytest.approx(
        (0.209, 0.002, 0.024), abs=5e-4
    )
    assert found["settings"][0]["levels"] == {"heats": "T380", "coating": "C4"}


def test_the_leaf_springs(analysed):
    sizes = {"O": -0.2596, "B": 0.2213, "C": -0.1763, "C:O": 0.1654, "E": 0.1038, "B:O": 0.0846}
    assert significant(analysed("leaf_spring")) == pytest.approx(sizes, abs=1e-4)


def test_the_drill_needs_logarithms_and_has_no_bad_run(analysed):
    found = analysed("drill")
    assert found["box_cox"] == {"lambda": -0.05, "interval": [-0.25, 0.14]}
    assert (found["advised_transform"], found["outliers"]) == ("log", [])
    found = analysed("drill", "--transform auto")
    sizes = {"Speed": 1.1545, "Flow": 0.5801, "Mud": 0.3265, "Load": 0.13}
    assert significant(found) == pytest.approx(sizes, abs=1e-4) and not found["outliers"]
    assert significant(found, "p")["Load"] == pytest.approx(0.023, abs=5e-4)


def test_wool_lasts_a_positive_number_of_cycles(analysed):
    found = analysed("wool", "--transform auto")
    assert found["transform"] == "log" and set(significant(found)) >= {"x1", "x2", "x3"}
    assert min(setting["run_interval"][0] for setting in found["settings"]) > 0


def test_boxs_bad_value(analysed):
    assert analysed("outlier_box")["outliers"] == [
        {"row": 13, "studentised": pytest.approx(5.75, abs=5e-3)}
    ]
    sizes = significant(analysed("outlier_box", "--omit 13 --terms B,C"))
    assert sizes == pytest.approx({"B": -3.152, "C": 2.642}, abs=1e-3)


def test_the_wave_solder_counts(analysed):
    found = analysed("wavesolder", "--counts y --model main --terms cooling:temp")
    assert [(own["row"], own["column"]) for own in found["outliers"]] == [(11, "y2")]
    sizes = of(found["without_outliers"]["coefficients"], "estimate")
    assert [sizes[name] for name in ("speed", "temp", "flux")] == pytest.approx(
        [0.516, -0.474, -0.175], abs=1e-3
    )


def test_the_web_signups(analysed):
    found = analysed("web_signups", "--trials signup=visitors --goal largest")
    p = [effect["p"] for effect in found["effects"][:4]]
    assert p == pytest.approx([0.0051, 0.030, 0.084, 0.032], abs=5e-4)
    [setting] = found["settings"]
    assert ("".join(setting["levels"].values()), round(setting["value"], 4)) == ("2322", 0.0325)


def test_the_connectors_outer_array(analysed):
    found = analysed("connector_l9", "--goal largest")
    ratios = [24.025, 25.522, 25.335, 25.904, 26.908, 25.326, 25.711, 24.832, 26.152]
    assert found["signal_to_noise"]["largest"] == pytest.approx(ratios, abs=1e-3)
    assert "".join(found["robust_settings"]["largest"].values()) == "2231"
    assert found["settings"][0]["levels"] == found["robust_settings"]["largest"]
