"""Run sheets and arrays as text and as files.

Every write is atomic, and fails as FileError. An earlier file that differs is kept, and the notes
that are returned say where.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.experiment._run_table import RunTable
from gmaoa_gui.experiment.labels import guard_formula, number_of
from gmaoa_gui.experiment.run_sheet import RunSheet, SheetOptions
from gmaoa_gui.files._carried_plan import plan_rows
from gmaoa_gui.files.atomic import write_file, write_files
from gmaoa_gui.files.workbook import sheet_titles, unique_name, workbook_bytes

# Each format's extension. "csv-semicolon" also has decimal commas; "tsv" suits the clipboard.
FORMATS = {"csv": ".csv", "csv-semicolon": ".csv", "tsv": ".tsv", "xlsx": ".xlsx", "oa": ".oa"}

_SEPARATORS = {"csv": ",", "csv-semicolon": ";", "tsv": "\t"}
_SPECIAL = re.compile(r'[,;|&"\t\r\n]')
_BY_EXTENSION = {".csv": "csv", ".tsv": "tsv", ".txt": "tsv", ".xlsx": "xlsx", ".oa": "oa"}

Facts = Mapping[str, object]


def format_of(path: Path | str) -> str:
    """Return the format that a file's extension names; with no extension, CSV."""
    extension = Path(path).suffix.lower() or ".csv"
    if extension not in _BY_EXTENSION:
        raise FileError(
            f"Cannot tell which format to write to {path}. "
            f"End its name with {', '.join(_BY_EXTENSION)}."
        )
    return _BY_EXTENSION[extension]


def table_text(rows: Iterable[Sequence[str]], file_format: str = "csv") -> str:
    """Write rows as delimited text in which no cell is a formula."""
    if file_format not in _SEPARATORS:
        raise RequestError(f"{file_format!r} is not a text format. Use {', '.join(_SEPARATORS)}.")
    separator = _SEPARATORS[file_format]
    lines = (separator.join(_quoted(cell, separator, len(row)) for cell in row) for row in rows)
    return "".join(f"{line}\n" for line in lines)


def text_bytes(text: str) -> bytes:
    """Encode as UTF-8, with the byte-order mark without which Excel garbles µ and °."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def sheet_text(sheet: RunTable, file_format: str = "csv", *, decimal_comma: bool = False) -> str:
    """Return a sheet in any format but XLSX. "csv-semicolon" implies `decimal_comma`."""
    if file_format == "oa":
        return oa_text([bare_design(sheet)])
    rows: Iterable[Sequence[str]] = sheet.rows
    if decimal_comma or file_format == "csv-semicolon":
        rows = ([_with_comma(cell) for cell in row] for row in rows)
    return table_text([sheet.header, *rows], file_format)


def write_sheet(
    sheet: RunTable, path: Path | str, file_format: str | None = None, *, facts: Facts | None = None
) -> list[str]:
    """Write one sheet, by default in the format of its extension.

    A workbook's second sheet lists the `facts`, then the seed and the sheet's notes, and carries
    the sheet's plan.
    """
    content = _sheet_bytes(sheet, file_format or format_of(path), facts or {})
    return write_file(path, content, keep=True)


def write_workbook(
    sheets: Mapping[str, RunTable], path: Path | str, *, facts: Mapping[str, Facts] | None = None
) -> list[str]:
    """Write each run sheet to a worksheet of that name, and all their facts to a last one."""
    _check_some(sheets)
    tables, about, plans = {}, [], {}
    for title, (name, sheet) in zip(sheet_titles(sheets), sheets.items(), strict=True):
        tables[title] = [sheet.header, *sheet.rows]
        about += [("Sheet", title), *_fact_rows(sheet, (facts or {}).get(name, {})), ("", "")]
        plans[title] = sheet.plan
    return write_file(path, workbook_bytes(tables, about[:-1] + plan_rows(plans)), keep=True)


def write_folder(
    sheets: Mapping[str, RunTable],
    folder: Path | str,
    file_format: str = "csv",
    *,
    facts: Mapping[str, Facts] | None = None,
    tell: Callable[[list[str]], object] = list,
) -> list[Path]:
    """Write one file for each sheet, creating the folder if need be, and return their paths.

    `tell` gets the notes.
    """
    _check_some(sheets)
    folder = Path(folder)
    contents = [
        _sheet_bytes(sheet, file_format, (facts or {}).get(name, {}))
        for name, sheet in sheets.items()
    ]
    paths = folder_paths(sheets, folder, file_format)
    try:
        is_new = not folder.is_dir()
        folder.mkdir(exist_ok=True)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise FileError(f"Cannot create the folder {folder}: {cause}.") from error
    try:
        tell(write_files(dict(zip(paths, contents, strict=True)), keep=True))
    except FileError:
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        raise
    return paths


def folder_paths(names: Iterable[str], folder: Path | str, file_format: str = "csv") -> list[Path]:
    """Return the files that `write_folder` would write, so that the user can be asked first."""
    taken: set[str] = set()
    return [Path(folder, unique_name(name, taken, 100) + FORMATS[file_format]) for name in names]


def oa_text(designs: Sequence[Design]) -> str:
    """Return OApackage's text format, which holds any number of arrays of one size."""
    _check_some(designs)
    first = designs[0]
    lines = [f"{first.factors} {first.runs} {len(designs)}"]
    for number, design in enumerate(designs, 1):
        if design.rows.shape != first.rows.shape:
            raise RequestError(
                f"An .oa file holds arrays of one size, but these have {first.runs} runs of "
                f"{format_levels(first.levels)} and {design.runs} runs of "
                f"{format_levels(design.levels)}. Write them to a folder or a workbook."
            )
        lines += [str(number), *(" ".join(map(str, row)) for row in design.rows.tolist())]
    return "\n".join([*lines, "-1", ""])


