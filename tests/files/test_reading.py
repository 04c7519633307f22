import gzip
import random
import struct
from contextlib import suppress

import numpy as np
import pytest

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.errors import FileError, GmaoaError
from gmaoa_gui.files.reading.reader import read_file, read_table
from gmaoa_gui.files.reading.roles import Role
from tests.published import plackett_burman_12

DESIGN = plackett_burman_12().project(range(7))
L4 = "-1,-1,1\n1,-1,-1\n-1,1,-1\n1,1,1\n"


@pytest.fixture
def read(tmp_path):
    def read_content(content, *arguments):
        path = tmp_path / "design"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_file(path, *arguments)

    return read_content


def saved_as_people_do(rng):
    spellings = [
        (["-1", "−1", "-1.0", " -1 "], ["1", "+1", "1.0"]),
        (["low", "Low", "LOW "], ["high", "High"]),
        (["0.20", "0.2"], ["0.5"]),
        (["-"], ["+"]),
    ]
    labels = [rng.choice(spellings) for _ in range(DESIGN.factors)]
    has_header, separator = rng.random() < 0.8, rng.choice(",;\t")
    runs = DESIGN.rows.tolist() * (rng.choice([1, 2]) if has_header else 1)
    rng.shuffle(runs)
    rows = [[rng.choice(labels[j][x]) for j, x in enumerate(run)] for run in runs]
    if has_header:
        rows = [[str(i + 1), *row, f"{rng.random():.3f}"] for i, row in enumerate(rows)]
        rows = [*[["Trial 7"], []] * rng.randrange(2), ["Run", *"ABCDEFG", "Yield"], *rows]
        rows += [[], ["Signed by the lab"]] * rng.randrange(2)
    if separator == ";":
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    margin = [""] * rng.randrange(2)
    text = rng.choice(["\n", "\r\n", "\r"]).join(separator.join(margin + row) for row in rows)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    return (text.replace("−", "-") if encoding == "cp1252" else text).encode(encoding)


@pytest.mark.parametrize("seed", range(60))
def test_the_way_a_sheet_is_saved_does_not_matter(read, seed):
    (found,) = read(saved_as_people_do(random.Random(seed))).designs
    assert found.design.in_standard_order() == DESIGN.in_standard_order()


def binary(bits, mode, arrays):
    content, last = struct.pack("<8i", 65, bits, 12, 7, len(arrays), mode, 9999, 9999), 0
    for array in arrays:
        cells = (array ^ last if mode == 1003 else array).T.ravel()
        content += {1001: struct.pack("<i", 1), 1002: struct.pack("<2i", 1, 7), 1003: b"\7\0"}[mode]
        content += (
            np.packbits(np.pad(cells, (0, 44)), bitorder="little") if bits == 1 else cells
        ).tobytes()
        last = array
    return content


@pytest.mark.parametrize(("bits", "mode"), [(1, 1001), (8, 1001), (8, 1002), (1, 1003)])
def test_oapackage_binary_files(read, bits, mode):
    arrays = [DESIGN.rows, DESIGN.rows[::-1]]
    designs = read(gzip.compress(binary(bits, mode, arrays))).designs
    assert [found.design for found in designs] == list(map(Design, arrays))


def test_a_mutated_file_gives_a_result_or_a_clear_error(read):
    rng, results = random.Random(0), 0
    originals = [binary(1, 1003, [DESIGN.rows] * 2), b"3 4 1\n1\n0 0 0\n0 1 1\n1 0 1\n1 1 0\n-1\n"]
    for _ in range(800):
        content = bytearray(rng.choice([*originals, saved_as_people_do(rng), L4.encode()]))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(content) + 1)
            content[at : at + rng.choice([0, 1, 9, 99])] = rng.choice(
                [b"", b",", b"\n", b'"', b"7", rng.randbytes(2)]
            )
        with suppress(GmaoaError):
            results += bool(read(bytes(content)).designs)
    assert 50 < results < 800


