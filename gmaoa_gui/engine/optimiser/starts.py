"""Where the optimiser's trials begin: under a group, from a design, or among ready-made columns."""

from collections.abc import Iterator, Sequence
from itertools import islice, permutations
from math import ceil, prod, sqrt

import numpy as np
from numpy.random import RandomState

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.engine.constructions.assembly import Assembler
from gmaoa_gui.engine.constructions.products import Stored
from gmaoa_gui.engine.optimiser.symmetry import groups
from gmaoa_gui.engine.optimiser.trials import Goal, Start
from gmaoa_gui.engine.optimiser.walking import Candidates, Symmetric
from gmaoa_gui.engine.search.finds import Find

_MOST_GROUPS = 14
_MOST_PARENTS = 8
_MOST_STACKS = 3
_MOST_STACKED_COLUMNS = 2000


def starts(
    goal: Goal,
    known: Sequence[Find],
    assembler: Assembler,
    stored: Stored,
    random: RandomState,
    share: float,
) -> list[Start]:
    """`known` are designs of the goal's size, with its levels in its order, which is falling.

    A small `share` of the default effort gets fewer starts, because each has a fixed cost.
    """
    found = [Start(find.origin, (), Symmetric.plain(find.design)) for find in known]
    if goal.strength < 2:
        return [*found, *_nearby(goal, assembler, random), *_symmetric(goal, 5, random)]
    found += _from_parents(goal, assembler, ceil(_MOST_PARENTS * share), random)
    found += islice(_stacks(goal, stored, random), ceil(_MOST_STACKS * share))
    return [*found, *_symmetric(goal, ceil(_MOST_GROUPS * sqrt(share)), random)]


def _symmetric(goal: Goal, most: int, random: RandomState) -> Iterator[Start]:
    """Small groups suit most sizes, and large ones a few, so those are drawn by lot."""
    every = groups(goal.runs, goal.levels)
    if goal.strength < 2:
        every = [group for group in every if prod(group) <= 6]
    half = most // 2
    others = random.permutation(len(every[half:]))[: most - half]
    for group in every[:half] + [every[half + i] for i in sorted(others)]:
        origin = f"a random array with a symmetry of order {prod(group)}"
        yield Start(origin if group else "a random array", group)


def _from_parents(
    goal: Goal, assembler: Assembler, most: int, random: RandomState
) -> Iterator[Start]:
    recipes = list(islice(assembler.plans(goal.runs, goal.levels), most))
    for recipe in (recipes * 2)[:most]:
        parent = recipe.build(random)
        order = np.argsort(-np.array(parent.levels), kind="stable")
        sizes = np.array(parent.levels)[order]
        spans = [((sizes > s).sum(), (sizes >= s).sum()) for s in goal.levels]
        columns = Candidates(parent.rows.T[order], spans, range(parent.factors))
        yield Start(recipe.description, (), columns)


def _stacks(goal: Goal, stored: Stored, random: RandomState) -> Iterator[Start]:
    """Set one smaller design on another, whose columns and levels are then matched anew."""
    runs, levels, _ = goal
    pairs = [
        (upper, lower)
        for fewer in range(runs // 2, runs // 5, -1)
        if (lower := stored(fewer, levels)) and (upper := stored(runs - fewer, levels))
    ]
    pairs.sort(
        key=lambda pair: [a + b for a, b in zip(*(d.word_counts for d in pair), strict=True)]
    )
    if levels[-1] == 2 and runs % 2 == 0 and (half := stored(runs // 2, levels[:-1])):
        # The last factor then tells the two halves apart.
        pairs.insert(0, (half, half))
    for upper, lower in pairs:
        if upper.factors**2 * 2 <= _MOST_STACKED_COLUMNS:
            origin = f"a stack of designs of {upper.runs} and {lower.runs} runs"
            yield Start(origin, (), _stacked(upper, lower, levels, random))


def _stacked(upper: Design, lower: Design, levels: Levels, random: RandomState) -> Candidates:
    columns, spans, tokens = list[np.ndarray](), [], list[int]()
    for top, size in zip(upper.rows.T, upper.levels, strict=True):
        first = len(columns)
        labellings = (
            [np.array(order) for order in permutations(range(size))]
            if size <= 3
            else [random.permutation(size) for _ in range(8)]
        )
        for j in np.flatnonzero(np.array(lower.levels) == size).tolist():
            columns += [np.append(top, labels[lower.rows[:, j]]) for labels in labellings]
            tokens += [j] * len(labellings)
        spans.append((first, len(columns)))
    if upper.factors < len(levels):
        spans.append((len(columns), len(columns) + 1))
        columns.append(np.repeat([0, 1], upper.runs))
        tokens.append(upper.factors)
    return Candidates(np.array(columns, np.uint8), spans, tokens)


def _nearby(goal: Goal, assembler: Assembler, random: RandomState) -> Iterator[Start]:
    """Take orthogonal arrays with a few runs more or less, or with one factor changed."""
    runs, levels, _ = goal
    sizes = [(runs + more, levels) for more in (-1, 1, -2, 2, -3, 3)]
    for size in sorted(set(levels), reverse=True):
        at = levels.index(size)
        changed = ((size + 1,), (size - 1,) * (size > 2), ())
        sizes += [(runs, levels[:at] + other + levels[at + 1 :]) for other in changed]
    plans = (assembler.plan(n, own) for n, own in dict.fromkeys(sizes) if len(own) > 1)
    for recipe in islice(filter(None, plans), 3):
        parent = recipe.build(random)
        yield Start(recipe.description, (), Symmetric.plain(_adapted(parent, goal, random)))


def _adapted(parent: Design, goal: Goal, random: RandomState) -> Design:
    rows = random.randint(goal.levels, size=(goal.runs, len(goal.levels)))
    shared, free, lacking = min(goal.runs, parent.runs), list(range(parent.factors)), []
    for j, size in enumerate(goal.levels):
        if (own := next((c for c in free if parent.levels[c] == size), None)) is None:
            lacking.append(j)
        else:
            free.remove(own)
            rows[:shared, j] = parent.rows[:shared, own]
    for j, other in zip(lacking, sorted(free, key=lambda c: -parent.levels[c]), strict=False):
        column = parent.rows[:shared, other]
        rows[:shared, j] = np.where(column < goal.levels[j], column, rows[:shared, j])
    return Design(rows, goal.levels)
