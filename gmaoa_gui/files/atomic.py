"""Writing files whole or not at all, and keeping what they would replace."""

import filecmp
import logging
import os
import re
import secrets
import shutil
import sys
import zipfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from gmaoa_gui._live_catalogs import InUseError, outside_sqlite
from gmaoa_gui.errors import FileError

# A file's bytes, or a function that fills the empty file that it is given.
Content = bytes | Callable[[Path], object]

_LONGEST_STEM_BYTES = 200
_TIMES = re.compile(rb"<dcterms:(created|modified).*?</dcterms:\1>")


class Kept(str):
    """The note that an earlier file was kept under another name."""


def write_file(path: Path | str, content: Content, *, keep: bool = False) -> list[str]:
    """Replace a file in one step, or raise FileError and leave it as it was.

    With `keep`, an earlier file that differs stays under a backup name, which a note gives.
    """
    return write_files({Path(path): content}, keep=keep)


def write_files(contents: Mapping[Path, Content], *, keep: bool = False) -> list[str]:
    """Write every file beside its place, and make every backup, before any is moved there."""
    drafts: dict[Path, tuple[Path, Path]] = {}
    backups: dict[Path, Path] = {}
    litter: list[Path] = []
    path, guards = Path(), ExitStack()
    try:
        for path, content in contents.items():
            target = _target(path)
            guards.enter_context(outside_sqlite(target))
            drafts[path] = _draft(target, content, litter), target
        for path in drafts if keep else ():
            draft, target = drafts[path]
            if _would_lose(target, draft):
                backups[path] = _back_up(target, litter)
        for path in drafts:
            draft, target = drafts[path]
            if path in backups:
                litter.remove(backups[path])
            draft.replace(target)
    except InUseError as error:
        raise FileError(f"Cannot write {path}. {error} Choose another name.") from error
    except (OSError, ValueError, RuntimeError) as error:
        if path in backups and drafts[path][0].exists():
            litter.append(backups[path])
        cause = getattr(error, "strerror", None) or error
        hint = " If another program has it open, close it there." * (
            isinstance(error, PermissionError) and os.path.lexists(path)
        )
        raise FileError(f"Cannot write {path}: {cause}.{hint}") from error
    finally:
        guards.close()
        for leftover in litter:
            with suppress(OSError):
                leftover.unlink(missing_ok=True)
    return [
        Kept(f"The earlier {path} was different, so it is kept as {backup}.")
        for path, backup in backups.items()
    ]


def log_kept(notes: Iterable[str]) -> None:
    """Tell of backups where there are no notes to return, as in the Python API."""
    for note in notes:
        if isinstance(note, Kept):
            logging.getLogger("gmaoa_gui.files").warning(note)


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


def _draft(target: Path, content: Content, litter: list[Path]) -> Path:
    draft = target.with_name(f".gmaoa-{secrets.token_hex(8)}.tmp")
    draft.touch(exist_ok=False)
    litter.append(draft)
    if callable(content):
        content(draft)
    else:
        draft.write_bytes(content)
    with draft.open("ab") as file:
        os.fsync(file.fileno())
    # There may be no earlier file, and some drives keep no permissions.
    with suppress(OSError):
        shutil.copymode(target, draft)
    return draft


def _would_lose(target: Path, draft: Path) -> bool:
    if not target.exists() or not target.stat().st_size:
        return False
    try:
        return not filecmp.cmp(target, draft, shallow=False) and not _same_workbook(target, draft)
    # What cannot be compared is kept, and a damaged archive fails in many ways.
    except Exception:
        return True


def _same_workbook(target: Path, draft: Path) -> bool:
    """Two workbooks of the same content still differ in when they were written."""
    with zipfile.ZipFile(draft) as new, zipfile.ZipFile(target) as old:
        sizes = [[(part.filename, part.file_size) for part in z.infolist()] for z in (old, new)]
        return sizes[0] == sizes[1] and all(
            _TIMES.sub(b"", old.read(name)) == _TIMES.sub(b"", new.read(name))
            for name in new.namelist()
        )


def _back_up(target: Path, litter: list[Path]) -> Path:
    """The name ends in .backup, so that a script which reads *.csv never takes an old sheet."""
    stem = os.fsencode(target.name)[:_LONGEST_STEM_BYTES].decode(errors="ignore")
    stamp = f"{datetime.now():%Y%m%d-%H%M%S}"
    names = (target.with_name(f"{stem}.{stamp}{f'-{n}' * (n > 1)}.backup") for n in count(1))
    while True:
        backup = next(name for name in names if not os.path.lexists(name))
        try:
            # A second name for the same file needs no room, and is whole at every moment. But if
            # the file cannot be replaced, being open or another's, neither could that be removed.
            if sys.platform == "win32" or target.stat().st_uid != os.geteuid():
                raise PermissionError
            os.link(target, backup)
        except FileExistsError:
            continue
        except OSError:
            _draft(target, lambda draft: shutil.copyfile(target, draft), litter).replace(backup)
        litter.append(backup)
        return backup
