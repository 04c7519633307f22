"""Full disks, kills, locks and network drives, and the backups that guard against the rest."""

import os
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from gmaoa_gui.catalog import connection
from gmaoa_gui.catalog.entries import Source
from gmaoa_gui.catalog.job_log import State
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.series import Series
from gmaoa_gui.errors import CatalogError
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from gmaoa_gui.jobs.monitor import Monitor
from tests.published import plackett_burman_12

ROOT = Path(__file__).parents[2]
GMAOA = [sys.executable, "-m", "gmaoa_gui"]


@pytest.fixture
def design_id():
    with Catalog.open() as catalog:
        return catalog.add(plackett_burman_12(), Source()).id


@pytest.fixture
def rival(design_id, catalog_path):
    """Another program's connection."""
    with closing(
        sqlite3.connect(catalog_path, isolation_level=None, check_same_thread=False)
    ) as db:
        yield db


def mount(monkeypatch, folder, system):
    mounts = [("/", "ext4"), (str(folder), system), (f"{folder}/cat", "nfs")]
    partitions = [SimpleNamespace(mountpoint=point, fstype=kind) for point, kind in mounts]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: partitions)


def journal_mode(path):
    with closing(sqlite3.connect(path)) as db:
        return db.execute("PRAGMA journal_mode").fetchone()[0]


@pytest.mark.parametrize(
    ("command", "drive"),
    [*((name, "local") for name in ("import", "export", "job", "backup")), ("import", "network")],
)
def test_nothing_saved_is_lost_at_any_moment(command, drive, tmp_path):
    settings = {"PYTHONPATH": str(ROOT)} | (
        {"GMAOA_NETWORK_DRIVE": "1"} if drive != "local" else {}
    )
    program = [sys.executable, "-m", "tests.catalog.mishaps", command]
    subprocess.run(program, cwd=tmp_path, env=os.environ | settings, check=True)


def test_a_backup_holds_what_is_committed_and_can_be_restored(gmaoa, rival, catalog_path, tmp_path):
    rival.execute("UPDATE designs SET name = 'still in the log'")
    rival.execute("BEGIN IMMEDIATE")
    rival.execute("UPDATE designs SET name = 'not committed'")
    (tmp_path / "safe").mkdir()
    assert gmaoa(f"backup {tmp_path}/safe/copy.sqlite")["notes"] == []
    rival.close()
    (copy,) = (tmp_path / "safe").iterdir()
    catalog_path.write_bytes(b"ruined" * 1000)
    assert "gmaoa backup" in gmaoa("list", 2)
    shutil.copy(copy, catalog_path)
    assert [design["name"] for design in gmaoa("list")["designs"]] == ["still in the log"]


def test_a_backup_replaces_nothing_of_value(gmaoa, design_id, catalog_path, tmp_path):
    copy = tmp_path / "copy.sqlite"
    assert "it is the catalog" in gmaoa(f"backup {catalog_path}", 2)
    with Catalog.open(copy):
        assert "is open" in gmaoa(f"backup {copy}", 2)
    assert "kept as" in gmaoa(f"backup {copy}")["notes"][0]
    sound = copy.read_bytes()
    with closing(sqlite3.connect(catalog_path)) as db:
        (page,) = db.execute("SELECT rootpage FROM sqlite_master WHERE name = 'designs'").fetchone()
    with catalog_path.open("r+b") as file:
        file.seek(4096 * (page - 1))
        file.write(b"\xff" * 4096)
    assert "damaged" in gmaoa(f"backup {copy}", 2)
    assert copy.read_bytes() == sound


@pytest.mark.parametrize(
    ("system", "mode"),
    [*((s, "delete") for s in ("nfs4", "cifs", "smbfs", "fuse.sshfs", "fuseblk")), ("xfs", "wal")],
)
@pytest.mark.parametrize("is_new", [True, False])
def test_a_network_drive_gets_a_rollback_journal(
    gmaoa, catalog_path, monkeypatch, system, mode, is_new
):
    if not is_new:
        gmaoa("construct hadamard --runs 8 --levels 2^7")
    mount(monkeypatch, catalog_path.parent, system)
    with Catalog.open() as catalog, Catalog.open() as second:
        catalog.add(plackett_burman_12(), Source())
        assert len(second.best_of_each_size()) == 2 - is_new
        assert Path(f"{catalog_path}-shm").exists() == (mode == "wal")
    assert journal_mode(catalog_path) == mode


def test_leaving_wal_keeps_what_a_crash_left_in_the_log(gmaoa, rival, tmp_path, monkeypatch):
    rival.execute("UPDATE designs SET name = 'still in the log'")
    (share := tmp_path / "share").mkdir()
    for name in ("catalog.sqlite", "catalog.sqlite-wal"):
        shutil.copy(tmp_path / name, share)
    mount(monkeypatch, share, "nfs")
    monkeypatch.setenv("GMAOA_CATALOG", str(share / "catalog.sqlite"))
    assert gmaoa("list")["designs"][0]["name"] == "still in the log"
    assert journal_mode(share / "catalog.sqlite") == "delete"


