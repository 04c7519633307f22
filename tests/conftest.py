import os

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(autouse=True)
def catalog_path(tmp_path, monkeypatch):
    """Keep every test away from the user's own catalog."""
    path = tmp_path / "catalog.sqlite"
    monkeypatch.setenv("GMAOA_CATALOG", str(path))
    # Tests start from an empty catalog unless they ask for the bundled one.
    monkeypatch.setenv("GMAOA_BUNDLE", "")
    return path
