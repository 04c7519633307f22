"""The search against brute force, and its verdicts against responses whose truth is known."""

from itertools import combinations

import numpy as np
import pytest

from gmaoa_gui.experiment.analysis import noise as simulation
from gmaoa_gui.experiment.analysis.chance import Shares
from gmaoa_gui.experiment.analysis.effects import FALSE_ALARMS, analyse_response
from gmaoa_gui.experiment.analysis.search import Effort, Search
from gmaoa_gui.experiment.analysis.selection import select
from gmaoa_gui.experiment.analysis.strata import Response, split
from tests.analysis.designs import active, full, layout, mixed_24, noise, paley, signal


def hereditary(terms, size):
    for model in combinations(terms, size):
        if all(any((f,) in model for f in term) for term in model):
            yield model


@pytest.mark.parametrize("rows", [paley(12, 5), mixed_24()[2:, :4]], ids=["12 runs", "mixed"])
def test_the_best_models_are_those_of_brute_force(rows):
    runs, values = layout(rows), noise(len(rows), 5)

    def r_squared(model):
        matrix = np.hstack([np.ones((len(rows), 1)), *map(runs.columns, model)])
        return 1 - np.var(values - matrix @ np.linalg.lstsq(matrix, values)[0]) / np.var(values)

    for size, fit in enumerate(analyse_response(runs, "y", values).models[:4], 1):
        best = max(map(r_squared, hereditary(runs.mains + runs.interactions, size)))
        assert (len(fit.terms), fit.r_squared) == (size, pytest.approx(best))


@pytest.mark.parametrize("held", [(), (0,), (0, 1, 4)])
def test_the_shares_of_all_steps_add_up_to_at_most_one(held):
    [stratum] = split(layout(full(2, 2, 2, 2)))
    shares, total = Shares(stratum, held), 0
    for size in range(len(held) + 1, 11):
        models = ([stratum.terms.index(t) for t in m] for m in hereditary(stratum.terms, size))
        steps = [sorted({*model} - {*held}) for model in models if {*held} <= {*model}]
        total += np.exp(shares.log_share(np.array(steps))).sum()
    assert 0.8 < total <= 1 + 1e-9


@pytest.mark.parametrize(
    "rows",
    [paley(12, 11), paley(20, 7), paley(24, 12), mixed_24()],
    ids=["12 runs", "20 runs", "24 runs", "mixed"],
)
def test_fresh_noise_passes_the_simulated_threshold_rarely(rows):
    """No effect is active unless a first step passes. The benchmark runs the whole analysis."""
    [stratum] = split(layout(rows))
    responses = [stratum.response(values, 0) for values in noise((1000, len(rows)), 7)]
    together = Response(*(np.concatenate([r[part] for r in responses]) for part in (0, 1)))
    steps = Search(stratum, together).models(Effort(0, 8, 1))
    least = np.min([models.chance.min(axis=1) for models in steps], axis=0)
    assert 0.025 < (least < simulation.threshold(stratum, FALSE_ALARMS)).mean() <= 0.07


def test_two_effects_and_their_interaction_are_recovered_in_20_runs():
    runs, pairs = layout(paley(20, 7)), list(combinations(range(7), 2)) * 3
    [stratum], recovered = split(runs), 0
    for seed, (a, b) in enumerate(pairs):
        truth = (a,), (b,), (a, b)
        values = 1.5 * sum(map(runs.columns, truth))[:, 0] + noise(20, seed)
        recovered += select(stratum, stratum.response(values, 0), FALSE_ALARMS).sure == truth
    assert recovered >= 0.85 * len(pairs)


def test_further_responses_reuse_the_simulation_and_a_cut_search_says_so(monkeypatch):
    calls, simulate = [], simulation.simulate
    monkeypatch.setattr(simulation, "simulate", lambda s: calls.append(s) or simulate(s))
    rows = paley(48, 20)[::-1]
    first = analyse_response(layout(rows), "y", signal(rows, A=3, G=2, AG=2) + noise(48))
    second = analyse_response(layout(rows), "z", signal(rows, C=3) + noise(48, 1))
    assert (active(first), active(second), len(calls)) == ({"A", "G", "AG"}, {"C"}, 1)
    assert first.exhaustive == 3
    assert analyse_response(layout(full(2, 2, 2)), "y", noise(8)).exhaustive is None
