"""The experiments of release 8968c65 open whole, from its files and from its catalog."""

from pathlib import Path

import pytest
from gmaoa_gui.answers.offers import entry_of, export_experiment

from gmaoa_gui.catalog import experiments, upkeep
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.experiment.bench import new_sheet
from gmaoa_gui.files.experiment_file import read_experiment, write_experiment
from tests.promises.usage import FOLDER, SECOND, fields_of, recorded

FACTS = recorded("experiments", SECOND)
WITH_SHEETS = [name for name in FACTS if "written" in FACTS[name]]


@pytest.fixture
def release():
    return SECOND


def opened(name):
    return read_experiment(FOLDER / SECOND / f"{name}.gmaoa")


def as_far_as(was, now):
    """Leave out the fields that have been added since."""
    if isinstance(was, dict) and isinstance(now, dict):
        return {key: as_far_as(was[key], now[key]) for key in was}
    if isinstance(was, list) and isinstance(now, list) and len(was) == len(now):
        return list(map(as_far_as, was, now))
    return now


@pytest.mark.parametrize("name", FACTS)
def test_a_file_opens_whole_and_is_saved_whole(name, tmp_path):
    was, experiment = FACTS[name]["fields"], opened(name)
    assert as_far_as(was, fields_of(experiment)) == was
    write_experiment(experiment, tmp_path / "again.gmaoa")
    assert read_experiment(tmp_path / "again.gmaoa") == experiment


@pytest.mark.parametrize("is_merged", [False, True], ids=["opened", "merged"])
def test_the_catalog_holds_the_same(released, is_merged):
    with Catalog.open("new.sqlite" if is_merged else None) as catalog:
        if is_merged:
            assert upkeep.merge(catalog, Path("copy.sqlite"))[1] == []
        stored = {h.key: experiments.load(catalog, h.key) for h in experiments.headings(catalog)}
    assert stored == {experiment.key: experiment for experiment in map(opened, FACTS)}


@pytest.mark.parametrize("name", WITH_SHEETS)
def test_its_sheet_is_written_as_it_was(catalog, name, tmp_path):
    export_experiment(catalog, opened(name), tmp_path / "sheet.csv", "csv")
    assert (tmp_path / "sheet.csv").read_bytes().decode() == FACTS[name]["written"]


def test_a_nearly_orthogonal_design_is_known_as_one_in_any_catalog(catalog):
    assert entry_of(catalog, opened("cheap")).status == FACTS["cheap"]["status"]
    assert FACTS["cheap"]["status"] == "nearly-orthogonal"


@pytest.mark.parametrize("name", ["plots", "centred", "cheap", "folded"])
def test_its_choices_give_the_same_sheet_again(name):
    experiment = opened(name)
    sheet = new_sheet(experiment)
    assert (sheet.header, sheet.rows) == (experiment.sheet.header, experiment.sheet.rows)
