from collections.abc import Mapping, Sequence
from pathlib import Path

from gmaoa_gui._released.files__reading__runs import Runs, _runs_of
from gmaoa_gui.experiment._run_table import Role
from gmaoa_gui.files.reading.contents import Contents
from gmaoa_gui.files.reading.reader import _naming, coded_table, open_file, table_in
from gmaoa_gui.files.reading.table import Table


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
    contents = open_file(
        path, sheet=sheet, cell_range=cell_range, encoding=encoding, runs_in=runs_in
    )
    with _naming(path):
        return runs_of(contents, columns, responses=responses)


def runs_of(
    contents: Contents,
    columns: Sequence[str | int] | None = None,
    *,
    responses: Sequence[str | int] = (),
) -> Runs:
    return _runs_of(*table_in(contents, columns, responses))


def table_runs(
    table: Table,
    columns: Sequence[str | int] | None = None,
    given: Mapping[int, Role] | None = None,
    *,
    all_runs: bool = False,
) -> Runs:
    return _runs_of(table, coded_table(table, columns, given, all_runs=all_runs))
