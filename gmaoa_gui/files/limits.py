"""The largest files that are read or written. docs/files.md repeats these."""

from collections.abc import Sequence

from gmaoa_gui.errors import FileError, RequestError
from gmaoa_gui.experiment import limits

MOST_RUNS = 4096
MOST_FACTORS = 512
# Of the main effects: one for each level of a factor but its first.
MOST_ANALYSED_DEGREES = 256
MOST_ROWS = limits.MOST_ROWS
MOST_COLUMNS = 1024
MOST_CELLS = limits.MOST_CELLS
MOST_BYTES = 100_000_000
MOST_ARRAYS = 100_000
MOST_ARRAY_CELLS = 20_000_000


def check_shape(runs: int, factors: int) -> None:
    if runs > MOST_RUNS or factors > MOST_FACTORS:
        raise FileError(
            f"It has {runs:,} runs of {factors:,} factors, and the limit is {MOST_RUNS:,} runs "
            f"of {MOST_FACTORS} factors."
        )


def check_analysable(runs: int, levels: Sequence[int]) -> None:
    degrees = sum(levels) - len(levels)
    if runs > MOST_RUNS or degrees > MOST_ANALYSED_DEGREES:
        raise RequestError(
            f"An analysis takes up to {MOST_RUNS:,} runs and {MOST_ANALYSED_DEGREES} main effects, "
            f"one for each level of a factor but its first. This has {runs:,} and {degrees:,}."
        )
