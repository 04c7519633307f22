"""The chance of detecting a main effect, in a model of all of them and any named interactions."""

from itertools import combinations

import numpy as np

from gmaoa_gui.arrays._model import contrasts
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.measures.effects import Pairs, model_matrix
from gmaoa_gui.errors import RequestError


def error_degrees(design: Design, replicates: int = 1, interactions: Pairs = ()) -> int:
    degrees = [size - 1 for size in design.levels]
    fitted = 1 + sum(degrees) + sum(degrees[a] * degrees[b] for a, b in interactions)
    return design.runs * replicates - fitted


def power(
    design: Design,
    signal_to_noise: float,
    alpha: float = 0.05,
    replicates: int = 1,
    interactions: Pairs = (),
) -> list[float] | None:
    """Return the power of each factor's F test, or None if there can be no such test.

    The signal is the difference between two of the factor's level means, in the case that is
    hardest to detect. The noise is the standard deviation of one run.
    """
    from scipy import special

    if not (0 < alpha < 1 and signal_to_noise > 0):
        raise RequestError("Power needs an α between 0 and 1, and a signal above 0.")
    model = model_matrix(design, interactions)
    degrees = error_degrees(design, replicates, interactions)
    if degrees < 1 or np.linalg.matrix_rank(model) < model.shape[1]:
        return None
    covariance, start, powers = np.linalg.inv(model.T @ model) / replicates, 1, []
    for size in design.levels:
        own = slice(start, start + size - 1)
        start = own.stop
        means = contrasts(size) @ covariance[own, own] @ contrasts(size).T
        pairs = combinations(range(size), 2)
        variance = max(means[a, a] + means[b, b] - 2 * means[a, b] for a, b in pairs)
        critical = special.fdtri(size - 1, degrees, 1 - alpha)
        missed = special.ncfdtr(size - 1, degrees, signal_to_noise**2 / variance, critical)
        powers.append(1 - float(np.nan_to_num(missed)))
    return powers
