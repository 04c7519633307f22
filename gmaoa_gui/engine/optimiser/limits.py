"""The sizes that the optimiser takes, and its default effort. This imports no compiled code."""

from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.arrays.measures.efficiency import parameters

MOST_RUNS = 256
MOST_LEVELS = 16

# Effort is counted in the kernels' own steps, each of which takes about a nanosecond.
MOST_WORK = 800_000_000


def handles(runs: int, levels: Levels) -> bool:
    return (
        len(levels) > 1 and max(levels) <= MOST_LEVELS and parameters(levels) <= runs <= MOST_RUNS
    )


def work_for_aberration(runs: int, levels: Levels) -> int:
    return min(MOST_WORK, 500_000 * runs * parameters(levels))


def work_for_efficiency(runs: int, levels: Levels) -> int:
    return min(MOST_WORK, 200_000 * runs * sum(levels))
