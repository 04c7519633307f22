"""The catalog's tables. A released migration never changes: add a new one below it."""

import hashlib
import json

from sqlite_utils import Database, Migrations

from gmaoa_gui.catalog._old_sentences import basis_in, bound_in

# "GMOA", in the file's header, tells a catalog from any other SQLite database.
APPLICATION_ID = 0x474D4F41

migrations = Migrations("gmaoa")

_FIRST_TABLES = """
CREATE TABLE jobs (
    job INTEGER PRIMARY KEY AUTOINCREMENT,
    kind TEXT NOT NULL,
    title TEXT NOT NULL,
    request TEXT NOT NULL,
    state TEXT NOT NULL,
    message TEXT NOT NULL DEFAULT '',
    created TEXT NOT NULL
);
CREATE TABLE steps (
    job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
    factors INTEGER NOT NULL,
    classes INTEGER NOT NULL,
    complete INTEGER NOT NULL,
    fraction REAL NOT NULL,
    seconds REAL NOT NULL,
    best TEXT,
    pattern BLOB,
    PRIMARY KEY (job, factors)
);
CREATE TABLE checkpoints (
    job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    state TEXT NOT NULL
);
CREATE TABLE checkpoint_blocks (
    job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
    name TEXT NOT NULL,
    checksum INTEGER NOT NULL,
    data BLOB NOT NULL,
    PRIMARY KEY (job, name)
);
CREATE TABLE sizes (
    size INTEGER PRIMARY KEY,
    runs INTEGER NOT NULL,
    levels TEXT NOT NULL,
    factors INTEGER NOT NULL,
    best INTEGER,
    best_pattern BLOB,
    UNIQUE (runs, levels)
);
CREATE TABLE designs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    size INTEGER NOT NULL REFERENCES sizes,
    strength INTEGER NOT NULL,
    pattern BLOB NOT NULL,
    a3 REAL,
    a4 REAL,
    a5 REAL,
    a6 REAL,
    name TEXT NOT NULL,
    origin TEXT NOT NULL,
    job INTEGER REFERENCES jobs ON DELETE SET NULL,
    description TEXT NOT NULL,
    command TEXT NOT NULL,
    rows BLOB NOT NULL
);
CREATE INDEX designs_by_aberration ON designs (size, pattern);
CREATE TABLE proofs (
    size INTEGER NOT NULL REFERENCES sizes,
    claim TEXT NOT NULL,
    pattern BLOB NOT NULL,
    origin TEXT NOT NULL,
    job INTEGER REFERENCES jobs ON DELETE SET NULL,
    description TEXT NOT NULL,
    command TEXT NOT NULL,
    PRIMARY KEY (size, claim, pattern, origin)
);
CREATE TABLE impossibilities (
    runs INTEGER NOT NULL,
    levels TEXT NOT NULL,
    strength INTEGER NOT NULL,
    origin TEXT NOT NULL,
    job INTEGER REFERENCES jobs ON DELETE SET NULL,
    description TEXT NOT NULL,
    command TEXT NOT NULL,
    PRIMARY KEY (runs, levels, strength, origin)
);
CREATE TABLE remarks (
    id TEXT PRIMARY KEY REFERENCES designs (id) ON DELETE CASCADE,
    favourite INTEGER NOT NULL,
    note TEXT NOT NULL
);
CREATE TABLE settings (
    name TEXT PRIMARY KEY,
    value TEXT NOT NULL
)
"""


@migrations()
def m001_first_tables(db: Database) -> None:
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    for statement in _FIRST_TABLES.split(";"):
        db.execute(statement)


_EXPERIMENTS = """
CREATE TABLE experiments (
    key TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    changed TEXT NOT NULL,
    document TEXT NOT NULL
)
"""


@migrations()
def m002_experiments(db: Database) -> None:
    """The factors that were saved for each list of levels become experiments, and stay too."""
    db.execute(_EXPERIMENTS)
    saved = db.execute("SELECT name, value FROM settings WHERE name LIKE 'factors %'").fetchall()
    for setting, value in saved:
        try:
            factors = [{"name": n, "unit": u, "labels": x} for n, u, x in json.loads(value)]
        except (ValueError, TypeError):
            continue
        if not factors:
            continue
        # Two copies of one catalog then agree, and merging them adds nothing.
        digest = hashlib.sha256(f"{setting}={value}".encode()).hexdigest()
        key, name = digest[:20], f"Saved {setting}"
        plan = {"seed": int(digest[20:24], 16), "replicates": 1, "center_points": 0, "blocks": 1}
        document = {
            **{"kind": "gmaoa experiment", "format": 1, "key": key, "name": name},
            **{"factors": factors, "interactions": [], "hard_to_change": [], "strength": 2},
            **{"max_runs": None, "nearly_orthogonal": True, "design": None, "sheet": None},
            "plan": plan | {"foldover": False, "whole_plots": None, "layout": "plain"},
            "responses": [{"name": "Result", "values": [], "goal": ""}],
            **{"source": "", "is_chosen": False, "is_issued": False},
        }
        db.execute(
            "INSERT INTO experiments VALUES (?, ?, '', ?)", (key, name, json.dumps(document))
        )


@migrations()
def m003_facts_of_sources(db: Database) -> None:
    """What a source rests on was told only by its wording. It is read from there once, here."""
    db.register_function(basis_in)
    db.register_function(bound_in)
    for table in ("designs", "proofs", "impossibilities"):
        db.execute(f"ALTER TABLE {table} ADD COLUMN basis TEXT NOT NULL DEFAULT 'plain'")
        db.execute(
            f"UPDATE {table} SET basis = basis_in(description) WHERE basis_in(description) != basis"
        )
    db.execute("ALTER TABLE proofs ADD COLUMN bound TEXT NOT NULL DEFAULT ''")
    db.execute("UPDATE proofs SET bound = bound_in(description) WHERE basis = 'bounds'")
