"""The largest files that are read or written. docs/files.md repeats these."""

from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment import limits

MOST_RUNS = 4096
MOST_FACTORS = 512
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
