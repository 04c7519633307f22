"""Designs with random roles, headings, column orders and formats, and what each truly is.

    python -m tests.files.miscast [SHEETS]

Blocks and whole plots are done one after another, with the runs inside them in random order.
Without that, nothing could tell a block that is coded 1, 2 from a factor.
"""

import csv
import io
import random
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
import openpyxl

from gmaoa_gui.errors import GmaoaError
from gmaoa_gui.experiment._run_table import Role, RunKind
from gmaoa_gui.files.reading.reader import read_table
from tests.files.disguises import DESIGNS, WORDS

EDGES = [(*r[:j], 1, *r[j:]) for j in range(3) for r in product((0, 2), repeat=2)]
ARRAYS = [design.rows.tolist() for design in DESIGNS]
ARRAYS += [list(product(range(a), range(b))) * 2 for a, b in ((2, 3), (3, 4), (2, 2))]
BOX_BEHNKEN = EDGES + [(1, 1, 1)] * 3
HELPFUL = {
    Role.FACTOR: ["Heat", "Soak", "Grit", "Damp", "Age", "Load", "Speed", "Gap"],
    Role.RESPONSE: ["Yield", "Gloss", "Peel"],
    Role.ORDER: ["Run", "RunOrder", "Trial", "No"],
    Role.BLOCK: ["Block", "Blocks"],
    Role.WHOLE_PLOT: ["WholePlot", "Whole plot", "WP"],
}
MISLEADING = {
    Role.FACTOR: ["Day", "Batch", "Yield point", "Run", "Rep", "Dummy", "Score", "Lot"],
    Role.RESPONSE: ["1", "Heat out", "Level"],
    Role.ORDER: ["", "Sample", "Unit"],
    Role.BLOCK: ["Run", "Trial", "Kiln", "Experiment", "Field"],
    Role.WHOLE_PLOT: ["run", "Block", "Firing", "Trial", "Tray"],
}


@dataclass
class Sheet:
    """`orders` has each factor's levels as they should be numbered, where that is known."""

    content: bytes
    headings: str
    roles: list[Role]
    centres: int
    orders: dict[int, list[int]]


def miscast(seed):
    rng = random.Random(seed)
    rows = [list(row) for row in rng.choice([*ARRAYS, BOX_BEHNKEN])]
    sizes = [max(column) + 1 for column in zip(*rows, strict=True)]
    role = rng.choice([None, None, Role.BLOCK, Role.WHOLE_PLOT])
    if role is Role.WHOLE_PLOT:
        groups = [[r for r in rows if r[0] == level] for level in range(sizes[0]) for _ in "12"]
        rng.shuffle(groups)
    else:
        groups = [list(rows) for _ in range(rng.choice([2, 3, 4] if role else [1, 1, 2]))]
    has_centres = set(sizes) == {2} and not role and rng.random() < 0.4
    centres = rng.randint(1, 4) if has_centres else 0
    groups[-1] += [[0.5] * len(sizes)] * centres
    if not role:
        groups = [[run for group in groups for run in group]]
    if role or rng.random() < 0.6:
        for group in groups:
            rng.shuffle(group)
    runs = np.array([run for group in groups for run in group])

    is_coded, factors = rng.random() < 0.4, []
    for levels, size in zip(runs.T, sizes, strict=True):
        labels, is_ordered = _labels(rng, size, is_coded, has_centres)
        cells = [labels[-1] if level % 1 else labels[int(level)] for level in levels]
        factors.append((Role.FACTOR, cells, levels.tolist() if is_ordered else None))
    results = [(Role.RESPONSE, _results(rng, runs), None) for _ in range(rng.randint(1, 3))]
    columns = list(factors)
    if role:
        stem = rng.choice(["{}", "{}", "r{}", "2026-03-{:02}"])
        cells = [stem.format(n) for n, group in enumerate(groups, 1) for _ in group]
        columns.insert(rng.choice([0, 0, len(columns)]), (role, cells, None))
    columns = results + columns if rng.random() < 0.15 else columns + results
    if rng.random() < 0.5:
        columns.insert(0, (Role.ORDER, [str(n + 1) for n in range(len(runs))], None))

    roles, headings = [own[0] for own in columns], rng.choice(["helpful", "misleading", "absent"])
    table = [list(row) for row in zip(*(own[1] for own in columns), strict=True)]
    table[:0] = [] if headings == "absent" else [_header(rng, roles, headings == "misleading")]
    orders = {j: own[2] for j, own in enumerate(columns) if own[2]}
    return Sheet(_saved(rng, table), headings, roles, centres, orders)


