"""Efficiency, degrees of freedom and power, against dense algebra and simulated experiments."""

import numpy as np
import pytest
from scipy import stats

from gmaoa_gui.arrays._model import Model
from gmaoa_gui.arrays._precision import Precision
from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.arrays.measures.efficiency import d_efficiency

LEVELS = (3, 2, 2)


def scattered(seed, runs=20):
    random = np.random.RandomState(seed)
    return np.column_stack([random.permutation(runs) % size for size in LEVELS])


def dummies(column):
    return np.equal.outer(column, np.unique(column)[1:]).astype(float)


@pytest.mark.parametrize("seed", range(4))
def test_the_block_counts_as_one_more_factor(seed):
    rows, blocks = scattered(seed), np.arange(20) % 3
    wider = Design(np.column_stack([rows, blocks]), (*LEVELS, 3))
    precision = Precision(Model.of(LEVELS), rows, blocks)
    assert precision.efficiency == pytest.approx(d_efficiency(wider), abs=1e-9)
    assert precision.run_degrees == 20 - 5 - 2


def test_the_power_in_blocks_is_the_share_of_simulated_tests_that_reject():
    rows, blocks = scattered(1, 14), np.arange(14) % 4
    rest = np.hstack([np.ones((14, 1)), dummies(blocks), dummies(rows[:, 0]), dummies(rows[:, 2])])
    full = np.hstack([rest, dummies(rows[:, 1])])
    y = 2.0 * rows[:, [1]] + 5 * blocks[:, None] + np.random.RandomState(0).randn(14, 40_000)
    without, error = (np.linalg.lstsq(x, y)[1] for x in (rest, full))
    rejected = (without - error) / (error / 6) > stats.f.ppf(0.95, 1, 6)
    power = Precision(Model.of(LEVELS), rows, blocks).powers(2, 0.05)[1]
    assert power == pytest.approx(rejected.mean(), abs=0.01)
    assert power < Precision(Model.of(LEVELS), rows).powers(2, 0.05)[1] - 0.03


def test_whole_plots_give_the_variances_of_generalised_least_squares():
    rows, plots = scattered(2), np.arange(20) // 3
    rows[:, 0] = plots % 3
    x = np.hstack([np.ones((20, 1)), *map(dummies, rows.T)])
    covariance = np.linalg.inv(x.T @ np.linalg.inv(np.eye(20) + np.equal.outer(plots, plots)) @ x)
    third = covariance[1, 1] + covariance[2, 2] - 2 * covariance[1, 2]
    expected = [max(covariance[1, 1], covariance[2, 2], third), covariance[3, 3], covariance[4, 4]]
    precision = Precision(Model.of(LEVELS), rows, (), plots, hard=[0])
    assert precision.variances == pytest.approx(expected)
    assert (precision.plot_degrees, precision.run_degrees) == (7 - 3, 20 - 7 - 2)
    assert 0 < precision.efficiency < 1


def test_a_balanced_split_plot_is_wholly_efficient():
    rows = full_factorial([2, 2, 2], 2).rows
    plots = rows[:, 0] + 2 * (np.arange(16) // 8)
    assert Precision(Model.of((2, 2, 2), [(0, 1)]), rows, (), plots, hard=[0]).efficiency == 1


def test_an_easy_interaction_that_is_held_within_plots_is_a_loss():
    rows = full_factorial([2, 2, 2], 2).rows
    plots = rows[:, 0] + 2 * (rows[:, 1] == rows[:, 2])
    precision = Precision(Model.of((2, 2, 2), [(1, 2)]), rows, (), plots, hard=[0])
    assert precision.efficiency == pytest.approx((1 / 5) ** (1 / 5))


def test_a_factor_that_follows_the_blocks_has_no_test():
    rows = full_factorial([2, 2], 3).rows
    precision = Precision(Model.of((2, 2)), rows, rows[:, 0])
    assert precision.efficiency == 0
    assert [power is None for power in precision.powers(2, 0.05)] == [True, False]


def test_centre_runs_add_error_but_for_their_own_mean():
    rows = np.vstack([full_factorial([2, 2]).rows, -np.ones((4, 2), int)])
    assert Precision(Model.of((2, 2), [(0, 1)]), rows).run_degrees == 3
