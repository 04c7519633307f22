"""From a path to bytes, and from bytes to text, within the limits."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from gmaoa_gui._live_catalogs import outside_sqlite
from gmaoa_gui._notes import option
from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.files.limits import MOST_BYTES
from gmaoa_gui.files.reading.code_pages import CODE_PAGES, likely_pages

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
_CONTROLS = [chr(code) for code in (*range(9), *range(14, 26))]
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)\b", re.IGNORECASE)
_STRAY = re.compile("[\udc80-\udcff]")
_LINE = re.compile(r"([^\r\n\x85\u2028]*)(?:\r*\n|[\r\x85\u2028]|\Z)")
_LONGEST_LINE = 1_000_000
SAVE_AS = "Save it as CSV or XLSX, or copy its cells and paste them."


def load(path: Path) -> bytes:
    """Return a file's content, unpacked if it is gzipped."""
    try:
        if path.is_dir():
            raise FileError("It is a folder. Give the name of a file.")
        check_size(path.stat().st_size)
        with outside_sqlite(path), path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise FileError(f"{getattr(error, 'strerror', None) or error}.") from error
    check_size(len(content))
    return unpack(content) if content.startswith(b"\x1f\x8b") else content


def check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise FileError(f"It holds more than the limit of {MOST_BYTES // 10**6} MB. Split it up.")


def decode(content: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """Return the text, and a note if its encoding had to be guessed."""
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise FileError(f"It is {kind}. {SAVE_AS}")
    notes: list[str] = []
    if encoding:
        text = _decode_as(content, encoding)
    else:
        encoding = _evident_encoding(content)
        try:
            text = content.decode(encoding or "utf-8")
        except UnicodeError as error:
            if encoding:
                raise FileError(f"It is cut short, or is not {encoding} text. {SAVE_AS}") from error
            text, notes = _decode_by_guess(content)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if any(character in text for character in _CONTROLS):
        raise FileError(f"It is neither text, a workbook nor an OApackage file. {SAVE_AS}")
    if _MARKUP.match(text):
        raise FileError(f"It is a web page or an XML document. {SAVE_AS}")
    return text, notes


def lines_of(text: str) -> Iterator[str]:
    """Yield lines one at a time, whatever ends them."""
    for number, match in enumerate(_LINE.finditer(text), 1):
        if match.end() - match.start() > _LONGEST_LINE:
            raise FileError(f"Line {number} is longer than {_LONGEST_LINE:,} characters.")
        yield match[1]


def unpack(content: bytes) -> bytes:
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


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise FileError(f"Line {line} is not {encoding} text. Give another encoding.") from error
    except (LookupError, ValueError) as error:
        raise RequestError(
            f"There is no encoding {encoding!r}. Some are utf-8, {', '.join(CODE_PAGES[:9])}."
        ) from error


def _decode_by_guess(content: bytes) -> tuple[str, list[str]]:
    start = content[:1_000_000]
    lenient = start.decode("utf-8", "replace")
    is_damaged_utf8 = 2 * lenient.count("\ufffd") < len(start) - len(lenient)
    pages = [("utf-8", "")] if is_damaged_utf8 else likely_pages(content)
    (page, words), *others = [(page, " ".join(text.split()[:3])[:40]) for page, text in pages]
    note = f"The file is not valid Unicode, and was read as {page}"
    note += f", which gives “{words}”" * bool(words)
    note += "".join(f"; {other} would give “{text}”" for other, text in others[:1] if text != words)
    text = content.removeprefix(codecs.BOM_UTF8).decode(page, "surrogateescape")
    # A stray byte is most often a Western letter. To drop it could make two labels one.
    text = _STRAY.sub(lambda byte: chr(ord(byte[0]) - 0xDC00), text)
    return text, [f"{note}. If names look wrong, give its encoding{option('--encoding')}."]
