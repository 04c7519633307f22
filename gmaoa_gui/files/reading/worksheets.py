"""The cells of an XLSX workbook, as the text that the user sees."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from gmaoa_gui.errors import FileError
from gmaoa_gui.files.limits import MOST_CELLS
from gmaoa_gui.files.reading.grid import Grid
from gmaoa_gui.files.reading.source import SAVE_AS, check_size

_FIXED_FORMAT = re.compile(r"(\+?)(0+|#)(?:\.(0+))?(%?)")
_LAST_ROW = 1 << 20


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def read_worksheets(content: bytes) -> list[Grid]:
    """Return each visible worksheet that is not empty."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # zipfile never unpacks more than the size that a member declares.
            check_size(sum(member.file_size for member in archive.infolist()))
            if not any(name.endswith("workbook.xml") for name in archive.namelist()):
                raise FileError(f"It is a zip archive, but not an XLSX workbook. {SAVE_AS}")
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            grids, cells = [], 0
            for sheet in book.worksheets:
                if sheet.sheet_state == "visible":
                    grids.append(Grid("", sheet.title).fill(_rows(sheet)))
                    cells += sum(map(len, grids[-1].rows))
                if cells > MOST_CELLS:
                    raise FileError(f"It has more than the limit of {MOST_CELLS:,} cells.")
    except FileError:
        raise
    except Exception as error:  # openpyxl lets every kind of error through from a damaged file.
        raise FileError(f"It is a damaged workbook. {SAVE_AS}") from error
    if not any(grid.rows for grid in grids):
        raise FileError("It is empty.")
    return [grid for grid in grids if grid.rows]


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    # Some programs declare a wrong size, which would cut the table short.
    sheet.reset_dimensions()
    for line, row in enumerate(sheet.iter_rows(), 1):
        if line > _LAST_ROW:
            raise ValueError("a row beyond the end of any worksheet")
        yield line, ["" if cell.value is None else _shown(cell) for cell in row]


def _shown(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return " ".join(str(value).splitlines())
    fixed = _FIXED_FORMAT.fullmatch(cell.number_format or "")
    if not fixed:
        return f"{value:.15g}"
    plus, whole, decimals, percent = fixed.groups("")
    exact = f"{value * 100 if percent else value:.15g}"
    width = len(whole) + len(decimals) + bool(decimals) + bool(plus or value < 0)
    text = f"{float(exact):{plus}0{width}.{len(decimals)}f}"
    # A format that rounds could show two levels as one.
    return (text if float(text) == float(exact) else exact) + percent
