"""Every sentence of evidence must be true of the design that it is shown for."""

import re
from itertools import combinations, islice
from pathlib import Path

import numpy as np
import pytest

from gmaoa_gui.answers.finding import Need
from gmaoa_gui.answers.improving import improve
from gmaoa_gui.arrays.bounds import certify
from gmaoa_gui.arrays.characteristics import has_strength
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.catalog.entries import Source, Status
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.catalog.upkeep import merge
from tests.published import exact_efficiency, gma_word_counts


def check(catalog, entry):
    design, text, status = entry.design, entry.evidence, entry.status
    counts, t = Design(design.rows, design.levels).word_counts, design.strength
    stored = catalog.best(design.runs, design.levels)
    best = min(counts, stored.word_counts) if stored else counts
    assert text.startswith(status.meaning)
    if status in (Status.GMA, Status.GMA_PUBLISHED, Status.BEST_FOUND):
        assert counts == best
    if status is Status.GMA_PUBLISHED:
        assert counts == gma_word_counts()[design.runs, design.factors, design.levels[0]]
    if status is Status.OTHER:
        assert text == status.meaning and (best < counts or not has_strength(design, 1))
    if status is Status.NEARLY_ORTHOGONAL:
        assert not has_strength(design, 2) and f"{exact_efficiency(design):.1%}" in text
    if status is Status.WEAK_GMA:
        # Nothing may be said of it but what its first non-zero count shares with the best.
        assert counts[: t + 1] == best[: t + 1]
        assert re.findall(r"\bA(\d+)", text) and not re.search("classes|compared", text)
    for length in re.findall(r"Its A(\d+) equals that of the best", text):
        assert counts[int(length) - 1] == best[int(length) - 1]
    if "meets the lower bound" in text:
        lengths = re.findall(r"as far as A(\d+)", text) or [design.factors]
        levels = tuple(sorted(design.levels, reverse=True))
        assert certify(design.runs, levels, counts).proven >= int(lengths[0])
    assert ("another catalog" in text) == entry.is_proven_elsewhere
    return status


def projections(catalog, runs, factors):
    """Judge some sets of a Hadamard array's columns, as `evaluate` would."""
    whole = catalog.best(runs, (2,) * (runs - 1)).design
    sets = islice(combinations(range(runs - 1), factors), 0, 4000, 40)
    return [catalog.assess(whole.project(columns), Source()) for columns in sets]


def stored(catalog):
    numbers = catalog.connection.rows("SELECT number FROM designs")
    return catalog.numbered(number for (number,) in numbers).values()


@pytest.mark.parametrize(("runs", "factors"), [(20, 7), (20, 8), (24, 14), (28, 6), (44, 5)])
def test_a_partly_proven_design_is_not_given_the_evidence_of_the_best(bundled, runs, factors):
    statuses = {check(bundled, entry) for entry in projections(bundled, runs, factors)}
    assert statuses & {Status.WEAK_GMA, Status.OTHER}


def test_the_bundles_evidence(bundled):
    small = [e for e in bundled.best_of_each_size() if e.design.factors <= 12]
    assert {check(bundled, entry) for entry in small[::3]} >= {Status.GMA, Status.BEST_FOUND}


@pytest.mark.parametrize(
    "lines",
    [
        ["enumerate --runs 20 --levels 2^8 --keep 30"],
        ["enumerate --runs 20 --levels 2^8 --method directed --keep 30"],
        ["prove --runs 20 --levels 2^8", "construct hadamard --runs 20 --levels 2^19"],
    ],
)
def test_the_evidence_of_jobs_here_and_elsewhere(gmaoa, catalog, tmp_path, lines):
    for line in lines:
        gmaoa(line)
    for entry in projections(catalog, 20, 8) if len(lines) > 1 else ():
        catalog.keep(entry)
    with Catalog.open(tmp_path / "other.sqlite") as other:
        merge(other, catalog.path)
        for own in (catalog, other):
            assert {check(own, entry) for entry in stored(own)} > {Status.GMA}


def test_the_evidence_in_a_released_catalog(catalog_path):
    fixture = Path(__file__).parents[1] / "fixtures" / "catalog-format-1.sqlite"
    catalog_path.write_bytes(fixture.read_bytes())
    with Catalog.open() as catalog:
        assert Status.WEAK_GMA in {check(catalog, entry) for entry in stored(catalog)}


def test_the_evidence_without_a_proof_of_our_own(bundled, catalog):
    (nearly,) = improve(catalog, Need((4, 3, 2, 2), runs=10, nearly_orthogonal=True)).designs
    lopsided = catalog.assess(Design(np.eye(4, dtype=int)), Source())
    # The published proof stands alone in a catalog that has not repeated it.
    catalog.connection.write("DELETE FROM proofs")
    entry = catalog.best(32, (2,) * 10)
    source = Source("It is in Table B.8.")
    catalog.proofs.record(32, (2,) * 10, Status.GMA_PUBLISHED, entry.word_counts, source)
    assert [check(catalog, e) for e in (nearly, lopsided, catalog.get(entry.id))] == [
        Status.NEARLY_ORTHOGONAL,
        Status.OTHER,
        Status.GMA_PUBLISHED,
    ]
