"""Orthogonal arrays among whose columns a model's factors may find their places."""

from collections import Counter
from collections.abc import Iterator
from math import prod

import numpy as np
from numpy.random import RandomState

from gmaoa_gui.answers.finding import Need, for_size
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import MOST_LEVELS, Levels, parse_levels
from gmaoa_gui.catalog.encoding import size_name
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.constructions.fields import prime_power
from gmaoa_gui.engine.constructions.recipes import recipes
from gmaoa_gui.experiment.optimal.regular import best_fraction, regular_columns
from gmaoa_gui.experiment.terms import Interactions

Host = tuple[Design, str]

_OF_EACH_KIND = 2


def best_array(catalog: Catalog, runs: int, levels: Levels, strength: int = 2) -> Design | None:
    """Return the array of least aberration that is known, with no search."""
    if not levels or runs < max(levels):
        return None
    outcome = for_size(catalog, Need(levels, strength, runs), runs)
    return outcome.design if isinstance(outcome, Entry) else None


def hosts(
    catalog: Catalog, runs: int, levels: Levels, interactions: Interactions
) -> Iterator[Host]:
    """Yield arrays other than the best one, with where they come from, the likeliest first."""
    yield from _regular(runs, levels, interactions)
    yield from _merged(catalog, runs, levels, interactions)
    yield from _crossed(catalog, runs, levels, interactions)
    yield from _stored(catalog, runs, levels)
    # The last recipes for two levels double a Hadamard matrix, which leaves interactions free.
    made = recipes(runs, levels, levels)
    for recipe in made[-1:] if set(levels) == {2} else made[:_OF_EACH_KIND]:
        yield recipe.build(RandomState(0)), recipe.description


def _regular(runs: int, levels: Levels, interactions: Interactions) -> Iterator[Host]:
    prime, dimension = prime_power(runs) or (0, 0)
    if dimension < 2 or any(runs % size for size in levels):
        return
    if set(levels) != {prime}:
        yield regular_columns(prime, dimension, levels), "a regular fraction"
    elif fraction := best_fraction(prime, dimension, len(levels), interactions):
        yield fraction, "a regular fraction"


def _stored(catalog: Catalog, runs: int, levels: Levels) -> Iterator[Host]:
    """Yield the widest array of each strength that holds the factors, and rivals of the best."""
    wanted, widest = Counter(levels), dict[int, tuple[int, str]]()
    for held, strength, key in catalog.connection.rows(
        "SELECT s.levels, d.strength, d.id FROM sizes s JOIN designs d ON d.number = s.best "
        "WHERE s.runs = ? AND s.factors > ? AND d.strength >= 2 ORDER BY s.levels",
        (runs, len(levels)),
    ):
        tally = Counter(parse_levels(held))
        width = sum(tally[size] for size in wanted)
        if wanted <= tally and width > widest.get(strength, (0,))[0]:
            widest[strength] = width, key
    rivals = catalog.connection.rows(
        "SELECT min(d.id) FROM sizes s JOIN designs d USING (size) "
        "WHERE s.runs = ? AND s.levels = ? AND d.strength >= 2 AND d.pattern > s.best_pattern "
        "GROUP BY d.pattern ORDER BY d.pattern LIMIT ?",
        (runs, size_name(levels), _OF_EACH_KIND),
    )
    for *_, key in [*(widest[strength] for strength in sorted(widest, reverse=True)), *rivals]:
        entry = catalog.get(key)
        yield entry.design, entry.name or f"the design {key}"


def _merged(
    catalog: Catalog, runs: int, levels: Levels, interactions: Interactions
) -> Iterator[Host]:
    """Let factors that interact share one column, with a level for each of their combinations."""
    family = list(range(len(levels)))
    for a, b in interactions:
        family = [family[a] if own == family[b] else own for own in family]
    families = [[j for j, own in enumerate(family) if own == f] for f in sorted(set(family))]
    shapes = [[levels[j] for j in members] for members in families]
    sizes = tuple(map(prod, shapes))
    if interactions and max(sizes) <= MOST_LEVELS and (array := best_array(catalog, runs, sizes)):
        rows = np.zeros((runs, len(levels)), np.int64)
        for members, shape, column in zip(families, shapes, array.rows.T, strict=True):
            rows[:, members] = np.transpose(np.unravel_index(column, shape))
        yield Design(rows, levels), "an array in which interacting factors share a column"


def _crossed(
    catalog: Catalog, runs: int, levels: Levels, interactions: Interactions
) -> Iterator[Host]:
    """Repeat an array at each level of the factor that interacts most, which frees all its own."""
    for hub, _ in Counter(j for pair in interactions for j in pair).most_common(1):
        size, rest = levels[hub], levels[:hub] + levels[hub + 1 :]
        if runs % size == 0 and (array := best_array(catalog, runs // size, rest)):
            repeated = np.repeat(array.rows, size, axis=0)
            rows = np.insert(repeated, hub, np.arange(runs) % size, axis=1)
            yield Design(rows, levels), "an array repeated at each level of one factor"
