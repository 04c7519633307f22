"""What a source rests on is data. Only a source that states none has its wording read."""

import gzip
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

from gmaoa_gui.answers.finding import Need, for_size
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.catalog import _old_sentences, lookup, upkeep
from gmaoa_gui.catalog.entries import FOR_EFFICIENCY, Basis, Source, Status
from gmaoa_gui.catalog.proofs import proof_by_bounds, source_of
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.catalog.verification import claims_on_trust
from tests.published import plackett_burman_12

FIXTURES = Path(__file__).parents[1] / "fixtures"
SIX_RUNS = Design(np.array([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0], [0, 0, 1], [1, 1, 1]]))
MEETS = "Its pattern meets the lower bound of"
RELEASED = [
    ("Chosen for its D-efficiency. Found by exchange.", Basis.EFFICIENCY, ""),
    ("Constructed from a regular fraction.", Basis.DERIVED, ""),
    ("For named interactions, 4 columns of a regular fraction.", Basis.DERIVED, ""),
    ("Found by a full enumeration at strength 2.", Basis.PLAIN, ""),
    (f"{MEETS} zero: nothing is aliased.", Basis.BOUNDS, "zero"),
    (f"{MEETS} Lemma 7 (parity), in exact arithmetic.", Basis.BOUNDS, "Lemma 7 (parity)"),
    (
        f"{MEETS} Delsarte's linear program as far as A4, in exact arithmetic.",
        Basis.BOUNDS,
        "Delsarte's linear program",
    ),
]


@pytest.mark.parametrize("command", [
    "enumerate --runs 12 --levels 2",
    "prove --runs 16 --levels 2^6",
    "search backward --runs 12 --levels 2 --factors 5-6 --iterations 2",
    "construct hadamard --runs 12 --levels 2^11",
])  # fmt: skip
def test_a_job_reads_no_description(gmaoa, catalog, monkeypatch, command):
    monkeypatch.setattr(_old_sentences, "basis_in", Mock(side_effect=AssertionError))
    gmaoa(command)
    assert gmaoa("list")["designs"] and not gmaoa("verify")["problems"]


@pytest.mark.parametrize(
    "source",
    [
        Source("In any words.", basis=Basis.EFFICIENCY),
        Source.for_efficiency("2 blocks"),
        Source(Source.for_efficiency("2 blocks").description),
        Source(FOR_EFFICIENCY),
    ],
)
@pytest.mark.parametrize("was_imported", [False, True])
def test_a_design_chosen_for_its_efficiency_is_nearly_orthogonal(catalog, source, was_imported):
    if was_imported:
        assert catalog.add(SIX_RUNS, Source("Mine.")).status is Status.OTHER
    assert catalog.assess(SIX_RUNS, source).status is Status.NEARLY_ORTHOGONAL
    entry = catalog.add(SIX_RUNS, source)
    assert entry.status is Status.NEARLY_ORTHOGONAL
    assert (
        lookup.not_orthogonal(catalog, 6, (2, 2, 2)) == [entry] == [catalog.add(SIX_RUNS, source)]
    )


@pytest.mark.parametrize("text", [text for text, *_ in RELEASED])
def test_wording_counts_for_nothing_beside_a_basis(catalog, text):
    source = Source(text, basis=Basis.PLAIN)
    entry = catalog.add(SIX_RUNS, source)
    assert (entry.source, entry.status, entry.derivation) == (source, Status.OTHER, "")


def test_a_proof_by_bounds_is_known_in_other_words(catalog):
    design = plackett_burman_12()
    size = design.runs, design.levels
    claim, proof = proof_by_bounds(*size, design.word_counts)
    catalog.add_many(design.rows[np.newaxis], design.levels, Source())
    catalog.proofs.record(*size, claim, design.word_counts, replace(proof, description="Tight."))
    assert catalog.best(*size).proof.bound == proof.bound != ""
    assert claims_on_trust(catalog) == []


def test_the_reason_for_no_array_names_the_factors_that_were_ruled_out(catalog):
    catalog.proofs.record_impossible(12, (3, *[2] * 5), 2, Source("SEE MY NOTES."))
    reason = for_size(catalog, Need((3, *[2] * 6), 2, 12), 12)
    assert reason.startswith("no orthogonal array of strength 2 exists for 3^1 2^5")


@pytest.mark.parametrize(("text", "basis", "bound"), RELEASED)
def test_released_wording_is_migrated_and_merged(catalog, tmp_path, text, basis, bound):
    assert Source(text) == Source(text, basis=basis, bound=bound)
    path = Path(shutil.copy(FIXTURES / "catalog-format-2.sqlite", tmp_path / "old.sqlite"))
    with closing(sqlite3.connect(path)) as raw, raw:
        for table in ("designs", "proofs"):
            raw.execute(f"UPDATE {table} SET description = ?", (text,))
    assert upkeep.merge(catalog, path)[0]
    assert {entry.source.basis for entry in catalog.best_of_each_size()} == {basis}
    with Catalog.open(path) as old:
        assert {entry.source.basis for entry in old.best_of_each_size()} == {basis}
        proofs = map(source_of, old.connection.rows("SELECT * FROM proofs"))
        assert {(proof.basis, proof.bound) for proof in proofs} == {(basis, bound)}


def test_the_bundle_gets_its_facts(bundled):
    eleven = bundled.best(12, (2,) * 11)
    assert eleven.proof.basis is Basis.BOUNDS and eleven.proof.bound in eleven.proof.description
    assert bundled.get(f"{eleven.id}.1-3").derivation.startswith("3 columns of")
    assert any(entry.derivation for entry in bundled.best_of_each_size(32))


def test_the_third_format_opens_whole(gmaoa, catalog_path):
    catalog_path.write_bytes(
        gzip.decompress((FIXTURES / "catalog-format-3.sqlite.gz").read_bytes())
    )
    (design,) = gmaoa("list --runs 6")["designs"]
    assert (design["status"], design["source"]) == ("nearly-orthogonal", "In any words.")
    assert not gmaoa("verify")["problems"]
