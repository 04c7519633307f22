"""Which other effects an effect could be mistaken for, in the runs that have results."""

from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays._aliases import alias_list
from gmaoa_gui.arrays._model import Term
from gmaoa_gui.experiment.analysis.layout import TOLERANCE, basis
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
    weakest = _WEAKEST if partial else 1 - TOLERANCE
    found = alias_list(stratum.columns, stratum.degrees, stratum.terms.index(term), weakest)
    return [Alias(stratum.terms[t], round(size, 9)) for t, size in found]


def higher_aliases(stratum: Stratum, term: Term) -> list[Alias] | None:
    """For an interaction of three or more factors, return those of its order that it equals.

    Return None if it is not clear of the main effects and the two-factor interactions.
    """
    layout = stratum.layout
    own = basis(stratum.reduce(layout.columns(term)))
    if any(np.abs(own.T @ block).max() > TOLERANCE for block in stratum.blocks.values()):
        return None
    peers = islice(combinations(range(len(layout.factors)), len(term)), _MOST_HIGHER)
    terms, blocks = [term], [own]
    for other in peers:
        # Keeping only those that overlap it bounds the memory.
        columns = stratum.reduce(layout.columns(other))
        if other != term and np.abs(own.T @ columns).max(initial=0) > TOLERANCE:
            terms.append(other)
            blocks.append(basis(columns))
    degrees = np.array([block.shape[1] for block in blocks])
    found = alias_list(np.hstack(blocks), degrees, 0, _WEAKEST - TOLERANCE)
    return [Alias(terms[t], round(abs(size), 9)) for t, size in found]
