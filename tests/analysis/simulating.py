"""Seeded experiments whose truth is known, and how the analysis and a textbook fare on them."""

from collections import Counter, defaultdict
from itertools import product

import numpy as np
from scipy import stats

from gmaoa_gui.experiment.analysis.effects import Verdict, analyse_response
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.study import layout_of
from tests.analysis.designs import full, layout, paley, regular, signal


def l27(factors):
    words = [w for w in product(range(3), repeat=3) if any(w) and next(filter(None, w)) == 1]
    return (full(3, 3, 3) @ np.array(words).T % 3)[:, :factors]


# The runs, how many factors are real, and by how many standard deviations.
SCREENS = {
    "12 runs, 4 of 7 at 2σ": (paley(12, 7), 4, 2),
    "16 runs, 4 of 8 at 2σ": (regular(4, "BCD", "ACD", "ABC", "ABD"), 4, 2),
    "20 runs, 5 of 10 at 2σ": (paley(20, 10), 5, 2),
    "L27, 4 of 8 at 2σ": (l27(8), 4, 2),
    "2^4 twice, 4 at 1σ": (np.vstack([full(2, 2, 2, 2)] * 2), 4, 1),
}


def level_means(sizes, real, effect, random):
    """Two levels of a real factor differ by `effect`, and any others lie midway."""
    means = [np.zeros(size) for size in sizes]
    for f in real:
        means[f][random.permutation(sizes[f])[:2]] = -effect / 2, effect / 2
    return means


def truth(means, rows):
    return sum(np.append(own, 0)[rows[:, f]] for f, own in enumerate(means))


def textbook_p_values(rows, values):
    """Each factor's F test in the model of all main effects."""
    parts = [np.eye(column.max() + 1)[column] for column in rows.T]

    def misfit(own):
        matrix = np.hstack([np.ones((len(rows), 1)), *own])
        fit, _, rank, _ = np.linalg.lstsq(matrix, values, rcond=1e-9)
        return ((values - matrix @ fit) ** 2).sum(), rank

    error, rank = misfit(parts)
    smaller = [misfit(parts[:f] + parts[f + 1 :]) for f in range(len(parts))]
    left = len(rows) - rank
    return np.array(
        [stats.f.sf((s - error) / (rank - r) / (error / left), rank - r, left) for s, r in smaller]
    )


def screening(rows, count, effect, responses):
    """Return the shares of the real and of the inert factors that get each verdict."""
    runs, found = layout(rows), Counter()
    for seed in range(responses):
        random = np.random.default_rng(seed)
        is_real = random.permutation(rows.shape[1]) < count
        means = level_means(runs.sizes, np.flatnonzero(is_real), effect, random)
        values = truth(means, rows) + random.standard_normal(len(rows))
        effects = analyse_response(runs, "y", values).effects
        mains = effects[: rows.shape[1]]
        for name, called in {
            "anova": textbook_p_values(rows, values) < 0.05,
            "significant": [e.significant for e in mains],
            "active": [e.active for e in mains],
            "named": [e.significant or e.verdict is Verdict.POSSIBLE for e in mains],
        }.items():
            found[name] += np.mean(np.array(called)[is_real])
            found[f"inert {name}"] += np.sum(np.array(called)[~is_real]) / max((~is_real).sum(), 1)
        found["interaction"] += any(e.significant for e in effects if len(e.term) > 1)
    return {name: total / responses for name, total in found.items()}


def planned_power(experiment, responses):
    """Return the power for the weakest kind of factor, the share of false alarms, and how often
    the interval holds a new run at the best settings, of all and of those without a warning.

    Each factor is real in half of the responses. Whole plots vary as much as runs, and blocks more.
    """
    runs, _ = layout_of(experiment)
    hits, alarms, covered, calm = defaultdict(list), [], [], []
    for seed in range(responses):
        random = np.random.default_rng(seed)
        real = np.flatnonzero(random.random(len(runs.sizes)) < 0.5)
        means = level_means(runs.sizes, real, experiment.effect, random)
        shifts = 3 * random.standard_normal(runs.blocks.max() + 1)
        values = truth(means, runs.levels) + (shifts - shifts.mean())[runs.blocks]
        values += random.standard_normal(runs.runs)
        if runs.plots is not None:
            values += random.standard_normal(runs.runs)[runs.plots]
        outcome = Outcome(analyse_response(runs, "y", values), "largest")
        for f, effect in enumerate(outcome.effects[: len(runs.sizes)]):
            own = hits[runs.sizes[f], effect.is_whole_plot] if f in real else alarms
            own.append(effect.significant)
        for setting in outcome.settings:
            if limits := setting.prediction.run_interval:
                # A factor that is left free may be at any level.
                at = [
                    f.labels.index(setting.labels.get(f.name) or random.choice(f.labels))
                    for f in runs.factors
                ]
                mean, spread = truth(means, np.array([at]))[0], 1 if runs.plots is None else 2**0.5
                covered.append(np.diff(stats.norm.cdf(limits, mean, spread))[0])
                if not outcome.analysis.may_overpromise:
                    calm.append(covered[-1])
    power = min(map(np.mean, hits.values()))
    return (
        power,
        np.mean(alarms),
        np.mean(covered),
        np.mean(calm or [np.nan]),
        len(calm) / len(covered),
    )


def outlier_rates(rows, size, responses, mean=50.0, **effects):
    """With these effects, return how often a result that is wrong by `size` is named,
    how often another is, and how often another scale is advised."""
    runs, found = layout(rows), np.zeros(3)
    for seed in range(responses):
        random = np.random.default_rng(seed)
        values, run = (
            mean + signal(rows, **effects) + random.standard_normal(len(rows)),
            seed % len(rows),
        )
        values[run] += size * random.choice([-1, 1])
        outcome = Outcome(analyse_response(runs, "y", values))
        named, wrong = {own.run for own in outcome.outliers}, {run} if size else set()
        found += bool(named & wrong), bool(named - wrong), outcome.advised_transform is not None
    return found / responses
