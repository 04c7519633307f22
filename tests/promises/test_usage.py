"""Commands, sheets and Python calls give what they gave under each release."""

import doctest

import pytest

from tests.promises import usage
from tests.promises.usage import FOLDER, RELEASES, recorded

WITH_A_SATURATED_SIZE = 'find --levels "3 2^4" --max-runs 12 --nearly-orthogonal'


def for_each(name, uses):
    cases = [(release, use) for release in RELEASES for use in uses[release]]
    return pytest.mark.parametrize(("release", name), cases)


def losses(values, shape, path="$"):
    """Say where values lack a key of the shape, or have another type. They may have more keys."""
    shape = dict.fromkeys(shape.split()) if isinstance(shape, str) else shape
    if set(shape) <= {"NoneType"}:
        return
    if path.endswith(".added_runs"):
        # The release gave null too, wherever its verdicts left nothing to tell apart.
        shape = {"NoneType": None, **shape}
    for kind in {type(value).__name__ for value in values} - set(shape):
        yield f"{path} is {kind}, not {' or '.join(shape)}"
    objects, lists = ([v for v in values if isinstance(v, kind)] for kind in (dict, list))
    for key, inner in shape.get("dict", {}).items():
        if any(key not in each for each in objects):
            yield f"{path}.{key} is gone"
        else:
            yield from losses([each[key] for each in objects], inner, f"{path}.{key}")
    if lists and (inner := shape.get("list")):
        if isinstance(inner, dict) and not any(lists):
            yield f"{path} is empty"
        yield from losses([item for items in lists for item in items], inner, f"{path}[]")


def check_command(line, release):
    commands = recorded("commands", release)
    was = commands[line]
    if isinstance(was["json"], dict) and "short_list" in was["json"]["dict"]:
        # Which sizes it holds is no promise, and one without an error term has no power.
        was["json"]["dict"]["short_list"] = commands[WITH_A_SATURATED_SIZE]["json"]["dict"][
            "short_list"
        ]
    status, printed = usage.run_command(line, release)
    assert status == was["status"]
    assert set(losses([printed], was["json"])) == set()


@for_each("line", usage.QUICK_COMMANDS)
def test_a_command_keeps_its_status_and_keys(released, release, line):
    check_command(line, release)


@for_each("line", dict.fromkeys(RELEASES, usage.JOB_COMMANDS))
def test_a_job_keeps_its_status_and_keys(released, release, line):
    check_command(line, release)


def test_keys_may_be_added_but_not_renamed_or_retyped():
    shape = usage.shape_of([{"steps": [{"k": 3, "best": {"id": "a"}}, {"k": 4, "best": None}]}])
    assert not any(losses([{"steps": [{"k": 3, "best": None, "new": 1}], "more": 1}], shape))
    assert list(losses([{"steps": [{"k": "3", "best": {"key": "a"}}]}], shape)) == [
        "$.steps[].k is str, not int",
        "$.steps[].best.id is gone",
    ]
    assert list(losses([{"steps": []}], shape)) == ["$.steps is empty"]


@for_each("line", usage.SHEETS)
def test_a_sheet_is_the_same_byte_for_byte(released, release, line):
    assert usage.write_sheet(line, release) == recorded("sheets", release)[line]


@for_each("call", usage.BAD_CALLS)
def test_a_bad_call_raises_what_it_did(released, release, call):
    was = recorded("errors", release)[call]
    assert was in [kind.__name__ for kind in type(usage.error_of(call)).__mro__]


@pytest.mark.parametrize("release", RELEASES)
def test_the_released_examples_and_their_jobs_run(release, bundled, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = str(FOLDER / release / "examples.doctest")
    failed, attempted = doctest.testfile(examples, module_relative=False, encoding="utf-8")
    assert attempted and not failed
