"""The β pattern against its definition, and the search against every order of levels."""

from itertools import permutations, product

import numpy as np
import pytest

import gmaoa_gui as api
from gmaoa_gui.arrays._degrees import beta_pattern, least_beta
from gmaoa_gui.arrays.design import Design


def polynomials(size, amounts):
    """Gram–Schmidt on the powers, with each one's degree. A name's contrasts all have degree 1."""
    found = []
    for degree in range(size):
        own = np.array(amounts or range(size), float) ** degree
        own = own - sum((own @ other) / size * other for other, _ in found)
        found.append((own / np.sqrt(own @ own / size), degree if amounts else min(degree, 1)))
    return found


def by_definition(rows, levels, amounts):
    pattern = np.zeros(sum(levels) + 7)
    for word in product(*map(polynomials, levels, amounts)):
        column = np.prod([own[rows[:, j]] for j, (own, _) in enumerate(word)], axis=0)
        pattern[sum(degree for _, degree in word)] += column.mean() ** 2
    return tuple(pattern[1:7].round(7))


def least_by_trial(design, amounts):
    orders = [
        permutations(range(s)) if own else [range(s)]
        for s, own in zip(design.levels, amounts, strict=True)
    ]
    return min(
        tuple(
            beta_pattern(
                Design(
                    np.column_stack(
                        [np.array(o)[c] for o, c in zip(own, design.rows.T, strict=True)]
                    ),
                    design.levels,
                ),
                amounts,
            ).round(7)
        )
        for own in product(*orders)
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_pattern_is_the_sum_over_words_of_each_degree(seed):
    random = np.random.default_rng(seed)
    levels = random.integers(2, 6, 4).tolist()
    amounts = tuple(
        tuple(random.uniform(-1, 1, s)) if random.random() < 0.7 else () for s in levels
    )
    rows = random.integers(levels, size=(14, 4))
    found = beta_pattern(Design(rows, levels), amounts)
    assert found == pytest.approx(by_definition(rows, levels, amounts), abs=1e-6)


@pytest.mark.parametrize(
    ("levels", "runs"), [("3^3", 9), ("3^4", 9), ("3^4", 18), ("3^4", 27), ("4^2 2^2", 16)]
)
def test_the_search_finds_the_least_of_all_orders(bundled, levels, runs):
    design = api.find(levels, runs=runs)[0].design
    amounts = tuple(tuple(np.linspace(-1, 1, s)) for s in design.levels)
    _, best = least_beta((design,), amounts, (), False)
    assert best.word_counts == design.word_counts
    assert by_definition(best.rows, best.levels, amounts) == pytest.approx(
        least_by_trial(design, amounts), abs=1e-6
    )


def test_a_plan_orders_amounts_but_not_names(bundled, tmp_path):
    factors = {"Heat": [30, 35, 40], "Time": [20, 10, 30], "Dose": [1, 2, 3], "Rate": [5, 6, 7]}
    amounts = tuple(tuple(own) for own in factors.values())
    (stored,) = api.find("3^4", runs=18)
    found = api.plan(factors, runs=18, seed=1)
    own = found.recommended.entry
    assert (own.word_counts, own.status) == (stored.word_counts, stored.status)
    # No slope is aliased with a curvature, or with a product of two slopes.
    assert by_definition(found.sheet.levels(), (3,) * 4, amounts)[:3] == (0, 0, 0)
    assert by_definition(stored.rows, (3,) * 4, amounts)[2] > 0
    names = [api.Factor(name, labels, is_categorical=True) for name, labels in factors.items()]
    for given in ("3^4", names):
        assert api.plan(given, runs=18).recommended.entry.design == stored.design
    assert api.find(factors=factors, runs=18)[0].design == stored.design
    api.export(found, tmp_path / "sheet.csv")
    assert api.plan(factors, runs=18, seed=1).sheet.rows == found.sheet.rows
