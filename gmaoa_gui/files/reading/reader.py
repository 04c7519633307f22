"""Reading the designs in a file or in pasted text."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from gmaoa_gui.errors import FileError, GmaoaError, RequestError
from gmaoa_gui.files.reading import source
from gmaoa_gui.files.reading.contents import Contents, Where, contents_of
from gmaoa_gui.files.reading.roles import Role, columns_named, guess, settled, with_factors
from gmaoa_gui.files.reading.runs import Runs
from gmaoa_gui.files.reading.sheet import Found, design_in, runs_in, some
from gmaoa_gui.files.reading.table import Table


@dataclass(frozen=True)
class Reading:
    """`notes` lists all that was set aside or assumed, and starts with the designs' doubts."""

    designs: list[Found]
    notes: list[str]


def read_file(
    path: Path | str,
    columns: Sequence[str] | None = None,
    *,
    keep_replicates: bool = False,
    sheet: str | None = None,
    cell_range: str | None = None,
    encoding: str | None = None,
    runs_in: str | None = None,
    all_runs: bool = False,
) -> Reading:
    """`columns` names the factors. They, and whatever else is not given, are guessed.

    `runs_in` is "rows" or "columns". With `all_runs`, no centre, axial or holdout run is set aside.
    """
    contents = open_file(
        path, sheet=sheet, cell_range=cell_range, encoding=encoding, runs_in=runs_in
    )
    with _naming(path):
        return interpret(contents, columns, keep_replicates=keep_replicates, all_runs=all_runs)


def read_runs(
    path: Path | str,
    columns: Sequence[str | int] | None = None,
    *,
    responses: Sequence[str | int] = (),
    sheet: str | None = None,
    cell_range: str | None = None,
    encoding: str | None = None,
    runs_in: str | None = None,
) -> Runs:
    """Read every run of one table. `responses` names columns that are results, not factors."""
    contents = open_file(
        path, sheet=sheet, cell_range=cell_range, encoding=encoding, runs_in=runs_in
    )
    with _naming(path):
        return runs_of(contents, columns, responses=responses)


def open_file(
    path: Path | str,
    *,
    sheet: str | None = None,
    cell_range: str | None = None,
    encoding: str | None = None,
    runs_in: str | None = None,
    for_preview: bool = False,
) -> Contents:
    """`for_preview` returns the cells even if no table is found in them, for the user to mark."""
    with _naming(path):
        where = Where(sheet, cell_range, encoding, runs_in)
        return _checked(contents_of(source.load(Path(path)), where), for_preview)


def open_text(text: str, *, cell_range: str | None = None, for_preview: bool = False) -> Contents:
    return _checked(contents_of(text, Where(cell_range=cell_range)), for_preview)


def runs_of(
    contents: Contents,
    columns: Sequence[str | int] | None = None,
    *,
    responses: Sequence[str | int] = (),
) -> Runs:
    """Return the runs of the table that is most like a design, or else is the first."""
    if not _checked(contents).tables:
        raise FileError("It holds bare arrays, and no table of runs. Export one as CSV or XLSX.")
    table = max(contents.tables.values(), key=lambda table: table.merit)
    given = dict.fromkeys(columns_named(table, responses), Role.RESPONSE)
    runs = table_runs(table, columns, given)
    others = some([name for name in contents.tables if name != table.sheet])
    doubt = f"The sheet {table.sheet} was read, and not {others}. To overrule this, use --sheet."
    doubts = (*[doubt] * bool(others), *runs.doubts)
    return replace(runs, notes=(*contents.notes, *runs.notes), doubts=doubts)


def table_runs(
    table: Table,
    columns: Sequence[str | int] | None = None,
    given: Mapping[int, Role] | None = None,
    *,
    all_runs: bool = False,
) -> Runs:
    """`given` are roles that the user has set, by index among the table's columns."""
    given, order = dict(given or {}), columns_named(table, columns or ())
    if both := [
        table.columns[j].name for j in order if given.get(j, Role.FACTOR) is not Role.FACTOR
    ]:
        raise RequestError(f"The column {both[0]!r} cannot be both a factor and a result.")
    if order:
        given = settled(with_factors(guess(table, given).roles, order)) | given
    return runs_in(table, guess(table, given, all_runs=all_runs), order)


def interpret(
    contents: Contents,
    columns: Sequence[str | int] | None = None,
    *,
    keep_replicates: bool = False,
    all_runs: bool = False,
    roles: Mapping[int, Role] | None = None,
) -> Reading:
    """`roles` are those that the user has set for the columns of the first table."""
    designs = [
        _some_columns(found, columns) if columns else found for found in _checked(contents).arrays
    ]
    doubts, notes, errors = [], list(contents.notes), []
    for number, (name, table) in enumerate(contents.tables.items()):
        sheet = f"Sheet {name}: " * (len(contents.tables) > 1)
        try:
            runs = table_runs(table, columns, None if number else roles, all_runs=all_runs)
            found, own_notes = design_in(runs, keep_replicates)
        except GmaoaError as error:
            errors.append(type(error)(f"{sheet}{error}"))
            notes.append(f"Set aside. {sheet}{error}")
        else:
            is_part = found.part and len(contents.grids) > 1
            designs.append(
                replace(found, part=found.part + f" on the sheet {name}" * bool(is_part))
            )
            doubts += [sheet + doubt for doubt in found.doubts]
            notes += [sheet + note for note in own_notes]
    if not designs:
        raise errors[0] if errors else FileError("It holds no arrays.")
    if errors:
        # The design that the user means may be the one that could not be read.
        doubt = f"A sheet was left out. {errors[0]}"
        designs = [replace(found, doubts=(doubt, *found.doubts)) for found in designs]
        doubts.insert(0, doubt)
    return Reading(designs, doubts + notes)


@contextmanager
def _naming(path: Path | str) -> Iterator[None]:
    try:
        yield
    except FileError as error:
        raise FileError(f"Cannot read {path}. {error}") from error


def _checked(contents: Contents, for_preview: bool = False) -> Contents:
    if contents.fault and not for_preview:
        raise FileError(contents.fault)
    return contents


def _some_columns(found: Found, given: Sequence[str | int]) -> Found:
    names = tuple(str(name).strip() for name in given)
    if len(set(names)) < len(names) or not set(names) <= set(found.columns):
        raise RequestError(f"The columns are 1 to {len(found.columns)}; name each at most once.")
    design = found.design.project([found.columns.index(name) for name in names])
    return Found(
        design, names, part=f"the columns {some(names)}" * (len(names) < len(found.columns))
    )
