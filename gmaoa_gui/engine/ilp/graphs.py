"""Designs as coloured graphs for nauty: a vertex for each run, factor, and level of a factor."""

from collections.abc import Sequence

import numpy as np
import pynauty
from numpy.typing import NDArray

# Pruning is sound with any part of a group, and a larger part costs more than it saves.
_MOST_ELEMENTS = 5000


def certificate(rows: NDArray[np.uint8], levels: Sequence[int]) -> bytes:
    """Two designs of one size have the same certificate exactly if they are isomorphic."""
    return bytes(pynauty.certificate(_graph(rows, levels, [0] * len(rows))))


def run_permutations(rows: NDArray[np.uint8], levels: Sequence[int]) -> NDArray[np.int16]:
    """List the group H of Section 2: the symmetries that keep equal runs in their order."""
    distinct, first, repeats = np.unique(rows, axis=0, return_index=True, return_counts=True)
    cell = np.repeat(np.arange(len(distinct)), repeats)
    generators = [
        (first[np.array(generator)[cell]] + np.arange(len(rows)) - first[cell]).astype(np.int16)
        for generator in pynauty.autgrp(_graph(distinct, levels, repeats.tolist()))[0]
    ]
    elements = [np.arange(len(rows), dtype=np.int16)]
    seen = {elements[0].tobytes()}
    for element in elements:
        for generator in generators if len(elements) < _MOST_ELEMENTS else ():
            if (key := (product := generator[element]).tobytes()) not in seen:
                seen.add(key)
                elements.append(product)
    return np.array(elements)


def _graph(rows: NDArray[np.uint8], levels: Sequence[int], colours: list[int]) -> pynauty.Graph:
    runs, factors = rows.shape
    starts = runs + factors + np.cumsum([0, *levels])
    edges = dict(enumerate((rows + starts[:-1]).tolist()))
    edges |= {runs + j: list(range(starts[j], starts[j + 1])) for j in range(factors)}
    kinds: list[tuple[int, int]] = [(0, colour) for colour in colours]
    kinds += [(1, size) for size in levels] + [(2, 0)] * sum(levels)
    classes = [{v for v, own in enumerate(kinds) if own == kind} for kind in sorted(set(kinds))]
    return pynauty.Graph(len(kinds), adjacency_dict=edges, vertex_coloring=classes)
