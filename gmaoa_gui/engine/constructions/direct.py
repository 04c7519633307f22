"""A design for given factors straight from the constructions, with no search."""

from collections.abc import Iterator
from math import prod

from numpy.random import RandomState

from gmaoa_gui.arrays.design import full_factorial
from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.arrays.selection import best_columns
from gmaoa_gui.engine.constructions import hadamard
from gmaoa_gui.engine.constructions.recipes import code_families, recipes
from gmaoa_gui.engine.search.finds import Find

MOST_RUNS = 512
MOST_FACTORIAL_RUNS = 4096

_RECIPES_TRIED = 3


def constructed(runs: int, levels: Levels) -> Iterator[Find]:
    """Yield arrays of strength 2 or more, with their columns in the order of `levels`."""
    if runs % prod(levels) == 0 and runs <= MOST_FACTORIAL_RUNS:
        yield Find(full_factorial(levels, runs // prod(levels)), "the full factorial")
        return
    if runs > MOST_RUNS:
        return
    parents = list(_codes(runs, levels))
    if set(levels) == {2}:
        parents += _unswitched(runs, len(levels))
    else:
        for recipe in recipes(runs, levels, levels)[:_RECIPES_TRIED]:
            parents.append(Find(recipe.build(RandomState(0)), recipe.description))
    for design, origin, _ in parents:
        if design.strength >= 2:
            yield Find(design.project(best_columns(design, levels)), origin)


def _codes(runs: int, levels: Levels) -> Iterator[Find]:
    for name, family in code_families(runs, levels[0]).items() if len(set(levels)) == 1 else ():
        if len(levels) <= min(family.most_factors, 40):
            yield Find(family.design(len(levels)), name)


def _unswitched(runs: int, factors: int) -> Iterator[Find]:
    """Paley's and Williamson's matrices come last, and alias less than Kronecker products do."""
    halves = hadamard.hadamard_matrices(runs // 2) if 2 * factors <= runs else {}
    for name, matrix in list(halves.items())[-1:]:
        yield Find(hadamard.foldover(matrix), f"the foldover of a Hadamard matrix ({name})")
    if not halves and factors < runs:
        for name, matrix in list(hadamard.hadamard_matrices(runs).items())[-1:]:
            yield Find(hadamard.saturated_array(matrix), f"a Hadamard matrix ({name})")
