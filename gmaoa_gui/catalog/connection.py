"""One thread's connection to a catalog file: opening it safely, and transactions."""

import logging
import os
import sqlite3
import threading
import time
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

from filelock import FileLock, Timeout
from sqlite_utils import Database

from gmaoa_gui._live_catalogs import Hold, InUseError, outside_sqlite
from gmaoa_gui.catalog import _pins, failures
from gmaoa_gui.catalog.drives import is_on_network
from gmaoa_gui.catalog.schema import APPLICATION_ID, migrations
from gmaoa_gui.errors import CatalogError, RequestError, StoppedWaitingError

Parameters = Sequence[Any] | Mapping[str, Any]

T = TypeVar("T")

_LOG = logging.getLogger("gmaoa_gui.catalog")
_PATIENCE_SECONDS = 60
# SQLite's own wait cannot be interrupted, so it is kept short and repeated.
_ATTEMPT_SECONDS = 0.05
# Other windows and jobs hold the lock for moments. That needs no word, and Stop outwaits it.
_BRIEF_SECONDS = 0.5
_PAGES_AT_ONCE = 1024


class Connection:
    """Opens, creates or migrates the file. Every failure becomes a `CatalogError`."""

    def __init__(self, path: Path, *, read_only: bool = False) -> None:
        self.path = path
        # A job sets this, so that its Stop ends a wait for another program.
        self.is_stopping: Callable[[], bool] = bool
        self._interrupted = threading.Event()
        self._has_no_room = False
        self._unpin: Callable[[], object] = bool
        with self._explained():
            if path.is_dir():
                raise CatalogError(f"The catalog {path} is a folder; name a file instead.")
            self._is_locked = path.exists() and not (_writable(path) and _writable(path.parent))
            self.read_only = read_only or self._is_locked
            self._is_remote = is_on_network(path)
            self._connect()
        try:
            self._start()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._unpin()
        self._sqlite.close()
        self._hold.release()
        _pins.tidy()

    def interrupt(self) -> None:
        """End a running query or a wait. This alone may be called from another thread."""
        self._interrupted.set()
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
        with self._explained(), _storable():
            cursor = self._sqlite.cursor()
            cursor.row_factory = sqlite3.Row
            self._patiently(lambda: cursor.execute(sql, parameters))
            while batch := cursor.fetchmany(256):
                yield from batch

    def value(self, sql: str, parameters: Parameters = ()) -> Any:
        """Return the first column of the first row, or None."""
        rows = self.rows(sql, parameters)
        return rows[0][0] if rows else None

    def write(self, sql: str, parameters: Parameters = ()) -> sqlite3.Cursor:
        with self.transaction(), _storable():
            return self._sqlite.execute(sql, parameters)

    def write_many(self, sql: str, parameters: Iterable[Parameters]) -> None:
        with self.transaction(), _storable():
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
            # In WAL mode an exclusive transaction still lets others read.
            self._patiently(lambda: self._sqlite.execute("BEGIN EXCLUSIVE"))
            with self._sqlite:
                yield

    def shrink(self) -> None:
        """Give unused pages back to the disk, a bounded number at a time."""
        with self._explained():
            self._patiently(lambda: self._sqlite.executescript("PRAGMA incremental_vacuum(50000)"))

    def copy_to(self, path: Path) -> None:
        """Fill an empty file with the catalog as it is at one moment, whoever is writing to it."""
        with self._explained(), outside_sqlite(path), closing(sqlite3.connect(path)) as copy:
            try:
                copy.execute("PRAGMA journal_mode = OFF")
                self._copy(copy)
            except sqlite3.OperationalError as error:
                if not failures.is_full(error):
                    raise
                raise CatalogError(
                    f"Cannot write a backup of {self.path} in {path.parent}: the disk is full or "
                    f"failing ({error}). The catalog and its earlier backups are intact."
                ) from error
        with self._explained(), closing(_open(path, "?mode=ro&immutable=1")) as copy:
            (verdict,) = copy.execute("PRAGMA quick_check(1)").fetchone()
        if verdict != "ok":
            raise CatalogError(failures.damaged(self.path, " ".join(verdict.split())))

    def _copy(self, copy: sqlite3.Connection) -> None:
        # Outside one read transaction, the copy would begin again after each write of a job.
        self._sqlite.execute("BEGIN")
        try:
            self.rows("SELECT count(*) FROM sqlite_master")
            # Ctrl-C is noticed only when Python code runs.
            self._sqlite.backup(copy, pages=_PAGES_AT_ONCE, progress=lambda *_: None)
        finally:
            self._sqlite.rollback()

    def _patiently(self, attempt: Callable[[], T]) -> T:
        """Try until no other program has the catalog locked, and say so if that takes long."""
        start, has_spoken = time.monotonic(), False
        self._interrupted.clear()
        while True:
            try:
                return attempt()
            except (sqlite3.OperationalError, Timeout) as error:
                if not isinstance(error, Timeout) and failures.code(error) != sqlite3.SQLITE_BUSY:
                    raise
            waited = time.monotonic() - start
            if self._interrupted.wait(0.005) or (waited > _BRIEF_SECONDS and self.is_stopping()):
                raise StoppedWaitingError(f"Stopped waiting for the catalog {self.path}.")
            if waited > _PATIENCE_SECONDS:
                raise CatalogError(failures.locked(self.path))
            if waited > _BRIEF_SECONDS and not has_spoken:
                has_spoken = True
                _LOG.warning(
                    f"Waiting for another program that has locked the catalog {self.path}, "
                    f"for up to {_PATIENCE_SECONDS} seconds."
                )

    def _start(self) -> None:
        try:
            with self._explained():
                if self._is_remote and not self.read_only:
                    self._patiently(self._leave_wal)
                self._patiently(self._prepare)
        except CatalogError as error:
            if self._has_no_room or not failures.is_full(error.__cause__):
                raise
            # Opening makes a log. What was saved can be read, and backed up, without one.
            self.close()
            self._has_no_room = self._is_locked = self.read_only = True
            with self._explained():
                self._connect()
            self._start()
            _LOG.warning(self._read_only_message())

    def _connect(self) -> None:
        is_still, options = False, ""
        if self.read_only:
            # Even a reader in WAL mode makes files beside it, and shares memory through one.
            has_log = self.path.with_name(self.path.name + "-wal").exists()
            is_still = (self._is_locked or self._is_remote) and not has_log and _uses_wal(self.path)
            options = "?mode=ro&immutable=1" if is_still else "?mode=ro"
            if self._has_no_room and not is_still:
                options += "&readonly_shm=1"
        else:
            self.path.parent.mkdir(parents=True, exist_ok=True)
        self._hold = Hold(self.path, is_still)
        try:
            self._sqlite = _open(self.path, options)
        except BaseException:
            self._hold.release()
            raise
        self._hold.follow()

    def _leave_wal(self) -> None:
        """WAL needs shared memory, which computers on a network lack; a rollback journal does not.

        A connection that keeps the file to itself can read the log without it.
        """
        with closing(_open(self.path)) as alone:
            alone.execute("PRAGMA locking_mode = EXCLUSIVE")
            if _is_wal(alone):
                self._needs_upgrade(Database(alone, execute_plugins=False))
                alone.execute("PRAGMA journal_mode = DELETE")

    def _prepare(self) -> None:
        self.db = Database(self._sqlite, execute_plugins=False)
        if self._needs_upgrade(self.db):
            self._upgrade()
        self._sqlite.execute("PRAGMA foreign_keys = ON")
        # Some builds of SQLite would write every discarded checkpoint again, as zeros.
        self._sqlite.execute("PRAGMA secure_delete = FAST")
        is_wal = _is_wal(self._sqlite)
        # A power cut then loses the last commits at worst, never the file.
        self._sqlite.execute(f"PRAGMA synchronous = {'NORMAL' if is_wal else 'FULL'}")
        # A reader may have left the log's index unfilled, and a pin would say that it is sound.
        if is_wal and not self.read_only:
            _pins.pin(self.path)
            self._unpin = weakref.finalize(self, _pins.unpin, self.path)

    def _needs_upgrade(self, db: Database) -> bool:
        """Look without writing, so that a file that is not ours is left exactly as it was."""
        tables, application = db.execute(
            "SELECT (SELECT count(*) FROM sqlite_master), application_id FROM pragma_application_id"
        ).fetchone()
        if not tables:
            return True
        if application != APPLICATION_ID:
            raise CatalogError(f"{self.path} is a database, but not a gmaoa catalog.")
        known = {step.name for step in migrations.pending(Database(memory=True))}
        applied = {step.name for step in migrations.applied(db)}
        if applied - known:
            raise CatalogError(
                f"The catalog {self.path} was written by a newer gmaoa. It was left untouched: "
                "upgrade gmaoa, or use another catalog."
            )
        return applied != known

    def _upgrade(self) -> None:
        if self.read_only:
            self._upgrade_a_copy()
            return
        with self.lock("upgrade").acquire(timeout=_ATTEMPT_SECONDS):
            if not self._needs_upgrade(self.db):
                return
            if self.db.table_names():
                self._back_up()
            # Lets finished jobs give the space of their checkpoints back.
            self._sqlite.execute("PRAGMA auto_vacuum = INCREMENTAL")
            if not self._is_remote:
                self._sqlite.execute("PRAGMA journal_mode = WAL")
            with self.transaction():
                migrations.apply(self.db)

    def _upgrade_a_copy(self) -> None:
        if not self.db.table_names():
            raise CatalogError(self._read_only_message())
        # With no name, it is a temporary file that SQLite deletes.
        copy = sqlite3.connect("", isolation_level=None)
        try:
            self._copy(copy)
            upgraded = Database(copy, execute_plugins=False)
            migrations.apply(upgraded)
        except sqlite3.OperationalError as error:
            copy.close()
            if not failures.is_full(error):
                raise
            # With its cause, this would be taken for a lack of room beside the catalog.
            raise CatalogError(failures.no_temporary_room(self.path, error)) from None
        self.close()
        self._sqlite, self.db = copy, upgraded

    def _back_up(self) -> None:
        draft = self.path.with_name(f".{self.path.name}.tmp")
        try:
            draft.unlink(missing_ok=True)
            draft.touch()
            self.copy_to(draft)
            draft.replace(f"{self.path}.{datetime.now():%Y%m%d-%H%M%S}.backup")
        finally:
            draft.unlink(missing_ok=True)

    def _read_only_message(self) -> str:
        return (failures.no_room if self._has_no_room else failures.read_only)(self.path)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.ProgrammingError, sqlite3.InterfaceError):
            raise
        except sqlite3.DatabaseError as error:
            raise CatalogError(failures.explain(self.path, error)) from error
        except OSError as error:
            raise CatalogError(f"Cannot use the catalog {self.path}: {error.strerror}.") from error


