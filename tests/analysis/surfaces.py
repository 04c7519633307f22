"""Designs and sheets with numeric factors, built without the planner."""

from itertools import combinations, product

import numpy as np

from gmaoa_gui.answers._asking import Asked
from gmaoa_gui.answers.analysing import analyse_file
from gmaoa_gui.experiment._pandas import data_frame


def grid(factors, levels=(-1, 0, 1)):
    return np.array(list(product(levels, repeat=factors)), float)


def composite(factors, alpha=None, centres=4):
    alpha = alpha or round(2 ** (factors / 4), 2)
    axes = np.kron(np.eye(factors), [[-alpha], [alpha]]) + 0.0
    return np.vstack([grid(factors, (-1, 1)), axes, np.zeros((centres, factors))])


def box_behnken(factors, centres=3):
    rows = np.zeros((2 * factors * (factors - 1) + centres, factors))
    for i, pair in enumerate(combinations(range(factors), 2)):
        rows[4 * i : 4 * i + 4, pair] = grid(2, (-1, 1))
    return rows


def definitive(factors, order=None, centres=1):
    """From Paley's conference matrix, whose order is one more than a prime."""
    prime = (order or factors) - 1
    signs = np.array([0] + [1 if pow(a, prime // 2, prime) == 1 else -1 for a in range(1, prime)])
    core = np.array([np.roll(signs, i) for i in range(prime)])
    half = np.block([[0, np.ones(prime)], [signs[-1] * np.ones((prime, 1)), core]])[:, :factors]
    return np.vstack([half, -half, np.zeros((centres, factors))]) + 0.0


def study_of(rows, results, goal=None, more=None, options=None, **asked):
    """Analyse real amounts of the factors A, B, C … `more` holds further columns."""
    columns = {chr(65 + j): own for j, own in enumerate(np.asarray(rows).T)}
    results = results if isinstance(results, dict) else {"y": results}
    frame = data_frame({**(more or {}), **columns, **results})
    options = {"columns": list(columns), "responses": list(results), **(options or {})}
    return analyse_file(frame, goal=goal, asked=Asked(**asked), **options)


def outcome_of(*given, **asked):
    return study_of(*given, **asked).responses[0]


def best_of(outcome):
    return {name: float(label) for name, label in outcome.settings[0].labels.items()}


def said(outcome):
    parts = (part for own in outcome.sections.values() for part in own)
    return " ".join(part.text for part in parts if hasattr(part, "text"))
