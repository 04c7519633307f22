"""What users did with each release. Each use starts in a folder that `furnish` has filled.

This runs under the releases too, so it imports only what the first one has.
"""

import gzip
import json
import shlex
import shutil
import sqlite3
from contextlib import closing, nullcontext
from dataclasses import fields, is_dataclass
from pathlib import Path
from unittest.mock import patch

import openpyxl
from click.testing import CliRunner

import gmaoa_gui
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.cli.main import cli
from gmaoa_gui.jobs.monitor import Monitor

RELEASES = FIRST, SECOND = "1829ac8", "8968c65"
FOLDER = Path(__file__).parents[1] / "fixtures" / "release"

_LAYOUTS = ("plain", "minitab", "jmp", "r")

# {two} and {mixed} are the ids of the designs in two.csv and mixed.csv.
_FIRST_COMMANDS = [
    "find --levels 2^5 --max-runs 16",
    'find --levels "4^1 2^4" --runs 8',
    "find --levels 2^4 --strength 3 --max-runs 8",
    "find PB12",
    "find --levels 2^12 --max-runs 12",
    "find --levels two",
    "find",
    "list",
    "list --runs 12",
    "show {two}",
    "show {two}.3.1-2",
    "show nothing",
    "export {two} -o out.csv --seed 1",
    "export {two} {mixed} -o out.xlsx",
    "export {two} {mixed} -o out.tex --gwp-table",
    "export {two} -o out.csv --blocks 5",
    "export {two} -o out.csv --layout unknown",
    "export {mixed} -o out.csv --factors two-factors.csv",
    "evaluate two.csv",
    "evaluate two.csv --columns A,B,C --keep-replicates",
    "evaluate missing.csv",
    "import mixed.csv --columns 1,2,3",
    "import two.csv --columns Nothing",
    "construct hadamard --runs 12 --levels 2^11",
    "construct saturated",
    "jobs",
    "verify",
    "damaged: verify",
    "merge copy.sqlite",
    "merge two.csv",
    "delete {mixed}",
    "delete --job 1",
    "delete",
    "resume 99",
    "enumerate --runs 17 --levels 2",
    "search backward --runs 12 --levels 2 --factors 12",
    "prove --runs 10 --levels 2^4",
    "unknown",
]
JOB_COMMANDS = [
    "enumerate --runs 12 --levels 2",
    "enumerate --runs 20 --levels 2^6 --strength 2 --method bounded --bound 10:13.75 --keep all",
    "enumerate --runs 24 --levels 2^9 --memory 1MB --workers 1",
    "stopped: enumerate --runs 24 --levels 2^9",
    "search backward --runs 12 --levels 2 --factors 5-6 --iterations 2",
    "search forward-backward --runs 12 --levels 2 --factors 8-9 --from two.csv --iterations 2",
    "prove --runs 16 --levels 2^6",
    'prove --runs 12 --levels "3^1 2^5"',
    "prove --runs 44 --levels 2^20 --seconds 0.01",
    "resume 1",
]
_FIRST_SHEETS = [
    *(
        f"{design} --layout {layout} -o sheet.csv {options}"
        for layout in _LAYOUTS
        for design, options in (
            ("{two}", "--seed 1"),
            ("{mixed}", "--seed 2024 --factors mixed-factors.csv --blocks 3 --response Yield"),
            (
                "{two}.2-4",
                "--seed 7 --factors three-factors.csv --replicates 2 --center-points 1 --blocks 2",
            ),
        )
    ),
    "{two} -o sheet.csv",
    "{mixed} -o sheet.csv",
    "{two} -o sheet.oa",
    "{two} -o sheet.csv --seed 0 --blocks 2",
    "{two} -o sheet.tsv --seed 3 --foldover --blocks 2",
    "{two} -o sheet.csv --seed 4 --factors two-factors.csv --format csv-semicolon",
    "{two} -o sheet.xlsx --seed 5 --factors two-factors.csv",
]
_FIRST_BAD_CALLS = [
    'find("2^12", max_runs=12)',
    'find("two")',
    'evaluate("missing.csv")',
    "evaluate([1, 2])",
    'enumerate(17, "2")',
    'search(12, "2", factors="5", strategy="sideways")',
    'prove(10, "2^4")',
    'export([[0, 0], [0, 1], [1, 0], [1, 1]], "sheet.csv", replicates=0)',
]

