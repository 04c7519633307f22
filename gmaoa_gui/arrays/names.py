"""The names by which practitioners know designs."""

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import format_levels

ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X")

# A Taguchi name stands for a size. The printed table is one of several arrays of that size.
_TAGUCHI = {
    (4, "2^3"): "L4",
    (8, "2^7"): "L8",
    (9, "3^4"): "L9",
    (12, "2^11"): "L12",
    (16, "2^15"): "L16",
    (16, "4^5"): "L16′",
    (18, "3^7 2^1"): "L18",
    (25, "5^6"): "L25",
    (27, "3^13"): "L27",
    (32, "2^31"): "L32",
    (32, "4^9 2^1"): "L32′",
    (36, "3^12 2^11"): "L36",
    (36, "3^13 2^3"): "L36′",
    (50, "5^11 2^1"): "L50",
    (54, "3^25 2^1"): "L54",
    (64, "2^63"): "L64",
    (64, "4^21"): "L64′",
    (81, "3^40"): "L81",
}


def resolution_name(strength: int) -> str:
    return ROMAN[strength] if strength < len(ROMAN) else str(strength + 1)


def familiar_name(design: Design) -> str:
    """Return the design's usual names, or nothing.

    >>> familiar_name(Design([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]]))
    'Taguchi L4, 2^(3−1) resolution III'
    """
    runs, k, t, levels = design.runs, design.factors, design.strength, design.levels
    if t == k:
        copies = runs // len(np.unique(design.rows, axis=0))
        return "Full factorial" + f", {copies} replicates" * (copies > 1)
    if t < 2:
        return ""
    names, basic = [], _basic_factors(design)
    if set(levels) == {2} and k == runs - 1 and runs & (runs - 1):
        names.append(f"Plackett-Burman {runs}")
    taguchi = _TAGUCHI.get((runs, format_levels(sorted(levels, reverse=True))))
    if taguchi and (basic or set(levels) != {2} or runs == 12):
        names.append(f"Taguchi {taguchi}")
    if basic:
        names.append(f"{levels[0]}^({k}−{k - basic}) resolution {resolution_name(t)}")
    elif set(levels) == {2} and (runs, k, t) in ((128, 15, 4), (256, 16, 5)):
        names.append("Nordstrom–Robinson")
    return ", ".join(names)


def _basic_factors(design: Design) -> int:
    """Return m if the runs are a coset of a linear code of s^m words over a prime field, else 0."""
    s = design.levels[0]
    if set(design.levels) != {s} or s not in (2, 3, 5, 7):
        return 0
    rest, rank = (design.rows.astype(np.int64) - design.rows[0]) % s, 0
    while rest.any() and s**rank <= design.runs:
        run, column = np.argwhere(rest)[0]
        rest = (rest * rest[run, column] - np.outer(rest[:, column], rest[run])) % s
        rank += 1
    return rank if s**rank == design.runs == len(np.unique(design.rows, axis=0)) else 0
