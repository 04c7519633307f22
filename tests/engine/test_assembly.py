from collections import Counter
from itertools import islice

import pytest
from numpy.random import RandomState

from gmaoa_gui.arrays.characteristics import has_strength
from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.engine.constructions.assembly import Assembler
from gmaoa_gui.engine.constructions.products import strong_array
from gmaoa_gui.engine.constructions.schemes import develop, difference_scheme
from gmaoa_gui.jobs.optimising.supplies import Supplies
from tests.published import reference


@pytest.mark.parametrize("levels", [7, 9, 11])
def test_square_schemes_of_twice_the_levels(levels):
    design = develop(difference_scheme(2 * levels, levels), levels)
    assert design.factors == 2 * levels + 1 and has_strength(design, 2)


@pytest.mark.parametrize(
    ("runs", "text"),
    [(48, "8 6 2^31"), (54, "9 6 3^20"), (64, "8^3 4^14"), (128, "16 8^9 4^15 2^4"), (36, "6^3")],
)
def test_arrays_need_no_stock(runs, text):
    design = Assembler().plan(runs, parse_levels(text)).build(RandomState(0))
    assert design.runs == runs and Counter(parse_levels(text)) <= Counter(design.levels)
    assert has_strength(design, 2)


@pytest.mark.parametrize("seed", range(12))
def test_every_plan_builds_what_it_promises(bundled, seed):
    random, assembler = RandomState(seed), Supplies(bundled).assembler
    plans = []
    while not plans:
        runs = int(random.choice([48, 60, 72, 90, 96, 108, 120, 144]))
        kinds = [s for s in (2, 2, 2, 3, 3, 4, 5, 6, 8, 9, 12) if runs % s == 0]
        levels = random.choice(kinds, random.randint(4, 12)).tolist()
        plans = list(islice(assembler.plans(runs, levels), 8))
    for recipe in plans:
        design = recipe.build(random)
        assert design.runs == runs and design.strength >= 2
        assert Counter(levels) <= Counter(design.levels) == Counter(recipe.levels)


def test_most_of_the_widest_known_arrays_are_reached(bundled):
    assembler = Supplies(bundled).assembler
    sizes = [(int(row["runs"]), parse_levels(row["levels"])) for row in reference("widest_arrays")]
    plans = {size: plan for size in sizes if (plan := assembler.plan(*size))}
    assert len(plans) >= 200
    for (runs, levels), plan in plans.items():
        design = plan.build(RandomState(0))
        assert design.runs == runs and design.strength >= 2
        assert Counter(levels) <= Counter(design.levels)


@pytest.mark.parametrize(
    ("runs", "text", "strength"),
    [
        (512, "16^2 2^16", 3),
        (288, "12^2 2^12", 3),
        (216, "6^4", 3),
        (360, "5 3 2^12", 3),
        (512, "8^4 4^2 2", 3),
        (405, "5 3^5", 4),
    ],
)
def test_products_have_their_strength(runs, text, strength):
    design = strong_array(runs, parse_levels(text), strength, lambda *_: None)
    assert (design.runs, design.levels) == (runs, parse_levels(text))
    assert has_strength(design, strength)
