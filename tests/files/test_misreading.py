"""A sheet is read right or doubted, and never silently wrong."""

import io
from datetime import date, timedelta
from itertools import product

import openpyxl
import pytest

import gmaoa_gui
from gmaoa_gui.arrays.design import full_factorial
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment._run_table import Role, RunKind
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.run_sheet import LAYOUTS, SheetOptions, build_sheet
from gmaoa_gui.files.reading.reader import read_file, read_table
from gmaoa_gui.files.workbook import workbook_bytes
from tests.files import miscast
from tests.files.test_awkward import AWKWARD, saved, workbook  # noqa: F401
from tests.files.test_layouts import CUBE, SQUARE, table

pytestmark = pytest.mark.usefixtures("catalog")


@pytest.mark.parametrize(
    ("name", "said", "levels", "doubt"),
    [
        ("off-centre.csv", "12 runs. Factors: Dose, Rinses. Responses: Signal.", "3^2", ""),
        ("box-behnken.csv", "15 runs. Factors: Soak, Spin, Heat.", "3^3", ""),
        ("group-as-order.csv", "Blocks: Run (6).", "3^1 2^1", "no run order"),
        ("row-label.csv", "Ruling, Euros. Run order: column 1.", "3^4", ""),
        ("score-as-factor.csv", "Steam. Responses: 1, 2, 3.", "2^4", ""),
        ("spaced-heading.txt", "Dry mass. Whole plots: Whole plot (6).", "3^2", ""),
        ("cell-label.csv", "Factors: Tool, Line, Crew.", "2^2 3^1", "restates Line and Crew"),
        ("indicator.csv", "12 runs.", "2^4", "steel is never 1 together with Frame carbon"),
        ("false-hadamard.csv", "4 runs. Factors: Wax, Resin, Oil, Gum.", "2^4", "never 1"),
        ("same-names.txt", "8 runs. Factors: F1, F2, F3, F4, F5, F6, F7.", "2^7", ""),
        ("stacked-heading.txt", "32 runs. Factors: G1, G2,", "2^28", ""),
        ("sideways.xlsx", "16 runs. Factors: Shape, Berths,", "3^3 4^1 2^1", "in columns"),
        (
            "hidden-row.xlsx",
            "17 runs.",
            "2^4",
            "Hidden in the worksheet, but read like the other runs: line 18",
        ),
        ("jmp-lost-minus.csv", "(4 centre). Factors: Heat (°C), pH, Lot,", "2^6", ""),
    ],
)
def test_samples(name, said, levels, doubt):
    (found,) = read_file(AWKWARD / name).designs
    assert said in found.account and format_levels(found.design.levels) == levels
    assert doubt in " ".join(found.doubts) and bool(doubt) == bool(found.doubts)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("mixture.csv", "mixture: Sand, Clay and Peat add up to 1"), ("packed-code.csv", "Split it")],
)
def test_what_cannot_be_read_is_named(name, cause):
    with pytest.raises(FileError, match=cause):
        read_table(AWKWARD / name)


def test_every_array_of_a_list_is_judged():
    designs = [found.design for found in read_file(AWKWARD / "many-arrays.txt").designs]
    sizes = [(d.runs, format_levels(d.levels)) for d in designs]
    assert sizes == [(8, "2^5"), (9, "3^4"), (16, "4^5")]


@pytest.mark.parametrize(
    ("name", "runs", "estimate"),
    [("merged-result.xlsx", 15, 7.98), ("percent-levels.csv", 8, 10.05)],
)
def test_estimates(gmaoa, name, runs, estimate):
    (response,) = gmaoa(f"analyse {AWKWARD / name}")["responses"]
    largest = max((effect["estimate"] for effect in response["effects"]), key=abs)
    assert (response["runs"], largest) == (runs, pytest.approx(estimate, abs=0.02))


def test_random_sheets_are_right_or_doubted(tmp_path):
    counts = miscast.tally(range(400), tmp_path / "sheet")
    assert not [key for key in counts if key[1] in ("silently wrong", "refused")]
    clean = sum(count for (headings, _), count in counts.items() if headings == "helpful")
    assert counts["helpful", "right"] > 0.95 * clean


@pytest.mark.parametrize(
    "labels",
    [
        "5%|10%",
        "90 s|10 min|1 h",
        "9:30|12:00",
        "500 mg|2 g",
        "T90|T100",
        "1/16 in|1/8 in",
        "0|5 mM|1 M",
    ],
)
def test_levels_are_ordered_by_their_amounts(saved, labels):  # noqa: F811
    runs = list(product(labels.split("|")[::-1], "pq")) * 2
    assert read_table(saved(table("Dose,Kind,y", runs, "{all},{y}"))).factors[0].labels == tuple(
        labels.split("|")
    )


def test_a_centre_is_midway(saved):  # noqa: F811
    def read(middle):
        runs = [(10 ** (1.5 + a / 2), 3 + b) for a, b in SQUARE * 2] + [(middle, 3)] * 3
        return read_table(saved(table("Dose,Rinses,Signal", runs, "{0:g},{1},{y}")))

    assert read(55).kinds[-1] is RunKind.CENTRE and not read(55).doubts
    assert read(20).kinds[-1] is RunKind.OFF_CENTRE and "not midway" in read(20).doubts[0]


