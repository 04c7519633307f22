"""The canonical form: one fixed representative of each isomorphism class."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays.design import Design, sort_runs
from gmaoa_gui.engine._kernels.labelling import allocate_search, canonicalise
from gmaoa_gui.engine._kernels.refinement import allocate_graph

_UNLIMITED = 2**62


def canonical_form(design: Design) -> Design:
    """Return the design that all designs isomorphic to this one share.

    Its factors come in order of falling numbers of levels, and its runs in standard order.
    """
    rows = canonical_forms(design.rows[np.newaxis], design.levels)[0]
    return Design(rows, sorted(design.levels, reverse=True))


def canonical_forms(designs: NDArray[np.uint8], levels: Sequence[int]) -> NDArray[np.uint8]:
    """Return the canonical form of each of a stack of designs, indexed [design, run, factor]."""
    _, runs, factors = designs.shape
    if factors != len(levels) or (designs >= np.array(levels)).any():
        raise ValueError(f"these designs do not have the levels {levels}")
    forms = sort_runs(designs)
    graph, flag = allocate_graph(runs, levels), np.zeros(1, np.int64)
    done = canonicalise(graph, *allocate_search(runs, factors), forms, flag, _UNLIMITED)
    return sort_runs(forms[:done])
