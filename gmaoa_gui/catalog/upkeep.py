"""The user's own changes to a catalog: merging another, deleting, favourites and notes."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby, islice
from pathlib import Path

import numpy as np

from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.catalog import encoding, experiments
from gmaoa_gui.catalog.connection import Connection, locate
from gmaoa_gui.catalog.entries import Basis, Origin, Source, Status
from gmaoa_gui.catalog.proofs import source_of
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import CatalogError, CheckError, RequestError

_BATCH = 1024


@dataclass(frozen=True)
class Remark:
    is_favourite: bool = False
    note: str = ""


def remark(catalog: Catalog, design_id: str) -> Remark:
    """A remark belongs to the stored design, in whatever order its columns are taken."""
    sql = "SELECT favourite, note FROM remarks WHERE id = ?"
    rows = catalog.connection.rows(sql, (encoding.stored_id(design_id),))
    return Remark(bool(rows[0][0]), rows[0][1]) if rows else Remark()


def save_remark(catalog: Catalog, design_id: str, new: Remark) -> None:
    values = (encoding.stored_id(design_id), new.is_favourite, new.note)
    catalog.connection.write("REPLACE INTO remarks VALUES (?, ?, ?)", values)


def delete_designs(catalog: Catalog, ids: Iterable[str]) -> None:
    """Delete all of these or none. What was proven about their sizes stays true, and is kept."""
    connection, sizes = catalog.connection, set()
    with catalog.transaction():
        for key in dict.fromkeys(map(encoding.stored_id, ids)):
            rows = connection.rows("SELECT size, origin FROM designs WHERE id = ?", (key,))
            if not rows or rows[0]["origin"] == Origin.BUNDLED:
                fault = "ships with gmaoa" if rows else "is not in the catalog"
                raise RequestError(f"The design {key} {fault}, so nothing was deleted.")
            connection.write("DELETE FROM designs WHERE id = ?", (key,))
            sizes.add(rows[0]["size"])
        for size in sizes:
            catalog.update_best(size)


def delete_job(catalog: Catalog, job: int) -> None:
    """Delete a job that is not running. Its designs and proofs stay."""
    lease = catalog.jobs.lease(job)
    try:
        catalog.connection.write("DELETE FROM jobs WHERE job = ?", (job,))
    finally:
        lease.release()


def merge(catalog: Catalog, path: Path) -> tuple[int, list[str]]:
    """Copy another catalog's designs, each checked anew, and its proofs, labelled as merged.

    Return the number of new designs, and what was left out. The other file is only read.
    """
    path = locate(path)
    if not path.is_file() or not path.stat().st_size:
        raise CatalogError(f"There is no catalog at {path}.")
    if path.samefile(catalog.path):
        raise RequestError("That is the catalog that is open. Choose another to merge into it.")
    other, notes = Connection(path, read_only=True), list[str]()
    count = "SELECT count(*) FROM designs"
    try:
        with catalog.transaction():
            before = catalog.connection.value(count)
            _merge_designs(catalog, other, notes)
            _merge_proofs(catalog, other, notes)
            notes += experiments.merge(catalog, other)
            catalog.connection.write_many(
                "INSERT OR IGNORE INTO remarks SELECT id, ?, ? FROM designs WHERE id = ?",
                map(tuple, other.rows("SELECT favourite, note, id FROM remarks")),
            )
            return catalog.connection.value(count) - before, notes
    finally:
        other.close()


def _merged(source: Source) -> Source:
    return replace(source, job=None, origin=Origin.MERGED)


def _merge_designs(catalog: Catalog, other: Connection, notes: list[str]) -> None:
    rows = other.stream(
        "SELECT d.*, s.runs, s.levels FROM designs d JOIN sizes s USING (size) ORDER BY number"
    )
    new = (row for row in rows if catalog.number_of(row["id"]) is None)
    for (runs, _, name, source), group in groupby(
        new, lambda row: (row["runs"], row["levels"], row["name"], _merged(source_of(row)))
    ):
        while batch := list(islice(group, _BATCH)):
            sound = []
            for row in batch:
                try:
                    matrix, levels = encoding.decode_design(row)
                    sound.append(matrix)
                except (ValueError, TypeError):
                    notes.append(f"The design {row['id']} is damaged, and was left out.")
            if sound:
                catalog.add_many(np.array(sound), levels, source, name=name)
                if best := catalog.best(runs, levels):
                    catalog.certify(best)


def _merge_proofs(catalog: Catalog, other: Connection, notes: list[str]) -> None:
    for row in other.rows("SELECT p.*, s.runs, s.levels FROM proofs p JOIN sizes s USING (size)"):
        size = f"{row['levels']} in {row['runs']} runs"
        try:
            levels, claim = parse_levels(row["levels"]), Status(row["claim"])
            counts = encoding.decode_pattern(row["pattern"])
        except (ValueError, TypeError):
            notes.append(f"A proof for {size} is damaged, and was left out.")
            continue
        best = catalog.best(row["runs"], levels)
        # Proofs by the bounds have been repeated here, if they hold.
        if best is None or row["basis"] == Basis.BOUNDS:
            continue
        if best.word_counts[: len(counts)] < counts:
            notes.append(f"A proof for {size} was left out: a stored design refutes it.")
        elif best.word_counts[: len(counts)] == counts and (
            best.proof is None or claim < best.status
        ):
            is_whole = len(counts) == len(levels)
            if (claim is Status.WEAK_GMA and len(counts) > best.strength) or is_whole:
                source = _merged(source_of(row))
                catalog.proofs.record(row["runs"], levels, claim, best.word_counts, source)
    for row in other.rows("SELECT * FROM impossibilities"):
        try:
            fact = row["runs"], parse_levels(row["levels"]), row["strength"]
            if not catalog.proofs.impossible(*fact):
                catalog.proofs.record_impossible(*fact, _merged(source_of(row)))
        except (CheckError, ValueError, TypeError):
            notes.append(f"A claim that {row['levels']} is impossible was left out: it is false.")
