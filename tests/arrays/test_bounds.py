import numpy as np
import pytest

from gmaoa_gui.arrays.bounds import certify, why_impossible
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.arrays.word_lengths import word_counts_of_many
from gmaoa_gui.engine.series import Series
from tests.enumerating import all_classes
from tests.published import gma_word_counts, reference


@pytest.mark.parametrize(
    "spec",
    [
        *((runs, "2", 2) for runs in (12, 16, 20)),
        *((16, f"4^{count} 2", 2) for count in (1, 2, 3)),
        *((18, "3", 2), (18, "6 3", 2), (12, "3 2", 2), (20, "5 2", 2), (24, "3 2^4", 2)),
        *((32, "2", 3), (32, "2", 4), (64, "2", 4), (80, "2", 4)),
    ],
    ids=str,
)
def test_no_bound_proves_more_than_enumeration_shows(spec):
    series = Series.parse(*spec)
    for stack in filter(np.size, all_classes(series)):
        levels = series.levels[: stack.shape[2]]
        patterns = set(word_counts_of_many(stack, levels))
        assert not why_impossible(series.runs, levels, series.strength)
        for counts in sorted(patterns)[:40]:
            proven, floor, _ = certify(series.runs, levels, counts)
            assert counts[:proven] == min(patterns)[:proven]
            assert proven == len(levels) or floor <= min(patterns)[proven]


def test_the_bounds_alone_settle_much_of_the_papers_table():
    rows = gma_word_counts().items()
    assert sum(certify(runs, (s,) * k, counts).proven == k for (runs, k, s), counts in rows) >= 72


def test_nearly_saturated_arrays_are_settled_by_their_few_distances():
    # Without a plane's seven points, a projective space gives minimum aberration (Tang and Wu).
    points = [point for point in range(1, 32) if point > 7]
    design = Design([[(run & point).bit_count() % 2 for point in points] for run in range(32)])
    assert certify(32, design.levels, design.word_counts).proven == 24
    assert why_impossible(18, [3] * 8 + [2], 2) and why_impossible(36, [3] * 17, 2)


def test_nothing_that_exists_is_called_impossible():
    for row in reference("class_counts"):
        if int(row["classes"]):
            assert not why_impossible(
                int(row["runs"]), parse_levels(row["levels"]), int(row["strength"])
            )
    assert "Delsarte" in why_impossible(64, [2] * 9, 4)


@pytest.mark.parametrize(
    ("runs", "levels"),
    [(36, "3^1 2^27"), (36, "3^2 2^20"), (36, "3^4 2^16"), (36, "3^13 2^4"), (36, "6^3 3^7")],
)
def test_the_largest_known_mixes_are_not_called_impossible(runs, levels):
    assert not why_impossible(runs, parse_levels(levels), 2)