def locate(path: Path | str) -> Path:
    """Return the absolute path of a catalog that a user has named."""
    try:
        found = Path(path).expanduser().resolve()
        found.exists()
    except (OSError, RuntimeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error).rstrip(".")
        raise CatalogError(f"Cannot use the catalog {path}: {cause}.") from error
    return found


@contextmanager
def _storable() -> Iterator[None]:
    try:
        yield
    except UnicodeEncodeError as error:
        raise RequestError(f"{error.object!a} is not valid Unicode text.") from error
    except OverflowError as error:
        raise RequestError("A number of 19 digits or more is too large for the catalog.") from error


def _open(path: Path, options: str = "") -> sqlite3.Connection:
    return sqlite3.connect(
        path.as_uri() + options, uri=True, timeout=_ATTEMPT_SECONDS, isolation_level=None
    )


def _is_wal(connection: sqlite3.Connection) -> bool:
    return bool(connection.execute("PRAGMA journal_mode").fetchone() == ("wal",))


def _uses_wal(path: Path) -> bool:
    """Read the format's version in the header, where asking SQLite would start a log."""
    try:
        with outside_sqlite(path), path.open("rb") as file:
            return file.read(19)[18:] == b"\x02"
    except InUseError as error:
        # That connection would have made a log for a file in WAL mode, unless it is still.
        return error.hold.is_still


def _writable(path: Path) -> bool:
    # The mode is checked too, because an administrator passes every access check.
    return os.access(path, os.W_OK) and bool(path.stat().st_mode & 0o222)
