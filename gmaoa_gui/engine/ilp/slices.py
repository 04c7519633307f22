"""Steps 1 and 3 of Algorithm 1 for one parent, a short while at a time. This runs in a process."""

import time
import zlib
from functools import lru_cache

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.engine.ilp import graphs
from gmaoa_gui.engine.ilp.branching import Node, Tree
from gmaoa_gui.engine.ilp.program import Rows, extended, extension_program
from gmaoa_gui.engine.series import Series

_SLICE_SECONDS = 0.5


def extend(
    series: Series, parent: bytes, pruning: bool, open_nodes: list[tuple[int, int]]
) -> tuple[dict[bytes, bytes], list[tuple[int, int]], int, int]:
    """Return children by certificate, the nodes still open, and the nodes and solutions seen."""
    rows = np.frombuffer(parent, np.uint8).reshape(series.runs, -1)
    tree, stack = _tree(series, parent, pruning), [Node(*node) for node in open_nodes]
    children, nodes, solutions = {}, 0, 0
    deadline = time.monotonic() + _SLICE_SECONDS
    while stack and time.monotonic() < deadline:
        solution, below = tree.expand(stack.pop())
        stack += below
        nodes += 1
        if solution is not None:
            solutions += 1
            child = extended(rows, solution)
            if _is_within_bound(series, child):
                key = graphs.certificate(child, series.levels[: child.shape[1]])
                children[zlib.compress(key)] = child.tobytes()
    return children, [(node.ones, node.zeros) for node in stack], nodes, solutions


@lru_cache(maxsize=1)
def _tree(series: Series, parent: bytes, pruning: bool) -> Tree:
    rows = np.frombuffer(parent, np.uint8).reshape(series.runs, -1)
    model, k = extension_program(series, rows), rows.shape[1]
    if not pruning:
        return Tree(model)
    runs, planes = graphs.run_permutations(rows, series.levels[:k]), series.levels[k] - 1
    variables = planes * runs[:, :, np.newaxis] + np.arange(planes, dtype=np.int16)
    return Tree(model, variables.reshape(len(runs), -1).astype(np.int16))


def _is_within_bound(series: Series, child: Rows) -> bool:
    limit = series.word_count_limit(child.shape[1])
    return limit is None or Design(child).word_counts[series.strength + 1] <= limit
