"""A job claims only what its work shows."""

from contextlib import closing
from functools import cache
from unittest.mock import patch

import pytest

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.word_lengths import strength_of, word_counts_of_many
from gmaoa_gui.catalog import upkeep
from gmaoa_gui.catalog.entries import Origin, Source, Status
from gmaoa_gui.catalog.job_log import State
from gmaoa_gui.engine.fast.crew import Threads
from gmaoa_gui.engine.fast.descent import Descent
from gmaoa_gui.engine.series import Method, Series
from gmaoa_gui.errors import CheckError
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from gmaoa_gui.jobs.proof.request import ProofRequest
from gmaoa_gui.jobs.proof.run import ProofRun
from gmaoa_gui.jobs.proof.stages import evidence, holds, is_known_empty, stages
from tests.enumerating import all_classes


@cache
def ranked(runs, factors):
    """Return a two-level array for each pattern of a size, the best first."""
    stack = all_classes(Series(runs, (2,) * factors, 2))[-1]
    by_pattern = dict(zip(word_counts_of_many(stack, (2,) * factors), stack, strict=True))
    return [Design(by_pattern[counts]) for counts in sorted(by_pattern)]


def prove(catalog, runs, factors):
    request = ProofRequest(runs, (2,) * factors, iterations=0, workers=1)
    return runner.run(catalog, runner.submit(catalog, request))


def test_a_descent_that_never_met_the_best_design_is_no_evidence():
    with closing(Threads(1)) as crew:
        descent = Descent(Series.parse(20, "2^6", 2), crew)
        descent.tighten(ranked(20, 6)[0].word_counts[2] - 1)
        while not descent.is_complete:
            descent.advance()
    with pytest.raises(CheckError, match="did not meet the best design"):
        evidence(descent)


@pytest.mark.parametrize(("runs", "factors"), [(16, 5), (16, 7), (20, 6), (24, 5)])
def test_no_stage_with_a_design_is_passed_over_or_mistaken(catalog, runs, factors):
    def is_in(stage, counts):
        least = ranked(runs, factors)[0].word_counts[stage.strength]
        is_least = not stage.is_directed or counts[stage.strength] == least
        return strength_of(counts) >= stage.strength and is_least

    designs = ranked(runs, factors)
    for stage in stages(runs, (2,) * factors):
        is_empty = not is_in(stage, designs[0].word_counts)
        for entry in (catalog.assess(design, Source()) for design in designs):
            assert holds(stage, entry) == is_in(stage, entry.word_counts)
            assert is_empty or not is_known_empty(stage, entry, catalog.proofs)


def test_a_proof_does_not_rest_on_another_catalogs_word(catalog):
    stage = Series.parse(20, "2^6", 2)
    catalog.proofs.record_impossible(20, stage.levels, 2, Source(origin=Origin.MERGED))
    assert not is_known_empty(stage, None, catalog.proofs)


def test_an_impossibility_covers_only_harder_sizes(catalog):
    catalog.proofs.record_impossible(16, (2,) * 9, 3, Source())
    assert catalog.proofs.impossible(16, (2,) * 10, 4)
    assert not catalog.proofs.impossible(16, (2,) * 9, 2)
    assert not catalog.proofs.impossible(16, (2,) * 8, 3)


def test_the_bounds_prove_a_design_only_if_it_is_best(catalog):
    best = ranked(20, 7)[0].word_counts
    for design in ranked(20, 7)[:12]:
        status = catalog.assess(design, Source()).status
        assert status is not Status.GMA or design.word_counts == best
        assert status is not Status.WEAK_GMA or design.word_counts[:3] == best[:3]


def test_a_proof_goes_on_past_a_design_that_is_only_weakly_best(catalog):
    best, second, *_ = ranked(20, 7)
    assert catalog.add(second, Source()).status is Status.WEAK_GMA
    assert prove(catalog, 20, 7).steps[-1].word_counts == best.word_counts


@pytest.mark.parametrize("kind", ["enumeration", "proof"])
def test_an_empty_directed_level_shows_no_impossibility(catalog, kind):
    with patch.object(catalog.proofs, "record_impossible") as record:
        if kind == "proof":
            prove(catalog, 20, 11)
        else:
            request = EnumerationRequest(Series(20, (2,) * 11, 2, Method.DIRECTED), keep=1)
            assert not runner.run(catalog, runner.submit(catalog, request)).steps[-1].classes
    assert not record.called


def begin_proof(catalog):
    second = catalog.add(ranked(20, 7)[1], Source())
    with patch.object(ProofRun, "_is_over", side_effect=[False, True]):
        return second, prove(catalog, 20, 7)


def test_an_unfinished_descent_proves_nothing(catalog):
    second, job = begin_proof(catalog)
    assert job.state is State.TIMED_OUT and catalog.get(second.id).status is not Status.GMA


def test_a_checkpoint_keeps_the_design_behind_its_bound(catalog):
    second, job = begin_proof(catalog)
    upkeep.delete_designs(catalog, [second.id])
    with patch.object(ProofRun, "_is_over", return_value=True):
        job = runner.run(catalog, runner.resubmit(catalog, job.number))
    assert job.steps[-1].word_counts == second.word_counts
