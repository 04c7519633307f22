import json
import os
import secrets
import shlex
import shutil
import threading

import pytest
from click.testing import CliRunner

from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.main import cli
from gmaoa_gui.engine.optimiser import limits

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(autouse=True)
def catalog_path(tmp_path, monkeypatch):
    """Keep every test away from the user's own catalog."""
    path = tmp_path / "catalog.sqlite"
    monkeypatch.setenv("GMAOA_CATALOG", str(path))
    # Tests start from an empty catalog unless they ask for the bundled one.
    monkeypatch.setenv("GMAOA_BUNDLE", "")
    return path


@pytest.fixture(autouse=True)
def full_effort(monkeypatch):
    """The optimiser gets a small part of its effort, unless a test calls this."""
    most = limits.MOST_WORK
    monkeypatch.setattr(limits, "MOST_WORK", most // 100)
    return lambda: monkeypatch.setattr(limits, "MOST_WORK", most)


@pytest.fixture(autouse=True)
def repeatable_orders(monkeypatch):
    """A new experiment draws its own seed, and simulated results would follow its order of runs."""
    draws = threading.local()

    def draw(limit):
        draws.count = getattr(draws, "count", 0) + 1
        return draws.count % limit

    monkeypatch.setattr(secrets, "randbelow", draw)


@pytest.fixture
def catalog(catalog_path):
    with Catalog.open() as opened:
        yield opened


@pytest.fixture(scope="session")
def bundled_template(tmp_path_factory):
    path = tmp_path_factory.mktemp("bundled") / "catalog.sqlite"
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("GMAOA_BUNDLE", raising=False)
        Catalog.open(path).close()
    return path


@pytest.fixture
def bundled(bundled_template, catalog_path):
    shutil.copy(bundled_template, catalog_path)
    with Catalog.open() as opened:
        yield opened


@pytest.fixture
def gmaoa():
    """Run a command, check its exit status, and return its JSON, or else its error message."""

    def run(line, status=0):
        result = CliRunner().invoke(cli, [*shlex.split(line), "--json"], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return json.loads(result.stdout) if result.stdout else result.stderr

    return run


@pytest.fixture(autouse=True)
def no_leaked_threads():
    yield
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("gmaoa")]
