"""Splitting text into cells: separators, spaces, or one character to a cell."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment.labels import number_of, plain_signs
from gmaoa_gui.files.reading.grid import Grid
from gmaoa_gui.files.reading.source import lines_of

SPACES = " "

_SEPARATORS = ("\t", ";", "|", ",", "&", SPACES)
_DECLARED = re.compile(r'\s*"?sep=(.)"?[\s,;]*', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_STILL_JOINED = re.compile(r"[\t;,|]|^[-+0-9.]+\s+[-+0-9.]+(\s|$)|^[\[({]+[-+0-9.]+$")
_PACKED = re.compile(r"[0-9]{2,}|[-+0]{2,}")
_NUMBERED_SIGNS = re.compile(r"\s*([0-9]+)[.:)]?\s+([-+][-+0]{2,}|0{3,})\s*")
_RULE = re.compile(r"[\s|+:]*(?:[-=_]{3,}[\s|+:]*)+")
_LATEX = re.compile(r"\\\\(\s*\\hline)?\s*$|\\(hline|(top|mid|bottom)rule|(begin|end)\{.*)|\$")
_NESTED_LIST = re.compile(r"(?m)^ *(?:[\w.]+ *= *)?(?:[\w.]+\()?[\[{]\s*[\[{(]\s*[-+0-9]")
_INNERMOST = re.compile(r"[\[{]([^\[\]{}]*)[\]}]|^[ \t\[]*\(([^()\n]*)\)", re.MULTILINE)
_LISTED = re.compile(r"""'([^']*)'|"([^"]*)"|([^\s,]+)""")
# What R's notebooks put before each line of output.
_PROMPT = re.compile(r"^#[#>] ")
_WIDE_SPACES, _BRACKETS, _CHARACTERS = "  ", "[]", "each"
_SIGNS_OF = {
    _BRACKETS: r"(?m)[\[{]\s*[-+0-9'\"]|^[ \t\[]*\([-+0-9'\"]",
    _CHARACTERS: r"(?m)(?:^ *[-+−0-9]{2,} *\r?\n){3}",
}
_REPEATED = re.compile(r"(?<!\S)([^\W\d]{1,12})\s+\1(?!\S)")
_SAMPLE = 200
_MOST_ABOVE = 1000

_Rows = Iterator[tuple[int, list[str]]]


def split_text(text: str) -> Grid:
    """Find how the cells of a text are separated, and return them."""
    return next(splittings(text))


def splittings(text: str) -> Iterator[Grid]:
    """Yield the text's cells as its first lines suggest, and then in each other possible way.

    Notes can outweigh a table, so only the table that each way reveals can settle which is right.
    """
    sample = list(islice(filter(str.strip, lines_of(text)), _SAMPLE))
    if not sample:
        raise FileError("It is empty.")
    declared = _DECLARED.fullmatch(sample[0])
    if declared and declared[1] != '"':
        yield _split(text.replace(sample[0], "", 1), declared[1], sample)
        return
    scores = {separator: _score(sample, separator) for separator in _SEPARATORS}
    # Any text has spaces, so they must do clearly better than a separator.
    scores[SPACES] = 0.7 * scores[SPACES]
    first = max(scores, key=scores.__getitem__)
    if _NESTED_LIST.search(text, 0, 100_000):
        first = _BRACKETS
    elif _is_packed(sample):
        first = _CHARACTERS
    yield _split(text, first, sample)
    for way in (*_SEPARATORS, _WIDE_SPACES, _BRACKETS, _CHARACTERS):
        if way != first and (re.search(_SIGNS_OF[way], text) if way in _SIGNS_OF else way in text):
            with suppress(FileError):
                yield _split(text, way, sample)


def looks_whole(cell: str) -> bool:
    """Is this one cell, and not several that another separator would part?"""
    cell = cell.strip()
    return not _STILL_JOINED.search(cell) or (number_of(cell) is not None and cell[-1] != ",")


def _split(text: str, way: str, sample: list[str]) -> Grid:
    lines = lines_of(text)
    if way == _BRACKETS:
        return Grid(SPACES).fill(_bracketed(text))
    if way == _CHARACTERS:
        return Grid(SPACES).fill(_characters(lines))
    if way == "&":
        lines = (_LATEX.sub("", line) for line in lines)
    if way == SPACES:
        lines = _unstacked(lines)
    if way in ("|", SPACES, _WIDE_SPACES):
        lines = ("" if _RULE.fullmatch(line) else line for line in lines)
    if way == _WIDE_SPACES:
        return Grid(SPACES).fill(enumerate((re.split(r"\s{2,}", x.strip()) for x in lines), 1))
    if way == SPACES:
        return Grid(SPACES).fill(_words(_PROMPT.sub("", line, 1) for line in lines))
    width = Counter(line.count(way) for line in sample).most_common(1)[0][0]
    return Grid(way).fill(_records(lines, way, width))


