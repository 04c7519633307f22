"""What is said of responses whose truth is known, in awkward designs and with awkward results."""

from xml.etree import ElementTree

import numpy as np
import pytest

from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.analysis.contrasts import pseudo_standard_error
from gmaoa_gui.experiment.analysis.effects import Verdict, analyse_response
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.results import read_results
from gmaoa_gui.experiment.analysis.wording.phrases import Sentence
from gmaoa_gui.files.report.drawing import svg
from tests.analysis.designs import active, full, layout, mixed_24, noise, paley, regular, signal


def outcome(rows, values, goal=None, **groups):
    return Outcome(analyse_response(layout(rows, **groups), "y", values), goal)


def said(found):
    parts = (part for own in found.sections.values() for part in own)
    return " ".join(part.text for part in parts if isinstance(part, Sentence))


def effect(found, word):
    return next(e for e in found.effects if "".join(e.term) == word)


def test_lenths_error_ignores_the_large_contrasts():
    assert pseudo_standard_error([1, -2, 3, -4, 5, 40, -50]) == 4.5


def test_a_saturated_design_has_lenths_intervals():
    rows = paley(12, 11)
    values = signal(rows, A=10) + noise(12)
    error = pseudo_standard_error((2 * rows.T - 1) @ values / 6)
    low, high = effect(outcome(rows, values), "A").interval
    # Student's t has the 97.5% point 2.8789 at 11/3 degrees of freedom.
    assert (high - low) / 2 == pytest.approx(2.8789 * error, rel=1e-3)


def test_a_main_effect_is_preferred_to_the_interaction_that_it_equals_and_both_are_named():
    rows = regular(4, "AB", "AC", "BCD")
    found = outcome(rows, signal(rows, A=9, B=8, E=7) + noise(16))
    assert active(found.analysis) == {"A", "B", "E"}
    assert "E is aliased with A × B" in said(found)
    assert ((0,), (1,), (0, 1)) in [rival.terms for rival in found.analysis.rivals]


def test_effects_that_a_rival_does_without_are_only_possible():
    rows = paley(24, 6)
    rows[:, 1] = rows[:, 0]
    rows[0, 1] ^= 1
    found = outcome(rows, signal(rows, A=1, B=1, D=6) + noise(24, 1) * (np.arange(24) > 0))
    assert active(found.analysis) == {"D"}
    assert effect(found, "A").verdict is effect(found, "B").verdict is Verdict.POSSIBLE
    assert found.follow_up


@pytest.mark.parametrize("word", ["BD", "ABC"])
def test_an_interaction_without_main_effects_is_found(word):
    rows = np.vstack([full(2, 2, 2, 2)] * 2)
    assert active(outcome(rows, signal(rows, **{word: 9}) + noise(32)).analysis) == {word}


def test_a_factor_of_three_levels_is_one_effect():
    rows = mixed_24()
    found = outcome(rows, 5 * (rows[:, 0] == 1) + signal(rows, C=4) + noise(24, 2), "largest")
    assert active(found.analysis) == {"A", "C"}
    assert effect(found, "A").estimate == pytest.approx(5, abs=1.2)
    assert found.settings[0].labels == {"A": "2", "C": "1"}


def test_a_level_without_results_is_never_recommended():
    rows = np.vstack([full(3, 2, 2)] * 2)
    values = np.where(rows[:, 0] == 1, np.nan, 4.0 * rows[:, 0] + noise(24))
    assert outcome(rows, values, 4.0).settings[0].labels["A"] != "2"


def test_blocks_are_no_effect_and_what_they_hide_is_named():
    rows = full(2, 2, 2, 2)
    blocks = rows[:, 0] ^ rows[:, 1]
    found = outcome(rows, 30 * blocks + signal(rows, C=5) + noise(16), blocks=blocks)
    assert active(found.analysis) == {"C"}
    assert "A × B cannot be told from the differences between blocks" in said(found)


def test_whole_plot_noise_is_not_taken_for_effects():
    rows, plots = full(*[2] * 5), np.arange(32) // 4
    alarms = {True: 0, False: 0}
    for seed in range(12):
        values = 5 * noise(8, seed)[plots] + noise(32, 100 + seed)
        for is_split in alarms:
            own = layout(rows, plots=plots if is_split else None)
            alarms[is_split] += bool(analyse_response(own, "y", values).active)
    assert alarms[True] <= 1 and alarms[False] >= 8


