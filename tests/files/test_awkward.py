"""Sheets as people really have them: the awkward samples, disguises, workbooks and code pages."""

import io
import random
import re
import zipfile
from operator import itemgetter
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from click.testing import CliRunner

from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.catalog.entries import FOR_EFFICIENCY, Source
from gmaoa_gui.cli.main import cli
from gmaoa_gui.errors import FileError, GmaoaError
from gmaoa_gui.experiment._run_table import RunKind
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.run_sheet import LAYOUTS, SheetOptions, build_sheet
from gmaoa_gui.files.reading.reader import read_file, read_table
from gmaoa_gui.files.setup import read_setup
from tests.files.disguises import disguised
from tests.files.test_layouts import CUBE, table

AWKWARD = Path(__file__).parents[1] / "fixtures" / "awkward"
NAMES = "Heat Soak Grit"


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "design"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


def workbook(change=lambda book: None, **sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    ("name", "size", "strength", "names", "note"),
    [
        ("long-preamble.txt", "8 2^3", 3, NAMES, ""),
        ("preamble-as-header.txt", "8 2^3", 3, NAMES, ""),
        ("side-table.xlsx", "8 2^3", 3, NAMES, "beside"),
        ("readme-sheet.xlsx", "12 2^5", 2, None, "Sheet Read me"),
        ("transposed-no-response.csv", "8 2^3", 3, NAMES, "runs are in columns"),
        ("numpy-print.txt", "8 2^3", 3, NAMES, ""),
        ("whole-plot.csv", "8 2^3", 3, "Oven Glue Clamp", "two whole plots"),
        ("german-minitab.csv", "8 2^3", 3, "Hitze Zeit Korn", "two blocks"),
        ("coded-and-actual.csv", "9 3^2", 2, "Heat_C Soak_min", "given again"),
        ("interaction-columns.csv", "8 2^3", 3, "A B C", "AB, AC, BC, ABC"),
        ("dummy-columns.csv", "12 2^7", 2, "A B C D E F G", "dummy"),
        ("spss-holdout.csv", "9 3^3", 2, "Size Colour Lid", "Holdout runs set aside: 2"),
        ("mixed-centres.csv", "16 2^4", 4, "Heat Soak Damp Age", "Centre points set aside: 5"),
        (
            "axial-points.csv",
            "4 2^2",
            2,
            "Heat Flow",
            "cube is judged. Axial runs set aside: 4 (lines 6, 7, 8, 9)",
        ),
        ("merged.xlsx", "8 2^3", 3, "A B C", ""),
        ("odd-style.xlsx", "8 2^3", 3, "1 2 3", ""),
        ("strict.xlsx", "8 2^3", 3, "Day Time Flag", ""),
        ("styled-wide.xlsx", "8 2^3", 3, "A B C", ""),
        ("chinese-gbk.csv", "8 2^3", 3, "温度 时间 压力", "gb18030"),
        ("onebased.oa", "18 3^4", 2, "1 2 3 4", "renumbered"),
        ("../merged.xls", "8 2^3", 3, NAMES, ""),
        ("../merged.ods", "8 2^3", 3, NAMES, ""),
    ],
)
def test_awkward_samples(name, size, strength, names, note):
    reading = read_file(AWKWARD / name)
    (found,) = reading.designs
    assert f"{found.design.runs} {format_levels(found.design.levels)}" == size
    assert found.design.strength == strength
    assert names is None or found.columns == tuple(names.split())
    assert note in " ".join(reading.notes)


def test_a_formula_without_a_value_is_named_and_can_be_left_out():
    path = AWKWARD / "formula-uncached.xlsx"
    with pytest.raises(FileError, match=r"\(D\) has a formula that was saved without its value"):
        read_file(path)
    assert read_file(path, list("ABC")).designs[0].design.strength == 3


def test_a_setup_in_a_code_page():
    setup = read_setup(AWKWARD / "setup-cp1250.csv")
    assert (setup.factors[0].name, setup.factors[1].labels[0]) == ("Ciśnienie", "mała")
    assert "cp1250" in setup.notes[0]


