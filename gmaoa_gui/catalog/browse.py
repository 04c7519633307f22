"""Filtering and sorting the stored designs, however many there are."""

from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.catalog.entries import Status
from gmaoa_gui.catalog.proofs import STATUS_RANK
from gmaoa_gui.catalog.store import Catalog

_CHARACTERS_AT_ONCE = 1 << 17


class SortKey(Enum):
    """Designs that tie are ordered by size, and then from least to most aberration."""

    RUNS = "s.runs {0}"
    FACTORS = "s.factors {0}"
    LEVELS = "CAST(s.levels AS INTEGER) {0}, s.factors {0}"
    NAME = "d.name = '', d.name COLLATE NOCASE {0}"
    STRENGTH = "d.strength {0}"
    A3 = "d.a3 {0} NULLS LAST"
    A4 = "d.a4 {0} NULLS LAST"
    A5 = "d.a5 {0} NULLS LAST"
    A6 = "d.a6 {0} NULLS LAST"
    STATUS = STATUS_RANK + " {0}"


@dataclass(frozen=True)
class Filter:
    """Which designs to list; the default is all of them.

    `levels` asks for a factor with that many levels, `status` for that status or a stronger one,
    and `text` for part of a name or the start of an id.
    """

    least_runs: int | None = None
    most_runs: int | None = None
    least_factors: int | None = None
    most_factors: int | None = None
    levels: int | None = None
    strength: int | None = None
    status: Status | None = None
    text: str = ""
    best_only: bool = False
    favourites: bool = False


_CONDITIONS = {
    "least_runs": "s.runs >= :least_runs",
    "most_runs": "s.runs <= :most_runs",
    "least_factors": "s.factors >= :least_factors",
    "most_factors": "s.factors <= :most_factors",
    "levels": "instr(' ' || s.levels, ' ' || :levels || '^')",
    "strength": "d.strength >= :strength",
    "status": f"{STATUS_RANK} <= :status",
    "text": "(instr(lower(d.name), lower(:text)) OR "
    "length(:text) >= 6 AND instr(d.id, lower(:text)) = 1)",
}


def matching(
    catalog: Catalog, wanted: Filter, key: SortKey = SortKey.RUNS, *, descending: bool = False
) -> NDArray[np.int64]:
    """Return the row numbers of the designs that pass, in order, for `Catalog.numbered`."""
    values: dict[str, Any] = vars(wanted) | {
        "status": None if wanted.status is None else list(Status).index(wanted.status),
        "text": wanted.text.strip() or None,
    }
    conditions = ["d.number = s.best" if wanted.best_only else "d.size = s.size"]
    conditions += [sql for name, sql in _CONDITIONS.items() if values[name] is not None]
    conditions += ["d.id IN (SELECT id FROM remarks WHERE favourite)"] * wanted.favourites
    order = key.value.format("DESC" if descending else "ASC")
    # One string, not a row for each design: Python takes its lock again for every row, which is
    # slow beside a busy thread. SQLite keeps a subquery's order for group_concat.
    text = catalog.connection.value(
        f"""
        SELECT group_concat(number) FROM (
            SELECT d.number FROM sizes s CROSS JOIN designs d WHERE {" AND ".join(conditions)}
            ORDER BY {order}, s.runs, s.factors, s.levels, d.pattern, d.number != s.best, d.number
        )""",
        values,
    )
    return _parse_numbers(text or "")


def revision(catalog: Catalog) -> tuple[int, ...]:
    """Return a value, cheap to read, that changes when a design or a proof is added."""
    (row,) = catalog.connection.rows(
        """
        SELECT (SELECT coalesce(max(number), 0) FROM designs), (SELECT count(*) FROM proofs),
            (SELECT coalesce(sum(best), 0) FROM sizes)"""
    )
    return tuple(row)


def is_empty(catalog: Catalog) -> bool:
    return catalog.connection.value("SELECT 1 FROM designs LIMIT 1") is None


def _parse_numbers(text: str) -> NDArray[np.int64]:
    """Parse in pieces, so that other threads get a turn."""
    pieces, start = [np.empty(0, np.int64)], 0
    while start < len(text):
        end = text.find(",", start + _CHARACTERS_AT_ONCE)
        end = len(text) if end < 0 else end
        pieces.append(np.fromstring(text[start:end], np.int64, sep=","))
        start = end + 1
    return np.concatenate(pieces)
