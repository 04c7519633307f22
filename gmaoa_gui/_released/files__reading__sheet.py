from collections.abc import Sequence

from gmaoa_gui._released.files__reading__runs import Runs, _role_notes, _runs_of, _table_of
from gmaoa_gui.experiment._run_table import Role
from gmaoa_gui.files.reading.roles import Guess, guess
from gmaoa_gui.files.reading.sheet import Found, judged_design, run_table
from gmaoa_gui.files.reading.table import Table


def runs_in(table: Table, guessed: Guess, order: Sequence[int] = ()) -> Runs:
    return _runs_of(table, run_table(table, guessed, order))


def design_in(runs: Runs, keep_replicates: bool = False) -> tuple[Found, list[str]]:
    read = _table_of(runs)
    found, notes = judged_design(runs.table, read, keep_replicates)
    later = notes[1 + len(read.notes) :]
    return found, [*read.notes, *_role_notes(read), *later]


def design_of(
    table: Table, roles: Sequence[Role], order: Sequence[int] = (), keep_replicates: bool = False
) -> tuple[Found, list[str]]:
    runs = runs_in(table, guess(table, dict(enumerate(roles))), order)
    found, notes = design_in(runs, keep_replicates)
    return found, [*found.doubts, *notes]


CHOOSE_FACTORS = "To overrule this, choose the factors (--columns)."
