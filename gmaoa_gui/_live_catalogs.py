"""Keeping all but SQLite away from the files of the catalogs that this process has open.

On POSIX, closing any handle on a file drops every lock that the process has on it. Another program
then takes the catalog for unused and deletes its log, and all that is saved afterwards is lost.
So whatever opens or replaces a file that a user has named does so inside `outside_sqlite`.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from weakref import WeakSet

from gmaoa_gui.errors import CatalogError, FileError

ENDINGS = ("", "-wal", "-shm", "-journal")

_changed = threading.Condition()
_holds: "WeakSet[Hold]" = WeakSet()
_outside: list[Path] = []


class InUseError(FileError):
    """The file is, or is a part of, the catalog of this `hold`."""

    def __init__(self, hold: "Hold") -> None:
        super().__init__(f"It is a file of the catalog {hold.path}, which is in use.")
        self.hold = hold


class Hold:
    """One connection's claim on a catalog's files. Take it before SQLite opens them.

    `is_still` says that the file is in WAL mode, but is read without a log.
    """

    def __init__(self, path: Path, is_still: bool = False) -> None:
        self.path, self.is_still = path, is_still
        self._identity: tuple[int, int] | None = None
        with _changed:
            _changed.wait_for(lambda: not any(map(self.covers, _outside)))
            for other in _holds:
                # SQLite would keep a second log under the other name, or take a log for a catalog.
                if other.covers(path) and not _is_one_name(path, other.path):
                    raise CatalogError(
                        f"Cannot open {path}: it is a file of the catalog {other.path}, which is "
                        "in use under that name."
                    )
            _holds.add(self)

    def follow(self) -> None:
        """Know the file even if it is moved. It must be open, or another could take its number."""
        self._identity = _identity(self.path)

    def release(self) -> None:
        with _changed:
            _holds.discard(self)

    def covers(self, path: Path) -> bool:
        files = [Path(f"{self.path}{ending}") for ending in ENDINGS]
        if identity := _identity(path):
            return identity in (self._identity, *map(_identity, files))
        target = Path(os.path.realpath(path))
        return any(_is_one_name(target, file) for file in files)


@contextmanager
def outside_sqlite(path: Path) -> Iterator[None]:
    """Raise if this is a file of an open catalog. Until the end, no thread opens it as one."""
    with _changed:
        for hold in _holds:
            if hold.covers(path):
                raise InUseError(hold)
        _outside.append(path)
    try:
        yield
    finally:
        with _changed:
            _outside.remove(path)
            _changed.notify_all()


def _identity(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    # Some drives number no files.
    return (status.st_dev, status.st_ino) if status.st_ino else None


def _is_one_name(path: Path, other: Path) -> bool:
    """Allow for drives that ignore letter case, and for a folder that is mounted twice."""
    if path.name.casefold() != other.name.casefold():
        return False
    folder = _identity(path.parent)
    return path.parent == other.parent or (folder is not None and folder == _identity(other.parent))
