"""Calls of every command and API function with extreme and malformed arguments.

Commands, options and functions are discovered, so a new one is tried without a change here, unless
it has a required argument of a new name. Each call is a sound one with some arguments spoiled.
"""

import dataclasses
import inspect
import io
import random
import reprlib
import shutil
import signal
import sys
import time
import traceback
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, chdir, contextmanager, redirect_stderr, redirect_stdout
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple
from unittest.mock import Mock, patch

import click
import numpy as np

import gmaoa_gui
from gmaoa_gui.catalog.entries import Source
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.cli.main import cli
from gmaoa_gui.engine.ilp import availability
from gmaoa_gui.engine.series import Series
from gmaoa_gui.errors import GmaoaError
from gmaoa_gui.experiment.model import Plan
from gmaoa_gui.experiment.run_sheet import SheetOptions
from gmaoa_gui.jobs import runner
from gmaoa_gui.jobs.enumeration.request import EnumerationRequest
from gmaoa_gui.jobs.monitor import Monitor
from tests.published import plackett_burman_12

DESIGN = plackett_burman_12().project(range(4))
_JOB_SECONDS = 0.02
_MOST_PROCESSOR_SECONDS = 20

WHOLES = [0, -1, 1, 2, 3, 7, 255, 257, 4096, 10**6, 2**31, 2**63, -(2**63) - 1, 10**20, 10**4000]
REALS = [0.0, -1.0, 1e-300, 1e300, float("nan"), float("inf")]
LEVELS = [
    *("2^0", "1^3", "256", "2^4097", "2^4096", "255^4096", "2^500", "255^3", "2^1", "2^", "2^-1"),
    *("2^999999999", " ".join(map(str, range(2, 256))), "7^9 5^9 3^9 2^9", "٢^٣", "L" + "9" * 5000),
]
FILES = ["missing/a.csv", "folder", "empty.csv", "noise.xlsx", "noise.csv", "loop", "design.csv/a"]
FILES += ["setup.csv", "design.csv", "catalog.sqlite", "~no-such-user/a.csv", "a.oa", "a.tex"]
TEXTS = [
    *("", " ", "-", ",", ":", '"', "A,A", "A:A", "A:", "A:B:C:D", "A,B,C,D", "0", "-1", "²", "1-0"),
    *("3-4096", "9999:1/0", "9" * 5000, "x" * 140_000, "a\nb", "\udcff", "é☃", "%s{0}", "999TB"),
    *("A1:ZZZZZZ99999999999", "B9:A1", "A0:A0", "0" * 20 + ".1-999999999", "RES IIII"),
]
OBJECTS = [
    *(
        None,
        True,
        2.5,
        12.0,
        1j,
        b"2^3",
        "a\0b",
        object(),
        len,
        {},
        {"Yield": None},
        [],
        (),
        10**5000,
    ),
    *(np.int8(12), np.uint64(2**63), Fraction(1, 3), Decimal("NaN"), range(10**12), Path("folder")),
    *([None], ["2"], [2.5], [0], [10**30] * 3, [2] * 5000, [[]], [[1, 2], [1]], [[1]], [("A",)]),
    *([[0, None], [1, 1]], [[0, "a"], [1, 2]], [[{}], [{}]], [[float("nan")], [1]], [[1, 1]] * 4),
    *(np.zeros((2, 2, 2)), np.arange(600).reshape(300, 2), np.eye(2)[:, [0] * 5000]),
]

# Sound values, by the name of the argument. Those of `_WITH` make an optional argument count too.
_SOUND = {
    **dict.fromkeys(("file", "design", "sheet", "results"), "design.csv"),
    **dict.fromkeys(("output", "path"), "out.csv"),
    **{"runs": 12, "levels": "2^4", "job": 1, "add": 4, "other": "other.sqlite"},
}
_WITH = {
    "find": [{"levels": "2^4"}, {"levels": "3^1 2^3", "runs": 12}, {"name": "L12"}],
    "plan": [{"levels": "2^4"}, {"setup": "setup.csv", "blocks": 3, "runs": 12}],
    "gmaoa.plan": [{"factors": "2^4"}, {"factors": "2^4", "blocks": 3, "runs": 12}],
    "gmaoa.Experiment": [{"factors": "2^4"}],
    "gmaoa.Factor": [{"name": "Heat", "levels": [150, 180]}],
    "construct": [{"family": "hadamard", "runs": 12, "levels": "2^4"}],
    "search": [{"strategy": "forward-backward", "iterations": 1}],
    "augment": [{"add": 4}],
    "delete": [{"job": 1}],
    "backup": [{"file": "out.sqlite"}],
    "gmaoa.find": [{"levels": "2^4"}, {"levels": [3, 2, 2, 2], "runs": 12}],
    "gmaoa.analyse": [{"path": "design.csv"}],
    "gmaoa.augment": [{"path": "design.csv", "add": 4}],
    "gmaoa.search": [{"iterations": 1}],
    "gmaoa.evaluate": [{}, {"design": DESIGN.rows.tolist()}],
    "gmaoa.export": [{"design": DESIGN.rows}],
}
# The parts of an experiment that only the program makes.
_MADE = ("design", "plan", "sheet", "groups", "settings")
# Where several arguments have to be extreme together.
_TOGETHER = [
    {"levels": "255^4096", "strength": 4096},
    {"levels": "255^4096", "strength": 4095},
    {"levels": "2^500", "strength": 250},
    {"levels": "2^200", "runs": 256},
    {"levels": "2^500", "runs": 12},
    {"levels": "2^60", "runs": 2**60},
    {"levels": "2^4095", "runs": 4096},
]


