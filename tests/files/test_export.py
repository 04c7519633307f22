import csv
import io
import random
from collections import Counter

import openpyxl
import pytest

from gmaoa_gui import api
from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.errors import GmaoaError
from gmaoa_gui.experiment._run_table import Role
from gmaoa_gui.experiment.blocking.plan import BlockingError
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.run_sheet import LAYOUTS, SheetOptions, build_sheet
from gmaoa_gui.files import writers
from gmaoa_gui.files.reading.reader import read_file, read_table
from gmaoa_gui.files.setup import parse_setup, read_setup, write_setup
from tests.published import plackett_burman_12

PB12 = plackett_burman_12()
DESIGNS = [PB12.project(range(6)), full_factorial([2, 3, 2]), full_factorial([2, 2, 2], 2)]


def random_options(design, rng):
    is_numeric = set(design.levels) == {2} and rng.random() < 0.5
    kinds = [("0.20", "0.50", "1.00"), ("-1", "+1", "3")]
    kinds += [] if is_numeric else [("=1+1", "@x", "a, b"), ("<b>", "µ;", "°C")]
    factors = [
        Factor(f"Fé {j}", rng.choice(["", "µg"]), rng.choice(kinds)[:s])
        for j, s in enumerate(design.levels)
    ]
    replicates = rng.randint(1, 3)
    return SheetOptions(
        factors,
        rng.choice([None, rng.randrange(99)]),
        replicates,
        rng.randrange(3) * is_numeric,
        rng.choice([1, replicates]),
        design is DESIGNS[0] and rng.random() < 0.3,
        ["Yield"] * rng.randrange(2),
        rng.choice(LAYOUTS),
    )


@pytest.mark.parametrize("seed", range(120))
def test_a_sheet_holds_exactly_the_runs_and_reads_back(tmp_path, seed):
    rng = random.Random(seed)
    design = rng.choice(DESIGNS)
    options = random_options(design, rng)
    sheet = build_sheet(design, options)
    assert sheet == build_sheet(design, options)

    runs = design.rows.tolist() + (1 - design.rows).tolist() * options.foldover
    expected = Counter(
        tuple(f.labels[x] for f, x in zip(options.factors, run, strict=True))
        for run in runs * options.replicates
    )
    table = csv.DictReader(io.StringIO(writers.sheet_text(sheet)))
    written = Counter(
        tuple(row[f.heading].removeprefix("'") for f in options.factors) for row in table
    )
    assert not expected - written
    assert (written - expected).total() == options.center_points * options.blocks

    file_format = rng.choice(["csv", "csv-semicolon", "tsv", "xlsx"])
    writers.write_sheet(sheet, tmp_path / "sheet", file_format)
    (found,) = read_file(tmp_path / "sheet").designs
    assert found.columns == tuple(factor.heading for factor in options.factors)
    assert (found.design.runs, found.design.word_counts) == (len(runs), Design(runs).word_counts)


def test_plain_csv_and_oa(gmaoa, tmp_path):
    key = gmaoa('find --levels "2 3" --runs 6')["designs"][0]["id"]
    for name in ("plain.csv", "plain.oa"):
        gmaoa(f"export {key} -o {tmp_path / name}")
        assert (
            read_file(tmp_path / name).designs[0].design
            == full_factorial([2, 3]).in_standard_order()
        )
    assert (tmp_path / "plain.csv").read_text().split()[:4] == ["A,B", "-1,1", "1,1", "-1,2"]
    gmaoa(f"export {key} -o {tmp_path / 'gwp.tex'}")
    assert "$0$ & $0$" in (tmp_path / "gwp.tex").read_text()


def test_a_workbook_has_no_formulas_and_records_its_design(gmaoa, tmp_path):
    factors = (Factor("=A1", "", ("=1+1", "@x")), Factor("Dose", "µg", ("0.20", "+1")))
    write_setup(factors, tmp_path / "setup.csv")
    assert read_setup(tmp_path / "setup.csv").factors == factors
    key = gmaoa("find --levels 2^2 --runs 4")["designs"][0]["id"]
    gmaoa(f"export {key} -o {tmp_path}/sheet.xlsx --factors {tmp_path}/setup.csv --seed 5")
    runs, about = openpyxl.load_workbook(tmp_path / "sheet.xlsx").worksheets
    assert {cell.data_type for cell in runs["C"]} == {"s"}
    assert {cell.value for cell in runs["D"][1:]} == {0.2, 1}
    assert {("Id", key), ("Seed", "5")} <= set(about.values)


