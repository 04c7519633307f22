import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from gmaoa_gui.arrays.design import full_factorial
from gmaoa_gui.catalog import experiments, upkeep
from gmaoa_gui.catalog.connection import Connection
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.experiment import bench
from gmaoa_gui.experiment.document import from_text, to_text
from gmaoa_gui.experiment.factors import Factor, default_factors
from gmaoa_gui.experiment.model import Experiment, Plan, Response, Sheet
from gmaoa_gui.experiment.run_sheet import build_sheet
from gmaoa_gui.files.experiment_file import read_experiment, write_experiment
from gmaoa_gui.files.typed_factors import pasted_factors

FIXTURES = Path(__file__).parents[1] / "fixtures"
HEAT, GLUE = Factor("Heat", "°C", ("150", "180")), Factor("Glue", "", ("A", "B"))
ROWS = (("180", "A"), ("150", "B"), ("150", "A"), ("180", "B"))
PLANNED = Experiment(
    "Adhesive trial",
    (HEAT, GLUE),
    interactions=(("Heat", "Glue"),),
    hard_to_change=("Heat",),
    design=full_factorial([2, 2]),
    plan=Plan(seed=7),
    sheet=Sheet(("Heat (°C)", "Glue"), ROWS),
    key="adhesive",
).edited()
DONE = PLANNED.with_responses([Response("Strength", ("3.10", "", "2.7"), "largest")])


@pytest.mark.parametrize(
    "change",
    [
        {"factors": (GLUE, HEAT)},
        {"design": None},
        {"sheet": None},
        {"plan": Plan(seed=8)},
        {"hard_to_change": ()},
        {"max_runs": 3},
    ],
)
def test_a_sheet_in_use_cannot_change(change):
    assert PLANNED.edited(**change).sheet is None
    for locked in (DONE, PLANNED.edited(is_issued=True), DONE.edited(is_issued=False)):
        with pytest.raises(RequestError, match="stays as it is"):
            locked.edited(**change)
    assert not DONE.copy().edited(**change).has_results


def test_a_design_is_dropped_only_when_it_no_longer_suits():
    assert PLANNED.edited(factors=(replace(HEAT, unit="K"), GLUE), max_runs=4).design
    assert not PLANNED.edited(factors=(HEAT, replace(GLUE, labels="ABC"))).design
    assert not PLANNED.edited(interactions=()).edited(interactions=PLANNED.interactions).design
    assert PLANNED.edited(factors=(GLUE,)).interactions == ()


def test_added_runs_leave_the_old_ones_and_their_results():
    longer = Sheet(("Block", *DONE.sheet.header), tuple(("1", *row) for row in ROWS * 2))
    rows = DONE.with_added_runs(longer).table()[1]
    assert [row[-1] for row in rows] == ["3.10", "", "2.7", *[""] * 5]
    with pytest.raises(RequestError):
        DONE.with_added_runs(replace(longer, rows=longer.rows[::-1]))


def test_a_file_holds_the_whole_experiment(tmp_path):
    write_experiment(DONE, tmp_path / "trial.gmaoa")
    assert read_experiment(tmp_path / "trial.gmaoa") == DONE


def test_a_damaged_document_is_refused_or_usable():
    def places(value):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            if isinstance(value[key], dict | list):
                yield from places(value[key])

    content, refused = json.loads(to_text(DONE)), 0
    for holder, key in list(places(content)):
        kept = holder[key]
        for holder[key] in (None, -1, 10**30, 1.5, "x", [], [[]], {}):
            try:
                read = from_text(json.dumps(content))
                assert len(read.table()[1]) == 4 and read.design.levels == read.levels
            except FileError:
                refused += 1
        holder[key] = kept
    assert refused > 400
    with pytest.raises(FileError, match="newer"):
        from_text(json.dumps(content | {"format": 3}))


def test_two_windows_do_not_overwrite_each_other(catalog):
    experiments.save(catalog, PLANNED)
    assert experiments.save(catalog, DONE, PLANNED) == DONE
    other = experiments.save(catalog, PLANNED.edited(max_runs=9), PLANNED)
    assert experiments.load(catalog, DONE.key) == DONE
    assert experiments.load(catalog, other.key).max_runs == 9
    assert experiments.adopt(catalog, PLANNED.edited(max_runs=9)) == other
    assert len(experiments.headings(catalog)) == 2


def test_the_first_formats_factors_become_an_experiment(catalog_path):
    shutil.copy(FIXTURES / "catalog-format-1.sqlite", catalog_path)
    with Catalog.open() as catalog:
        (heading,) = experiments.headings(catalog)
        factors = experiments.load(catalog, heading.key).factors
    assert factors == (Factor("Heat", "°C", ("0.20", "0.50")),)


def test_the_first_format_is_browsed_and_merged_without_being_changed(catalog, tmp_path):
    old = Path(shutil.copy(FIXTURES / "catalog-format-1.sqlite", tmp_path / "old.sqlite"))
    before = old.read_bytes()
    assert upkeep.merge(catalog, old) == (22, [])
    old.chmod(0o444)
    with Catalog.open(old) as opened:
        assert opened.best(12, (2,) * 11) and len(experiments.headings(opened)) == 1
    assert old.read_bytes() == before


def test_the_second_format_opens_whole_and_merges_once(catalog, tmp_path):
    path = Path(shutil.copy(FIXTURES / "catalog-format-2.sqlite", tmp_path / "second.sqlite"))
    with Catalog.open(path) as opened:
        assert experiments.load(opened, DONE.key) == DONE
    other = Connection(path, read_only=True)
    assert experiments.merge(catalog, other) == experiments.merge(catalog, other) == []
    other.close()
    assert len(experiments.headings(catalog)) == 2


@pytest.mark.parametrize(
    "text",
    [
        "Heat\t°C\t150\t180\nGlue\t\tA\tB\n",
        "Factor\tUnit\tLevels\nHeat\t°C\t150, 180\nGlue\t\tA; B\n",
        "Name,Unit,Level 1,Level 2\nHeat,°C,150,180\nGlue,,A,B\n",
        "Heat\t150\t180\nGlue\tA\tB\n",
        "Heat\t150, 180\r\nGlue\tA, B\r\n",
    ],
)
def test_factors_are_pasted_in_the_forms_that_people_keep_them(text):
    assert pasted_factors(text) == (replace(HEAT, unit="°C" * ("°C" in text)), GLUE)
    assert [factor.name for factor in pasted_factors("Factor\nHeat\nGlue")] == ["Heat", "Glue"]


def test_a_saved_sheet_gives_the_power_with_which_it_was_planned():
    design = full_factorial([2] * 4)
    plan = Plan(seed=3, replicates=2, blocks=2, center_points=1, whole_plots=8)
    experiment = Experiment(
        factors=default_factors(design.levels), hard_to_change=("B",), design=design, plan=plan
    )
    options = bench.sheet_options(experiment)
    power = bench.plots_in(bench.new_sheet(experiment), options).power()
    assert power == pytest.approx(build_sheet(design, options).plots.power())
    for count in (2, 4):
        few = experiment.edited(plan=Plan(whole_plots=count))
        assert bool(bench.untestable(few.edited(sheet=bench.new_sheet(few)))) == (count == 2)


def test_the_whole_request_is_saved():
    asked = Experiment(runs=12, model="interactions", forbidden=("A=1",), effect=0.5, alpha=0.1)
    assert from_text(to_text(asked)) == asked
