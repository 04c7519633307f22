"""Numeric factors in the one model, against columns and integrals that are written out here."""

from itertools import product

import numpy as np

from gmaoa_gui.arrays._model import CENTRE, Model, contrasts

LEVELS, AMOUNTS = (5, 3, 3), [(-1.4, -1, 0, 1, 1.4), (), (1, -0.5, -1)]


def written_out(x, glue, z):
    g = contrasts(3)[int(glue)] if glue != CENTRE else np.zeros(2)
    return [1, x, *g, z, *(x * g), x * z, *(g * z), x * x, z * z]


def test_a_numeric_factor_has_one_column_and_a_square():
    model = Model.quadratic(LEVELS, AMOUNTS)
    rows = np.array(list(product(*map(range, LEVELS))))
    settings = [(AMOUNTS[0][a], b, AMOUNTS[2][c]) for a, b, c in rows]
    assert np.allclose(model.matrix(rows), [written_out(*run) for run in settings])
    assert np.allclose(model.settings(rows), settings)
    assert np.allclose(model.columns((2, 2), rows)[:, 0], np.array(settings)[:, 2] ** 2)
    assert model.column_names("XGZ")[:4] == ["X", "G[1]", "G[2]", "Z"]
    assert model.column_names("XGZ")[-2:] == ["X²", "Z²"]
    assert model.inestimable(model.spanning_runs()) == []


def test_the_matrix_can_be_had_between_and_beyond_the_levels():
    settings = [(0.3, 2, -7.5), (-1, CENTRE, 0.25)]
    found = Model.quadratic(LEVELS, AMOUNTS).matrix_at(settings)
    assert np.allclose(found, [written_out(*run) for run in settings])


def test_the_moments_are_the_mean_over_the_cube():
    grid = np.linspace(-1, 1, 201)[1::2]
    matrix = np.array([written_out(*run) for run in product(grid, range(3), grid)])
    moments = Model.quadratic(LEVELS, AMOUNTS).moments()
    assert np.allclose(moments, matrix.T @ matrix / len(matrix), atol=2e-4)
