"""Proofs, and the status that follows from them.

A status is never stored. It is derived from the proofs and the best pattern of a size whenever
it is read, so it cannot go stale, and only a recorded proof can make it say "proven".
"""

import sqlite3
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from gmaoa_gui.arrays.bounds import certify, is_far_from_bounds
from gmaoa_gui.arrays.levels import Levels, parse_levels
from gmaoa_gui.arrays.word_lengths import WordCounts, strength_of
from gmaoa_gui.catalog.connection import Connection
from gmaoa_gui.catalog.encoding import encode_pattern, size_name
from gmaoa_gui.catalog.entries import Basis, Origin, Source, Status
from gmaoa_gui.errors import CheckError

# From strongest to weakest, which is also their alphabetical order.
_CLAIMS = (Status.GMA, Status.GMA_PUBLISHED, Status.WEAK_GMA)

BY_BOUNDS = "Its pattern meets the lower bound of"
_MOST_RUNS_TO_BOUND = 4096
_MOST_FACTORS_TO_BOUND = 255

# A weak-GMA proof holds a pattern up to its first non-zero entry, hence the prefix match.
_COVERS = "p.size = d.size AND p.pattern = substr(d.pattern, 1, length(p.pattern))"

# The position in `Status` of a row `d` of designs, joined to its row `s` of sizes.
STATUS_RANK = f"""
CASE WHEN d.strength < min(2, s.factors) AND EXISTS (
    SELECT 1 FROM designs e WHERE e.size = d.size AND e.pattern = d.pattern
    AND e.basis = '{Basis.EFFICIENCY}'
) THEN 5 WHEN d.strength = 0 THEN 4 ELSE coalesce(
    (SELECT min(CASE p.claim WHEN 'gma' THEN 0 WHEN 'gma-published' THEN 1 ELSE 2 END)
     FROM proofs p WHERE {_COVERS}),
    CASE WHEN d.pattern > s.best_pattern
        OR EXISTS (SELECT 1 FROM proofs p WHERE p.size = d.size AND p.pattern < d.pattern)
    THEN 4 ELSE 3 END
) END"""


class Impossibility(NamedTuple):
    """A proof that no array of some number of runs has these levels and this strength."""

    levels: Levels
    strength: int
    proof: Source


def proof_by_bounds(
    runs: int, levels: Sequence[int], counts: WordCounts
) -> tuple[Status, Source] | None:
    """Return what the lower bounds alone prove about a design with this pattern."""
    strength = strength_of(counts)
    if not strength or runs > _MOST_RUNS_TO_BOUND or len(levels) > _MOST_FACTORS_TO_BOUND:
        return None
    size = runs, tuple(sorted(levels, reverse=True))
    if is_far_from_bounds(*size, counts):
        return None
    proven, _, grounds = certify(*size, counts)
    if strength == len(counts):
        return Status.GMA, _by_bound("zero", ": nothing is aliased.")
    if proven == len(counts):
        return Status.GMA, _by_bound(grounds, ", in exact arithmetic.")
    if proven > strength:
        return Status.WEAK_GMA, _by_bound(grounds, _as_far_as(proven))
    return None


def _by_bound(bound: str, ending: str) -> Source:
    return Source(f"{BY_BOUNDS} {bound}{ending}", "gmaoa verify", basis=Basis.BOUNDS, bound=bound)


def _as_far_as(length: int) -> str:
    return f" as far as A{length}, in exact arithmetic."


def source_of(row: sqlite3.Row) -> Source:
    columns = row.keys()
    return Source(
        row["description"],
        row["command"],
        row["job"],
        Origin(row["origin"]),
        Basis(row["basis"]) if "basis" in columns else None,
        row["bound"] if "bound" in columns else "",
    )


def size_number(connection: Connection, runs: int, levels: Sequence[int]) -> int:
    """Return the key of this size, adding it if it is new."""
    key = (runs, size_name(levels))
    connection.write(
        "INSERT OR IGNORE INTO sizes (runs, levels, factors) VALUES (?, ?, ?)", (*key, len(levels))
    )
    return int(connection.value("SELECT size FROM sizes WHERE runs = ? AND levels = ?", key))


def insert_proof(
    connection: Connection, size: int, claim: Status, counts: WordCounts, source: Source
) -> None:
    """A proof that a design is GMA also shows which others are weak GMA."""
    patterns = {claim: counts}
    if claim is not Status.GMA_PUBLISHED:
        patterns[Status.WEAK_GMA] = counts[: strength_of(counts) + 1]
    connection.write_many(
        "INSERT OR IGNORE INTO proofs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            (size, made, encode_pattern(least), *_columns(source), source.bound)
            for made, least in patterns.items()
        ),
    )


