import os

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(autouse=True)
def catalog_path(tmp_path, monkeypatch):
    """Keep every test away from the user's own catalog."""
    path = tmp_path / "catalog.sqlite"
    monkeypatch.setenv("GMAOA_CATALOG", str(path))
    return path
