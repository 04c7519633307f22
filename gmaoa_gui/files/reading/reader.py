"""Reading the designs in a file or in pasted text."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from gmaoa_gui._notes import option
from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.errors import FileError, GmaoaError, RequestError
from gmaoa_gui.experiment._run_table import RunTable
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.files.limits import check_shape
from gmaoa_gui.files.reading import source
from gmaoa_gui.files.reading._frames import DataFrame, frame_grid
from gmaoa_gui.files.reading._stated import Stated, two_roles, with_categories
from gmaoa_gui.files.reading.contents import Contents, Where, contents_of, frame_contents
from gmaoa_gui.files.reading.roles import Role, columns_named, guess, settled, with_factors
from gmaoa_gui.files.reading.sheet import Found, judged_design, run_table, some
from gmaoa_gui.files.reading.table import Table


@dataclass(frozen=True)
class Reading:
    """`notes` lists all that was set aside or assumed, and starts with the designs' doubts."""

    designs: list[Found]
    notes: list[str]

    @property
    def account(self) -> str:
        """One line that says what was read."""
        found, *others = self.designs
        if found.account and not others:
            return found.account
        sizes = dict.fromkeys(
            f"{own.design.runs:,} runs of {format_levels(own.design.levels)}"
            for own in self.designs
        )
        lead = f"{len(self.designs):,} designs" if others else "an array"
        return f"Read {lead}: {some(list(sizes))}."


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


def read_table(
    given: Path | str | DataFrame,
    columns: Sequence[str | int] | None = None,
    responses: Sequence[str | int] = (),
    plan: Experiment | None = None,
    where: Where | None = None,
    stated: Stated | None = None,
) -> RunTable:
    """Read every run of one table, by the `plan` or by one that the file carries, if there is any.

    `columns` names the factors, and `responses` columns that are results.
    """
    if isinstance(given, DataFrame):
        with _naming("the data frame"):
            return table_in(frame_contents(frame_grid(given), plan), columns, responses, stated)[1]
    with _naming(given):
        contents = contents_of(source.load(Path(given)), where or Where(), plan)
        return table_in(contents, columns, responses, stated)[1]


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


def table_in(
    contents: Contents,
    columns: Sequence[str | int] | None = None,
    responses: Sequence[str | int] = (),
    stated: Stated | None = None,
) -> tuple[Table, RunTable]:
    """Return the plan's table, or the one that is most like a design, and its runs."""
    is_planned = any(table.known for table in contents.tables.values())
    if contents.misfit and not columns:
        raise FileError(
            f"{contents.misfit} Correct that, give the levels that were run{option('--factors')}, "
            f"or name the factors{option('--columns')} to read the sheet without its plan."
        )
    if not _checked(contents).tables:
        raise FileError("It holds bare arrays, and no table of runs. Export one as CSV or XLSX.")
    table = max(contents.tables.values(), key=_filled if is_planned else lambda own: own.merit)
    stated = stated or Stated()
    given = stated.roles(table, responses)
    if table.known and not columns:
        if both := set(columns_named(table, responses)) & set(table.known.settings):
            raise RequestError(
                f"{table.columns[min(both)].name} is a factor of the plan, not a result."
            )
        table = replace(table, known=stated.on_planned(table.known))
    table = with_categories(table, stated.categories(table))
    doubts = _without_plan(contents)
    if others := some([name for name in contents.tables if name != table.sheet]):
        doubts.append(
            f"The sheet {table.sheet} was read, and not {others}. To overrule this, use --sheet."
        )
    table = replace(table, notes=(*contents.notes, *table.notes), doubts=(*doubts, *table.doubts))
    runs = coded_table(table, columns, given)
    check_shape(len(runs.rows), len(runs.factors))
    return table, runs


def coded_table(
    table: Table,
    columns: Sequence[str | int] | None = None,
    given: Mapping[int, Role] | None = None,
    *,
    all_runs: bool = False,
) -> RunTable:
    """`given` are roles that the user has set, by index among the table's columns."""
    given, order = dict(given or {}), columns_named(table, columns or ())
    if both := [j for j in order if given.get(j, Role.FACTOR) is not Role.FACTOR]:
        raise two_roles(table.columns[both[0]].name, Role.FACTOR, given[both[0]])
    if order:
        given = settled(with_factors(guess(table, given).roles, order)) | given
    return run_table(table, guess(table, given, all_runs=all_runs), order)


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
            runs = coded_table(table, columns, None if number else roles, all_runs=all_runs)
            found, own_notes = judged_design(table, runs, keep_replicates)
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
    # The design that the user means may be the one that could not be read.
    first = [*_without_plan(contents), *(f"A sheet was left out. {error}" for error in errors[:1])]
    designs = [replace(found, doubts=(*first, *found.doubts)) for found in designs]
    return Reading(designs, first + doubts + notes)


def _without_plan(contents: Contents) -> list[str]:
    return [f"{contents.misfit} So it was read without its plan."] if contents.misfit else []


def _filled(table: Table) -> float:
    """Of a planned sheet and its copy, the one with more results is meant."""
    return sum(len(c.cells) - c.cells.count("") for c in table.columns) if table.known else -1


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
