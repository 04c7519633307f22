import re
import shlex
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from gmaoa_gui.answers.advice import advice
from gmaoa_gui.answers.choices import choices

import gmaoa_gui as api
from gmaoa_gui.answers import improving
from gmaoa_gui.answers.finding import Need, find
from gmaoa_gui.answers.improving import improve
from gmaoa_gui.arrays.characteristics import has_strength
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import parse_levels, run_multiple
from gmaoa_gui.arrays.measures.efficiency import parameters
from gmaoa_gui.catalog.entries import Source, Status
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.catalog.upkeep import delete_designs
from gmaoa_gui.catalog.verification import verify
from gmaoa_gui.jobs.monitor import Monitor
from gmaoa_gui.jobs.optimising import run
from tests.published import exact_efficiency, word_counts_in

MIXED = '--levels "2^2 4 3 2^3 3"'


def rank(entry):
    return -round(entry.d_efficiency, 8), entry.word_counts if entry.is_orthogonal else ()


def check_truth(catalog, entry, levels):
    design = Design(entry.rows, levels)
    assert entry.design.levels == levels and entry.word_counts == design.word_counts
    assert entry.d_efficiency == pytest.approx(exact_efficiency(design))
    assert (entry.status is Status.NEARLY_ORTHOGONAL) == (not has_strength(design, 2))
    assert entry.status is not Status.OTHER and entry.d_efficiency > 0
    catalog.keep(entry)
    stored = catalog.get(entry.id)
    assert stored.status is entry.status and stored.design == design.in_standard_order()


