"""What a worksheet's table holds that the user does not see there: hidden rows, and copies."""

from dataclasses import replace

from gmaoa_gui.files.reading.grid import Grid
from gmaoa_gui.files.reading.roles import Role, guess_roles
from gmaoa_gui.files.reading.table import Table


def as_seen(table: Table, grid: Grid) -> Table:
    """A merged cell gives its level to every run that it covers, but a result was measured once."""
    doubts, columns = list(table.doubts), list(table.columns)
    hidden = [i for i, line in enumerate(table.lines) if line in grid.hidden]
    if hidden and not table.is_transposed:
        doubts.append(
            f"Hidden in the worksheet, but read like the other runs: {table.name_rows(hidden)}. "
            "Delete any that does not belong."
        )
    rows, roles = range(len(table.lines)), None
    for j, column in enumerate(table.columns) if grid.copies else ():
        if not (copies := {i for i in rows if table.position(column, i) in grid.copies}):
            continue
        roles = roles or guess_roles(table)
        # Results that are all merged recur as levels do, but each is in one cell only.
        own = [column.values[i] for i in rows if i not in copies]
        is_last = Role.FACTOR not in roles[j + 1 :] and Role.RESPONSE not in roles[:j]
        is_measured = is_last and 3 < len(own) == len(set(own)) and roles.count(Role.FACTOR) > 1
        is_measured = is_measured and not table.known and Role.RESPONSE not in roles
        if roles[j] in (Role.RESPONSE, Role.UNSURE) or is_measured:
            cells = tuple("" if i in copies else cell for i, cell in enumerate(column.cells))
            columns[j] = replace(column, cells=cells)
            if any(character.isdecimal() for character in "".join(cells)):
                doubts.append(
                    f"{column.name} has a merged cell, whose result was counted once, and not "
                    f"again in {table.name_rows(sorted(copies))}."
                )
    return replace(table, columns=tuple(columns), doubts=tuple(doubts))