def write_oa(designs: Sequence[Design], path: Path | str) -> list[str]:
    return write_file(path, oa_text(designs).encode("ascii"), keep=True)


def bare_design(sheet: RunTable) -> Design:
    """Return a sheet's array, refusing a sheet with anything that an .oa file would lose."""
    if not isinstance(sheet, RunSheet) or sheet.options != SheetOptions(
        foldover=sheet.options.foldover
    ):
        raise RequestError(
            "An .oa file holds only the array: no names, labels, run order, replicates, centre "
            "points, blocks or responses. Leave those options out, or write CSV or XLSX."
        )
    return sheet.design


def _sheet_bytes(sheet: RunTable, file_format: str, facts: Facts) -> bytes:
    if file_format == "xlsx":
        about = _fact_rows(sheet, facts) + plan_rows({"Runs": sheet.plan})
        return workbook_bytes({"Runs": [sheet.header, *sheet.rows]}, about)
    return text_bytes(sheet_text(sheet, file_format))


def _fact_rows(sheet: RunTable, facts: Facts) -> list[tuple[str, str]]:
    rows = [(name, "none" if value is None else str(value)) for name, value in facts.items()]
    if isinstance(sheet, RunSheet) and not any(name.casefold() == "seed" for name in facts):
        rows.append(("Seed", "none" if sheet.options.seed is None else str(sheet.options.seed)))
    return rows + [("Note", note) for note in sheet.notes]


def _quoted(cell: str, separator: str, width: int) -> str:
    """Also quote the other separators, so that no program can be misled about which is in use."""
    cell = guard_formula(cell)
    if width > 1 and separator != "," and number_of(cell) is not None:
        return cell
    if _SPECIAL.search(cell) or (width == 1 and " " in cell):
        return '"' + cell.replace('"', '""') + '"'
    return cell


def _with_comma(cell: str) -> str:
    return cell.replace(".", ",") if "." in cell and number_of(cell) is not None else cell


def _check_some(designs: Sequence[Design] | Mapping[str, RunTable]) -> None:
    if not designs:
        raise RequestError("There are no designs to write.")
