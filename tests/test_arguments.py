from pathlib import Path

import numpy as np
import pytest
from numpy.typing import ArrayLike

from gmaoa_gui.arguments import build, checked
from gmaoa_gui.errors import RequestError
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
