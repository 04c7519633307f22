"""Published values from `tests/reference/`, and small designs that many tests use."""

import csv
from fractions import Fraction
from math import prod
from pathlib import Path

import numpy as np

from gmaoa_gui.arrays.design import Design


def reference(name):
    with (Path(__file__).parent / "reference" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def gma_word_counts():
    """Table B.8, keyed by (runs, factors, levels)."""
    return {
        (int(row["runs"]), int(row["factors"]), int(row["levels"])): tuple(
            map(int, row["gwp_times_runs_squared"].split())
        )
        for row in reference("gma_patterns")
    }


def plackett_burman_12():
    first = [1, 1, 0, 1, 1, 1, 0, 0, 0, 1, 0]
    return Design([*(np.roll(first, shift) for shift in range(11)), [0] * 11])


def scramble(design, rng):
    """Return an isomorphic design with the same list of levels."""
    columns = np.arange(design.factors)
    for size in set(design.levels):
        like = np.flatnonzero(np.array(design.levels) == size)
        columns[like] = rng.permutation(like)
    rows = design.rows[rng.permutation(design.runs)][:, columns]
    relabelled = [rng.permutation(size)[rows[:, j]] for j, size in enumerate(design.levels)]
    return Design(np.column_stack(relabelled), design.levels)


TABLE_2 = [1, 3, 15, 320, 12194, 63606, 20552, 841, 45, 10, 2, 1, 0]


def word_counts_in(design):
    """Recompute the pattern of a design in a command's JSON, and check the one that it states."""
    found = Design(design["rows"], design["levels"])
    assert design["gwp"] == list(map(str, found.word_length_pattern))
    return found.word_counts


def exact_efficiency(design):
    """D-efficiency from the determinant of the 0/1 coding, in fractions and with no contrasts."""
    marks = [design.rows[:, [j]] == np.arange(1, s) for j, s in enumerate(design.levels)]
    model = np.hstack([np.ones((design.runs, 1), int), *marks])
    rest, determinant = (model.T @ model).astype(object) * Fraction(1, design.runs), Fraction(1)
    while len(rest):
        if not rest[0, 0]:
            return 0.0
        determinant *= rest[0, 0]
        rest = rest[1:, 1:] - np.outer(rest[1:, 0], rest[0, 1:]) / rest[0, 0]
    return float(determinant * prod(s**s for s in design.levels)) ** (1 / model.shape[1])
