"""Predictions at any settings, in the response's own units."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from gmaoa_gui.arrays._model import Matrix
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.analysis._scales import Scale
from gmaoa_gui.experiment.analysis.effects import Analysis
from gmaoa_gui.experiment.analysis.fitting import Interval, Prediction
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.labels import number_of
from gmaoa_gui.experiment.terms import listed, unknown_factor

Settings = Mapping[str, str | float]


def predict(analysis: Analysis, settings: Settings) -> Prediction:
    fit, factors = analysis.predictor, analysis.layout.factors
    if unknown := settings.keys() - {factor.name for factor in factors}:
        raise unknown_factor(str(min(unknown)), factors)
    # A factor that this model ignores may stand wherever it was run, as for another response.
    used, real = {f for term in fit.terms for f in term}, analysis.layout.real
    known = [own if f in used or not real else real.factors[f] for f, own in enumerate(factors)]
    row = fit.row_at([shares_of(factor, settings.get(factor.name)) for factor in known])
    if np.isnan(fit.expected(row[None])[0]):
        return Prediction(np.nan, None, None)
    return in_units(analysis.predict(row), analysis.scale)


def in_units(prediction: Prediction, scale: Scale) -> Prediction:
    """The mean of a transformed response comes back as its median."""

    def back(limits: Interval | None) -> Interval | None:
        ends = np.sort(scale.back(np.array(limits or [np.nan] * 2)))
        return (float(ends[0]), float(ends[1])) if (np.abs(ends) < 1e300).all() else None

    value, mean_interval, run_interval = prediction
    return Prediction(float(scale.back(value)), back(mean_interval), back(run_interval))


def amounts(factor: Factor) -> list[float] | None:
    """Return the numbers that a factor's labels are, if all are numbers."""
    numbers = [float(n) for n in map(number_of, factor.labels) if n is not None]
    return numbers if len(set(numbers)) == len(factor.labels) else None


def shares_of(factor: Factor, setting: str | float | None) -> Matrix:
    """Express a setting as a mixture of the factor's levels."""
    each = np.eye(len(factor.labels))
    if setting is None:
        return np.asarray(each.mean(axis=0))
    if isinstance(setting, str) and setting in factor.labels:
        return np.asarray(each[factor.labels.index(setting)])
    levels, number = amounts(factor), number_of(str(setting))
    if levels is None or number is None or not min(levels) <= float(number) <= max(levels):
        span = "" if levels is None else ", and what lies between them"
        raise RequestError(
            f"{factor.name} cannot be set to {setting!r:.40}. The runs only tell of "
            f"{listed(factor.labels)}{span}."
        )
    return shares_between(factor, float(number))


def shares_between(factor: Factor, settings: ArrayLike) -> Matrix:
    """Express amounts as mixtures of the levels on either side."""
    levels, wanted = np.array(amounts(factor)), np.asarray(settings, float)
    each = np.eye(len(levels))[:, levels.argsort()]
    return np.stack([np.interp(wanted, np.sort(levels), own) for own in each], axis=-1)
