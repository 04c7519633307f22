"""Telling centre points from the runs of a design."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from gmaoa_gui.files.reading.cells import level_order
from gmaoa_gui.files.reading.table import Column


def marked_rows(columns: Sequence[Column], is_marker: Sequence[bool]) -> set[int]:
    """Return the rows that a marker sets apart. Minitab marks the design's own runs with 1."""
    marker = next((c for c, is_it in zip(columns, is_marker, strict=True) if is_it), None)
    if marker is None or "" in marker.values:
        return set()
    tally = Counter(marker.values)
    few_valued = [c.values for c in columns if c is not marker and len(set(c.values)) <= 5]

    def variety(kind: object) -> tuple[int, bool]:
        rows = [i for i, value in enumerate(marker.values) if value == kind]
        return len({tuple(values[i] for values in few_valued) for i in rows}), kind == 1

    usual = Decimal(1) if variety(1)[0] > 1 else max(tally, key=variety)
    return {i for i, value in enumerate(marker.values) if value != usual}


def centre_rows(factors: Sequence[Column], runs: Sequence[int]) -> set[int]:
    """Return the rows in which the numeric factors are all at a middle value together.

    A real third level is never found in just the same rows as another factor's.
    """
    middles = []
    for column in factors:
        levels = sorted({column.values[i] for i in runs} - {""}, key=level_order)
        if len(levels) == 3 and all(isinstance(level, Decimal) for level in levels):
            middles.append(frozenset(i for i in runs if column.values[i] == levels[1]))
    smallest = min(middles, key=len, default=frozenset())
    is_shared = middles.count(smallest) > 1 and all(smallest <= rows for rows in middles)
    return set(smallest) if is_shared else set()
