"""How often the analysis is right, and how long it takes."""

import os
import subprocess
import sys
import tempfile
import time
from itertools import combinations, cycle, islice
from pathlib import Path
from unittest.mock import patch

import numpy as np

import gmaoa_gui
from gmaoa_gui.arrays._model import Model
from gmaoa_gui.experiment.analysis.effects import analyse_response
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.optimal.exchange import exchange
from tests.analysis.designs import (
    full,
    layout,
    mixed_24,
    noise,
    paley,
    regular,
    signal,
    write_sheet,
)
from tests.analysis.simulating import SCREENS, outlier_rates, planned_power, screening

_RESPONSES = 1000


def verdicts():
    """Pure noise is to show an active effect at most 6% of the time, and three effects of 1.5σ
    in 20 runs are to be recovered exactly at least 90% of the time."""
    designs = {
        "2^7 in 12 runs": layout(paley(12, 7)),
        "2^11 in 12 runs": layout(paley(12, 11)),
        "2^4": layout(full(2, 2, 2, 2)),
        "2^4 twice": layout(np.vstack([full(2, 2, 2, 2)] * 2)),
        "2^8 in 16 runs": layout(regular(4, "BCD", "ACD", "ABC", "ABD")),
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


def screens():
    """`significant` is to be within 3 points of a plain analysis of variance, and at most 10% of
    inert factors are to be significant or possible."""
    for name, case in SCREENS.items():
        rates = screening(*case, _RESPONSES)
        print(f"{name}:", ", ".join(f"{key} {rate:.1%}" for key, rate in rates.items()), flush=True)


PLANS = [
    ("2^8", {}),
    ("2^5", {}),
    ("2^11", {}),
    ("3^4", {}),
    ("4^1 3^1 2^3", {}),
    ("2^6", {"max_runs": 8}),
    ("2^5", {"interactions": "A:B,A:C", "center_points": 3}),
    ("2^7", {"blocks": 4}),
    ("2^5", {"hard_to_change": "A"}),
    ("3^1 2^4", {"hard_to_change": "B,C", "blocks": 2}),
]


def power():
    """The power of a recommended design is to be within 5 points of the stated one, and the
    interval for a run at the best settings is to cover 90%, or come with a warning."""
    with (
        tempfile.TemporaryDirectory() as folder,
        patch.dict(os.environ, GMAOA_CATALOG=f"{folder}/c.db"),
    ):
        plans = [gmaoa_gui.plan(levels, seed=1, **options) for levels, options in PLANS]
    for (levels, options), plan in zip(PLANS, plans, strict=True):
        found, alarms, covered, calm, share = planned_power(plan.experiment, _RESPONSES)
        print(
            f"{levels} {options}, {plan.recommended.runs} runs, {plan.recommended.error_degrees} "
            f"df: stated {plan.recommended.power:.1%}, found {found:.1%}, false {alarms:.1%}; "
            f"covered {covered:.1%}, and {calm:.1%} in the {share:.0%} without a warning",
            flush=True,
        )


def outliers():
    """An outlier of 8σ in a 2^4 is to be named at least 80% of the time, and a clean experiment
    is to have one at most 6%."""
    sixteen, three = full(2, 2, 2, 2), {"A": 6, "B": 4, "AB": 3}
    for rows, mean, effects in (
        (sixteen, 50, {"A": 0}),
        (sixteen, 50, {"A": 4, "B": 3}),
        (sixteen, 50, three),
        (sixteen, 50, {"A": 8, "B": 6, "C": 4, "AB": 4, "AC": 4}),
        (sixteen, 12, three),
        (paley(20, 7), 50, three),
        (paley(32, 16), 50, three),
    ):
        named = outlier_rates(rows, 8, _RESPONSES // 2, mean, **effects)[0]
        _, wrongly, rescaled = outlier_rates(rows, 0, _RESPONSES, mean, **effects)
        print(
            f"{rows.shape}, mean {mean}, {effects}: named in {named:.1%}; clean results have one "
            f"in {wrongly:.1%}, and are told to change scale in {rescaled:.1%}",
            flush=True,
        )


def responses():
    """Ten responses of 32 runs are to take at most twice the time of one, and a prediction is to
    keep up with the mouse."""
    fraction = regular(5, "ABCD", "ABCE", "ABDE", "ACDE", "BCDE")
    for name, rows in {
        "2^5": full(*[2] * 5),
        "2^10": fraction,
        "2^16, irregular": paley(32, 16),
    }.items():
        columns = {}
        for seed, title in enumerate("PQRSTUVWXY"):
            a, b, c = np.random.default_rng(seed).permutation(list("ABCDE"))[:3]
            values = 20 + signal(rows, **{a: 3, b: 2, c: 1, a + b: 2}) + noise(32, seed)
            columns[f"Result {title}"] = values.round(3)
        seconds = []
        with tempfile.TemporaryDirectory() as folder:
            for count in (1, 10):
                path = write_sheet(
                    Path(folder, "a.csv"), rows, **dict(islice(columns.items(), count))
                )
                seconds.append(min(_command_seconds(path) for _ in range(3)))
        print(f"{name}: one {seconds[0]:.2f} s, ten {seconds[1]:.2f} s", flush=True)
    outcome, start = Outcome(analyse_response(layout(rows), "y", values)), time.process_time()
    for amount in np.linspace(-1, 1, 1000):
        outcome.predict({"A": amount, "B": "1", "C": -amount})
    print(f"A prediction takes {time.process_time() - start:.2f} ms")


def _command_seconds(path):
    before = os.times()
    command = [sys.executable, "-m", "gmaoa_gui", "analyse", path, "--json"]
    subprocess.run(command, check=True, capture_output=True)
    return sum(os.times()[2:4]) - sum(before[2:4])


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
