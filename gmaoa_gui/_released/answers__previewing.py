from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gmaoa_gui._released.files__reading__runs import _runs_of
from gmaoa_gui.answers.previewing import Preview, judged
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.experiment._run_table import Role
from gmaoa_gui.files.reading.contents import Where


def preview(
    catalog: Catalog,
    before: Preview,
    where: Where,
    roles: Mapping[int, Role],
    origin: str,
    *,
    keep_replicates: bool = False,
    all_runs: bool = False,
) -> Preview:
    options = {"keep_replicates": keep_replicates, "all_runs": all_runs}
    shown = judged(catalog, before, where, roles, origin, categorical=(), **options)
    runs: Any = shown.table and shown.runs and _runs_of(shown.table, shown.runs)
    return replace(shown, runs=runs)
