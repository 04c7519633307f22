import pytest

from tests.promises.usage import furnish


@pytest.fixture
def released(tmp_path, monkeypatch):
    """Work in a folder with the release's catalog, which GMAOA_CATALOG names, and its files."""
    furnish(tmp_path)
    monkeypatch.chdir(tmp_path)
