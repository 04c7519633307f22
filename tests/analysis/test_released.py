"""Names of the analysis that have lost their job still work as they did."""

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.measures import effects
from gmaoa_gui.experiment.analysis import results, selection


def test_the_columns_of_a_design():
    design = Design([[0, 0], [1, 1], [0, 2], [1, 0]], [2, 3])
    sign = np.array([[-1], [1], [-1], [1]])
    three = np.array([[-1, 1], [0, -2], [1, 1], [-1, 1]]) * np.sqrt([1.5, 0.5])
    first, second = effects.main_effects(design)
    assert np.allclose(first, sign) and np.allclose(second, three)
    assert np.allclose(effects.interaction(first, second), sign * three)
    expected = np.hstack([sign**2, sign, three, sign * three])
    assert np.allclose(effects.model_matrix(design, [(0, 1)]), expected)


def test_a_model_is_a_tuple_of_terms():
    assert selection.Model([(0,), (0, 1)]) == ((0,), (0, 1))


def test_notes_on_results_are_text():
    values, notes = results.numbers_of("y", ["2", "n/a"], ["run 1", "run 2"])
    assert np.array_equal(values, [2, np.nan], equal_nan=True)
    assert notes == ["y: 'n/a' in run 2 is not a number, and counts as missing."]
