import numpy as np
import pytest
from scipy.optimize import linprog

from gmaoa_gui.arrays import delsarte
from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.arrays.simplex import minimise


def by_floating_point(cost, constraints):
    """The least cost as HiGHS finds it, or None if nothing is feasible."""
    rows = constraints.astype(float)
    rows /= np.maximum(abs(rows).max(axis=1, keepdims=True), 1)
    total = np.ones((1, len(cost)))
    return linprog(cost.astype(float), -rows, np.zeros(len(rows)), total, [1]).fun


@pytest.mark.parametrize(
    ("runs", "levels"), [(36, "3^3 2^7"), (36, "3^4 2^9"), (36, "6^1 3^4 2^7"), (72, "4^1 3^5 2^9")]
)
def test_delsartes_programs_are_solved_to_the_end(runs, levels, monkeypatch):
    solved = []

    def recording(cost, constraints, enough):
        solved.append((cost, constraints))
        return minimise(cost, constraints, enough)

    monkeypatch.setattr(delsarte, "minimise", recording)
    program = delsarte.Program(runs, parse_levels(levels), 2)
    program.bound_next(0)
    program.bound_next(0)
    assert float(program.bound_next()) == pytest.approx(by_floating_point(*solved[-1]), abs=1e-4)


def test_programs_full_of_ties_reach_their_optimum():
    rng = np.random.default_rng(0)
    for _ in range(150):
        cost = rng.integers(3, size=12).astype(object)
        rows = rng.integers(-1, 2, size=(rng.integers(2, 14), 12)).astype(object)
        rows = np.vstack([rows, -rows[:3]])
        bound, least = minimise(cost, rows).bound, by_floating_point(cost, rows)
        assert bound > cost.max() if least is None else float(bound) == pytest.approx(least)
