"""The canonical form and each solver's order change only together with their names."""

import pytest

from gmaoa_gui.engine.fast import identity
from gmaoa_gui.engine.series import Series, applicable_methods
from tests.promises import identities
from tests.promises.identities import FORM_SAMPLES, SOLVER_SAMPLES


def recorded(key):
    known = identities.recorded()
    assert key in known, "Record the new name: python -m tests.promises.identities"
    return known[key]


@pytest.mark.parametrize("series", FORM_SAMPLES, ids=str)
def test_each_class_of_a_job_has_the_form_and_the_parent_that_it_had(series):
    digest = recorded(identities.form_key(series))
    assert identities.ancestry(series) == digest, "Change FORM in engine/fast/identity.py."


@pytest.mark.parametrize("series", SOLVER_SAMPLES, ids=str)
def test_a_jobs_cursor_leaves_the_children_that_it_left(series):
    sample = recorded(identities.solver_key(series))
    for task, digest in sample["cursors"]:
        found = identities.beyond(series, sample["parent"], task)
        assert found == digest, "Change the solver's name in engine/fast/identity.py."


def test_every_solver_of_any_job_has_a_sample():
    in_use = {
        identity.solver_of(Series(runs, (s,) * k, t, method), k)
        for s in (2, 3, 4)
        for t in range(2, 6)
        for runs in range(s**t, 257, s**t)
        for k in range(t + 1, t + 9)
        for method in applicable_methods(runs, (s,), t)[:2]
    }
    assert in_use <= {identity.solver_of(series, series.last_factors) for series in SOLVER_SAMPLES}
