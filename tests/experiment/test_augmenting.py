import csv
import random
from itertools import combinations, combinations_with_replacement

import numpy as np
import openpyxl
import pytest

from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.augmenting import augment, best_foldover, runs_to_add
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.run_sheet import SheetOptions, build_sheet
from gmaoa_gui.experiment.terms import parse_names, parse_terms
from tests.experiment.truth import log_determinant, model_matrix, regular

# The 2^(8−4) of Box, Hunter and Hunter's moulding experiment, in which AE = BF = CH = DG.
MOULDING = regular("a b c abd acd bcd abc d")
SATURATED = regular("a b c ab ac bc abc")


def information(design, new, interactions):
    blocks = np.repeat([0, 1], [design.runs, len(new)])
    matrix = model_matrix(np.vstack([design.rows, new]), design.levels, interactions)
    return log_determinant(np.column_stack([blocks, matrix]))


def table(path, separator=","):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines(), delimiter=separator))


def write_sheet(path, design, header="A,B,C,D,E,F,G,H", results=None):
    results = results or [f"{10 + i * 0.37:.2f}" for i in range(design.runs)]
    rows = (2 * design.rows.astype(int) - 1).tolist()
    lines = [",".join(map(str, [*row, y])) for row, y in zip(rows, results, strict=True)]
    path.write_text("\n".join([f"{header},y", *lines, ""]))


@pytest.mark.parametrize("seed", range(8))
def test_added_runs_are_the_best_of_all(seed):
    rng = random.Random(seed)
    levels = rng.choice([(2, 2, 2, 2), (3, 2, 2), (3, 3)])
    everything = full_factorial(levels).rows
    design = Design(everything[rng.sample(range(len(everything)), 7)], levels)
    pairs = rng.sample(list(combinations(range(len(levels)), 2)), 1)
    fewest = runs_to_add(design, pairs)

    def best(add):
        options = combinations_with_replacement(everything, add)
        return max(information(design, np.array(new), pairs) for new in options)

    add = max(fewest, 3)
    assert information(design, augment(design, add, pairs).runs.rows, pairs) == pytest.approx(
        best(add)
    )
    assert best(fewest) > -np.inf
    assert fewest == 1 or best(fewest - 1) == -np.inf


def test_four_runs_separate_four_aliased_interactions(gmaoa, tmp_path):
    pairs = [(0, 4), (1, 5), (2, 7), (3, 6)]
    assert len({(MOULDING.rows[:, a] ^ MOULDING.rows[:, b]).tobytes() for a, b in pairs}) == 1
    write_sheet(tmp_path / "done.csv", MOULDING)
    line = f"augment {tmp_path}/done.csv --interactions A:E,B:F,C:H,D:G -o {tmp_path}/out.csv"
    assert "at least 4 runs" in gmaoa(f"{line} --add 3", status=2)
    gmaoa(f"{line} --add 4")
    out = table(tmp_path / "out.csv")
    assert [row[:-1] for row in out[:17]] == table(tmp_path / "done.csv")
    assert [row[-1] for row in out] == ["Block"] + ["1"] * 16 + ["2"] * 4
    assert {row[-2] for row in out[17:]} == {""}
    new = np.array([[cell == "1" for cell in row[:8]] for row in out[17:]])
    assert information(MOULDING, new, pairs) > -np.inf
    assert "cannot be told" in " ".join(gmaoa(f"{line} --foldover")["notes"])


@pytest.mark.parametrize("gap", ["", "-", "n/a", "#DIV/0!"])
def test_a_run_with_no_result_is_lost_and_one_more_repeats_it(gmaoa, tmp_path, gap):
    results = ["1.5", "2.5", gap, "about 4", "5.2", "6.3", "7.4", "8.6"]
    write_sheet(tmp_path / "done.csv", SATURATED, "A,B,C,D,E,F,G", results)
    answer = gmaoa(f"augment {tmp_path}/done.csv --add 1 -o {tmp_path}/out.csv")
    assert answer["added"][0][:7] == table(tmp_path / "done.csv")[3][:7]
    assert any("lost: line 4." in note for note in answer["notes"])


