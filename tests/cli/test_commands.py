import doctest
import subprocess
import sys
from pathlib import Path

import click
import pytest

from gmaoa_gui.cli.main import cli

MANUAL = Path(__file__).parents[2] / "docs" / "commands.md"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("enumerate --runs 17 --levels 2", "multiple of 4; try 16 or 20"),
        ("enumerate --runs 24 --levels 2 --method directed", "is even"),
        ("enumerate --runs 20 --levels 2 --bound ten", "FACTORS:VALUE"),
        ("enumerate --runs 512 --levels 2", "at most 256"),
        ("enumerate --runs 16 --levels two", "Cannot read"),
        ("search backward --runs 12 --levels 2 --factors 9-3", "numbers of factors"),
        ("search backward --runs 12 --levels 2 --factors 12", "Rao"),
        ("prove --runs 10 --levels 2^4", "try 8 or 12"),
        ("prove --runs 12 --levels 2^4 --seconds 0", "time limit"),
        ("find --levels 2^12 --max-runs 12", "16"),
        ("export nothing -o x.csv", "no design"),
        ("evaluate missing.csv", "No such file"),
        ("resume 7", "no job 7"),
    ],
)
def test_a_bad_request_names_its_cause(gmaoa, line, message):
    assert message in gmaoa(line, 2)


def test_every_command_and_option_is_in_the_manual():
    manual, context = MANUAL.read_text(encoding="utf-8"), click.Context(cli)
    for name in cli.list_commands(context):
        options = [
            p.opts[-1] for p in cli.get_command(context, name).params if isinstance(p, click.Option)
        ]
        assert [word for word in (f"`{name}", *options) if word not in manual] == []


def test_the_manuals_python_examples_run(bundled, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testfile(str(MANUAL), module_relative=False, encoding="utf-8")
    assert attempted and not failed


def test_finding_and_exporting_import_no_compiler_or_solver(bundled, tmp_path):
    code = (
        "import sys, gmaoa_gui as g; g.export(g.find('2^5')[0], 'a.csv'); g.evaluate('a.csv');"
        "sys.exit(bool({'numba', 'mip', 'pynauty', 'PySide6'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=False).returncode == 0