def test_blocks_are_orthogonal_or_refused():
    sheet = build_sheet(PB12.project(range(4)), SheetOptions(blocks=3, seed=1))
    blocks = [row[2] for row in sheet.rows]
    assert blocks == sorted(blocks)
    for column in range(3, 7):
        assert set(Counter((row[2], row[column]) for row in sheet.rows).values()) == {2}
    with pytest.raises(BlockingError, match="proved"):
        build_sheet(PB12, SheetOptions(blocks=2))


@pytest.mark.parametrize(
    "text",
    [
        "Name,Unit,Low,High\nHeat,°C,60,80\nOil,,olive,palm\n",
        "Name,Unit,Low,High,Notes\nHeat,°C,60,80,checked\nOil,,olive,palm\n",
        "Factor,Low,High,Unit\nHeat,60,80,°C\nOil,olive,palm\n",
        "Unit,Name,Level 1,Level 2,Level 3\n°C,Heat,60,80,\n,Oil,olive,palm,\n",
    ],
)
def test_a_setup_is_read_by_its_headings(text):
    expected = Factor("Heat", "°C", ("60", "80")), Factor("Oil", "", ("olive", "palm"))
    assert parse_setup(text).factors == expected


def test_the_api_takes_a_setup_file_and_names_as_the_command_does(gmaoa, tmp_path):
    setup = tmp_path / "setup.csv"
    write_setup([Factor(name, "", ("1", "2")) for name in ("Oven", "Heat", "Soak", "Grit")], setup)
    (entry,) = api.find(factors=setup, runs=16)
    names = {"hard_to_change": "Oven,Heat", "interactions": "Soak:Grit"}
    api.export(entry, tmp_path / "api.csv", factors=setup, seed=1, **names)
    gmaoa(
        f"export {entry.id} -o {tmp_path}/command.csv --factors {setup} --seed 1 "
        "--hard-to-change Oven,Heat --interactions Soak:Grit"
    )
    assert (tmp_path / "api.csv").read_text() == (tmp_path / "command.csv").read_text()
    with pytest.raises(GmaoaError, match="your list of factors"):
        api.export(entry, setup, factors=setup)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("name", ["Blank", "Rep", "Run", "Trial", "WP", "Day", "y", "Notes"])
def test_a_factor_of_any_name_is_read_back_from_a_csv(tmp_path, layout, name):
    rng, kinds = random.Random(name + layout), [("no", "yes"), ("-1", "1"), ("a", "A")]
    for place in range(4):
        design = full_factorial([2, 4, 2, 2])
        labels = [("10", "20"), ("1", "2", "3", "9"), rng.choice(kinds), rng.choice(kinds)]
        names = [name if j == place else f"Knob {j}" for j in range(4)]
        factors = [Factor(own, "", levels) for own, levels in zip(names, labels, strict=True)]
        copies, centres, is_folded = rng.randint(1, 2), rng.choice([0, 3]), rng.random() < 0.3
        options = SheetOptions(factors, place, copies, centres, copies, is_folded, ["Peel"], layout)
        writers.write_sheet(sheet := build_sheet(design, options), tmp_path / "sheet.csv")
        table = read_table(tmp_path / "sheet.csv")
        assert [(f.name, set(f.labels)) for f in table.factors] == [
            (f.name, set(f.labels)) for f in factors
        ]
        assert (table.kinds, table.numbered(Role.BLOCK)) == (
            sheet.kinds,
            sheet.numbered(Role.BLOCK),
        )


@pytest.mark.parametrize(
    ("name", "labels", "place", "is_factor"),
    [
        ("Blank", ("no", "yes"), 2, True),
        ("Rep", ("1", "2"), 0, True),
        ("Rep", ("10", "20"), 2, True),
        ("Rep", ("1", "2"), 2, False),
    ],
)
def test_in_a_sheet_without_run_numbers_such_a_name_is_a_guess(
    tmp_path, name, labels, place, is_factor
):
    factors = [Factor("Heat", "", ("150", "180")), Factor("Soak", "", ("5", "15"))]
    factors.insert(place, Factor(name, "", labels))
    writers.write_sheet(build_sheet(full_factorial([2] * 3), SheetOptions(factors)), tmp_path / "a")
    (found,) = read_file(tmp_path / "a").designs
    assert (name in found.columns) == is_factor and name in found.doubts[0]
