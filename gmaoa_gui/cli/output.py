"""Printing results, as readable tables or as the JSON of the command-line contract."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import click

from gmaoa_gui.arrays.levels import format_levels
from gmaoa_gui.arrays.word_lengths import WordCounts, strength_of
from gmaoa_gui.catalog.entries import Entry

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object and nothing else."
)


def print_json(data: dict[str, Any]) -> None:
    click.echo(json.dumps(data))


def design_json(entry: Entry) -> dict[str, Any]:
    return {
        "id": entry.id,
        "runs": entry.design.runs,
        "levels": list(entry.design.levels),
        "strength": entry.strength,
        "gwp": [str(value) for value in entry.word_length_pattern],
        "status": entry.status,
        "d_efficiency": entry.d_efficiency,
        "name": entry.name,
        "evidence": entry.evidence,
        "source": entry.source.description,
        "command": entry.source.command,
        "rows": entry.design.rows.tolist(),
    }


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns. Whole numbers go to the right, with thousands separators."""
    rows = [header, *rows]
    cells = [[f"{c:,}" if isinstance(c, int) else str(c) for c in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    numeric = [any(isinstance(c, int) for c in column) for column in zip(*rows, strict=True)]
    for row in cells:
        aligned = zip(row, widths, numeric, strict=True)
        click.echo("  ".join(c.rjust(w) if n else c.ljust(w) for c, w, n in aligned).rstrip())


def print_designs(entries: Iterable[Entry]) -> None:
    print_table(
        ["Runs", "Levels", "Strength", "Word lengths", "Status", "Id", "Name"],
        (
            [
                entry.design.runs,
                format_levels(entry.design.levels),
                entry.strength,
                leading_terms(entry.word_counts, entry.design.runs),
                entry.status,
                entry.id,
                entry.name,
            ]
            for entry in entries
        ),
    )


def leading_terms(counts: WordCounts | None, runs: int) -> str:
    """Show a pattern's first two entries after its leading zeros, rounded."""
    if counts is None:
        return ""
    first = strength_of(counts)
    terms = enumerate(counts[first : first + 2], first + 1)
    return " ".join(f"A{j}={count / runs**2:.2f}" for j, count in terms) or "all 0"
