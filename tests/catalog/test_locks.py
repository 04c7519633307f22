"""Nothing that the program does with a file's name drops the locks on a catalog in use."""

import gc
import os
import shlex
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest

import gmaoa_gui
from gmaoa_gui._live_catalogs import outside_sqlite
from gmaoa_gui.answers.backing_up import back_up
from gmaoa_gui.catalog import _pins, connection, upkeep
from gmaoa_gui.catalog.connection import Connection
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import GmaoaError
from gmaoa_gui.experiment.factors import default_factors
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.files.atomic import write_file
from gmaoa_gui.files.experiment_file import read_experiment, write_experiment
from gmaoa_gui.files.reading.reader import open_file
from gmaoa_gui.files.setup import read_setup, write_setup
from gmaoa_gui.files.typed_factors import evident_setup
from tests.catalog.other_program import finds_in_use, reads_after_its_own_write
from tests.published import plackett_burman_12

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these are the locks of POSIX")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the second locks")

USES = {
    "open": lambda _, path: open_file(path),
    "read an experiment": lambda _, path: read_experiment(path),
    "read factors": lambda _, path: read_setup(path),
    "evaluate": lambda _, path: gmaoa_gui.evaluate(path),
    "analyse": lambda _, path: gmaoa_gui.analyse(path),
    "augment": lambda _, path: gmaoa_gui.augment(path, add=2),
    "merge": upkeep.merge,
    "back up": back_up,
    "copy": lambda catalog, path: catalog.connection.copy_to(path),
    "write": lambda _, path: write_file(path, b"A,B\n"),
    "write and keep": lambda _, path: write_file(path, b"A,B\n", keep=True),
    "write an experiment": lambda _, path: write_experiment(Experiment(), path),
    "write factors": lambda _, path: write_setup(default_factors((2, 2)), path),
}
COMMANDS = [
    "import {}",
    "evaluate {}",
    "analyse {}",
    "merge {}",
    "backup {}",
    "find --factors {}",
    "construct saturated --from {}",
    "search backward --runs 12 --levels 2 --factors 5 --from {}",
]


@pytest.fixture
def unpinned(monkeypatch):
    """The second locks would hide the loss of SQLite's own."""
    monkeypatch.setattr(_pins, "_lock", lambda *_: None)


@pytest.fixture
def live(unpinned, catalog):
    catalog.save_setting("earlier", 1)
    return catalog


def names_of(path):
    """Give each of a catalog's files, and a symbolic and a hard link to it that look harmless."""
    names = [Path(f"{path}-journal")]
    for ending in ("", "-wal", "-shm"):
        file, soft, hard = (Path(f"{path}{ending}{more}") for more in ("", ".soft.csv", ".csv"))
        soft.symlink_to(file)
        hard.hardlink_to(file)
        names += [file, soft, hard]
    return names


def test_closing_another_handle_does_lose_what_is_saved_later(live):
    live.path.read_bytes()
    assert not finds_in_use(live.path)
    assert not reads_after_its_own_write(live)


@pytest.mark.parametrize("use", USES)
def test_every_use_of_its_files_is_refused(live, use):
    for path in names_of(live.path):
        with pytest.raises(GmaoaError, match=r"catalog|No such file"):
            USES[use](live, path)
    assert finds_in_use(live.path)
    assert not [*live.path.parent.glob("*.backup"), *live.path.parent.glob("*-journal")]


@pytest.mark.parametrize("line", COMMANDS)
def test_every_command_refuses_them(live, gmaoa, line):
    for path in names_of(live.path)[1:]:
        assert "catalog" in gmaoa(line.format(shlex.quote(str(path))), 2).replace(str(path), "")
    assert finds_in_use(live.path)


def test_what_is_saved_after_a_refusal_is_kept(live):
    assert evident_setup(live.path) is None
    with pytest.raises(GmaoaError, match="which is in use"):
        open_file(live.path)
    assert reads_after_its_own_write(live)


def test_any_open_catalog_is_guarded_until_it_is_closed(unpinned, tmp_path):
    path = tmp_path / "other.csv"
    with Catalog.open(path):
        Catalog.open(path).close()
        with pytest.raises(GmaoaError, match="in use"):
            gmaoa_gui.export(plackett_burman_12().rows, path)
        assert finds_in_use(path)
    assert write_file(path, b"A,B\n", keep=True)


def test_a_catalog_is_known_after_it_was_moved(live, tmp_path):
    with pytest.raises(GmaoaError, match="in use"):
        open_file(live.path.rename(tmp_path / "moved.csv"))


def test_a_catalog_opens_under_its_own_name_only(live):
    for path in names_of(live.path):
        if path.resolve() == live.path:
            Catalog.open(path).close()
        else:
            with pytest.raises(GmaoaError, match="in use under that name"):
                Catalog.open(path)
    assert finds_in_use(live.path)


def test_a_reader_on_a_network_drive_leaves_a_writers_lock(catalog_path, monkeypatch):
    monkeypatch.setenv("GMAOA_NETWORK_DRIVE", "1")
    monkeypatch.setattr(connection, "_PATIENCE_SECONDS", 0)
    with Catalog.open() as writer, writer.transaction():
        with pytest.raises(GmaoaError, match="locked"):
            Connection(catalog_path, read_only=True)
        assert finds_in_use(catalog_path, [""])


def test_two_readers_of_a_read_only_catalog_make_no_log(catalog_path):
    Catalog.open().close()
    catalog_path.chmod(0o444)
    with Catalog.open() as first, Catalog.open() as second:
        assert first.best_of_each_size() == second.best_of_each_size() == []
        assert not list(catalog_path.parent.glob("*-wal"))


def test_opening_waits_for_a_thread_that_is_reading_the_file(catalog_path):
    opener = threading.Thread(target=lambda: Catalog.open().close())
    with outside_sqlite(catalog_path):
        opener.start()
        opener.join(0.2)
        assert opener.is_alive() and not catalog_path.exists()
    opener.join()
    assert catalog_path.exists()


@on_linux
def test_other_code_that_opens_its_files_loses_nothing(catalog):
    Catalog.open().close()
    for file in catalog.path.parent.glob("*.sqlite*"):
        if file.is_file():
            file.read_bytes()
    assert finds_in_use(catalog.path) and reads_after_its_own_write(catalog)


@on_linux
def test_closing_leaves_no_log_and_no_descriptor(catalog_path):
    gc.collect()
    _pins.tidy()
    before = set(Path("/proc/self/fd").iterdir())
    with Catalog.open(), Catalog.open() as second:
        second.save_setting("saved", 1)
    assert not Path(f"{catalog_path}-wal").exists()
    assert set(Path("/proc/self/fd").iterdir()) <= before


def test_closing_leaves_the_locks_of_a_programs_own_connection(catalog_path):
    Catalog.open().close()
    with closing(sqlite3.connect(catalog_path)) as own:
        own.execute("SELECT * FROM settings").fetchall()
        Catalog.open().close()
        assert finds_in_use(catalog_path)


def test_a_program_that_never_closes_leaves_no_log(catalog_path):
    code = "from gmaoa_gui.catalog.store import Catalog; c = Catalog.open(); c.save_setting('a', 1)"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert catalog_path.exists() and not Path(f"{catalog_path}-wal").exists()
