"""Asking where a table goes, and in which format."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from gmaoa_gui.files import writers

# A workbook comes first because it carries the plan.
SHEET_FORMATS = {
    "Excel workbook": "xlsx",
    "CSV": "csv",
    "CSV with semicolons and decimal commas": "csv-semicolon",
}
DESIGN_FORMATS = dict(sorted(SHEET_FORMATS.items())) | {"OApackage array": "oa"}


def ask_where(
    parent: QWidget, title: str, stem: str, formats: dict[str, str]
) -> tuple[Path, str] | None:
    """`formats` are by their titles, the usual one first."""
    filters = {f"{name} (*{writers.FORMATS[kind]})": kind for name, kind in formats.items()}
    usual = next(iter(formats.values()))
    name = stem + writers.FORMATS[usual]
    path, chosen = QFileDialog.getSaveFileName(parent, title, name, ";;".join(filters))
    return place_and_format(Path(path), filters.get(chosen, usual)) if path else None


def place_and_format(path: Path, chosen: str) -> tuple[Path, str]:
    """An extension that was typed overrules the list of formats."""
    extension = path.suffix.lower()
    if extension == writers.FORMATS[chosen]:
        return path, chosen
    if extension in (".txt", *writers.FORMATS.values()):
        return path, writers.format_of(path)
    return path.with_name(path.name + writers.FORMATS[chosen]), chosen
