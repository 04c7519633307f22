"""Least squares for one model. With whole plots it is generalised, with variances by REML."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc, stdtrit

from gmaoa_gui.arrays._model import Matrix, Term, group_means, within
from gmaoa_gui.experiment.analysis.layout import (
    TOLERANCE,
    Layout,
    Numbers,
    basis,
    numbered,
    without,
)
from gmaoa_gui.experiment.terms import listed

Interval = tuple[float, float]


class Estimate(NamedTuple):
    """What some columns add to the rest of a model. Without `error_degrees` there is no `p`.

    `size` is high minus low for one column, with its 95% `interval`. For several columns it is
    the range of what they add to the runs.
    """

    size: float
    interval: Interval | None
    sum_of_squares: float
    degrees: int
    error_degrees: int
    p: float | None


class Prediction(NamedTuple):
    """The 95% intervals are for the mean at these settings, and for one new run there."""

    value: float
    mean_interval: Interval | None
    run_interval: Interval | None


class Fit:
    """The residual variance never counts as less than `floor`, the error of rounding."""

    def __init__(
        self, layout: Layout, values: Matrix, terms: Sequence[Term], floor: float = 0.0
    ) -> None:
        self.layout, self.values, self.terms, self.floor = layout, values, tuple(terms), floor
        parts = [layout.background, *map(layout.columns, terms)]
        ends = np.cumsum([part.shape[1] for part in parts])
        self._places = {term: np.arange(ends[i], ends[i + 1]) for i, term in enumerate(terms)}
        self._matrix = np.hstack(parts)
        self._estimates: dict[Term, Estimate | None] = {}
        # Results such as 1000000.01 and 1000000.02 would lose their digits in the sums.
        self._centred = values - values.mean()
        self.rank = basis(self._matrix).shape[1]
        self.error_degrees, self.plot_degrees, self.variance_ratio = layout.runs - self.rank, 0, 0.0
        if layout.plots is not None:
            inside = basis(within(self._matrix, layout.plots)).shape[1]
            self.plot_degrees = int(layout.plots.max()) + 1 + inside - self.rank
            self.error_degrees -= self.plot_degrees
            if self.plot_degrees and self.error_degrees:
                self.variance_ratio = self._likeliest_ratio()
        self._white = self._whitened(self._matrix, self.variance_ratio)
        self._white_values = self._whitened(self._centred, self.variance_ratio)
        left, lengths, right = np.linalg.svd(self._white, full_matrices=False)
        self._axes, self._known = left[:, : self.rank], right[: self.rank].T
        self._root = self._known / lengths[: self.rank]
        self.coefficients = self._root @ (self._axes.T @ self._white_values)
        self.residuals = self._centred - self._matrix @ self.coefficients
        self.coefficients[0] += values.mean()
        self.residual_sum = float((without(self._white_values, self._axes) ** 2).sum())
        self.variance = self._variance(self.residual_sum, layout.runs - self.rank)

    def __repr__(self) -> str:
        terms = listed(list(map(self.layout.name, self.terms))) or "the mean"
        return f"<Fit of {terms}: R² = {self.r_squared:.3f}>"

    @property
    def fitted(self) -> Matrix:
        return self.values - self.residuals

    @cached_property
    def r_squared(self) -> float:
        """Of ordinary least squares, with the blocks and the curvature in the model."""
        residuals = without(self._centred, basis(self._matrix))
        return float(1 - residuals @ residuals / max(self._centred @ self._centred, 1e-300))

    def estimate(self, term: Term) -> Estimate | None:
        """Estimate a term, adding it if need be. None if the model's other terms account for it."""
        if term not in self._estimates:
            self._estimates[term] = self._estimate(term)
        return self._estimates[term]

    def together(self, terms: Sequence[Term]) -> Estimate | None:
        """What some of the model's terms, all of one stratum, add to the others."""
        places = np.concatenate([self._places[term] for term in terms])
        return self._dropping(places, self.layout.is_between_plots(terms[0]))

    def places(self, term: Term) -> Numbers:
        """Where a term stands among the `coefficients`."""
        return self._places[term]

    def covariate(self, number: int) -> Estimate | None:
        """Its size is for one of its standard deviations."""
        place = 1 + self.layout.block_columns.shape[1] + number
        return self._dropping(np.array([place]), self.layout.is_plot_covariate(number), span=1)

    def degrees_for(self, is_between: bool) -> int:
        """Those of the error that a term between whole plots, or any other, is tested against."""
        return self.plot_degrees if is_between else self.error_degrees

    @property
    def plot_inflation(self) -> float:
        """The mean square between whole plots, over that within them."""
        plots = self.layout.plots
        return 1.0 if plots is None else 1 + self.variance_ratio * len(plots) / (plots.max() + 1)

    def error_sums(self) -> tuple[float, float]:
        """The sums of squares of the whole plots' error, and of the runs'."""
        plots = self.layout.plots
        if plots is None:
            return 0.0, self.residual_sum
        inside = float(
            (without(within(self._centred, plots), basis(within(self._matrix, plots))) ** 2).sum()
        )
        return max(
            float((without(self._centred, basis(self._matrix)) ** 2).sum()) - inside, 0
        ), inside

    def misfits(self, responses: Matrix) -> Matrix:
        """The residual sum of squares that this model would leave of each column."""
        white = self._whitened(responses, self.variance_ratio)
        return np.asarray((without(white, self._axes) ** 2).sum(axis=0))

    def curvature(self) -> Estimate | None:
        """The centre runs' mean minus what the other runs predict for them."""
        place = self.layout.background.shape[1] - 1
        return self._dropping(np.array([place]), self.layout.centres_are_plots, span=1)

    def blocks(self) -> Estimate | None:
        places = 1 + np.arange(self.layout.block_columns.shape[1])
        return self._dropping(places, self.layout.plots is not None)

    def lack_of_fit(self) -> float | None:
        """The p-value of the residuals against the scatter of repeated runs, if there is any."""
        pure_sum, pure_degrees = pure_error(self.layout, self._centred)
        degrees = self.error_degrees - pure_degrees
        if self.layout.plots is not None or not pure_degrees or degrees <= 0:
            return None
        ratio = (self.residual_sum - pure_sum) / degrees / self._variance(pure_sum, pure_degrees)
        return float(fdtrc(degrees, pure_degrees, max(ratio, 0)))

    def outlier(self) -> int | None:
        """Return the run that the others contradict, by Bonferroni's test at 1%."""
        degrees, sizes = self.error_degrees - 1, self.studentised() ** 2
        is_far = degrees >= 2 and fdtrc(1, degrees, sizes.max()) * self.layout.runs < 0.01
        return int(sizes.argmax()) if is_far else None

    def studentised(self) -> Matrix:
        """Each run's distance from what the others predict, in their standard errors."""
        (signs, gains), degrees = self._gains(), self.layout.runs - self.rank - 1
        errors = [self._variance(self.residual_sum - gain, degrees) for gain in gains]
        return np.asarray(signs * np.sqrt(gains / errors))

    def rows(self, levels: Numbers) -> Matrix:
        """The model's columns at these settings, in an average block."""
        background = np.zeros((len(levels), self.layout.background.shape[1]))
        background[:, 0], background[:, -1] = 1, (levels < 0).any(axis=1)
        return np.hstack([background, *(self.layout.columns(t, levels) for t in self.terms)])

    def row_at(self, shares: Sequence[Matrix]) -> Matrix:
        """The model's columns where each factor is a mixture of its levels, with these shares."""
        mean = np.eye(self.layout.background.shape[1])[0]
        parts = [mean, *(self.layout.columns_at(term, shares) for term in self.terms)]
        if settings := max((part.shape[:-1] for part in parts), key=len):
            parts = [np.broadcast_to(part, (*settings, part.shape[-1])) for part in parts]
        return np.concatenate(parts, axis=-1)

    def variance_at(self, row: Matrix) -> float:
        """That of this combination of the coefficients."""
        return self.variance * float(((row @ self._root) ** 2).sum())

    def expected(self, rows: Matrix) -> Matrix:
        """NaN where the runs say nothing, as at a level whose results are all missing."""
        is_known = np.abs(without(rows.T, self._known)).max(axis=0) < TOLERANCE
        return np.where(is_known, rows @ self.coefficients, np.nan)

    def predict(self, row: Matrix) -> Prediction:
        value = float(row @ self.coefficients)
        degrees = self.error_degrees if self.layout.plots is None else self.plot_degrees
        variance = self.variance_at(row)
        noise = self.variance * (1 + self.variance_ratio)
        return Prediction(
            value, interval(value, variance, degrees), interval(value, variance + noise, degrees)
        )

    def reach(self) -> float:
        """How far 95% of new runs would lie from a known mean; 0 if there is no error."""
        degrees = self.degrees_for(self.layout.plots is not None)
        return (interval(0, self.variance * (1 + self.variance_ratio), degrees) or (0, 0))[1]

    def means(self, factors: Term) -> Matrix:
        """The mean at each setting of these factors, without what the other terms add to it."""
        own = [i for term in self.terms if set(term) <= set(factors) for i in self._places[term]]
        values = self._matrix[:, [0, *own]] @ self.coefficients[[0, *own]]
        # What the model lacks of them is in the residuals. In unequal whole plots, so is the
        # error of the plots, which the estimates have allowed for.
        if sum(set(term) <= set(factors) for term in self.terms) < 2 ** len(factors) - 1:
            values = values + self.residuals
        shape = [self.layout.sizes[f] for f in factors]
        cells = self.layout.levels[:, factors]
        is_used = (cells >= 0).all(axis=1)
        sums, counts = np.zeros(shape), np.zeros(shape)
        np.add.at(sums, tuple(cells[is_used].T), values[is_used])
        np.add.at(counts, tuple(cells[is_used].T), 1)
        return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)

    def _estimate(self, term: Term) -> Estimate | None:
        is_between, span = self.layout.is_between_plots(term), span_of_term(term)
        if term in self._places:
            return self._dropping(self._places[term], is_between, span)
        if self.layout.plots is not None:
            return Fit(self.layout, self.values, [*self.terms, term], self.floor).estimate(term)
        return self._beyond(self._axes, self.layout.columns(term), is_between, True, span)

    def _gains(self) -> tuple[Matrix, Matrix]:
        """Each residual's sign, and by how much its run adds to the residual sum of squares."""
        single = np.ones(self.layout.runs)
        if self.variance_ratio:
            each = without(self._whitened(np.diag(single), self.variance_ratio), self._axes)
            residuals, spare = self._white_values @ each, (each**2).sum(axis=0)
        else:
            residuals, spare = (
                without(self._white_values, self._axes),
                single - (self._axes**2).sum(axis=1),
            )
        return np.sign(residuals), np.where(
            spare > TOLERANCE, residuals**2 / spare.clip(TOLERANCE), 0
        )

    def _dropping(self, places: Numbers, is_between: bool, span: int = 2) -> Estimate | None:
        if not len(places):
            return None
        others = basis(np.delete(self._white, places, axis=1))
        return self._beyond(others, self._matrix[:, places], is_between, span=span)

    def _beyond(
        self, others: Matrix, columns: Matrix, is_between: bool, is_new: bool = False, span: int = 2
    ) -> Estimate | None:
        own = without(self._whitened(columns, self.variance_ratio), others)
        left, lengths, right = np.linalg.svd(own, full_matrices=False)
        degrees = int((lengths > TOLERANCE).sum())
        if not degrees:
            return None
        parts = left[:, :degrees].T @ self._white_values
        coefficients, explained = right[:degrees].T @ (parts / lengths[:degrees]), parts @ parts
        error_degrees = self.plot_degrees if is_between else self.error_degrees
        variance = self.variance
        if is_new:
            error_degrees -= degrees
            variance = self._variance(self.residual_sum - explained, error_degrees)
        p = None
        if error_degrees:
            p = float(fdtrc(degrees, error_degrees, explained / degrees / variance))
        if columns.shape[1] > 1:
            size, limits = float(np.ptp(columns @ coefficients)), None
        else:
            size = float(span * coefficients[0])
            limits = interval(size, variance * (span / lengths[0]) ** 2, error_degrees)
        return Estimate(size, limits, float(explained), degrees, error_degrees, p)

    def _variance(self, residual_sum: float, degrees: int) -> float:
        return max(residual_sum / max(degrees, 1), self.floor, 1e-300)

    def _whitened(self, columns: Matrix, ratio: float) -> Matrix:
        """Make the errors independent, where whole plots vary `ratio` times as much as runs."""
        plots = self.layout.plots
        if plots is None or not ratio:
            return columns
        shares = 1 - 1 / np.sqrt(1 + ratio * np.bincount(plots))
        return columns - (group_means(columns, plots).T * shares).T[plots]

    def _likeliest_ratio(self) -> float:
        # Only split plots need it, and it takes a third of a second to import.
        from scipy.optimize import minimize_scalar

        plots, axes = np.asarray(self.layout.plots), basis(self._matrix)
        # The residuals vary more along these directions only, each in its own proportion.
        left, lengths, _ = np.linalg.svd(without(np.eye(plots.max() + 1)[plots], axes), False)
        left, sizes = left[:, lengths > TOLERANCE], lengths[lengths > TOLERANCE] ** 2
        residuals, degrees = without(self._centred, axes), self.layout.runs - self.rank
        parts, rest = (residuals @ left) ** 2, (without(residuals, left) ** 2).sum()

        def deviance(log_ratio: float) -> float:
            shares = 1 + np.exp(log_ratio) * sizes
            misfit = rest + (parts / shares).sum()
            variance = self._variance(misfit, degrees)
            return float(np.log(shares).sum() + degrees * np.log(variance) + misfit / variance)

        best = minimize_scalar(deviance, bounds=(-16, 20), options={"xatol": 1e-8})
        return float(np.exp(best.x)) if best.x > -14 else 0.0


def span_of_term(term: Term) -> int:
    """An estimate is so many coefficients: a square's is its ends less its middle."""
    return 2 if len(set(term)) == len(term) else 1


def interval(value: float, variance: float, degrees: float) -> Interval | None:
    if degrees <= 0:
        return None
    margin = float(stdtrit(degrees, 0.975) * np.sqrt(variance))
    return value - margin, value + margin


def pure_error(layout: Layout, values: Matrix) -> tuple[float, int]:
    """The sum of squares among runs set alike, less blocks and covariates, and its degrees."""
    cells = numbered(map(tuple, layout.levels.tolist()))
    both = within(np.column_stack([values, layout.block_columns, layout.covariate_columns]), cells)
    blocks = basis(both[:, 1:])
    degrees = layout.runs - int(cells.max()) - 1 - blocks.shape[1]
    return float((without(both[:, 0], blocks) ** 2).sum()), degrees
