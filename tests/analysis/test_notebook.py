"""A study as a notebook shows it, and its notes as facts."""

import sys

import numpy as np
import pytest

from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.analysis._notes import MissingResults, NotNumbers
from gmaoa_gui.experiment.analysis.study import Study, data_table, outcome_of, outcomes_of
from gmaoa_gui.experiment.model import Response
from tests.analysis.designs import full, layout, signal

ROWS = full(2, 2, 2, 2)


@pytest.fixture(scope="module")
def study():
    runs = layout(ROWS, planned=[(0, 1)])
    peel = tuple(map(str, 20 + signal(ROWS, A=6, B=-4, AB=8)))
    cost = ("", "n/a", *map(str, signal(ROWS, C=10)[2:]))
    done, _ = outcomes_of(runs, [Response("Peel", peel), Response("Cost", cost)])
    return Study("Glue", runs, done, data_table([], []))


def test_reprs_are_short_and_say_what_was_found(study):
    assert repr(study).splitlines() == [
        "Study of Glue: 16 runs of 4 factors.",
        "  Peel: A, B and A × B active",
        "  Cost: C active",
        "  2 warnings: see .notes",
    ]
    peel = study.responses[0]
    assert repr(peel.effects[1]).startswith("<Effect B: active, estimate -4, p = ")
    parts = [peel, peel.analysis, peel.analysis.model, study.layout, *peel.effects, *peel.figures]
    assert max(len(repr(part)) for part in parts) < 70


def test_the_effects_are_a_data_frame(study):
    frame = study.responses[0].to_frame().set_index("term")
    assert frame.estimate[frame.verdict == "active"].to_dict() == pytest.approx(
        {"A": 6, "B": -4, "A × B": 8}
    )
    assert list(frame.index[frame.planned]) == ["A", "B", "C", "D", "A × B"]
    assert np.all((frame.lower < frame.estimate) & (frame.estimate < frame.upper))
    both = study.to_frame()
    assert both.query("verdict == 'active'").response.tolist() == ["Peel"] * 3 + ["Cost"]


def test_a_data_frame_without_pandas_says_what_to_install(study, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(RequestError, match="pip install pandas"):
        study.to_frame()


def test_faults_are_facts_and_warnings_their_text(study):
    cost = study.responses[1]
    faults = NotNumbers("Cost", ("n/a",), ("run 2",)), MissingResults("Cost", ("run 1",), 16)
    assert cost.faults == faults
    assert list(cost.warnings) == study.notes == list(map(str, faults))


def test_a_refusal_gives_its_cause_whatever_the_runs_are_called():
    runs = layout(full(2, 2), places=[f"number {i}" for i in range(4)])
    with pytest.raises(RequestError, match="'x' in number 1 is not a number") as refusal:
        outcome_of(runs, Response("y", ("1", "x", "", "2")))
    assert "results is missing" not in str(refusal.value)