def test_no_disguised_design_is_misread(saved):
    refused = 0
    for seed in range(150):
        case = disguised(seed)
        try:
            (found,) = read_file(saved(case.content)).designs
        except GmaoaError:
            refused += 1
            continue
        read = list(found.columns), found.design.runs, found.design.word_counts
        assert read == (case.names, case.design.runs, case.design.word_counts), (
            seed,
            case.disguises,
        )
    assert refused <= 2


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", "Heat (°C);Dose (µg);Área"),
        ("cp1252", "Presión;Tamaño;Año"),
        ("cp1250", "Hőfok;Idő;Nyomás"),
        ("cp1250", "Teplota;Čas;Průtok"),
        ("cp1251", "Нагрев;Время;Давление"),
        ("cp1253", "Υλικό;Χρόνος;Πίεση"),
        ("cp1254", "Sıcaklık;Süre;Basınç"),
        ("cp932", "温度;時間;圧力"),
        ("cp949", "온도;시간;압력"),
        ("cp950", "溫度;時間;壓力"),
        ("mac_roman", "Température;Durée;Épaisseur"),
    ],
)
def test_labels_come_out_as_written(saved, page, names):
    reading = read_file(saved(table(names, CUBE, separator=";").encode(page)))
    assert reading.designs[0].columns == tuple(names.split(";"))
    assert f"read as {page}" in reading.notes[0]


def test_the_user_can_name_the_encoding(saved, gmaoa):
    path = saved(table("זמן,לחץ,חום", CUBE).encode("cp1255"))
    assert gmaoa(f"evaluate {path} --encoding cp1255")["designs"][0]["columns"][0] == "זמן"
    assert "Line 1 is not utf-8" in gmaoa(f"evaluate {path} --encoding utf-8", 2)
    assert "no encoding 'hex'" in gmaoa(f"evaluate {path} --encoding hex", 2)


def test_the_user_can_name_the_sheet_and_the_range(saved, gmaoa):
    half = [[None, *run] for run in CUBE if sum(run) in (-3, 1)]
    rows = [["A", "B", "C"], *CUBE, [], [None, "P", "Q", "R"], *half]
    path = saved(workbook(Log=[["Made in May"]], Plans=rows))
    first = gmaoa(f"evaluate {path}")
    assert "could also be B12:D15" in first["notes"][0] and "--range" in first["notes"][0]
    result = gmaoa(f"evaluate {path} --sheet plans --range b11:d15")
    assert (result["designs"][0]["columns"], result["designs"][0]["doubts"]) == (list("PQR"), [])
    assert (
        "only of the 4 runs of P, Q, R in B11:D15 on the sheet Plans. Proven" in result["notes"][-1]
    )
    assert "Log, Plans" in gmaoa(f"evaluate {path} --sheet Runs", 2)
    assert "B4:H20" in gmaoa(f"evaluate {path} --range 4-20", 2)
    assert "is empty" in gmaoa(f"evaluate {path} --sheet 2 --range K1:M9", 2)


def test_a_range_of_text_counts_lines_and_cells_and_is_obeyed(saved):
    path = saved("Trial\n\n" + table("Run,A,B,C,y", CUBE, "{n},{all},{y}") + "9,3,-2,4,\n")
    assert read_file(path).designs[0].design.runs == 8
    assert read_file(path, cell_range="B3:C7").designs[0].columns == ("A", "B")
    assert read_file(path, cell_range="A3:E12").designs[0].design.runs == 9


@pytest.mark.parametrize(
    ("name", "option", "runs"),
    [
        ("transposed-no-response.csv", "--runs-in rows", 3),
        ("axial-points.csv", "--all-runs", 10),
        ("spss-holdout.csv", "--all-runs", 11),
    ],
)
def test_doubt_comes_first_and_says_how_to_overrule(gmaoa, name, option, runs):
    output = CliRunner().invoke(cli, ["evaluate", str(AWKWARD / name)]).output
    assert f"({option})" in output.splitlines()[1]
    assert option in gmaoa(f"evaluate {AWKWARD / name}")["notes"][0]
    assert gmaoa(f"evaluate {AWKWARD / name} {option}")["designs"][0]["runs"] == runs


