"""Whether two designs differ only in the order of runs, like factors and levels.

This needs no compiled code. Colours are hashes, but "yes" is said only of an explicit mapping.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays.design import Design

Colours = NDArray[np.uint64]

_WORK = 30_000_000
_MOST_NODES = 3000


def are_isomorphic(first: Design, second: Design) -> bool | None:
    """Return None if it cannot be decided quickly, as for some large Hadamard arrays.

    >>> are_isomorphic(Design([[0, 0], [0, 1], [1, 1]]), Design([[1, 1], [0, 0], [1, 0]]))
    True
    """
    if (first.runs, sorted(first.levels)) != (second.runs, sorted(second.levels)):
        return False
    if first.word_counts != second.word_counts:
        return False
    one, other = _Graph.of(first), _Graph.of(second)
    stack, nodes = [(one.refined(one.colours), other.colours)], 0
    while stack:
        nodes += 1
        if nodes > min(_MOST_NODES, _WORK // first.rows.size):
            return None
        ours, theirs = stack.pop()
        theirs = other.refined(theirs)
        if not np.array_equal(np.sort(ours), np.sort(theirs)):
            continue
        kinds, sizes = np.unique(ours, return_counts=True)
        if sizes.max() == 1:
            if one.arranged(ours) == other.arranged(theirs):
                return True
            continue
        kind = kinds[sizes > 1][sizes[sizes > 1].argmin()]
        deeper = one.refined(_marked(ours, int(np.argmax(ours == kind))))
        stack += [(deeper, _marked(theirs, run)) for run in np.flatnonzero(theirs == kind).tolist()]
    return False


def invariant(design: Design) -> bytes:
    """Return a value that isomorphic designs share, and most others do not."""
    graph = _Graph.of(design)
    return np.sort(graph.refined(graph.colours)).tobytes()


class _Graph(NamedTuple):
    """The distinct runs, joined to one vertex for each level of each factor."""

    cells: NDArray[np.int64]  # [run, factor] its level's vertex
    starts: NDArray[np.int64]  # [factor] its first vertex
    factor_colours: Colours
    colours: Colours  # of the runs
    pair_colours: Colours  # [run, run], or empty
    design: Design
    repeats: NDArray[np.int64]

    @classmethod
    def of(cls, design: Design) -> "_Graph":
        rows, repeats = np.unique(design.rows, axis=0, return_counts=True)
        starts = np.cumsum([0, *design.levels])
        factors = _mix(np.array(design.levels, np.uint64)) + _triple_colours(design)
        colours, pairs = _mix(repeats.astype(np.uint64)), _pair_colours(rows, design)
        return cls(rows + starts[:-1], starts, factors, colours, pairs, design, repeats)

    def refined(self, colours: Colours) -> Colours:
        while True:
            levels = np.zeros(self.starts[-1], np.uint64)
            np.add.at(levels, self.cells.ravel(), np.repeat(_mix(colours), self.cells.shape[1]))
            factors = np.add.reduceat(_mix(levels), self.starts[:-1]) + self.factor_colours
            levels = _mix(levels + np.repeat(_mix(factors), np.diff(self.starts)))
            finer = _mix(colours) + levels[self.cells].sum(axis=1)
            if len(self.pair_colours):
                finer += _mix(self.pair_colours + colours).sum(axis=1)
            if len(np.unique(finer)) <= len(np.unique(colours)):
                return finer
            colours = finer

    def arranged(self, colours: Colours) -> tuple[list[int], list[tuple[int, list[int]]]]:
        """With the runs in order of colour, number each factor's levels as they first appear."""
        order, columns = np.argsort(colours), []
        for size, column in zip(self.design.levels, self.cells[order].T.tolist(), strict=True):
            numbers: dict[int, int] = {}
            columns.append((size, [numbers.setdefault(cell, len(numbers)) for cell in column]))
        return self.repeats[order].tolist(), sorted(columns)


def _triple_colours(design: Design) -> Colours:
    """Colour each factor by its words of length 3, which refinement alone would not see."""
    rows, k = design.rows.T, design.factors
    is_binary = set(design.levels) == {2}
    if k**3 * design.runs ** (1 if is_binary else 2) > 10 * _WORK:
        return np.zeros(k, np.uint64)
    if is_binary:
        features = 2.0 * rows - 1
    else:
        agree = (rows[:, :, np.newaxis] == rows[:, np.newaxis]).reshape(k, -1)
        features = agree * np.array(design.levels, float)[:, np.newaxis] - 1
    words = (abs((features * own) @ features.T).astype(np.uint64) for own in features)
    return np.array([_mix(_mix(table).sum(axis=1)).sum() for table in words])


def _pair_colours(rows: NDArray[np.uint8], design: Design) -> Colours:
    """Colour pairs of runs by their products with other pairs, which tell Hadamard arrays apart."""
    runs = len(rows)
    if set(design.levels) != {2} or runs**4 > _WORK // 4:
        return np.empty((0, 0), np.uint64)
    first, second = np.triu_indices(runs, 1)
    signs = 1.0 - 2 * (rows[first] ^ rows[second])
    products = (signs @ signs.T).astype(np.int64) + design.factors
    colours = np.zeros((runs, runs), np.uint64)
    table = _mix(np.arange(2 * design.factors + 1, dtype=np.uint64))
    colours[first, second] = colours[second, first] = table[products].sum(axis=1)
    return colours


def _marked(colours: Colours, run: int) -> Colours:
    marked = colours.copy()
    marked[run] = ~marked[run]
    return marked


def _mix(values: Colours) -> Colours:
    for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        values = (values + np.uint64(1)) * np.uint64(factor)
        values ^= values >> np.uint64(31)
    return values
