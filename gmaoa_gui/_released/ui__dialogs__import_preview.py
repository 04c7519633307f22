from gmaoa_gui._released.files__reading__runs import Runs as _Runs
from gmaoa_gui._released.files__reading__runs import _runs_of
from gmaoa_gui.ui.dialogs.import_preview import ImportDialog as _Dialog


def _runs(dialog: _Dialog) -> _Runs | None:
    table, runs = dialog._shown.table, dialog.run_table
    return _runs_of(table, runs) if table and runs else None
