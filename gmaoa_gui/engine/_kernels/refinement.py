"""Colour refinement of a design's runs.

A symbol is one level of one factor. Runs are coloured by the symbols that they hold, and symbols
by the runs that hold them, until the colours settle. Colours are hashes. A collision leaves the
colouring coarser, but still invariant, so it costs time and never a wrong answer.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gmaoa_gui.engine._kernels.bits import mix, plus, popcount, shift_right
from gmaoa_gui.engine._kernels.jit import Indices, Words, inline, kernel
from gmaoa_gui.engine._kernels.records import record

# Indices into `Graph.size`.
RUNS, FACTORS, CLASSES = range(3)

# The run singled out at depth d has the colour _SINGLED_OUT + d. No hash is negative.
_SINGLED_OUT = -(1 << 20)


@record
class Graph(NamedTuple):
    """A design with equal runs merged, and its colouring at each depth of a search."""

    size: Words
    first_symbol: Words  # [factor + 1]
    symbols: np.ndarray  # [run, factor]
    weight: Words  # [run] how many equal runs it stands for
    seed: Words  # [factor] any invariant of the column
    colour: Words  # [depth, run]
    column_colour: Words
    symbol_colour: Words
    symbol_bits: Words  # [word, run]
    agreements: Words
    table: Indices  # open addressing: a run with each colour, plus one
    class_size: Indices  # [run] for the first run of each colour, else 0


def allocate_graph(runs: int, levels: Sequence[int]) -> Graph:
    factors, symbols = len(levels), sum(levels)
    return Graph(
        size=np.zeros(3, np.int64),
        first_symbol=np.cumsum([0, *levels], dtype=np.int64),
        symbols=np.empty((runs, factors), np.uint32),
        weight=np.empty(runs, np.int64),
        seed=np.zeros(factors, np.int64),
        colour=np.empty((runs + 1, runs), np.int64),
        column_colour=np.empty(factors, np.int64),
        symbol_colour=np.empty(symbols, np.int64),
        symbol_bits=np.empty((symbols // 64 + 1, runs), np.int64),
        agreements=np.empty(runs, np.int64),
        table=np.empty(2 << runs.bit_length(), np.int32),
        class_size=np.empty(runs, np.int32),
    )


@kernel
def colour_design(graph: Graph, rows: np.ndarray, factors: int) -> None:
    """Load the first columns of `rows`, whose equal runs are adjacent, and refine at depth 0."""
    symbols, first = graph.symbols, graph.first_symbol
    n = 0
    for run in range(rows.shape[0]):
        differs = run == 0
        for j in range(factors - 1, -1, -1):
            if differs or rows[run, j] != rows[run - 1, j]:
                differs = True
                break
        if differs:
            for j in range(factors):
                symbols[n, j] = first[j] + rows[run, j]
            graph.weight[n] = 0
            n += 1
        graph.weight[n - 1] += 1
    graph.size[RUNS] = n
    graph.size[FACTORS] = factors
    _colour_by_distances(graph)
    _refine(graph, 0)


@kernel
def single_out(graph: Graph, depth: int, run: int) -> int:
    """Colour depth + 1 with `run` set apart, and return an invariant of the outcome."""
    for i in range(graph.size[RUNS]):
        graph.colour[depth + 1, i] = graph.colour[depth, i]
    graph.colour[depth + 1, run] = _SINGLED_OUT + depth
    return _refine(graph, depth + 1)


@inline
def branching_colour(graph: Graph, depth: int) -> int:
    """Choose the class to split next, just after refining: the smallest that can be split."""
    best_size, best = 1 << 30, 0
    for i in range(graph.size[RUNS]):
        size, colour = graph.class_size[i], graph.colour[depth, i]
        if size > 1 and (size < best_size or (size == best_size and colour < best)):
            best_size, best = size, colour
    return best


@inline
def _colour_by_distances(graph: Graph) -> None:
    """Start from each run's distances to the others; plain refinement cannot see past balance."""
    n, k = graph.size[RUNS], graph.size[FACTORS]
    bits, agreements = graph.symbol_bits, graph.agreements
    words = graph.first_symbol[k] // 64 + 1
    for i in range(n):
        for w in range(words):
            bits[w, i] = 0
        for j in range(k):
            symbol = np.int64(graph.symbols[i, j])
            bits[symbol >> 6, i] |= 1 << (symbol & 63)
    for i in range(n):
        for other in range(n):
            agreements[other] = graph.weight[other] << 20
        for w in range(words):
            own = bits[w, i]
            for other in range(n):
                agreements[other] += popcount(own & bits[w, other])
        profile = 0
        for other in range(n):
            profile = plus(profile, mix(agreements[other]))
        graph.colour[0, i] = shift_right(profile, 1)


@kernel
def _refine(graph: Graph, depth: int) -> int:
    n, k = graph.size[RUNS], graph.size[FACTORS]
    symbols, first, symbol_colour = graph.symbols, graph.first_symbol, graph.symbol_colour
    colour = graph.colour[depth]
    classes = _count_classes(graph, colour)
    while True:
        for symbol in range(first[k]):
            symbol_colour[symbol] = 0
        for i in range(n):
            scrambled = mix(colour[i])
            for j in range(k):
                symbol_colour[symbols[i, j]] = plus(symbol_colour[symbols[i, j]], scrambled)
        trace = 0
        for j in range(k):
            column = mix(graph.seed[j])
            for symbol in range(first[j], first[j + 1]):
                column = plus(column, mix(symbol_colour[symbol]))
            for symbol in range(first[j], first[j + 1]):
                symbol_colour[symbol] = mix(symbol_colour[symbol] ^ column)
            graph.column_colour[j] = column
            trace = plus(trace, mix(column))
        if classes == n:
            break
        for i in range(n):
            total = colour[i]
            if total >= 0:
                for j in range(k):
                    total = plus(total, symbol_colour[symbols[i, j]])
                colour[i] = shift_right(mix(total), 1)
        before, classes = classes, _count_classes(graph, colour)
        if classes <= before:
            break
    graph.size[CLASSES] = classes
    return trace


@inline
def _count_classes(graph: Graph, colour: Words) -> int:
    table = graph.table
    for slot in range(len(table)):
        table[slot] = 0
    classes = 0
    for i in range(graph.size[RUNS]):
        slot = colour[i] & (len(table) - 1)
        while table[slot] and colour[table[slot] - 1] != colour[i]:
            slot = (slot + 1) & (len(table) - 1)
        if not table[slot]:
            table[slot] = i + 1
            classes += 1
        graph.class_size[i] = 0
        graph.class_size[table[slot] - 1] += 1
    return classes
