"""One iteration of a search. It depends on nothing but its arguments, so it can run anywhere."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from math import prod

import numpy as np
from numpy.random import RandomState
from numpy.typing import NDArray

from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.engine.constructions import switching
from gmaoa_gui.engine.constructions.recipes import Recipe, code_families, recipes
from gmaoa_gui.engine.search import backward, forward
from gmaoa_gui.engine.search.finds import Find
from gmaoa_gui.engine.search.scope import Scope, Strategy


@dataclass(frozen=True)
class Trial:
    """Go backward from `parent`, or forward from some of its columns. None is a construction."""

    scope: Scope
    seed: int
    iteration: int
    is_forward: bool = False
    parent: Find | None = None
    is_switched: bool = False  # go backward from a neighbour of the parent's Hadamard matrix


@lru_cache(maxsize=8)
def recipes_for(scope: Scope) -> list[Recipe]:
    return recipes(scope.runs, scope.levels[: scope.fewest], scope.levels)


def ready_made(scope: Scope, factors: int, flag: NDArray[np.int64]) -> list[Find]:
    """Return what the constructions offer for exactly this many factors."""
    levels, finds, flag = scope.levels[:factors], [], np.require(flag, requirements="W")
    if scope.runs % prod(levels) == 0:
        return [Find(full_factorial(levels, scope.runs // prod(levels)), "the full factorial")]
    for name, family in code_families(scope.runs, levels[0]).items():
        if len(set(scope.levels)) == 1 and factors <= family.most_factors:
            design = family.design(factors)
            if design.strength >= 2:
                shorter = backward.projections(scope, design, factors, RandomState(0), flag)
                finds += [Find(found, name) for found in shorter if found.factors == factors]
    return [find for find in finds if scope.accepts(find.design.word_counts)]


def perform(trial: Trial, flag: NDArray[np.int64]) -> list[Find]:
    # This generator, unlike numpy's newer ones, promises the same numbers in every version.
    random = RandomState([trial.seed % 2**32, trial.seed >> 32 & 0xFFFFFFFF, trial.iteration])
    scope, flag = trial.scope, np.require(flag, requirements="W")
    if trial.is_switched and trial.parent and trial.parent.whole:
        neighbour = switching.neighbour(trial.parent.whole, random.randint(4), random)
        finds = _backward(scope, Find(neighbour, trial.parent.origin), random, flag)
    elif trial.is_forward:
        finds = _forward(scope, trial.parent, random, flag)
    else:
        choices = [] if trial.parent else recipes_for(scope)
        recipe = choices[random.randint(len(choices))] if choices else None
        parent = Find(recipe.build(random), recipe.description) if recipe else trial.parent
        if parent and parent.design == parent.whole:
            parent = Find(switching.neighbour(parent.design, 0, random), parent.origin)
        finds = _backward(scope, parent, random, flag) if parent else iter(())
    return [find for find in finds if scope.accepts(find.design.word_counts)]


def _backward(
    scope: Scope, parent: Find, random: RandomState, flag: NDArray[np.int64]
) -> Iterator[Find]:
    fewest = scope.fewest
    whole = parent.design if parent.design.levels == (2,) * (scope.runs - 1) else parent.whole
    if scope.strategy is Strategy.FORWARD_BACKWARD:
        # Smaller designs are not wanted, but are good places to go forward from.
        fewest = min(fewest, max(scope.strength + 1, scope.room_in(parent.design) - 3))
    for design in backward.projections(scope, parent.design, fewest, random, flag):
        yield Find(design, parent.origin, whole)


def _forward(
    scope: Scope, parent: Find | None, random: RandomState, flag: NDArray[np.int64]
) -> Iterator[Find]:
    if parent is None:
        base = scope.series(scope.levels).root()
    elif scope.strategy is Strategy.FORWARD:
        base = parent.design
    else:
        base = _some_columns(scope, parent.design, random)
    if scope.uses_ilp:
        from gmaoa_gui.engine.ilp.random_steps import random_extensions

        designs = random_extensions(scope.series(scope.levels), base, random)
    else:
        designs = forward.extensions(scope, base, random, flag)
    origin = parent.origin if parent and scope.strategy is Strategy.FORWARD else "forward steps"
    return (Find(design, origin) for design in designs)


def _some_columns(scope: Scope, design: Design, random: RandomState) -> Design:
    most = min(scope.room_in(design), len(scope.levels) - 1)
    count = random.randint(min(scope.strength + 1, most), most + 1)
    order = random.permutation(design.factors).tolist()
    pools = {size: [j for j in order if design.levels[j] == size] for size in set(design.levels)}
    return design.project([pools[size].pop() for size in scope.levels[:count]])


def warm_up() -> None:
    """Compile the kernels, or load them from the cache, by using each once."""
    scope = Scope(8, (2,) * 5, 2, 4, Strategy.FORWARD_BACKWARD)
    for is_forward in (False, True):
        perform(Trial(scope, 0, 0, is_forward), np.zeros(1, np.int64))
