"""Each bound, held against every design of a tiny size, or every array of a small one."""

from collections import defaultdict
from functools import cache
from itertools import combinations_with_replacement, product

import numpy as np
import pytest

from gmaoa_gui.arrays import delsarte, parity
from gmaoa_gui.arrays.bounds import certify, why_impossible
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.arrays.word_lengths import strength_of, word_counts_of_many
from gmaoa_gui.engine.series import Series
from tests.enumerating import all_classes
from tests.published import reference

TINY = [(3, "2^4"), (4, "2^4"), (5, "2^3"), (6, "2^3"), (4, "3 2^2"), (6, "3 2^2"), (4, "3^2 2")]
SMALL = [
    *((12, "2^5"), (16, "2^6"), (16, "2^9"), (20, "2^5"), (20, "2^6"), (24, "2^5"), (28, "2^5")),
    *((18, "3^4"), (12, "3 2^3"), (12, "3 2^4"), (16, "4 2^4"), (16, "4^2 2^3"), (24, "3 2^3")),
    *((18, "3^3 2^1"), (20, "5 2^4")),
]


@cache
def patterns_of(runs, text):
    """Return the patterns of all designs by brute force, or else of all orthogonal arrays."""
    levels = parse_levels(text)
    if (runs, text) in TINY:
        origin, *_ = points = list(product(*map(range, levels)))
        rest = combinations_with_replacement(points, runs - 1)
        stack = np.array([(origin, *others) for others in rest], np.uint8)
    else:
        stack = all_classes(Series(runs, levels, 2))[-1]
    return sorted(set(word_counts_of_many(stack, levels)))


@pytest.mark.parametrize(("runs", "text"), TINY + SMALL)
def test_the_linear_program_allows_every_pattern_that_occurs(runs, text):
    patterns, sharing = patterns_of(runs, text), defaultdict(list)
    for counts, j in product(patterns, range(len(patterns[0]) + 1)):
        sharing[counts[:j]].append(counts)
    for counts in patterns[:25]:
        program = delsarte.Program(runs, parse_levels(text), strength_of(counts))
        for j, count in enumerate(counts):
            assert not program.is_contradictory
            assert program.bound_next(count) <= sharing[counts[:j]][0][j]
            assert not program.is_determined or sharing[counts[: j + 1]] == [counts]
        assert not program.is_contradictory


@pytest.mark.parametrize(("runs", "text"), TINY + SMALL)
def test_a_certificate_claims_no_more_than_is_true(runs, text):
    patterns = patterns_of(runs, text)
    for counts in patterns[:25]:
        proven, floor, _ = certify(runs, parse_levels(text), counts)
        assert counts[:proven] == patterns[0][:proven]
        assert proven == len(counts) or floor <= patterns[0][proven]


def saturated(lines):
    """Each of these lines of PG(4, 2) is a four-level column, and each other point has two."""

    def column(point):
        return np.bitwise_count(np.arange(32) & point) % 2

    used = {point for a, b in lines for point in (a, b, a ^ b)}
    fours = [2 * column(a) + column(b) for a, b in lines]
    return Design(np.column_stack([*fours, *(column(p) for p in range(1, 32) if p not in used)]))


def test_few_distances_do_not_determine_a_mixed_pattern():
    """In a saturated mixed array the first word counts are the same for all, and so say nothing."""
    designs = [saturated([(1, 2), (4, 8), third]) for third in ((5, 10), (5, 16))]
    better, worse = sorted(design.word_counts for design in designs)
    assert better[:5] == worse[:5] and better[5] < worse[5]
    assert certify(32, designs[0].levels, worse).proven <= 5


@pytest.mark.parametrize(("runs", "text"), [size for size in SMALL if size[1].startswith("2^")])
def test_every_word_count_lies_on_its_lattice(runs, text):
    for counts in patterns_of(runs, text):
        for j, count in enumerate(counts[2:], 3):
            assert count >= parity.least_word_count(runs, 2, len(counts), j)
            assert parity.round_down(count, runs, 2, len(counts), j) == count


def test_a_bounded_enumeration_keeps_every_array_within_its_bound():
    counts = word_counts_of_many(
        all_classes(Series.parse(20, "2^7", 2, 7, "directed"))[-1], [2] * 7
    )
    for most in sorted({each[3] for each in counts}):
        series = Series.parse(20, "2^7", 2, 7, "bounded", f"7:{most}/400")
        found = all_classes(series)
        assert (len(found), len(found[-1])) == (5, sum(each[3] <= most for each in counts))


def test_no_published_array_is_ruled_out():
    for row in reference("class_counts"):
        size = int(row["runs"]), parse_levels(row["levels"]), int(row["strength"])
        assert not (int(row["classes"]) and why_impossible(*size))
