"""All the solutions of a binary program, by branching with Margot's isomorphism pruning.

CBC cannot list solutions, so the tree is walked here. A node branches on its first free variable,
1 before 0. Its constraints are propagated, and its linear relaxation is solved while it is large.
"""

from typing import NamedTuple

import mip
import numpy as np
from numpy.typing import NDArray

# With fewer free variables than this, finishing a subtree costs less than solving its relaxation.
_WORTH_RELAXING = 16


class Node(NamedTuple):
    """The variables that are fixed, a bit each."""

    ones: int = 0
    zeros: int = 0


class Tree:
    """`group` lists permutations of the variables that map solutions to equivalent ones."""

    def __init__(self, model: mip.Model, group: NDArray[np.int16] | None = None) -> None:
        self._model, self._size = model, model.num_cols
        self._group = group if group is not None and len(group) > 1 else None
        self._rows = []
        for constraint in model.constrs:
            terms, sense = constraint.expr.expr, constraint.expr.sense
            plus = sum(1 << variable.idx for variable, a in terms.items() if a > 0)
            minus = sum(1 << variable.idx for variable, a in terms.items() if a < 0)
            low = -self._size if sense == "<" else constraint.rhs
            self._rows.append((plus, minus, low, self._size if sense == ">" else constraint.rhs))
        self._bounds = Node()

    def expand(self, node: Node) -> tuple[NDArray[np.bool_] | None, list[Node]]:
        """Return the node's solution if it is one, and otherwise the nodes below it."""
        fixed = self._propagate(node)
        if fixed is None:
            return None, []
        free = ~(fixed.ones | fixed.zeros) & ((1 << self._size) - 1)
        first = free & -free
        banned = self._first_and_equivalents(fixed.ones & (first - 1), first)
        if banned is None:
            return None, []
        if not free:
            return self._bits(fixed.ones), []
        if free.bit_count() >= _WORTH_RELAXING and not self._has_relaxation(fixed):
            return None, []
        below = [Node(fixed.ones, fixed.zeros | banned), Node(fixed.ones | first, fixed.zeros)]
        return None, [child for child in below if not child.ones & child.zeros]

    def _bits(self, mask: int) -> NDArray[np.bool_]:
        return np.array([mask >> i & 1 for i in range(self._size)], bool)

    def _propagate(self, node: Node) -> Node | None:
        ones, zeros, is_changed = *node, True
        while is_changed:
            is_changed = False
            for plus, minus, low, high in self._rows:
                least = (plus & ones).bit_count() - (minus & ~zeros).bit_count()
                most = (plus & ~zeros).bit_count() - (minus & ones).bit_count()
                if least > high or most < low:
                    return None
                if least < most and (least == high or most == low):
                    free = ~(ones | zeros)
                    up, down = (plus, minus) if most == low else (minus, plus)
                    ones, zeros, is_changed = ones | up & free, zeros | down & free, True
        return Node(ones, zeros)

    def _first_and_equivalents(self, prefix: int, first: int) -> int | None:
        """Return the orbit of `first` under the stabiliser of the ones before it, for fixing to 0.

        Return None if those ones are not the earliest set of their orbit, so the node is redundant.
        """
        if self._group is None or not prefix:
            return first
        ones = np.flatnonzero(self._bits(prefix))
        differences = np.sort(self._group[:, ones], axis=1) - ones
        leading = differences[np.arange(len(differences)), (differences != 0).argmax(axis=1)]
        if (leading < 0).any():
            return None
        orbit = self._group[leading == 0, first.bit_length() - 1].tolist() if first else []
        return sum(1 << variable for variable in set(orbit))

    def _has_relaxation(self, node: Node) -> bool:
        changed = (node.ones ^ self._bounds.ones) | (node.zeros ^ self._bounds.zeros)
        for index in np.flatnonzero(self._bits(changed)).tolist():
            variable = self._model.vars[index]
            variable.lb, variable.ub = node.ones >> index & 1, 1 - (node.zeros >> index & 1)
        self._bounds = node
        return bool(self._model.optimize(relax=True) != mip.OptimizationStatus.INFEASIBLE)
