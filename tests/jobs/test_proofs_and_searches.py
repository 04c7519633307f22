from unittest.mock import patch

import numpy as np
import pytest

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.word_lengths import word_counts_of_many
from gmaoa_gui.catalog.entries import Source, Status
from gmaoa_gui.catalog.job_log import State
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.fast.descent import Descent
from gmaoa_gui.engine.series import Series
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.proof.request import ProofRequest
from tests.enumerating import all_classes, needs_ilp
from tests.published import gma_word_counts, plackett_burman_12, word_counts_in


@pytest.mark.parametrize("is_poor", [False, True], ids=["from none", "from the worst"])
@pytest.mark.parametrize(
    "spec",
    [
        (16, "2^12"),
        (20, "2^16"),
        (24, "2^7"),
        (18, "3^7"),
        (16, "4^2 2^8"),
        (24, "3 2^5"),
        (20, "5 2^8"),
        (18, "3^4 2^1"),
    ],
    ids=str,
)
def test_prove_agrees_with_full_enumeration(tmp_path, monkeypatch, spec, is_poor):
    # Without the bounds and the search, the pruning rules alone must get it right.
    monkeypatch.setattr(Catalog, "certify", lambda *_: None)
    series = Series.parse(*spec, 2)
    for k, stack in enumerate(all_classes(series), 3):
        levels = series.levels[:k]
        patterns = word_counts_of_many(stack, levels)
        if not any(min(patterns)):
            continue
        with Catalog.open(tmp_path / f"{k}.sqlite") as catalog:
            if is_poor:
                catalog.add(Design(stack[patterns.index(max(patterns))], levels), Source())
            job = runner.run(
                catalog, runner.submit(catalog, ProofRequest(series.runs, levels, iterations=0))
            )
            best = catalog.get(job.steps[-1].best)
            assert (job.state, best.word_counts, best.status) == (
                State.DONE,
                min(patterns),
                Status.GMA,
            )


def test_an_enumeration_ends_at_a_design_that_meets_the_bounds(catalog):
    request = ProofRequest(16, (2,) * 15, seconds=60, iterations=0)
    with patch.object(Descent, "is_complete", False):
        job = runner.run(catalog, runner.submit(catalog, request))
    assert job.state is State.DONE and "meets the lower bound" in job.message


def test_prove_shows_that_nothing_exists(gmaoa):
    result = gmaoa('prove --runs 12 --levels "3^1 2^5"')
    assert result["complete"] and result["design"] is None
    assert "Impossible" in gmaoa('find --levels "3^1 2^7" --runs 12', 2)


def test_a_proof_out_of_time_is_honest_and_resumes(gmaoa):
    first = gmaoa("prove --runs 28 --levels 2^11 --seconds 0.05")
    assert not first["complete"] and (first["design"] or {}).get("status") != "gma"
    seconds = 0.2
    while not (result := gmaoa(f"resume 1 --seconds {seconds}"))["complete"]:
        assert (result["design"] or {}).get("status") != "gma"
        seconds *= 1.5
    assert word_counts_in(result["design"]) == gma_word_counts()[28, 11, 2]
    assert result["design"]["status"] == "gma"


def test_a_search_finds_the_hidden_designs_whatever_the_workers(gmaoa):
    line = "search forward-backward --runs 28 --levels 2 --factors 10-12 --method directed"
    line += " --iterations 160"
    one, three = (gmaoa(f"{line} --workers {workers}")["designs"] for workers in (1, 3))
    assert [design["id"] for design in one] == [design["id"] for design in three]
    assert list(map(word_counts_in, one)) == [gma_word_counts()[28, k, 2] for k in (10, 11, 12)]
    assert {design["status"] for design in one} == {"weak-gma"}


def test_backward_search_for_three_levels(gmaoa):
    found = gmaoa("search backward --runs 81 --levels 3 --strength 3 --factors 5-10 --iterations 2")
    assert list(map(word_counts_in, found["designs"])) == [
        gma_word_counts()[81, k, 3] for k in range(5, 11)
    ]


@needs_ilp
def test_the_ilp_takes_forward_steps(gmaoa, tmp_path):
    np.savetxt(tmp_path / "own.txt", plackett_burman_12().rows[:, :4], "%d")
    line = f"search forward --runs 12 --levels 2 --factors 5-11 --from {tmp_path}/own.txt"
    line += " --iterations 1"
    for engine in ("ilp", "fast"):
        largest = gmaoa(f"{line} --engine {engine}")["designs"][-1]
        assert word_counts_in(largest) == plackett_burman_12().word_counts
        own = plackett_burman_12().rows[:, :4].tolist()
        assert sorted(row[:4] for row in largest["rows"]) == sorted(own)
