"""The release's stopped jobs resume to the right answers."""

import pytest

from gmaoa_gui.arrays.word_lengths import word_counts_of_many
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.series import Series
from tests.enumerating import all_classes, needs_ilp, published_series
from tests.promises.usage import recorded
from tests.published import word_counts_in

JOBS = recorded("catalog")["stopped"]
ENUMERATIONS = [
    pytest.param(name, marks=[needs_ilp] * ("ILP" in name)) for name in JOBS if "enum" in name
]
PROOFS = [name for name in JOBS if "proof" in name]


def series_of(name, **changes):
    with Catalog.open() as catalog:
        request = catalog.jobs.get(JOBS[name]).request
    return Series.parse(request["runs"], request["levels"], request.get("strength", 2), **changes)


def least_pattern(stack, series):
    return min(word_counts_of_many(stack, series.levels[: stack.shape[2]]))


def check_enumeration(name, result):
    series = series_of(name)
    (counts,) = (
        counts
        for known, counts in published_series().items()
        if known.levels[: series.last_factors] == series.levels
        and (known.runs, known.strength, known.method) == (series.runs, series.strength, "full")
    )
    assert result["complete"]
    for step, stack in zip(result["steps"], all_classes(series), strict=True):
        assert step["complete"] and step["classes"] == counts[step["factors"]]
        assert word_counts_in(step["best"]) == least_pattern(stack, series)
        assert step["best"]["status"] == "gma"


def check_proof(name, result):
    series = series_of(name, method="directed" if "directed" in name else "full")
    assert result["complete"] and result["design"]["status"] == "gma"
    assert word_counts_in(result["design"]) == least_pattern(all_classes(series)[-1], series)


@pytest.mark.parametrize("name", ENUMERATIONS)
def test_an_enumeration_goes_on(released, gmaoa, name):
    check_enumeration(name, gmaoa(f"resume {JOBS[name]}"))


@pytest.mark.parametrize("name", PROOFS)
def test_a_proof_goes_on(released, gmaoa, name):
    check_proof(name, gmaoa(f"resume {JOBS[name]}"))


def test_a_search_goes_on(released, gmaoa):
    series = Series.parse(20, "2^8", 2)
    found = gmaoa(f"resume {JOBS['search']}")["designs"]
    best = [least_pattern(stack, series) for stack in all_classes(series)[-2:]]
    assert [word_counts_in(design)[:3] for design in found] == [counts[:3] for counts in best]
