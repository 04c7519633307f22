from fractions import Fraction

import numpy as np
import pytest

from gmaoa_gui.answers.constructing import saturated_classes
from gmaoa_gui.arrays.characteristics import has_strength
from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.engine.constructions import codes, hadamard, linear, switching
from gmaoa_gui.engine.constructions.recipes import recipes
from tests.enumerating import needs_ilp


@pytest.mark.parametrize("order", range(4, 101, 4))
def test_every_order_has_hadamard_matrices_that_survive_switching(order):
    matrices = list(hadamard.hadamard_matrices(order).values())
    for matrix in [*matrices, switching.walk(matrices[0], 3, np.random.RandomState(0))]:
        assert (matrix @ matrix.T == order * np.eye(order)).all()


@pytest.mark.parametrize(("order", "classes"), [(16, 5), (20, 3)])
def test_switching_reaches_every_saturated_array(order, classes):
    start, random = next(iter(hadamard.hadamard_matrices(order).values())), np.random.RandomState(0)
    walks = (switching.walk(start, steps // 4, random) for steps in range(40))
    assert len(saturated_classes(map(hadamard.saturated_array, walks))) == classes


@pytest.mark.parametrize(
    ("levels", "strength", "factors"), [(4, 3, 6), (5, 3, 6), (3, 3, 4), (8, 2, 9)]
)
def test_bush_arrays(levels, strength, factors):
    design = linear.bush(levels, strength)
    assert design.factors == factors and has_strength(design, strength)


def test_nordstrom_robinson_has_its_weight_distribution():
    distances = codes.nordstrom_robinson(256).distance_distribution
    assert {j: b for j, b in enumerate(distances) if b} == {
        0: 1,
        6: 112,
        8: 30,
        10: 112,
        16: Fraction(1),
    }


@pytest.mark.parametrize(
    ("runs", "text"),
    [(36, "3^12 2^11"), (54, "3^25 2"), (50, "5^11 2"), (32, "4^9 2^4"), (24, "4 2^20")],
)
def test_mixed_level_recipes(runs, text):
    levels = parse_levels(text)
    design = recipes(runs, levels, levels)[0].build(np.random.RandomState(0))
    assert sorted(design.levels) == sorted(levels) and has_strength(design, 2)


@needs_ilp
def test_a_prescribed_symmetry_gives_an_array_of_the_strength():
    from gmaoa_gui.engine.ilp.symmetric import symmetric_array

    found = next(filter(None, (symmetric_array(48, 6, 3, seed) for seed in range(50))))
    assert found.runs == 48 and has_strength(found, 3)
