"""The designs of one size that can be had at once, from the catalog and the constructions."""

from collections.abc import Iterator
from functools import partial
from itertools import islice
from math import prod

import numpy as np
from numpy.random import RandomState

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.arrays.measures.efficiency import parameters
from gmaoa_gui.arrays.selection import best_columns
from gmaoa_gui.catalog import lookup
from gmaoa_gui.catalog.encoding import given_order
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.constructions import direct
from gmaoa_gui.engine.constructions.assembly import Assembler
from gmaoa_gui.engine.constructions.products import strong_array
from gmaoa_gui.engine.constructions.recipes import Recipe
from gmaoa_gui.engine.optimiser import limits
from gmaoa_gui.engine.search.finds import Find

MOST_PRODUCT_RUNS = 1024
_PLANS_TRIED = 2
_MOST_TWOS_TO_PLAN = 300


class Supplies:
    """It remembers what it has planned, so use a new one for each question."""

    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self.assembler = Assembler(self._stock)

    def stored(self, runs: int, levels: Levels) -> Design | None:
        """Return the best stored orthogonal array of exactly this size."""
        entry = self._catalog.best(runs, levels) if parameters(levels) <= runs else None
        return entry.design if entry and entry.is_orthogonal else None

    def replicates(self, runs: int, levels: Levels) -> Iterator[Find]:
        for fewer in sorted(lookup.stored_runs(self._catalog, levels)):
            if fewer < runs and runs % fewer == 0 and (design := self.stored(fewer, levels)):
                yield replicated(design, runs)

    def constructed(self, runs: int, levels: Levels, strength: int) -> list[Find]:
        """Return orthogonal arrays with their columns as `levels`, at best of this strength."""
        finds = list(direct.constructed(runs, levels))
        if runs % prod(levels) == 0:
            return finds
        # With more two-level factors than a foldover holds, plans beat a Hadamard matrix.
        is_lacking = not finds or runs / 2 < levels.count(2) <= _MOST_TWOS_TO_PLAN
        if is_lacking and strength <= 2 and runs <= direct.MOST_RUNS:
            for recipe in islice(self.assembler.plans(runs, levels), _PLANS_TRIED):
                parent = recipe.build(RandomState(0))
                finds.append(Find(parent.project(best_columns(parent, levels)), recipe.description))
        reached = max((find.design.strength for find in finds), default=0)
        if finds and runs > limits.MOST_RUNS:
            # The optimiser will not follow to look for a higher strength.
            strength = max(strength, reached + 1)
        if reached < strength > 2 and runs <= MOST_PRODUCT_RUNS:
            design = strong_array(runs, levels, strength, self.stored)
            if design:
                finds.append(Find(arranged(design, levels), "a product of smaller arrays"))
        return finds

    def _stock(self, runs: int) -> list[Recipe]:
        return [
            Recipe(f"a stored array of {runs} runs", levels, partial(self._load, key))
            for levels, key in lookup.orthogonal_sizes(self._catalog, runs)
        ]

    def _load(self, key: str, _: RandomState) -> Design:
        return self._catalog.get(key).design


def replicated(design: Design, runs: int) -> Find:
    copies = runs // design.runs
    rows = np.tile(design.rows, (copies, 1))
    return Find(Design(rows, design.levels), f"{copies} replicates of a {design.runs}-run design")


def arranged(design: Design, levels: Levels) -> Design:
    """Put columns that are in falling order of their numbers of levels in the order of `levels`."""
    return design.project(given_order(levels))
