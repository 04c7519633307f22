import csv
import random
from collections import Counter
from itertools import combinations, groupby, product

import numpy as np
import pytest
from scipy import stats

from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.blocking.plan import assign_blocks
from gmaoa_gui.experiment.blocking.refining import _cheaper_covers
from gmaoa_gui.experiment.factors import default_factors
from gmaoa_gui.experiment.run_sheet import LAYOUTS, SheetOptions, build_sheet
from tests.experiment.truth import effect, regular
from tests.published import plackett_burman_12

PB12 = plackett_burman_12()


def cost(design, groups, pairs=()):
    """The squared totals of every contrast in every group, by the number of factors."""
    members = np.equal.outer(np.unique(groups), groups)
    orders = [list(combinations(range(design.factors), n + 1)) for n in range(design.factors)]
    return tuple(
        round(sum(((members @ effect(design.rows, design.levels, t)) ** 2).sum() for t in terms))
        for terms in [orders[0], pairs, *orders[1:]]
    )


def least_cost(design, count, pairs=()):
    """Try every split into equal groups, costing each group once."""
    size, known = design.runs // count, {}

    def best(left):
        if len(left) == size:
            return np.array(cost(Design(design.rows[list(left)], design.levels), [0] * size, pairs))
        options = []
        for others in combinations(left[1:], size - 1):
            parts = (left[0], *others), tuple(i for i in left[1:] if i not in others)
            for part in parts:
                if part not in known:
                    known[part] = best(part)
            options.append(known[parts[0]] + known[parts[1]])
        return min(options, key=tuple)

    return best(tuple(range(design.runs)))


def column(sheet, name):
    return [row[sheet.header.index(name)] for row in sheet.rows]


@pytest.mark.parametrize(
    ("design", "count", "pairs"),
    [
        (full_factorial([2, 2, 2]), 4, ()),
        (full_factorial([3, 2, 2]), 2, ()),
        (full_factorial([3, 3]), 3, ()),
        (regular("a b c abc"), 2, ((0, 1), (1, 2))),
        (PB12.project(range(4)), 2, ()),
        (PB12.project(range(4)), 3, ()),
        (PB12.project(range(4)), 3, ((0, 1), (2, 3))),
    ],
)
def test_blocks_are_the_least_confounded_of_all(design, count, pairs):
    blocks, _ = assign_blocks(design, 1, count, 1, pairs)
    assert cost(design, blocks, pairs) == tuple(least_cost(design, count, pairs))


@pytest.mark.parametrize("seed", range(6))
def test_listed_sets_give_the_cheapest_cover(seed):
    rng = random.Random(seed)
    sets = np.array([np.isin(range(9), runs) for runs in combinations(range(9), 3)], np.int64)
    costs = {own.tobytes(): (rng.randint(-3, 3), rng.randint(-50, 50)) for own in sets}

    def total(parts):
        return tuple(np.sum([costs[part.astype(np.int64).tobytes()] for part in parts], axis=0))

    *_, best = _cheaper_covers(sets, list(costs.values()))
    covers = ((a, b, 1 - a - b) for a, b in combinations(sets, 2) if not a @ b)
    assert total(np.equal.outer(range(3), best)) == min(map(total, covers))


# The blocks' word lengths that are least for a full 2^k: those of the best linear codes.
@pytest.mark.parametrize(
    ("factors", "count", "lengths"),
    [
        (5, 2, {5: 1}),
        (5, 4, {3: 2, 4: 1}),
        (6, 4, {4: 3}),
        (6, 8, {3: 4, 4: 3}),
        (7, 8, {4: 7}),
        (7, 16, {3: 7, 4: 7, 7: 1}),
    ],
)
def test_a_full_factorial_confounds_its_longest_words(factors, count, lengths):
    design = full_factorial([2] * factors)
    _, _, *rest = cost(design, assign_blocks(design, 1, count, 1)[0])
    assert {n: c * count / design.runs**2 for n, c in enumerate(rest, 2) if c} == lengths


def test_the_notes_say_what_blocks_cost():
    notes = build_sheet(full_factorial([2] * 5), SheetOptions(blocks=2)).notes
    assert notes[1].startswith("Lost to the blocks: A×B×C×D×E (wholly).")
    pairs = [(0, 1), (0, 2), (0, 3)]
    notes = build_sheet(regular("a b c abc"), SheetOptions(blocks=2, interactions=pairs)).notes
    assert "that you named, the blocks take A×" in notes[2]


