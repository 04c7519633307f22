"""One thread's connection to a catalog file: opening it safely, and transactions."""

import os
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from filelock import FileLock
from sqlite_utils import Database

from gmaoa_gui.catalog.schema import APPLICATION_ID, migrations
from gmaoa_gui.errors import CatalogError

Parameters = Sequence[Any] | Mapping[str, Any]

_PATIENCE_SECONDS = 60


class Connection:
    """Opens, creates or migrates the file. Every failure becomes a `CatalogError`."""

    def __init__(self, path: Path, *, read_only: bool = False) -> None:
        self.path = path
        with self._explained():
            if path.is_dir():
                raise CatalogError(f"The catalog {path} is a folder; name a file instead.")
            self._is_locked = path.exists() and not (_writable(path) and _writable(path.parent))
            self.read_only = read_only or self._is_locked
            self._sqlite = self._connect()
        try:
            with self._explained():
                self.db = Database(self._sqlite, execute_plugins=False)
                if self._needs_upgrade() and not (self.read_only and self.db.table_names()):
                    self._upgrade()
                self._sqlite.execute("PRAGMA foreign_keys = ON")
                # In WAL mode a power cut then loses the last commits at worst, never the file.
                self._sqlite.execute("PRAGMA synchronous = NORMAL")
        except BaseException:
            self._sqlite.close()
            raise

    def close(self) -> None:
        self._sqlite.close()

    def interrupt(self) -> None:
        """End a running query. This alone may be called from another thread."""
        self._sqlite.interrupt()

    def lock(self, name: str) -> FileLock:
        """Return a lock between processes, which the system frees if its holder dies."""
        folder = self.path.with_name(self.path.name + "-locks")
        with self._explained():
            folder.mkdir(exist_ok=True)
        return FileLock(folder / name, thread_local=False)

    def rows(self, sql: str, parameters: Parameters = ()) -> list[sqlite3.Row]:
        return list(self.stream(sql, parameters))

    def stream(self, sql: str, parameters: Parameters = ()) -> Iterator[sqlite3.Row]:
        with self._explained():
            cursor = self._sqlite.cursor()
            cursor.row_factory = sqlite3.Row
            cursor.execute(sql, parameters)
            while batch := cursor.fetchmany(256):
                yield from batch

    def value(self, sql: str, parameters: Parameters = ()) -> Any:
        """Return the first column of the first row, or None."""
        rows = self.rows(sql, parameters)
        return rows[0][0] if rows else None

    def write(self, sql: str, parameters: Parameters = ()) -> sqlite3.Cursor:
        with self.transaction():
            return self._sqlite.execute(sql, parameters)

    def write_many(self, sql: str, parameters: Iterable[Parameters]) -> None:
        with self.transaction():
            self._sqlite.executemany(sql, parameters)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Make the writes inside all happen, or none. Inner transactions join the outer one."""
        if self._sqlite.in_transaction:
            yield
            return
        if self.read_only:
            raise CatalogError(self._read_only_message())
        with self._explained():
            # Taking the write lock first waits for other writers; taking it later would fail.
            self._sqlite.execute("BEGIN IMMEDIATE")
            with self._sqlite:
                yield

    def shrink(self) -> None:
        """Give unused pages back to the disk, a bounded number at a time."""
        with self._explained():
            self._sqlite.executescript("PRAGMA incremental_vacuum(50000)")

    def _connect(self) -> sqlite3.Connection:
        options = ""
        if self.read_only:
            has_log = self.path.with_name(self.path.name + "-wal").exists()
            options = "?mode=ro" if has_log or not self._is_locked else "?mode=ro&immutable=1"
        else:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        return sqlite3.connect(
            self.path.as_uri() + options, uri=True, timeout=_PATIENCE_SECONDS, isolation_level=None
        )

    def _needs_upgrade(self) -> bool:
        """Look without writing, so that a file that is not ours is left exactly as it was."""
        tables, application = self._sqlite.execute(
            "SELECT (SELECT count(*) FROM sqlite_master), application_id FROM pragma_application_id"
        ).fetchone()
        if not tables:
            return True
        if application != APPLICATION_ID:
            raise CatalogError(f"{self.path} is a database, but not a gmaoa catalog.")
        known = {step.name for step in migrations.pending(Database(memory=True))}
        applied = {step.name for step in migrations.applied(self.db)}
        if applied - known:
            raise CatalogError(
                f"The catalog {self.path} was written by a newer gmaoa. It was left untouched: "
                "upgrade gmaoa, or use another catalog."
            )
        return applied != known

    def _upgrade(self) -> None:
        if self.read_only:
            raise CatalogError(self._read_only_message())
        with self.lock("upgrade"):
            if not self._needs_upgrade():
                return
            if self.db.table_names():
                backup = f"{self.path.name}.{datetime.now():%Y%m%d-%H%M%S}.backup"
                with closing(sqlite3.connect(self.path.with_name(backup))) as copy:
                    self._sqlite.backup(copy)
            # Lets finished jobs give the space of their checkpoints back.
            self._sqlite.execute("PRAGMA auto_vacuum = INCREMENTAL")
            self.db.enable_wal()
            with self.transaction():
                migrations.apply(self.db)

    def _read_only_message(self) -> str:
        return (
            f"The catalog {self.path} is read-only, so nothing can be saved in it. "
            "Make it and its folder writable, or work on a copy."
        )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.ProgrammingError, sqlite3.InterfaceError):
            raise
        except sqlite3.DatabaseError as error:
            raise CatalogError(self._explain(error)) from error
        except OSError as error:
            raise CatalogError(f"Cannot use the catalog {self.path}: {error.strerror}.") from error

    def _explain(self, error: sqlite3.DatabaseError) -> str:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            return (
                f"{self.path} is damaged, or is not a catalog ({error}). It was left untouched: "
                "restore a backup, or move it away to start a new catalog."
            )
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            return (
                f"Cannot write to the catalog {self.path}: the disk is full or failing ({error}). "
                "All that was saved earlier is intact. Free some space and go on."
            )
        if code == sqlite3.SQLITE_READONLY:
            return self._read_only_message()
        if code == sqlite3.SQLITE_BUSY:
            return f"Another program has kept the catalog {self.path} locked; close it and retry."
        return f"Cannot use the catalog {self.path}: {error}."


def _writable(path: Path) -> bool:
    # The mode is checked too, because an administrator passes every access check.
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)
