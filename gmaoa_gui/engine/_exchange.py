"""The one exchange search: it prepares the kernel for a model, and steers its walks."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import RandomState

from gmaoa_gui.arrays._model import TIE, Matrix, Model, Rows
from gmaoa_gui.engine._kernels.optimising import exchange

# For each factor in it, the load of each level; and the bound that a run's loads must exceed.
Condition = tuple[Sequence[tuple[int, Sequence[int]]], int]

_NO_KICKS = np.zeros(0, np.int64)
_NO_MOMENTS = np.zeros((0, 0))
# What a singular start is taken to know about every effect, until it has been mended.
_RIDGE = 1e-4


class Reached(NamedTuple):
    """`value` is the logarithm of the determinant, or minus that of the trace.

    The lower `moment` is the less aliased.
    """

    rows: Rows
    value: float
    moment: float
    steps: int

    def beats(self, other: "Reached") -> bool:
        is_equal = self.value > other.value - TIE
        return self.value > other.value + TIE or (is_equal and self.moment < other.moment)


class Exchange:
    """It seeks the runs X that make det(`known` + X′·`weights`·X) largest.

    Given `moments`, it makes the trace of that matrix's inverse times them least instead.
    The `hard` factors stay as they are within each of the `plots`, which must be in order. A run
    that meets all the conditions of one of the `rules` is never made. A start must obey both.
    """

    def __init__(
        self,
        model: Model,
        runs: int,
        known: Matrix | None = None,
        weights: Matrix | None = None,
        plots: Sequence[int] = (),
        hard: Collection[int] = (),
        rules: Sequence[Sequence[Condition]] = (),
        moments: Matrix | None = None,
    ) -> None:
        size, factors = model.parameters, range(len(model.levels))
        changed = [model.columns_with(j) for j in factors]
        width = max(map(len, changed))
        moves = [(j, shift) for j in factors for shift in range(1, model.levels[j])]
        conditions = [condition for rule in rules for condition in rule]
        loads = np.zeros((len(conditions), len(factors), max(model.levels)), np.int64)
        for table, (own, _) in zip(loads, conditions, strict=True):
            for j, values in own:
                table[j, : model.levels[j]] = values[: model.levels[j]]
        sizes = np.bincount(plots) if hard else np.zeros(0, np.int64)
        self.step_size = runs * len(moves) * width + size * (runs + size)
        plot_work = sum(_plot_work(len(changed[j]), sizes) for j, _ in moves if j in hard)
        plot_work += size * int(sizes @ sizes) + (size * size * (runs + size) // 4 if hard else 0)
        period = 1 if len(hard) == len(factors) else min(1 + plot_work // self.step_size, 40)
        self.step_size += plot_work // period
        self.step_size *= 1 if moments is None else 2
        spread = 0 if moments is None else size
        self._problem = exchange.Problem(
            levels=_words(model.levels),
            table=model.coding.table.copy(),
            owners=_words(model.coding.owners),
            parts=_words(model.parts.T),
            columns=_words([np.pad(own, (0, width - len(own))) for own in changed]),
            widths=_words(list(map(len, changed))),
            moves=_words(moves),
            known=np.zeros((size, size)) if known is None else np.array(known, float, order="C"),
            weights=np.eye(runs) if weights is None else np.array(weights, float, order="C"),
            plots=_words([0, *np.cumsum(sizes)]),
            is_hard=_words([j in hard for j in factors]),
            plot_period=period,
            loads=loads,
            bounds=_words([bound for _, bound in conditions]),
            rules=_words([0, *np.cumsum(list(map(len, rules)))]),
            moments=_NO_MOMENTS if moments is None else np.array(moments, float, order="C"),
        )
        self._state = exchange.State(
            rows=np.zeros((runs, len(factors)), np.int64),
            best=np.zeros((runs, len(factors)), np.int64),
            matrix=np.zeros((size, runs)),
            weighted=np.zeros((size, runs)),
            images=np.zeros((size, runs)),
            inverse=np.zeros((size, size)),
            spare=np.zeros(runs),
            changes=np.zeros((len(moves), width, runs)),
            allowed=np.zeros((len(moves), runs)),
            ratios=np.zeros((len(moves), runs)),
            free_at=np.zeros((len(factors), runs)),
            by_run=np.zeros((5, runs)),
            by_column=np.zeros((5, size)),
            residual=np.zeros((sizes.max(initial=0),) * 2),
            square=np.zeros((2 * width, 4 * width) if hard else (0, 0)),
            record=np.zeros(2),
            determinants=np.zeros((len(moves), runs)),
            spread=np.zeros((spread, spread)),
            spread_images=np.zeros((spread, runs)),
            spread_lengths=np.zeros(runs),
            spread_plot=np.zeros((sizes.max(initial=0),) * 2),
            product=np.zeros((spread, spread)),
            trace=np.zeros(1),
        )

    def climb(
        self,
        start: Rows,
        tenures: Rows,
        patience: int,
        kicks: Rows = _NO_KICKS,
        breaks_ties: bool = False,
    ) -> Reached:
        """Take one walk, as the kernel describes it. Its value is −∞ if it stays singular."""
        reached = self._walk(self._problem, start, tenures, kicks, patience, breaks_ties)
        if reached.value > -np.inf or len(kicks):
            return reached
        known = self._problem.known + _RIDGE * np.eye(len(self._problem.known))
        ridged = self._problem._replace(known=known, moments=_NO_MOMENTS)
        mended = self._walk(ridged, start, tenures, kicks, 20, False)
        reached = self._walk(self._problem, mended.rows, tenures, kicks, patience, breaks_ties)
        return reached._replace(steps=reached.steps + mended.steps)

    def iterate(
        self,
        start: Rows,
        steps: int,
        tenure: int,
        patience: int,
        random: RandomState,
        should_stop: Callable[[], object],
    ) -> Reached:
        """Walk for `steps` in all. Whenever a walk tires, disturb the best runs and go again."""
        best, kicks, left = Reached(start, -np.inf, 0, 0), _NO_KICKS, steps
        while left > 0 and not should_stop():
            tenures = random.randint(tenure, size=len(kicks) + min(left, 4 * patience))
            reached = self.climb(best.rows, tenures, patience + len(kicks), kicks, True)
            best, left = reached if reached.beats(best) else best, left - max(reached.steps, 20)
            if best.value == -np.inf:
                break
            kicks = random.randint(1 << 30, size=3 + random.randint(1 + start.size // 4))
        return best._replace(steps=steps - left)

    def _walk(
        self,
        problem: exchange.Problem,
        start: Rows,
        tenures: Rows,
        kicks: Rows,
        patience: int,
        breaks_ties: bool,
    ) -> Reached:
        state = self._state
        state.rows[:], state.best[:], state.record[:] = start, start, (-np.inf, 0)
        steps = exchange.walk(problem, state, _words(tenures), _words(kicks), patience, breaks_ties)
        return Reached(state.best.copy(), state.record[0], state.record[1], steps)


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    Exchange(Model.of([2]), 2).climb(np.array([[0], [1]]), np.zeros(1, np.int64), 1)


def _plot_work(width: int, sizes: Rows) -> int:
    return int((200 + 8 * width**3 + 3 * width * sizes * (sizes + 2 * width)).sum())


def _words(values: object) -> np.ndarray:
    return np.array(values, np.int64, order="C")
