"""What a second process sees of a catalog that the test has open. Locks never bar their holder."""

import subprocess
import sys

# SQLite's shared lock on the file, and the byte that says that the log's index is in use.
_TRY_LOCKS = """
import fcntl, sys
for ending in sys.argv[2:]:
    length, start = {"": (510, 0x40000002), "-shm": (1, 128)}[ending]
    with open(sys.argv[1] + ending, "r+b") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB, length, start)
            print("free")
        except (BlockingIOError, PermissionError):
            print("held")
"""
_RUN_SQL = """
import sqlite3, sys
connection = sqlite3.connect(sys.argv[1], isolation_level=None)
print(connection.execute(sys.argv[2]).fetchall())
connection.close()
"""


def _run(code, *arguments):
    return subprocess.check_output([sys.executable, "-S", "-c", code, *arguments], text=True)


def finds_in_use(path, endings=("", "-shm")):
    return _run(_TRY_LOCKS, path, *endings).split() == ["held"] * len(endings)


def reads_after_its_own_write(catalog):
    """Does it get what the catalog saves after the other program has come and gone?"""
    _run(_RUN_SQL, catalog.path, "INSERT INTO settings VALUES ('theirs', '1')")
    catalog.save_setting("later", 1)
    return "later" in _run(_RUN_SQL, catalog.path, "SELECT name FROM settings")