@pytest.mark.parametrize("kind", ["foreign", "read-only", "merged"])
def test_on_a_network_drive_too_only_our_own_file_is_changed(gmaoa, tmp_path, monkeypatch, kind):
    path = tmp_path / "share" / "theirs.sqlite"
    path.parent.mkdir()
    shutil.copy(ROOT / "tests/fixtures/catalog-format-1.sqlite", path)
    with closing(sqlite3.connect(path)) as db:
        db.executescript(
            "PRAGMA journal_mode = WAL;" + "PRAGMA application_id = 7" * (kind == "foreign")
        )
    path.chmod(0o444 if kind == "read-only" else 0o644)
    before = path.read_bytes()
    mount(monkeypatch, path.parent, "cifs")
    if kind == "merged":
        assert gmaoa(f"merge {path}")["added"]
    else:
        monkeypatch.setenv("GMAOA_CATALOG", str(path))
        assert gmaoa("list", 2 * (kind == "foreign"))
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("line", ["delete --job 1", "enumerate --runs 8 --levels 2"])
def test_a_command_says_what_it_waits_for_and_yields_to_ctrl_c(rival, catalog_path, line):
    rival.execute("BEGIN IMMEDIATE")
    with subprocess.Popen(
        [*GMAOA, *line.split()],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        said = command.stderr.readline()
        command.send_signal(signal.SIGINT)
        assert "Waiting" in said and str(catalog_path) in said
        assert (command.stderr.read(), command.wait()) == ("Interrupted.\n", 130)


def test_stop_ends_a_jobs_wait_and_the_job_can_be_resumed(rival, catalog):
    lease = runner.submit(catalog, EnumerationRequest(Series.parse(16, "2^5", 2)))

    def lock_and_stop(_):
        if not rival.in_transaction:
            rival.execute("BEGIN IMMEDIATE")
        monitor.stop()

    monitor = Monitor(lock_and_stop)
    assert runner.run(catalog, lease, monitor).state is State.INTERRUPTED
    rival.rollback()
    job = runner.run(catalog, runner.resubmit(catalog, lease.job))
    assert [step.classes for step in job.steps] == [3, 5, 11]


def test_a_wait_ends_when_the_lock_is_freed_or_patience_runs_out(rival, catalog, monkeypatch):
    rival.execute("BEGIN IMMEDIATE")
    with monkeypatch.context() as patch, pytest.raises(CatalogError, match="kept the catalog"):
        patch.setattr(connection, "_PATIENCE_SECONDS", 0.1)
        catalog.save_setting("a", 1)
    release = threading.Timer(0.2, rival.rollback)
    release.start()
    catalog.save_setting("a", 2)
    release.join()
    assert catalog.setting("a") == 2


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("line", ["list", "list --json", "--help"])
def test_output_that_cannot_be_written_is_a_clear_error(line):
    with Path("/dev/full").open("w") as full:
        result = subprocess.run([*GMAOA, *line.split()], stdout=full, stderr=subprocess.PIPE)
    assert result.returncode == 2
    assert result.stderr == b"Error: Cannot write the output: No space left on device.\n"


def test_a_workbook_past_the_file_size_limit_is_a_clear_error(design_id, tmp_path):
    result = subprocess.run(
        [*GMAOA, "export", design_id, "-o", tmp_path / "a.xlsx", "--replicates", "200"],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000)),
    )
    assert result.returncode == 2
    assert result.stderr == f"Error: Cannot write {tmp_path}/a.xlsx: File too large.\n"
    assert not [path for path in tmp_path.iterdir() if "catalog" not in path.name]


@pytest.mark.parametrize("state", ["closed", "crashed"])
def test_a_catalog_can_be_verified_while_its_disk_is_still_full(rival, tmp_path, state):
    rival.execute("UPDATE designs SET name = 'still in the log'")
    if state == "closed":
        rival.close()
    (disk := tmp_path / "disk").mkdir()
    for path in tmp_path.glob("catalog.sqlite*"):
        if path.name.endswith(("sqlite", "wal")):
            shutil.copy(path, disk)

    def gmaoa(line):
        result = subprocess.run(
            [*GMAOA, *line.split()],
            capture_output=True,
            text=True,
            env=os.environ | {"GMAOA_CATALOG": str(disk / "catalog.sqlite")},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)),
        )
        assert "disk is full" in result.stderr
        return result.returncode, result.stdout

    assert gmaoa("verify") == (0, "Designs checked: 1. Problems: 0.\n")
    assert "still in the log" in gmaoa("list")[1]
    assert gmaoa("delete --job 1")[0] == 2
