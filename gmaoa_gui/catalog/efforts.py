"""How hard the optimiser has worked on each size, so that asking again is a look-up."""

from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.catalog.encoding import size_name
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.catalog.store import Catalog


def spent(catalog: Catalog, runs: int, levels: Levels, is_orthogonal: bool) -> float:
    """Return the share of the default effort. It is forgotten if its design was deleted."""
    record = catalog.setting(_name(runs, levels, is_orthogonal))
    is_kept = record and (record["id"] is None or catalog.number_of(record["id"]) is not None)
    return float(record["share"]) if is_kept else 0.0


def record(
    catalog: Catalog,
    runs: int,
    levels: Levels,
    is_orthogonal: bool,
    share: float,
    best: Entry | None,
) -> None:
    share = max(share, spent(catalog, runs, levels, is_orthogonal))
    value = {"share": share, "id": best and best.id}
    catalog.save_setting(_name(runs, levels, is_orthogonal), value)


def _name(runs: int, levels: Levels, is_orthogonal: bool) -> str:
    return f"optimised {'aberration' if is_orthogonal else 'efficiency'} {runs} {size_name(levels)}"