@pytest.mark.parametrize(
    ("design", "hard", "count", "pairs"),
    [
        (full_factorial([2] * 4), "A", 4, ()),
        (full_factorial([2] * 4), "B", 8, ()),
        (full_factorial([2] * 4), "AD", 8, ()),
        (regular("a b c d abc bcd"), "A", 4, ((1, 2),)),
        (regular("a b c ab ac"), "B", 4, ()),
        (full_factorial([2, 3, 3]), "A", 6, ()),
        (full_factorial([3, 2, 3]), "A", 9, ()),
        (PB12.project(range(5)), "C", 4, ()),
        (PB12.project(range(5)), "C", 6, ((0, 1),)),
    ],
)
def test_whole_plots_are_the_most_balanced_of_all(design, hard, count, pairs):
    options = SheetOptions(hard_to_change=list(hard), whole_plots=count, interactions=pairs)
    plots = build_sheet(design, options).plots
    settings = design.rows[:, ["ABCDE".index(name) for name in hard]]
    groups = [(settings == setting).all(axis=1) for setting in np.unique(settings, axis=0)]
    least = sum(
        least_cost(Design(design.rows[group], design.levels), count // len(groups), pairs)
        for group in groups
    )
    assert cost(plots.design, plots.plots, pairs) == tuple(least)


@pytest.mark.parametrize("seed", range(40))
def test_a_sheet_with_blocks_and_whole_plots_holds_exactly_the_runs(seed):
    rng = random.Random(seed)
    lopsided = Design(full_factorial([3, 2, 2]).rows[2:])
    design = rng.choice([PB12.project(range(4)), full_factorial([2] * 4), lopsided])
    layout, replicates = rng.choice(LAYOUTS), rng.randint(1, 2)
    factors = default_factors(design.levels, layout)
    hard = [factor.name for factor in rng.sample(factors, rng.randint(1, 3))]
    blocks = replicates if design is lopsided else rng.randint(1, 2)
    centres = rng.randrange(3) * (design is not lopsided)
    options = SheetOptions(
        None, rng.choice([None, seed]), replicates, centres, blocks, False, (), layout, hard
    )
    sheet = build_sheet(design, options)

    runs = list(zip(*(column(sheet, factor.name) for factor in factors), strict=True))
    labelled = [tuple(f.labels[x] for f, x in zip(factors, r, strict=True)) for r in design.rows]
    centre = [("0",) * design.factors] * centres * blocks
    assert Counter(runs) == Counter(labelled * replicates + centre)
    plots = column(sheet, "WholePlot")
    assert [int(plot) for plot, _ in groupby(plots)] == list(range(1, len(set(plots)) + 1))
    still = hard + [name for name in sheet.header if name.startswith("Block")]
    assert len(set(zip(plots, *(column(sheet, n) for n in still), strict=True))) == len(set(plots))
    assert sheet.plots.resets[hard[0]] == len(set(plots)) - blocks * bool(centres)


def test_whole_plots_and_their_runs_are_randomised():
    design, orders = full_factorial([2, 2]), set()
    for seed in range(60):
        sheet = build_sheet(design, SheetOptions(seed=seed, hard_to_change=["A"]))
        orders.add("".join(column(sheet, "StdOrder")))
    plots = list(product(["13", "31"], ["24", "42"]))
    assert orders == {a + b for a, b in plots} | {b + a for a, b in plots}


def test_power_is_that_of_a_t_test_on_the_whole_plots_means():
    plots = build_sheet(full_factorial([2] * 5), SheetOptions(hard_to_change=["A", "B"])).plots
    assert (plots.count, plots.error_degrees, plots.uneven) == (8, 5, [])
    shift, critical = 3 / np.sqrt(4 * (0.5 + 1 / 4) / 8), stats.t.ppf(0.95, 5)
    expected = stats.nct.sf(critical, 5, shift) + stats.nct.cdf(-critical, 5, shift)
    assert plots.power(3, 0.1, 0.5) == pytest.approx({"A": expected, "B": expected})
    options = SheetOptions(hard_to_change=["A"], whole_plots=2)
    assert build_sheet(full_factorial([2] * 3), options).plots.power() is None


def test_by_default_a_test_counts_for_more_than_balance():
    plots = build_sheet(PB12.project(range(5)), SheetOptions(hard_to_change=["A"])).plots
    assert plots.uneven
    assert plots.power()["A"] > 0.05


def test_the_command_adds_whole_plots_or_says_what_would_work(gmaoa, tmp_path):
    (tmp_path / "setup.csv").write_text(
        "Name,Unit,Low,High\nSoak,h,1,2\nOven,°C,60,80\nOil,,olive,palm\nGrit,,80,120\n", "utf-8"
    )
    key = gmaoa("find --levels 2^4 --runs 16")["designs"][0]["id"]
    line = f"export {key} -o {tmp_path}/sheet.csv --factors {tmp_path}/setup.csv --seed 1"
    notes = gmaoa(f"{line} --hard-to-change Oven")["notes"]
    assert "4 whole plots of 4 runs. Reset Oven 4 times" in notes[0]
    rows = csv.DictReader((tmp_path / "sheet.csv").read_text("utf-8-sig").splitlines())
    assert set(Counter((row["WholePlot"], row["Oil"]) for row in rows).values()) == {2}
    assert "work: 2, 4, 8, 16" in gmaoa(f"{line} --hard-to-change Oven --whole-plots 3", status=2)
    assert "Did you mean Oven?" in gmaoa(f"{line} --hard-to-change Owen", status=2)
    with pytest.raises(RequestError, match="hard to change"):
        build_sheet(PB12, SheetOptions(whole_plots=4))


def test_by_default_the_easy_factors_keep_an_error_of_their_own():
    design = PB12.project(range(7))
    usual, many = (
        build_sheet(design, SheetOptions(hard_to_change=["A"], whole_plots=count)).plots
        for count in (None, 6)
    )
    assert None not in usual.powers()
    assert many.run_degrees == 0
    varied = [
        j for j in range(7) if len({*zip(many.plots, many.design.rows[:, j], strict=True)}) > 6
    ]
    assert {many.powers()[j] for j in varied} == {None}
    assert "no degree of freedom" in many.notes[-1]


def test_an_easy_factors_power_is_that_of_a_t_test_within_the_whole_plots():
    options = SheetOptions(hard_to_change=["A"], whole_plots=4)
    plots = build_sheet(regular("a b c d abcd"), options).plots
    degrees = 16 - 4 - 4
    shift, critical = 1 / np.sqrt(4 / 16), stats.t.ppf(0.975, degrees)
    expected = stats.nct.sf(critical, degrees, shift) + stats.nct.cdf(-critical, degrees, shift)
    assert plots.powers(1)[1:] == pytest.approx([expected] * 4)
