"""Commands, sheets and Python calls give what they gave under the release."""

import doctest

import pytest

from tests.promises import usage
from tests.promises.usage import FIXTURES, recorded

COMMANDS, SHEETS, ERRORS = map(recorded, ("commands", "sheets", "errors"))


def losses(value, shape, path="$"):
    """Say where a value lacks a key of the shape, or has another type. It may have more keys."""
    shape = dict.fromkeys(shape.split()) if isinstance(shape, str) else shape
    kind = type(value).__name__
    if set(shape) <= {"NoneType"}:
        return
    if kind not in shape:
        yield f"{path} is {kind}, not {' or '.join(shape)}"
    elif kind == "dict":
        for key, inner in shape[kind].items():
            if key in value:
                yield from losses(value[key], inner, f"{path}.{key}")
            else:
                yield f"{path}.{key} is gone"
    elif kind == "list" and shape[kind]:
        if not value and isinstance(shape[kind], dict):
            yield f"{path} is empty"
        for item in value:
            yield from losses(item, shape[kind], f"{path}[]")


def check_command(line):
    status, printed = usage.run_command(line)
    assert status == COMMANDS[line]["status"]
    assert set(losses(printed, COMMANDS[line]["json"])) == set()


@pytest.mark.parametrize("line", usage.QUICK_COMMANDS)
def test_a_command_keeps_its_status_and_keys(released, line):
    check_command(line)


@pytest.mark.parametrize("line", usage.JOB_COMMANDS)
def test_a_job_keeps_its_status_and_keys(released, line):
    check_command(line)


def test_keys_may_be_added_but_not_renamed_or_retyped():
    shape = usage.shape_of([{"steps": [{"k": 3, "best": {"id": "a"}}, {"k": 4, "best": None}]}])
    assert not any(losses({"steps": [{"k": 3, "best": None, "new": 1}], "more": 1}, shape))
    assert list(losses({"steps": [{"k": "3", "best": {"key": "a"}}]}, shape)) == [
        "$.steps[].k is str, not int",
        "$.steps[].best.id is gone",
    ]


@pytest.mark.parametrize("line", usage.SHEETS)
def test_a_sheet_is_the_same_byte_for_byte(released, line):
    assert usage.write_sheet(line) == SHEETS[line]


@pytest.mark.parametrize("call", usage.BAD_CALLS)
def test_a_bad_call_raises_what_it_did(released, call):
    assert ERRORS[call] in [kind.__name__ for kind in type(usage.error_of(call)).__mro__]


def test_the_released_examples_and_their_jobs_run(bundled, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = str(FIXTURES / "examples.doctest")
    failed, attempted = doctest.testfile(examples, module_relative=False, encoding="utf-8")
    assert attempted and not failed
