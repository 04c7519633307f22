import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from sqlite_utils import Migrations

from gmaoa_gui.catalog import connection, schema, upkeep
from gmaoa_gui.catalog.entries import Source, Status
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import CheckError
from tests.published import plackett_burman_12

WRITER = """
import sys, numpy as np
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.catalog.entries import Source
from gmaoa_gui.catalog.store import Catalog
rng = np.random.default_rng(int(sys.argv[1]))
with Catalog.open() as catalog:
    for _ in range(60):
        catalog.add(Design(rng.integers(2, size=(16, 9))), Source())
"""


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as raw:
        raw.executescript(script)


@pytest.mark.parametrize("on_network", ["0", "1"])
def test_three_processes_lose_no_write(gmaoa, monkeypatch, on_network):
    monkeypatch.setenv("GMAOA_NETWORK_DRIVE", on_network)
    writers = [subprocess.Popen([sys.executable, "-c", WRITER, str(seed)]) for seed in range(3)]
    assert [writer.wait() for writer in writers] == [0, 0, 0]
    assert gmaoa("verify") == {"checked": 180, "problems": [], "not_rechecked": 0, "repeated": 0}


@pytest.mark.parametrize("fault", ["damaged", "not a gmaoa catalog", "newer", "read-only"])
def test_a_file_that_cannot_be_used_is_left_alone(gmaoa, catalog_path, fault):
    if fault == "damaged":
        catalog_path.write_bytes(b"my thesis" * 500)
    elif fault == "not a gmaoa catalog":
        run_sql(catalog_path, "CREATE TABLE mine (x)")
    else:
        gmaoa("jobs")
    if fault == "newer":
        run_sql(
            catalog_path,
            "INSERT INTO _sqlite_migrations (migration_set, name) VALUES ('gmaoa', 'm999')",
        )
    if fault == "read-only":
        catalog_path.chmod(0o444)
    before = catalog_path.read_bytes()
    assert fault in gmaoa("enumerate --runs 8 --levels 2", 2)
    assert catalog_path.read_bytes() == before


def test_a_migration_makes_a_backup_first(gmaoa, catalog_path, monkeypatch):
    gmaoa("jobs")

    def m999_later(db):
        db.execute("CREATE TABLE later (x)")

    later = Migrations("gmaoa")
    later()(schema.m001_first_tables)
    later()(schema.m002_experiments)
    later()(schema.m003_facts_of_sources)
    later()(m999_later)
    monkeypatch.setattr(connection, "migrations", later)
    with Catalog.open() as catalog:
        assert "later" in catalog.connection.db.table_names()
    (backup,) = catalog_path.parent.glob("*.backup")
    assert b"later" not in backup.read_bytes() and b"designs" in backup.read_bytes()


def test_the_first_format_opens_whole(gmaoa, catalog_path, tmp_path):
    fixtures = Path(__file__).parents[1] / "fixtures"
    catalog_path.write_bytes((fixtures / "catalog-format-1.sqlite").read_bytes())
    assert not gmaoa("verify")["problems"]
    assert [job["state"] for job in gmaoa("jobs")["jobs"]] == ["done", "stopped"]
    assert gmaoa("resume 2")["steps"][-1]["classes"] == 474
    best = gmaoa("list --runs 12")["designs"][-1]
    with Catalog.open() as catalog:
        assert upkeep.remark(catalog, best["id"]) == upkeep.Remark(True, "For the pilot")
        assert catalog.setting("factors 2^1") == [["Heat", "°C", ["0.20", "0.50"]]]


def test_a_design_weaker_than_claimed_is_refused(catalog):
    with pytest.raises(CheckError):
        catalog.add(plackett_burman_12(), Source(), strength=3)
    assert not catalog.best_of_each_size()


@pytest.mark.parametrize(
    "change", ["rows = zeroblob(length(rows))", "strength = 3", "pattern = x'00'"]
)
def test_verify_names_a_changed_design_and_merge_does_not_copy_its_claims(
    gmaoa, catalog, tmp_path, change
):
    key = catalog.add(plackett_burman_12(), Source()).id
    catalog.connection.write(f"UPDATE designs SET {change}")
    assert key in gmaoa("verify", 1)["problems"][0]
    with Catalog.open(tmp_path / "mine.sqlite") as mine:
        added, notes = upkeep.merge(mine, catalog.path)
        assert (added, len(notes)) == ((0, 1) if "rows" in change else (1, 0))
        assert not added or mine.get(key).word_counts == plackett_burman_12().word_counts


def test_a_merged_proof_is_labelled_and_deleting_promotes_nothing(gmaoa, catalog, tmp_path):
    best = gmaoa("enumerate --runs 20 --levels 2^12 --keep 3")["steps"][-1]["best"]
    with Catalog.open(tmp_path / "mine.sqlite") as mine:
        upkeep.merge(mine, catalog.path)
        assert "another catalog" in mine.get(best["id"]).evidence
    while (entry := catalog.best(20, (2,) * 12)).status is Status.GMA:
        gmaoa(f"delete {entry.id}")
    assert entry.status in (Status.OTHER, Status.WEAK_GMA)
    gmaoa("delete --job 1")
    assert gmaoa("jobs") == {"jobs": []}
