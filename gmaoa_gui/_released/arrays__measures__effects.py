"""The columns of a design, which the one model now makes."""

from collections.abc import Sequence

from gmaoa_gui.arrays._model import Matrix, Model
from gmaoa_gui.arrays._model import contrasts as contrasts
from gmaoa_gui.arrays.design import Design


def main_effects(design: Design) -> list[Matrix]:
    model = Model.of(design.levels)
    return [model.columns(term, design.rows) for term in model.terms]


def model_matrix(design: Design, interactions: Sequence[tuple[int, int]] = ()) -> Matrix:
    return Model.of(design.levels, interactions).matrix(design.rows)


def interaction(first: Matrix, second: Matrix) -> Matrix:
    return (first[:, :, None] * second[:, None]).reshape(len(first), -1)
