"""Main effects and two-factor interactions as columns, and how they are confounded."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from gmaoa_gui.arrays._aliases import alias_list
from gmaoa_gui.arrays._model import Amounts, Matrix, Model
from gmaoa_gui.arrays.design import Design

Pairs = Sequence[tuple[int, int]]

NEGLIGIBLE = 1e-9
_MOST_CELLS = 5_000_000


class Effects:
    """The main effects, then the interactions among the first `interacting` factors.

    That is all of them unless the design is very large. With `amounts`, a numeric factor has one
    slope, and the squares come last.
    """

    def __init__(self, design: Design, names: Sequence[str], amounts: Amounts = ()) -> None:
        degrees = np.array(
            [len(own) for own in Model.of(design.levels, (), amounts).coding.columns]
        )
        interactions = np.cumsum(degrees * (np.cumsum(degrees) - degrees))
        self.interacting = max(1, int((interactions * design.runs <= _MOST_CELLS).sum()))
        squares = ((j, j) for j, own in enumerate(amounts) if own)
        terms = [*combinations(range(self.interacting), 2), *squares]
        model = Model.of(design.levels, terms, amounts)
        self.names, self.main_count = model.column_names(names), int(degrees.sum())
        self.columns = model.matrix(design.rows)[:, 1:]
        centred = self.columns - self.columns.mean(axis=0)
        self._unit = centred / np.maximum(np.linalg.norm(centred, axis=0), NEGLIGIBLE)

    def correlations(self, count: int) -> Matrix:
        """Among the first `count` effects."""
        return self._unit[:, :count].T @ self._unit[:, :count]

    def confounded_with(self, effect: int) -> list[tuple[str, float]]:
        """Return the other effects that are correlated with this one, the strongest first."""
        found = alias_list(self._unit, np.ones(len(self.names), np.int64), effect, NEGLIGIBLE)
        return [(self.names[j], correlation) for j, correlation in found]

    def alias_matrix(self) -> Matrix | None:
        """Return each main effect's bias from each interaction; None if they cannot be fitted."""
        main, rest = self._unit[:, : self.main_count], self.columns[:, self.main_count :]
        if np.linalg.matrix_rank(main) < self.main_count:
            return None
        model = np.insert(self.columns[:, : self.main_count], 0, 1, axis=1)
        return np.linalg.solve(model.T @ model, model.T @ rest)[1:].astype(np.float64)
