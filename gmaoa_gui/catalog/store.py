"""The catalog of designs."""

import json
import os
import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import platformdirs
from numpy.typing import NDArray

from gmaoa_gui.arrays.design import Design, bytes_of_each, fingerprint, fingerprints, sort_runs
from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.arrays.names import familiar_name
from gmaoa_gui.arrays.word_lengths import strength_of, word_counts_of_many
from gmaoa_gui.catalog import bundle, encoding, failures
from gmaoa_gui.catalog.connection import Connection, locate
from gmaoa_gui.catalog.entries import FOR_EFFICIENCY, Basis, Entry, Source, Status
from gmaoa_gui.catalog.job_log import JobLog
from gmaoa_gui.catalog.proofs import Proofs, proof_by_bounds, size_number, source_of
from gmaoa_gui.errors import CatalogError, CheckError, RequestError

_DESIGNS = "SELECT d.*, s.runs, s.levels FROM designs d JOIN sizes s USING (size)"


def default_path() -> Path:
    """Return the file named by GMAOA_CATALOG, or else the one in the user's data folder."""
    named = os.environ.get("GMAOA_CATALOG")
    if named:
        return Path(named)
    return platformdirs.user_data_path("gmaoa", appauthor=False) / "catalog.sqlite"


class Catalog:
    """Designs, proofs and jobs in one SQLite file. Each thread opens its own."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.proofs = Proofs(connection)
        self.jobs = JobLog(connection)

    @classmethod
    def open(cls, path: Path | str | None = None) -> Self:
        """Open the catalog, creating it if there is none, with the bundled designs in it."""
        catalog = cls(Connection(locate(path or default_path())))
        try:
            if version := bundle.version_to_load(catalog.connection):
                catalog._load_bundle(version)
        except BaseException:
            catalog.close()
            raise
        return catalog

    def _load_bundle(self, version: str) -> None:
        try:
            with self.transaction():
                for size in bundle.load(self.connection, version):
                    self.update_best(size)
        except CatalogError as error:
            # On a full disk the user's work still opens, with the bundle that it had.
            if not failures.is_full(error.__cause__) or not self.setting("bundle"):
                raise

    def close(self) -> None:
        self.connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def path(self) -> Path:
        return self.connection.path

    def transaction(self) -> AbstractContextManager[None]:
        return self.connection.transaction()

    def add(self, design: Design, source: Source, *, strength: int = 0) -> Entry:
        """Check and store one design as `add_many` does, with what the bounds prove about it."""
        stack = design.rows[np.newaxis]
        (key,) = self.add_many(
            stack, design.levels, source, strength=strength, name=familiar_name(design)
        )
        if source.basis is Basis.EFFICIENCY:
            # The user may have imported these very runs before.
            self.connection.write(
                "UPDATE designs SET basis = :basis, description = :mark || '. ' || description "
                "WHERE id = :id AND strength < 2 AND basis != :basis",
                {"basis": source.basis, "mark": FOR_EFFICIENCY, "id": encoding.stored_id(key)},
            )
        self.certify(self.get(key))
        return self.get(key)

    def certify(self, entry: Entry) -> Status | None:
        """Record what the lower bounds prove about a stored design, and return that claim."""
        runs, levels, counts = entry.design.runs, entry.design.levels, entry.word_counts
        is_outside = entry.status in (Status.OTHER, Status.NEARLY_ORTHOGONAL)
        proof = None if is_outside else proof_by_bounds(runs, levels, counts)
        if proof is None:
            return None
        claim, source = proof
        self.proofs.record(runs, levels, claim, counts, source)
        return claim

    def keep(self, entry: Entry) -> None:
        """Store an entry from `assess`, so that its id can be used later, if the file allows."""
        if not self.connection.read_only and self.number_of(entry.id) is None:
            self.add(entry.design, entry.source)

    def number_of(self, design_id: str) -> int | None:
        """Return the row number of the stored design behind an id."""
        sql = "SELECT number FROM designs WHERE id = ?"
        return self.connection.value(sql, (encoding.stored_id(design_id),))

    def assess(self, design: Design, source: Source) -> Entry:
        """Give a design its standing, and the id that it would have, without storing it."""
        order = encoding.stored_order(design.levels)
        stored = design.project(order).in_standard_order()
        key = fingerprint(stored.rows, stored.levels)
        key = encoding.projection_id(key, np.argsort(order).tolist(), design.factors)
        runs, levels, counts = design.runs, design.levels, design.word_counts
        status, proof = self.proofs.standing(runs, levels, counts)
        if source.basis is Basis.EFFICIENCY and design.strength < min(2, len(levels)):
            status, proof = Status.NEARLY_ORTHOGONAL, None
        if status in (Status.WEAK_GMA, Status.BEST_FOUND):
            by_bounds = proof_by_bounds(runs, levels, counts)
            if by_bounds and (proof is None or by_bounds[0] is Status.GMA):
                status, proof = by_bounds
        return Entry(key, design, counts, status, familiar_name(design), source, proof)

    def add_many(
        self,
        designs: NDArray[np.uint8],
        levels: Levels,
        source: Source,
        *,
        strength: int = 0,
        name: str = "",
    ) -> list[str]:
        """Store a stack of designs and return their ids. One that is already there is left as is.

        The pattern is computed here from the rows, by code that no engine searches with, and the
        whole stack is refused unless each design has at least the `strength` claimed for it.
        """
        if not len(designs):
            return []
        if (designs >= np.array(levels)).any():
            raise CheckError("A design uses a level that its factor does not have.")
        order = encoding.stored_order(levels)
        levels = tuple(levels[column] for column in order)
        designs = sort_runs(designs[:, :, order])
        patterns = word_counts_of_many(designs, levels)
        weakest = strength_of(max(patterns))
        if weakest < strength:
            raise CheckError(
                f"A design that should have strength {strength} has strength {weakest}. "
                "This is a fault in gmaoa; the design was not stored."
            )
        ids = fingerprints(bytes_of_each(designs), levels)
        runs, encoded = designs.shape[1], encoding.encode_stack(designs, levels)
        summaries = {counts: encoding.summary(counts, runs) for counts in set(patterns)}
        provenance = (name, str(source.origin), source.job, source.description, source.command)
        basis = str(source.basis)
        with self.transaction():
            size = size_number(self.connection, runs, levels)
            self.connection.write_many(
                "INSERT INTO designs VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) "
                "ON CONFLICT (id) DO NOTHING",
                (
                    (key, size, *summaries[counts], *provenance, rows, basis)
                    for key, counts, rows in zip(ids, patterns, encoded, strict=True)
                ),
            )
            self.update_best(size)
        given_order = np.argsort(order).tolist()
        suffix = encoding.projection_id("", given_order, len(levels))
        return [key + suffix for key in ids]

    def update_best(self, size: int) -> None:
        """Find a size's best design again: among equal patterns a named one, then the least id."""
        self.connection.write(
            """
            UPDATE sizes SET (best, best_pattern) = (
                SELECT number, pattern FROM designs WHERE size = :size
                AND pattern = (SELECT min(pattern) FROM designs WHERE size = :size)
                ORDER BY name = '', id LIMIT 1
            ) WHERE size = :size""",
            {"size": size},
        )
        self.proofs.check_consistent(size)

    def get(self, design_id: str) -> Entry:
        """Return a stored design, or the columns of one that the id names."""
        parts = encoding.split_id(design_id)
        rows = self.connection.rows(f"{_DESIGNS} WHERE d.id = ?", parts[:1]) if parts else []
        if not parts or not rows:
            raise RequestError(
                f"The catalog has no design with the id {design_id!r}. "
                "gmaoa list and gmaoa find show ids."
            )
        entry = self._entry(rows[0])
        return entry if parts[1] is None else self.project(entry, parts[1])

    def project(self, stored: Entry, columns: Sequence[int]) -> Entry:
        """Return some columns of a stored design, in any order, with their own id and status."""
        factors = stored.design.factors
        if len(set(columns)) != len(columns) or not all(0 <= j < factors for j in columns):
            raise RequestError(f"The design {stored.id} has columns 1 to {factors}, once each.")
        design = stored.design.project(columns).in_standard_order()
        key = encoding.projection_id(stored.id, columns, factors)
        if len(columns) == factors:
            return replace(stored, id=key, design=design)
        parent = stored.name or f"the design {stored.id}"
        description = f"{len(columns)} columns of {parent}."
        source = replace(stored.source, description=description, basis=Basis.DERIVED)
        return replace(self.assess(design, source), id=key)

    def best(self, runs: int, levels: Sequence[int]) -> Entry | None:
        """Return the best stored design of exactly this size, its columns ordered as `levels`."""
        rows = self.connection.rows(
            f"{_DESIGNS} WHERE d.number = s.best AND s.runs = ? AND s.levels = ?",
            (runs, encoding.size_name(levels)),
        )
        if not rows:
            return None
        return self.project(self._entry(rows[0]), encoding.given_order(levels))

    def best_of_each_size(self, runs: int | None = None) -> list[Entry]:
        rows = self.connection.rows(
            f"{_DESIGNS} WHERE d.number = s.best AND (:runs IS NULL OR s.runs = :runs) "
            "ORDER BY s.runs, s.factors, s.levels",
            {"runs": runs},
        )
        return [self._entry(row) for row in rows]

    def numbered(self, numbers: Iterable[int]) -> dict[int, Entry]:
        """Return designs by their row numbers, leaving out any that have been deleted."""
        rows = self.connection.rows(
            f"{_DESIGNS} WHERE d.number IN (SELECT value FROM json_each(?))",
            (json.dumps([int(number) for number in numbers]),),
        )
        return {row["number"]: self._entry(row) for row in rows}

    def setting(self, name: str) -> Any:
        """Return a JSON value saved by `save_setting`, or None."""
        text = self.connection.value("SELECT value FROM settings WHERE name = ?", (name,))
        return None if text is None else json.loads(text)

    def save_setting(self, name: str, value: Any) -> None:
        self.connection.write("REPLACE INTO settings VALUES (?, ?)", (name, json.dumps(value)))

    def _entry(self, row: sqlite3.Row) -> Entry:
        try:
            design = Design(*encoding.decode_design(row))
            counts = encoding.decode_pattern(row["pattern"])
            intact = len(counts) == design.factors
        except (ValueError, TypeError):
            intact = False
        if not intact:
            raise CatalogError(
                f"The design {row['id']} in {self.path} is damaged. Run gmaoa verify."
            )
        status, proof = self.proofs.standing(design.runs, design.levels, counts)
        return Entry(row["id"], design, counts, status, row["name"], source_of(row), proof)
