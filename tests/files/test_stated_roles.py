"""The line that says what was read, and the roles that the user states."""

from dataclasses import replace

import pytest
from click.testing import CliRunner

import gmaoa_gui
from gmaoa_gui.cli.main import cli
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment import document
from gmaoa_gui.experiment.example import example
from gmaoa_gui.experiment.factors import Factor
from tests.files.test_layouts import CUBE, SQUARE, table

OVENS = [(a, b, 5 * a + 7 * n) for n in (1, 2, 3) for a, b in SQUARE]


@pytest.fixture
def sheet(tmp_path, catalog):
    def save(text):
        (tmp_path / "runs.csv").write_text(text)
        return str(tmp_path / "runs.csv")

    return save


@pytest.mark.parametrize("command", ["analyse", "evaluate", "import", "augment"])
def test_every_command_starts_with_what_was_read(sheet, command):
    runs = [(1 + (a * b * c > 0), a, b, c, a * b) for a, b, c in CUBE] + [(1, 0, 0, 0, 0)]
    path = sheet(table("Run,Block,A,B,C,AB,Lab,Gloss", runs, "{n},{all},north,{y}"))
    more = ["--add", "4", "-o", f"{path}.csv"] if command == "augment" else []
    assert CliRunner().invoke(cli, [command, path, *more]).output.splitlines()[0] == (
        "Read 9 runs (1 centre). Factors: A, B, C. Responses: Gloss. Blocks: Block (2). "
        "Run order: Run. Set aside: AB (product of factors); Lab (constant)."
    )


def test_a_column_is_the_block_or_the_whole_plot_that_it_is_said_to_be(sheet):
    path = sheet(table("Heat,Soak,Kiln,Gloss", OVENS, "{all},{y}"))
    plots = gmaoa_gui.analyse(path, whole_plot="Kiln")
    assert "Factors: Heat, Soak. Responses: Gloss. Whole plots: Kiln (6)." in plots.account
    assert [e.is_whole_plot for e in plots.responses[0].analysis.effects][:2] == [True, False]
    path = sheet(table("Heat,Soak,Grit,Gloss", CUBE, "{all},{y}"))
    assert "Factors: Heat, Grit. Responses: Gloss. Blocks: Soak (2)." in (
        gmaoa_gui.analyse(path, block="soak").account
    )
    with pytest.raises(RequestError, match="'Soak' cannot be both a block and a whole plot"):
        gmaoa_gui.analyse(path, block="Soak", whole_plot=2)
    with pytest.raises(RequestError, match="'Soak' cannot be both a factor and a block"):
        gmaoa_gui.analyse(path, ["Heat", "Soak"], block="Soak")
    with pytest.raises(RequestError, match="no column 'Day'"):
        gmaoa_gui.analyse(path, block="Day")


def test_names_have_no_centre(sheet, gmaoa):
    path = sheet(table("Tool,Crew,Scrap", [*SQUARE * 2, (0, 0), (0, 0)], "{all},{y}"))
    assert gmaoa(f"analyse {path}")["responses"][0]["curvature"]
    assert not gmaoa(f"analyse {path} --categorical Tool,Crew")["responses"][0]["curvature"]
    factors = gmaoa_gui.analyse(path, categorical=["Tool"]).layout.factors
    assert [(len(f.labels), len(f.amounts)) for f in factors] == [(3, 0), (3, 3)]


def test_a_plan_keeps_its_factors_and_learns_which_are_names(sheet, tmp_path):
    path = sheet(table("Heat,Soak,Grit,Gloss", CUBE, "{all},{y}"))
    setup = tmp_path / "setup.csv"
    setup.write_text("Name,Unit,Low,High\nHeat,,-1,1\nSoak,,-1,1\n")
    study = gmaoa_gui.analyse(path, factors=setup, block="Grit", categorical="Soak")
    assert [f.is_categorical for f in study.layout.factors] == [False, True]
    assert "Blocks: Grit (2)" in study.account
    with pytest.raises(RequestError, match="Heat is a factor of the plan"):
        gmaoa_gui.analyse(path, factors=setup, block="Heat")


def test_a_saved_experiment_keeps_a_categorical_factor():
    first, *others = example().factors
    named = Factor(first.name, first.unit, first.labels, is_categorical=True)
    experiment = replace(example(), factors=(named, *others))
    assert document.from_text(document.to_text(experiment)).factors[0] == named != first


def test_the_runs_can_be_said_to_lie_in_columns(sheet, gmaoa):
    path = sheet("Heat,5,9,5,9,5,9\nGlue,x,x,y,y,z,z\nPeel,3.1,2.5,4.4,1.2,5.5,2.9\n")
    notes = " ".join(gmaoa(f"analyse {path} --runs-in columns")["notes"])
    assert "Read 6 runs. Factors: Heat, Glue." in notes and "it seems" not in notes
