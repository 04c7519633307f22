import csv
import random
import re
from itertools import combinations, permutations

import numpy as np
import pytest
from click.testing import CliRunner

from gmaoa_gui.answers.estimating import estimate, model_advice
from gmaoa_gui.answers.finding import Need
from gmaoa_gui.arrays.design import full_factorial
from gmaoa_gui.catalog.entries import Status
from gmaoa_gui.cli.main import cli
from gmaoa_gui.engine.constructions.linear import rao_hamming
from gmaoa_gui.experiment.optimal.assignment import assign, fit_of
from gmaoa_gui.experiment.optimal.regular import best_fraction
from tests.experiment.truth import effect, efficiency, regular
from tests.published import plackett_burman_12

ALL_15 = list(combinations(range(6), 2))


def cost(design, named):
    """Inefficiency, then the squared correlations of main effects and of named interactions."""
    pairs = {
        pair: effect(design.rows, design.levels, pair)
        for pair in combinations(range(design.factors), 2)
    }
    mains = np.hstack([effect(design.rows, design.levels, [j]) for j in range(design.factors)])
    everything = np.hstack(list(pairs.values()))
    others = sum(
        ((pairs[p].T @ everything) ** 2).sum() - ((pairs[p].T @ pairs[p]) ** 2).sum() for p in named
    )
    return (
        -round(efficiency(design.rows, design.levels, named), 7),
        round(((mains.T @ everything) ** 2).sum()),
        round(others),
    )


def some_pairs(rng, factors, count):
    return tuple(sorted(rng.sample(list(combinations(range(factors), 2)), count)))


@pytest.mark.parametrize(
    ("levels", "pairs", "runs"),
    [
        ((2,) * 4, [(1, 3), (2, 3)], 8),
        ((2,) * 7, [(2, j) for j in (0, 1, 3, 4, 5, 6)], 16),
        ((2,) * 12, [(5, j) for j in range(12) if j != 5], 24),
        ((3,) * 7, [(0, 6), (3, 6), (0, 3)], 27),
        ((2, 4, 2, 2, 2, 2, 2), [(0, 2), (3, 4), (5, 6)], 16),
        ((2, 3, 3, 3, 3, 3, 3, 3), [(0, 4)], 18),
    ],
)
def test_an_orthogonal_array_is_used_where_one_will_do(bundled, levels, pairs, runs):
    answer = estimate(bundled, Need(levels, max_runs=runs), pairs)
    entry = next(entry for entry in answer.designs if entry.design.runs == runs)
    assert (entry.design.runs, entry.design.levels) == (runs, levels)
    assert efficiency(entry.rows, levels, pairs) == pytest.approx(1)
    assert answer.fits[entry.id].is_orthogonal


def test_all_interactions_of_six_factors_fit_in_24_runs(bundled):
    answer = estimate(bundled, Need((2,) * 6, runs=24), ALL_15)
    (entry,) = answer.designs
    assert entry.status is Status.NEARLY_ORTHOGONAL
    found = efficiency(entry.rows, (2,) * 6, ALL_15)
    assert answer.fits[entry.id].efficiency == pytest.approx(found)
    assert found >= 0.9


def test_too_small_a_budget_is_told_what_it_takes(catalog):
    answer = estimate(catalog, Need((2,) * 6, max_runs=21), ALL_15)
    assert answer.is_impossible
    assert [entry.design.runs for entry in answer.nearest] == [22, 32]
    assert "at least 22 runs" in model_advice(answer, "ABCDEF")


def test_a_strength_that_is_asked_for_is_kept(bundled):
    answer = estimate(bundled, Need((2,) * 6, 3, max_runs=32), ALL_15[:9])
    assert answer.designs
    assert all(e.strength >= 3 and efficiency(e.rows, (2,) * 6, ALL_15[:9]) for e in answer.designs)


