"""What the stored designs offer for a list of factors, or for a name."""

import re
from collections import Counter
from functools import lru_cache

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import Levels, parse_levels
from gmaoa_gui.arrays.selection import best_columns
from gmaoa_gui.catalog.encoding import encode_pattern, given_order, size_name
from gmaoa_gui.catalog.entries import Basis, Entry
from gmaoa_gui.catalog.store import Catalog

_PARENTS_TRIED = 2

_levels = lru_cache(maxsize=8192)(parse_levels)


def stored_runs(catalog: Catalog, levels: Levels) -> set[int]:
    """Return the numbers of runs for which a design has exactly these factors."""
    sql = "SELECT runs FROM sizes WHERE levels = ? AND best IS NOT NULL"
    return {runs for (runs,) in catalog.connection.rows(sql, (size_name(levels),))}


def best_number(catalog: Catalog, design: Design) -> int | None:
    """Return the row number of the best stored design of this one's size."""
    sql = "SELECT best FROM sizes WHERE runs = ? AND levels = ?"
    return catalog.connection.value(sql, (design.runs, size_name(design.levels)))


def from_larger(catalog: Catalog, runs: int, levels: Levels) -> list[Entry]:
    """Return the best columns of the strongest, then smallest, arrays that hold these factors."""
    rows = catalog.connection.rows(
        "SELECT s.levels, d.id FROM sizes s JOIN designs d ON d.number = s.best "
        "WHERE s.runs = ? AND s.factors > ? AND d.strength >= 2 "
        "ORDER BY d.strength DESC, s.factors, s.levels",
        (runs, len(levels)),
    )
    wanted = Counter(levels)
    keys = [key for held, key in rows if wanted <= _tally(held)][:_PARENTS_TRIED]
    parents = map(catalog.get, keys)
    return [catalog.project(parent, best_columns(parent.design, levels)) for parent in parents]


def orthogonal_sizes(catalog: Catalog, runs: int) -> list[tuple[Levels, str]]:
    """Return the levels and the id of each size's best orthogonal array, fewest factors first."""
    rows = catalog.connection.rows(
        "SELECT s.levels, d.id FROM sizes s JOIN designs d ON d.number = s.best "
        "WHERE s.runs = ? AND d.strength >= 2 ORDER BY s.factors, s.levels",
        (runs,),
    )
    return [(_levels(levels), key) for levels, key in rows]


def not_orthogonal(catalog: Catalog, runs: int, levels: Levels) -> list[Entry]:
    """Return the nearly orthogonal designs of this size, with their columns ordered as `levels`."""
    rows = catalog.connection.rows(
        "SELECT d.id FROM sizes s JOIN designs d USING (size) WHERE s.runs = ? AND s.levels = ? "
        "AND d.strength < 2 AND d.basis = ? ORDER BY d.id",
        (runs, size_name(levels), Basis.EFFICIENCY),
    )
    columns = given_order(levels)
    return [catalog.project(catalog.get(key), columns) for (key,) in rows]


def with_pattern(catalog: Catalog, design: Design, most: int) -> list[Entry]:
    """Return stored designs of this design's size and pattern, the named ones first."""
    rows = catalog.connection.rows(
        "SELECT d.id FROM sizes s JOIN designs d USING (size) "
        "WHERE s.runs = ? AND s.levels = ? AND d.pattern = ? "
        "ORDER BY d.name = '', d.number LIMIT ?",
        (design.runs, size_name(design.levels), encode_pattern(design.word_counts), most),
    )
    return [catalog.get(key) for (key,) in rows]


def named(catalog: Catalog, text: str) -> list[Entry]:
    """Return the designs with a name such as L18, PB12, 2^(7-3) or resolution IV."""
    wanted = _plain(text)
    rows = catalog.connection.rows(
        "SELECT d.id, d.name FROM designs d JOIN sizes s USING (size) WHERE d.name != '' "
        "ORDER BY s.runs, s.factors, d.pattern"
    )
    return [catalog.get(key) for key, name in rows if wanted and wanted in _plain(name)]


@lru_cache(maxsize=8192)
def _tally(levels: str) -> Counter[int]:
    return Counter(parse_levels(levels))


def _plain(name: str) -> str:
    """Spell a name as words with a space on either side, so that L8 does not match L81."""
    name = re.sub(r"plackett\W*burman", "pb", name.casefold())
    words = re.findall(r"[a-z]+|[0-9]+", re.sub(r"\bres\b", "resolution", name))
    return f" {' '.join(words)} " if words else ""
