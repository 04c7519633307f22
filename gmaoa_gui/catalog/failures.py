"""What SQLite's errors mean for the user of a catalog, and the way out of each."""

import sqlite3
from pathlib import Path

_UNFIT_DRIVE = tuple(f"SQLITE_IOERR_{what}" for what in ("LOCK", "RDLOCK", "SHMLOCK", "SHMMAP"))


def explain(path: Path, error: sqlite3.DatabaseError) -> str:
    if code(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
        return damaged(path, error)
    if _is_unfit(error):
        return (
            f"The drive of the catalog {path} cannot lock or share it ({error}). Set "
            "GMAOA_NETWORK_DRIVE=1, or name a file on a local disk in GMAOA_CATALOG."
        )
    if is_full(error):
        return (
            f"Cannot write to the catalog {path}: the disk is full or failing ({error}). "
            "All that was saved earlier is intact. Free some space and go on."
        )
    if code(error) == sqlite3.SQLITE_READONLY:
        return read_only(path)
    if code(error) == sqlite3.SQLITE_BUSY:
        return locked(path)
    return f"Cannot use the catalog {path}: {error}."


def damaged(path: Path, cause: object) -> str:
    return (
        f"{path} is damaged, or is not a catalog ({cause}). It was left untouched. To start a new "
        "catalog, move it away with any files beside it that end in -wal, -shm or -journal. To "
        "restore a backup made by gmaoa backup, then copy that into its place."
    )


def locked(path: Path) -> str:
    return f"Another program has kept the catalog {path} locked; close it and retry."


def read_only(path: Path) -> str:
    return (
        f"The catalog {path} is read-only, so nothing can be saved in it. "
        "Make it and its folder writable, or work on a copy."
    )


def no_room(path: Path) -> str:
    return (
        f"Cannot write to the catalog {path}: the disk is full or failing. All that was saved "
        "earlier is intact, and can be read. Free some space, and start gmaoa again."
    )


def no_temporary_room(path: Path, cause: object) -> str:
    return (
        f"The temporary folder is full or failing ({cause}). The catalog {path} is intact, but of "
        "an earlier format, so it is read through a copy there. Free some space in that folder, "
        "or name another in TMPDIR (TEMP on Windows)."
    )


def code(error: BaseException | None) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def is_full(error: BaseException | None) -> bool:
    return code(error) in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR) and not _is_unfit(error)


def _is_unfit(error: BaseException | None) -> bool:
    return getattr(error, "sqlite_errorname", "").startswith(_UNFIT_DRIVE)
