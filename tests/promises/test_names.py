"""Every module, name, parameter and option of each release can still be used as it was."""

import inspect
from functools import reduce
from importlib import import_module

import pytest

from tests.promises.names import describe, options_of_commands
from tests.promises.usage import RELEASES, recorded

_SOLVERS = ("mip", "pynauty", "distributed")


def each(name):
    """Give a test each key of what every release recorded, with its value."""
    return [
        pytest.param(key, value, id=f"{release} {key}")
        for release in RELEASES
        for key, value in recorded(name, release).items()
    ]


def broken_calls(old, new, defaults_count=True):
    """Say how a call that suited the `old` parameters can go wrong with the `new` ones."""
    old, new = (
        list(inspect.signature(eval(f"lambda {p}: 0")).parameters.values()) for p in (old, new)
    )
    named, kinds = {p.name: p for p in new}, {p.kind for p in new}
    for place, was in enumerate(old):
        now = named.get(was.name)
        if was.kind in (was.VAR_POSITIONAL, was.VAR_KEYWORD):
            if was.kind not in kinds:
                yield f"{was} is gone"
        elif now is None:
            yield f"{was.name} is gone"
        elif was.kind is not was.KEYWORD_ONLY and (now.kind, new.index(now)) != (was.kind, place):
            yield f"{was.name} has moved"
        elif was.default is not was.empty and now.default is now.empty:
            yield f"{was.name} has lost its default"
        elif defaults_count and was.default not in (was.empty, ..., now.default):
            yield f"{was.name} has another default"
    for now in new:
        is_needed = now.default is now.empty and now.kind not in (
            now.VAR_POSITIONAL,
            now.VAR_KEYWORD,
        )
        if is_needed and now.name not in [was.name for was in old]:
            yield f"{now.name} is new and has no default"


def breaks(module, name, was):
    try:
        now = describe(reduce(getattr, name.split("."), module))
    except AttributeError:
        yield "is gone"
        return
    if "call" in was and "call" in now:
        # The engines' defaults are tuning.
        yield from broken_calls(was["call"], now["call"], ".engine." not in module.__name__)
    elif "call" in was or (was.get("property") and "call" in now):
        yield "is another kind of thing"
    if not set(was.get("caught by", ())) <= set(now.get("caught by", ())):
        yield "escapes a handler that caught it"
    for key in ("value", "unpacks to"):
        if key in was and was[key] != now.get(key):
            yield f"{key} {now.get(key)}, not {was[key]}"


@pytest.mark.parametrize(("path", "names"), each("modules"))
def test_a_released_module_offers_what_it_did(path, names):
    try:
        module = import_module(path)
    except ModuleNotFoundError as error:
        if error.name not in _SOLVERS:
            raise
        pytest.skip(f"needs {error.name}")
    found = [f"{n}: {why}" for n, was in names.items() for why in breaks(module, n, was)]
    assert found == []


@pytest.mark.parametrize(
    ("new", "is_broken"),
    [
        ("a, b=1, c=2, *, d=None, e=0", False),
        ("a=0, b=1, d=None", False),
        ("a, c=2, b=1, *, d=None", True),
        ("a, *, b=1, d=None", True),
        ("x, b=1, *, d=None", True),
        ("a, b, *, d=None", True),
        ("a, b=2, *, d=None", True),
        ("a, b=1, *, d=None, e", True),
    ],
)
def test_only_additions_with_defaults_count_as_compatible(new, is_broken):
    assert any(broken_calls("a, b=1, *, d=None", new)) is is_broken


@pytest.mark.parametrize(("command", "old"), each("options"))
def test_a_released_command_takes_what_it_did(command, old):
    new = options_of_commands()[command]
    assert set(old) <= set(new)
    assert [n for n in new if new[n]["required"] and not old.get(n, {}).get("required")] == []
    for name, was in old.items():
        now = new[name]
        assert now["values"] == was["values"] and now["repeats"] >= was["repeats"], name
        assert not now["choices"] or set(was["choices"] or [None]) <= set(now["choices"]), name
        # Without a default of its own, a command may choose the same value later.
        assert was["default"] is None or now["default"] in (was["default"], None), name
