"""Main effects and two-factor interactions as columns, and how they are confounded."""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from gmaoa_gui.arrays._model import Matrix, contrasts
from gmaoa_gui.arrays.design import Design

Pairs = Sequence[tuple[int, int]]

NEGLIGIBLE = 1e-9
_MOST_CELLS = 5_000_000


def main_effects(design: Design) -> list[Matrix]:
    return [contrasts(s)[column] for s, column in zip(design.levels, design.rows.T, strict=True)]


def model_matrix(design: Design, interactions: Pairs = ()) -> Matrix:
    """Return the columns of the mean, the main effects and these interactions."""
    main = main_effects(design)
    pairs = [interaction(main[a], main[b]) for a, b in interactions]
    return np.hstack([np.ones((design.runs, 1)), *main, *pairs])


class Effects:
    """The main effects, then the interactions among the first `interacting` factors.

    That is all of them unless the design is very large.
    """

    def __init__(self, design: Design, names: Sequence[str]) -> None:
        blocks, degrees = main_effects(design), np.array(design.levels) - 1
        parts = [
            [name + f"[{degree + 1}]" * (s > 2) for degree in range(s - 1)]
            for name, s in zip(names, design.levels, strict=True)
        ]
        interactions = np.cumsum(degrees * (np.cumsum(degrees) - degrees))
        self.interacting = max(1, int((interactions * design.runs <= _MOST_CELLS).sum()))
        self.names = [name for part in parts for name in part]
        self.main_count = len(self.names)
        for a, b in combinations(range(self.interacting), 2):
            self.names += [f"{x}×{y}" for x, y in product(parts[a], parts[b])]
            blocks.append(interaction(blocks[a], blocks[b]))
        self.columns = np.hstack(blocks)
        centred = self.columns - self.columns.mean(axis=0)
        self._unit = centred / np.maximum(np.linalg.norm(centred, axis=0), NEGLIGIBLE)

    def correlations(self, count: int) -> Matrix:
        """Among the first `count` effects."""
        return self._unit[:, :count].T @ self._unit[:, :count]

    def confounded_with(self, effect: int) -> list[tuple[str, float]]:
        """Return the other effects that are correlated with this one, the strongest first."""
        row = self._unit[:, effect] @ self._unit
        order = np.argsort(-np.round(abs(row), 9), kind="stable").tolist()
        return [(self.names[j], row[j]) for j in order if j != effect and abs(row[j]) > NEGLIGIBLE]

    def alias_matrix(self) -> Matrix | None:
        """Return each main effect's bias from each interaction; None if they cannot be fitted."""
        main, rest = self._unit[:, : self.main_count], self.columns[:, self.main_count :]
        if np.linalg.matrix_rank(main) < self.main_count:
            return None
        model = np.insert(self.columns[:, : self.main_count], 0, 1, axis=1)
        return np.linalg.solve(model.T @ model, model.T @ rest)[1:].astype(np.float64)


def interaction(first: Matrix, second: Matrix) -> Matrix:
    return (first[:, :, np.newaxis] * second[:, np.newaxis]).reshape(len(first), -1)
