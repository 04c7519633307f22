"""Writing designs to files, with the facts that identify them."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from gmaoa_gui._live_catalogs import ENDINGS
from gmaoa_gui.answers._ordering import has_ordered_levels
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.catalog.entries import Entry, Source
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.experiment._run_table import Role, RunTable
from gmaoa_gui.experiment.bench import new_sheet
from gmaoa_gui.experiment.factors import Factor, default_factors
from gmaoa_gui.experiment.model import Experiment, Plan, Response
from gmaoa_gui.experiment.run_sheet import RunSheet, SheetOptions, build_sheet
from gmaoa_gui.experiment.terms import checked_interactions, parse_names, parse_terms
from gmaoa_gui.files import writers
from gmaoa_gui.files.experiment_file import EXTENSION, write_experiment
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
    # With no names given, the sheet is a bare array that its user may well rename and recode.
    is_named = options.factors or options.interactions or options.hard_to_change
    if file_format == "xlsx" and is_named:
        sheets = {key: replace(sheet, plan=_plan_of(sheet, key)) for key, sheet in sheets.items()}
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


def check_plan_name(name: Path | str) -> Path:
    """Refuse a name that `write_plan` would, before any search is made."""
    if not str(name).strip():
        raise RequestError("The name of a file is empty.")
    if Path(name).suffix.lower() != EXTENSION:
        writers.format_of(Path(name))
    return Path(name)


def write_plan(
    catalog: Catalog, experiment: Experiment, path: Path | str, kind: str | None = None
) -> list[str]:
    """Write the sheet with its results, or to a .gmaoa file the whole experiment.

    `kind` is one of `writers.FORMATS`, by default that of the name. A workbook carries the plan.
    Return notes on any earlier file that was kept.
    """
    path = Path(path)
    protect_catalog(catalog, [path])
    if experiment.design and not experiment.sheet:
        experiment = experiment.edited(sheet=new_sheet(experiment))
    if kind is None and path.suffix.lower() == EXTENSION:
        return write_experiment(experiment, path)
    table, kind = experiment.run_table(), kind or writers.format_of(path)
    assert experiment.design is not None
    entry = catalog.assess(experiment.design, Source(experiment.source))
    facts = {"Experiment": experiment.name, "Id": entry.id, "Evidence": entry.evidence}
    if experiment.has_squares:
        # Its standing among orthogonal arrays says nothing of its slopes and curvatures.
        facts = {"Experiment": experiment.name, "Design": experiment.source}
        return writers.write_sheet(table, path, kind, facts={**facts, "Seed": experiment.plan.seed})
    # Stored, a design that was made to measure could change what the same request gets next time.
    is_made = (
        experiment.pairs or experiment.forbidden or experiment.hard or experiment.plan.blocks > 1
    )
    if not (experiment.groups and (is_made or has_ordered_levels(experiment))):
        catalog.keep(entry)
    elif catalog.number_of(entry.id) is None:
        del facts["Id"]
    return writers.write_sheet(table, path, kind, facts={**facts, "Seed": experiment.plan.seed})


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
    for ending in ENDINGS:
        protect(paths, Path(f"{catalog.path}{ending}"), "the catalog")


def _plan_of(sheet: RunSheet, key: str) -> Experiment:
    """Its factors are called by their headings, as in the analysis of the same sheet as CSV."""
    options, names = sheet.options, [factor.heading for factor in sheet.factors]
    width = len(sheet.header) - (len(options.responses) or len(sheet.having(Role.RESPONSE)))
    pairs = checked_interactions(options.interactions, len(names))
    return Experiment(
        f"Design {key}",
        tuple(Factor(factor.heading, "", factor.labels) for factor in sheet.factors),
        tuple((names[a], names[b]) for a, b in pairs),
        tuple(names[j] for j in parse_names(options.hard_to_change, sheet.factors)),
        design=sheet.design,
        plan=Plan(None, options.replicates, options.center_points, options.blocks),
        sheet=RunTable(sheet.header[:width], tuple(row[:width] for row in sheet.rows), sheet.notes),
        responses=tuple(map(Response, sheet.header[width:])),
        is_chosen=True,
    )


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
