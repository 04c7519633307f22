"""Recomputing all that a catalog claims, as far as that needs no enumeration."""

import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import groupby
from math import prod
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays.levels import Levels, parse_levels
from gmaoa_gui.arrays.word_lengths import WordCounts, word_counts_of_many
from gmaoa_gui.catalog import encoding
from gmaoa_gui.catalog.entries import Basis, Status
from gmaoa_gui.catalog.proofs import proof_by_bounds
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import CatalogError, StoppedWaitingError

_BATCH = 1024
_SUMMARY = ("strength", "pattern", "a3", "a4", "a5", "a6")


class Claim(NamedTuple):
    """That the best pattern begins with `counts`, or else that no array has this `strength`."""

    runs: int
    levels: Levels
    counts: WordCounts = ()
    strength: int = 0
    command: str = ""


def verify(catalog: Catalog, progress: Callable[[int], object] = int) -> tuple[int, list[str]]:
    """Return how many designs were checked, and what is wrong. `progress` gets batch sizes."""
    connection, checked, problems = catalog.connection, 0, list[str]()
    try:
        damage = [text for (text,) in connection.rows("PRAGMA integrity_check") if text != "ok"]
        problems += [f"The file is damaged: {text}" for text in damage]
        for batch in _batches(catalog):
            problems += _check_designs(batch)
            checked += len(batch)
            progress(len(batch))
        problems += _check_sizes(catalog)
        problems += _check_proofs(catalog)
        problems += _check_impossibilities(catalog)
    except StoppedWaitingError:
        raise
    except (CatalogError, ValueError, TypeError) as error:
        problems.append(f"The check could not be finished: {error}")
    return checked, problems


def claims_on_trust(catalog: Catalog) -> list[Claim]:
    """Return what rests on an enumeration, here or in the literature, which `verify` cannot check.

    A claim counts once, and not at all if the bounds or a longer claim imply it.
    """
    claims: list[Claim] = []
    rows = catalog.connection.rows(
        "SELECT p.*, s.runs, s.levels FROM proofs p JOIN sizes s USING (size) "
        "ORDER BY size, length(p.pattern) DESC"
    )
    for _, group in groupby(rows, lambda row: row["size"]):
        proofs = list(group)
        covered = [row["pattern"] for row in proofs if row["basis"] == Basis.BOUNDS]
        for row in proofs:
            if not any(pattern.startswith(row["pattern"]) for pattern in covered):
                covered.append(row["pattern"])
                counts = encoding.decode_pattern(row["pattern"])
                claims.append(Claim(row["runs"], parse_levels(row["levels"]), counts))
    return claims + [
        Claim(runs, parse_levels(levels), (), strength, command)
        for runs, levels, strength, command in catalog.connection.rows(
            "SELECT runs, levels, strength, command FROM impossibilities GROUP BY 1, 2, 3"
        )
    ]


def _batches(catalog: Catalog) -> Iterator[list[sqlite3.Row]]:
    """Yield designs of one size at a time. On a network drive, one long read would block jobs."""
    last = 0
    while rows := catalog.connection.rows(
        "SELECT d.*, s.runs, s.levels FROM designs d LEFT JOIN sizes s USING (size) "
        "WHERE number > ? ORDER BY number LIMIT ?",
        (last, _BATCH),
    ):
        last = rows[-1]["number"]
        yield from (list(group) for _, group in groupby(rows, lambda row: row["size"]))


def _check_designs(batch: list[sqlite3.Row]) -> Iterator[str]:
    runs, readable = batch[0]["runs"], []
    for row in batch:
        try:
            rows, levels = encoding.decode_design(row)
            readable.append((row, rows))
        except (ValueError, TypeError):
            yield f"Design {row['id']}: its rows are not the ones that its id names."
    stack = np.array([rows for _, rows in readable])
    for (row, _), counts in zip(
        readable, word_counts_of_many(stack, levels) if readable else (), strict=True
    ):
        true = zip(_SUMMARY, encoding.summary(counts, runs), strict=True)
        if wrong := [name for name, value in true if row[name] != value]:
            yield f"Design {row['id']}: its rows do not give the stored {', '.join(wrong)}."


def _check_sizes(catalog: Catalog) -> Iterator[str]:
    for runs, levels in catalog.connection.rows(
        """
        SELECT runs, levels FROM sizes s
        WHERE best_pattern IS NOT (SELECT min(pattern) FROM designs WHERE size = s.size)
        OR best_pattern IS NOT (SELECT pattern FROM designs WHERE number = best AND size = s.size)
        """
    ):
        yield f"{levels} in {runs} runs: the design marked as the best is not the best one stored."


def _check_proofs(catalog: Catalog) -> Iterator[str]:
    for row in catalog.connection.rows(
        "SELECT p.*, s.runs, s.levels, s.best_pattern, "
        "(SELECT pattern FROM designs WHERE size = p.size AND pattern >= p.pattern "
        "ORDER BY pattern LIMIT 1) AS whole FROM proofs p JOIN sizes s USING (size)"
    ):
        claim = f"{row['levels']} in {row['runs']} runs: the {row['claim']} proof"
        levels, whole = parse_levels(row["levels"]), row["whole"] or b""
        length = len(encoding.decode_pattern(row["pattern"]))
        if row["best_pattern"] is not None and row["best_pattern"] < row["pattern"]:
            yield f"{claim} is false, because a stored design has less aberration."
        elif row["claim"] != Status.WEAK_GMA and length != len(levels):
            yield f"{claim} does not cover the whole pattern."
        elif row["basis"] == Basis.BOUNDS:
            is_stored = whole.startswith(row["pattern"])
            counts = encoding.decode_pattern(whole if is_stored else row["pattern"])
            # If the design was deleted, the rest of its pattern may be as bad as it likes.
            counts += (row["runs"] ** 2 * prod(levels),) * (len(levels) - len(counts))
            proof = proof_by_bounds(row["runs"], levels, counts)
            if proof is None or proof[0] > row["claim"]:
                yield f"{claim} does not follow from the lower bounds."


def _check_impossibilities(catalog: Catalog) -> Iterator[str]:
    for runs, levels, strength, held, key in catalog.connection.rows(
        "SELECT i.runs, i.levels, i.strength, s.levels, d.id FROM impossibilities i "
        "JOIN sizes s USING (runs) JOIN designs d ON d.number = s.best "
        "WHERE d.strength >= i.strength"
    ):
        if Counter(parse_levels(levels)) <= Counter(parse_levels(held)):
            yield (
                f"{levels} in {runs} runs is said to be impossible at strength {strength}, "
                f"but design {key} has it."
            )
