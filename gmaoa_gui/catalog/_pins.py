"""Second locks on an open catalog, of a kind that closing some other handle does not drop.

Not all code in the process can be kept away from its files. A file dialog of Qt opens each file in
the folder that it shows, to tell its type, and a notebook may copy the catalog. These locks belong
to a descriptor and not to the process, so other programs still see that the log is in use. Only
Linux needs them for its dialogs, which elsewhere are the system's own.
"""

import os
import struct
import sys
import threading
from collections import Counter
from contextlib import suppress
from pathlib import Path

from gmaoa_gui._live_catalogs import InUseError, outside_sqlite

# The first byte and the length of the locks that SQLite holds for as long as it uses a log.
_SPANS = {"": (0x40000002, 510), "-shm": (128, 1)}

# `unpin` may be called by the garbage collector, at any moment.
_guard = threading.RLock()
_users = Counter[Path]()
_descriptors: dict[Path, list[int]] = {}


def pin(path: Path) -> None:
    """Lock a catalog in WAL mode that the caller has open, as far as its drive allows."""
    with _guard:
        _users[path] += 1
        if sys.platform != "linux":
            return
        for ending, span in _SPANS.items():
            with suppress(OSError):
                _lock(_descriptor(path, Path(f"{path}{ending}")), span)


def unpin(path: Path) -> None:
    """Call this before closing, or SQLite could not fold the log into the file."""
    with _guard:
        _users[path] -= 1
        if not _users[path]:
            del _users[path]
            for descriptor in _descriptors.get(path, ()):
                with suppress(OSError):
                    _lock(descriptor, None)


def tidy() -> None:
    """Close the descriptors of catalogs that have no log, and so no lock of SQLite's to drop."""
    for path in list(_descriptors):
        with suppress(InUseError, OSError), outside_sqlite(path), _guard:
            if not Path(f"{path}-wal").exists():
                for descriptor in _descriptors.pop(path, ()):
                    os.close(descriptor)


def _descriptor(path: Path, file: Path) -> int:
    kept, status = _descriptors.setdefault(path, []), file.stat()
    for descriptor in kept:
        if os.path.samestat(os.fstat(descriptor), status):
            return descriptor
    kept.append(os.open(file, os.O_RDONLY))
    return kept[-1]


def _lock(descriptor: int, span: tuple[int, int] | None) -> None:
    """Share the lock on a span of bytes, or with no span give up every lock."""
    if sys.platform == "linux":
        import fcntl

        kind = fcntl.F_RDLCK if span else fcntl.F_UNLCK
        request = struct.pack("hhqqi0q", kind, os.SEEK_SET, *(span or (0, 0)), 0)
        fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, request)
