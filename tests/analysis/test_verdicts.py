"""The verdicts beside a textbook's, on seeded responses. The benchmarks take many more."""

import numpy as np
import pytest

from gmaoa_gui.experiment.analysis._planned import discoveries
from gmaoa_gui.experiment.analysis.effects import Verdict, analyse_response
from gmaoa_gui.experiment.analysis.outcome import Outcome
from tests.analysis.designs import full, layout, noise, paley, regular, signal
from tests.analysis.simulating import SCREENS, outlier_rates, screening, textbook_p_values


@pytest.mark.parametrize("case", SCREENS)
def test_as_much_is_significant_as_in_a_plain_analysis_of_variance(case):
    rates = screening(*SCREENS[case], responses=8)
    assert rates["significant"] == pytest.approx(rates["anova"], abs=0.05)
    assert rates["inert named"] <= rates["inert anova"] + 0.1


@pytest.mark.parametrize("rows", [paley(12, 7), paley(12, 11), full(2, 2, 2, 2), full(3, 2, 2)])
def test_no_verdict_contradicts_its_number_and_what_is_significant_is_set(rows):
    for seed in range(5):
        values = 2 * rows[:, :3] @ noise(3, 50 + seed) + seed % 3 * signal(rows, BC=2)
        outcome = Outcome(analyse_response(layout(rows), "y", values + noise(len(rows), seed)))
        for effect in outcome.effects:
            if effect.significant:
                assert effect.p < 0.05 and set(effect.term) <= set(outcome.settings[0].labels)
                assert not effect.interval or effect.interval[0] * effect.interval[1] > 0
            elif effect.verdict is Verdict.POSSIBLE:
                assert effect.p < 0.2
            else:
                assert (effect.p is None) == (effect.verdict is Verdict.UNTESTED)
                assert effect.p is None or effect.p >= 0.05


def test_one_degree_of_freedom_gives_the_plain_test():
    rows = regular(3, "AB", "AC", "BC")
    values = signal(rows, A=40, B=2) + noise(8)
    outcome = Outcome(analyse_response(layout(rows), "y", values))
    assert [e.p for e in outcome.effects[:6]] == pytest.approx(textbook_p_values(rows, values))
    assert outcome.effects[0].significant and outcome.analysis.may_overpromise


def test_each_discovery_makes_the_next_easier():
    assert not discoveries({(f,): 0.005 if f < 1 else 0.5 for f in range(8)})
    assert len(discoveries({(f,): 0.005 if f < 4 else 0.5 for f in range(8)})) == 4


def test_a_saturated_design_is_ranked_and_gets_settings_with_a_caveat():
    rows = np.array([(a, b, (a + b) % 3, (a + 2 * b) % 3) for a, b in full(3, 3)])
    values = (rows == 2) @ [2.1, -3.2, 1.3, 2.6] + (rows[:, 1] == 0) / 10
    outcome = Outcome(analyse_response(layout(rows), "y", values), "largest")
    assert outcome.conclusion[0].endswith("The largest, in order: B, D and A.")
    assert outcome.settings[0].labels == {"A": "3", "B": "1", "C": "3", "D": "3"}
    assert any("leave no error" in part.text for part in outcome.sections["What to do next"])


def test_a_wild_result_is_named_beside_interactions_and_clean_results_have_none():
    rows, effects = full(2, 2, 2, 2), {"A": 8, "B": 6, "C": 4, "AB": 4, "AC": 4}
    assert outlier_rates(rows, 8, 20, **effects)[0] >= 0.75
    assert outlier_rates(paley(20, 7), 0, 20, A=6, B=4, AB=3)[1] <= 0.1