@pytest.mark.parametrize(
    ("text", "columns", "runs", "note"),
    [
        ("A,B,C\n0,0,0\n" + L4, "ABC", 4, "Centre points"),
        (
            "StdOrder,PtType,A,B\n1,1,a,1\n2,1,b,1\n3,1,a,3\n4,1,b,3\n5,0,a,2\n",
            "AB",
            4,
            "Centre points",
        ),
        ("A,B\n-1,-1\n0,-1\n1,-1\n-1,1\n0,1\n1,1\n", "AB", 6, ""),
        ("L4,1,2,3\n1,1,1,1\n2,1,2,2\n3,2,1,2\n4,2,2,1\ngroup,a,,a\n,,b,b\n", "123", 4, "footer"),
        ("A,B,Y,Oven\n0,0,1.5,x\n1,0,2.5,x\n0,1,3.1,y\n1,1,4.7,y\n", "AB", 4, "Oven (ambiguous)"),
        (
            '"","A","B","C"\n' + "".join(f'"{i}",{r}\n' for i, r in enumerate(L4.split(), 1)),
            "ABC",
            4,
            "order",
        ),
        ("sep=;\nA;B;C\n" + L4.replace(",", ";") + "Mean;0;0;0\n", "ABC", 4, "footer"),
        ("A,B\nd\u00e9,0\nde\u0301,1\nx,0\nx,1\n", "AB", 4, ""),
        ("000\n011\n101\n110\n", "123", 4, ""),
        ("++++\n+-+-\n++--\n+--+\n", "123", 4, "Hadamard"),
        ("++++\n+-+-\n++--\n+--+\n----\n-+-+\n--++\n-++-\n", "1234", 8, ""),
    ],
)
def test_kinds_of_sheet(read, text, columns, runs, note):
    reading = read(text)
    (found,) = reading.designs
    assert (found.columns, found.design.runs) == (
        tuple(columns),
        runs,
    ) and found.design.strength >= 2
    assert note in " ".join(reading.notes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("A,B,C\n" + L4 + "1,1\n", "Line 6, column 3"),
        ("A,B,C\n1,1,1,1\n" + L4, "Line 2, column 4"),
        ("A,B,C\n" + L4 + "1,,1\n", "Line 6, column 2"),
        ("A,B,C\n" + L4 + "1,l,1\n", "Line 6, column 2"),
        ("3 999999999 5\n1\n", "limit"),
        (struct.pack("<8i", 65, 1, 12, 7, 2**30, 1003, 9999, 9999), "limit"),
        ("", "empty"),
    ],
)
def test_faults_are_located(read, content, message):
    with pytest.raises(FileError, match=message):
        read(content)


def test_evaluate_names_faults_twins_and_gains(bundled, gmaoa, tmp_path):
    path, rows = tmp_path / "own.txt", plackett_burman_12().rows.copy()
    np.savetxt(path, rows, "%d")
    assert "Plackett-Burman 12" in gmaoa(f"evaluate {path}")["notes"][-1]
    rows[3, 8] ^= 1
    np.savetxt(path, rows, "%d")
    result = gmaoa(f"import {path} --columns 9,1,2")
    assert "at fault: 9." in result["notes"][-2] and "better" in result["notes"][-2]
    assert bundled.get(result["designs"][0]["id"]).status == "other"


def test_one_stray_byte_does_not_garble_a_utf8_file(read):
    reading = read("Größe,Höhe,Süße\n".encode() + L4.encode() + b"# 20 \xb0C\n")
    assert reading.designs[0].columns == ("Größe", "Höhe", "Süße")
    assert "not valid Unicode" in reading.notes[0]


def test_every_run_is_kept_for_analysis(tmp_path):
    path = tmp_path / "filled.csv"
    rows = ["1,150,a,3.5", "1,180,a,", "2,150,b,n/a", "2,180,b,4.1", "3,150,a,3.9", "3,180,a,2.2"]
    path.write_text("\n".join(["Trial", "WholePlot,Heat,Glue,Peel", *rows]))
    runs = read_table(path)
    assert runs.levels().T.tolist() == [[0, 1] * 3, [0, 0, 1, 1, 0, 0]]
    assert runs.numbered(Role.WHOLE_PLOT) == [0, 0, 1, 1, 2, 2] and not runs.numbered(Role.BLOCK)
    (peel,) = runs.having(Role.RESPONSE)
    assert (peel.cells[2], runs.lines[2], peel.place) == ("n/a", 5, 4)
