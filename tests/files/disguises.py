"""Known designs, wrapped at random in what real sheets put around them."""

import csv
import io
import random
from dataclasses import dataclass, field

import numpy as np
import openpyxl

from gmaoa_gui.arrays.design import Design, full_factorial
from tests.published import plackett_burman_12


def regular(levels, base, words):
    cube = full_factorial([levels] * base).rows
    return Design(np.hstack([cube, cube @ np.array(words).T % levels]))


DESIGNS = [
    full_factorial([2, 2, 2]),
    full_factorial([2, 2, 2, 2]),
    full_factorial([3, 3]),
    full_factorial([2, 3, 4]),
    regular(2, 3, [[1, 1, 1]]),
    regular(2, 3, [[1, 1, 0], [1, 0, 1], [0, 1, 1], [1, 1, 1]]),
    regular(2, 4, [[1, 1, 1, 0], [0, 1, 1, 1]]),
    regular(3, 2, [[1, 1], [1, 2]]),
    regular(3, 3, [[1, 1, 1], [1, 2, 0]]),
    plackett_burman_12().project(range(5)),
    plackett_burman_12().project(range(8)),
]
NAMES = {
    "utf-8": list("ABCDEFGH"),
    "ascii": ["Heat", "Soak", "Grit", "Damp", "Age", "Load", "Speed", "Gap"],
    "cp1252": ["Wärme", "Dauer", "Größe", "Druck", "Höhe", "Last", "Tempo", "Spalt"],
    "cp1251": ["Нагрев", "Время", "Зерно", "Давление", "Высота", "Масса", "Скорость", "Зазор"],
    "gbk": ["温度", "时间", "压力", "浓度", "速度", "高度", "用量", "材料"],
}
WORDS = [("oak", "pine", "ash", "elm"), ("red", "green", "blue", "grey"), ("Pd", "Pt", "Ni", "Rh")]
PROSE = "the oven was warmed first and each joint rested 2 nights in one dry room".split()  # noqa: SIM905


@dataclass
class Disguised:
    design: Design
    names: list[str]
    content: bytes = b""
    disguises: list[str] = field(default_factory=list)


def disguised(seed):
    rng = random.Random(seed)
    design, encoding = rng.choice(DESIGNS), rng.choice(list(NAMES))
    case = Disguised(design, NAMES[encoding][: design.factors])

    def wears(name, chance=0.25, allowed=True):
        case.disguises += [name] * bool(allowed and rng.random() < chance)
        return name in case.disguises

    rows = _in_a_sheet(_table(case, rng, wears), rng, wears)
    case.content = _saved(rows, encoding, rng, wears)
    return case