def test_an_id_keeps_the_columns_in_the_setups_order(bundled, gmaoa, tmp_path):
    levels, pairs = (2, 3, 2, 4, 2), [(1, 4), (0, 2)]
    lines = [f"F{j},,{','.join(map(str, range(size)))}" for j, size in enumerate(levels)]
    (tmp_path / "setup.csv").write_text(
        "\n".join(["Name,Unit,Level 1,Level 2,Level 3,Level 4", *lines])
    )
    (entry,) = estimate(bundled, Need(levels, runs=14), pairs).designs
    bundled.keep(entry)
    gmaoa(f"export {entry.id} -o {tmp_path}/sheet.csv --factors {tmp_path}/setup.csv")
    _, *rows = csv.reader((tmp_path / "sheet.csv").read_text().splitlines())
    assert sorted(np.array(rows, int).tolist()) == sorted(entry.rows.tolist())
    assert bundled.get(entry.id).status is entry.status


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("parent", "levels"),
    [
        (regular("a b c ab ac bc abc"), (2,) * 4),
        (plackett_burman_12().project(range(6)), (2,) * 5),
        (rao_hamming(3, 3).project([0, 1, 2, 4, 5, 8]), (3,) * 4),
    ],
)
def test_columns_are_assigned_as_by_trying_all(parent, levels, seed):
    rng = random.Random(seed)
    pairs = some_pairs(rng, len(levels), rng.randint(1, 3))
    options = permutations(range(parent.factors), len(levels))
    design = assign(parent, levels, pairs, 0.25)
    least = min(cost(parent.project(columns), pairs) for columns in options)
    assert cost(design, pairs) == least or cost(design, pairs)[0] == least[0] == 0
    assert fit_of(design, pairs).aliasing == cost(design, pairs)[1:]


@pytest.mark.parametrize("seed", range(10))
def test_the_regular_fraction_is_the_best_of_all(seed):
    rng = random.Random(seed)
    pairs, costs = some_pairs(rng, 6, rng.randint(2, 9)), []
    # Any four factors may be the basic ones, and the other two are any of their products.
    for basic in combinations(range(6), 4):
        for added in permutations([n for n in range(16) if n.bit_count() > 1], 2):
            columns = dict(
                zip([*basic, *set(range(6)) - set(basic)], (1, 2, 4, 8, *added), strict=True)
            )
            products = {p: columns[p[0]] ^ columns[p[1]] for p in ALL_15}
            if len({*columns.values(), *(products[p] for p in pairs)}) == 6 + len(pairs):
                mains = sum(product in columns.values() for product in products.values())
                named = sum(list(products.values()).count(products[p]) - 1 for p in pairs)
                costs.append((-1, 256 * mains, 256 * named))
    found = best_fraction(2, 4, 6, pairs)
    assert (found and cost(found, pairs)) == min(costs, default=None)


@pytest.mark.parametrize("seed", range(3))
def test_a_fraction_with_hardly_a_column_to_spare_is_found(seed):
    rng = random.Random(seed)
    columns = rng.sample(range(1, 64), 12)
    hidden = {columns[a] ^ columns[b]: (a, b) for a, b in combinations(range(12), 2)}
    pairs = tuple(sorted(pair for column, pair in hidden.items() if column not in columns))
    assert efficiency(best_fraction(2, 6, 12, pairs).rows, (2,) * 12, pairs) == pytest.approx(1)


def test_three_level_fractions_are_searched_too():
    pairs = ((0, 1), (2, 3), (4, 5), (6, 7), (0, 2))
    assert efficiency(best_fraction(3, 4, 8, pairs).rows, (3,) * 8, pairs) == pytest.approx(1)
    # Any two lines of a projective plane meet.
    assert best_fraction(3, 3, 4, pairs[:2]) is None


def test_clear_interactions_are_those_with_no_alias():
    fit = fit_of(regular("a b c d abc"), ((0, 1), (0, 3)))
    assert (fit.is_orthogonal, fit.clear) == (True, ((0, 3),))
    assert not fit_of(regular("a b c abc"), ((0, 1), (2, 3))).is_orthogonal
    assert fit_of(full_factorial([3, 2]), ((0, 1),)).clear == ((0, 1),)


def test_the_recommended_size_leaves_runs_for_error(bundled):
    answer = estimate(bundled, Need((2, 3, *[2] * 6, 4, 2, 2, 2), max_runs=32), [(0, 2)])
    assert answer.designs[0].design.runs < answer.least_runs + 4 <= answer.recommended.design.runs
    assert model_advice(answer, "ABCDEFGHIJKL").count("A×C") == 1


def test_find_says_what_is_lost_under_the_setups_names(tmp_path):
    lines = ["Name,Unit,Low,High", "Heat,,1,2", "Soak,,1,2", "Grit,,1,2"]
    (tmp_path / "setup.csv").write_text("\n".join(lines))
    words = ["--factors", str(tmp_path / "setup.csv"), "--runs", "6", "--interactions", "Heat:Soak"]
    text = CliRunner().invoke(cli, ["find", *words]).stdout
    assert re.search(r"between (Heat|Soak) and (Soak|Grit)", text)
