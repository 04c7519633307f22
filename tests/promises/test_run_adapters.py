"""The released types for tables of runs, and the functions that took them, work as they did."""

import pytest
from gmaoa_gui.answers.experiment_runs import experiment_from, longer_sheet
from gmaoa_gui.answers.offers import export_experiment
from gmaoa_gui.files.reading.runs import RunKind, Runs

from gmaoa_gui.answers.analysing import analyse_runs
from gmaoa_gui.answers.augmenting import add_runs
from gmaoa_gui.answers.previewing import preview, unjudged
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.experiment.bench import filled_sheet
from gmaoa_gui.experiment.model import Sheet
from gmaoa_gui.files.continuing import continued
from gmaoa_gui.files.reading.contents import Where
from gmaoa_gui.files.reading.reader import open_file, read_runs, runs_of, table_runs
from gmaoa_gui.files.reading.roles import Role, guess
from gmaoa_gui.files.reading.sheet import design_in, design_of, runs_in

LINES = [
    "Block,Heat,Glue,Peel",
    *("1,150,a,3.1", "1,180,a,9.2", "1,150,b,3.3", "1,180,b,9.1"),
    *("2,150,a,3.2", "2,180,a,9.4", "2,150,b,2.9", "2,180,b,9.0"),
]
LEVELS = [[0, 0], [1, 0], [0, 1], [1, 1]]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "done.csv").write_text("\n".join(LINES))
    return tmp_path / "done.csv"


def test_runs_are_read_as_they_were(path, catalog):
    contents = open_file(path)
    [table] = contents.tables.values()
    ways = read_runs(path), runs_of(contents), table_runs(table), runs_in(table, guess(table))
    shown = preview(catalog, unjudged(contents, Where()), Where(), {}, "done.csv")
    for runs in (*ways, shown.runs):
        assert isinstance(runs, Runs) and runs.levels.tolist() == LEVELS * 2
        assert runs.rows(RunKind.DESIGN) == list(range(8)) and runs.design == Design(LEVELS * 2)
        assert runs.groups(Role.BLOCK) == [0] * 4 + [1] * 4
        assert runs.table.where(runs.columns(Role.RESPONSE)[0], 1) == "Line 3, column 4 (Peel)"
        assert "Set aside (block or replicate): column Block." in runs.notes
    for found, notes in (design_in(runs), design_of(table, runs.roles)):
        assert (found.design, found.columns) == (Design(LEVELS), ("Heat", "Glue"))
        assert len(notes) == len(set(notes)) == 4


def test_runs_are_analysed_and_added_to_as_they_were(path):
    runs = read_runs(path)
    assert analyse_runs(runs, "Done").responses[0].effects[0].estimate == pytest.approx(6.05)
    rows = continued(runs, Design([[1, 0], [0, 1]]), None)
    assert list(map(",".join, rows)) == [*LINES, "3,180,a,", "3,150,b,"]
    added = add_runs(runs, foldover=True)
    assert (added.header, added.kept, len(added.rows)) == (rows[0], tuple(rows[1:9]), 8)


def test_runs_become_an_experiment_and_a_sheet_as_they_did(path, catalog):
    experiment = experiment_from(read_runs(path), "Done")
    sheet = filled_sheet(experiment)
    assert list(map(",".join, [sheet.header, *sheet.rows])) == LINES
    assert sheet.design == experiment.design and sheet.options.factors == experiment.factors
    longer, _ = longer_sheet(experiment, 2, (), ())
    assert isinstance(longer, Sheet) and (longer.added, longer.blocks[-1]) == (2, "3")
    assert longer.levels(experiment.factors)[:4].tolist() == LEVELS
    export_experiment(catalog, experiment, path.with_name("again"), "csv")
    assert path.with_name("again").read_text().split() == LINES