def _table(case, rng, wears):
    design, names = case.design, case.names
    is_cube = set(design.levels) == {2}
    coded = [(2 * run / (np.array(design.levels) - 1) - 1).tolist() for run in design.rows]
    runs = [(run, "design") for run in coded * (1 + wears("replicates"))]
    is_real = wears("real units", 0.5)
    words = {design.factors - 1: rng.choice(WORDS)} if wears("words", 0.4, is_real) else {}
    if wears("centre runs", 0.3, is_cube):
        runs += [([end * (j in words) for j in range(len(names))], "centre") for end in (-1, 1, 1)]
        if wears("axial runs", 0.4, not words):
            star = np.eye(len(names)) * rng.choice([1, 1.41, 2])
            runs += [(run, "axial") for run in np.vstack([star, 0 - star]).tolist()]
    elif wears("holdouts", 0.15):
        runs += [
            ([rng.choice(values) for values in zip(*coded, strict=True)], "holdout") for _ in "12"
        ]
    if wears("shuffled", 0.5):
        rng.shuffle(runs)

    def label(j, x, real):
        if real and j in words:
            return words[j][round((x + 1) * (design.levels[j] - 1) / 2)]
        return f"{60 + 20 * j + 15 * x:g}" if real else f"{x:.3g}"

    def column(heading, cell):
        return [heading, *(str(cell(run)) for run, _ in runs)]

    columns = [column(name, lambda r, j=j: label(j, r[j], is_real)) for j, name in enumerate(names)]
    if wears("given twice", 0.3, is_real and not words):
        style = rng.choice(["{name}_coded", "x{j}"])
        for j, name in enumerate(names):
            columns.append(
                column(style.format(name=name, j=j + 1), lambda r, j=j: label(j, r[j], False))
            )
    if wears("products", 0.3, is_cube and not is_real):
        joint = rng.choice(["*", ":", "" if len(names[0]) == 1 else "x"])
        for a, b in ((0, 1), (0, 2), (1, 2)):
            columns.append(
                column(names[a] + joint + names[b], lambda r, a=a, b=b: f"{r[a] * r[b] + 0:g}")
            )
    is_plain = len(runs) % design.runs == 0 and all(kind == "design" for _, kind in runs)
    if wears("dummies", 0.5, is_plain and design.runs == 12):
        for j in (9, 10):
            spare = {
                tuple(run): x for run, x in zip(coded, plackett_burman_12().rows[:, j], strict=True)
            }
            columns.append(column(f"Dummy{j - 8}", lambda r, spare=spare: spare[tuple(r)]))
    if wears("whole plots", 0.15, is_plain and design.factors > 3):
        plots = {}
        heading = rng.choice(["WholePlot", "Ofengang", "Fournée"])
        columns.insert(0, column(heading, lambda r: plots.setdefault((r[0], r[1]), len(plots) + 1)))
    elif wears("blocks", 0.25, is_plain and is_cube and design.factors == np.log2(design.runs)):
        heading = rng.choice(["Block", "Bloque", *["Abschnitt"] * (not is_real)])
        columns.insert(0, column(heading, lambda r: 1 + (np.prod(r) > 0)))
    if "holdouts" in case.disguises:
        usual, rare = rng.choice([("Design", "Holdout"), ("Plan", "Validierung")])
        columns.append(["Status", *(usual if kind == "design" else rare for _, kind in runs)])
    if wears("run numbers", 0.6):
        columns.insert(
            0, [rng.choice(["Run", "Nr", "Lfd", "Prova"]), *map(str, range(1, len(runs) + 1))]
        )
    for name in ("Gloss", "Peel")[: rng.randrange(3)]:
        columns.append(column(name, lambda _: f"{rng.gauss(50, 9):.2f}"))
    return (
        columns
        if wears("runs in columns", 0.12)
        else [list(row) for row in zip(*columns, strict=True)]
    )


def _in_a_sheet(rows, rng, wears):
    def sentence():
        return " ".join(rng.sample(PROSE, rng.randint(2, 7))).capitalize()

    width, is_upright = len(rows[0]), not wears("runs in columns", 0)
    if wears("footer", 0.2, is_upright):
        rows.append(["Mean", *(f"{rng.random():.2f}" for _ in range(width - 1))])
    if wears("side table", 0.2):
        side = [["Group", "n", "Total"]]
        side += [
            [str(60 + i % 2), "2", f"{rng.gauss(9, 3):.2f}"] for i in range(rng.choice([3, 40]))
        ]
        side = [[]] * rng.randrange(1, 3) + side
        rows += [[""] * width for _ in range(len(side) - len(rows))]
        for row, cells in zip(rows, side, strict=False):
            row += ["", *cells]
    if wears("empty rows", 0.15):
        for _ in range(3):
            rows.insert(rng.randrange(len(rows)), [])
    if wears("legend", 0.15):
        rows = [["Factor", "Low", "High"], ["Oven", "150", "180"], ["Glue", "4", "6"], [], *rows]
    if wears("notes", 0.4):
        rows = (
            [[sentence()] for _ in range(rng.choice([1, 2, 30, 300]))]
            + [[]] * rng.randrange(2)
            + rows
        )
    if wears("remarks below", 0.2):
        rows += [[], [sentence()], [sentence()]]
    return [["", *row] for row in rows] if wears("margin", 0.15) else rows


def _saved(rows, encoding, rng, wears):
    if wears("workbook", 0.2):
        book, content = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append([_typed(cell) for cell in row])
        if wears("sheet of remarks", 0.5):
            remarks = book.create_sheet("Log", rng.randrange(2))
            for day in range(6):
                remarks.append(
                    [f"May {day + 1}", rng.choice(["Ann", "Bo"]), rng.choice(PROSE) + "!"]
                )
        book.save(content)
        return content.getvalue()
    separator = rng.choice(",;\t" if wears("side table", 0) else ",;\t ")
    if separator == ";":
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    text = io.StringIO()
    if separator == " ":
        text.writelines(" ".join(row) + "\n" for row in rows)
    else:
        csv.writer(text, delimiter=separator).writerows(rows)
    if wears("code page", 0.5):
        return text.getvalue().replace("é", "e").encode(encoding)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def _typed(cell):
    try:
        return float(cell)
    except ValueError:
        return cell or None
