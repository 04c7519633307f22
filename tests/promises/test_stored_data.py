"""Each release's catalog and set-ups open whole."""

import pytest

from gmaoa_gui.catalog import upkeep
from gmaoa_gui.catalog.entries import Status
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.files.setup import read_setup
from tests.promises.usage import FOLDER, RELEASES, recorded

pytestmark = pytest.mark.parametrize("release", RELEASES)


@pytest.fixture
def facts(release):
    return recorded("catalog", release)


def test_designs_keep_their_ids_patterns_and_proofs(released, facts, gmaoa):
    with Catalog.open() as catalog:
        for key, (status, counts) in facts["designs"].items():
            entry = catalog.get(key)
            assert list(entry.design.word_counts) == list(entry.word_counts) == counts
            # A sharper bound may prove more.
            assert list(Status).index(entry.status) <= list(Status).index(Status(status))
        assert catalog.proofs.impossible(12, (3, 2, 2, 2, 2, 2), 2)
    report = gmaoa("verify")
    assert (report["checked"], report["problems"]) == (len(facts["designs"]), [])


@pytest.mark.parametrize("has_bundle", [False, True], ids=["alone", "with today's bundle"])
def test_favourites_notes_factors_and_jobs_are_kept(
    released, facts, gmaoa, monkeypatch, has_bundle
):
    if has_bundle:
        monkeypatch.delenv("GMAOA_BUNDLE")
    with Catalog.open() as catalog:
        assert all(catalog.number_of(key) for key in facts["designs"])
        for name, was in facts["remarks"].items():
            remark = upkeep.remark(catalog, facts["ids"][name])
            assert [remark.is_favourite, remark.note] == was
        assert {name: catalog.setting(name) for name in facts["settings"]} == facts["settings"]
    for now, was in zip(gmaoa("jobs")["jobs"], facts["jobs"], strict=True):
        for step, old in zip(now["steps"], was["steps"], strict=True):
            assert old.items() <= step.items()
        assert (was | {"steps": now["steps"]}).items() <= now.items()


def test_a_saved_set_up_opens(release, facts):
    for name, was in facts["setups"].items():
        factors = read_setup(FOLDER / release / name).factors
        assert [[f.name, f.unit, list(f.labels)] for f in factors] == was
