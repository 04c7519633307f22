"""Interactions that the plan named, against responses whose truth is known."""

from itertools import combinations

import numpy as np
import pytest

from gmaoa_gui.arrays._model import Model
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.analysis import layout as layouts
from gmaoa_gui.experiment.analysis.chance import Shares
from gmaoa_gui.experiment.analysis.effects import Verdict, analyse_response
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.strata import split
from gmaoa_gui.experiment.optimal.exchange import exchange
from tests.analysis.designs import (
    active,
    full,
    layout,
    mixed_24,
    noise,
    paley,
    regular,
    signal,
    term,
)

# F×G and B×D are one column.
SIXTEEN = regular(4, "ABD", "ABC", "ACD")


def said(outcome):
    return " ".join(getattr(p, "text", "") for parts in outcome.sections.values() for p in parts)


@pytest.mark.parametrize("scatter", [0, 0.5])
def test_a_named_interaction_wins_over_its_alias(scatter):
    def truth(rows):
        return 50 + signal(rows, F=4, G=4, B=8, D=8, FG=-10)

    values = truth(SIXTEEN) + scatter * noise(16)
    assert "BD" in active(analyse_response(layout(SIXTEEN), "y", values))
    outcome = Outcome(analyse_response(layout(SIXTEEN, planned=[(6, 5)]), "y", values), "largest")
    assert active(outcome.analysis) == {"B", "D", "F", "G", "FG"}
    assert term("BD") in [alias.term for alias in outcome.analysis.active[-1].aliases]
    assert "It is preferred because the plan named it." in said(outcome)
    [setting] = outcome.settings
    best = np.array([[setting.labels.get(name) == "1" for name in "ABCDEFG"]], int)
    assert truth(best) == truth(full(*[2] * 7)).max() == 63
    assert setting.prediction.value == pytest.approx(63, abs=1e-9 + 2 * scatter)
    [plot] = next(figure for figure in outcome.figures if figure.title == "Interactions").charts
    assert (plot.x.title, plot.legend_title) == ("F", "G")


def test_a_named_interaction_without_an_effect_is_listed_tested_drawn_and_kept_estimable():
    values = signal(SIXTEEN, A=8, B=8, AB=8) + noise(16)
    outcome = Outcome(analyse_response(layout(SIXTEEN, planned=[term("FG")]), "y", values))
    [effect] = [e for e in outcome.effects if e.factors == term("FG")]
    assert effect.verdict is Verdict.NOT_SHOWN and effect.p > 0.05
    assert effect.estimate == pytest.approx(values @ signal(SIXTEEN, FG=2) / 8)
    assert active(outcome.analysis) == {"A", "B", "AB"}
    assert "Named in the plan, but not shown to matter: F × G." in said(outcome)
    plots = next(figure for figure in outcome.figures if figure.title == "Interactions").charts
    assert [(plot.x.title, plot.legend_title) for plot in plots] == [("A", "B"), ("F", "G")]
    assert term("FG") in outcome.follow_up.interactions


def optimal(levels, planned, runs):
    return exchange(Model.of(levels, planned), runs, effort=0.05)[0]


PLANS = {
    "regular": lambda: (SIXTEEN, ["FG", "AC"]),
    "12 runs": lambda: (paley(12, 6), ["AB", "CD"]),
    "mixed": lambda: (mixed_24(), ["AB", "CD"]),
    "D-optimal": lambda: (optimal([2] * 7, [(0, 1), (0, 2), (3, 4)], 14), ["AB", "AC", "DE"]),
}


@pytest.mark.parametrize("plan", PLANS)
def test_exact_results_of_any_part_of_the_planned_model_are_recovered(plan):
    rows, words = PLANS[plan]()
    runs = layout(rows, planned=map(term, words))
    for seed in range(6):
        random = np.random.default_rng(seed)
        truth = {term(words[0]), *(t for t in runs.planned_model if random.random() < seed / 5)}
        columns = np.hstack([runs.columns(t) for t in sorted(truth)])
        values = columns @ random.choice([-5, -3, -2, 2, 3, 4], columns.shape[1])
        assert {e.factors for e in analyse_response(runs, "y", values).active} == truth


def test_an_interaction_that_nobody_named_is_still_found_beside_a_partial_alias_that_was():
    rows = paley(20, 7)
    runs, found = layout(rows, planned=[term("DE"), term("FG")]), 0
    for seed in range(10):
        values = signal(rows, A=3, B=3, AB=3) + noise(20, seed)
        found += active(analyse_response(runs, "y", values)) == {"A", "B", "AB"}
    assert found >= 8


def test_a_named_interaction_yields_to_a_main_effect_or_a_block_and_says_so():
    rows = np.vstack([regular(3, "AB")] * 2)
    runs = layout(rows, blocks=signal(rows, AC=2), planned=[term("AB"), term("AC")])
    outcome = Outcome(analyse_response(runs, "y", signal(rows, D=9) + noise(16)))
    verdicts = {"".join(effect.term): effect.verdict for effect in outcome.effects}
    assert active(outcome.analysis) == {"D"}
    assert (verdicts["AB"], verdicts["AC"]) == (Verdict.POSSIBLE, Verdict.UNTESTED)
    assert "D is aliased with A × B" in said(outcome)
    assert "A × C cannot be told from the differences between blocks" in said(outcome)


def test_named_interactions_are_found_in_both_strata_of_a_split_plot():
    rows, plots = np.vstack([full(2, 2, 2, 2)] * 2), np.arange(32) // 4
    runs = layout(rows, plots=plots, planned=[term("AB"), term("CD")])
    values = signal(rows, AB=20, CD=4) + noise(8, 1)[plots] + noise(32)
    found = analyse_response(runs, "y", values).active
    assert [(e.term, e.is_whole_plot) for e in found] == [(("A", "B"), True), (("C", "D"), False)]


def test_named_interactions_are_searched_where_the_others_are_too_many(monkeypatch):
    monkeypatch.setattr(layouts, "_MOST_CELLS", 10)
    rows = paley(20, 6)
    values = signal(rows, A=4, CF=4) + noise(20)
    outcome = Outcome(analyse_response(layout(rows, planned=[term("CF")]), "y", values))
    assert active(outcome.analysis) == {"A", "CF"}
    assert "only the planned terms were tried" in said(outcome)


@pytest.mark.parametrize("held", [(), (0,), (4,), (0, 1, 5)])
def test_the_shares_still_add_up_to_at_most_one(held):
    runs = layout(full(2, 2, 2, 2), planned=[term("AB"), term("CD")])
    [stratum] = split(runs)
    shares, total = Shares(stratum, held), 0
    for size in range(1, 11 - len(held)):
        steps = []
        for step in combinations(sorted({*range(10)} - {*held}), size):
            model = [stratum.terms[t] for t in (*held, *step)]
            if all(t in runs.planned or any((f,) in model for f in t) for t in model):
                steps.append(step)
        total += np.exp(shares.log_share(np.array(steps))).sum()
    assert 0.7 < total <= 1 + 1e-9


@pytest.mark.parametrize("pair", [(0, 0), (0, 3), (0, 1, 2)])
def test_a_named_interaction_is_two_of_the_factors(pair):
    with pytest.raises(RequestError, match="pair of different factor numbers"):
        layout(full(2, 2, 2), planned=[pair])
