"""How often the analysis is right, and how long it takes."""

import time
from itertools import combinations, cycle, islice

import numpy as np

from gmaoa_gui.arrays._model import Model
from gmaoa_gui.experiment.analysis.effects import analyse_response
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.optimal.exchange import exchange
from tests.analysis.designs import full, layout, mixed_24, noise, paley, regular, signal

_RESPONSES = 1000


def verdicts():
    """Pure noise is to show an active effect at most 7% of the time, and three effects of 1.5σ
    in 20 runs are to be recovered exactly at least 85% of the time."""
    designs = {
        "2^7 in 12 runs": layout(paley(12, 7)),
        "2^11 in 12 runs": layout(paley(12, 11)),
        "2^7 in 20 runs": layout(paley(20, 7)),
        "2^12 in 24 runs": layout(paley(24, 12)),
        "3^1 2^6 in 24 runs": layout(mixed_24()),
        "2^5 in 8 whole plots of 4": layout(full(*[2] * 5), plots=np.arange(32) // 4),
    }
    for name, runs in designs.items():
        alarms = 0
        for seed in range(_RESPONSES):
            values = noise(runs.runs, seed)
            if runs.plots is not None:
                values += 2 * noise(runs.runs, _RESPONSES + seed)[runs.plots]
            alarms += bool(analyse_response(runs, "y", values).active)
        print(f"{name}: noise is active in {alarms / _RESPONSES:.1%}", flush=True)
    runs, recovered = designs["2^7 in 20 runs"], 0
    for seed, (a, b) in enumerate(islice(cycle(combinations(range(7), 2)), _RESPONSES)):
        truth = [(a,), (b,), (a, b)]
        signs = np.random.default_rng(_RESPONSES + seed).choice([-1.5, 1.5], 3)
        values = np.hstack([runs.columns(term) for term in truth]) @ signs + noise(20, seed)
        recovered += [e.factors for e in analyse_response(runs, "y", values).active] == truth
    print(f"2^7 in 20 runs: recovered exactly in {recovered / _RESPONSES:.1%}", flush=True)


def planned():
    """Naming interactions is to find them more often, at little cost to the others."""
    named = [(0, 2), (3, 4)]
    designs = {
        "2^7 in 16 runs, regular": regular(4, "ABD", "ABC", "BCD"),
        "2^9 in 20 runs": paley(20, 9),
        "3^1 2^6 in 24 runs": mixed_24(),
        "3^2 2^3 in 18 runs, D-optimal": exchange(Model.of([3, 3, 2, 2, 2], named), 18)[0],
    }
    for name, rows in designs.items():
        for runs in (layout(rows), layout(rows, planned=named)):
            truths = [], [(0,), (1,), (3, 4)], [(1,), (2,), (1, 2)]
            rates = [_rates(runs, truth) for truth in truths]
            print(f"{name}, {len(runs.planned)} named: noise, D×E, B×C", *rates, flush=True)


def _rates(runs, truth, responses=200):
    """Each true term has the size 1.5σ. What is to be found is the last."""
    found = wrong = 0
    for seed in range(responses):
        random = np.random.default_rng(seed)
        values = random.standard_normal(runs.runs)
        for columns in map(runs.columns, truth):
            degrees = columns.shape[1]
            values += columns @ random.choice([-1.5, 1.5], degrees) / np.sqrt(degrees)
        active = {effect.factors for effect in analyse_response(runs, "y", values).active}
        found, wrong = found + bool(active & {*truth[-1:]}), wrong + bool(active - set(truth))
    return f"| found {found / responses:.1%}, false {wrong / responses:.1%}"


def analysis():
    """48 runs of 20 factors are to take at most 2 s, and further responses much less."""
    rows, seconds = paley(48, 20), []
    for seed in range(21):
        values = signal(rows, A=3, D=2, G=2, M=1.5, AG=2) + noise(48, seed)
        start = time.process_time()
        outcome = Outcome(analyse_response(layout(rows), "y", values))
        _ = outcome.sections, outcome.figures
        seconds.append(time.process_time() - start)
    further = np.median(seconds[1:])
    print(
        f"First response {seconds[0]:.2f} s; further ones a median of {further:.2f} s "
        f"({further / seconds[0]:.0%} of the first), and at most {max(seconds[1:]):.2f} s"
    )
