"""From a path to bytes, and from bytes to text, within the limits."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from gmaoa_gui.errors import FileError
from gmaoa_gui.files.limits import MOST_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file, or a Minitab project",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"SQLite format": "a database or a catalog",
    b"{\\rtf": "a word processor's document",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp950", "cp949"]
_LINE = re.compile(r"([^\r\n\x85\u2028]*)(?:\r*\n|[\r\x85\u2028]|\Z)")
_LONGEST_LINE = 1_000_000
SAVE_AS = "Save it as CSV or XLSX, or copy its cells and paste them."


def load(path: Path) -> bytes:
    """Return a file's content, unpacked if it is gzipped."""
    try:
        if path.is_dir():
            raise FileError("It is a folder. Give the name of a file.")
        check_size(path.stat().st_size)
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise FileError(f"{getattr(error, 'strerror', None) or error}.") from error
    check_size(len(content))
    return _unpack(content) if content.startswith(b"\x1f\x8b") else content


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise FileError(f"It holds more than the limit of {MOST_BYTES // 10**6} MB. Split it up.")


def decode(content: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """Return the text, and a note if its encoding had to be guessed."""
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise FileError(f"It is {kind}. {SAVE_AS}")
    encoding = encoding or _evident_encoding(content)
    notes = []
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            raise FileError(f"It is cut short, or is not {encoding} text. {SAVE_AS}") from error
        encoding = _guess_code_page(content)
        # Replacing the bytes that a code page lacks could make two labels one.
        text = content.removeprefix(codecs.BOM_UTF8).decode(encoding, "backslashreplace")
        notes.append(
            f"The file is not valid Unicode, and was read as {encoding}. "
            "If names look wrong, save it as CSV UTF-8."
        )
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if re.search(r"[\x00-\x08\x0e-\x19]", text):
        raise FileError(f"It is neither text, a workbook nor an OApackage file. {SAVE_AS}")
    return text, notes


def lines_of(text: str) -> Iterator[str]:
    """Yield lines one at a time, whatever ends them."""
    for number, match in enumerate(_LINE.finditer(text), 1):
        if match.end() - match.start() > _LONGEST_LINE:
            raise FileError(f"Line {number} is longer than {_LONGEST_LINE:,} characters.")
        yield match[1]


def _unpack(content: bytes) -> bytes:
    try:
        # Measure first, so that refusing a huge file takes no memory.
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            while file.read(1 << 20):
                check_size(file.tell())
            file.seek(0)
            return file.read()
    except (OSError, EOFError, zlib.error) as error:
        raise FileError("It is a gzip file that is damaged or cut short.") from error


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _guess_code_page(content: bytes) -> str:
    lenient = content.decode("utf-8", "replace")
    if 2 * lenient.count("\ufffd") < len(content) - len(lenient):
        return "utf-8"
    # A lone µ, ° or é gives a detector nothing to go on, and is nearly always Western.
    words = re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", content)
    if words is None:
        return "cp1252"
    from charset_normalizer import from_bytes

    start = content.rfind(b"\n", 0, words.start()) + 1
    sample = content[start : start + 20_000].rsplit(b"\n", 1)[0]
    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
