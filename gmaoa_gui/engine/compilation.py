"""Compiling the kernels once, in a process of their own, and keeping the result on disk."""

import hashlib
import os
import platform
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import wait
from functools import cache
from importlib import import_module, metadata
from pathlib import Path

import platformdirs
from filelock import FileLock

from gmaoa_gui.engine.processes import Processes

_KERNELS = Path(__file__).with_name("_kernels")


@cache
def engine_version() -> str:
    """Name the release and its kernels. Work can be shared only where this is the same."""
    digest = hashlib.sha256()
    for source in sorted(_KERNELS.glob("*.py")):
        digest.update(source.read_text(encoding="utf-8").encode())
    return f"{metadata.version('gmaoa')}+{digest.hexdigest()[:12]}"


@cache
def cache_folder() -> Path:
    """Return a writable folder named after all the kernels' sources.

    numba's own check would miss an edit to a kernel that is called from another file.
    """
    parts = (engine_version(), sys.version, metadata.version("numba"), platform.node(), _KERNELS)
    digest = hashlib.sha256(repr(parts).encode())
    roots = [_KERNELS / "__pycache__", platformdirs.user_cache_path("gmaoa", appauthor=False)]
    # A desktop bundle is never written to.
    for root in roots[hasattr(sys, "frozen") :]:
        folder = root / f"compiled-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(folder, os.W_OK):
            return folder
    return Path(tempfile.mkdtemp(prefix="gmaoa-"))


def is_compiled(module: str) -> bool:
    return _marker(module).exists()


def compile_in_background(module: str, should_stop: Callable[[], bool]) -> bool:
    """Run `module.warm_up()` in another process, and return False if told to stop first.

    Compiling holds the GIL and cannot be interrupted, so in a thread it would freeze the window.
    """
    with Processes() as process:
        compiled = process.submit(_compile, module)
        while not wait([compiled], 0.05).done:
            if should_stop():
                return False
        compiled.result()
    return True


def _compile(module: str) -> None:
    with FileLock(cache_folder() / f"{module}.lock"):
        if not is_compiled(module):
            import_module(module).warm_up()
            _marker(module).touch()


def _marker(module: str) -> Path:
    return cache_folder() / f"{module}.ready"
