"""From a request to its short list and sheet, by the command and by the API."""

import shlex
from itertools import product

import numpy as np
import pytest
from scipy import stats

import gmaoa_gui as api
from gmaoa_gui.answers import _planning
from gmaoa_gui.answers._advice import IdleRule, NoTest, WeakPlots
from gmaoa_gui.cli._request import option_json
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment import _tailoring
from gmaoa_gui.experiment._prospects import Prospects
from gmaoa_gui.jobs.monitor import Monitor
from tests.answers import needs

pytestmark = pytest.mark.usefixtures("bundled")

FACTORS = {"Heat": [150, 165, 180], "Soak": [10, 20], "Glue": ["epoxy", "acrylic"], "Grit": [1, 2]}


@pytest.fixture
def brief_searches(monkeypatch):
    monkeypatch.setattr(_tailoring, "_WORK", _tailoring._WORK // 30)
    monkeypatch.setattr(_tailoring, "_FEWEST_STEPS", 500)
    yield
    _tailoring._searched.cache_clear()


@pytest.mark.parametrize(
    ("levels", "budget", "runs"),
    [("3^4", 18, 18), ("2^7", 12, 12), ("4 2^4", 16, 16), ("3^7", 36, 27), ("2^5", 64, 16)],
)
def test_find_and_plan_recommend_like_a_consultant(gmaoa, levels, budget, runs):
    found = gmaoa(f"find --levels {levels} --max-runs {budget}")
    planned = gmaoa(f"plan --levels {levels} --max-runs {budget}")
    (best,) = [item for item in found["short_list"] if item.pop("id") == found["recommended"]]
    assert best == planned["recommended"] and best in planned["short_list"]
    assert best["runs"] == len(planned["rows"]) == runs and best["error_degrees"] > 0


@pytest.mark.parametrize("seed", [s for s in range(64) if s not in (3, 58, 59)])
def test_every_feasible_need_gets_the_same_sheet_from_command_and_api(
    gmaoa, tmp_path, brief_searches, seed
):
    options, is_forbidden = needs.need(seed)
    line = needs.command_for(options, tmp_path)
    if not needs.is_feasible(options, is_forbidden):
        assert options["forbidden"][0] in gmaoa(line, 2)
        return
    printed = gmaoa(f"{line} -o {shlex.quote(str(tmp_path / 'sheet.csv'))}")
    needs.check_sheet(options, is_forbidden, printed["header"], printed["rows"])
    found = api.plan(**options, responses=())
    assert printed["short_list"] == list(map(option_json, found))
    assert list(map(tuple, printed["rows"])) == list(found.sheet.rows)


@pytest.mark.parametrize(
    "options",
    [
        {"factors": "3^4"},
        {"factors": "2^7", "blocks": 3},
        {"factors": "3 2^3", "interactions": "A:B", "blocks": 2},
        {"factors": "3 2^2", "forbidden": "A=3 & B=1"},
        {"factors": "2^3", "hard_to_change": "A", "effect": 3.5},
    ],
)
def test_no_size_in_the_budget_has_a_test_or_the_power_that_the_recommendation_lacks(
    brief_searches, options
):
    prospects = Prospects(api.Experiment(**options))
    sizes = range(prospects.fewest, prospects.fewest_for_power() + 6)
    powers = [api.plan(**options, runs=runs).recommended.power or 0 for runs in sizes]
    assert not powers[0] and max(powers) >= 0.8
    for budget, strongest in zip(sizes, np.maximum.accumulate(powers), strict=True):
        power = api.plan(**options, max_runs=budget).recommended.power or 0
        assert (power > 0, power >= 0.8) == (strongest > 0, strongest >= 0.8), budget
    # The search for the power starts where the prospects say, so they must be an upper bound.
    assert all(prospects.power(n) >= power - 1e-9 for n, power in zip(sizes, powers, strict=True))


@pytest.mark.parametrize(
    ("levels", "runs", "blocks"),
    [("3^4", 20, 4), ("2^7", 12, 3), ("4 3 2^3", 25, 2), ("3^6", 18, 3)],
)
def test_blocks_cost_no_more_than_one_more_factor(full_effort, levels, runs, blocks):
    full_effort()
    (wider,) = api.find(f"{levels} {blocks}", runs=runs, nearly_orthogonal=True)
    option = api.plan(levels, runs=runs, blocks=blocks).recommended
    assert option.efficiency >= wider.d_efficiency - 0.01


def test_an_array_is_kept_wherever_one_serves():
    for options in ({"blocks": 2}, {"hard_to_change": "A", "whole_plots": 4}):
        option = api.plan("2^6", runs=16, **options).recommended
        assert (option.status, option.efficiency, option.aliasing) == ("gma", 1, "none")
    for corner in ("A=1 & B=1 & C=1 & D=1", "A=-1 & B=1 & C=1 & D=1"):
        assert api.plan("2^4", runs=8, forbidden=corner).recommended.status == "gma"


def test_small_effects_get_replicates_and_the_textbook_power():
    option = api.plan("2^2", effect=0.5, noise=2, alpha=0.01, power=0.9).recommended

    def power(runs):
        return stats.ncf.sf(stats.f.ppf(0.99, 1, runs - 3), 1, runs - 3, runs / 4 / 16)

    assert option.power == pytest.approx(power(option.runs))
    assert power(option.runs - 4) < 0.9 <= option.power


@pytest.mark.parametrize(
    "options", [{"blocks": 3}, {"hard_to_change": "P"}, {"forbidden": "P=10 & Q=10"}]
)
def test_replicates_go_beyond_the_largest_search(options):
    options = {"factors": dict.fromkeys("PQR", (10, 20)), "effect": 0.22, "blocks": 1, **options}
    found = api.plan(**options)
    assert found.recommended.runs > 512 and found.recommended.power >= 0.8
    is_forbidden = lambda run: "forbidden" in options and run["P"] == run["Q"] == 10  # noqa: E731
    needs.check_sheet(options, is_forbidden, found.sheet.header, found.sheet.rows)


def test_the_budget_covers_replicates_and_centre_points():
    found = api.plan("2^4", max_runs=22, replicates=2, center_points=3, blocks=2)
    assert found.recommended.runs == len(found.sheet.rows) == 22
    assert found.recommended.error_degrees == 22 - 5 - 1 - 1


def test_it_warns_of_no_test_weak_plots_and_a_rule_that_does_nothing():
    def warnings(**options):
        return {type(note) for note in api.plan(FACTORS, **options).advice if note.is_warning}

    assert warnings(max_runs=6) == {NoTest}
    assert warnings(runs=24, hard_to_change="Heat", whole_plots=6) == {WeakPlots}
    assert warnings(runs=24, forbidden="Heat > 180") == {IdleRule}
    assert warnings(runs=24) == set()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"interactions": "Heat:Glue", "forbidden": "Glue=epoxy & Heat=180"}, "Heat×Glue cannot"),
        ({"forbidden": "Heat + 2*Soak > 195"}, "Heat at 180"),
        (
            {"forbidden": ["Heat=150 & Grit=1", "Soak=10 & Grit=2", "Soak=20 & Grit=1"]},
            "together forbid runs without which Soak and Grit",
        ),
        ({"forbidden": "Heat > 0"}, "every run"),
        ({"blocks": 4, "max_runs": 8}, "4 blocks take at least 9"),
        ({"hard_to_change": "Heat", "whole_plots": 2}, "at least 3 whole plots"),
        ({"hard_to_change": ("Heet",)}, "Did you mean Heat"),
        ({"whole_plots": 4}, "hard to change"),
        ({"runs": 12, "max_runs": 10}, "12 runs are more than the 10"),
        ({"runs": 12, "max_runs": 10, "blocks": 2}, "12 runs are more than the 10"),
        ({"model": "cubic"}, "no model 'cubic'"),
        ({"power": 80}, "between 0 and 1"),
        ({"effect": float("nan")}, "above 0"),
        ({"blocks": 0}, "at least 1"),
        ({"blocks": 400}, "at most 512 runs"),
        ({"responses": "Soak"}, "Two columns"),
        ({"colour": "red"}, "no option 'colour'"),
    ],
)
def test_a_bad_request_is_refused_with_its_cause(options, cause):
    with pytest.raises(RequestError, match=cause):
        api.plan(FACTORS, **options)


