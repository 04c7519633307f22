from gmaoa_gui._released.files__reading__runs import Runs, _table_of
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.files.continuing import lengthened


def continued(runs: Runs, new: Design, seed: int | None) -> list[tuple[str, ...]]:
    longer = lengthened(_table_of(runs), new, seed)
    return [longer.header, *longer.rows]
