"""Each release's stopped jobs resume to the right answers, whatever has changed since."""

from contextlib import closing
from dataclasses import replace
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest

from gmaoa_gui.arrays.word_lengths import word_counts_of_many
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.canonical import canonical_forms
from gmaoa_gui.engine.enumerator import Wanted
from gmaoa_gui.engine.fast import identity, packing
from gmaoa_gui.engine.fast.crew import Threads
from gmaoa_gui.engine.fast.enumerator import FastEnumerator
from gmaoa_gui.engine.series import Series
from gmaoa_gui.jobs.enumeration import checkpoints
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from gmaoa_gui.jobs.enumeration.run import EnumerationRun
from gmaoa_gui.jobs.proof import run as proof_run
from gmaoa_gui.jobs.proof.run import ProofRun
from gmaoa_gui.jobs.proof.stages import stage_in, stages
from tests.enumerating import all_classes, levels_of, needs_ilp, published_series
from tests.promises.usage import FIRST, RELEASES, recorded
from tests.published import word_counts_in

# Every release stopped the same jobs, under the same numbers.
JOBS = recorded("catalog", FIRST)["stopped"]
ENUMERATIONS = [
    pytest.param(name, marks=[needs_ilp] * ("ILP" in name)) for name in JOBS if "enum" in name
]
PROOFS = [name for name in JOBS if "proof" in name]


@pytest.fixture(autouse=True)
def without_bounds(monkeypatch):
    """A proof that ended at a lower bound would hide what its enumeration had missed."""
    monkeypatch.setattr(Catalog, "certify", lambda *_: None)


def series_of(name, **changes):
    with Catalog.open() as catalog:
        request = catalog.jobs.get(JOBS[name]).request
    return Series.parse(request["runs"], request["levels"], request.get("strength", 2), **changes)


@cache
def least_patterns(series):
    stacks = all_classes(series)
    return [min(word_counts_of_many(stack, series.levels[: stack.shape[2]])) for stack in stacks]


def check_enumeration(name, result):
    series = series_of(name)
    (counts,) = (
        counts
        for known, counts in published_series().items()
        if known.levels[: series.last_factors] == series.levels
        and (known.runs, known.strength, known.method) == (series.runs, series.strength, "full")
    )
    assert result["complete"]
    for step, least in zip(result["steps"], least_patterns(series), strict=True):
        assert step["complete"] and step["classes"] == counts[step["factors"]]
        assert word_counts_in(step["best"]) == least
        assert step["best"]["status"] == "gma"


def check_proof(name, result):
    series = series_of(name, method="directed" if "directed" in name else "full")
    assert result["complete"] and result["design"]["status"] == "gma"
    assert word_counts_in(result["design"]) == least_patterns(series)[-1]


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("name", ENUMERATIONS)
def test_an_enumeration_goes_on(released, gmaoa, name):
    check_enumeration(name, gmaoa(f"resume {JOBS[name]}"))


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("name", PROOFS)
def test_a_proof_goes_on(released, gmaoa, name):
    check_proof(name, gmaoa(f"resume {JOBS[name]}"))


@pytest.mark.parametrize("release", RELEASES)
def test_a_search_goes_on(released, gmaoa):
    found = gmaoa(f"resume {JOBS['search']}")["designs"]
    best = least_patterns(Series.parse(20, "2^8", 2))[-2:]
    assert [word_counts_in(design)[:3] for design in found] == [counts[:3] for counts in best]


def rename_solver(monkeypatch):
    """Make every cursor written so far unreadable, as those of another solver would be."""
    monkeypatch.setattr(identity, "solver_of", lambda *_: "another")
    with Catalog.open() as catalog:
        for job, text in catalog.connection.rows("SELECT job, state FROM checkpoints"):
            garbled = text.replace('"splits"', '"unknown"')
            catalog.connection.write(
                "UPDATE checkpoints SET state = ? WHERE job = ?", (garbled, job)
            )


def rename_form(monkeypatch):
    monkeypatch.setattr(identity, "FORM", "another")


def message_of(gmaoa, name):
    return gmaoa("jobs")["jobs"][JOBS[name] - 1]["message"]


def resume_until(gmaoa, name, is_there):
    with patch.object(EnumerationRun, "_must_pause", property(lambda run: is_there(run._engine))):
        assert not gmaoa(f"resume {JOBS[name]}", 2)["complete"]


@pytest.mark.parametrize(
    ("name", "rename", "note"),
    [
        ("enumeration in a parent", rename_solver, "half extended"),
        ("enumeration in a last parent", rename_solver, "level of 7 factors had to be started"),
        ("enumeration between parents", rename_solver, ""),
        ("enumeration in a parent", rename_form, "level of 7 factors had to be started"),
        ("enumeration between parents", rename_form, "level of 8 factors had to be started"),
    ],
)
def test_an_enumeration_redoes_what_it_must(released, gmaoa, monkeypatch, name, rename, note):
    rename(monkeypatch)
    with Catalog.open() as catalog:
        finished = [step for step in catalog.jobs.get(JOBS[name]).steps if step.complete]
        check_enumeration(name, gmaoa(f"resume {JOBS[name]}"))
        assert list(catalog.jobs.get(JOBS[name]).steps[: len(finished)]) == finished
    assert note in message_of(gmaoa, name) and bool(note) == bool(message_of(gmaoa, name))


