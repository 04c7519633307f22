"""The levels at which noise enters an experiment: its runs and, in a split plot, its whole plots.

Each has its own effects and its own error, so each is searched by itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays._model import Matrix, Term, group_means
from gmaoa_gui.experiment.analysis.layout import Layout, basis, without


class Group(NamedTuple):
    """Neighbouring terms of one precedence and equal degrees of freedom, and their columns."""

    terms: slice
    columns: slice
    degrees: int


class Response(NamedTuple):
    """Responses, one in each row: their `coordinates`, and their `total` sums of squares.

    No model's residual variance counts as less than `floor`.
    """

    coordinates: Matrix
    total: Matrix
    floor: float = 0.0


@dataclass(eq=False)
class Stratum:
    """`blocks` holds each term's orthonormal columns, with the `background` taken out."""

    layout: Layout
    is_between: bool
    background: Matrix
    blocks: dict[Term, Matrix]
    # Simulated thresholds, by their false-alarm rate.
    thresholds: dict[float, float] = field(default_factory=dict)

    @cached_property
    def terms(self) -> list[Term]:
        precedence = self.layout.precedence
        return sorted(self.blocks, key=lambda t: (precedence(t), self.blocks[t].shape[1], t))

    @cached_property
    def degrees(self) -> NDArray[np.int64]:
        return np.array([self.blocks[term].shape[1] for term in self.terms], np.int64)

    @cached_property
    def starts(self) -> NDArray[np.int64]:
        return np.cumsum(self.degrees) - self.degrees

    @cached_property
    def parents(self) -> NDArray[np.int64]:
        """Two factors for each term; a main effect and a square have their own twice."""
        return np.array([(term[0], term[-1]) for term in self.terms], np.int64).reshape(-1, 2)

    @cached_property
    def is_main(self) -> NDArray[np.bool_]:
        return np.array([len(term) == 1 for term in self.terms], bool)

    @cached_property
    def is_planned(self) -> NDArray[np.bool_]:
        """The main effects and the planned interactions."""
        return np.array(list(map(self.layout.is_planned, self.terms)), bool)

    @cached_property
    def groups(self) -> list[Group]:
        groups, first = [], 0
        kinds = zip(map(self.layout.precedence, self.terms), self.degrees, strict=True)
        for (_, degrees), members in groupby(kinds):
            count, start = len(list(members)), self.starts[first]
            columns = slice(start, start + count * degrees)
            groups.append(Group(slice(first, first + count), columns, int(degrees)))
            first += count
        return groups

    @property
    def freedom(self) -> int:
        """The degrees of freedom that the terms and the error share."""
        return self.background.shape[0] - self.background.shape[1]

    @cached_property
    def columns(self) -> Matrix:
        """The terms' columns, in coordinates that repeated runs do not lengthen."""
        return self._axes.T @ self._columns

    def columns_of(self, members: Sequence[int]) -> Matrix:
        places = [self.starts[t] + i for t in members for i in range(self.degrees[t])]
        return self.columns[:, places]

    def reduce(self, values: Matrix) -> Matrix:
        """Take values at the runs to this stratum, and remove the background."""
        plots = self.layout.plots
        if self.is_between and plots is not None:
            values = group_means(values, plots)
        return without(values, self.background)

    def response(self, values: Matrix, floor: float) -> Response:
        reduced = self.reduce(values - values.mean())
        floor *= len(reduced) / len(values)
        return Response((reduced @ self._axes)[None], np.array([reduced @ reduced]), floor)

    @cached_property
    def _columns(self) -> Matrix:
        return np.hstack([self.background[:, :0], *(self.blocks[term] for term in self.terms)])

    @cached_property
    def _axes(self) -> Matrix:
        return basis(self._columns)


def split(layout: Layout, known: tuple[Term, ...] = ()) -> list[Stratum]:
    """Return the stratum of the runs and then, if there are any, that of the whole plots.

    The `known` terms join the background. Equal layouts share strata, and so their simulation.
    """
    strata = _remembered(layout.key, known)
    if not strata:
        strata[:] = _split(layout, known)
    return strata


@lru_cache(maxsize=16)
def _remembered(_key: tuple[object, ...], _known: tuple[Term, ...]) -> list[Stratum]:
    return []


def _split(layout: Layout, known: tuple[Term, ...]) -> list[Stratum]:
    terms = [*layout.mains, *layout.interactions, *layout.squares]
    everything = np.hstack([layout.background, *map(layout.columns, known)])
    if layout.plots is None:
        return [_stratum(layout, False, everything, terms)]
    between = [term for term in terms if layout.is_between_plots(term)]
    within = sorted(set(terms) - set(between))
    members = np.eye(layout.plots.max() + 1)[layout.plots]
    # Centre runs that share whole plots with the others are judged among the runs.
    covariates = [j for j in range(len(layout.covariates)) if layout.is_plot_covariate(j)]
    background = np.hstack(
        [
            layout.background[:, : 1 + layout.block_columns.shape[1]],
            layout.covariate_columns[:, covariates],
            layout.is_centre[:, None] & centres_are_plots(layout),
            *(layout.columns(term) for term in known if layout.is_between_plots(term)),
        ]
    )
    return [
        _stratum(layout, False, np.hstack([members, everything]), within),
        _stratum(layout, True, group_means(background, layout.plots), between),
    ]


def centres_are_plots(layout: Layout) -> bool:
    return layout.centres_are_plots


def _stratum(layout: Layout, is_between: bool, background: Matrix, terms: list[Term]) -> Stratum:
    stratum = Stratum(layout, is_between, basis(background), {})
    for term in terms:
        columns = stratum.reduce(layout.columns(term))
        block = basis(columns)
        if block.size:
            # The sign of a correlation between two-level terms means something.
            stratum.blocks[term] = block * np.copysign(1, block[:, 0] @ columns[:, 0])
    return stratum
