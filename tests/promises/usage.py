"""What users did with the release. Each use starts in a folder that `furnish` has filled.

This runs under the release too, so it imports only what the release has.
"""

import gzip
import json
import shlex
import shutil
import sqlite3
from contextlib import closing, nullcontext
from pathlib import Path
from unittest.mock import patch

import openpyxl
from click.testing import CliRunner

import gmaoa_gui
from gmaoa_gui.cli.main import cli
from gmaoa_gui.jobs.monitor import Monitor

RELEASES = ("1829ac8", "8968c65")
FOLDER = Path(__file__).parents[1] / "fixtures" / "release"
FIXTURES = FOLDER / RELEASES[0]

# {two} and {mixed} are the ids of the designs in two.csv and mixed.csv.
QUICK_COMMANDS = [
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
SHEETS = [
    *(
        f"{design} --layout {layout} -o sheet.csv {options}"
        for layout in ("plain", "minitab", "jmp", "r")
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
BAD_CALLS = [
    'find("2^12", max_runs=12)',
    'find("two")',
    'evaluate("missing.csv")',
    "evaluate([1, 2])",
    'enumerate(17, "2")',
    'search(12, "2", factors="5", strategy="sideways")',
    'prove(10, "2^4")',
    'export([[0, 0], [0, 1], [1, 0], [1, 1]], "sheet.csv", replicates=0)',
]


def recorded(name, release=RELEASES[0]):
    return json.loads((FOLDER / release / f"{name}.json").read_text(encoding="utf-8"))


def furnish(folder):
    """Put the release's catalog and the user's files in a folder."""
    catalog = gzip.decompress((FIXTURES / "catalog.sqlite.gz").read_bytes())
    for name in ("catalog.sqlite", "copy.sqlite"):
        (folder / name).write_bytes(catalog)
    for path in FIXTURES.glob("*.csv"):
        shutil.copy(path, folder)


def run_command(line):
    """Return the exit status, and the JSON if there is any."""
    condition, _, line = line.rpartition(": ")
    if condition == "damaged":
        with closing(sqlite3.connect("catalog.sqlite")) as raw, raw:
            raw.execute("UPDATE designs SET rows = zeroblob(length(rows)) WHERE number = 1")
    words = shlex.split(line.format(**recorded("catalog")["ids"]))
    with patch.object(Monitor, "stopping", True) if condition == "stopped" else nullcontext():
        result = CliRunner().invoke(cli, [*words, "--json"], catch_exceptions=False)
    return result.exit_code, json.loads(result.stdout) if result.stdout else None


def write_sheet(line):
    """Return a sheet's bytes as text. A workbook holds the time, so of that return the cells."""
    (name,) = run_command(f"export {line}")[1]["files"]
    if name.endswith(".xlsx"):
        return [list(row) for row in openpyxl.load_workbook(name).worksheets[0].values]
    return Path(name).read_bytes().decode()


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