@pytest.mark.parametrize("name", ["axial-points.csv", "dummy-columns.csv", "side-table.xlsx"])
def test_a_claim_about_a_part_says_which_part(bundled, gmaoa, name):
    verdict = gmaoa(f"evaluate {AWKWARD / name}")["notes"][-1]
    assert re.search(r"said only of .* runs of (Heat|A), .*\. (Proven best|Its pattern)", verdict)


def test_each_run_has_its_kind():
    runs = read_table(AWKWARD / "axial-points.csv")
    assert runs.kinds == (RunKind.DESIGN,) * 4 + (RunKind.AXIAL,) * 4 + (RunKind.CENTRE,) * 2
    assert read_table(AWKWARD / "mixed-centres.csv").levels()[17].tolist() == [-1, -1, 0, 1]


@pytest.mark.parametrize("footnote", ["B20", "ALL9000"], ids=["laid out", "streamed"])
def test_a_workbook_keeps_its_formats_errors_and_merged_headings(saved, footnote):
    def dress(book):
        sheet = book["Runs"]
        sheet[footnote] = "checked"
        for cells in ("B2:E2", "B3:B4", "C3:D3", "E3:E4"):
            sheet.merge_cells(cells)
        for row in sheet["C5:D12"]:
            row[0].number_format, row[1].number_format = "0.00", "0%"

    rows = [
        [None, i, 0.3 + a / 10, 0.5 + b / 4, i * i + 0.5] for i, (a, b, _) in enumerate(CUBE, 1)
    ]
    rows[2][4] = "#DIV/0!"
    head = [
        [],
        [None, "Trial"],
        [None, "Run", "Factors", None, "Gloss"],
        [None, None, "Dose", "Wet"],
    ]
    runs = read_table(saved(workbook(dress, Runs=head + rows)))
    assert [(f.name, *f.labels) for f in runs.factors] == [
        ("Dose", "0.20", "0.40"),
        ("Wet", "25%", "75%"),
    ]
    gloss = runs.columns[-1]
    assert (runs.lines[2], gloss.place, gloss.name, gloss.cells[2]) == (7, 5, "Gloss", "#DIV/0!")


def test_a_far_cell_costs_no_memory_and_spoils_no_xlsx(saved):
    def scatter(book):
        book["Odd"]["ALL100000"] = "checked"

    odd, plain = read_file(saved(workbook(scatter, Odd=CUBE, Runs=CUBE))).designs
    assert odd.design == plain.design
    content = io.BytesIO()
    with zipfile.ZipFile(AWKWARD / "../merged.ods") as old, zipfile.ZipFile(content, "w") as new:
        for name in old.namelist():
            row = b'<table:table-row table:number-rows-repeated="900000">'
            new.writestr(name, old.read(name).replace(b"<table:table-row>", row))
    with pytest.raises(FileError, match="limit"):
        read_file(saved(content.getvalue()))


def test_a_verdict_says_what_is_lost(saved, gmaoa):
    verdict = gmaoa(f"evaluate {saved(table('Heat,Soak,Grit', CUBE[1:]))}")["notes"][-1]
    assert "D-efficiency for the main effects is 96.1%" in verdict and "Heat has 3, 4" in verdict


