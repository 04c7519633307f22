"""The lists of unsound edits keep up with the source. `python -m tests.unsound` tries them."""

import ast

import pytest

from tests.unsound.__main__ import KILLED, SURVIVED, run_tests
from tests.unsound.edits import ROOT, read_edits


@pytest.mark.parametrize("edit", read_edits(), ids=lambda edit: edit.name)
def test_an_edit_still_applies_and_its_tests_exist(edit):
    source = (ROOT / edit.path).read_text(encoding="utf-8")
    assert source.count(edit.old) == 1
    assert ast.dump(ast.parse(source.replace(edit.old, edit.new))) != ast.dump(ast.parse(source))
    assert edit.tests
    for test in edit.tests:
        path, _, name = test.partition("[")[0].partition("::")
        assert f"def {name}" in (ROOT / path).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("body", "verdict"),
    [("assert 1 == 2", KILLED), ("pass", SURVIVED), ("undefined", "BROKEN"), ("(", "BROKEN")],
)
def test_only_a_failed_assertion_kills(tmp_path, monkeypatch, body, verdict):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    (tmp_path / "test_one.py").write_text(f"def test_one():\n    {body}\n")
    assert run_tests(tmp_path, ["test_one.py"], 120)[0] == verdict
