from itertools import product

import pytest

from gmaoa_gui.arrays import bounds
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import parse_levels
from gmaoa_gui.arrays.selection import best_deletions
from gmaoa_gui.catalog.entries import Source, Status
from gmaoa_gui.catalog.store import Catalog
from tests.published import gma_word_counts, plackett_burman_12, reference, word_counts_in


def pattern(catalog, runs, levels):
    return Design(catalog.best(runs, levels).rows, levels).word_length_pattern


def test_the_papers_table_is_matched_and_proven(bundled):
    table = gma_word_counts()
    best = {(runs, k, s): bundled.best(runs, (s,) * k) for runs, k, s in table}
    assert {size: Design(entry.rows).word_counts for size, entry in best.items()} == table
    assert len(best) == 127 and {entry.status for entry in best.values()} == {Status.GMA}


def test_no_design_loses_to_another_less_a_column(bundled):
    entries = bundled.best_of_each_size()
    best = {(e.design.runs, e.design.levels): e.word_counts for e in entries}
    # The widest two-level designs would take most of the time, so only some are tried.
    tried = [e for i, e in enumerate(entries) if e.design.factors <= 36 or i % 12 == 0]
    for design in (smaller for entry in tried for smaller in best_deletions(entry.design)):
        assert best.get((design.runs, design.levels), ()) <= design.word_counts, design


@pytest.mark.parametrize("name", ["near_gma", "regular_ma"])
def test_no_design_is_worse_than_the_published_ones(bundled, name):
    for row in reference(name):
        theirs = [float(row[f"A{j}"]) for j in range(3, 7) if f"A{j}" in row]
        ours = pattern(bundled, int(row["runs"]), (2,) * int(row["factors"]))[2:]
        assert [round(float(a), 2) for a in ours[: len(theirs)]] <= theirs, row


def test_coverage(bundled):
    sizes = [
        (runs, 2, min(runs - 1, 64 if runs == 128 else runs)) for runs in (*range(4, 101, 4), 128)
    ]
    sizes += [(9, 3, 4), (18, 3, 7), (27, 3, 13), (36, 3, 13), (54, 3, 25), (81, 3, 40)]
    sizes += [(16, 4, 5), (32, 4, 9), (64, 4, 21), (25, 5, 6), (50, 5, 11)]
    stored = set(map(tuple, bundled.connection.rows("SELECT runs, levels FROM sizes")))
    assert {(runs, f"{s}^{k}") for runs, s, most in sizes for k in range(3, most + 1)} <= stored
    small = [(runs, k) for runs, k in product(range(4, 25, 4), range(3, 24)) if k < runs]
    settled = [*small, (36, 10), (36, 11), *((28, k) for k in (15, 16, 24, 25, 26))]
    assert {bundled.best(runs, (2,) * k).status for runs, k in settled} == {Status.GMA}


def test_the_quick_estimate_withholds_no_proof(bundled, monkeypatch):
    monkeypatch.setattr(bounds, "_UNKNOWNS_TO_ESTIMATE", 0)
    far = set()
    for entry in bundled.best_of_each_size(24) + bundled.best_of_each_size(36)[::8]:
        size = entry.design.runs, entry.design.levels, entry.word_counts
        if bounds.is_far_from_bounds.__wrapped__(*size):
            far.add(size)
            assert bounds.certify(*size).proven == entry.strength
    assert far


def test_it_verifies(bundled, gmaoa):
    result = gmaoa("verify")
    assert result["checked"] > 1500 and not result["problems"]


@pytest.mark.parametrize(
    "row",
    [
        *reference("needs"),
        *(
            {"levels": levels, "strength": t, "fewest_runs": runs}
            for levels, t, runs in [
                ("2^100", 2, 104),
                ("2^2 3^2", 2, 36),
                ("7^4", 2, 49),
                ("2^8 8^1", 2, 16),
                ("2^8 5^1", 2, 20),
                ("4^6", 2, 32),
                ("3^5", 3, 54),
                ("2^50", 3, 104),
                ("4^2 3^1", 2, 48),
                ("2^16", 5, 256),
            ]
        ),
    ],
    ids=lambda row: f"{row['levels']}, {row['strength']}",
)
def test_find_gives_the_fewest_runs_and_ids_that_work(bundled, gmaoa, row):
    first = gmaoa(f'find --levels "{row["levels"]}" --strength {row["strength"]}')["designs"][0]
    assert (first["runs"], tuple(first["levels"])) == (
        int(row["fewest_runs"]),
        parse_levels(row["levels"]),
    )
    assert not any(word_counts_in(first)[: int(row["strength"])])
    assert sorted(bundled.get(first["id"]).rows.tolist()) == sorted(first["rows"])


def test_find_has_three_kinds_of_answer(bundled, gmaoa):
    assert "360 or 720" in gmaoa('find --levels "6 5 4 3" --runs 600', 2)
    assert "24 runs" in gmaoa('find --levels "2^7 3" --max-runs 20', 2)
    unknown = gmaoa("find --levels 3^14 --runs 45")
    assert (unknown["designs"], unknown["unknown"]) == ([], [45])
    for name, runs in (("L18", 18), ("pb12", 12), ("L8", 8), ("L54", 54), ("'2^(7-3)'", 16)):
        assert {design["runs"] for design in gmaoa(f"find {name}")["designs"]} == {runs}


@pytest.mark.parametrize(("runs", "levels"), [(40, "2^25"), (36, "3^5 2^4"), (64, "2^40")])
def test_a_recorded_command_gives_its_design_again(
    bundled, gmaoa, tmp_path, monkeypatch, runs, levels
):
    entry = bundled.best(runs, parse_levels(levels))
    monkeypatch.setenv("GMAOA_CATALOG", str(tmp_path / "empty.sqlite"))
    result = gmaoa(entry.source.command.removeprefix("gmaoa "))
    assert entry.word_counts in map(word_counts_in, result.get("designs") or [result["design"]])


def test_an_upgrade_leaves_the_users_rows_alone(bundled_template, monkeypatch):
    with Catalog.open(bundled_template) as bundled:
        design = bundled.best(12, (2,) * 11).design
    with Catalog.open() as catalog:
        mine = [
            catalog.add(d, Source("Mine."))
            for d in (design, plackett_burman_12().project(range(6)))
        ]
    monkeypatch.delenv("GMAOA_BUNDLE")
    with Catalog.open() as catalog:
        assert [catalog.get(entry.id).source for entry in mine] == [Source("Mine.")] * 2
        assert catalog.best(36, (2,) * 10).status is Status.GMA
