"""Write `resources/catalog` from the catalog named by GMAOA_CATALOG.

Each size gets its best design, and the best one with a familiar name if that is another. Among
equal patterns the one with the highest generalized resolution is taken. No design loses to
another less one column.
"""

import csv
import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from gmaoa_gui.arrays.levels import format_levels, parse_levels
from gmaoa_gui.arrays.measures.resolution import frequencies
from gmaoa_gui.arrays.names import familiar_name
from gmaoa_gui.arrays.selection import best_deletions
from gmaoa_gui.catalog import bundle, lookup
from gmaoa_gui.catalog.encoding import encode_pattern, size_name
from gmaoa_gui.catalog.entries import Entry, Source, Status
from gmaoa_gui.catalog.proofs import source_of
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.jobs.commands import command_line

ROOT = Path(__file__).parents[2]
PUBLISHED = Source("It is in Table B.8 of Bulutoglu and Ryan, Algorithms for finding GMA designs.")


def published_patterns() -> set[tuple[int, int, tuple[int, ...]]]:
    with (ROOT / "tests" / "reference" / "gma_patterns.csv").open(encoding="utf-8") as file:
        return {
            (int(r["runs"]), int(r["levels"]), tuple(map(int, r["gwp_times_runs_squared"].split())))
            for r in csv.DictReader(file)
        }


def preferred(catalog: Catalog, best: Entry) -> list[Entry]:
    tied = [
        replace(e, name=familiar_name(e.design))
        for e in lookup.with_pattern(catalog, best.design, 40)
    ]
    named = [entry for entry in tied if entry.name]
    if len(choices := named or tied) > 1 and best.strength < best.design.factors:
        choices.sort(
            key=lambda entry: (list(frequencies(entry.design)[0].counts.items()), entry.id)
        )
    others = catalog.connection.rows(
        "SELECT d.id FROM sizes s JOIN designs d USING (size) "
        "WHERE s.runs = ? AND s.levels = ? AND d.name != '' ORDER BY d.pattern LIMIT ?",
        (best.design.runs, size_name(best.design.levels), int(not named)),
    )
    return [choices[0], *(catalog.get(key) for (key,) in others)]


def proofs_of(catalog: Catalog, best: Entry, published: set) -> dict[Status, Source]:
    catalog.certify(best)
    rows = catalog.connection.rows(
        "SELECT p.* FROM proofs p JOIN sizes s USING (size) WHERE s.runs = ? AND s.levels = ? "
        "AND p.pattern = substr(?, 1, length(p.pattern)) AND p.origin != 'merged'",
        (best.design.runs, size_name(best.design.levels), encode_pattern(best.word_counts)),
    )
    proofs = {Status(row["claim"]): source_of(row) for row in rows}
    if (best.design.runs, best.design.levels[0], best.word_counts) in published:
        proofs[Status.GMA_PUBLISHED] = PUBLISHED
    if Status.GMA in proofs:
        return {Status.GMA: proofs[Status.GMA]}
    return dict(sorted(proofs.items()))


def close_under_deletion(catalog: Catalog) -> None:
    """Store any design less one column that beats the best of its size, the widest first."""
    sizes = [(best.design.runs, best.design.levels) for best in catalog.best_of_each_size()]
    for runs, levels in sorted(sizes, key=lambda size: -len(size[1])):
        for entry in preferred(catalog, catalog.best(runs, levels)):
            for design in best_deletions(entry.design):
                rival = catalog.best(runs, design.levels)
                if rival and design.word_counts < rival.word_counts:
                    options = {"runs": runs, "levels": format_levels(design.levels)}
                    command = command_line("search backward", **options, **{"from": entry.id})
                    catalog.add(design, Source(f"The design {entry.id} less a column.", command))


def records(catalog: Catalog) -> Iterator[bundle.Record]:
    published = published_patterns()
    for best in catalog.best_of_each_size():
        if best.strength >= min(2, best.design.factors):
            first, *others = preferred(catalog, best)
            yield bundle.design_record(first, proofs_of(catalog, first, published))
            yield from (bundle.design_record(entry, {}) for entry in others)
    rows = catalog.connection.rows("SELECT * FROM impossibilities WHERE origin != 'merged'")
    facts = {(r["runs"], r["levels"], r["strength"]): source_of(r) for r in rows}
    for (runs, levels, strength), source in sorted(facts.items()):
        follows = (
            n == runs
            and t <= strength
            and Counter(parse_levels(fewer)) <= Counter(parse_levels(levels))
            for n, fewer, t in facts.keys() - {(runs, levels, strength)}
        )
        if not any(follows):
            yield bundle.impossibility_record(runs, levels, strength, source)


if __name__ == "__main__":
    files: dict[str, list[str]] = {}
    with Catalog.open() as opened:
        close_under_deletion(opened)
        for record in records(opened):
            line = json.dumps(record, ensure_ascii=False)
            files.setdefault(f"runs-{record['runs']:03}.jsonl", []).append(f"{line}\n")
    folder = ROOT / "resources" / "catalog"
    folder.mkdir(parents=True, exist_ok=True)
    for name, lines in files.items():
        (folder / name).write_text("".join(lines), encoding="utf-8", newline="\n")