@pytest.mark.parametrize("name", ["Rep", "Dummy"])
def test_a_name_yields_to_the_facts(saved, name):  # noqa: F811
    runs = [(*run, (3 + run[0] * run[1] * run[2]) // 2) for run in CUBE]
    read = read_table(
        saved(table(f"A,B,C,{name},y", sorted(runs, key=lambda r: r[3]), "{all},{y}"))
    )
    assert read.roles[3] is Role.FACTOR and name in read.doubts[0]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("labels", ["aA", "aAb", "aAbB", ("mM", "MM")])
def test_labels_that_differ_in_case_read_back(saved, layout, labels):  # noqa: F811
    factors = [Factor("Gene", "", labels), Factor("Heat", "", (5, 9)), Factor("Line", "", "bB")]
    design = full_factorial([len(labels), 2, 2])
    sheet = build_sheet(design, SheetOptions(factors, 1, layout=layout))
    rows = [sheet.header, *sheet.rows]
    for content in (table(",".join(sheet.header), sheet.rows), workbook_bytes({"Runs": rows}, [])):
        read = read_table(saved(content)).factors
        assert [set(f.labels) for f in read] == [set(f.labels) for f in factors]


@pytest.mark.parametrize(
    ("header", "form", "last"),
    [
        ("Pattern,Heat,Soak,Kind,Y", "{3},{0},{1},k{2},{y}", "00+,0,0,k1,21.5"),
        ("Pattern,Heat,Soak,Grit,Y", "{3},{0},{1},{2},", "000,0,0,0,"),
        ("Heat,Soak,Grit,Y", "{0} °C,{1} min,{2}%,{y}", "0 °C,0 min,0%,21.5"),
    ],
)
def test_a_lone_centre_run_on_the_last_line_is_kept(saved, header, form, last):  # noqa: F811
    runs = [(*run, "".join("-+"[x > 0] for x in run)) for run in CUBE * 2]
    read = read_table(saved(table(header, runs, form) + last))
    assert len(read.rows) == 17 and read.kinds[-1] is RunKind.CENTRE


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_every_kind_of_workbook_gives_the_same_values(kind):
    read = read_table(AWKWARD.parent / f"formats.{kind}")
    assert [f.labels for f in read.factors[:2]] == [("5%", "10%"), ("09:30:00", "26:00:00")]
    shares = read.column("Share")
    assert [float(cell.removesuffix("%")) for cell in shares[:2]] == [7.95, 8.95]
    assert shares[2] == "#DIV/0!" and shares[4] == ""
    assert "Hidden in the worksheet" in read.doubts[0] and "line 9" in read.doubts[0]
    assert "merged cell" in read.doubts[1]


def test_added_runs_leave_dates_and_percentages_as_they_were(saved, tmp_path):  # noqa: F811
    def dress(book):
        for (cell,) in book["Runs"]["A2:A9"]:
            cell.number_format = "0.0%"

    rows = [
        [0.075 + a / 40, timedelta(hours=25 + b), c, date(2026, 3, n), 9.5 + n * n]
        for n, (a, b, c) in enumerate(CUBE, 1)
    ]
    path = saved(workbook(dress, Runs=[["Conc", "Soak", "Grit", "Made", "Gloss"], *rows]))
    gmaoa_gui.augment(path, tmp_path / "more.xlsx", 4)
    old, new = (
        list(openpyxl.load_workbook(io.BytesIO(own.read_bytes())).active.values)[:9]
        for own in (path, tmp_path / "more.xlsx")
    )
    assert [row[1:5] for row in new] == [row[1:] for row in old]
    assert [row[0] for row in new[1:]] == pytest.approx([row[0] for row in old[1:]])
    assert read_table(tmp_path / "more.xlsx").factors[:3] == read_table(path).factors


def test_a_level_that_occurs_once_is_doubted(saved):  # noqa: F811
    runs = [
        (a, b, "oak." if n == 3 else ("ash", "oak")[c > 0]) for n, (a, b, c) in enumerate(CUBE * 2)
    ]
    read = read_table(saved(table("A,B,Wood,y", runs, "{all},{y}")))
    assert "Line 5, column 3 (Wood) is the only 'oak.'" in read.doubts[0]


@pytest.mark.parametrize(
    ("runs", "command", "cause"),
    [
        (SQUARE * 1025, "analyse", "the limit is 4,096 runs"),
        (SQUARE * 1025, "augment --add 4 -o {0}.csv", "the limit is 4,096 runs"),
    ],
)
def test_a_sheet_beyond_the_limits_is_refused(saved, gmaoa, runs, command, cause):  # noqa: F811
    path = saved(table("A,B,y", runs, "{all},{y}"))
    assert cause in gmaoa(f"{command.format(path)} {path}", 2)


def test_the_analysis_and_the_foldover_have_limits_of_their_own(saved, gmaoa):  # noqa: F811
    runs = [(n % 150, (n + n // 150) % 150) for n in range(600)]
    path = saved(table("A,B,y", runs, "{all},{y}"))
    assert "256 main effects" in gmaoa(f"analyse {path} --columns A,B", 2)
    path = saved(table("A,B,C,y", CUBE * 512, "{all},{y}"))
    assert "search for a foldover takes" in gmaoa(f"augment {path} --foldover -o {path}.csv", 2)
