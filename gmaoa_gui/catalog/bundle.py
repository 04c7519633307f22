"""The catalog that ships with the program: one JSON object on each line of some text files.

docs/catalog.md describes the format. Patterns are not in it: they are computed from the rows.
"""

import hashlib
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gmaoa_gui.arrays.design import fingerprint
from gmaoa_gui.arrays.levels import Levels, format_levels, parse_levels
from gmaoa_gui.arrays.word_lengths import word_counts
from gmaoa_gui.catalog import encoding
from gmaoa_gui.catalog.connection import Connection
from gmaoa_gui.catalog.entries import Entry, Origin, Source, Status
from gmaoa_gui.catalog.proofs import insert_proof, size_number
from gmaoa_gui.errors import CatalogError
from gmaoa_gui.locations import resource

_DIGITS = np.frombuffer(b"0123456789abcdefghijklmnopqrstuvwxyz", np.uint8)

Record = dict[str, Any]


def bundle_files() -> list[Path]:
    """GMAOA_BUNDLE may name another folder, or be empty for no bundled designs at all."""
    folder = os.environ.get("GMAOA_BUNDLE", resource("catalog"))
    return sorted(Path(folder).glob("*.jsonl")) if folder else []


def bundled_records() -> Iterator[Record]:
    for path in bundle_files():
        yield from map(json.loads, path.read_bytes().splitlines())


def version_to_load(connection: Connection) -> str | None:
    """Return the bundle's digest, unless the catalog has this bundle or cannot take it."""
    files = bundle_files()
    version = json.dumps(hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest())
    return (
        version if files and not connection.read_only and _loaded(connection) != version else None
    )


def load(connection: Connection, version: str) -> set[int]:
    """Merge the bundle, inside a transaction, and return the sizes that it touched.

    The user's rows stay as they are, and so do designs of earlier bundles, whose ids may be in use.
    """
    if _loaded(connection) == version:
        return set()
    for table in ("proofs", "impossibilities"):
        connection.write(f"DELETE FROM {table} WHERE origin = 'bundled'")
    connection.write("REPLACE INTO settings VALUES ('bundle', ?)", (version,))
    try:
        return {size for record in bundled_records() if (size := _load(connection, record))}
    except (ValueError, KeyError, TypeError) as error:
        raise CatalogError(f"The bundled catalog is damaged ({error}). Reinstall gmaoa.") from error


def _loaded(connection: Connection) -> str | None:
    return connection.value("SELECT value FROM settings WHERE name = 'bundle'")


def design_record(entry: Entry, proofs: dict[Status, Source]) -> Record:
    design = entry.design
    if max(design.levels) == 2:
        columns = [np.packbits(column).tobytes().hex() for column in design.rows.T]
    else:
        columns = [_DIGITS[column].tobytes().decode() for column in design.rows.T]
    return {
        "runs": design.runs,
        "levels": format_levels(design.levels),
        "id": entry.id,
        "name": entry.name,
        "found": [entry.source.description, entry.source.command],
        "proofs": {claim: [proof.description, proof.command] for claim, proof in proofs.items()},
        "columns": " ".join(columns),
    }


def impossibility_record(runs: int, levels: str, strength: int, proof: Source) -> Record:
    reason = [proof.description, proof.command]
    return {"runs": runs, "levels": levels, "strength": strength, "impossible": reason}


def record_rows(record: Record, levels: Levels) -> np.ndarray:
    if max(levels) == 2:
        packed = np.frombuffer(bytes.fromhex(record["columns"]), np.uint8).reshape(len(levels), -1)
        return np.unpackbits(packed, axis=1, count=record["runs"]).T
    digits = np.frombuffer(record["columns"].replace(" ", "").encode(), np.uint8)
    return np.searchsorted(_DIGITS, digits).astype(np.uint8).reshape(len(levels), record["runs"]).T


def _load(connection: Connection, record: Record) -> int | None:
    runs, levels = record["runs"], parse_levels(record["levels"])
    if "impossible" in record:
        connection.write(
            "INSERT INTO impossibilities VALUES (?, ?, ?, 'bundled', NULL, ?, ?, 'plain')",
            (runs, record["levels"], record["strength"], *record["impossible"]),
        )
        return None
    rows = record_rows(record, levels)
    if fingerprint(rows, levels) != record["id"]:
        raise ValueError(f"the rows of {record['id']} do not match its id")
    counts, size = word_counts(rows, levels), size_number(connection, runs, levels)
    # A record states no basis, so that of each source is taken from its wording.
    basis = Source(*record["found"]).basis
    connection.write(
        "INSERT INTO designs VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, 'bundled', NULL, ?, ?, ?, ?) "
        "ON CONFLICT (id) DO UPDATE SET (name, description, command, basis) = (excluded.name, "
        "excluded.description, excluded.command, excluded.basis) WHERE origin = 'bundled'",
        (
            *(record["id"], size, *encoding.summary(counts, runs), record["name"]),
            *(*record["found"], encoding.encode_rows(rows, levels), basis),
        ),
    )
    for claim, (description, command) in record["proofs"].items():
        source = Source(description, command, origin=Origin.BUNDLED)
        insert_proof(connection, size, Status(claim), counts, source)
    return size
