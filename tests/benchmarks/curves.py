"""How often slopes and squares are judged rightly, and how near the advice comes to the best."""

import numpy as np

from gmaoa_gui.experiment._run_table import RunTable
from gmaoa_gui.experiment.analysis.effects import analyse_response
from gmaoa_gui.experiment.analysis.settings import best_setting
from gmaoa_gui.experiment.analysis.study import table_layout
from gmaoa_gui.experiment.factors import Factor
from tests.analysis.surfaces import composite, definitive, grid

DESIGNS = {
    "Central composite, 3 factors": composite(3),
    "3^3": grid(3),
    "Definitive screening, 6 factors": definitive(6, 8),
}
# The noise has a standard deviation of 1. The peak is at A = 0.4 and B = −0.3.
TRUTHS = {
    "noise": {},
    "plane": {(0,): 2, (1,): -2},
    "gentle": {(0,): 1.2, (1,): -2, (0, 0): -1.5},
    "peak": {(0,): 2.4, (1,): -1.8, (0, 0): -3, (1, 1): -3},
    "centred": {(1,): -2, (0, 0): -3},
}


def layout_of(x):
    names = [chr(65 + j) for j in range(x.shape[1])]
    rows = tuple(tuple(f"{cell:g}" for cell in row) for row in x)
    factors = tuple(Factor(name, np.unique(own)) for name, own in zip(names, x.T, strict=True))
    return table_layout(RunTable(tuple(names), rows, factors=factors))


def height(truth, x):
    return sum((size * x[:, term].prod(axis=1) for term, size in truth.items()), np.zeros(len(x)))


def curves(trials=100):
    """Percentages of seeded responses, and the mean loss at the advised settings in σ."""
    print("design, truth: a false effect, a square fitted, all true terms significant, loss")
    for title, x in DESIGNS.items():
        layout, fine = layout_of(x), grid(2, np.linspace(-2, 2, 201))
        reach = (x[:, :2] ** 2).sum(axis=1).max()
        fine = fine[(np.abs(fine).max(axis=1) <= x.max()) & ((fine**2).sum(axis=1) <= reach)]
        for name, truth in TRUTHS.items():
            random, counts, losses = np.random.default_rng(7), np.zeros(3), []
            for trial in range(trials):
                y = height(truth, x) + random.standard_normal(len(x))
                analysis = analyse_response(layout, "y", y)
                counts += [
                    any(effect.factors not in truth for effect in analysis.active),
                    any(term[1:] == term[:1] for term in analysis.predictor.terms),
                    set(truth) <= {effect.factors for effect in analysis.significant},
                ]
                if (0, 0) in truth and trial % 4 == 0:
                    best = best_setting(analysis, "largest")
                    at = [[float(best.labels.get(f, 0)) if best else 0 for f in "AB"]]
                    losses.append(height(truth, fine).max() - height(truth, np.array(at))[0])
            shares = ", ".join(f"{100 * count / trials:.1f}" for count in counts)
            print(f"{title}, {name}: {shares}, {np.mean(losses or [np.nan]):.2f}", flush=True)
