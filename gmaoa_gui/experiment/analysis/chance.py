"""How easily chance alone would let some added terms fit so well.

A step's *chance* is the p-value of its F test divided by its share of all the steps that might
have been taken. The shares add up to at most 1, so by Bonferroni's inequality noise gives any step
a chance below α with probability at most α. Chances are kept as logarithms.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betainc, betaln, gammaln

from gmaoa_gui.arrays._model import Matrix
from gmaoa_gui.experiment.analysis.strata import Stratum

# The most terms in one step, but for the step that adds all the planned terms.
LONGEST_STEP = 12
ALL_MAINS_SHARE = 0.1
# Beside a planned term, the weight of another interaction with both parents in the model, or one.
_BOTH_PARENTS, _ONE_PARENT = 0.7, 0.35


def log_p(ratio: ArrayLike, added: ArrayLike, left: ArrayLike) -> Matrix:
    """The F test of `added` degrees of freedom that shrink the residual sum of squares to this
    `ratio` of itself, and leave `left`."""
    x = np.clip(ratio, 1e-300, 1.0)
    a, b = np.asarray(left) / 2, np.asarray(added) / 2
    p = betainc(a, b, x)
    # Where the p-value underflows, the first term of its series still ranks the models.
    tail = a * np.log(x) + (b - 1) * np.log1p(-np.minimum(x, 0.999)) - np.log(a) - betaln(a, b)
    return np.where(p > 1e-290, np.log(np.maximum(p, 1e-290)), tail)


class Shares:
    """The share of each step from the model `held`. Short steps and planned terms have most.

    `planned` are the main effects and the planned interactions that the model lacks.
    """

    def __init__(self, stratum: Stratum, held: Sequence[int]) -> None:
        self._stratum = stratum
        factors = len(stratum.layout.factors)
        is_free = np.ones(len(stratum.terms), bool)
        is_free[list(held)] = False
        self.mains = np.flatnonzero(is_free & stratum.is_main)
        self.planned = np.flatnonzero(is_free & stratum.is_planned)
        # A factor of the other stratum counts as a parent, since this search cannot add it.
        self._present = np.ones(factors, bool)
        self._present[stratum.parents[self.mains, 0]] = False
        self._links = np.zeros((factors, factors))
        self._links[*stratum.parents[is_free & ~stratum.is_planned].T] = 1
        self._squares = self._links.diagonal().copy()
        self._links += self._links.T
        self.least_left = 1 if stratum.freedom <= 3 else 2
        self.freedom = stratum.freedom - int(stratum.degrees[list(held)].sum())
        lightest = np.cumsum(np.sort(stratum.degrees[is_free]))
        self.room = int((lightest <= self.freedom - self.least_left).sum())
        self.longest = min(self.room, LONGEST_STEP)
        self._weights = self._log_weights()

    def present(self, steps: NDArray[np.int64]) -> NDArray[np.bool_]:
        """For each step, a row of terms, say which factors' main effects the model then holds."""
        factors = len(self._present)
        present = np.tile(np.append(self._present, True), (len(steps), 1))
        own = np.where(self._stratum.is_main[steps], self._stratum.parents[steps, 0], factors)
        np.put_along_axis(present, own, True, axis=1)
        return present[:, :factors]

    def log_share(self, steps: NDArray[np.int64]) -> Matrix:
        present, parents = self.present(steps), self._stratum.parents[steps]
        is_planned, rows = self._stratum.is_planned[steps], np.arange(len(steps))[:, None]
        has_both = present[rows, parents[..., 0]] & present[rows, parents[..., 1]]
        planned, strong = is_planned.sum(axis=1), (has_both & ~is_planned).sum(axis=1)
        weak = steps.shape[1] - planned - strong
        linked = present @ self._links
        ways = (
            _log_choices(len(self.planned), planned)
            + _log_choices((linked * present).sum(axis=1) / 2, strong)
            + _log_choices(((linked + self._squares) * ~present).sum(axis=1), weak)
        )
        counts = np.minimum([planned, strong, weak], self.longest + 1)
        shares = self._weights[*counts] - ways
        is_all = (planned == len(self.planned)) & (planned == steps.shape[1])
        return np.where(is_all, np.logaddexp(shares, np.log(ALL_MAINS_SHARE)), shares)

    def _log_weights(self) -> Matrix:
        """Index by the numbers of planned terms, and of others with two and one parents."""
        planned, strong, weak = np.indices((self.longest + 2,) * 3)
        length, factors, held = planned + strong + weak, len(self._present), self._present.sum()
        # Only main effects are parents. The most pairs have one when half the factors are present.
        mains = np.minimum(planned, len(self.mains))
        fewest = np.maximum(planned - len(self.planned) + len(self.mains), 0)
        present = np.clip(factors // 2, held + fewest, held + mains)
        among = self._links[self._present][:, self._present].sum() / 2
        squares = self._squares
        is_possible = (
            (length >= 1)
            & (length <= self.longest)
            & (planned <= len(self.planned))
            & (strong <= among + mains * (2 * held + mains - 1) / 2 + mains * squares.any())
            & (weak <= present * (factors - present) + squares.sum())
            & (strong + weak <= self._links.sum() / 2)
        )
        weights = is_possible * _BOTH_PARENTS**strong * _ONE_PARENT**weak
        totals = np.bincount(length.ravel(), weights.ravel())
        lengths = (totals > 0) / np.maximum(np.arange(len(totals)), 1) ** 1.5
        lengths *= (1 - ALL_MAINS_SHARE * bool(len(self.planned))) / max(lengths.sum(), 1e-300)
        # A step outside the table, such as an interaction without a parent, gets next to nothing.
        shares = weights * (lengths / np.maximum(totals, 1e-300))[length]
        return np.log(np.maximum(shares, 1e-4 / np.maximum(length, 1) ** 3))


def _log_choices(count: ArrayLike, chosen: NDArray[np.int64]) -> Matrix:
    count = np.maximum(count, chosen)
    return gammaln(count + 1) - gammaln(chosen + 1) - gammaln(count - chosen + 1)
