"""The settings of some factors that the rules for forbidden runs leave."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays._model import Term
from gmaoa_gui.experiment._forbidden import Rule, is_forbidden

_MOST_SETTINGS = 20_000


class Region(NamedTuple):
    """Some `factors` and all the `rules` that involve them. `sizes` has every factor's levels."""

    sizes: tuple[int, ...]
    factors: list[int]
    rules: list[Rule]

    @classmethod
    def around(
        cls, factors: Iterable[int], sizes: tuple[int, ...], rules: Sequence[Rule]
    ) -> "Region":
        """Take in every factor that a chain of rules ties to these."""
        tied = set(factors)
        while True:
            own = [rule for rule in rules if tied.intersection(rule.factors)]
            if not (more := {f for rule in own for f in rule.factors} - tied):
                return cls(sizes, sorted(tied), own)
            tied |= more

    def settings(self) -> NDArray[np.int64] | None:
        """Return the allowed rows of levels, with other factors at 0; None if they are too many."""
        shape = [self.sizes[f] for f in self.factors]
        if prod(shape) > _MOST_SETTINGS:
            return None
        rows = np.zeros((prod(shape), len(self.sizes)), np.int64)
        rows[:, self.factors] = np.indices(shape).reshape(len(shape), -1).T
        return rows[~is_forbidden(self.rules, rows)]


def allowed_pairs(
    sizes: tuple[int, ...], rules: Sequence[Rule]
) -> Iterator[tuple[Term, NDArray[np.int64]]]:
    """Yield each pair of factors that rules tie together, and rows with their allowed levels."""
    waiting = {f for rule in rules for f in rule.factors}
    while waiting:
        region = Region.around([min(waiting)], sizes, rules)
        waiting -= set(region.factors)
        settings = region.settings()
        for pair in combinations(region.factors, 2):
            rows = settings
            if rows is None:
                own = [rule for rule in region.rules if set(rule.factors) <= set(pair)]
                rows = Region(sizes, list(pair), own).settings()
            if rows is not None:
                yield pair, rows
