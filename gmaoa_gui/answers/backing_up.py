"""A copy of the catalog that can take its place."""

import os
from pathlib import Path

from gmaoa_gui.answers.exporting import protect_catalog
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import FileError
from gmaoa_gui.files.atomic import write_file


def back_up(catalog: Catalog, path: Path | str) -> list[str]:
    """Write the catalog as it is at one moment, even while a job writes to it. Return notes."""
    if not str(path).strip():
        raise FileError("The backup's name is empty. Give the name of a file.")
    protect_catalog(catalog, [Path(path)])
    # SQLite would apply the old file's log to the new one.
    for log in (f"{os.path.realpath(path)}{ending}" for ending in ("-wal", "-journal")):
        if os.path.isfile(log) and os.path.getsize(log):  # noqa: PTH113, PTH202
            raise FileError(
                f"Cannot write {path}: it is a database that is open, or was not closed properly. "
                "Choose another name."
            )
    return write_file(path, catalog.connection.copy_to, keep=True)
