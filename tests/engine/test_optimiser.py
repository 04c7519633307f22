from concurrent.futures import ThreadPoolExecutor
from itertools import combinations_with_replacement, product
from math import prod

import numpy as np
import pytest
from numpy.random import RandomState

from gmaoa_gui.arrays.characteristics import has_strength
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.engine._kernels.optimising import aberration
from gmaoa_gui.engine.optimiser import walking
from gmaoa_gui.engine.optimiser.cyclic import cyclic_array
from gmaoa_gui.engine.optimiser.symmetry import groups
from gmaoa_gui.jobs.optimising.run import Effort, optimise
from gmaoa_gui.jobs.optimising.supplies import Supplies
from tests.published import exact_efficiency, gma_word_counts


@pytest.fixture
def best(catalog):
    def run(runs, text, strength=2, threads=2):
        with ThreadPoolExecutor(threads) as executor:
            effort = Effort(executor, lambda: False)
            found = optimise(Supplies(catalog), runs, parse_levels(text), strength, [], effort)
        return found and found.design

    return run


@pytest.mark.parametrize(("runs", "text"), [(36, "6 3^2 2^3"), (48, "16 4 2^4"), (21, "5 3^3")])
def test_the_kernels_count_words_as_the_definition_does(monkeypatch, runs, text):
    levels, improve, counted = parse_levels(text), aberration.improve, []

    def watched(design, walk, pool, plan, memory):
        improve(design, walk, pool, plan, memory)
        counted[:] = memory.counts[1:].tolist()

    monkeypatch.setattr(aberration, "improve", watched)
    for group in groups(runs, levels):
        manner, flag = walking.Manner(steps=20, patience=5), np.zeros(1, np.int64)
        found = walking.lower_aberration(
            runs, levels, group, None, manner, 300_000, 2, RandomState(1), flag
        )
        true = found.design(levels).word_counts[: len(counted)]
        assert [prod(group) * count for count in counted] == list(true)


@pytest.mark.parametrize("size", [(24, 8, 2), (28, 8, 2), (32, 10, 2), (81, 6, 3), (96, 7, 2)])
def test_it_reaches_the_papers_patterns(best, full_effort, size):
    full_effort()
    runs, factors, levels = size
    assert best(runs, f"{levels}^{factors}").word_counts == gma_word_counts()[size]


@pytest.mark.parametrize(("runs", "text"), [(5, "2^3"), (6, "2^3"), (5, "3 2"), (5, "3 2^2")])
def test_efficiency_and_its_ties_agree_with_brute_force(best, runs, text):
    levels = parse_levels(text)
    cells = list(product(*map(range, levels)))
    # Any design can be relabelled to hold the first cell.
    every = (Design([cells[0], *r], levels) for r in combinations_with_replacement(cells, runs - 1))

    def rank(design):
        return -round(exact_efficiency(design), 9), design.word_counts[2:]

    assert rank(best(runs, text, 1)) == min(map(rank, every))


def test_unbalanced_columns_are_used_where_they_help(best):
    design = best(10, "2^7", 1)
    assert design.strength == 0 and exact_efficiency(design) > 0.95


@pytest.mark.parametrize(("runs", "text", "strength"), [(60, "2^3 5 3", 2), (26, "2^4 3^2 4", 1)])
def test_the_design_depends_on_nothing_but_the_request(best, runs, text, strength):
    assert best(runs, text, strength, threads=1) == best(runs, text, strength, threads=5)


def test_it_finds_structure(best, full_effort):
    full_effort()
    assert has_strength(best(48, "3 2^5"), 4)
    assert has_strength(best(36, "6^2 3^4 2^6"), 2)


def test_no_array_is_claimed_where_none_exists(best):
    assert best(12, "3 2^5") is None


def test_a_cyclic_shift_gives_a_wide_array():
    design = next(filter(None, (cyclic_array(36, (3,), 18, seed) for seed in range(50))))
    assert design.levels[:19] == (3,) + (2,) * 18 and has_strength(design, 2)
