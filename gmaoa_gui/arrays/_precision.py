"""How precisely some runs estimate a model, once their blocks and whole plots are allowed for."""

from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays._model import (
    CENTRE,
    TIE,
    Matrix,
    Model,
    Rows,
    contrasts,
    d_value,
    rank,
    within,
)
from gmaoa_gui.errors import RequestError

Labels = Sequence[int] | Rows


def chance_of_detecting(noncentrality: float, tested: int, error: int, alpha: float) -> float:
    """Return the power of an F test with these degrees of freedom."""
    from scipy import special

    critical = special.fdtri(tested, error, 1 - alpha)
    return 1 - float(np.nan_to_num(special.ncfdtr(tested, error, noncentrality, critical)))


class Precision:
    """The model begins with its main effects, and the runs are made `replicates` times.

    Blocks are fixed effects. Whole plots are random, with `variance_ratio` times the variance of
    the runs within them. Centre runs have a mean of their own.
    """

    def __init__(
        self,
        model: Model,
        rows: Rows,
        blocks: Labels = (),
        plots: Labels = (),
        variance_ratio: float = 1.0,
        replicates: int = 1,
        hard: Collection[int] = (),
    ) -> None:
        self._hard = set(hard)
        self.model, self._runs, self._replicates = model, len(rows), replicates
        self._blocks, self._plots = _numbered(blocks, len(rows)), _numbered(plots, len(rows))
        self._has_plots, self._ratio = len(plots) > 0, variance_ratio
        is_centre = (rows == CENTRE).any(axis=1, keepdims=True)
        self._columns = np.hstack(
            [
                model.matrix(rows),
                _indicator_contrasts(int(self._blocks.max()) + 1)[self._blocks],
                is_centre[:, : int(is_centre.any())],
            ]
        )

    @cached_property
    def efficiency(self) -> float:
        """The D-efficiency, with the block as one more factor; 0 if the model cannot be estimated.

        It is 1 if all effects are orthogonal, and all but those of the `hard` factors alone are
        balanced within whole plots.
        """
        return d_value(self._information / np.sqrt(np.outer(self._ideal, self._ideal)))

    @cached_property
    def run_degrees(self) -> int:
        """For the error of single runs, against which the easy factors are tested."""
        if not self._has_plots:
            return self._runs * self._replicates - rank(self._columns)
        return self._runs - int(self._plots.max()) - 1 - rank(self._inside)

    @cached_property
    def plot_degrees(self) -> int:
        """For the error of whole plots, beyond the blocks and the model."""
        if not self._has_plots:
            return 0
        return int(self._plots.max()) + 1 - rank(self._columns) + rank(self._inside)

    @property
    def error_degrees(self) -> int:
        """Those of single runs, unless no factor varies within a whole plot."""
        is_all_held = all(map(self.is_between_plots, range(len(self.model.levels))))
        return self.plot_degrees if is_all_held else self.run_degrees

    def is_between_plots(self, factor: int) -> bool:
        return self._has_plots and bool(self._is_held[self.model.spans[factor]].all())

    @cached_property
    def variances(self) -> list[float | None]:
        """Of the worst difference between two level means of each factor, in runs' variances."""
        found = list[float | None]()
        for own in self.model.spans[: len(self.model.levels)]:
            # The slope of a numeric factor is the difference between its ends.
            pairs = combinations(contrasts(own.stop - own.start + 1), 2)
            found.append(self._worst(own, np.array([a - b for a, b in pairs])))
        return found

    @property
    def prediction_variance(self) -> float:
        """The mean over all settings, in runs' variances. The model must be estimable."""
        own = slice(self.model.parameters)
        return float((self._covariance[0][own, own] * self.model.moments()).sum())

    def curvature_power(self, factor: int, signal_to_noise: float, alpha: float) -> float | None:
        """The signal is how far the factor's centre lies off the line between its ends."""
        term = self.model.terms.index((factor, factor))
        variance = self._worst(self.model.spans[term], np.ones((1, 1)))
        return self._power(term, variance, signal_to_noise, alpha)

    def powers(self, signal_to_noise: float, alpha: float) -> list[float | None]:
        """Return the power of each factor's F test, or None where there can be no such test.

        The signal is the difference between two of the factor's level means, in the case that is
        hardest to detect. The noise is the standard deviation of runs in the same whole plot.
        """
        if not (0 < alpha < 1 and signal_to_noise > 0 and self._ratio >= 0):
            ratio = ", and a variance ratio of 0 or more" if self._has_plots else ""
            raise RequestError(f"Power needs an α between 0 and 1, and a signal above 0{ratio}.")
        return [self._power(j, own, signal_to_noise, alpha) for j, own in enumerate(self.variances)]

    def _power(
        self, term: int, variance: float | None, signal: float, alpha: float
    ) -> float | None:
        error = self.plot_degrees if self.is_between_plots(term) else self.run_degrees
        if variance is None or error < 1:
            return None
        own = self.model.spans[term]
        strength = min(signal, 1e4) ** 2 / variance
        return chance_of_detecting(strength, own.stop - own.start, error, alpha)

    def _worst(self, own: slice, gaps: Matrix) -> float | None:
        covariance, unseen = self._covariance
        worst = float(((gaps @ covariance[own, own]) * gaps).sum(axis=1).max())
        return None if (unseen[own] ** 2).sum() > TIE else worst

    @cached_property
    def _covariance(self) -> tuple[Matrix, Matrix]:
        """That of the estimates, and the directions that cannot be estimated."""
        values, vectors = np.linalg.eigh(self._information)
        seen, unseen = vectors[:, values > TIE], vectors[:, values <= TIE]
        return seen / values[values > TIE] @ seen.T / self._replicates, unseen

    @cached_property
    def _inside(self) -> Matrix:
        return within(self._columns, self._plots)

    @cached_property
    def _is_held(self) -> NDArray[np.bool_]:
        return np.asarray((np.abs(self._inside) < TIE).all(axis=0))

    @cached_property
    def _shrinkage(self) -> Matrix:
        """What a whole plot's mean is worth in each of its runs."""
        return 1 / (1 + self._ratio * np.bincount(self._plots)[self._plots].astype(np.float64))

    @cached_property
    def _information(self) -> Matrix:
        columns = self._columns
        if self._has_plots:
            means = columns - self._inside
            columns = self._inside + means * np.sqrt(self._shrinkage)[:, np.newaxis]
        return columns.T @ columns

    @cached_property
    def _ideal(self) -> Matrix:
        """The most information that each column could have."""
        if not self._has_plots:
            return np.full(self._columns.shape[1], float(self._runs))
        ideal = np.full(self._columns.shape[1], self._shrinkage.sum())
        for term, span in zip(self.model.terms, self.model.spans, strict=True):
            if not self._hard.issuperset(term):
                ideal[span] = self._runs
        return ideal


def _numbered(labels: Labels, runs: int) -> NDArray[np.intp]:
    return np.unique(labels, return_inverse=True)[1] if len(labels) else np.zeros(runs, np.intp)


def _indicator_contrasts(count: int) -> Matrix:
    """Helmert's contrasts with mean square 1, which stay exact for any number of blocks."""
    level, order = np.arange(count)[:, np.newaxis], np.arange(1, count)
    raw = (level == order) * order - (level < order)
    return np.asarray(raw * np.sqrt(count / (order * (order + 1))))
