"""A lower bound on a linear function of a probability vector, in exact integers.

Floating-point solvers cannot serve: the coefficients are Krawtchouk values of up to 80 digits.
The dual simplex method only proposes multipliers. The bound is computed from them afresh, and is
valid for any multipliers that are not negative, so a fault in the method cannot overstate it.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.object_]

_MOST_PIVOTS = 300


class Minimum(NamedTuple):
    """cost·y ≥ bound + excess·y / scale for every feasible y, and no excess is negative."""

    bound: Fraction
    excess: Integers
    scale: int


def minimise(cost: Integers, constraints: Integers, enough: int | None = None) -> Minimum:
    """Bound cost·y where y ≥ 0, Σy = 1 and constraints·y ≥ 0. Stop on reaching `enough`.

    >>> minimise(np.array([1, 4], object), np.array([[-2, 1]], object)).bound
    Fraction(3, 1)

    If no y is feasible, the bound exceeds every cost.

    >>> minimise(np.array([1, 4], object), np.array([[-2, 1], [1, -1]], object)).bound > 4
    True
    """
    multipliers, scale = _multipliers(cost, constraints, enough)
    reduced = cost * scale
    for row, multiplier in multipliers.items():
        reduced = reduced - max(multiplier, 0) * constraints[row]
    least = reduced.min()
    return Minimum(Fraction(least, scale), reduced - least, scale)


def _multipliers(
    cost: Integers, constraints: Integers, enough: int | None
) -> tuple[dict[int, int], int]:
    """Pivot without fractions on a table of the cost and the basic y, over a common `scale`.

    Place 0 holds constants. Variables 0 … n − 1 are the y, and n + i is the slack of constraint i.
    """
    n, first, scale = len(cost), int(np.argmin(cost)), 1
    basic, places = [first], [-1, *(v for v in range(n) if v != first)]
    table = np.array(
        [[cost[first], *(cost[places[1:]] - cost[first])], [1] + [-1] * (n - 1)], object
    )
    for _ in range(_MOST_PIVOTS):
        if enough is not None and table[0, 0] >= enough * scale:
            break
        negative = [v for v, value in zip(basic, table[1:, 0], strict=True) if value < 0]
        if negative:
            leaving = min(negative)
            at = basic.index(leaving)
            row, table = table[at + 1], np.delete(table, at + 1, axis=0)
            del basic[at]
        else:
            violated = np.flatnonzero(constraints[:, basic] @ table[1:, 0] < 0)
            if not len(violated):
                break
            leaving, weights = n + int(violated[0]), constraints[violated[0]]
            own = np.array([weights[v] * scale if 0 <= v < n else 0 for v in places], object)
            row = weights[basic] @ table[1:] + own
        entering = _least_ratio(table[0], row)
        if entering is None:
            # No y is feasible, and any multiple of this row raises the bound (Farkas's lemma).
            times = (cost.max() - cost.min() + 1) * scale
            costs = [*(table[0] - times * row), times * scale]
            return _of_slacks(costs, [*places, leaving], n), scale
        column, pivot = table[:, entering].copy(), row[entering]
        table = (pivot * table - np.outer(column, row)) // scale
        table[:, entering] = column
        if places[entering] < n:
            solved = -row
            solved[entering] = scale
            table = np.vstack([table, solved])
            basic.append(places[entering])
        places[entering], scale = leaving, pivot
    return _of_slacks(table[0], places, n), scale


def _of_slacks(costs: Iterable[int], variables: Iterable[int], n: int) -> dict[int, int]:
    return {v - n: cost for cost, v in zip(costs, variables, strict=True) if v >= n}


def _least_ratio(costs: Integers, row: Integers) -> int | None:
    best = None
    for place in np.flatnonzero(row > 0).tolist():
        if best is None or costs[place] * row[best] < costs[best] * row[place]:
            best = place
    return best
