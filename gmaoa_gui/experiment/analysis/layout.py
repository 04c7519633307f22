"""The runs of an experiment as the analysis sees them, and their effects as columns."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import combinations, groupby
from math import prod
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gmaoa_gui.arrays._model import (
    CENTRE,
    Amounts,
    Matrix,
    Model,
    Term,
    group_means,
    rank,
    term_name,
)
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._amounts import coded_amounts, span_of
from gmaoa_gui.experiment._forbidden import Rule
from gmaoa_gui.experiment._region import allowed_settings, ruled_factors
from gmaoa_gui.experiment.analysis._notes import GuessedPlots
from gmaoa_gui.experiment.analysis._real_levels import RealLevels
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.terms import checked_interactions, listed

Numbers = NDArray[np.int64]

# Columns have a length of about 1, so anything shorter than this is rounding.
TOLERANCE = 1e-6
_MOST_CELLS = 4_000_000
# Squares that correlate more than this are those of factors that were only centred together.
_SAME_SQUARE = 0.98


@dataclass(frozen=True, eq=False)
class Layout:
    """`levels` has a row for each run, in the order of work, with CENTRE at a factor's midpoint.

    `blocks` and `plots` number the runs' groups from 0; `plots` is None without whole plots.
    `places` say where each run is in the sheet, such as "run 5" or "line 6", and `order` how many
    runs came before it, with or without a result. `planned` are the plan's interactions, and
    `forbidden` its rules for runs that cannot be made, parsed for these `factors`. `covariates`
    are named numbers that every model allows for, and `sheet_rows` the runs' `rows`, if those do
    not simply count up.

    `real` has the amounts that were run. A factor with coded `amounts` is numeric: its main effect
    is a slope, and it may have a square. The `second_order` terms are tested like planned ones.
    """

    factors: tuple[Factor, ...]
    levels: Numbers
    blocks: Numbers
    plots: Numbers | None
    places: tuple[str, ...]
    order: Numbers
    planned: tuple[Term, ...] = ()
    forbidden: tuple[Rule, ...] = ()
    covariates: tuple[tuple[str, Matrix], ...] = ()
    sheet_rows: Numbers | None = None
    real: RealLevels | None = None
    amounts: Amounts = ()
    second_order: tuple[Term, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "planned", checked_interactions(self.planned, len(self.factors)))

    def __repr__(self) -> str:
        return f"<Layout of {self.summary}>"

    @classmethod
    def of(
        cls,
        factors: Sequence[Factor],
        levels: ArrayLike,
        *,
        blocks: Iterable[Hashable] | None = None,
        plots: Iterable[Hashable] | None = None,
        places: Sequence[str] | None = None,
        planned: Iterable[Term] = (),
        forbidden: Iterable[Rule] = (),
    ) -> Self:
        """Blocks and whole plots may have any labels. Whole plots lie within blocks."""
        rows = np.array(levels, np.int64).reshape(-1, len(factors))
        groups = np.zeros(len(rows), np.int64) if blocks is None else numbered(blocks)
        nested = None if plots is None else numbered(zip(groups, plots, strict=True))
        names = places or [f"run {i + 1}" for i in range(len(rows))]
        order, plan = np.arange(len(rows)), (tuple(planned), tuple(forbidden))
        return cls(tuple(factors), rows, groups, nested, tuple(names), order, *plan)

    @property
    def runs(self) -> int:
        return len(self.levels)

    @property
    def rows(self) -> Numbers:
        """Each run's number among the sheet's rows, from 1."""
        return np.arange(1, self.runs + 1) if self.sheet_rows is None else self.sheet_rows

    @property
    def summary(self) -> str:
        count = len(self.factors)
        text = f"{self.runs} runs of {count} {'factor' if count == 1 else 'factors'}"
        groups = {"blocks": self.blocks, "whole plots": self.plots}
        if parts := [
            f"{own.max() + 1} {name}"
            for name, own in groups.items()
            if own is not None and own.any()
        ]:
            text += f", in {listed(parts)}"
        if self.real and self.real.kind:
            return f"{text}: a {self.real.kind} design"
        is_centre = self.is_centre
        if self.real and is_centre.any():
            coded = self.with_amounts(curved := self.real.curved()).coded[:, curved]
            is_centre = is_centre & (np.abs(coded).max(axis=1, initial=0) < 0.5)
        if centres := int(is_centre.sum()):
            text += f", with {centres} at the centre"
        return text

    def with_amounts(self, numeric: Collection[int], centred: Collection[int] = ()) -> Self:
        """Take just these factors as numeric, with a level for each amount that was run.

        Those that are `centred` have their two ends as levels, and all between is their CENTRE.
        """
        if (real := self.real) is None:
            return self
        is_numeric = [f in numeric for f in range(len(self.factors))]
        factors = tuple(
            real.factors[f] if own else real.given[f] for f, own in enumerate(is_numeric)
        )
        levels = np.where(is_numeric, real.levels, real.given_levels)
        for f in centred:
            own, labels = real.levels[:, f], real.factors[f].labels
            levels[:, f] = np.select([own == own.min(), own == own.max()], [0, 1], CENTRE)
            ends = replace(factors[f], labels=(labels[own.min()], labels[own.max()]))
            factors = (*factors[:f], ends, *factors[f + 1 :])
        spans = (span if own else None for span, own in zip(real.spans, is_numeric, strict=True))
        return replace(
            self,
            factors=factors,
            levels=levels,
            forbidden=real.table.rules(factors),
            amounts=tuple(map(coded_amounts, factors, spans)) if numeric else (),
            second_order=(),
        )

    @property
    def numeric(self) -> tuple[int, ...]:
        return self._model.numeric

    @cached_property
    def coded(self) -> Matrix:
        """Each run's coded amounts of the numeric factors, and its levels of the others."""
        return self._model.settings(self.levels)

    @cached_property
    def squares(self) -> list[Term]:
        """Those that the runs can tell from each other."""
        columns = self.coded[:, self.numeric] ** 2
        columns -= columns.mean(axis=0)
        columns /= np.maximum(np.linalg.norm(columns, axis=0), TOLERANCE)
        alike = (np.abs(columns.T @ columns) > _SAME_SQUARE).sum(axis=0)
        return [(f, f) for f, count in zip(self.numeric, alike, strict=True) if count == 1]

    def has_one_column(self, factor: int) -> bool:
        return self.sizes[factor] == 2 or factor in self.numeric

    def is_measured(self, factor: int) -> bool:
        """Whether the factor's one column stands for an amount."""
        return self.has_one_column(factor) and bool(self.factors[factor].amounts)

    def ends(self, factor: int) -> tuple[str, str]:
        """The labels that are coded −1 and 1, of a factor with one column."""
        own = self.factors[factor]
        if not self.real or factor not in self.numeric or not (span := self.real.spans[factor]):
            return own.labels[0], own.labels[-1]
        labels = dict(zip(own.amounts, own.labels, strict=True))
        return labels.get(span.low, str(span.low)), labels.get(span.high, str(span.high))

    def unit_of(self, factor: int) -> tuple[float, float]:
        """The amount that is coded 0, and that of one coded unit."""
        span = (self.real and self.real.spans[factor]) or span_of(self.factors[factor])
        assert span is not None
        return float(span.centre), float(span.high - span.low) / 2

    def shares_at(self, factor: int, coded: Matrix | float) -> Matrix:
        """Any coded amounts, even beyond those run, as mixtures of the factor's end levels."""
        low, *_, high = self.amounts[factor] if factor in self.numeric else (-1, 1)
        first, *_, last = np.eye(self.sizes[factor])
        return np.asarray(first + np.multiply.outer((coded - low) / (high - low), last - first))

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        """Each factor's number of levels."""
        return tuple(len(factor.labels) for factor in self.factors)

    @property
    def is_centre(self) -> NDArray[np.bool_]:
        return np.any(self.levels == CENTRE, axis=1)

    @property
    def centres_are_plots(self) -> bool:
        plots, is_centre = self.plots, self.is_centre
        return plots is not None and not set(plots[is_centre]) & set(plots[~is_centre])

    @property
    def mains(self) -> list[Term]:
        return [(f,) for f in range(len(self.factors))]

    @property
    def planned_model(self) -> list[Term]:
        return [*self.mains, *self.planned, *self.second_order]

    def precedence(self, term: Term) -> int:
        """Of terms that explain the same, the least is taken: main effects, then planned ones."""
        return 0 if len(term) == 1 else 1 if self.is_planned(term) else len(term)

    def is_planned(self, term: Term) -> bool:
        return len(term) == 1 or term in self.planned or term in self.second_order

    @property
    def has_too_many_pairs(self) -> bool:
        """Whether the columns of all the interactions would not fit in memory."""
        degrees = np.array(list(map(len, self._model.coding.columns)))
        columns = (degrees.sum() ** 2 - (degrees**2).sum()) // 2
        return bool(columns * self.runs > _MOST_CELLS)

    @property
    def interactions(self) -> list[Term]:
        """Every pair of factors that can interact, or only the planned if they are too many."""
        pairs = self.planned if self.has_too_many_pairs else combinations(range(len(self.sizes)), 2)
        ruled_out = set(self.ruled_out)
        return [pair for pair in pairs if pair not in ruled_out]

    @property
    def ruled_out(self) -> list[Term]:
        """The interactions that no allowed runs could tell from their factors' main effects."""
        return [pair for pair, kept in self.contrasts_left.items() if not kept]

    @cached_property
    def key(self) -> tuple[object, ...]:
        """Equal for layouts that differ only in their names."""
        plots = None if self.plots is None else self.plots.tobytes()
        plan = self.planned, self.forbidden, self.covariate_columns.tobytes()
        curves = self.amounts, self.second_order
        return self.sizes, self.levels.tobytes(), self.blocks.tobytes(), plots, plan, curves

    @cached_property
    def block_columns(self) -> Matrix:
        """These sum to zero over the blocks, so that the mean is that of an average block."""
        count = int(self.blocks.max()) + 1
        return np.vstack([np.eye(count - 1), -np.ones((1, count - 1))])[self.blocks]

    @cached_property
    def covariate_columns(self) -> Matrix:
        """In standard deviations from their means, at which predictions are made."""
        columns = (
            (own - own.mean()) / self.covariate_spread(j)
            for j, (_, own) in enumerate(self.covariates)
        )
        return np.column_stack([np.zeros((self.runs, 0)), *columns])

    def covariate_spread(self, number: int) -> float:
        values = self.covariates[number][1]
        return float(values.std()) if np.ptp(values) else np.inf

    def is_plot_covariate(self, number: int) -> bool:
        return self.plots is not None and is_constant(self.covariate_columns[:, number], self.plots)

    @cached_property
    def background(self) -> Matrix:
        """What every model holds: the mean, blocks, covariates and the centre runs' own level."""
        parts = self.block_columns, self.covariate_columns
        return np.column_stack([np.ones(self.runs), *parts, self.is_centre])

    def name(self, term: Term) -> str:
        return term_name(term, [factor.name for factor in self.factors], " × ")

    def columns(self, term: Term, levels: Numbers | None = None) -> Matrix:
        """Return a term's contrasts at these runs, or at other settings."""
        columns = self._model.columns(term, self.levels if levels is None else levels)
        return columns[:, kept] if (kept := self.contrasts_left.get(term)) else columns

    def columns_at(self, term: Term, shares: Sequence[Matrix]) -> Matrix:
        """Return a term's contrasts where each factor is a mixture of its levels.

        A factor's shares may have a row for each of many settings.
        """
        if numeric := [f for f in term if f in self.numeric]:
            amounts = reduce(np.multiply, (shares[f] @ np.array(self.amounts[f]) for f in numeric))
            named = tuple(f for f in term if f not in numeric)
            return np.asarray(amounts[..., None] * (self.columns_at(named, shares) if named else 1))
        if term not in self._cells:
            shape = [self.sizes[f] for f in term]
            levels = np.zeros((prod(shape), len(self.sizes)), np.int64)
            levels[:, term] = np.indices(shape).reshape(len(term), -1).T
            self._cells[term] = self.columns(term, levels)
        return reduce(_crossed, (shares[f] for f in term)) @ self._cells[term]

    @cached_property
    def _cells(self) -> dict[Term, Matrix]:
        return {}

    @cached_property
    def contrasts_left(self) -> dict[Term, list[int]]:
        """The columns kept of each interaction that loses some with its forbidden cells."""
        left = dict[Term, list[int]]()
        made = self.levels[~self.is_centre]
        possible = np.vstack([allowed_settings(self.sizes, self.forbidden), made])
        named = [f for f in ruled_factors(self.forbidden) if f not in self.numeric]
        for pair in combinations(named, 2):
            is_possible = np.zeros([self.sizes[f] for f in pair], bool)
            is_possible[*possible[:, pair].T] = True
            if not is_possible.all():
                own = Model.of(is_possible.shape, [(0, 1)])
                matrix, span = own.matrix(np.argwhere(is_possible)), own.spans[-1]
                ranks = [rank(matrix[:, :end]) for end in range(span.start, span.stop + 1)]
                left[pair] = np.flatnonzero(np.diff(ranks)).tolist()
        return left

    @cached_property
    def _model(self) -> Model:
        return Model.of(self.sizes, self.planned, self.amounts)

    def is_between_plots(self, term: Term) -> bool:
        return self.plots is not None and is_constant(self.columns(term), self.plots)

    def take(self, rows: Sequence[int] | Numbers) -> Self:
        return replace(
            self,
            levels=self.levels[rows],
            blocks=numbered(self.blocks[rows]),
            plots=None if self.plots is None else numbered(self.plots[rows]),
            places=tuple(self.places[i] for i in rows),
            order=self.order[rows],
            covariates=tuple((name, own[rows]) for name, own in self.covariates),
            sheet_rows=self.rows[rows],
            real=self.real and self.real.take(rows),
        )

    def with_hard_factors(self, hard: Sequence[int], is_ordered: bool) -> tuple[Self, list[str]]:
        """Check the whole plots against the hard-to-change factors, or work them out."""
        if not hard:
            return self, []
        levels = self.real.levels if self.real else self.levels
        if self.plots is not None:
            for f in hard:
                if not is_constant(levels[:, [f]], self.plots):
                    raise RequestError(
                        f"{self.factors[f].name} changes within a whole plot, so it cannot have "
                        "been hard to change. Correct the sheet, or do not name this factor."
                    )
            return self, []
        settings = numbered(map(tuple, np.column_stack([self.blocks, levels[:, hard]])))
        sizes = np.array([len(list(group)) for _, group in groupby(settings)])
        # In a sheet that was sorted, neighbours were not run together, and too many whole plots
        # would understate their error.
        is_by_stretch = is_ordered or bool(sizes.min() > 1 and not (sizes % sizes.min()).any())
        plots = np.repeat(np.arange(len(sizes)), sizes) if is_by_stretch else settings
        names = tuple(self.factors[f].name for f in hard)
        note = GuessedPlots(names, int(plots.max()) + 1, is_by_stretch)
        return replace(self, plots=plots), [str(note)]


def numbered(labels: Iterable[Hashable]) -> Numbers:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(label, len(numbers)) for label in labels], np.int64)


def _crossed(first: Matrix, second: Matrix) -> Matrix:
    both = first[..., :, None] * second[..., None, :]
    return both.reshape(*both.shape[:-2], -1)


def is_constant(values: Matrix | Numbers, groups: Numbers) -> bool:
    return bool(np.abs(group_means(values, groups)[groups] - values).max() < TOLERANCE)


def basis(columns: Matrix) -> Matrix:
    """Return orthonormal columns with the same span."""
    left, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return left[:, lengths > TOLERANCE]


def without(columns: Matrix, known: Matrix) -> Matrix:
    """Remove what the orthonormal columns `known` explain."""
    return columns - known @ (known.T @ columns)
