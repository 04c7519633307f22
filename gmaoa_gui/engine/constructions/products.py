"""Arrays of strength 3 and more, as products of smaller ones."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from math import prod

import numpy as np

from gmaoa_gui.arrays.bounds import rao_bound
from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.arrays.levels import Levels, run_multiple
from gmaoa_gui.engine.constructions import hadamard
from gmaoa_gui.engine.constructions.checking import checked
from gmaoa_gui.engine.constructions.fields import prime_power
from gmaoa_gui.engine.constructions.linear import bush

# The best stored design with exactly these runs and levels, with its columns in that order.
Stored = Callable[[int, Levels], Design | None]
# It returns the runs, with the columns in any order.
_Maker = Callable[[], np.ndarray]

_MOST_SPLITS = 200


def strong_array(runs: int, levels: Levels, strength: int, stored: Stored) -> Design | None:
    """Return an array with these factors in falling order, if the rules give one."""
    maker = _Planner(strength, stored).maker(runs, tuple(sorted(levels, reverse=True)))
    if maker is None:
        return None
    rows = maker()
    return checked(rows[:, np.argsort(-rows.max(axis=0).astype(int), kind="stable")], strength)


class _Planner:
    def __init__(self, strength: int, stored: Stored) -> None:
        self._strength, self._stored = strength, stored
        self._known: dict[tuple[int, Levels], _Maker | None] = {}

    def maker(self, runs: int, levels: Levels) -> _Maker | None:
        if (runs, levels) not in self._known:
            t = min(self._strength, len(levels))
            fits = runs % run_multiple(levels, t) == 0 and runs >= rao_bound(levels, t)
            self._known[runs, levels] = next(self._makers(runs, levels), None) if fits else None
        return self._known[runs, levels]

    def _makers(self, runs: int, levels: Levels) -> Iterator[_Maker]:
        t, k, size = self._strength, len(levels), levels[0]
        if runs % prod(levels) == 0:
            yield lambda: full_factorial(levels, runs // prod(levels)).rows
        if (design := self._stored(runs, levels)) and design.strength >= t:
            yield lambda: design.rows
        if k > t and runs % prod(levels[:-1]) == 0 and sum(s % levels[-1] == 0 for s in levels) > t:
            yield partial(_with_sum, runs, levels)
        is_bush = prime_power(size) and t <= size + 1 and runs % size**t == 0
        if is_bush and not any(size % s for s in levels) and k <= bush(size, t).factors:
            yield lambda: np.tile(bush(size, t).rows[:, :k] % levels, (runs // size**t, 1))
        if t == 3 and size == 2 and (signs := _signs(runs // 2, k)) is not None:
            yield lambda: np.vstack([signs, 1 - signs])
        if t == 3 and (twos := levels.count(2)) and runs % 2 == 0:
            for rows, columns, first, second in self._splits(runs // 2, levels[:-twos]):
                a, b = _signs(rows, twos), _signs(columns, twos)
                if a is not None and b is not None:
                    yield partial(_with_signs, first, second, a, b)
        for _, _, first, second in self._splits(runs, levels):
            yield partial(_crossed, first, second)

    def _splits(self, runs: int, levels: Levels) -> Iterator[tuple[int, int, _Maker, _Maker]]:
        """Yield ways to share the factors between two arrays whose runs multiply to these."""
        counts = Counter(levels)
        choices = [sorted({0, 1, n // 2, n}) for n in counts.values()]
        for taken, _ in zip(product(*choices), range(_MOST_SPLITS), strict=False):
            part = Counter(dict(zip(counts, taken, strict=True)))
            some, others = tuple(part.elements()), tuple((counts - part).elements())
            for rows in range(2, runs // 2 + 1) if some and others else ():
                first = runs % rows == 0 and self.maker(rows, some)
                if first and (second := self.maker(runs // rows, others)):
                    yield rows, runs // rows, first, second


def _signs(order: int, columns: int) -> np.ndarray | None:
    """Return columns of 0 and 1, any two of which agree in half of the rows."""
    if columns <= 2 and order % columns == 0:
        return np.arange(order)[:, np.newaxis] * np.arange(columns) % 2
    matrices = list(hadamard.hadamard_matrices(order).values()) if columns <= order else []
    return (matrices[-1][:, :columns] < 0).astype(np.int64) if matrices else None


def _with_sum(runs: int, levels: Levels) -> np.ndarray:
    """The last factor is the sum of all those whose numbers of levels it divides."""
    rows, last = full_factorial(levels[:-1], runs // prod(levels[:-1])).rows, levels[-1]
    return np.column_stack([rows, rows @ (np.array(levels[:-1]) % last == 0).astype(int) % last])


def _crossed(first: _Maker, second: _Maker) -> np.ndarray:
    a, b = first(), second()
    return np.hstack([np.repeat(a, len(b), axis=0), np.tile(b, (len(a), 1))])


def _with_signs(first: _Maker, second: _Maker, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Fold over the sums of a sign from each side, of which any two are free of either side."""
    rows, signs = _crossed(first, second), (a[:, np.newaxis] ^ b).reshape(-1, a.shape[1])
    return np.block([[rows, signs], [rows, 1 - signs]])
