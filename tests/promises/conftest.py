import pytest

from tests.promises.usage import FIRST, furnish


@pytest.fixture
def release():
    """A test that holds for each release has this as a parameter."""
    return FIRST


@pytest.fixture
def released(release, tmp_path, monkeypatch):
    """Work in a folder with the release's catalog, which GMAOA_CATALOG names, and its files."""
    furnish(tmp_path, release)
    monkeypatch.chdir(tmp_path)
