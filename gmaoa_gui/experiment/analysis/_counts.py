"""Generalised linear models: Poisson's for counts, and the logistic for successes out of trials."""

import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import chdtrc, fdtrc, nbdtrik, ndtri

from gmaoa_gui.arrays._model import Matrix, Term
from gmaoa_gui.experiment.analysis._scales import COUNTS, Scale
from gmaoa_gui.experiment.analysis.fitting import Estimate, Fit, Prediction, interval
from gmaoa_gui.experiment.analysis.layout import Layout, Numbers, basis

# A variance that is known has endless degrees of freedom.
_ENDLESS = 10**7
# Extra scatter that goes unnoticed makes every test too bold, so it is believed readily.
_EXTRA_SCATTER_P = 0.1
# A level without a single event has an estimate without bound. It is stopped about here.
_LEAST_MEAN = 1e-7


class CountFit(Fit):
    """The weighted least squares at which the likelihood is greatest, with tests by its ratio.

    `results` are means of `sizes` counts, or shares of `sizes` trials. `variance` is the
    dispersion: 1, unless the results scatter more than chance events do. Sums of squares are
    deviances.
    """

    def __init__(
        self, layout: Layout, results: Matrix, terms: Sequence[Term], sizes: Matrix, scale: Scale
    ) -> None:
        self._results, self._sizes, self._scale = results, sizes, scale
        found = self._likeliest(np.hstack([layout.background, *map(layout.columns, terms)]))
        means = np.clip(found.mu, _LEAST_MEAN, None if scale is COUNTS else 1 - _LEAST_MEAN)
        spread = self._spread(means)
        self._weights, self.deviance = np.sqrt(sizes * spread), max(float(found.deviance), 0.0)
        self.is_unbounded = bool(spread.min() < 1000 * _LEAST_MEAN / sizes.max() + 2 * _LEAST_MEAN)
        super().__init__(layout, scale.forward(means) + (results - means) / spread, terms)

    @property
    def is_overdispersed(self) -> bool:
        return self.variance > 1

    @cached_property
    def r_squared(self) -> float:
        """The share of the deviance that is explained."""
        return 1 - self.deviance / max(self.total_sum, 1e-300)

    @cached_property
    def total_sum(self) -> float:
        return float(self._likeliest(self._matrix[:, :1]).deviance)

    def degrees_for(self, is_between: bool) -> int:
        return self.error_degrees if self.is_overdispersed else _ENDLESS

    def lack_of_fit(self) -> float | None:
        return None

    def studentised(self) -> Matrix:
        """Without the run the others may scatter less, but never less than chance events do."""
        signs, gains = self._gains()
        degrees = max(self.error_degrees - 1, 1)
        return signs * np.sqrt(gains / np.maximum((self.residual_sum - gains) / degrees, 1))

    def predict(self, row: Matrix) -> Prediction:
        """A single run has as many counts or trials as the median run had."""
        value, variance = float(row @ self.coefficients), self.variance_at(row)
        limits = interval(value, variance, self.degrees_for(False))
        mean = float(self._scale.back(value))
        spread = max(float(self._spread(np.array(mean))), _LEAST_MEAN)
        if self.is_unbounded or limits is None:
            return Prediction(value, limits, None)
        widening = (limits[1] - value) ** 2 / max(variance, 1e-300) / ndtri(0.975) ** 2
        size = float(np.median(self._sizes))
        scatter = widening * (self.variance * size * spread + (size * spread) ** 2 * variance)
        # Shares above a half are counted by their failures.
        is_turned = self._scale is not COUNTS and mean > 0.5
        ends = _count_limits(size * (1 - mean if is_turned else mean), scatter) / size
        if self._scale is not COUNTS:
            ends = np.clip(1 - ends[::-1] if is_turned else ends, 0, 1)
        with np.errstate(divide="ignore"):
            low, high = map(float, self._scale.forward(ends))
        return Prediction(value, limits, (low, high))

    def _estimate(self, term: Term) -> Estimate | None:
        if term in self.terms:
            return super()._estimate(term)
        terms = [*self.terms, term]
        return CountFit(self.layout, self._results, terms, self._sizes, self._scale).estimate(term)

    def _dropping(self, places: Numbers, is_between: bool, span: int = 2) -> Estimate | None:
        found = super()._dropping(places, is_between, span)
        if found is None:
            return None
        smaller = self._likeliest(np.delete(self._matrix, places, axis=1))
        gain, degrees = max(float(smaller.deviance) - self.deviance, 0.0), self.degrees_for(False)
        p = float(fdtrc(found.degrees, degrees, gain / found.degrees / self.variance))
        limits = None
        if len(places) == 1:
            # The error that the test implies, so that the interval and the p-value agree.
            unit = span**2 * float((self._root[places[0]] ** 2).sum())
            unit = found.size**2 / gain if gain > 1e-3 else unit
            limits = interval(found.size, self.variance * unit, degrees)
        return Estimate(found.size, limits, gain, found.degrees, degrees, p)

    def _variance(self, residual_sum: float, degrees: int) -> float:
        is_extra = degrees > 0 and chdtrc(degrees, residual_sum) < _EXTRA_SCATTER_P
        return residual_sum / degrees if is_extra else 1.0

    def _whitened(self, columns: Matrix, ratio: float) -> Matrix:
        return (columns.T * self._weights).T

    def _spread(self, means: Matrix) -> Matrix:
        return means if self._scale is COUNTS else means * (1 - means)

    def _likeliest(self, matrix: Matrix) -> Any:
        # It takes a second to import, and only these responses need it.
        from statsmodels.genmod import families
        from statsmodels.genmod.generalized_linear_model import GLM

        family = families.Poisson() if self._scale is COUNTS else families.Binomial()
        with warnings.catch_warnings():
            # It warns of exact fits and of estimates without bound, which the findings name.
            warnings.simplefilter("ignore")
            return GLM(self._results, basis(matrix), family, var_weights=self._sizes).fit()


def _count_limits(mean: float, variance: float) -> Matrix:
    """Return the counts between which 95% lie, of a negative binomial with these moments."""
    success = mean / max(variance, mean * 1.001)
    ends = nbdtrik([0.025, 0.975], mean * success / (1 - success), success)
    return np.asarray(np.ceil(np.nan_to_num(ends) - 1e-9).clip(0))
