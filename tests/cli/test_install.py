import os
import shlex
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
REQUIREMENTS = [Requirement(line) for line in PROJECT["dependencies"]]
NAMES = {requirement.name for requirement in REQUIREMENTS}
ILP = {"mip", "pynauty"}

# Stands in for pip: it refuses what is in ABSENT, or in UNPINNABLE under the constraints.
PIP = """
import os, pathlib, re, sys, tomllib
words, lines = sys.argv[1:], []
if "--requirement" in words:
    lines = pathlib.Path(words[words.index("--requirement") + 1]).read_text().splitlines()
if "--editable" in words:
    project = tomllib.loads(pathlib.Path(words[-1], "pyproject.toml").read_text("utf-8"))["project"]
    lines = ["gmaoa", *project["dependencies"] * ("--no-deps" not in words)]
names = [re.match(r"[\\w-]+", line)[0] for line in lines]
if os.environ["ABSENT"] in names or ("--constraint" in words and os.environ["UNPINNABLE"] in names):
    sys.exit("No matching distribution found")
with open(os.environ["GMAOA_VENV"] + "/installed", "a") as log:
    print(*names, file=log)
"""


@pytest.mark.parametrize(
    ("system", "release", "machine", "has_ilp"),
    [
        ("linux", "6.8.0-45-generic", "x86_64", True),
        ("linux", "5.14.21-150400.24.23.1.el9_0", "aarch64", True),
        ("linux", "6.1.0", "ppc64le", False),
        ("darwin", "21.6.0", "arm64", False),
        ("darwin", "23.6.0", "arm64", False),
        ("darwin", "23.0.0", "x86_64", False),
        ("darwin", "24.0.0", "arm64", True),
        ("darwin", "25.2.0", "x86_64", True),
        ("win32", "10", "AMD64", False),
    ],
)
def test_pip_asks_for_cbc_only_where_it_can_be_had(system, release, machine, has_ilp):
    computer = {"sys_platform": system, "platform_release": release, "platform_machine": machine}
    asked = {r.name for r in REQUIREMENTS if not r.marker or r.marker.evaluate(computer)}
    assert asked == (NAMES if has_ilp else NAMES - ILP)


@pytest.mark.parametrize("name", ["numba", "openpyxl"])
def test_a_package_whose_private_parts_are_used_has_an_upper_bound(name):
    for allowed in (r.specifier for r in REQUIREMENTS if r.name == name):
        major, minor = metadata.version(name).split(".")[:2]
        assert f"{major}.{int(minor) + 1}" not in allowed
    assert name in NAMES


@pytest.mark.parametrize(
    ("absent", "unpinnable", "left_out"),
    [("", "", set()), ("mip", "", ILP), ("mip", "PySide6-Essentials", ILP), ("numpy", "", None)],
)
def test_the_first_command_installs_what_can_be_had(tmp_path, absent, unpinnable, left_out):
    python = shlex.quote(sys.executable)
    programs = {
        "python": f'exec {python} "$@"',
        "pip": f'exec {python} -c {shlex.quote(PIP)} "$@"',
        "gmaoa": 'echo "gmaoa ran $1"',
        "dpkg-query": "echo install ok installed",
    }
    (tmp_path / "bin").mkdir()
    for name, script in programs.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "bin" / name).chmod(0o755)
    settings = {"GMAOA_VENV": str(tmp_path), "ABSENT": absent, "UNPINNABLE": unpinnable}
    settings |= {"PYTHON": "python", "PATH": f"{tmp_path}/bin:{os.environ['PATH']}"}
    result = subprocess.run(
        [ROOT / "packaging/run", "jobs"], env=os.environ | settings, capture_output=True, text=True
    )
    if left_out is None:
        assert result.returncode and not list(tmp_path.glob(".installed*"))
        return
    assert result.stdout == "gmaoa ran jobs\n"
    assert set((tmp_path / "installed").read_text().split()) == {"gmaoa"} | NAMES - left_out
    assert ("ILP engine cannot be installed" in result.stderr) == bool(left_out)


@pytest.mark.parametrize("hidden", [("mip", "pynauty", "cbcbox"), ("cbcbox",)])
def test_without_cbc_the_ilp_engine_is_marked_as_missing(hidden):
    def gmaoa(line):
        start = (
            f"import sys; sys.modules.update(dict.fromkeys({hidden})); import gmaoa_gui.cli.main"
        )
        command = [sys.executable, "-c", f"{start} as cli; cli.main()", *line.split()]
        result = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
        return result.returncode, " ".join((result.stdout + result.stderr).split())

    assert gmaoa("find --levels 2^5 --runs 8")[0] == 0
    assert "missing from this installation" in gmaoa("enumerate --help")[1]
    status, message = gmaoa("enumerate --runs 8 --levels 2 --engine ilp")
    assert status == 2 and "ilp engine is missing" in message
