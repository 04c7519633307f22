"""Writing files whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from gmaoa_gui.errors import FileError


def write_file(path: Path | str, content: bytes) -> None:
    """Replace a file in one step, or raise FileError and leave it as it was."""
    write_files({Path(path): content})


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file beside its place before any of them is moved there."""
    drafts: dict[Path, tuple[Path, Path]] = {}
    path = Path()
    try:
        for path, content in contents.items():
            target = _target(path)
            draft = target.with_name(f".gmaoa-{secrets.token_hex(8)}.tmp")
            with draft.open("xb") as file:
                drafts[path] = draft, target
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            # There may be no earlier file, and some drives keep no permissions.
            with suppress(OSError):
                shutil.copymode(target, draft)
        for path in drafts:
            draft, target = drafts[path]
            draft.replace(target)
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        hint = " If another program has it open, close it there." * (
            isinstance(error, PermissionError) and os.path.lexists(path)
        )
        raise FileError(f"Cannot write {path}: {cause}.{hint}") from error
    finally:
        for draft, _ in drafts.values():
            with suppress(OSError):
                draft.unlink(missing_ok=True)


def _target(path: Path) -> Path:
    if path.exists() and not path.is_file():
        kind = "a folder" if path.is_dir() else "not an ordinary file"
        raise FileError(f"Cannot write {path}: it is {kind}. Give the name of a file.")
    target = path.resolve()
    if not target.parent.is_dir():
        raise FileError(f"Cannot write {path}: the folder {target.parent} does not exist.")
    if target.exists() and not os.access(target, os.W_OK):
        raise FileError(f"Cannot write {path}: it is read-only. Choose another name.")
    return target
