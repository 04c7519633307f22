"""Writing designs to files, with the facts that identify them."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.experiment.factors import default_factors
from gmaoa_gui.experiment.run_sheet import SheetOptions, build_sheet
from gmaoa_gui.experiment.terms import parse_names, parse_terms
from gmaoa_gui.files import writers
from gmaoa_gui.files.pattern_table import write_pattern_table


def naming(
    options: SheetOptions,
    design: Design,
    hard_to_change: str | None = None,
    interactions: str | None = None,
) -> SheetOptions:
    """Add the options that are given as lists of names, such as Oven,Heat and Heat:Soak."""
    named = options.factors or default_factors(design.levels, options.layout)
    if hard_to_change is not None:
        hard = parse_names(hard_to_change, named)
        options = replace(options, hard_to_change=tuple(named[j].name for j in hard))
    if interactions is not None:
        options = replace(options, interactions=parse_terms(interactions, named))
    return options


def export(
    catalog: Catalog,
    entries: Sequence[Entry],
    path: Path,
    options: SheetOptions,
    file_format: str | None = None,
    *,
    to_folder: bool = False,
) -> tuple[list[Path], list[str]]:
    """Return the files written, and notes. Several designs need a folder, a workbook or .oa."""
    sheets = {entry.id: build_sheet(entry.design, options) for entry in entries}
    facts = {entry.id: _facts(entry) for entry in entries}
    to_folder |= len(sheets) > 1 and (not path.suffix or os.path.isdir(path))  # noqa: PTH112
    file_format = file_format or ("csv" if to_folder else writers.format_of(path))
    paths = writers.folder_paths(sheets, path, file_format) if to_folder else [path]
    protect_catalog(catalog, paths)
    # The sheet may name its design's id, which is of use only if the design is stored.
    for entry in entries:
        catalog.keep(entry)
    kept: list[str] = []
    if to_folder:
        writers.write_folder(sheets, path, file_format, facts=facts, tell=kept.extend)
    elif len(sheets) == 1:
        key = entries[0].id
        kept = writers.write_sheet(sheets[key], path, file_format, facts=facts[key])
    elif file_format == "xlsx":
        kept = writers.write_workbook(sheets, path, facts=facts)
    elif file_format == "oa":
        kept = writers.write_oa([writers.bare_design(sheet) for sheet in sheets.values()], path)
    else:
        raise RequestError(
            f"{path} can hold only one design. For {len(sheets)}, name an .xlsx or .oa file, "
            "or a folder."
        )
    notes = (note for sheet in sheets.values() for note in sheet.notes if file_format != "oa")
    return paths, [*kept, *dict.fromkeys(notes)]


def export_patterns(
    catalog: Catalog, entries: Sequence[Entry], path: Path, file_format: str | None = None
) -> list[str]:
    """Write the designs' word length patterns, and return notes."""
    protect_catalog(catalog, [path])
    return write_pattern_table({entry.id: entry.design for entry in entries}, path, file_format)


def protect(paths: Iterable[Path], kept: Path, what: str) -> None:
    """Refuse to write over a file that the user needs."""
    for path in paths:
        try:
            same = path.samefile(kept)
        except ValueError as error:
            raise FileError(f"Cannot write {str(path)!r}: {error}.") from error
        except OSError:
            same = os.path.realpath(path) == os.path.realpath(kept)
        if same:
            raise FileError(f"Cannot write {path}: it is {what}. Choose another name.")


def protect_catalog(catalog: Catalog, paths: Sequence[Path]) -> None:
    for ending in ("", "-wal", "-shm", "-journal"):
        protect(paths, Path(f"{catalog.path}{ending}"), "the catalog")


def _facts(entry: Entry) -> dict[str, object]:
    return {
        "Id": entry.id,
        **({"Name": entry.name} if entry.name else {}),
        "Runs": entry.design.runs,
        "Levels": format_levels(entry.design.levels),
        "GWP": ", ".join(map(str, entry.word_length_pattern)),
        "Status": entry.status,
        "Evidence": entry.evidence,
    }
