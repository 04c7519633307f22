"""Which other effects an effect could be mistaken for, in the runs that have results."""

from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from gmaoa_gui.experiment.analysis.layout import TOLERANCE, Term, basis
from gmaoa_gui.experiment.analysis.strata import Stratum

_WEAKEST = 0.1
_MOST_HIGHER = 5000


class Alias(NamedTuple):
    """With more than two levels, `correlation` is the largest between any of their contrasts."""

    term: Term
    correlation: float

    @property
    def is_full(self) -> bool:
        return abs(self.correlation) > 1 - TOLERANCE


def aliases_of(stratum: Stratum, term: Term, *, partial: bool = False) -> list[Alias]:
    """Return the main effects and two-factor interactions that are aliased, the strongest first."""
    place = stratum.terms.index(term)
    products = stratum.columns_of([place]).T @ stratum.columns
    sizes = np.empty(len(stratum.terms))
    for group in stratum.groups:
        own = products[:, group.columns].reshape(len(products), -1, group.degrees).swapaxes(0, 1)
        is_single = own.shape[1:] == (1, 1)
        sizes[group.terms] = own[:, 0, 0] if is_single else np.linalg.matrix_norm(own, ord=2)
    sizes[place] = 0
    order = np.argsort(-np.round(np.abs(sizes), 6), kind="stable")
    order = order[np.abs(sizes[order]) > (_WEAKEST if partial else 1 - TOLERANCE)]
    return [Alias(stratum.terms[t], round(float(sizes[t]), 9)) for t in order]


def higher_aliases(stratum: Stratum, term: Term) -> list[Alias] | None:
    """For an interaction of three or more factors, return those of its order that it equals.

    Return None if it is not clear of the main effects and the two-factor interactions.
    """
    layout = stratum.layout
    own = basis(stratum.reduce(layout.columns(term)))
    if any(np.abs(own.T @ block).max() > TOLERANCE for block in stratum.blocks.values()):
        return None
    aliases = []
    for other in islice(combinations(range(len(layout.factors)), len(term)), _MOST_HIGHER):
        products = own.T @ basis(stratum.reduce(layout.columns(other)))
        if other != term and products.size and (size := np.linalg.norm(products, 2)) >= _WEAKEST:
            aliases.append(Alias(other, round(float(size), 9)))
    return sorted(aliases, key=lambda alias: -alias.correlation)