# The ids of what the second release found for these needs have their names too.
FOUND = {
    "regular": "find --levels 2^7 --runs 16 --interactions F:G,A:B",
    "crossed": "find --factors mixed-factors.csv --runs 18 --interactions Heat:Speed",
    "exchanged": "find --levels 2^5 --runs 10 --interactions A:B,A:C",
    "cheap": 'find --levels "3 2^3" --runs 8 --nearly-orthogonal',
}
# Sheets that it wrote, with a Yield for each run.
FILLED = {
    "filled.csv": "{two} --factors two-factors.csv --seed 1",
    "blocked.csv": "{regular} --seed 2 --blocks 2 --interactions F:G,A:B --layout minitab",
    "plotted.csv": "{regular} --seed 3 --hard-to-change A --whole-plots 4",
}
# Which size `find` recommends is no promise, so only the keys and types of its answer are kept.
_SECOND_COMMANDS = [
    *FOUND.values(),
    'find --levels "3 2^4" --max-runs 12 --nearly-orthogonal',
    "find --factors two-factors.csv --max-runs 16 --interactions Heat:Soak",
    "find --levels 2^7 --max-runs 8 --interactions A:B",
    "find --levels 2^4 --interactions A:Z",
    "find --levels 2^4 --interactions A:B --seconds 1",
    "show {cheap}",
    "export {regular} -o out.csv --hard-to-change A --whole-plots 4",
    "export {regular} -o out.csv --hard-to-change Z",
    "export {two} -o catalog.sqlite",
    "evaluate blocked.csv --all-runs --runs-in rows",
    "augment filled.csv -o out.csv --add 4 --interactions Heat:Soak",
    "augment filled.csv -o out.csv",
    "augment filled.csv -o filled.csv --add 4",
    "analyse filled.csv",
    "analyse blocked.csv --goal largest --report out.html",
    "analyse plotted.csv --hard-to-change A --response Yield --goal Yield=60",
    "analyse two.csv",
    "backup out.sqlite",
    "backup catalog.sqlite",
    "verify --seconds -1",
]
_SECOND_SHEETS = [
    *(
        f"{design} --layout {layout} -o sheet.csv {options}"
        for layout in _LAYOUTS
        for a, b, c in [("X1", "X2", "X3") if layout == "jmp" else "ABC"]
        for design, options in (
            ("{regular}", f"--seed 1 --blocks 2 --interactions {a}:{b},{b}:{c} --center-points 1"),
            ("{regular}", f"--seed 2 --hard-to-change {a},{c} --whole-plots 8 --response Yield"),
            (
                "{crossed}",
                "--seed 3 --factors mixed-factors.csv --hard-to-change Heat --replicates 2 "
                "--blocks 2 --interactions Heat:Speed",
            ),
        )
    ),
    "{two} -o sheet.csv --seed 4 --factors two-factors.csv --hard-to-change Heat",
    "{two} -o sheet.csv --hard-to-change B --foldover --whole-plots 4",
    "{regular} -o sheet.csv --seed 5 --blocks 4",
    "{mixed} -o sheet.tsv --seed 6 --hard-to-change B",
    "{cheap} -o sheet.csv --seed 7 --replicates 2 --blocks 2",
    "{exchanged} -o sheet.csv --seed 8 --interactions A:B,A:C",
    "{regular} -o sheet.xlsx --seed 9 --hard-to-change A --blocks 2 --response Yield",
    *(f"{FOUND[name]} | -o sheet.csv --seed 10" for name in ("regular", "crossed", "exchanged")),
    "augment filled.csv -o sheet.csv --add 4 --interactions Heat:Soak,Heat:Grit --seed 1",
    "augment filled.csv -o sheet.xlsx --foldover --seed 2",
    "augment blocked.csv -o sheet.csv --add 6 --interactions A:C,B:C --seed 3",
    "augment mixed.csv -o sheet.tsv --add 6 --interactions A:B",
]
_SECOND_BAD_CALLS = [
    'find("2^7", max_runs=8, interactions="A:B")',
    'find("2^4", factors="two-factors.csv")',
    'find("2^4", runs="many")',
    'export([[0, 0], [0, 1], [1, 0], [1, 1]], "sheet.csv", hard_to_change="Z")',
    'export([[0, 0], [0, 1], [1, 0], [1, 1]], "sheet.csv", colour="red")',
    'augment("missing.csv", add=2)',
    'analyse("two.csv")',
    'backup("catalog.sqlite")',
]

