"""Centre runs. A factor whose levels are names has no centre, so it takes them in turn."""

from collections.abc import Collection, Sequence
from itertools import count, islice

import numpy as np

from gmaoa_gui.arrays._model import CENTRE
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._forbidden import Rule, is_forbidden
from gmaoa_gui.experiment.factors import Factor

_MOST_TRIES = 500


def centre_runs(
    factors: Sequence[Factor],
    each: int,
    blocks: int = 1,
    hard: Collection[int] = (),
    rules: Sequence[Rule] = (),
) -> list[list[int]]:
    """Return the levels of `each` centre runs for every block in turn.

    The `hard` factors stay as they are within a block's centre runs, which make one whole plot.
    """
    if not each:
        return []
    fixed = list(map(_centre_level, factors))
    if CENTRE not in fixed:
        first = factors[0]
        fault = f"has {len(first.labels)} levels"
        if len(first.labels) == 2:
            fault = f"has the labels {first.labels[0]!r} and {first.labels[1]!r}"
        raise RequestError(
            f"Centre points need a factor with two numeric levels, but {first.name} {fault}"
            f"{', and no other has them' if len(factors) > 1 else ''}. Leave out the centre "
            "points, or use replicates to estimate the error."
        )
    sizes, named = [len(f.labels) for f in factors], [j for j, n in enumerate(fixed) if n is None]

    def run(turn: int, plot: int) -> list[int]:
        levels = [level or 0 for level in fixed]
        for is_hard, own in ((False, turn), (True, plot)):
            shift, period = 0, 1
            for j in (j for j in named if (j in hard) == is_hard):
                # Every factor moves at each turn, and in time all their combinations come up.
                shift += own // period
                levels[j], period = shift % sizes[j], period * sizes[j]
        return levels

    def is_allowed(levels: list[int]) -> bool:
        return not is_forbidden(rules, np.array([levels]))[0]

    runs, turns = list[list[int]](), count()
    for block in range(blocks):
        for plot in range(block, block + (_MOST_TRIES // 20 if hard else 1)):
            tried = (run(turn, plot) for turn in islice(turns, each * 20 + _MOST_TRIES))
            if len(found := list(islice(filter(is_allowed, tried), each))) == each:
                runs += found
                break
        else:
            rule = next(rule for rule in rules if is_forbidden([rule], np.array([run(0, block)])))
            raise RequestError(
                f'The rule "{rule.text}" forbids the centre points. Leave them out, or change '
                "the levels."
            )
    return runs


def _centre_level(factor: Factor) -> int | None:
    amounts = factor.amounts
    if len(amounts) == 2:
        return CENTRE
    return amounts.index(sorted(amounts)[len(amounts) // 2]) if len(amounts) % 2 else None
