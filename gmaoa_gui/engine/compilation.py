"""Compiling the kernels once, in a process of their own, and keeping the result on disk."""

import hashlib
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache
from importlib import import_module, metadata
from pathlib import Path

import platformdirs
from filelock import FileLock

from gmaoa_gui.errors import GmaoaError

_KERNELS = Path(__file__).with_name("_kernels")


@cache
def cache_folder() -> Path:
    """Return a writable folder named after all the kernels' sources.

    numba's own check would miss an edit to a kernel that is called from another file.
    """
    digest = hashlib.sha256(
        f"{sys.version} {metadata.version('numba')} {platform.node()} {_KERNELS}".encode()
    )
    for source in sorted(_KERNELS.glob("*.py")):
        digest.update(source.read_bytes())
    for root in (_KERNELS / "__pycache__", platformdirs.user_cache_path("gmaoa", appauthor=False)):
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
    package_root = str(Path(__file__).parents[2])
    code = f"import sys; sys.path.insert(0, {package_root!r}); import {__name__} as c; "
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            [sys.executable, "-c", code + f"c._compile({module!r})"],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
        try:
            while process.poll() is None and not should_stop():
                time.sleep(0.05)
        finally:
            process.kill()
            process.wait()
        if should_stop():
            return False
        if process.returncode:
            log.seek(0)
            cause = log.read().decode(errors="replace").strip()[-600:]
            raise GmaoaError(f"The engine could not be compiled: {cause or 'the compiler died'}")
    return True


def _compile(module: str) -> None:
    with FileLock(cache_folder() / f"{module}.lock"):
        if not is_compiled(module):
            import_module(module).warm_up()
            _marker(module).touch()


def _marker(module: str) -> Path:
    return cache_folder() / f"{module}.ready"