def _score(sample: list[str], separator: str) -> float:
    """Count the lines of the commonest length, each by the share of its cells that look whole."""
    by_length: dict[int, float] = {}
    for line in sample:
        bare = plain_signs(_QUOTED.sub("q", line[:2000]))
        cells = bare.split(None if separator == SPACES else separator)
        if len(cells) > 1:
            whole = sum(map(looks_whole, cells[:40])) / len(cells[:40])
            length = len(cells) if len(line) <= 2000 else 0
            by_length[length] = by_length.get(length, 0) + whole
    if separator == SPACES:
        marks = sum("&" in line for line in sample)
        return max(by_length.values(), default=0) * (2 * marks < len(sample))
    # Lines of other lengths count a little: a list of factors is ragged by nature.
    return (max(by_length.values(), default=0) + sum(by_length.values())) / 2


def _is_packed(sample: list[str]) -> bool:
    if 2 * sum(bool(_NUMBERED_SIGNS.fullmatch(plain_signs(x))) for x in sample) > len(sample):
        return True
    stripped = (plain_signs(line).strip() for line in sample)
    packed = [line for line in stripped if _PACKED.fullmatch(line)]
    if 2 * len(packed) <= len(sample):
        return False
    # Under a heading, a few values such as 100 and 200 are the levels of one factor.
    shortest = min(map(len, packed))
    return len(packed) == len(sample) or shortest > 6 or len(set(packed)) >= max(4, shortest)


def _characters(lines: Iterable[str]) -> _Rows:
    for number, line in enumerate(lines, 1):
        bare = plain_signs(line).strip()
        numbered = _NUMBERED_SIGNS.fullmatch(bare)
        if numbered:
            yield number, [numbered[1], *numbered[2]]
        elif 2 * sum(map(bare.count, "+-0123456789")) > len(bare) and " " not in bare:
            yield number, list(bare)
        else:
            yield number, [bare]


def _bracketed(text: str) -> _Rows:
    """Yield the rows of a matrix as Python, NumPy, MATLAB or C print it, and the text around."""
    line = end = last = 0
    for match in _INNERMOST.finditer(text):
        *before, _ = text[end : match.start()].split("\n")
        for i, words in enumerate(before, line + 1):
            if i > last and words.strip("[]{}(),; \t\r"):
                yield (last := i), _listed(words)
        line, end, inside = line + len(before), match.end(), match[1] or match[2] or ""
        # NumPy wraps a long row, but MATLAB has one pair of brackets for all the rows.
        is_matrix = ";" in inside or (
            "\n" in inside and not _INNERMOST.search(text, end, end + 9999)
        )
        is_matrix = is_matrix and not text[end : end + 9].lstrip().startswith(("]", "}"))
        for row in re.split(r";[ \t\r]*\n?|\n", inside) if is_matrix else [inside]:
            yield (last := max(last, line) + 1), _listed(row)
        line += inside.count("\n")


def _unstacked(lines: Iterator[str]) -> Iterator[str]:
    """Join a heading such as F F F to the numbers under it, which may be a digit to a line."""
    top = list(islice(lines, _MOST_ABOVE))
    for i, line in enumerate(top):
        if not (stem := _REPEATED.search(line)):
            continue
        words = line.split()
        count = words.count(stem[1])
        digits = sorted("".join(map(str, range(1, count + 1))))
        for stop in range(i + 2, i + 5):
            if sorted("".join("".join(top[i + 1 : stop]).split())) == digits:
                numbers = iter(range(1, count + 1))
                names = (f"{w}{next(numbers)}" if w == stem[1] else w for w in words)
                top[i:stop] = [*[""] * (len(top[i:stop]) - 1), " ".join(names)]
                break
    return chain(top, lines)


def _listed(row: str) -> list[str]:
    return [a or b or c for a, b, c in _LISTED.findall(row)]


def _words(lines: Iterable[str]) -> _Rows:
    for number, line in enumerate(lines, 1):
        quoted = '"' in line
        yield number, [a or b for a, b in _WORD.findall(line)] if quoted else line.split()


def _records(lines: Iterable[str], separator: str, separators_in_a_line: int) -> _Rows:
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            if reader.line_num > start:
                for column, cell in enumerate(row, 1):
                    if "\n" in cell and cell.count(separator) >= max(1, separators_in_a_line):
                        raise FileError(
                            f"Line {start}, column {column} opens a quotation mark that swallows "
                            "the lines after it. Close it or remove it."
                        )
                row = [" ".join(cell.split()) for cell in row]
            yield start, row
            start = reader.line_num + 1
    except csv.Error as error:
        raise FileError(f"Line {start} cannot be split into cells: {error}.") from error
