"""Small sheets in the layouts that public files and other programs have."""

from itertools import product

import pytest

from gmaoa_gui.arrays.design import full_factorial
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment.run_sheet import LAYOUTS, SheetOptions, build_sheet
from gmaoa_gui.files.reading.reader import interpret, open_text
from tests.files.disguises import regular
from tests.published import plackett_burman_12

CUBE = [run[::-1] for run in product((-1, 1), repeat=3)]
SQUARE = [run[:2] for run in CUBE[:4]]
L9 = (regular(3, 2, [[1, 1], [1, 2]]).rows + 1).tolist()
PB12 = (2 * plackett_burman_12().rows.astype(int) - 1).tolist()
STAR = [(-1.414, 0), (1.414, 0), (0, -1.414), (0, 1.414)]
NOTES = "".join(
    f"NOTE--LINE {i} OF THE NOTES, WHICH\n   GO ON; AND ON = {i % 3}\n \n" for i in range(15)
)


def table(header, runs, form="{all}", separator=","):
    """In `form`, {0} {1} … are a run's levels, {all} all of them, {n} its number, {y} a result."""
    lines = [
        form.format(*run, all=separator.join(map(str, run)), n=n, y=f"{20 + n * n * 0.37 % 9:.2f}")
        for n, run in enumerate(runs, 1)
    ]
    return "\n".join([header, *lines, ""]).lstrip("\n")


def spaced(header, runs, form="{all}"):
    return table(header, runs, form, " ")


def words(runs, *labels):
    return [[own.split("/")[x - 1] for own, x in zip(labels, run, strict=True)] for run in runs]


def numbered(prefix, count):
    return " ".join(f"{prefix}{j + 1}" for j in range(count))


