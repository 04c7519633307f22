import os
import re
import zipfile
from pathlib import Path
from unittest.mock import Mock

import pytest

from gmaoa_gui.catalog.entries import Source
from gmaoa_gui.experiment.factors import default_factors
from gmaoa_gui.files.setup import write_setup
from tests.published import plackett_burman_12


@pytest.fixture
def ids(catalog):
    designs = (plackett_burman_12(), plackett_burman_12().project(range(10, -1, -1)))
    return [catalog.add(design, Source()).id for design in designs]


@pytest.fixture
def lab(tmp_path):
    (tmp_path / "lab").mkdir()
    return tmp_path / "lab"


def backups(notes):
    return [Path(found[1]) for note in notes if (found := re.search(r"kept as (.*)\.$", note))]


@pytest.mark.parametrize(
    ("name", "designs"),
    [
        *((f"a.{kind}", 1) for kind in ("csv", "xlsx", "oa", "tex")),
        ("a.xlsx", 2),
        ("a.oa", 2),
        ("", 2),
    ],
)
def test_an_export_keeps_each_file_that_differs_and_says_so(gmaoa, ids, lab, name, designs):
    line = f"export {' '.join(ids[:designs])} -o {lab / name}"
    files = [Path(file) for file in gmaoa(line)["files"]]
    first = files[-1].read_bytes()
    assert not backups(gmaoa(line)["notes"]) and sorted(lab.iterdir()) == sorted(files)
    kept = []
    for results in (b"week 1", b"week 2"):
        files[-1].write_bytes(results)
        kept += backups(gmaoa(line)["notes"])
    assert [path.read_bytes() for path in kept] == [b"week 1", b"week 2"]
    assert sorted(lab.iterdir()) == sorted(files + kept)
    assert sorted(lab.glob(f"*{files[0].suffix}")) == sorted(files)
    assert files[-1].read_bytes() == first or name.endswith("xlsx")


@pytest.mark.parametrize(
    ("part", "old", "new", "is_kept"),
    [
        ("docProps/core.xml", b">20", b">19", False),
        ("xl/worksheets/sheet1.xml", b">1<", b">7<", True),
    ],
)
def test_a_workbook_differs_by_its_cells_and_not_its_date(gmaoa, ids, lab, part, old, new, is_kept):
    line = f"export {ids[0]} -o {lab}/a.xlsx"
    gmaoa(line)
    with zipfile.ZipFile(lab / "a.xlsx") as book:
        parts = {name: book.read(name) for name in book.namelist()}
    assert old in parts[part]
    with zipfile.ZipFile(lab / "a.xlsx", "w") as book:
        for name, content in (parts | {part: parts[part].replace(old, new)}).items():
            book.writestr(name, content)
    assert len(backups(gmaoa(line)["notes"])) == is_kept


def test_a_long_name_on_a_drive_without_links_is_kept_too(gmaoa, ids, lab, monkeypatch):
    monkeypatch.setattr(os, "link", Mock(side_effect=PermissionError))
    sheet = lab / ("é" * 125 + ".csv")
    sheet.write_bytes(b"results")
    (kept,) = backups(gmaoa(f"export {ids[0]} -o {sheet}")["notes"])
    assert kept.read_bytes() == b"results" and sorted(lab.iterdir()) == sorted([kept, sheet])


def test_a_sheet_that_cannot_be_kept_is_not_replaced(gmaoa, ids, lab, monkeypatch):
    full = Mock(side_effect=OSError(28, "No space left on device"))
    monkeypatch.setattr(os, "link", full)
    monkeypatch.setattr("shutil.copyfile", full)
    (lab / "a.csv").write_bytes(b"results")
    assert "No space" in gmaoa(f"export {ids[0]} -o {lab}/a.csv", 2)
    assert [path.read_bytes() for path in lab.iterdir()] == [b"results"]


def test_a_setup_that_differs_is_kept(lab):
    (lab / "setup.csv").write_text("earlier")
    write_setup(default_factors([2, 3]), lab / "setup.csv")
    assert [path.read_text() for path in lab.glob("*.backup")] == ["earlier"]


def test_a_refused_overwrite_leaves_no_backup(gmaoa, ids, lab, monkeypatch):
    """In a shared folder, another's file can be linked to, but not replaced or unlinked."""
    theirs, unlink = lab / "a.csv", Path.unlink
    theirs.write_bytes(b"results")

    def guarded(action):
        def attempt(path, *others, **options):
            if any(own.exists() and own.samefile(theirs) for own in (path, *others)):
                raise PermissionError(1, "Operation not permitted")
            return action(path, *others, **options)

        return attempt

    monkeypatch.setattr(os, "geteuid", lambda: -1, raising=False)
    monkeypatch.setattr(Path, "unlink", guarded(unlink))
    monkeypatch.setattr(Path, "replace", guarded(Path.replace))
    assert "not permitted" in gmaoa(f"export {ids[0]} -o {theirs}", 2)
    assert list(lab.iterdir()) == [theirs]