class Proofs:
    """What is proven about each size, which is a number of runs and a list of levels."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def record(
        self, runs: int, levels: Sequence[int], claim: Status, counts: WordCounts, source: Source
    ) -> None:
        """Record that no design of this size beats `counts` (for weak GMA: its first non-zero)."""
        if claim not in _CLAIMS or len(counts) != len(levels):
            raise ValueError(f"not a provable claim: {claim} of {counts}")
        with self._connection.transaction():
            size = size_number(self._connection, runs, levels)
            insert_proof(self._connection, size, claim, counts, source)
            self.check_consistent(size)

    def record_impossible(
        self, runs: int, levels: Sequence[int], strength: int, source: Source
    ) -> None:
        """Record that no orthogonal array of this size and strength exists."""
        with self._connection.transaction():
            for row in self._connection.rows(
                "SELECT s.levels FROM sizes s JOIN designs d ON d.number = s.best "
                "WHERE s.runs = ? AND s.factors >= ? AND d.strength >= ?",
                (runs, len(levels), strength),
            ):
                if Counter(levels) <= Counter(parse_levels(row["levels"])):
                    raise CheckError(
                        f"A proof says that {size_name(levels)} cannot have strength {strength} in "
                        f"{runs} runs, yet the catalog holds {row['levels']}. It was not stored."
                    )
            self._connection.write(
                "INSERT OR IGNORE INTO impossibilities VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                (runs, size_name(levels), strength, *_columns(source)),
            )

    def impossible(self, runs: int, levels: Sequence[int], strength: int) -> Source | None:
        """Return a proof that these factors, or some of them, cannot have this strength."""
        found = self.impossibility(runs, levels, strength)
        return found.proof if found else None

    def impossibility(
        self, runs: int, levels: Sequence[int], strength: int
    ) -> Impossibility | None:
        """Return the proof of `impossible`, with the factors and the strength that it is about."""
        rows = self._connection.rows(
            "SELECT * FROM impossibilities WHERE runs = ? AND strength <= ? "
            "ORDER BY origin = 'merged'",
            (runs, strength),
        )
        wanted = Counter(levels)
        for row in rows:
            if Counter(ruled_out := parse_levels(row["levels"])) <= wanted:
                return Impossibility(ruled_out, row["strength"], source_of(row))
        return None

    def standing(
        self, runs: int, levels: Sequence[int], counts: WordCounts
    ) -> tuple[Status, Source | None]:
        """Return the status of any design with this pattern, stored or not, and its proof."""
        (row,) = self._connection.rows(
            f"""
            WITH d AS (SELECT :pattern AS pattern, :strength AS strength,
                (SELECT size FROM sizes WHERE runs = :runs AND levels = :levels) AS size)
            SELECT {STATUS_RANK} AS rank, p.*
            FROM d LEFT JOIN sizes s ON s.size = d.size LEFT JOIN proofs p ON {_COVERS}
            ORDER BY p.claim, p.origin = 'merged' LIMIT 1""",
            {
                "pattern": encode_pattern(counts),
                "strength": strength_of(counts),
                "runs": runs,
                "levels": size_name(levels),
            },
        )
        status = list(Status)[row["rank"]]
        if status is Status.WEAK_GMA:
            return status, _for_leading_count(source_of(row), strength_of(counts) + 1)
        return status, source_of(row) if status in _CLAIMS else None

    def check_consistent(self, size: int) -> None:
        """Raise if a design, or another proof, beats a pattern that is said to be proven least.

        A proof from another catalog was only taken on trust, so a design that beats it removes it.
        """
        self._connection.write(
            "DELETE FROM proofs WHERE size = :size AND origin = 'merged' "
            "AND pattern > (SELECT best_pattern FROM sizes WHERE size = :size)",
            {"size": size},
        )
        beaten = self._connection.rows(
            """
            SELECT s.runs, s.levels FROM sizes s JOIN proofs p USING (size)
            WHERE size = ? AND (s.best_pattern < p.pattern OR EXISTS (
                SELECT 1 FROM proofs q WHERE q.size = p.size
                AND q.pattern < substr(p.pattern, 1, length(q.pattern))))""",
            (size,),
        )
        if beaten:
            runs, levels = beaten[0]
            raise CheckError(
                f"A pattern for {levels} in {runs} runs beats one that is said to be proven best. "
                "One of them is wrong, so nothing was stored. Run gmaoa verify."
            )


def _for_leading_count(proof: Source, length: int) -> Source:
    """Reword a proof that was made for another design, with which this one shares only A_length."""
    if proof.basis is Basis.BOUNDS:
        text = _by_bound(proof.bound, _as_far_as(length)).description
    else:
        text = f"Its A{length} equals that of the best design of this size, which is proven least."
    return replace(proof, description=text)


def _columns(source: Source) -> tuple[object, ...]:
    return source.origin, source.job, source.description, source.command, source.basis
