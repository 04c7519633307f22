import pytest

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.catalog.entries import Source, Status
from gmaoa_gui.catalog.verification import verify
from tests.published import plackett_burman_12


def claims(result):
    return result["not_rechecked"], result["repeated"], result["problems"]


def test_verify_counts_what_it_trusts_and_repeats_it_without_writing(gmaoa, catalog):
    catalog.add(plackett_burman_12(), Source())
    assert claims(gmaoa("verify")) == (0, 0, [])
    # It proves the best arrays of 3 and 4 factors, and that there is none of 5.
    gmaoa("enumerate --runs 9 --levels 3")
    before = list(catalog.connection.db.iterdump())
    assert claims(gmaoa("verify")) == (3, 0, [])
    assert claims(gmaoa("verify --seconds 600")) == (0, 3, [])
    assert list(catalog.connection.db.iterdump()) == before
    assert verify(catalog) == (3, [])


@pytest.mark.parametrize("claim", [Status.GMA, Status.GMA_PUBLISHED, Status.WEAK_GMA, None])
def test_repeating_finds_a_false_claim_that_no_stored_design_refutes(gmaoa, catalog, claim):
    if claim is None:
        catalog.proofs.record_impossible(12, (3, 2, 2, 2), 2, Source("Enumeration found none."))
    else:
        # Seven columns of a regular design that hold all seven words of length 3.
        rows = [[(run & column).bit_count() % 2 for column in range(1, 8)] for run in range(16)]
        poor = Design(rows)
        catalog.add(poor, Source())
        catalog.proofs.record(16, poor.levels, claim, poor.word_counts, Source("Enumerated."))
    assert claims(gmaoa("verify")) == (1, 0, [])
    (problem,) = gmaoa("verify --seconds 600", 1)["problems"]
    assert "repeating the enumeration" in problem


def test_a_claim_that_does_not_fit_stays_on_trust(gmaoa, catalog):
    catalog.proofs.record_impossible(9, (3,) * 5, 2, Source("Quick."))
    catalog.proofs.record_impossible(100, (10,) * 5, 2, Source("Past the engine's limits."))
    catalog.proofs.record_impossible(100, (5,) * 24, 2, Source("Would take years."))
    trusted, repeated, problems = claims(gmaoa("verify --seconds 0.7"))
    assert trusted >= 2 and trusted + repeated == 3 and not problems


def test_a_claim_by_the_bounds_is_rechecked_when_its_design_is_gone(gmaoa, catalog):
    entry = catalog.add(plackett_burman_12().project(range(6)), Source())
    catalog.connection.write("DELETE FROM proofs WHERE claim = 'gma'")
    gmaoa(f"delete {entry.id}")
    assert catalog.connection.value("SELECT claim FROM proofs") == "weak-gma"
    assert claims(gmaoa("verify")) == (0, 0, [])
    catalog.connection.write("UPDATE sizes SET runs = 16")
    assert "does not follow" in gmaoa("verify", 1)["problems"][0]
