from fractions import Fraction
from itertools import combinations
from math import prod

import numpy as np
import pytest

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.measures import efficiency
from tests.published import exact_efficiency, plackett_burman_12


def random_design(seed):
    rng = np.random.default_rng(seed)
    levels = rng.integers(2, 6, rng.integers(2, 5))
    runs = efficiency.parameters(levels) + rng.integers(0, 9)
    return Design(rng.integers(levels, size=(runs, len(levels))), levels)


@pytest.mark.parametrize("seed", range(30))
def test_efficiency_and_rank_agree_with_an_exact_determinant(seed):
    design = random_design(seed)
    assert efficiency.d_efficiency(design) == pytest.approx(exact_efficiency(design))
    assert efficiency.is_estimable(design) == (exact_efficiency(design) > 0)


@pytest.mark.parametrize("seed", range(10))
def test_the_worst_correlation_is_the_second_singular_value_of_a_cross_table(seed):
    design, sizes = random_design(seed), {}
    for a, b in combinations(range(design.factors), 2):
        table = np.zeros((design.levels[a], design.levels[b]))
        np.add.at(table, (design.rows[:, a], design.rows[:, b]), 1)
        scale = np.sqrt(np.outer(table.sum(axis=1), table.sum(axis=0)))
        sizes[a, b] = np.linalg.svd(table / np.maximum(scale, 1))[1][1]
    worst = efficiency.worst_correlation(design)
    assert [worst.size, sizes[worst[1:]]] == pytest.approx([max(sizes.values())] * 2)


def test_a_lost_run_is_described():
    whole = plackett_burman_12().project(range(5))
    short = Design(whole.rows[1:])
    assert (efficiency.d_efficiency(whole), efficiency.losses(whole)) == (1, "")
    # X′X is 12·I − xx′, which has the eigenvalues 12 (five times) and 6.
    true = float(prod([Fraction(12, 11)] * 5) * Fraction(6, 11)) ** (1 / 6)
    text = efficiency.losses(short, "VWXYZ")
    assert f"{true:.1%}" in text and "0.1, between" in text and "V has 6, 5; " in text
