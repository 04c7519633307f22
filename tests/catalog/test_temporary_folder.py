import shutil
import sqlite3
from pathlib import Path

import pytest

from gmaoa_gui.catalog.connection import Connection
from gmaoa_gui.errors import CatalogError


def test_a_full_temporary_folder_is_not_blamed_on_the_catalog(tmp_path, monkeypatch):
    old = tmp_path / "old.sqlite"
    shutil.copyfile(Path(__file__).parents[1] / "fixtures" / "catalog-format-1.sqlite", old)
    connect = sqlite3.connect

    def cramped(name, **options):
        connection = connect(name, **options)
        if not name:
            connection.execute("PRAGMA max_page_count = 2")
        return connection

    monkeypatch.setattr(sqlite3, "connect", cramped)
    with pytest.raises(CatalogError, match=r"The temporary folder is full.* is intact"):
        Connection(old, read_only=True)
