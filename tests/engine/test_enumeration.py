from itertools import permutations, product

import numpy as np
import pytest

from gmaoa_gui.arrays.characteristics import has_strength
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.isomorphism import are_isomorphic
from gmaoa_gui.engine.canonical import canonical_form
from gmaoa_gui.engine.ilp.enumerator import IlpEnumerator
from gmaoa_gui.engine.series import Series
from tests.enumerating import (
    all_classes,
    class_counts,
    is_quick,
    levels_of,
    needs_ilp,
    published_series,
)
from tests.published import scramble

PUBLISHED = published_series()
SAMPLES = [(16, "2^8", 2), (18, "3^5", 2), (16, "4 2^4", 2), (24, "2^8", 3), (12, "3 2^4", 2)]


def forms(stack, series):
    return {canonical_form(Design(rows, series.levels[: rows.shape[1]])) for rows in stack}


@pytest.mark.parametrize("series", [series for series in PUBLISHED if is_quick(series)], ids=str)
def test_counts_are_the_published_ones(series):
    counts = dict(enumerate(class_counts(series), series.first_factors))
    assert {k: counts[k] for k in PUBLISHED[series]} == PUBLISHED[series]


def test_classes_do_not_depend_on_the_workers():
    series = Series.parse(20, "2^8", 2)
    one, five = (all_classes(series, workers)[-1] for workers in (1, 5))
    assert len(one) == len(five) == 1603
    assert forms(one, series) == forms(five, series)


@pytest.mark.parametrize("spec", SAMPLES)
def test_canonical_forms_survive_scrambling(spec):
    series, rng = Series.parse(*spec), np.random.default_rng(1)
    designs = [Design(rows, series.levels) for rows in all_classes(series)[-1][:30]]
    for design, other in zip(designs, designs[1:] + designs[:1], strict=True):
        assert canonical_form(scramble(design, rng)) == canonical_form(design)
        assert are_isomorphic(scramble(design, rng), design)
        assert are_isomorphic(design, other) is (design is other)


@needs_ilp
@pytest.mark.parametrize("levels", [(2, 2, 2, 2), (3, 3, 3), (3, 2, 2)])
def test_canonical_forms_agree_with_nauty(levels):
    from gmaoa_gui.engine.ilp.graphs import certificate

    rng = np.random.default_rng(2)
    designs = [Design(rng.integers(levels, size=(6, len(levels))), levels) for _ in range(500)]
    pairs = {(canonical_form(design), certificate(design.rows, levels)) for design in designs}
    assert len(designs) > len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})


def least_relabelling(rows, levels):
    return min(
        tuple(sorted(zip(*([labels[j][x] for x in rows[:, j]] for j in order), strict=True)))
        for order in permutations(range(len(levels)))
        if tuple(levels[j] for j in order) == levels
        for labels in product(*(permutations(range(size)) for size in levels))
    )


@pytest.mark.parametrize(("runs", "levels"), [(8, "2^4"), (12, "3 2^2"), (8, "4 2^3")])
def test_tiny_cases_agree_with_brute_force(runs, levels):
    series = Series.parse(runs, levels, 2)
    found = [series.root().rows]
    for k, stack in enumerate(all_classes(series), 3):
        sizes, columns = (
            series.levels[:k],
            [c for c in product((0, 1), repeat=runs) if 2 * sum(c) == runs],
        )
        children = (np.column_stack([rows, column]) for rows in found for column in columns)
        classes = {
            least_relabelling(r, sizes) for r in children if has_strength(Design(r, sizes), 2)
        }
        assert sorted(least_relabelling(rows, sizes) for rows in stack) == sorted(classes)
        found = list(map(np.array, classes))


@needs_ilp
@pytest.mark.parametrize("pruning", [False, True])
@pytest.mark.parametrize(
    "spec",
    [
        *((12, "2", 2), (16, "2^6", 2), (18, "3", 2), (24, "2", 3), (12, "3 2", 2)),
        *((20, "2", 2, None, "directed"), (20, "2", 2, None, "bounded", "10:13.75")),
    ],
    ids=str,
)
def test_the_ilp_engine_finds_the_same_classes(spec, pruning):
    series = Series.parse(*spec)
    slow = list(levels_of(IlpEnumerator(series, pruning=pruning), series))
    for (classes, ours), theirs in zip(slow, all_classes(series), strict=True):
        assert classes == len(theirs)
        assert forms(ours, series) == forms(theirs, series)
