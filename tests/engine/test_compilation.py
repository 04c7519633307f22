"""The cache of compiled kernels, tried on a copy of the package with two tiny kernels added."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gmaoa_gui
from gmaoa_gui.engine import compilation

PACKAGE = Path(gmaoa_gui.__file__).parent
FILES = {
    "_kernels/toy/__init__.py": "",
    "_kernels/toy/inner.py": (
        "from gmaoa_gui.engine._kernels.jit import kernel\n@kernel\ndef step(x): return x + 1\n"
    ),
    "_kernels/toy/outer.py": (
        "from gmaoa_gui.engine._kernels.jit import entry_point\n"
        "from gmaoa_gui.engine._kernels.toy import (\n    inner,\n)\n"
        "@entry_point\ndef twice(x): return 2 * inner.step(x)\n"
    ),
    "toy.py": "from gmaoa_gui.engine._kernels.toy.outer import twice\ndef warm_up(): twice(1)\n",
}
JOB = """
from gmaoa_gui.engine import compilation
name = "gmaoa_gui.engine.toy"
was_ready = compilation.is_compiled(name)
assert was_ready or compilation.compile_in_background(name, lambda: False)
from gmaoa_gui.engine.toy import twice
print(was_ready, twice(1), len(twice.stats.cache_misses))
"""


@pytest.fixture
def engine(tmp_path):
    ignored = shutil.ignore_patterns("compiled-*", "ui", "resources")
    folder = shutil.copytree(PACKAGE, tmp_path / "gmaoa_gui", ignore=ignored) / "engine"
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return folder


def job(engine):
    """Return whether the cache was ready, the kernel's result, and the job's own compilations."""
    root = engine.parents[1]
    settings = {**os.environ, "PYTHONPATH": str(root), "NUMBA_CACHE_DIR": str(root / "cache")}
    return subprocess.check_output([sys.executable, "-c", JOB], cwd=root, env=settings, text=True)


def test_a_damaged_cache_is_rebuilt(engine, tmp_path):
    assert job(engine) == "False 4 0\n"
    for damage in (lambda data: data[: len(data) // 2], lambda data: data[:-9] + bytes(9)):
        (saved,) = (tmp_path / "cache").glob("*/*twice*")
        saved.write_bytes(damage(saved.read_bytes()))
        assert job(engine) == "False 4 0\n"
    assert job(engine) == "True 4 0\n"


def test_an_edit_recompiles_only_the_kernels_that_reach_it(engine):
    job(engine)
    with (engine / "_kernels/solver.py").open("a") as other:
        other.write("# edited\n")
    assert job(engine) == "True 4 0\n"
    inner = engine / "_kernels/toy/inner.py"
    inner.write_text(inner.read_text().replace("+ 1", "+ 20"))
    assert job(engine) == "False 42 0\n"


def test_kernels_import_only_what_their_cache_watches():
    for source in (PACKAGE / "engine/_kernels").rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                assert not any("gmaoa_gui" in alias.name for alias in node.names), source
            elif isinstance(node, ast.ImportFrom) and source.name != "jit.py":
                assert not node.level, source
                assert "gmaoa_gui" not in node.module or "._kernels" in node.module, source
    watched = {s.stem for s in compilation.sources_of("gmaoa_gui.engine._kernels.lookahead")}
    assert {"lookahead", "lanes", "solver", "symmetry", "jit"} <= watched