def test_among_equally_good_runs_the_least_aliased_are_added():
    both = np.vstack([SATURATED.rows, augment(SATURATED, 8).runs.rows])
    assert Design(both).strength == 3


@pytest.mark.parametrize("pairs", [(), [(0, 1), (0, 2)], [(3, 0), (3, 1), (3, 6)]])
def test_the_foldover_is_the_best_of_all(pairs):
    def cost(new):
        pattern = Design(np.vstack([SATURATED.rows, new])).word_counts
        return -round(information(SATURATED, new, pairs), 6), pattern

    found = best_foldover(SATURATED, pairs)
    assert cost(found.runs.rows) == min(
        cost(SATURATED.rows ^ signs) for signs in full_factorial([2] * 7).rows
    )
    assert (found.runs.rows == SATURATED.rows ^ np.isin(range(7), found.reversed)).all()


def test_the_sheets_own_columns_are_continued(gmaoa, tmp_path):
    lines = ["StdOrder;RunOrder;CenterPt;Blocks;Heat (°C);Oil;Dose;Yield;Remark"]
    for i, (a, b, c) in enumerate(full_factorial([2, 2, 2]).rows.tolist()):
        settings = ["60;", "80;"][a] + ["olive;", "palm;"][b] + ["0,20", "0,50"][c]
        lines.append(f"{8 - i};{i + 1};1;{1 + (a ^ b ^ c)};{settings};{i},50;{'spilt' * (i == 2)}")
    done = tmp_path / "done.csv"
    done.write_text("\n".join(lines), "utf-8")
    line = f"augment {done} --add 4 --interactions heat:oil --seed 3 -o"
    gmaoa(f"{line} {tmp_path}/out.csv")
    out = table(tmp_path / "out.csv", ";")
    assert out[:9] == table(done, ";")
    standard, order, *others = zip(*out[9:], strict=True)
    assert sorted(standard, key=int) == list(order) == ["9", "10", "11", "12"]
    expected = [{"1"}, {"3"}, {"60", "80"}, {"olive", "palm"}, {"0,20", "0,50"}, {""}, {""}]
    assert list(map(set, others)) == expected
    gmaoa(f"{line} {tmp_path}/out.xlsx")
    assert openpyxl.load_workbook(tmp_path / "out.xlsx").active.max_row == 13
    assert "your results" in gmaoa(f"{line} {done}", status=2)


def test_terms_are_read_whatever_the_names_hold():
    names = [Factor("Heat", "°C", "ab"), "Ratio a:b", "Soak, long (h)", "heat"]
    text = "Heat (°C):Ratio a:b, soak, long × heat,Ratio a:b*Heat"
    assert parse_terms(text, names) == ((0, 1), (2, 3))
    assert parse_names("heat,Soak, long", names) == (3, 2)
    for wrong, message in (
        ("Heet:heat", "Did you mean Heat. The factors are Heat, Ratio a:b"),
        ("Heat", "as in Heat:Ratio"),
        ("Heat:Heat", "twice"),
    ):
        with pytest.raises(RequestError, match=message):
            parse_terms(wrong, names)


def test_patterns_are_continued_in_the_sheets_own_order_of_levels(gmaoa, tmp_path):
    factors = (Factor("Oven", "", ("180", "150")), Factor("Glue", "", ("epoxy", "acrylic", "wax")))
    sheet = build_sheet(full_factorial([2, 3], 2), SheetOptions(factors, layout="jmp"))
    lines = [",".join(row) for row in (sheet.header, *sheet.rows)]
    (tmp_path / "in.csv").write_text("\n".join(lines), "utf-8")
    gmaoa(f"augment {tmp_path}/in.csv --add 6 -o {tmp_path}/out.csv")
    added = table(tmp_path / "out.csv")[13:]
    assert len(added) == 6
    assert {tuple(row[:3]) for row in added} <= {row[:3] for row in sheet.rows}
