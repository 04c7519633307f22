"""How much a block of cells is like a design: columns of a few levels that recur evenly."""

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays.levels import MOST_LEVELS

Ids = NDArray[np.int32]


def by_first_use(values: NDArray[np.integer]) -> NDArray[np.intp]:
    """Number values 0, 1, 2 … as they first appear, so that two codings of a column are equal."""
    if values.max(initial=0) >= len(values):
        values = np.unique(values, return_inverse=True)[1]
    first = np.full(values.max(initial=0) + 1, len(values))
    np.minimum.at(first, values, np.arange(len(values)))
    return np.argsort(np.argsort(first))[values]


def merits(block: Ids) -> NDArray[np.float64]:
    """Rate each column from 0 to 1 as a factor. Equal cells have equal ids, and empty ones 0."""
    rates, seen, last = np.zeros(block.shape[1]), set(), None
    for j, column in enumerate(block.T):
        codes = by_first_use(column)
        counts = np.bincount(codes)
        is_sparse = 4 * np.count_nonzero(column) < 3 * len(column)
        if is_sparse or not 2 <= len(counts) <= MOST_LEVELS or codes.tobytes() in seen:
            continue
        seen.add(codes.tobytes())
        if counts.max() == 1 or 2 * np.count_nonzero(counts == 1) > len(codes):
            continue
        is_usual = _usual_levels(counts)
        if not is_usual.any():
            rates[j] = 0.25
            continue
        levels = np.where(is_usual, np.cumsum(is_usual) - 1, -1)[codes]
        rates[j] = (0.8 if np.ptp(counts) else 1) * (1 if last is None else _crossing(levels, last))
        last = levels
    return rates


def likeness(rates: NDArray[np.float64], runs: int) -> float:
    """More factors count for more than more runs, but not more factors than the runs can bear."""
    factors = rates.sum() * min(1, (runs - 1) / max(1, int(np.count_nonzero(rates))))
    return float(factors**2 * np.log2(runs))


def _usual_levels(counts: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Pick the levels that recur about equally often. Others may be centre points or slips."""
    for leeway, share in ((0, 0.45), (np.maximum(1, counts[:, None] // 3), 1 / 4)):
        is_alike = (abs(counts[:, None] - counts) <= leeway) & (counts > 1) & (counts[:, None] > 1)
        cover = (is_alike @ counts) * (is_alike.sum(axis=1) > 1)
        if cover.max() >= share * counts.sum():
            return is_alike[cover.argmax()]
    return np.zeros(len(counts), bool)


def _crossing(levels: NDArray[np.intp], other: NDArray[np.intp]) -> float:
    """Rate how evenly two columns' usual levels meet. −1 stands for any other level."""
    size = other.max() + 1
    both = (levels * size + other)[(levels >= 0) & (other >= 0)]
    pairs = np.bincount(both, minlength=(levels.max() + 1) * size)
    return 0.4 if not pairs.all() else 0.75 if np.ptp(pairs) else 1