def test_a_sorted_sheet_does_not_multiply_the_whole_plots():
    rows = np.random.default_rng(0).permutation(full(2, 2, 2, 2))
    assert layout(rows).with_hard_factors([0, 1], is_ordered=False)[0].plots.max() == 3
    with pytest.raises(RequestError, match="A changes within a whole plot"):
        layout(rows, plots=np.arange(16) // 4).with_hard_factors([0], is_ordered=True)


@pytest.mark.parametrize(("bend", "words"), [(0, "No curvature"), (6, "There is curvature")])
def test_centre_runs_test_for_curvature(bend, words):
    rows = np.vstack([full(2, 2, 2), -np.ones((4, 3), int)])
    found = outcome(rows, signal(rows, A=9) + bend * (rows[:, 0] < 0) + noise(12))
    assert active(found.analysis) == {"A"} and words in said(found)
    assert found.analysis.contrasts[0].members[0].value == pytest.approx(
        effect(found, "A").estimate
    )


def test_settings_that_were_never_run_come_with_a_warning():
    rows = regular(3, "ABC")
    rows = np.vstack([rows, rows])
    values = signal(rows, A=9, B=8, C=7, D=-6) + noise(16) / 3
    assert "never run" in said(outcome(rows, values, "largest"))
    assert "never run" not in said(outcome(rows, signal(rows, A=9) + noise(16), "largest"))


def test_a_target_is_met_between_the_levels_or_said_to_be_out_of_reach():
    rows = full(2, 2, 2, 2)
    values = 50 + signal(rows, A=20) + noise(16) / 100
    [setting] = outcome(rows, values, 55.0).settings
    assert (float(setting.labels["A"]), setting.runs) == (pytest.approx(0.5, abs=0.01), 0)
    assert setting.prediction.value == pytest.approx(55)
    assert "beyond what the model predicts" in said(outcome(rows, values, 70.0))


def test_a_mistyped_result_is_pointed_out():
    rows = paley(24, 5)
    values = 20 + signal(rows, A=3) + noise(24)
    values[6] *= 10
    assert "The result in run 7" in said(outcome(rows, values))


@pytest.mark.parametrize(("shift", "scale"), [(1e9, 1), (0, 1e-12), (0, -1e15)])
def test_the_units_do_not_matter(shift, scale):
    rows = paley(20, 7)
    found = outcome(rows, shift + scale * (signal(rows, A=4, B=4, AB=4) + noise(20)))
    assert active(found.analysis) == {"A", "B", "AB"}


def test_an_exact_fit_adds_no_terms_and_rounding_makes_none_certain():
    rows = paley(12, 7)
    assert active(outcome(rows, 10 + signal(rows, A=4, C=6)).analysis) == {"A", "C"}
    assert not outcome(rows, 5.0 + (np.arange(12) == 3)).analysis.active


@pytest.mark.parametrize("cell", ["n/a", "-", "<0.1", "12 g", "nan", "inf", "1e999", "1,234"])
def test_a_cell_that_is_no_number_is_named_and_missing(cell):
    values, notes = read_results("Peel", ["1.5", cell, "−2"], ["run 1", "run 2", "run 3"])
    assert np.array_equal(values, [1.5, np.nan, -2], equal_nan=True)
    assert str(notes[-1]) == f"Peel: {cell!r} in run 2 is not a number, and counts as missing."


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("50% 2,5%", [50, 2.5]),
        ("50% 0.4", [np.nan, 0.4]),
        ("1,234.5 1,234", [1234.5, np.nan]),
        ("1.234.567,5 1\u202f234", [1234567.5, 1234]),
        ("1,234 0,5", [1.234, 0.5]),
        ("1.234 987", [1.234, 987]),
        ("1,234 987", [np.nan, 987]),
        ("1.234 987,5", [np.nan, 987.5]),
    ],
)
def test_a_number_that_could_be_read_in_two_ways_is_left_out(cells, expected):
    assert np.array_equal(read_results("y", cells.split(" "), "ab")[0], expected, equal_nan=True)


@pytest.mark.parametrize("seed", range(10))
def test_any_small_sheet_gives_findings_and_plots(seed):
    random = np.random.default_rng(seed)
    levels = random.integers(2, 5, random.integers(1, 5))
    rows = np.vstack(
        [levels - 1, random.integers(levels, size=(random.integers(3, 16), len(levels)))]
    )
    groups = {
        name: np.sort(random.integers(count, size=len(rows)))
        for name, count in (("blocks", 2), ("plots", 5))
        if random.random() < 0.4
    }
    values = random.choice([0, 1e-9, 1]) * noise(len(rows), seed) + 9 * rows[:, 0] + rows[:, -1]
    values[0] += 0.01
    found = outcome(rows, values, [None, 3.0][seed % 2], **groups)
    drawings = [svg(figure, 500, 300) for figure in found.figures]
    assert all(ElementTree.fromstring(own).find(".//{*}text") is not None for own in drawings)
    assert "nan" not in " ".join([said(found), *drawings])
