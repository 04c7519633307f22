"""ILP (2) of the paper, with the directed constraints of Algorithm 6.

Variable (s − 1)·i + r is x_{i,r+1}: it is 1 if run i of the new column has level r.
"""

from itertools import combinations, pairwise, product

import mip
import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.engine.series import Series
from gmaoa_gui.errors import GmaoaError

Rows = NDArray[np.uint8]


def extension_program(series: Series, parent: Rows) -> mip.Model:
    """Equal runs of `parent` must be neighbours."""
    runs, k = parent.shape
    levels, s, t = series.levels, series.levels[k], series.strength
    try:
        model = mip.Model(solver_name="CBC")
    except Exception as error:
        raise GmaoaError(f"The ilp engine cannot load the CBC solver: {error}") from error
    model.verbose, model.threads = 0, 1
    x = [[model.add_var(var_type=mip.BINARY) for _ in range(s - 1)] for _ in range(runs)]
    for q in range(t):
        for columns in combinations(range(k), q):
            for values in product(*(range(levels[j] - 1) for j in columns)):
                members = np.flatnonzero((parent[:, columns] == values).all(axis=1))
                for r in range(s - 1):
                    model += mip.xsum(x[i][r] for i in members) == len(members) / s
    model += x[0][0] == 1
    for i in range(runs) if s > 2 else ():
        model += mip.xsum(x[i]) <= 1
    for i, j in pairwise(range(runs)):
        if (parent[i] == parent[j]).all():
            for r in range(1, s):
                model += mip.xsum(x[i][:r]) - mip.xsum(x[j][:r]) >= 0
    for columns in combinations(range(k), t) if series.is_directed else ():
        for values in product(range(2), repeat=t):
            members = np.flatnonzero((parent[:, columns] == values).all(axis=1))
            model += mip.xsum(x[i][0] for i in members) >= len(members) // 2
            model += mip.xsum(x[i][0] for i in members) <= len(members) // 2 + 1
    return model


def extended(parent: Rows, solution: NDArray[np.bool_]) -> Rows:
    """Definition 3: add the column of a solution. Sorted runs stay sorted."""
    x = solution.reshape(len(parent), -1)
    column = np.where(x.any(axis=1), x.argmax(axis=1), x.shape[1])
    return np.column_stack([parent, column]).astype(np.uint8)


def sorted_runs(rows: Rows) -> Rows:
    return rows[np.lexsort(rows.T[::-1])]