SAVINGS = {
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "Western with semicolons": lambda text: text.replace(",", ";").encode("cp1252"),
    "capitals": lambda text: text.upper().encode(),
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n").encode(),
    "a title": lambda text: f"Bracket trial\n\n{text}".encode(),
    "a title with commas": lambda text: f"Bracket trial, March\nMade in lab 2\n{text}".encode(),
    "long notes": lambda text: ("The oven was warmed first; then it cooled\n" * 40 + text).encode(),
    "a stray byte": lambda text: text.encode().replace("è".encode(), b"\xe8", 1),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_a_design_or_a_setup_is_the_same_however_it_is_saved(saved, saving):
    def folded(factors):
        return [(f.name.casefold(), *(label.casefold() for label in f.labels)) for f in factors]

    setup = "Name,Unit,Low,High\nDurée,min,5,8\nCôté,,arrière,face\nTempérature,°C,60,80\n"
    runs = [((5, 8)[a > 0], ("arrière", "face")[b > 0], 70 + 10 * c) for a, b, c in CUBE]
    design = table("Durée,Côté,Température,Gloss", runs, "{all},{y}")
    clean = read_file(saved(design)).designs[0]
    (found,) = read_file(saved(SAVINGS[saving](design))).designs
    assert found.design == clean.design and folded(found.factors) == folded(clean.factors)
    assert folded(read_setup(saved(SAVINGS[saving](setup))).factors) == folded(clean.factors)


def test_a_design_is_compared_with_the_best_nearly_orthogonal_one(catalog, saved, gmaoa):
    best = [(-1, -1, -1), (1, 1, -1), (1, -1, 1), (-1, 1, 1), (1, 1, 1), (-1, -1, 1)]
    poor = saved(table("A,B,C", CUBE[:6]))
    assert "--nearly-orthogonal" in gmaoa(f"evaluate {poor}")["notes"][-1]
    catalog.add(Design(np.array(best) > 0), Source(FOR_EFFICIENCY))
    *_, verdict, command = gmaoa(f"evaluate {poor}")["notes"]
    assert "No orthogonal array of this size exists" in verdict and "A better nearly" in verdict
    assert command.endswith("--runs 6 --nearly-orthogonal")
    assert "as efficient as" in gmaoa(f"evaluate {saved(table('A,B,C', best))}")["notes"][-1]


@pytest.mark.parametrize("seed", range(60))
def test_a_filled_in_sheet_of_a_nearly_orthogonal_design_reads_back(saved, seed):
    rng = random.Random(seed)
    rows = rng.choice(
        [
            ["000", "011", "101", "110", "200", "301", "410", "511"],
            ["0000", "0111", "1001", "1110", "0201", "1210", "1101"],
            ["00000", "01101", "10011", "11110", "00110", "11000"],
        ]
    )
    design = Design([list(map(int, row)) for row in rows])
    labels = ["1 2 3 4 5 6", "150 180 220 300 410 500", "oak pine ash elm fir yew"]
    names = rng.sample(["Heat", "Machine", "Batch", "Day", "Glue", "pH"], design.factors)
    factors = [
        Factor(n, "", rng.choice(labels).split()[:s])
        for n, s in zip(names, design.levels, strict=True)
    ]
    options = SheetOptions(factors, seed, responses=["Peel"], layout=rng.choice(LAYOUTS))
    sheet = build_sheet(design, options)
    filled = [(*row[:-1], f"{rng.gauss(50, 9):.2f}") for row in sheet.rows]
    filled.sort(key=itemgetter(rng.randrange(len(sheet.header))))
    (found,) = read_file(saved(table(",".join(sheet.header), filled))).designs
    assert (list(found.columns), found.design.word_counts) == (names, design.word_counts)


@pytest.mark.parametrize("factors", [3, 4])
def test_scores_in_whole_numbers_are_not_factors(saved, factors):
    cube, names = full_factorial([2] * factors).rows * 2.0 - 1, list("ABCD"[:factors])
    for seed in range(20):
        scores = 9 + cube[:, -2:] + np.random.default_rng(seed).normal(0, 0.7, (len(cube), 2))
        rows = np.hstack([cube, scores]).round().astype(int).tolist()
        (found,) = read_file(saved(table(",".join([*names, "Taste", "Look"]), rows))).designs
        # A score may happen to go exactly with a factor, as the same factor in other units does.
        assert found.design.levels == (2,) * factors, seed
        assert list(found.columns) == names or "changes only with" in found.doubts[0], seed
