"""What a design loses by not being orthogonal."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays._model import Matrix, Model
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.measures.effects import Pairs

_PRIME = 2**31 - 1
_MOST_NAMED = 4


class Correlation(NamedTuple):
    """The largest correlation between a contrast of one factor and a contrast of another."""

    size: float
    first: int
    second: int


def parameters(levels: Sequence[int]) -> int:
    """Count the mean and the main effects' degrees of freedom: the fewest runs that will do.

    >>> parameters([4, 3, 3, 2])
    9
    """
    return 1 + sum(levels) - len(levels)


def d_efficiency(design: Design, interactions: Pairs = ()) -> float:
    """Return det(X′X/N)^(1/p) for the mean, the main effects and these interactions.

    It is 1 for an orthogonal array, and 0 if the effects cannot all be estimated.

    >>> round(d_efficiency(Design([[0, 0], [0, 1], [1, 0]])), 4)
    0.8399
    """
    if not interactions and parameters(design.levels) > design.runs:
        return 0.0
    return Model.of(design.levels, interactions).efficiency(design.rows)


def is_estimable(design: Design) -> bool:
    """Check in whole numbers that the main effects can all be told apart.

    The rank is taken modulo a prime, which can only lower it.

    >>> is_estimable(Design([[0, 0], [0, 1], [1, 0]])), is_estimable(Design([[0, 0], [1, 1]] * 2))
    (True, False)
    """
    marks = [design.rows[:, [j]] == np.arange(1, s) for j, s in enumerate(design.levels)]
    rest = np.hstack([np.ones((design.runs, 1), np.int64), *marks])
    while rest.shape[1]:
        if not rest[:, 0].any():
            return False
        pivot = rest[rest[:, 0].argmax()]
        rest = (rest[:, 1:] * pivot[0] - np.outer(rest[:, 0], pivot[1:])) % _PRIME
    return True


def worst_correlation(design: Design) -> Correlation:
    """Return the largest canonical correlation of two factors, which no coding can change.

    >>> round(worst_correlation(Design([[0, 0], [0, 1], [1, 0]])).size, 3)
    0.5
    """
    sizes, worst = np.array(design.levels), Correlation(0.0, 0, 0)
    groups = [np.flatnonzero(sizes == size) for size in np.unique(sizes)]
    bases = [_unit_contrasts(design, columns) for columns in groups]
    for i, (rows, left) in enumerate(zip(groups, bases, strict=True)):
        for columns, right in zip(groups[i:], bases[i:], strict=True):
            products = np.tensordot(left, right, (0, 0)).transpose(0, 2, 1, 3)
            table = np.linalg.norm(products, 2, axis=(2, 3)).round(9)
            table[rows[:, np.newaxis] == columns] = 0
            a, b = np.unravel_index(table.argmax(), table.shape)
            if table[a, b] > worst.size:
                worst = Correlation(float(table[a, b]), *sorted((int(rows[a]), int(columns[b]))))
    return worst


def level_counts(design: Design) -> list[list[int]]:
    return [
        np.bincount(column, minlength=size).tolist()
        for column, size in zip(design.rows.T, design.levels, strict=True)
    ]


def losses(design: Design, names: Sequence[str] | None = None, is_rated: bool = True) -> str:
    """Say what a design that is not orthogonal gives up, or nothing if it is orthogonal."""
    if design.strength >= min(2, design.factors):
        return ""
    names = names or [f"factor {j + 1}" for j in range(design.factors)]
    if not is_rated:
        return _imbalances(design, names)
    lead = "Its main effects cannot all be estimated."
    if efficiency := d_efficiency(design):
        lead = f"Its D-efficiency for the main effects is {percent(efficiency)}."
    return f"{lead} {_imbalances(design, names)}"


def _imbalances(design: Design, names: Sequence[str]) -> str:
    parts, worst = [], worst_correlation(design)
    if worst.size:
        pair = f"{names[worst.first]} and {names[worst.second]}"
        parts.append(f"The worst correlation is {worst.size:.2g}, between {pair}.")
    uneven = [
        f"{name} has {', '.join(map(str, counts))}"
        for name, counts in zip(names, level_counts(design), strict=True)
        if len(set(counts)) > 1
    ]
    if uneven:
        more = len(uneven) - _MOST_NAMED
        rest = f"; and {more} more like them" * (more > 0)
        parts.append(
            f"Levels get unequal numbers of runs: {'; '.join(uneven[:_MOST_NAMED])}{rest}."
        )
    else:
        parts.append("Each factor's levels are run equally often.")
    return " ".join(parts)


def percent(efficiency: float) -> str:
    """Write an efficiency so that only a perfect one reads as 100%.

    >>> percent(1.0), percent(0.99996), percent(0.9512)
    ('100%', '99.9%', '95.1%')
    """
    return "100%" if efficiency >= 1 else f"{min(efficiency, 0.999):.1%}"


def _unit_contrasts(design: Design, columns: np.ndarray) -> Matrix:
    """Return B as [run, factor, level], where BB′ projects on a factor's centred contrasts."""
    marks = design.rows[:, columns, np.newaxis] == np.arange(design.levels[columns[0]])
    return np.asarray((marks - marks.mean(axis=0)) / np.sqrt(np.maximum(marks.sum(axis=0), 1)))