class Call(NamedTuple):
    text: str
    make: Callable[[], bool]
    spoiled: tuple[str, ...] = ()


class Outcome(NamedTuple):
    """`fault` is empty for a result or a clear refusal. `seconds` is processor time."""

    text: str
    is_refused: bool
    fault: str
    seconds: float


def subjects():
    return [*cli.list_commands(click.Context(cli)), *(f"gmaoa.{n}" for n in gmaoa_gui.__all__)]


def calls(subject, design_id, seed, mixtures):
    """Yield the sound calls, then each extreme value in each place, then some `mixtures`."""
    describe = _function if subject.startswith("gmaoa.") else _command
    required, extremes, call = describe(subject.removeprefix("gmaoa."))
    known = _SOUND | {"ids": design_id, "design_id": design_id}
    sound = [
        {name: (known | given)[name] for name in (*required, *given)}
        for given in _WITH.get(subject, [{}])
    ]
    yield from (Call(*call(arguments)) for arguments in sound)
    rng = random.Random(f"{seed} {subject}")
    changes = [change for change in _TOGETHER if set(change) <= set(extremes)]
    yield from (Call(*call(sound[0] | change), tuple(change)) for change in changes)
    changes = [{name: value} for name, values in extremes.items() for value in values]
    rng.shuffle(changes)
    for _ in range(mixtures if len(extremes) > 1 else 0):
        names = rng.sample(sorted(extremes), rng.randint(2, min(4, len(extremes))))
        changes.append({name: rng.choice(extremes[name]) for name in names})
    yield from (Call(*call(rng.choice(sound) | change), tuple(change)) for change in changes)


def _command(name):
    parameters = {p.name: p for p in cli.get_command(click.Context(cli), name).params}

    def call(arguments):
        options, places = [], []
        for key, parameter in parameters.items():
            if key in arguments and isinstance(parameter, click.Argument):
                places.append(str(arguments[key]))
            elif key in arguments:
                options += [parameter.opts[-1], str(arguments[key])][: 2 - parameter.is_flag]
        words = [name, *options, "--", *places]
        return " ".join(map(_short, words)), lambda: _is_refused(words)

    required = [key for key, parameter in parameters.items() if parameter.required]
    return required, {key: _extremes(parameter) for key, parameter in parameters.items()}, call


def _extremes(parameter):
    if getattr(parameter, "is_flag", False):
        return [True]
    if isinstance(parameter.type, click.Choice):
        return [*parameter.type.choices, ""]
    if isinstance(parameter.type, click.types.IntParamType):
        return [*WHOLES, "1.5"]
    if isinstance(parameter.type, click.types.FloatParamType):
        return [*REALS, "x"]
    return _texts(parameter.name)


def _texts(name):
    return TEXTS + (LEVELS if name in ("levels", "name") else FILES)


def _is_refused(words):
    errors = io.StringIO()
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(errors):
            cli.main(words, "gmaoa")
    except SystemExit as ending:
        status, message = ending.code, errors.getvalue()
    # 130 is a job that the scene stopped.
    assert status in (0, 130) or (status == 2 and ("Error: " in message or "paused" in message))
    return status == 2