@pytest.mark.parametrize("seed", range(10))
def test_every_answer_is_true_and_no_worse_than_a_replicate(catalog, seed):
    rng = np.random.default_rng(seed)
    levels = tuple(rng.choice([2, 2, 2, 3, 3, 4, 5, 6], rng.integers(3, 7)).tolist())
    least, step = parameters(levels), run_multiple(levels, 2)
    half = step * -(-least // step) if step <= 48 else least + int(rng.integers(4))
    # The larger size is asked for first, so that it cannot simply look the smaller one up.
    (whole,), (part,) = (
        improve(catalog, Need(levels, runs=n, nearly_orthogonal=True)).designs
        for n in (2 * half, half)
    )
    twice = catalog.assess(Design(np.tile(part.rows, (2, 1)), levels), Source())
    assert rank(whole) <= rank(twice)
    listed = improve(catalog, Need(levels, max_runs=2 * least, nearly_orthogonal=True)).designs
    assert max(entry.d_efficiency for entry in listed) > 0.85
    for entry in (whole, part, *listed):
        check_truth(catalog, entry, levels)
    assert not verify(catalog)[1]


@pytest.mark.parametrize(
    ("runs", "text"), [(12, "2^6"), (16, "4 2^5"), (18, "3^4 2^1"), (20, "2^7")]
)
def test_the_optimiser_agrees_with_enumeration(tmp_path, monkeypatch, full_effort, runs, text):
    full_effort()
    (found,) = api.find(text, runs=runs)
    monkeypatch.setenv("GMAOA_CATALOG", str(tmp_path / "other.sqlite"))
    assert found.word_counts == api.enumerate(runs, text, keep=1)[-1].best.word_counts


def test_the_flag_adds_sizes_and_changes_nothing_else(gmaoa):
    message = gmaoa(f"find {MIXED} --max-runs 30", 2)
    assert "72 runs" in message and "--nearly-orthogonal" in message
    answer = gmaoa(f"find {MIXED} --max-runs 30 --nearly-orthogonal")
    by_runs = {design["runs"]: design for design in answer["designs"]}
    assert min(by_runs) == 13 and answer["recommended"] == by_runs[30]["id"]
    assert {design["status"] for design in by_runs.values()} == {"nearly-orthogonal"}
    assert by_runs[24]["d_efficiency"] > 0.997 and any(word_counts_in(by_runs[24])[:2])
    assert re.search(r"99\.8%.*worst correlation.*equally often", by_runs[24]["evidence"])
    assert [c["error_degrees"] for c in answer["short_list"] if c["runs"] == 24] == [11]
    assert gmaoa(f"find {MIXED} --max-runs 30", 2) == message
    assert "13 runs" in gmaoa(f"find {MIXED} --max-runs 12 --nearly-orthogonal", 2)


def test_a_nearly_orthogonal_sheet_says_so_and_reads_back(gmaoa, tmp_path):
    (design,) = gmaoa(f"find {MIXED} --runs 17 --nearly-orthogonal")["designs"]
    sheet = shlex.quote(str(tmp_path / "sheet.csv"))
    notes = gmaoa(f"export {design['id']} -o {sheet} --seed 3")["notes"]
    assert f"{design['d_efficiency']:.1%}" in " ".join(notes)
    (read,) = gmaoa(f"evaluate {sheet}")["designs"]
    keys = ("levels", "gwp", "status", "d_efficiency")
    assert [read[key] for key in keys] == [design[key] for key in keys]


def test_asking_again_is_a_look_up(gmaoa):
    line = f"find {MIXED} --max-runs 80 --nearly-orthogonal"
    first = gmaoa(line)
    code = (
        f"import sys; from gmaoa_gui.cli.main import cli; cli({shlex.split(line)}, "
        "standalone_mode=False); sys.exit('numba' in sys.modules)"
    )
    again = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert all(design["id"] in again.stdout for design in first["designs"])


def test_a_deleted_design_is_found_again(catalog):
    need = Need((4, 3, 2, 2), runs=11, nearly_orthogonal=True)
    (entry,) = improve(catalog, need).designs
    delete_designs(catalog, [entry.id])
    assert find(catalog, need).pending == [11] and improve(catalog, need).designs == [entry]


def test_a_read_only_catalog_still_answers(catalog_path):
    Catalog.open().close()
    catalog_path.chmod(0o444)
    with Catalog.open() as catalog:
        answer = improve(catalog, Need((5, 3, 2, 2, 2), max_runs=60, nearly_orthogonal=True))
    assert answer.designs[0].design.runs == 10 and answer.designs[-1].is_orthogonal
    assert not answer.pending


def test_a_stop_keeps_what_was_found_and_leaves_the_rest_pending(catalog):
    monitor, need = Monitor(), Need((5, 4, 3, 2), max_runs=40, nearly_orthogonal=True)
    answer = improve(catalog, need, monitor, show=lambda _: monitor.stop())
    assert len(answer.designs) == 1 and answer.pending
    assert find(catalog, need).designs == answer.designs


def test_seconds_buy_more_even_for_a_bundled_size(bundled, monkeypatch):
    rounds, tournament = [], run.tournament
    monkeypatch.setattr(run, "tournament", lambda *a: (tournament(*a), rounds.append(a))[0])
    need = Need(parse_levels("3^5 2^5"), runs=36)
    (before,) = improve(bundled, need).designs
    assert not rounds
    # A clock that moves on only when a tournament ends.
    clock = SimpleNamespace(monotonic=lambda: float(len(rounds)), time_ns=int)
    for module in (run, improving):
        monkeypatch.setattr(module, "time", clock)
    (after,) = improve(bundled, need, seconds=3.5).designs
    assert len(rounds) == 4 and after.word_counts <= before.word_counts


def test_the_short_list_leaves_out_what_a_smaller_size_nearly_equals(bundled):
    answer = find(bundled, Need((2,) * 8, max_runs=100))
    offered = choices(answer)
    assert [c.entry.design.runs for c in offered] == [12, 16, 64]
    assert [c.is_recommended for c in offered] == [False, True, False]
    assert advice(answer).startswith("Recommended: 16 runs")


@pytest.mark.parametrize(
    ("line", "limit"),
    [
        ('--levels "251^2 250"', "4,096 runs"),
        ("--levels 2^500 --strength 250", "strength 12"),
        ("--levels 255^4096 --strength 4096", "strength 12"),
        ("--levels 2^5 --runs 100000000000000000000", "4,096"),
        ("--levels 7^20 --strength 5", "4,096 runs"),
    ],
)
def test_a_request_past_the_limits_is_refused_with_them(gmaoa, line, limit):
    message = gmaoa(f"find {line}", 2)
    assert limit in message and not re.search(r"\d{8}", message)


@pytest.mark.parametrize(
    "need",
    [
        Need((6, 5, 4, 3, 7, 11)),
        Need((4, 3, 3, 2), max_runs=5),
        Need((4, 3, 3, 2), runs=300),
        Need((3,) * 9, 3, max_runs=60),
        Need((3,) * 14, runs=45),
        Need((17, 17, 17), max_runs=100),
    ],
)
def test_each_step_that_is_advised_works(catalog, need):
    answer = improve(catalog, need)
    text = advice(answer)
    arrays = re.findall(r"size that works is (\d+)", text)
    others = re.findall(r"nearly orthogonal design \(--nearly-orthogonal\) \D+(\d+)", text)
    assert not answer.designs and arrays + others
    for runs in arrays:
        assert improve(catalog, Need(need.levels, need.strength, int(runs))).designs
    for runs in others:
        assert improve(catalog, Need(need.levels, runs=int(runs), nearly_orthogonal=True)).designs