TWO_BY_THREE = list(product((1, 2), (1, 2, 3)))
# Each has a sheet, its design's runs and levels, the factors' names, and a part of its notes.
PUBLIC = {
    "notes, then a ruled header": (
        NOTES + spaced("X1 X2 X3 X4\n-----------", L9),
        "9 3^4",
        numbered("X", 4),
        "title",
    ),
    "notes, then a star": (
        NOTES + spaced("X1 X2\n-----", [*SQUARE, (0, 0), *STAR, (0, 0)]),
        "4 2^2",
        "X1 X2",
        "Axial runs set aside: 4",
    ),
    "notes, then centre points": (
        NOTES + spaced("X1 X2\n-----", [*SQUARE, (0, 0), (0, 0)]),
        "4 2^2",
        "X1 X2",
        "Centre points",
    ),
    "a header of letters over numbers": (
        NOTES + spaced("X " * 11 + "\n" + numbered("", 11) + "\n------", PB12),
        "12 2^11",
        numbered("X", 11),
        "",
    ),
    "a header that names only its first column": (
        NOTES
        + spaced(
            "X" + numbered("", 14) + "\n------",
            [r + s[:3] for r, s in zip(PB12, PB12[5:] + PB12[:5], strict=True)],
        ),
        "12 2^14",
        "X" + numbered("", 14),
        "",
    ),
    "three lines of header, the result first": (
        NOTES
        + spaced(
            "Y X1 X2 X3\nShare Oven Glue Clamp\nSound Heat Dose Load\n------", CUBE, "{y} {all}"
        ),
        "8 2^3",
        "X1 X2 X3",
        "Responses: Y.",
    ),
    "a table of aliases among the notes": (
        "FACTOR WORD ALIASES\n1 1 1 + 23\n2 2 2 + 13\n3 12 3 + 12\n. . . . . . .\n"
        + NOTES
        + spaced("X1 X2 X3", [(a, b, a * b) for a, b in SQUARE]),
        "4 2^3",
        "X1 X2 X3",
        "",
    ),
    "R's row names and replicates": (
        table(
            '"","flow","time","depth"',
            [(0.5 + a / 10, 9 + b) for a, b in SQUARE * 4],
            '"{n}",{all},{y}',
        ),
        "4 2^2",
        "flow time",
        "4 replicates",
    ),
    "quoted fractions": (
        table(
            '"","bit","speed","shake"',
            words(product((1, 2), repeat=2), "3rd/5th", "30/70") * 3,
            '"{n}","1/{0}","{1}",{y}',
        ),
        "4 2^2",
        "bit speed",
        "",
    ),
    "labels with spaces, and a numbered worker last": (
        table(
            "Jar type,Rack,Worker,Time",
            words(
                [r[::-1] for r in product((1, 2, 3), repeat=3) for _ in "12"],
                "Tin/20mm glass/30mm glass",
                "Top/Low shelf/Cold",
                "1/2/3",
            ),
            "{all},{y}",
        ),
        "54 3^3",
        "Jar type|Rack|Worker",
        "",
    ),
    "stray spaces, and many results": (
        table(
            '"M","D","H",' + numbered("Response", 5).replace(" ", ","),
            words([r[:3] for r in L9], "Wax/Oil/Gel", "Low/Medium /High", "In/Edge/Out"),
            '"{0}","{1}","{2}",{y},{n}.5,{y}1,1{y},2{y}',
        ),
        "9 3^3",
        "M D H",
        "",
    ),
    "a list of settings, most of them constant": (
        table(
            "do,name,rate,flag,a,b,gamma,lam,clip,file,steps",
            [r[:3] for r in L9],
            "T,job_{n}x,0.003,FALSE,1,0,0.{0},0.9{1},{2},p.csv,24",
        ),
        "9 3^3",
        "gamma lam clip",
        "constant",
    ),
    "an operator after the results": (
        table(
            "MEZCLA;DUREZA;CALOR;OPERARIO",
            [(1 + i % 3, 1 + i * i % 7 % 2) for i in range(14)],
            "Tipo {0};{y};3{n},5;{1}",
        ).replace(".", ","),
        "14 3^1",
        "MEZCLA",
        "OPERARIO was set aside as ambiguous",
    ),
    "a level that is used twice as often": (
        table(",A,B,C,D", [(a / 2, 1 + b % 2, 5 * c, d**3) for a, b, c, d in L9], "{n},{all}"),
        "9 3^1 2^1 3^2",
        "A B C D",
        "",
    ),
    "rsm's print of a composite design": (
        spaced(
            "run.order std.order x1.as.is x2.as.is Block",
            [
                (i % 5 + 1, i % 5 + 1, a, b, i // 5 + 1)
                for i, (a, b) in enumerate(
                    [
                        *((0.71 * a, 0.71 * b) for a, b in SQUARE),
                        (0, 0),
                        (-1, 0),
                        (1, 0),
                        (0, -1),
                        (0, 1),
                        (0, 0),
                    ]
                )
            ],
            "{n} {all}",
        )
        + "\nThe coding is\nx1 ~ x1.as.is\nx2 ~ x2.as.is\n",
        "4 2^2",
        "x1.as.is x2.as.is",
        "central composite",
    ),
    "a notebook's print": (
        spaced("##   run.order std.order x1 x2 x3", CUBE, "## {n} {n} {n} {all}")
        + "## \n## Coded as above\n",
        "8 2^3",
        "x1 x2 x3",
        "",
    ),
    "an optimal design with odd settings": (
        table(
            "A,B,C,y",
            [
                (4, 1, "No"),
                (6, 2, "Yes"),
                (6, 2, "Yes"),
                (4, 2, "Yes"),
                (6, 1, "No"),
                (6, 1, "No"),
                (4, 2, "No"),
                (5.5, 2, "No"),
                (6, 1.3, "Yes"),
                (4.9, 1, "Yes"),
                (5.5, 1.6, "No"),
                (6, 1.6, "Yes"),
            ],
            "{all},{y}",
        ),
        "12 4^2 2^1",
        "A B C",
        "",
    ),
    "squares with extra centres, for each of two kinds": (
        table(
            "Run order,C,V,Kind,y",
            [
                (3 * i + 1, c, v, k)
                for i, (k, (c, v)) in enumerate(
                    product("PQ", [*product((5, 8, 15), (6, 8, 10)), (8, 8)])
                )
            ],
            "{all},{y}E+06",
        ),
        "20 3^2 2^1",
        "C V Kind",
        "",
    ),
    "a cube with runs added by hand": (
        table(
            "A,B,C,y",
            [
                *words([[(x + 3) // 2 for x in r] for r in CUBE], "50/60", "Off/On", "2/3"),
                (45, "Off", 2),
                (55, "On", 3),
                (55, "Off", 3),
            ],
            "{all},{y}",
        ),
        "11 4^1 2^2",
        "A B C",
        "",
    ),
    "whole plots under another name": (
        table(
            "Firing,Heat,Glaze,Wear",
            [
                (p + 1, 300 + 10 * min(p, 5 - p), f"G{(g + p) % 4 + 1}")
                for p in range(6)
                for g in range(4)
            ],
            "{all},{y}",
        ),
        "12 3^1 4^1",
        "Heat Glaze",
        "six whole plots",
    ),
    "times of day as levels": (
        table(
            "H,C,T,y",
            words(
                [[(x + 3) // 2 for x in r] for r in CUBE[::3] + CUBE[1::3] + CUBE[2::3]],
                "1/3",
                "Ace/Pro",
                "8:00/15:00",
            ),
            "{all},{y}",
        ),
        "8 2^3",
        "H C T",
        "",
    ),
    "coded floats": (
        table("Heat,pH,Stir,Yield", CUBE, "{0}.0,{1}.0,{2}.0,{y}"),
        "8 2^3",
        "Heat pH Stir",
        "",
    ),
    "a bare Box-Behnken design": (
        table("", [(*r[:j], 0, *r[j:]) for j in range(3) for r in SQUARE]),
        "12 3^3",
        "1 2 3",
        "",
    ),
    "one factor in groups": (
        table("Potencia,Tasa", [(p,) for p in (10, 20, 30) for _ in range(4)], "P{0},{y}"),
        "12 3^1",
        "Potencia",
        "",
    ),
    "blocks in Portuguese": (
        table("Blocos,Doses,Prod", list(product((1, 2, 3), (0, 20, 40, 60))), "b{0},{1},{y}"),
        "4 4^1",
        "Doses",
        "three blocks",
    ),
    "names that start with letters": (
        table('"A_luz","B_tiempo","vr_largo"', list(product((1, 0), repeat=2)) * 2, "{all},-{y}"),
        "4 2^2",
        "A_luz B_tiempo",
        "",
    ),
    "a Chinese table in an article": (
        "正交表的示例\n以下为一个表,共有 9 次实验:\n"
        + table("| 实验号 | 因素A | 因素B | 因素C |", L9, "| {n} | {0} | {1} | {2} |")
        + "说明:\n- 每个因素有 3 个水平\n",
        "9 3^3",
        "因素A 因素B 因素C",
        "",
    ),
}
OTHERS = {
    "range analysis below": (
        table("试验号,A,B,C,空列,产率", L9, "{n},{all},{y}")
        + "K1,61.2,60.4,59.9,61,\nK2,63,62.7,60,60.3,\nR,1.8,2.3,0.1,0.7,\n",
        "9 3^3",
        "A B C",
        "dummy",
    ),
    "effects below, with no label": (
        table("A,B,C,y", CUBE, "{all},{y}") + "3.25,-1.5,0.75,\n",
        "8 2^3",
        "A B C",
        "footer",
    ),
    "a title of as many words as columns": (
        spaced("Bracket glue trial\n", CUBE),
        "8 2^3",
        "1 2 3",
        "title",
    ),
    "a title in capitals": (spaced("BRACKET GLUE TRIAL\n", CUBE), "8 2^3", "1 2 3", "title"),
    "one factor, each level once": (
        "StdOrder,RunOrder,A,Y\n2,1,2,\n3,2,3,\n1,3,1,\n",
        "3 3^1",
        "A",
        "",
    ),
    "a title right above the header": (
        spaced("Bracket glue trial\nHeat Soak Grit", CUBE),
        "8 2^3",
        "Heat Soak Grit",
        "title",
    ),
    "a title with commas": (
        table("Glue trial, in March, second try\nHeat,Soak,Grit", CUBE),
        "8 2^3",
        "Heat Soak Grit",
        "",
    ),
    "dashes for units": (table("A,B,C,y\n-,-,-,-", CUBE, "{all},{y}"), "8 2^3", "A B C", "Line 2"),
    "dashes among units": (table("A,B,C\n-,°C,-", CUBE), "8 2^3", "A B C", "Line 2"),
    "a line of units": (table("Heat,Soak,Grit\n°C,min,mesh", CUBE), "8 2^3", "Heat Soak Grit", ""),
    "a heading over a group of columns": (
        table("Run,Factors,,,Gloss\n,A,B,C,", CUBE, "{n},{all},{y}"),
        "8 2^3",
        "A B C",
        "Responses: Gloss.",
    ),
    "Design-Expert": (
        table(
            ",,Factor 1,Factor 2,Factor 3,Response 1\n"
            "Std,Run,A:Heat,B:Soak,C:Grit,Gloss\n,,C,min,,%",
            CUBE,
            "{n},{n},{all},{y}",
        ),
        "8 2^3",
        "A:Heat B:Soak C:Grit",
        "",
    ),
    "headings of two words, lined up": (
        table("Oven heat   Soak time   Grit size", CUBE, separator="     "),
        "8 2^3",
        "Oven heat|Soak time|Grit size",
        "",
    ),
    "NumPy's header": (spaced("# A B C", CUBE), "8 2^3", "A B C", ""),
    "NumPy's repr after a prompt": (
        ">>> design\narray([" + ",\n       ".join(str(list(r)) for r in CUBE) + "])\n",
        "8 2^3",
        "1 2 3",
        "",
    ),
    "a nested list on one line": (str([list(r) for r in CUBE]), "8 2^3", "1 2 3", ""),
    "a list of tuples": ("[" + ",\n ".join(map(str, CUBE)) + "]", "8 2^3", "1 2 3", ""),
    "MATLAB": (
        "X = [" + "; ".join(" ".join(map(str, r)) for r in CUBE) + "];",
        "8 2^3",
        "1 2 3",
        "",
    ),
    "MATLAB on many lines": (spaced("X = [", CUBE, "{all};") + "];", "8 2^3", "1 2 3", ""),
    "R's matrix": (spaced("     [,1] [,2] [,3]", CUBE, "[{n},] {all}"), "8 2^3", "1 2 3", ""),
    "pandas": (
        "   0  1  2\n"
        + "".join(f"{i} {a} {b} {c}\n" for i, (a, b, c) in enumerate(product((0, 1), repeat=3))),
        "8 2^3",
        "0 1 2",
        "",
    ),
    "packed signs under notes": (
        NOTES + "".join("".join("-+"[x > 0] for x in r) + "\n" for r in PB12),
        "12 2^11",
        numbered("", 11),
        "",
    ),
    "the header again before a second block": (
        table("A,B,C", CUBE[:4]) + "\n" + table("A,B,C", CUBE[4:]),
        "8 2^3",
        "A B C",
        "",
    ),
    "the header again among words": (
        "".join(
            table("Wood,Glue", words(TWO_BY_THREE[i : i + 3], "oak/ash", "x/y/z") * 2)
            for i in (0, 3)
        ),
        "6 2^1 3^1",
        "Wood Glue",
        "",
    ),
    "a subheading among the runs": (
        table("A,B,C", CUBE[:4]) + "Second day\n" + table("", CUBE[4:]),
        "8 2^3",
        "A B C",
        "Line 6 was skipped",
    ),
    "the same design again below": (
        table("A,B,C", CUBE)
        + "\n"
        + table("Heat,Soak,Grit", [[50 + 9 * x for x in r] for r in CUBE]),
        "8 2^3",
        "A B C",
        "could also be A12:C19",
    ),
    "an empty column between factors": (
        table("A,B,,C", CUBE, "{0},{1},,{2}"),
        "8 2^3",
        "A B C",
        "",
    ),
    "a longer list against the design": (
        table("A,B,C,Weight", CUBE, "{all},{y}") + "".join(f",,,{i}.5\n" for i in range(20)),
        "8 2^3",
        "A B C",
        "",
    ),
    "empty cells for 'as above'": (
        table("Oven,B,C", [(c if i % 4 == 0 else "", a, b) for i, (a, b, c) in enumerate(CUBE)]),
        "8 2^3",
        "Oven B C",
        "repeat the cell above",
    ),
    "runs in columns, in words": (
        "Wood,oak,ash,oak,ash,oak,ash\nGlue,x,x,y,y,z,z\nPeel,3.1,2.5,4.4,1.2,5.5,2.9\n",
        "6 2^1 3^1",
        "Wood Glue",
        "in columns",
    ),
    "runs in columns, bare": (
        table("", list(zip(*PB12, strict=True))[:7]),
        "12 2^7",
        numbered("", 7),
        "in columns",
    ),
    "a generated factor": (
        table("A,B,C,D,E=AB", [(a, b, c, a * b * c, a * b) for a, b, c in CUBE]),
        "8 2^5",
        "A B C D E=AB",
        "",
    ),
    "products by number": (
        table(
            "1,2,3,12,13,23,123", [(a, b, c, a * b, a * c, b * c, a * b * c) for a, b, c in CUBE]
        ),
        "8 2^3",
        "1 2 3",
        "product",
    ),
    "products and squares": (
        table(
            "x1,x2,x1x2,x1^2,x2²,y",
            [(a, b, a * b, a * a, b * b) for a, b in product((-1, 0, 1), repeat=2)],
            "{all},{y}",
        ),
        "9 3^2",
        "x1 x2",
        "product",
    ),
    "products by initials": (
        table("Heat,Soak,Grit,HS", [(a, b, c, a * b) for a, b, c in CUBE]),
        "8 2^3",
        "Heat Soak Grit",
        "product of Heat and Soak",
    ),
    "two factors that cannot be told apart": (
        table("A,B,C,D", CUBE, "{all},{0}"),
        "8 2^4",
        "A B C D",
        "",
    ),
    "a treatment's name": (
        table(
            "Label,A,B,y",
            [(t, *r) for t, r in zip(["(1)", "a", "b", "ab"], SQUARE, strict=True)] * 3,
            "{all},{y}",
        ),
        "4 2^2",
        "A B",
        "",
    ),
    "indicators of a factor's levels": (
        table(
            "Glue,Heat,Glue_x,Glue_y",
            [(g, h, +(g == "x"), +(g == "y")) for g in "xyz" for h in (5, 9)],
        ),
        "6 3^1 2^1",
        "Glue Heat",
        "given again",
    ),
    "FrF2's dummy columns": (
        table("A,B,C,D,E,F,G,H,e1,e2,e3", PB12),
        "12 2^8",
        "A B C D E F G H",
        "dummy",
    ),
    "Minitab in an unknown language": (
        table(
            "Jarj,Ajo,Keski,Lohko,Lampo,Aika,Paine",
            [(1, 1 + (a * b * c > 0), 50 + a, 9 + b, 4 + c) for a, b, c in CUBE]
            + [(0, 1, 50, 9, 4), (0, 2, 50, 9, 4)],
            "{n},{n},{all}",
        ),
        "8 2^3",
        "Lampo Aika Paine",
        "two blocks",
    ),
    "two whole plots under an unknown heading": (
        table("Kerta,Oven,Glue,Clamp", [((c + 3) // 2, c, a, b) for a, b, c in CUBE]),
        "8 2^3",
        "Oven Glue Clamp",
        "two whole plots",
    ),
    "days as blocks": (
        table("Day,Heat,Soak", [(d, 50 + a, 9 + b) for d in (1, 2, 3) for a, b in SQUARE]),
        "4 2^2",
        "Heat Soak",
        "three blocks",
    ),
    "a numbered factor first": (
        table("Alloy,Heat,Soak", [(d, 50 + a, 9 + b) for d in (1, 2, 3) for a, b in SQUARE]),
        "12 3^1 2^2",
        "Alloy Heat Soak",
        "may only number groups",
    ),
    "a factor called Run": (
        table("Run,B,C", [("slow" if a < 0 else "fast", b, c) for a, b, c in CUBE]),
        "8 2^3",
        "Run B C",
        "",
    ),
    "holdouts in an unknown language": (
        table(
            "Koko,Vari,Kansi,Tila",
            [(*r[:3], "malli") for r in L9] + [(1, 1, 2, "testi"), (2, 3, 3, "testi")],
        ),
        "9 3^3",
        "Koko Vari Kansi",
        "Holdout runs set aside: 2",
    ),
    "one centred factor among categories": (
        table(
            "Heat,Wood,Glue",
            [(50 + 9 * a, "pq"[b > 0], "xy"[c > 0]) for a, b, c in CUBE]
            + [(50, "p", "x"), (50, "q", "y")],
        ),
        "8 2^3",
        "Heat Wood Glue",
        "Centre points set aside: 2",
    ),
    "axial runs on the faces": (
        table(
            "A,B,C",
            CUBE
            + [[s * (i == j) for i in range(3)] for j in range(3) for s in (-1, 1)]
            + [(0, 0, 0)],
        ),
        "8 2^3",
        "A B C",
        "Axial runs set aside: 6",
    ),
    "a score of few values": (
        table(
            "Heat,Soak,Grit,Cracks",
            [(*r, n) for r, n in zip(CUBE, (0, 0, 1, 0, 2, 0, 0, 1), strict=True)],
        ),
        "8 2^3",
        "Heat Soak Grit",
        "Cracks was set aside as ambiguous",
    ),
    "a lost run": (
        table(
            "Nr,Heat,Soak,Grit,Gloss",
            [(i, *r) for i, r in enumerate(CUBE, 1) if i != 3],
            "{all},{y}",
        ),
        "7 2^3",
        "Heat Soak Grit",
        "Run order: Nr.",
    ),
}


@pytest.mark.parametrize("name", [*PUBLIC, *OTHERS])
def test_layout(name):
    text, size, names, note = (PUBLIC | OTHERS)[name]
    reading = interpret(open_text(text))
    (found,) = reading.designs
    assert found.columns == tuple(names.split("|" if "|" in names else " "))
    assert f"{found.design.runs} {format_levels(found.design.levels)}" == size
    assert note in " ".join(reading.notes)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (spaced("", CUBE, "{0} {1} ... {2}"), "dots for cells"),
        (NOTES + spaced("A B C", CUBE[:4]) + "1 1\n" + spaced("", CUBE[4:]), "Line 51, column 3"),
        (
            table("Run,A,B,C", CUBE[:7], "{n},{all}") + "8,1,,1\n",
            r"Line 9, column 3 \(B\) is empty",
        ),
        (table("A,B", SQUARE * 2) + "1,l\n", "Line 10, column 2"),
        ("Nothing here but\na few words of prose\nabout the trial.\n", "no table of runs"),
    ],
)
def test_a_faulty_sheet_is_refused_with_the_cause(text, cause):
    with pytest.raises(FileError, match=cause):
        interpret(open_text(text))


@pytest.mark.parametrize(
    ("line", "runs", "doubt"),
    [
        ("-,-,-,%", 8, "units"),
        ("-,-,-,-", 8, "units"),
        ("-,-,-,", 9, "a run"),
        ("-,-,-,7.5", 9, ""),
    ],
)
def test_dashes_above_runs_of_signs_are_no_run_without_a_word(line, runs, doubt):
    signs = [["-+"[x > 0] for x in run] for run in CUBE]
    (found,) = interpret(open_text(table(f"Heat,Oil,pH,Yield\n{line}", signs, "{all},{y}"))).designs
    assert found.design.runs == runs
    assert [text.split(",")[0] for text in found.doubts] == [
        f"The dashes in line 2 were taken for {doubt}"
    ] * bool(doubt)


def test_a_first_run_of_dashes_that_has_no_result_stays():
    signs = [["-+"[x > 0] for x in run] for run in CUBE[1:]]
    (found,) = interpret(open_text(table("Heat,Oil,pH,Yield\n-,-,-,-", signs, "{all},{y}"))).designs
    assert found.design.runs == 8


@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_factors_centre_points_are_no_third_level(layout):
    options = SheetOptions(seed=1, replicates=2, center_points=2, layout=layout)
    sheet = build_sheet(full_factorial([2]), options)
    (found,) = interpret(open_text(table(",".join(sheet.header), sheet.rows))).designs
    assert found.design.levels == (2,)


def test_a_last_factor_that_is_named_like_a_result_is_not_dropped_in_silence():
    runs = [(*run[:2], 5 if i < 5 else 9) for i, run in enumerate([*SQUARE * 2, *SQUARE[:2]])]
    exported = table("StdOrder,RunOrder,Heat,Soak,Yield point,Peel", runs, "{n},{n},{all},{y}")
    (found,) = interpret(open_text(exported)).designs
    assert found.columns == ("Heat", "Soak", "Yield point")
    (found,) = interpret(open_text(table("Heat,Soak,Yield point,Peel", runs, "{all},{y}"))).designs
    assert "Yield point was taken for a response by its name" in found.doubts[0]


def test_the_last_factor_stays_one_when_added_runs_unbalance_it():
    old = [(a, b, 500 if c < 0 else 1000, 1) for a, b, c in CUBE]
    runs = old + [(a, b, 500, 2) for a, b in SQUARE]
    text = table("StdOrder,RunOrder,Heat,Soak,Load,Peel,Block", runs, "{n},{n},{0},{1},{2},{y},{3}")
    (found,) = interpret(open_text(text)).designs
    assert (found.columns, found.doubts) == (("Heat", "Soak", "Load"), ())
