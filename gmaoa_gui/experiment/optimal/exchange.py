"""D-optimal runs for a model, by a tabu search that changes one cell at a time."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.random import RandomState

from gmaoa_gui.arrays._model import TIE, Matrix, Model, Rows, first_largest
from gmaoa_gui.errors import RequestError

MOST_RUNS = 512
MOST_PARAMETERS = 300

_STEPS = 4000
# A step that handles this many numbers takes twice as long as the smallest.
_USUAL_STEP = 12_000
_STEPS_BETWEEN_INVERSIONS = 32
# Closer to singular than this, rounding would steer the search.
_LEAST_RATIO = 0.02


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
) -> list[Rows]:
    """Return the sets of runs found that make det(`known` + X′X) largest; they tie.

    `known` is the information that is there already. The search begins at each of `starts`, then
    at random. There must be enough runs to make the determinant positive.
    """
    known = np.zeros((model.parameters,) * 2) if known is None else known
    search, random = _Search(model, known), RandomState(runs)
    steps = int(effort * _STEPS / (1 + search.step_size(runs) / _USUAL_STEP))
    waiting = [rows for rows in starts if search.value(rows) > -np.inf]
    best, most = list[Rows](), -np.inf
    while waiting or steps > 0 or not best:
        start = waiting.pop(0) if waiting else search.start(runs, random)
        patience = max(30, min(start.size, steps, 300))
        rows, taken = search.climb(start, patience, random)
        steps -= taken + model.parameters // 2
        if (value := search.value(rows)) > most + TIE:
            best, most = [], value
        if value > most - TIE:
            best.append(rows)
    return best


class _Search:
    def __init__(self, model: Model, known: Matrix) -> None:
        self._model, self._known = model, known
        self._levels = np.array(model.levels)
        self._spanning = model.spanning_runs()
        # A move adds a shift to one factor's level, which changes only that factor's columns.
        moves = [(j, shift) for j, size in enumerate(model.levels) for shift in range(1, size)]
        self._factors, shifts = np.array(moves).T
        self._shifts = np.zeros((len(moves) + 1, len(model.levels)), np.int64)
        self._shifts[np.arange(len(moves)), self._factors] = shifts
        changed = [model.columns_with(j) for j in self._factors]
        # Short lists are filled up with the mean's column, which no move changes.
        self._columns = np.zeros((len(moves), max(map(len, changed))), np.intp)
        for row, columns in zip(self._columns, changed, strict=True):
            row[: len(columns)] = columns

    def step_size(self, runs: int) -> int:
        return runs * self._columns.size + self._model.parameters * (runs + len(self._known))

    def value(self, rows: Rows) -> float:
        matrix = self._model.matrix(rows)
        values = np.linalg.eigvalsh(self._known + matrix.T @ matrix)
        return float(np.log(values).sum()) if values[0] > TIE else -np.inf

    def start(self, runs: int, random: RandomState) -> Rows:
        """Return random runs, the first of which are picked to make the model estimable."""
        drawn = random.randint(1 << 30, size=(3 * runs, len(self._levels)), dtype=np.int64)
        pool = np.vstack([drawn, self._spanning + drawn[0]]) % self._levels
        values, vectors = np.linalg.eigh(self._known)
        unseen = self._model.matrix(pool) @ vectors[:, values < TIE]
        chosen = list(range(runs))
        for place in range(unseen.shape[1]):
            chosen[place] = first_largest((unseen**2).sum(axis=1))
            direction = unseen[chosen[place]] / np.linalg.norm(unseen[chosen[place]])
            unseen -= np.outer(unseen @ direction, direction)
        return pool[chosen]

    def climb(self, start: Rows, patience: int, random: RandomState) -> tuple[Rows, int]:
        """Walk until `patience` steps bring nothing better; return the best runs and the steps."""
        best, most, last, step = start, 0.0, 0, 0
        for step, (rows, gain) in enumerate(self._walk(start.astype(np.int64), random), 1):
            if gain > most + TIE:
                best, most, last = rows.copy(), gain, step
            if step - last >= patience:
                break
        return best, step

    def _walk(self, rows: Rows, random: RandomState) -> Iterator[tuple[Rows, float]]:
        """Yield the runs after each step, and the logarithm of the determinant's growth."""
        matrix, columns = self._model.matrix(rows), self._columns
        changes = np.stack([self._changes(row)[1] for row in rows], axis=1)
        free_at = np.zeros((len(self._levels), len(rows)), np.int64)
        tenure = max(2, min(rows.size // 4, 4 + len(rows) // 2))
        step, gain, most = 0, 0.0, 0.0
        while True:
            if step % _STEPS_BETWEEN_INVERSIONS == 0:
                inverse = np.linalg.inv(self._known + matrix.T @ matrix)
                weights = matrix @ inverse
            step += 1
            # Fedorov's ratio of determinants, for a run x that becomes x + d.
            xx = np.einsum("ij,ij->i", weights, matrix)
            xd = np.einsum("mij,mji->mi", changes, weights.T[columns])
            parts = inverse[columns[:, :, np.newaxis], columns[:, np.newaxis]]
            dd = np.einsum("mij,mij->mi", changes @ parts, changes)
            ratios = (1 + xd) ** 2 + dd * (1 - xx)
            is_record = ratios > np.exp(min(most - gain, 100) + TIE)
            ratios *= (free_at[self._factors] <= step) | is_record
            move, run = divmod(first_largest(ratios.ravel()), len(rows))
            if ratios[move, run] < _LEAST_RATIO + TIE:
                return
            gain += np.log(ratios[move, run])
            most = max(most, gain)
            rows[run] = (rows[run] + self._shifts[move]) % self._levels
            free_at[self._factors[move], run] = step + 2 + random.randint(tenure)
            old = matrix[run].copy()
            matrix[run], changes[:, run] = self._changes(rows[run])
            weights[run] = matrix[run] @ inverse
            for vector, sign in ((matrix[run], 1), (old, -1)):
                pull = inverse @ vector
                scaled = pull / (sign + pull @ vector)
                inverse -= pull[:, np.newaxis] * scaled
                weights -= (matrix @ pull)[:, np.newaxis] * scaled
            yield rows, gain

    def _changes(self, run: Rows) -> tuple[Matrix, Matrix]:
        """Return a run's row of the model, and what each move would add to its own columns."""
        near = self._model.matrix((run + self._shifts) % self._levels)
        moves = np.arange(len(self._columns))[:, np.newaxis]
        return near[-1], near[moves, self._columns] - near[-1][self._columns]
