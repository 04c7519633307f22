"""Make each unsound edit in a scratch copy of the project, and see that its tests fail.

python -m tests.unsound                  all of them; each edit of a kernel costs a compile
python -m tests.unsound "lookahead*"     those whose names match
python -m tests.unsound --no-kernels
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from fnmatch import fnmatch
from pathlib import Path
from xml.etree import ElementTree

import click

from tests.unsound.edits import ROOT, read_edits

KILLED, SURVIVED = "killed", "SURVIVED"
_COPIED = ("gmaoa_gui", "tests", "resources")
_ASSERTIONS = ("assert ", "AssertionError", "Failed: DID NOT RAISE")


def run_tests(copy, tests, seconds):
    """Return KILLED only if an assertion fails. An edit that crashes or hangs shows nothing."""
    report = copy / "report.xml"
    report.unlink(missing_ok=True)
    command = [sys.executable, "-m", "pytest", "-x", f"--junitxml={report}", *tests]
    # Cached bytecode could outlive an edit that keeps a file's size.
    settings = os.environ | {"PYTHONPATH": str(copy), "PYTHONDONTWRITEBYTECODE": "1"}
    try:
        done = subprocess.run(command, cwd=copy, env=settings, capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        return "BROKEN", "it ran out of time"
    if done.returncode not in (0, 1) or not report.exists():
        return "BROKEN", f"pytest ended with {done.returncode}: {done.stderr.decode()[-300:]}"
    for case in ElementTree.parse(report).iter("testcase"):
        for result in case:
            message = result.get("message", "")
            if result.tag == "failure" and message.startswith(_ASSERTIONS):
                return KILLED, case.get("name")
            if result.tag in ("failure", "error", "skipped"):
                return "BROKEN", f"{case.get('name')}: {result.tag}: {message[:200]}"
    return SURVIVED, ""


def try_edit(copy, edit, seconds):
    path = copy / edit.path
    original = path.read_text(encoding="utf-8")
    if original.count(edit.old) != 1:
        return "BROKEN", f"its text is not in {edit.path} exactly once"
    path.write_text(original.replace(edit.old, edit.new), encoding="utf-8")
    try:
        return run_tests(copy, edit.tests, seconds)
    finally:
        path.write_text(original, encoding="utf-8")


@click.command(help=__doc__.replace("\n\n", "\n\n\b\n"))
@click.argument("patterns", nargs=-1)
@click.option("--kernels/--no-kernels", default=True, help="Include the edits of kernels.")
@click.option("--seconds", default=1800, help="The time limit for each run of the tests.")
@click.option("--list", "only_list", is_flag=True, help="Print the names and do nothing.")
def main(patterns, kernels, seconds, only_list):
    edits = [edit for edit in read_edits() if kernels or "_kernels" not in edit.path]
    for pattern in patterns:
        if not any(fnmatch(edit.name, pattern) for edit in edits):
            raise click.UsageError(f"No edit is called {pattern}; --list names them.")
    edits = [edit for edit in edits if any(fnmatch(edit.name, p) for p in patterns or ["*"])]
    if only_list:
        click.echo("\n".join(edit.name for edit in edits))
        return
    with tempfile.TemporaryDirectory(prefix="gmaoa-unsound-") as scratch:
        copy = Path(scratch)
        shutil.copy(ROOT / "pyproject.toml", copy)
        for folder in _COPIED:
            shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("*.pyc"))
        verdict, why = run_tests(copy, sorted({t for edit in edits for t in edit.tests}), seconds)
        if verdict != SURVIVED:
            raise click.ClickException(f"The tests do not pass without any edit: {why}")
        killed = 0
        for edit in edits:
            started = time.monotonic()
            verdict, why = try_edit(copy, edit, seconds)
            killed += verdict == KILLED
            click.echo(f"{verdict:8} {edit.name:34} {time.monotonic() - started:4.0f} s  {why}")
    click.echo(f"{killed} of {len(edits)} edits were killed.")
    sys.exit(killed < len(edits))


if __name__ == "__main__":
    main()
