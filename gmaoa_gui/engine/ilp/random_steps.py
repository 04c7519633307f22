"""The paper's forward step: solve ILP (2) with a random objective while it is feasible."""

from collections.abc import Iterator

import mip
import numpy as np
from numpy.random import RandomState

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.engine.ilp.program import extended, extension_program, sorted_runs
from gmaoa_gui.engine.series import Series

# A limit in nodes, not seconds, keeps the result the same on a slower computer.
_MOST_NODES = 200


def random_extensions(series: Series, base: Design, random: RandomState) -> Iterator[Design]:
    rows = sorted_runs(base.rows)
    for k in range(base.factors, series.last_factors):
        if not series.divides(k + 1):
            return
        model, s = extension_program(series, rows), series.levels[k]
        chosen = np.column_stack([random.permutation(series.runs) % s == 0 for _ in range(s - 1)])
        model.objective = mip.xsum(model.vars[i] for i in np.flatnonzero(chosen).tolist())
        model.cuts = 0
        model.optimize(max_nodes=_MOST_NODES)
        if not model.num_solutions:
            return
        rows = extended(rows, np.array([variable.x > 0.5 for variable in model.vars]))
        yield Design(rows, series.levels[: k + 1])