def verdict(sheet, path):
    """Return "right", "right, doubted", "doubted", "refused" or "silently wrong"."""
    path.write_bytes(sheet.content)
    try:
        runs = read_table(path)
    except GmaoaError:
        return "refused"
    is_right = list(runs.roles) == sheet.roles and len(runs.runs(RunKind.CENTRE)) == sheet.centres
    for j, levels in sheet.orders.items() if is_right else ():
        read = runs.levels()[:, runs.settings.index(j)].tolist()
        is_right = is_right and read == [-1 if level % 1 else level for level in levels]
    if is_right:
        return "right, doubted" if runs.doubts else "right"
    return "doubted" if runs.doubts else "silently wrong"


def _labels(rng, size, is_coded, has_centre):
    """The last label is the midpoint of a two-level factor."""
    if is_coded:
        return {2: ["-1", "1", "0"], 3: ["-1", "0", "1"]}.get(size, list("1234")), True
    style = rng.choice(["even", "unit"] if has_centre else ["even", "unit", "uneven", "1", "words"])
    if style in ("1", "words"):
        return (list("1234"), True) if style == "1" else (rng.choice(WORDS), False)
    low, step = rng.choice([(5, 5), (60, 20), (0.5, 0.25), (150, 30)])
    steps = (1, 2, 10, 25) if style == "uneven" else (0, 1, 2, 3)
    unit = rng.choice(["%", " min", " °C"]) if style == "unit" else ""
    return [f"{low + step * n:g}{unit}" for n in (*steps[:size], 0.5)], True


def _results(rng, runs):
    signal = (runs[:, 0] - runs[:, 0].mean()) * rng.choice([0, 1, 2])
    if rng.random() < 0.25:
        return [str(round(6 + x + rng.gauss(0, 1.5))) for x in signal]
    return [f"{50 + 5 * x + rng.gauss(0, 4):.2f}" for x in signal]


def _header(rng, roles, is_misleading):
    header, seen = [], Counter()
    lettered = rng.random() < 0.3
    for role in roles:
        names = list("ABCDEFGH") if lettered and role is Role.FACTOR else HELPFUL[role]
        name = names[seen[role]] if role in (Role.FACTOR, Role.RESPONSE) else rng.choice(names)
        if is_misleading and rng.random() < (0.2 if role is Role.FACTOR else 0.7):
            name = rng.choice([own for own in MISLEADING[role] if own not in header] or [name])
        seen[role] += 1
        header.append(name)
    return header


def _saved(rng, table):
    way = rng.choice([",", ";", "\t", "xlsx"])
    if way == "xlsx":
        book, content = openpyxl.Workbook(), io.BytesIO()
        for row in table:
            book.active.append(
                [float(c) if c.strip("-").replace(".", "").isdecimal() else c for c in row]
            )
        book.save(content)
        return content.getvalue()
    text = io.StringIO()
    rows = ([cell.replace(".", ",") for cell in row] for row in table) if way == ";" else table
    csv.writer(text, delimiter=way).writerows(rows)
    return text.getvalue().encode()


def tally(seeds, path):
    counts = Counter()
    for sheet in map(miscast, seeds):
        counts[sheet.headings, verdict(sheet, path)] += 1
    return counts


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        found = tally(range(int([*sys.argv, 1500][1])), Path(folder, "sheet"))
    for key in sorted(found):
        print(*key, found[key], sep="\t")