def test_a_rule_over_more_runs_than_can_be_listed():
    rule = " + ".join(f"x{j}" for j in range(24)) + " > 5"
    found = api.plan({f"x{j}": [0, 1] for j in range(24)}, runs=30, forbidden=rule)
    assert found.sheet.levels().sum(axis=1).max() == 5 and found.recommended.efficiency > 0


def test_the_search_finds_the_best_of_all_small_split_plots():
    options = {"runs": 6, "hard_to_change": "A", "whole_plots": 3, "forbidden": "A=1 & B=3"}
    option = api.plan("2 3", **options).recommended
    inverse = np.linalg.inv(np.eye(6) + np.kron(np.eye(3), np.ones((2, 2))))

    def value(hard, easy):
        matrix = np.column_stack([np.ones(6), hard, np.equal(easy, 1), np.equal(easy, 2)])
        return np.linalg.det(matrix.T @ inverse @ matrix)

    designs = product(
        (np.repeat(h, 2) for h in product((0, 1), repeat=3)), product(range(3), repeat=6)
    )
    best = max(value(h, e) for h, e in designs if not (h * np.equal(e, 2)).any())
    assert value(*option.entry.rows[np.argsort(option.groups.plots)].T) == pytest.approx(best)


def test_levels_need_no_quotes(gmaoa):
    quoted = gmaoa('find --levels "3^4 2^3" --max-runs 36')
    assert (
        gmaoa("find 3^4 2^3 --max-runs 36")
        == gmaoa("find --levels 3^4 2^3 --max-runs 36")
        == quoted
    )


def test_a_stop_keeps_what_was_found(bundled):
    monitor, experiment = Monitor(), api.Experiment(FACTORS, blocks=5)
    found = _planning.plan(bundled, experiment, monitor, show=lambda _: monitor.stop())
    assert len(found) == 1 and found.is_pending


def test_one_command_writes_each_file_and_never_the_setup(gmaoa, tmp_path):
    line = needs.command_for({"factors": FACTORS, "max_runs": 30, "blocks": 2}, tmp_path)
    files = [tmp_path / name for name in ("a.xlsx", "a.csv", "a.gmaoa")]
    outputs = shlex.join(word for file in files for word in ("-o", str(file)))
    printed = gmaoa(f"{line} --response y {outputs}")
    assert printed["files"] == list(map(str, files)) and all(file.exists() for file in files)
    lines = files[1].read_text(encoding="utf-8-sig").splitlines()
    assert [text.split(",") for text in lines] == [printed["header"], *printed["rows"]]
    assert "your list of factors" in gmaoa(
        f"{line} -o {shlex.quote(str(tmp_path / 'setup.csv'))}", 2
    )
    assert "a.doc" in gmaoa(f"{line} -o a.doc", 2)
