"""A beam search over models of main effects and two-factor interactions, under weak heredity.

A planned interaction needs no parent, nor does a square: a peak at the centre has no slope.
Models grow by one term at a time. Many responses can be
searched at once, which is what makes the simulation of noise quick.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays._model import Matrix
from gmaoa_gui.experiment.analysis.chance import Shares, log_p
from gmaoa_gui.experiment.analysis.layout import TOLERANCE, Numbers, basis, without
from gmaoa_gui.experiment.analysis.strata import Response, Stratum


class Effort(NamedTuple):
    """Keep every model of a size while there are at most `whole`, and otherwise the best `width`,
    or `late_width` after the first few terms."""

    whole: int
    width: int
    late_width: int


class Models(NamedTuple):
    """Models with the same number of added terms, indexed by response and then by model.

    A place that holds no model has an infinite `chance`.
    """

    steps: Numbers
    residual: Matrix
    left: Numbers
    chance: Matrix
    is_exhaustive: bool = False


@dataclass
class _Beam:
    """The models being grown: those of the first response, then those of the second …"""

    steps: Numbers
    left: Numbers
    residual: Matrix
    # Orthonormal rows that span each model, and every column's product with its residuals.
    axes: Matrix
    products: Matrix
    # For each group, the cross-products of each term's columns once the model is taken out.
    grams: list[Matrix]


_EARLY_TERMS = 5


def work_per_model(stratum: Stratum) -> int:
    """Roughly how many numbers it takes to try every next term in one model."""
    return int((stratum.degrees**2.5).sum()) + 4 * len(stratum.columns)


class Search:
    """The models that add terms to those `held`, which are places in `stratum.terms`."""

    def __init__(self, stratum: Stratum, response: Response, held: Sequence[int] = ()) -> None:
        self.stratum, self.shares, self._floor = stratum, Shares(stratum, held), response.floor
        known = basis(stratum.columns_of(held))
        self._columns = without(stratum.columns, known)
        self._values = response.coordinates
        explained = ((self._values @ known) ** 2).sum(axis=1)
        self._total = response.total - explained
        self.total = self._floored(self._total, self.shares.freedom)

    def step(self, terms: Sequence[int]) -> Models | None:
        """Return the one model that adds these terms, unless they cannot be fitted together."""
        added = int(self.stratum.degrees[list(terms)].sum())
        left = self.shares.freedom - added
        if not added or left < self.shares.least_left:
            return None
        places = [self.stratum.starts[t] + i for t in terms for i in range(self.stratum.degrees[t])]
        axes = basis(self._columns[:, places])
        if axes.shape[1] < added:
            return None
        residual = self._total - ((self._values @ axes) ** 2).sum(axis=1)
        steps = np.tile(np.array(terms, np.int64), (len(residual), 1, 1))
        return self._scored(steps, residual[:, None], np.full((len(residual), 1), left))

    def models(self, effort: Effort) -> Iterator[Models]:
        """Yield those of 1, 2, 3 … added terms, and last the one with all the planned terms."""
        beam, is_whole = self._start(), True
        for size in range(1, self.shares.longest + 1):
            gains = self._gains(beam)
            children = int(np.isfinite(gains).sum())
            if not children:
                break
            width = effort.width if size <= _EARLY_TERMS else effort.late_width
            # A model is reached from at most `size` smaller ones.
            takes_all = is_whole and children <= effort.whole * size
            branches = gains.shape[1] if takes_all else width * len(self._values) * 3 // len(gains)
            models, parents = self._children(beam, gains, max(branches, min(width, 2)))
            yield models._replace(is_exhaustive=is_whole)
            count = int(np.isfinite(models.chance).sum(axis=1).max())
            is_whole = takes_all and count <= effort.whole
            if size < self.shares.longest:
                beam = self._grown(beam, models, parents, count if is_whole else min(count, width))
        if planned := self.step(self.shares.planned.tolist()):
            yield planned

    def _start(self) -> _Beam:
        count, grams = len(self._values), []
        for group in self.stratum.groups:
            own = self._columns[:, group.columns].reshape(len(self._columns), -1, group.degrees)
            grams.append(np.einsum("nti,ntj->ijt", own, own)[None].repeat(count, axis=0))
        return _Beam(
            np.zeros((count, 0), np.int64),
            np.full(count, self.shares.freedom),
            self._total,
            np.zeros((count, 0, len(self._columns))),
            self._values @ self._columns,
            grams,
        )

    def _gains(self, beam: _Beam) -> Matrix:
        """Each term's sum of squares in each model, or −∞ where it cannot be added."""
        stratum, present = self.stratum, self.shares.present(beam.steps)
        gains = np.empty((len(beam.steps), len(stratum.terms)))
        for group, gram in zip(stratum.groups, beam.grams, strict=True):
            products = beam.products[:, group.columns].reshape(len(gains), -1, group.degrees)
            gain, is_allowed = _eliminate(gram, products.transpose(0, 2, 1))
            is_allowed &= (beam.left - group.degrees >= self.shares.least_left)[:, None]
            if not stratum.is_planned[group.terms.start]:
                first, second = stratum.parents[group.terms].T
                is_allowed &= present[:, first] | present[:, second] | (first == second)
            gains[:, group.terms] = np.where(is_allowed, gain, -np.inf)
        return gains

    def _children(self, beam: _Beam, gains: Matrix, branches: int) -> tuple[Models, Numbers]:
        """Add to each model the best few terms of each group, and return which it grew from."""
        picks = []
        for group in self.stratum.groups:
            own = gains[:, group.terms]
            if branches == 1:
                best = own.argmax(axis=1)[:, None]
            else:
                best = np.argpartition(-own, min(branches, own.shape[1]) - 1)[:, :branches]
            picks.append(best + group.terms.start)
        terms, count = np.hstack(picks), len(self._values)
        parents = np.arange(len(terms)).repeat(terms.shape[1]).reshape(count, -1)
        terms = terms.reshape(count, -1)
        gain = gains[parents, terms]
        # The same terms, added in another order, have the same sum of random keys.
        keys = np.random.default_rng(0).integers(1, 2**58, len(self.stratum.terms))
        sums = np.where(np.isfinite(gain), keys[beam.steps].sum(axis=1)[parents] + keys[terms], 0)
        rows, order = np.arange(count)[:, None], np.argsort(sums, axis=1, kind="stable")
        is_new = np.diff(sums[rows, order], axis=1, prepend=0) != 0
        firsts = np.argsort(~is_new, axis=1, kind="stable")[:, : is_new.sum(axis=1).max()]
        order, is_new = order[rows, firsts], is_new[rows, firsts]
        parents, terms = parents[rows, order], terms[rows, order]
        models = self._scored(
            np.concatenate([beam.steps[parents], terms[..., None]], axis=2),
            beam.residual[parents] - np.where(is_new, gain[rows, order], 0),
            np.maximum(beam.left[parents] - self.stratum.degrees[terms], 1),
        )
        models.chance[~is_new] = np.inf
        return models, parents

    def _scored(self, steps: Numbers, residual: Matrix, left: Numbers) -> Models:
        ratio = self._floored(residual, left) / self.total[:, None]
        chance = log_p(ratio, np.maximum(self.shares.freedom - left, 1), left)
        chance -= self.shares.log_share(steps.reshape(-1, steps.shape[2])).reshape(chance.shape)
        return Models(steps, residual, left, chance)

    def _floored(self, residual: Matrix, left: Numbers | int) -> Matrix:
        return np.maximum(residual, np.maximum(self._floor * left, 1e-300))

    def _grown(self, beam: _Beam, models: Models, parents: Numbers, width: int) -> _Beam:
        """Keep the least likely by chance and the best fitting, which need not be the same."""
        is_model = np.isfinite(models.chance)
        by_fit = np.where(is_model, models.residual / models.left, np.inf)
        ranks = np.minimum(_ranks(models.chance), 2 * _ranks(by_fit) + 1.5)
        kept = np.arange(len(ranks))[:, None], np.argsort(ranks, axis=1, kind="stable")[:, :width]
        parent, steps = parents[kept].ravel(), models.steps[kept].reshape(-1, models.steps.shape[2])
        is_alive = is_model[kept].ravel()
        grown = _Beam(
            steps,
            models.left[kept].ravel() * is_alive,
            models.residual[kept].ravel(),
            beam.axes[parent],
            beam.products[parent],
            [gram[parent] for gram in beam.grams],
        )
        values = self._values.repeat(width, axis=0)
        starts, degrees = self.stratum.starts[steps[:, -1]], self.stratum.degrees[steps[:, -1]]
        for i in range(degrees.max()):
            is_used = is_alive & (i < degrees)
            self._sweep(grown, self._columns.T[(starts + i) * is_used] * is_used[:, None], values)
        return grown

    def _sweep(self, beam: _Beam, column: Matrix, values: Matrix) -> None:
        """Take one more column, its own for each model, out of all the others."""
        axis = column - np.einsum(
            "sdn,sd->sn", beam.axes, np.einsum("sdn,sn->sd", beam.axes, column)
        )
        axis /= np.maximum(np.linalg.norm(axis, axis=1), TOLERANCE)[:, None]
        beam.axes = np.concatenate([beam.axes, axis[:, None]], axis=1)
        loadings = axis @ self._columns
        beam.products -= loadings * np.einsum("sn,sn->s", axis, values)[:, None]
        for group, gram in zip(self.stratum.groups, beam.grams, strict=True):
            own = loadings[:, group.columns].reshape(len(axis), -1, group.degrees).swapaxes(1, 2)
            gram -= own[:, :, None] * own[:, None]


def _eliminate(gram: Matrix, products: Matrix) -> tuple[Matrix, NDArray[np.bool_]]:
    """Return c′G⁻¹c for each model and term, and whether G has full rank."""
    pivot = np.maximum(gram[:, 0, 0], TOLERANCE)
    gain, has_rank = products[:, 0] ** 2 / pivot, pivot > TOLERANCE
    if gram.shape[1] == 1:
        return gain, has_rank
    ratios = gram[:, 1:, 0] * (has_rank / pivot)[:, None]
    more, rest_has_rank = _eliminate(
        gram[:, 1:, 1:] - ratios[:, :, None] * gram[:, None, 0, 1:],
        products[:, 1:] - ratios * products[:, :1],
    )
    return gain + more, has_rank & rest_has_rank


def _ranks(values: Matrix) -> Numbers:
    return np.argsort(np.argsort(values, axis=1, kind="stable"), axis=1)
