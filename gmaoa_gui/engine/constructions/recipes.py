"""Which constructions give an array with the wanted factors, by level replacement if need be."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np
from numpy.random import RandomState

from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.arrays.levels import MOST_LEVELS, Levels, format_levels
from gmaoa_gui.engine.constructions import codes, hadamard, switching
from gmaoa_gui.engine.constructions.checking import checked
from gmaoa_gui.engine.constructions.fields import prime_power
from gmaoa_gui.engine.constructions.linear import bush, rao_hamming
from gmaoa_gui.engine.constructions.schemes import develop, difference_scheme

REGULAR = "a regular fraction"
QUATERNARY = "the Gray image of a quaternary code"

_MOST_RECIPES = 24


@dataclass(frozen=True)
class Recipe:
    """A way to build an array of strength 2 or more. `build` may vary it at random."""

    description: str
    levels: Levels
    build: Callable[[RandomState], Design]


def recipes(runs: int, fewest: Sequence[int], most: Sequence[int]) -> list[Recipe]:
    """Return the recipes that hold the factors `fewest`, made to hold `most` where they can."""
    if set(most) == {2}:
        found: Iterator[Recipe] = _two_level(runs)
    else:
        found = (fit for base in _bases(runs) for fit in _fitted(base, Counter(most)))
    needed = Counter(fewest)
    return list(islice((r for r in found if needed <= Counter(r.levels)), _MOST_RECIPES))


def code_families(runs: int, levels: int) -> dict[str, codes.Family]:
    """Return the families that have a ready design for each number of factors."""
    dimension = _dimension(runs, levels)
    families = {}
    if dimension:
        families[REGULAR] = codes.regular_fractions(levels, dimension)
    if levels == 2 and dimension >= 4:
        families[QUATERNARY] = codes.quaternary_codes(dimension)
    return families


def _fixed(description: str, design: Design) -> Recipe:
    return Recipe(description, design.levels, lambda _: design)


def _dimension(runs: int, levels: int) -> int:
    """Return m if there are q^m runs for a field of q levels and m ≥ 2, else 0."""
    powers = range(2, runs.bit_length()) if prime_power(levels) else ()
    return next((m for m in powers if levels**m == runs), 0)


def _two_level(runs: int) -> Iterator[Recipe]:
    if runs in (128, 256):
        yield _fixed("the Nordstrom–Robinson code", codes.nordstrom_robinson(runs))
    if _dimension(runs, 2):
        for cap in codes.doubled_caps(runs):
            yield _fixed("a doubled regular fraction", cap)
    for order, make, what in ((runs, _saturated, ""), (runs // 2, _folded, "the foldover of ")):
        for name, matrix in hadamard.hadamard_matrices(order).items():
            if order >= 4 and runs % order == 0:
                description = f"{what}a Hadamard matrix ({name}, perhaps switched)"
                yield Recipe(description, (2,) * min(order, runs - 1), partial(make, matrix))
    if runs % 8 == 0:
        for name, matrix in hadamard.hadamard_matrices(runs // 2).items():
            description = f"a Hadamard matrix ({name}, perhaps switched) doubled"
            yield Recipe(description, (2,) * (runs - 1), partial(_doubled, matrix))


def _varied(matrix: hadamard.Signs, random: RandomState) -> hadamard.Signs:
    return switching.walk(matrix, random.choice([0, 1, 3, 8, 20]), random)


def _saturated(matrix: hadamard.Signs, random: RandomState) -> Design:
    return hadamard.saturated_array(_varied(matrix, random), random.randint(len(matrix)))


def _folded(matrix: hadamard.Signs, random: RandomState) -> Design:
    return hadamard.foldover(_varied(matrix, random))


def _doubled(matrix: hadamard.Signs, random: RandomState) -> Design:
    """Set a foldover beside a repeated saturated array, whose runs may come in any order."""
    repeated = _saturated(matrix, random).rows[random.permutation(len(matrix))]
    return checked(np.hstack([_folded(matrix, random).rows, np.tile(repeated, (2, 1))]), 2)


def _with_four_levels(matrix: hadamard.Signs, random: RandomState) -> Design:
    """In a doubled matrix one column is the product of two others, and the three make a factor."""
    rows = hadamard.saturated_array(np.kron([[1, 1], [1, -1]], _varied(matrix, random))).rows
    first, second, product = 0, len(matrix) - 1, len(matrix)
    rest = np.delete(rows, [first, second, product], axis=1)
    return checked(np.column_stack([2 * rows[:, first] + rows[:, second], rest]), 2)


def _bases(runs: int) -> Iterator[Recipe]:
    for levels in range(runs // 2, 1, -1):
        if runs % levels or max(levels, runs // levels) > MOST_LEVELS:
            continue
        rows = runs // levels
        if levels > 2 and (dimension := _dimension(runs, levels)):
            yield _fixed("the Rao–Hamming array", rao_hamming(levels, dimension))
            if 3 <= dimension <= levels + 1:
                yield _fixed("Bush's array", bush(levels, dimension))
        if prime_power(levels) and rows % levels == 0:
            scheme = difference_scheme(rows, levels)
            name = f"the difference scheme D({rows}, {scheme.shape[1]}, {levels})"
            yield _fixed(name, develop(scheme, levels))
        elif rows % levels == 0:
            a, b = full_factorial([rows, levels]).rows.T
            yield _fixed("a Latin square", checked(np.column_stack([a, b, (a + b) % levels]), 2))
        elif rows > levels:
            yield _fixed(f"a {rows} × {levels} product", full_factorial([rows, levels]))
    for matrix in list(hadamard.hadamard_matrices(runs).values())[:1] if runs >= 4 else []:
        yield Recipe("a Hadamard matrix", (2,) * (runs - 1), partial(_saturated, matrix))
    for matrix in hadamard.hadamard_matrices(runs // 2).values() if runs % 8 == 0 else []:
        levels_made = (4,) + (2,) * (runs - 4)
        yield Recipe("a doubled Hadamard matrix", levels_made, partial(_with_four_levels, matrix))


def _fitted(recipe: Recipe, wanted: Counter[int]) -> Iterator[Recipe]:
    """Replace the spare factors, largest first, in every way that can give wanted ones."""
    spare = Counter(recipe.levels) - wanted
    size = max((s for s in spare if any(s > w and s % w == 0 for w in wanted)), default=0)
    if not size:
        yield recipe
        return
    kept = Counter(recipe.levels) - Counter({size: spare[size]})
    for small in {base.levels: base for base in _bases(size)}.values():
        levels = (*kept.elements(), *small.levels * spare[size])
        description = (
            f"{recipe.description}, {size} levels replaced by {format_levels(small.levels)}"
        )
        build = partial(_replaced, recipe, small, size, spare[size])
        yield from _fitted(Recipe(description, levels, build), wanted)


def _replaced(recipe: Recipe, small: Recipe, size: int, count: int, random: RandomState) -> Design:
    """Put the runs of a small array in place of the levels of `count` factors."""
    design = recipe.build(random)
    columns = random.permutation(np.flatnonzero(np.array(design.levels) == size))[:count]
    parts = [np.delete(design.rows, columns, axis=1)]
    for column in columns:
        # Which level becomes which run does not matter for strength, but does for aberration.
        order = random.permutation(size) if random.randint(3) else np.arange(size)
        parts.append(small.build(random).rows[order][design.rows[:, column]])
    return checked(np.hstack(parts), 2)