def test_withdrawn_children_leave_the_shortlist_and_come_back_once(released, monkeypatch):
    name, series = "enumeration in a parent", Series.parse(48, "2^7", 3)
    rename_solver(monkeypatch)
    with Catalog.open() as catalog:
        job = catalog.jobs.get(JOBS[name])
        request = replace(EnumerationRequest.from_json(job.request), keep=1000)
        state, blocks = catalog.jobs.load_checkpoint(job.number)
        found = [blocks[block] for block in state["engine"]["offspring"]]
        found = [packing.block_designs(block, 0, packing.block_size(block)) for block in found]
        listed = canonical_forms(packing.unpack_all(found, 48, series.levels), series.levels)
        blocks["all"] = listed.tobytes()
        catalog.jobs.save_checkpoint(job.number, state | {"shortlist": "all"}, blocks)
        checkpoint, shortlist, _ = checkpoints.load(catalog, job.number, request)
        assert checkpoints.load(catalog, job.number, request) == (checkpoint, shortlist, "")
    assert 0 < checkpoint.state["classes"] < state["engine"]["classes"]
    _, rest = next(levels_of(FastEnumerator(request.series, Threads(2), checkpoint), series))
    kept = np.frombuffer(shortlist, np.uint8).reshape(-1, 48, 7)
    forms = [rows.tobytes() for rows in (*kept, *canonical_forms(rest, series.levels))]
    assert len(forms) == len(set(forms)) == 397


def test_rebuilding_the_finished_levels_can_be_stopped(released, gmaoa, monkeypatch):
    name = "enumeration between parents"
    rename_form(monkeypatch)
    resume_until(gmaoa, name, lambda engine: engine.factors == 3)
    resume_until(gmaoa, name, lambda engine: engine.factors == 6)
    check_enumeration(name, gmaoa(f"resume {JOBS[name]}"))


def test_a_rebuilt_level_with_another_count_is_a_fault(released, gmaoa, monkeypatch):
    rename_form(monkeypatch)
    with Catalog.open() as catalog:
        catalog.connection.write("UPDATE steps SET classes = 74 WHERE factors = 6")
    assert "now has 75" in gmaoa(f"resume {JOBS['enumeration between parents']}", 1)


def test_a_whole_level_is_kept_under_any_form(monkeypatch):
    series = Series.parse(20, "2^7", 2)
    with closing(FastEnumerator(series, Threads(1))) as engine:
        while engine.factors < 6 or not engine.level_complete:
            engine.next_level() if engine.level_complete else engine.advance(Wanted(1))
        saved = [engine.checkpoint()]
        engine.next_level()
        saved.append(engine.checkpoint())
    rename_form(monkeypatch)
    for checkpoint in saved:
        assert list(levels_of(FastEnumerator(series, Threads(1), checkpoint), series))[-1][0] == 474


@needs_ilp
def test_the_ilp_engine_keeps_its_level_only_under_the_same_nauty(released, gmaoa):
    name = "ILP enumeration"
    resume_until(gmaoa, name, lambda engine: engine.factors == 6 and engine.classes)
    assert "level of 5 factors had to be started" in message_of(gmaoa, name)
    check_enumeration(name, gmaoa(f"resume {JOBS[name]}"))
    assert not message_of(gmaoa, name)


@pytest.mark.parametrize(
    ("name", "rename", "note"),
    [
        ("proof in its directed stage", rename_solver, "some of them twice. Another version"),
        ("proof in its directed stage", rename_form, "stage that it had reached"),
        ("proof in its full stage", rename_form, "stage that it had reached"),
    ],
)
def test_a_proof_redoes_what_it_must(released, gmaoa, monkeypatch, name, rename, note):
    rename(monkeypatch)
    check_proof(name, gmaoa(f"resume {JOBS[name]}"))
    assert note in message_of(gmaoa, name)


@pytest.mark.parametrize("is_released", [True, False], ids=["released", "saved again"])
@pytest.mark.parametrize("name", PROOFS)
def test_a_proof_finds_its_stage_in_a_shorter_list(released, gmaoa, monkeypatch, name, is_released):
    if not is_released:
        with patch.object(ProofRun, "_is_over", side_effect=[False, True]):
            assert not gmaoa(f"resume {JOBS[name]}")["complete"]
    monkeypatch.setattr(proof_run, "stages", lambda *size: stages(*size)[-1:])
    check_proof(name, gmaoa(f"resume {JOBS[name]}"))


@pytest.mark.parametrize(
    ("name", "strength", "method"),
    [
        ("proof in its directed stage", 2, "directed"),
        ("proof in its full stage", 2, "full"),
        ("proof in its second strength", 2, "full"),
    ],
)
def test_the_releases_stage_is_recognised(released, name, strength, method):
    series = series_of(name)
    with Catalog.open() as catalog:
        state, _ = catalog.jobs.load_checkpoint(JOBS[name])
    assert stage_in(state, series.runs, series.levels) == {"strength": strength, "method": method}


def test_a_proof_that_runs_out_of_stages_claims_nothing(released, gmaoa, monkeypatch):
    monkeypatch.setattr(proof_run, "stages", lambda *_: [])
    assert "fault in gmaoa" in gmaoa(f"resume {JOBS['proof in its full stage']}", 1)
