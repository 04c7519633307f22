"""D-optimal runs for a model, by a tabu search that changes one cell at a time."""

from collections.abc import Iterable

import numpy as np
from numpy.random import RandomState

from gmaoa_gui.arrays._model import TIE, Matrix, Model, Rows, first_largest, rank
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._forbidden import Rule, is_forbidden
from gmaoa_gui.experiment._region import allowed_runs, allowed_settings

MOST_RUNS = 512
MOST_PARAMETERS = 300

_STEPS = 4000
_MOST_DRAWN = 2000
# A step that handles this many numbers takes twice as long as the smallest.
_USUAL_STEP = 12_000


def check_size(runs: int, parameters: int) -> None:
    if runs > MOST_RUNS or parameters > MOST_PARAMETERS:
        raise RequestError(
            f"The search for a model takes at most {MOST_RUNS} runs and {MOST_PARAMETERS} "
            f"parameters, and this has {runs:,} and {parameters:,}. Ask for fewer runs, levels or "
            "interactions."
        )


def exchange(
    model: Model,
    runs: int,
    known: Matrix | None = None,
    starts: Iterable[Rows] = (),
    effort: float = 1,
    rules: tuple[Rule, ...] = (),
    moments: Matrix | None = None,
) -> list[Rows]:
    """Return the sets of runs found that make det(`known` + X′X) largest; they tie.

    `known` is the information that is there already. The search begins at each of `starts`, then
    at random. There must be enough runs to make the determinant positive. The `rules` say which
    runs are forbidden. Given `moments`, it makes the mean variance of prediction least instead.
    """
    from gmaoa_gui.engine._exchange import Exchange

    known = np.zeros((model.parameters,) * 2) if known is None else known
    search = Exchange(
        model, runs, known, rules=[rule.conditions for rule in rules], moments=moments
    )
    random = RandomState(runs)
    steps = int(effort * _STEPS / (1 + search.step_size / _USUAL_STEP))
    allowed = (rows for rows in starts if not is_forbidden(rules, rows).any())
    waiting = [rows for rows in allowed if _value(model, known, rows) > -np.inf]
    best, most = list[Rows](), -np.inf
    while waiting or steps > 0 or not best:
        start = waiting.pop(0) if waiting else _estimable_start(model, known, runs, rules, random)
        patience = max(30, min(start.size, steps, 300))
        tenure, before = usual_tenure(start), random.get_state()
        reached = search.climb(start, random.randint(tenure, size=40 * patience), patience)
        # Only the draws that were used count, which keeps seeded sheets as they were released.
        random.set_state(before)
        random.randint(tenure, size=reached.steps)
        steps -= reached.steps + model.parameters // 2
        if reached.value > most + TIE:
            best, most = [], reached.value
        if reached.value > most - TIE:
            best.append(reached.rows)
    return best


def usual_tenure(rows: Rows) -> int:
    return max(2, min(rows.size // 4, 4 + len(rows) // 2))


def _value(model: Model, known: Matrix, rows: Rows) -> float:
    matrix = model.matrix(rows)
    values = np.linalg.eigvalsh(known + matrix.T @ matrix)
    return float(np.log(values).sum()) if values[0] > TIE else -np.inf


def _estimable_start(
    model: Model, known: Matrix, runs: int, rules: tuple[Rule, ...], random: RandomState
) -> Rows:
    """Return random runs, the first of which are picked to make the model estimable."""
    drawn = random.randint(1 << 30, size=(3 * runs, len(model.levels)), dtype=np.int64)
    pool = np.vstack([drawn, model.spanning_runs() + drawn[0]]) % np.array(model.levels)
    if rules:
        settings = random.permutation(allowed_settings(model.levels, rules))[:_MOST_DRAWN]
        repeats = 1 + 10 * len(pool) // max(len(settings), 1)
        pool = allowed_runs(model.levels, rules, np.tile(settings, (repeats, 1)), random)
    values, vectors = np.linalg.eigh(known)
    unseen = model.matrix(pool) @ vectors[:, values < TIE]
    if rules and (not len(pool) or rank(unseen) < unseen.shape[1]):
        raise RequestError(
            "The rules forbid runs without which the model cannot be estimated. Name fewer "
            "interactions, or forbid less."
        )
    chosen = list(range(runs))
    for place in range(unseen.shape[1]):
        chosen[place] = first_largest((unseen**2).sum(axis=1))
        direction = unseen[chosen[place]] / np.linalg.norm(unseen[chosen[place]])
        unseen -= np.outer(unseen @ direction, direction)
    return pool[chosen]
