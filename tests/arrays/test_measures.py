from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.arrays.measures.comparison import comparison
from gmaoa_gui.arrays.measures.effects import Effects
from gmaoa_gui.arrays.measures.power import power
from gmaoa_gui.arrays.measures.projections import projections
from gmaoa_gui.arrays.measures.resolution import frequencies, generalized_resolution
from gmaoa_gui.arrays.measures.subsets import subsets
from tests.published import plackett_burman_12

PB12 = plackett_burman_12()
HALF = Design([[a, b, c, a ^ b ^ c] for a in (0, 1) for b in (0, 1) for c in (0, 1)])


def test_resolution():
    three, four = frequencies(PB12)
    assert (three.counts, four.counts) == ({Fraction(1, 3): 165}, {Fraction(1, 3): 330})
    assert generalized_resolution(three) == Fraction(11, 3)
    latin = Design([[a, b, (a + b) % 3] for a in range(3) for b in range(3)])
    assert generalized_resolution(frequencies(latin)[0]) == 3


def test_aliasing():
    aliases = Effects(PB12, list("ABCDEFGHJKL")).alias_matrix()
    assert (np.isclose(abs(aliases), 1 / 3).sum(), np.isclose(aliases, 0).sum()) == (495, 110)
    effects = Effects(HALF, list("ABCD"))
    assert effects.confounded_with(0) == []
    assert effects.confounded_with(effects.names.index("A×B")) == [("C×D", pytest.approx(1))]


def test_projections():
    # With J = 4, three pairs of the seven columns have the correlation 1/3.
    assert projections(PB12, 3)[1:3] == (1, pytest.approx((8 / 9) ** (3 / 7)))
    assert [projections(PB12, size).share for size in (4, 5)] == [1, 0]
    assert projections(HALF, 4).share == 0


def test_a_sample_says_so():
    sample = subsets(40, 5, 100)
    assert len(sample.columns) < sample.total
    assert (np.diff(sample.columns) > 0).all() and sample.columns.max() < 40


def test_power_agrees_with_the_t_test_and_a_simulation():
    critical = stats.t.ppf(0.975, 4)
    assert power(PB12.project(range(7)), 2)[0] == pytest.approx(
        stats.nct.sf(critical, 4, 12**0.5), abs=1e-4
    )
    assert power(PB12, 2) is None
    groups = (
        np.random.default_rng(0).normal(size=(3, 4, 40_000)) + np.array([-1, 0, 1])[:, None, None]
    )
    detected = (stats.f_oneway(*groups).pvalue < 0.05).mean()
    assert power(full_factorial([3], 4), 2)[0] == pytest.approx(detected, abs=0.01)


def test_a_comparison_marks_the_best():
    rows = {row.name: row for row in comparison([PB12.project(range(4)), HALF])}
    assert (rows["Runs"].best, rows["Generalized resolution"].best) == (8, 4)
