import inspect
from pathlib import Path

import numpy as np
import pytest
from numpy.typing import ArrayLike

import gmaoa_gui
from gmaoa_gui.answers.need import Need
from gmaoa_gui.arguments import build, checked
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.model import Experiment, Plan
from gmaoa_gui.experiment.run_sheet import SheetOptions


@checked
def echo(
    max_runs: int | None = None, levels: str | list[int] = "", design: ArrayLike | Path | str = ""
):
    return max_runs, levels, design


def test_what_plainly_means_the_right_type_is_converted():
    rows = [[0, "a"], [1, "b"]]
    assert echo(np.float64(12), np.array([3, 2]), rows) == (12, [3, 2], rows)
    assert echo(float("inf"), ["2"], Path("a.csv")) == (None, [2], Path("a.csv"))
    assert type(echo(np.int8(12))[0]) is int
    assert build(SheetOptions, {"responses": "Yield"}).responses == ("Yield",)


@pytest.mark.parametrize("seed", [7, 7.0, "batch 7", 2**200])
def test_a_seed_prints_as_it_was_given(seed):
    assert str(build(SheetOptions, {"seed": seed}).seed) == str(seed)


@pytest.mark.parametrize("given", [{"max_runs": 2.5}, {"levels": 2}, {"design": [[1], [1, 2]]}])
def test_a_refusal_names_the_argument_and_is_still_a_type_error(given):
    with pytest.raises(RequestError, match=next(iter(given))) as raised:
        echo(**given)
    assert isinstance(raised.value, TypeError)


@checked
def flag(foldover: bool = False):
    return foldover


TAKERS = [
    flag,
    lambda value: build(SheetOptions, {"foldover": value}).foldover,
    lambda value: SheetOptions(foldover=value).foldover,
    lambda value: Plan(foldover=value).foldover,
    lambda value: Experiment(nearly_orthogonal=value).nearly_orthogonal,
    lambda value: Need((2, 2), nearly_orthogonal=value).nearly_orthogonal,
]


@pytest.mark.parametrize("take", TAKERS)
def test_a_flag_has_its_plain_meaning_or_is_refused(take):
    for value in (True, np.True_, 1, 1.0, np.int8(1), np.array(True), "yes", " TRUE ", "1"):
        assert take(value) is True, value
    for value in (False, np.False_, 0, 0.0, None, "", "no", "No", "false", "off", "0"):
        assert take(value) is False, value
    for value in (
        2,
        -1,
        0.5,
        float("nan"),
        "maybe",
        "A,B",
        b"no",
        [],
        [0],
        np.array([1]),
        object(),
    ):
        with pytest.raises(RequestError, match=r"(foldover|orthogonal) must be True or False, not"):
            take(value)


def test_every_flag_of_every_function_is_checked():
    flags = 0
    for function in filter(inspect.isfunction, (getattr(gmaoa_gui, n) for n in gmaoa_gui.__all__)):
        parameters = inspect.signature(function).parameters.values()
        needed = {p.name: 1 for p in parameters if p.default is p.empty and p.kind < p.VAR_KEYWORD}
        needed |= dict.fromkeys(needed.keys() & {"path", "levels", "design"}, "2")
        for name in (p.name for p in parameters if p.annotation is bool):
            flags += 1
            with pytest.raises(RequestError, match=f"{name} must be True or False"):
                function(**needed, **{name: "maybe"})
    assert flags >= 4


@pytest.mark.parametrize(("foldover", "runs"), [("no", 4), ("yes", 8)])
def test_a_foldover_is_made_only_if_it_is_wanted(tmp_path, foldover, runs):
    rows, path = [[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]], tmp_path / "sheet.csv"
    gmaoa_gui.export(rows, path, foldover=foldover)
    assert len(path.read_text().splitlines()) == 1 + runs
