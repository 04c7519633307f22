"""What reading a file costs. Each reading has a process of its own, so that its memory shows."""

import io
import json
import random
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import openpyxl

from tests.published import plackett_burman_12

_READ = """
import json, sys, time
import python_calamine
from gmaoa_gui.errors import FileError
from gmaoa_gui.files.reading.reader import read_file
def peak():
    return next(int(x.split()[1]) for x in open("/proc/self/status") if "VmHWM" in x) / 1000
start, before = time.process_time(), peak()
try:
    outcome = repr(read_file(sys.argv[1]).designs[0].design)
except FileError as error:
    outcome = str(error).split(". ", 1)[1][:70]
print(json.dumps([time.process_time() - start, peak() - before, start, before, outcome]))
"""


def measured(content):
    """Return the processor seconds and MB of reading, those of starting Python, and the outcome."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "design")
        path.write_bytes(content)
        return json.loads(subprocess.check_output([sys.executable, "-c", _READ, str(path)]))


def sheet(lines):
    rng, runs = random.Random(0), plackett_burman_12().rows.tolist()
    rows = [
        [i + 1, *runs[i % 12], round(rng.gauss(50, 9), 3)] for i in range((lines - 1) // 12 * 12)
    ]
    return [["Run", *(f"Factor {j}" for j in range(11)), "Gloss"], *rows]


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows).encode()


def xlsx(rows):
    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    runs = book.create_sheet()
    for row in rows:
        runs.append(row)
    book.save(content)
    return content.getvalue()


def under_notes(lines):
    rng = random.Random(0)
    words = ["oven", "the", "rested", "2", "dry,", "one", "joint", "was", "-1"]
    notes = [rng.choices(words, k=rng.randint(2, 9)) for _ in range(lines - 14)]
    return text([*notes, [], ["Heat", "Soak", "Grit"], *plackett_burman_12().rows[:, :3]], " ")


def repeated_xlsx(rows, columns):
    """Write the XML directly: openpyxl would take minutes."""
    row = b"<row>" + b"<c><v>1</v></c>" * columns + b"</row>"
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(xlsx([[1]]))) as old,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            cells = b"<worksheet><sheetData>" + row * rows + b"</sheetData></worksheet>"
            new.writestr(name, cells if name.endswith("sheet1.xml") else old.read(name))
    return content.getvalue()


def proportion():
    """the time and memory of reading 20,000 lines against 2,000."""
    kinds = {
        "CSV": lambda n: text(sheet(n)),
        "XLSX": lambda n: xlsx(sheet(n)),
        "notes": under_notes,
    }
    for name, content in kinds.items():
        (time, memory, *_), (more_time, more_memory, *_, outcome) = map(
            measured, map(content, (2000, 20_000))
        )
        print(
            f"{name}: {more_time:.2f} s against {time:.2f} s: {more_time / time:.1f}; "
            f"{more_memory:.0f} MB against {memory:.0f} MB: {more_memory / memory:.1f}; {outcome}",
            flush=True,
        )


def oversized():
    """the time and memory, with Python's start, of refusing files that are past a limit."""
    rng = random.Random(0)

    def signs(lines, columns):
        return text(rng.choices("01", k=columns) for _ in range(lines))

    kinds = {
        "101 MB": lambda: b"1,2\n" * 25_250_000,
        "99 MB of short lines": lambda: b"1,2\n" * 24_750_000,
        "99 MB in one line": lambda: b"1," * 49_500_000,
        "99 MB, not Unicode": lambda: b"\xe9,2\n" * 24_750_000,
        "20,100 lines": lambda: text(sheet(20_100)),
        "100,000 lines under titles": lambda: (
            b"Trial\n\nA,B\n" + (b"1,2,1,2\n" * 99 + b"\n") * 1000
        ),
        "3 million cells": lambda: signs(6000, 500),
        "2,000 columns": lambda: signs(100, 2000),
        "600 factors": lambda: signs(1000, 600),
        "5,000 runs": lambda: signs(5000, 30),
        "19,000 runs of 125 factors": lambda: signs(19_000, 125),
        "XLSX of 300,000 lines": lambda: repeated_xlsx(300_000, 20),
        "XLSX of 6 million cells": lambda: repeated_xlsx(10_000, 600),
    }
    for name, content in kinds.items():
        time, memory, start, before, outcome = measured(content())
        print(f"{name}: {start + time:.2f} s, {before + memory:.0f} MB; {outcome}", flush=True)
