"""One response's results, on the scale of the analysis, and the fit of any terms to them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Self

import numpy as np

from gmaoa_gui.arrays._model import Matrix, Term
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.analysis._counts import CountFit
from gmaoa_gui.experiment.analysis._scales import COUNTS, PLAIN, SUCCESSES, Scale
from gmaoa_gui.experiment.analysis.fitting import Fit
from gmaoa_gui.experiment.analysis.layout import Layout, Numbers, basis, without
from gmaoa_gui.experiment.analysis.selection import Terms, in_order

FEWEST_RESULTS = 3
_LARGEST = 1e100


@dataclass(frozen=True, eq=False)
class Observed:
    """`results` are in the response's own units, and successes are shares of their trials.

    `sizes` are the trials of each run, or the number of counts of which it is the mean.
    """

    name: str
    layout: Layout
    results: Matrix
    scale: Scale = PLAIN
    sizes: Matrix | None = None
    _fits: dict[Terms, Fit] = field(default_factory=dict, init=False, repr=False)

    def checked(self) -> Self:
        """Leave out the runs whose result is NaN, and refuse what cannot be analysed."""
        name, results, places = self.name, self.results, self.layout.places
        if results.shape != (self.layout.runs,):
            raise RequestError(f"{name} has {results.size} results for {self.layout.runs} runs.")
        if (too_large := np.flatnonzero(np.abs(results) > _LARGEST)).size:
            raise RequestError(f"The result of {name} in {places[too_large[0]]} is too large.")
        rows = np.flatnonzero(~np.isnan(results))
        if len(rows) < FEWEST_RESULTS:
            raise RequestError(
                f"{name} has {len(rows) or 'no'} {'result' if len(rows) == 1 else 'results'}, and "
                f"an analysis needs at least {FEWEST_RESULTS}."
            )
        if not np.ptp(results[rows]):
            raise RequestError(
                f"{name} is {results[rows[0]]:g} in every run, so nothing affects it."
            )
        power, least = self.scale.power, rows[results[rows].argmin()]
        if power is not None and power < 1 and results[least] < (0 if power > 0 else 1 / _LARGEST):
            raise RequestError(
                f"{name} is {results[least]:g} in {places[least]}, and the {self.scale.name} scale "
                f"needs results {'of 0 or more' if power > 0 else 'above 0'}."
            )
        return self.take(rows)

    def take(self, rows: Sequence[int] | Numbers) -> Self:
        sizes = None if self.sizes is None else self.sizes[rows]
        return replace(self, layout=self.layout.take(rows), results=self.results[rows], sizes=sizes)

    def without(self, runs: Iterable[int]) -> Self:
        return self.take(np.setdiff1d(np.arange(self.layout.runs), list(runs)))

    @property
    def is_generalised(self) -> bool:
        """With whole plots, counts are fitted by least squares on their scale instead."""
        return self.scale.power is None and self.layout.plots is None

    @cached_property
    def values(self) -> Matrix:
        """Half an event keeps a count of none, or of all, on the scale."""
        results, sizes = self.results, self._sizes
        if self.scale is COUNTS:
            results = results + 0.5 / sizes
        elif self.scale is SUCCESSES:
            results = (results * sizes + 0.5) / (sizes + 1)
        return np.asarray(self.scale.forward(results), float)

    @cached_property
    def floor(self) -> float:
        """Rounded results can fit a model exactly by chance, and so make any effect certain."""
        least = 1e-11 * float(self.values.var())
        if self.scale.power is None:
            return least
        digits = (Decimal(f"{v:.14g}").normalize().as_tuple().exponent for v in self.results)
        step = 10.0 ** min(0, *map(int, digits))
        if self.scale is not PLAIN:
            step = np.median(np.abs(self.scale.forward(self.results + step) - self.values))
        return max(float(step) ** 2 / 12, least)

    def fit(self, terms: Iterable[Term]) -> Fit:
        key = in_order(list(set(terms)))
        if key not in self._fits:
            self._fits[key] = (
                CountFit(self.layout, self.results, key, self._sizes, self.scale)
                if self.is_generalised
                else Fit(self.layout, self.values, key, self.floor)
            )
        return self._fits[key]

    def independent(self, terms: Iterable[Term]) -> list[Term]:
        """Return the terms that add something to the blocks and to those before them."""
        axes, kept = basis(self.layout.background), []
        for term in dict.fromkeys(terms):
            if (own := basis(without(self.layout.columns(term), axes))).size:
                axes = np.hstack([axes, own])
                kept.append(term)
        return kept

    @property
    def _sizes(self) -> Matrix:
        return np.ones(self.layout.runs) if self.sizes is None else self.sizes
