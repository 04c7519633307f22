"""One way of reading a file, with its verdict or its fault, for a user who is still choosing."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from gmaoa_gui.answers.evaluation import Verdict, evaluate
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import GmaoaError
from gmaoa_gui.experiment._run_table import RunTable
from gmaoa_gui.files.reading._stated import with_categories
from gmaoa_gui.files.reading.contents import Contents, Where, contents_of
from gmaoa_gui.files.reading.grid import Grid
from gmaoa_gui.files.reading.reader import coded_table, interpret
from gmaoa_gui.files.reading.roles import Guess, Role, guess
from gmaoa_gui.files.reading.table import Table

_ARRAY_ROWS = 200


@dataclass
class Preview:
    """`table`, `guessed` and `runs` are of the first design, and `grid` holds its sheet's cells."""

    contents: Contents
    where: Where
    grid: Grid
    table: Table | None = None
    guessed: Guess | None = None
    runs: RunTable | None = None
    verdicts: list[Verdict] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    fault: str = ""


def unjudged(contents: Contents, where: Where) -> Preview:
    """Return the cells alone, which takes no time."""
    table = next(iter(contents.tables.values()), None)
    name = table.sheet if table else where.sheet
    grid = next((g for g in contents.grids if g.name == name or name is None), Grid(""))
    if contents.arrays and not table:
        rows = contents.arrays[0].design.rows[:_ARRAY_ROWS].astype(str).tolist()
        grid = Grid("").fill(enumerate(rows, 1))
    return Preview(contents, where, grid, table)


def judged(
    catalog: Catalog,
    before: Preview,
    where: Where,
    roles: Mapping[int, Role],
    origin: str,
    *,
    keep_replicates: bool = False,
    all_runs: bool = False,
    categorical: Collection[int] = (),
) -> Preview:
    """Read the file of `before` again. Whatever is found before a fault is still shown."""
    shown = Preview(before.contents, before.where, before.grid)
    try:
        is_same = where == before.where
        shown = unjudged(
            before.contents if is_same else contents_of(before.contents.content, where), where
        )
        contents = shown.contents
        if shown.table:
            shown.table = with_categories(shown.table, categorical)
            contents = replace(contents, tables=contents.tables | {shown.table.sheet: shown.table})
            shown.guessed = guess(shown.table, roles, all_runs=all_runs)
        reading = interpret(
            contents, keep_replicates=keep_replicates, all_runs=all_runs, roles=roles
        )
        shown.verdicts, shown.notes = evaluate(catalog, reading.designs, origin), reading.notes
        if shown.table and len(shown.contents.tables) == len(reading.designs) == 1:
            shown.runs = coded_table(shown.table, given=roles, all_runs=all_runs)
    except GmaoaError as error:
        shown.fault = str(error)
    return shown