def _function(name):
    function = getattr(gmaoa_gui, name)
    parameters = inspect.signature(function).parameters.values()
    hints = {p.name: str(p.annotation) for p in parameters if p.kind is not p.VAR_KEYWORD}
    if len(hints) < len(parameters):
        kinds = [gmaoa_gui.Experiment, Plan] if name == "plan" else [SheetOptions]
        fields = (field for kind in kinds for field in dataclasses.fields(kind))
        hints |= {field.name: str(field.type) for field in fields if field.name not in _MADE}

    def call(arguments):
        def make():
            try:
                with redirect_stderr(io.StringIO()):
                    function(**arguments)
            except GmaoaError as error:
                assert str(error)
                return True
            return False

        return f"{name}({', '.join(f'{k}={_short(v)}' for k, v in arguments.items())})", make

    required = [p.name for p in parameters if p.default is p.empty and p.kind is not p.VAR_KEYWORD]
    extremes = {
        key: [*OBJECTS, *WHOLES, *REALS, *(_texts(key) if "str" in hint else ["12"])]
        for key, hint in hints.items()
    }
    return required, extremes | {"no_such_option": [1]}, call


def _short(value):
    try:
        return ascii(value) if len(repr(value)) < 30 else reprlib.repr(value)
    except ValueError:
        return "10**5000"


class _Endless(BaseException):
    pass


def _end(*_):
    raise _Endless


def outcomes(subject, folder, seed=0, mixtures=20, enough=float("inf")):
    """Make the calls, in a folder of sound and damaged files.

    Results take longest, so an argument is left alone once `enough` of its values have given one.
    """
    results = Counter()
    with _scene(folder) as (design_id, clock):
        for call in calls(subject, design_id, seed, mixtures):
            if len(call.spoiled) == 1 and results[call.spoiled] >= enough:
                continue
            is_sound = not call.spoiled
            _lay_files()
            # A sound call is small, and may have to compile its kernels.
            clock.deadline = float("inf") if is_sound else time.monotonic() + _JOB_SECONDS
            start, is_refused, fault = time.process_time(), False, ""
            signal.setitimer(signal.ITIMER_PROF, 0 if is_sound else _MOST_PROCESSOR_SECONDS)
            try:
                is_refused = call.make()
                fault = "a sound call was refused" * (is_sound and is_refused)
            except (Exception, _Endless) as error:
                frames = traceback.extract_tb(error.__traceback__)
                place = [frame for frame in frames if "gmaoa_gui" in frame.filename] or frames
                fault = f"{error!r:.150} at {Path(place[-1].filename).name}:{place[-1].lineno}"
            finally:
                signal.setitimer(signal.ITIMER_PROF, 0)
            results[call.spoiled] += not is_refused
            yield Outcome(call.text, is_refused, fault, time.process_time() - start)


@contextmanager
def _scene(folder):
    """Every job is stopped after a moment, no solver is started, and no address is contacted."""
    clock = SimpleNamespace(deadline=0.0)
    stopping = property(lambda self: self._stop.is_set() or time.monotonic() > clock.deadline)
    dask = SimpleNamespace(Client=Mock(side_effect=OSError("refused")))
    with ExitStack() as stack:
        stack.enter_context(chdir(folder))
        stack.enter_context(
            patch.dict("os.environ", GMAOA_CATALOG=f"{folder}/catalog.sqlite", GMAOA_BUNDLE="")
        )
        stack.enter_context(patch.object(Monitor, "stopping", stopping))
        stack.enter_context(patch.object(availability, "find_spec", lambda name: None))
        # patch.dict would also forget every module that is imported meanwhile.
        if real := sys.modules.get("distributed"):
            stack.callback(sys.modules.__setitem__, "distributed", real)
        stack.callback(sys.modules.pop, "distributed")
        sys.modules["distributed"] = dask
        stack.callback(signal.signal, signal.SIGPROF, signal.signal(signal.SIGPROF, _end))
        with Catalog.open("other.sqlite") as catalog:
            catalog.add(plackett_burman_12(), Source())
            design_id = catalog.add(DESIGN, Source()).id
            request = EnumerationRequest(Series.parse(12, "2^4", 2))
            runner.withdraw(catalog, runner.submit(catalog, request))
        Path("folder").mkdir()
        Path("loop").symlink_to("loop")
        yield design_id, clock


def _lay_files():
    shutil.copy("other.sqlite", "catalog.sqlite")
    rows = [
        f"{','.join(map(str, row))},{i * i % 7 + i / 9:.2f}" for i, row in enumerate(DESIGN.rows)
    ]
    Path("design.csv").write_text("\n".join(["A,B,C,D,Yield", *rows]))
    Path("setup.csv").write_text("\n".join(["Name,Unit,Low,High", *(f"{n},,1,2" for n in "ABCD")]))
    Path("empty.csv").write_bytes(b"")
    for name in ("noise.csv", "noise.xlsx"):
        Path(name).write_bytes(b"PK\3\4" + random.Random(0).randbytes(300))
