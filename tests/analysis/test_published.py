"""Six published experiments, which the R packages BsMD and daewr carry.

Their results are not ours to distribute. So each is imitated here from its published effects, and
the results themselves are checked where GMAOA_PUBLISHED_RESULTS names a folder that holds them.
"""

import os
from pathlib import Path

import numpy as np
import pytest

from tests.analysis.designs import full, noise, paley, regular, signal, write_sheet

# Box, Hunter and Hunter, Statistics for Experimenters; the 12 runs are Box and Meyer's (1993).
REACTOR = {"B": 19.5, "D": 10.75, "E": -6.25, "BD": 13.25, "DE": -11}
MOULDING = {"C": 5.5, "E": -3.8, "CH": 4.6}
# Hunter, Hodi and Eagar (1982).
FATIGUE = {"F": 0.915, "FG": -0.9175}
# J. Lawson, Design and Analysis of Experiments with R.
CHEMICAL = {"A": -12.625, "B": 35.625, "AB": -10.625}
PLASMA = {"D": -15.1, "AD": 16.5625, "E": 3.1375, "AE": -5.9}

# In this fraction AE = BF = CH = DG.
_SIXTEEN = regular(4, "BCD", "ACD", "ABC", "ABD")


def imitation(rows, effects, spread):
    """Noise that is orthogonal to the effects leaves them as published."""
    columns = np.column_stack([signal(rows, **{word: 1}) for word in effects])
    scatter = noise(len(rows), 3)
    scatter -= columns @ np.linalg.lstsq(columns, scatter)[0]
    return np.round(50 + signal(rows, **effects) + spread * scatter, 6)


@pytest.fixture(params=["imitated", "published"])
def analysed(request, tmp_path, gmaoa):
    def run(name, rows, effects, spread, options=""):
        path = tmp_path / "sheet.csv"
        if request.param == "imitated":
            write_sheet(path, rows, y=imitation(rows, effects, spread))
        elif folder := os.environ.get("GMAOA_PUBLISHED_RESULTS"):
            lines = Path(folder, f"{name}.csv").read_text().splitlines()
            path.write_text("\n".join(lines[: len(rows) + 1]))
        else:
            pytest.skip("GMAOA_PUBLISHED_RESULTS is not set.")
        [response] = gmaoa(f"analyse {path} {options}")["responses"]
        response["active"] = {"".join(e["term"]): e for e in response["effects"] if e["active"]}
        response["sizes"] = {word: e["estimate"] for word, e in response["active"].items()}
        return response

    run.is_published = request.param == "published"
    return run


def words(terms):
    return {"".join(term) for term in terms}


def test_the_full_reactor_experiment(analysed):
    found = analysed("reactor_32", full(*[2] * 5), REACTOR, 3)
    assert found["sizes"] == pytest.approx(REACTOR)
    if analysed.is_published:
        assert found["lenth"][0]["pseudo_standard_error"] == pytest.approx(1.3125)


def test_twelve_runs_of_the_reactor_point_to_the_same_five_terms(analysed):
    best = analysed("reactor_12", paley(12, 5), REACTOR, 1.5)["models"][4]
    assert words(best["terms"]) == set(REACTOR)
    assert best["r_squared"] == pytest.approx(0.987, abs=5e-4 if analysed.is_published else 0.02)


def test_cast_fatigue_has_an_interaction_that_main_effects_miss(analysed):
    found = analysed("cast_fatigue_12", paley(12, 7), FATIGUE, 0.15)
    # Beside all seven main effects, F×G is estimated less closely.
    assert found["sizes"] == pytest.approx(FATIGUE, abs=0.2)
    assert words(found["models"][1]["terms"]) == set(FATIGUE)
    assert {abs(round(3 * a["correlation"])) for a in found["active"]["FG"]["partial_aliases"]} == {
        1
    }
    if analysed.is_published:
        assert found["models"][1]["r_squared"] == pytest.approx(0.89, abs=5e-3)


def test_the_chemical_process(analysed):
    assert analysed("chemical_16", full(*[2] * 4), CHEMICAL, 3)["sizes"] == pytest.approx(CHEMICAL)


def test_sixteen_moulding_runs_leave_four_interactions_to_choose_from(analysed):
    found = analysed("moulding_20", _SIXTEEN, MOULDING, 0.8)
    assert found["sizes"] == pytest.approx({"C": 5.5, "E": -3.8, "AE": 4.6})
    assert words(found["active"]["AE"]["aliases"]) == {"BF", "CH", "DG"}
    assert any(words(rival["terms"]) >= set(MOULDING) for rival in found["rivals"])
    assert len(found["added_runs"]["rows"]) == 4


def test_four_more_moulding_runs_settle_it(analysed, gmaoa, tmp_path):
    first = write_sheet(tmp_path / "first.csv", _SIXTEEN, y=imitation(_SIXTEEN, MOULDING, 0.8))
    offered = gmaoa(f"analyse {first}")["responses"][0]["added_runs"]["rows"]
    rows = np.vstack([_SIXTEEN, (np.array(offered, int) + 1) // 2])
    found = analysed("moulding_20", rows, MOULDING, 0.8)
    assert set(found["active"]) >= set(MOULDING) and found["active"]["CH"]["aliases"] == []
    assert [word for word in found["active"] if len(word) > 1] == ["CH"]


def test_the_plasma_split_plot(analysed):
    found = analysed("plasma_split_plot_32", full(*[2] * 5), PLASMA, 1, "--hard-to-change A,B,C,D")
    if analysed.is_published:
        # It is the next largest among the whole plots.
        del found["active"]["A"], found["sizes"]["A"]
    assert found["sizes"] == pytest.approx(PLASMA)
    assert {word for word, e in found["active"].items() if e["whole_plot"]} == {"D", "AD"}