# A later release has added keys to the same commands. Its sheets and errors are only the new ones.
QUICK_COMMANDS = {FIRST: _FIRST_COMMANDS, SECOND: _FIRST_COMMANDS + _SECOND_COMMANDS}
SHEETS = {FIRST: _FIRST_SHEETS, SECOND: _SECOND_SHEETS}
BAD_CALLS = {FIRST: _FIRST_BAD_CALLS, SECOND: _SECOND_BAD_CALLS}


def recorded(name, release):
    return json.loads((FOLDER / release / f"{name}.json").read_text(encoding="utf-8"))


def furnish(folder, release):
    """Put the release's catalog and the user's files in a folder."""
    catalog = gzip.decompress((FOLDER / release / "catalog.sqlite.gz").read_bytes())
    for name in ("catalog.sqlite", "copy.sqlite"):
        (folder / name).write_bytes(catalog)
    for path in (FOLDER / release).glob("*.csv"):
        shutil.copy(path, folder)


def run_command(line, release):
    """Return the exit status, and the JSON if there is any."""
    condition, _, line = line.rpartition(": ")
    if condition == "damaged":
        with closing(sqlite3.connect("catalog.sqlite")) as raw, raw:
            raw.execute("UPDATE designs SET rows = zeroblob(length(rows)) WHERE number = 1")
    words = shlex.split(line.format(**recorded("catalog", release)["ids"]))
    with patch.object(Monitor, "stopping", True) if condition == "stopped" else nullcontext():
        result = CliRunner().invoke(cli, [*words, "--json"], catch_exceptions=False)
    return result.exit_code, json.loads(result.stdout) if result.stdout else None


def write_sheet(line, release):
    """Return a sheet's bytes as text. A workbook holds the time, so of that return the cells.

    The line is an `augment` command, or the arguments of `export`. Their id may be a `find` and |.
    """
    search, _, line = line.rpartition(" | ")
    if search:
        line = f"{run_command(search, release)[1]['designs'][0]['id']} {line}"
    command = line if line.startswith("augment") else f"export {line}"
    status, printed = run_command(command, release)
    assert status == 0, line
    (name,) = printed["files"]
    if name.endswith(".xlsx"):
        return [list(row) for row in openpyxl.load_workbook(name).worksheets[0].values]
    return Path(name).read_bytes().decode()


def fields_of(value):
    """Give an experiment, or a part of one, as JSON values that owe nothing to its document."""
    if isinstance(value, Design):
        return {"levels": list(value.levels), "rows": value.rows.tolist()}
    if is_dataclass(value):
        return {field.name: fields_of(getattr(value, field.name)) for field in fields(value)}
    return list(map(fields_of, value)) if isinstance(value, tuple | list) else value


def error_of(call):
    try:
        eval(f"gmaoa.{call}", {"gmaoa": gmaoa_gui})
    except Exception as error:
        return error
    return None


def shape_of(values):
    """Describe JSON values by the types that occur, with the shapes of keys and of items."""
    shape = {type(value).__name__: None for value in values}
    if objects := [value for value in values if isinstance(value, dict)]:
        shape["dict"] = {key: shape_of([each[key] for each in objects]) for key in objects[0]}
    if lists := [value for value in values if isinstance(value, list)]:
        shape["list"] = shape_of([item for items in lists for item in items])
    return shape if any(shape.values()) else " ".join(sorted(shape))
