"""Seeded needs in the window, beside the command and the API. GMAOA_NEEDS says how many."""

import os

from gmaoa_gui import api
from gmaoa_gui.cli._request import option_json
from tests.answers import needs
from tests.ui.test_experiment import settled


def test_all_three_give_the_same_list_and_sheet(bundled, person, gmaoa, tmp_path):
    panels = person.window.panels
    for seed in reversed(range(200)[-int(os.environ.get("GMAOA_NEEDS", 5)) :]):
        options, is_forbidden = needs.need(seed)
        if not needs.is_feasible(options, is_forbidden):
            continue
        panels.current.open(api.Experiment(**options, responses=()))
        settled(person)
        told = gmaoa(needs.command_for(options, tmp_path))
        for listed in (panels.plan.list.choices, api.plan(**options)):
            assert list(map(option_json, listed)) == told["short_list"], seed
        assert list(map(list, person.experiment.sheet.rows)) == told["rows"], seed
