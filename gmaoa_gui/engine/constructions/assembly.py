"""Planning an array of strength 2 from smaller ones, which may be stored or planned in turn.

Any factor of q levels can host the factors of an array of q runs. An array of r runs, repeated s
times, leaves room for the s-level columns of a difference scheme with r rows. And two arrays that
differ only in one factor's levels can be set one on the other.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice, pairwise
from math import prod

import numpy as np
from numpy.random import RandomState

from gmaoa_gui.arrays.design import Design, full_factorial
from gmaoa_gui.arrays.levels import MOST_LEVELS, Levels, run_multiple
from gmaoa_gui.arrays.measures.efficiency import parameters
from gmaoa_gui.engine.constructions import hadamard, partitions, switching
from gmaoa_gui.engine.constructions.checking import checked
from gmaoa_gui.engine.constructions.fields import Table, field, prime_power
from gmaoa_gui.engine.constructions.recipes import Recipe, recipes
from gmaoa_gui.engine.constructions.schemes import difference_scheme, grouped_scheme

# The stored arrays of strength 2 or more with this many runs, those with the fewest factors first.
Stock = Callable[[int], Sequence[Recipe]]
# For each factor that hosts others, its number of levels and the array that replaces it.
_Guests = tuple[tuple[int, Recipe], ...]

_WAYS_TO_SHARE = 12


class Assembler:
    """It remembers what it has planned, so use a new one when the stock changes."""

    def __init__(self, stock: Stock = lambda _: ()) -> None:
        self._stock = stock
        self._shelves: dict[int, list[tuple[Counter[int], Recipe]]] = {}
        self._first: dict[tuple[int, Levels], Recipe | None] = {}

    def plan(self, runs: int, levels: Sequence[int]) -> Recipe | None:
        """Return a way to build an array that has these factors among its own."""
        key = runs, _sorted(Counter(levels))
        if key not in self._first:
            self._first[key] = next(self.plans(*key), None)
        return self._first[key]

    def plans(self, runs: int, levels: Sequence[int]) -> Iterator[Recipe]:
        if parameters(levels) > runs or runs % run_multiple(levels, 2):
            return
        wanted = Counter(levels)
        if runs % prod(levels) == 0:
            build = partial(_factorial, runs, _sorted(wanted))
            yield Recipe("the full factorial", _sorted(wanted), build)
            return
        holders = [recipe for held, recipe in self.shelf(runs) if wanted <= held]
        yield from holders[:1]
        for size in range(2, min(runs // 2, MOST_LEVELS) + 1):
            if runs % size == 0:
                yield from self._developed(runs // size, size, wanted)
        if set(levels) == {2}:
            yield from recipes(runs, levels, levels)
        yield from holders[1:][-2:]
        yield from self._from_stock(runs, wanted)
        yield from partitions.recipes(runs, _sorted(wanted))
        yield from self._juxtaposed(runs, _sorted(wanted))

    def shelf(self, runs: int) -> list[tuple[Counter[int], Recipe]]:
        if runs not in self._shelves:
            self._shelves[runs] = [(Counter(r.levels), r) for r in self._stock(runs)]
        return self._shelves[runs]

    def _from_stock(self, runs: int, wanted: Counter[int]) -> Iterator[Recipe]:
        # Of the arrays that differ only in their two-level factors, the widest serves for all.
        widest = {tuple(s for s in r.levels if s > 2): (held, r) for held, r in self.shelf(runs)}
        for held, recipe in widest.values():
            for guests, rest in self._share(held, wanted):
                if guests and not rest:
                    yield _hosting(recipe, guests)
                    break

    def _juxtaposed(self, runs: int, levels: Levels) -> Iterator[Recipe]:
        """Give some levels of the largest factor the runs of one array, and the rest another's."""
        size, rest = levels[0], levels[1:]
        for some in range(size // 2, 1, -1):
            upper = self.plan(runs // size * some, (some, *rest))
            if upper and (lower := self.plan(runs // size * (size - some), (size - some, *rest))):
                build = partial(_juxtapose, {0: upper, some: lower}, levels)
                yield Recipe("one array set on another", levels, build)
                return

    def _developed(self, rows: int, size: int, wanted: Counter[int]) -> Iterator[Recipe]:
        if not any(size % s == 0 or s % size == 0 for s in wanted):
            return
        # A factor of q·s levels is one of q levels in the small array, crossed with the s copies.
        multiples = [s for s in _sorted(wanted, True) if s % size == 0 and s > size]
        for joined in (1, *(s // size for s in multiples)):
            if rows % joined:
                continue
            own = Counter([joined * size] * (joined > 1))
            width, scheme = self._scheme(rows, size, joined, wanted)
            shares = self._share(Counter({size: width}), wanted - own)
            for guests, rest in islice(shares, _WAYS_TO_SHARE):
                rest.update([joined] * (joined > 1))
                small = self.plan(rows, list(rest.elements())) if rest else None
                if small or not rest:
                    held = Counter(small.levels if small else ()) - Counter([joined])
                    levels = _sorted(held + own + Counter({size: width}))
                    text = f"the difference scheme D({rows}, {width}, {size})"
                    text += f" and {small.description}" if small else ""
                    build = partial(_develop, scheme, size, joined, small)
                    yield _hosting(Recipe(text, levels, build), guests)
                    break

    def _scheme(
        self, rows: int, size: int, groups: int, wanted: Counter[int]
    ) -> tuple[int, Callable[[RandomState], Table]]:
        """Return a scheme and its width. With groups, each column is balanced in each group."""
        if size == 2 and groups == 1 and hadamard.hadamard_matrices(rows):
            return rows, partial(_hadamard_scheme, rows)
        table = difference_scheme(rows, size) if groups == 1 else grouped_scheme(rows, size, groups)
        width, best = table.shape[1], None
        # The like columns of an array with a factor for the groups are a scheme too.
        while size == 2 and groups > 1 and width < wanted[2]:
            wider = self.plan(rows, (groups,) + (2,) * (width + 1))
            if wider is None:
                break
            width, best = wider.levels.count(2) - (groups == 2), wider
        return width, partial(_scheme_in, best, groups) if best else lambda _: table

    def _share(
        self, hosts: Counter[int], wanted: Counter[int]
    ) -> Iterator[tuple[_Guests, Counter[int]]]:
        """Yield ways to put wanted factors in these hosts, each with the factors that are left."""
        spare, seen = _sorted(hosts - wanted), set()

        def fill(at: int, rest: Counter[int]) -> Iterator[tuple[_Guests, Counter[int]]]:
            if (state := (at, _sorted(rest))) in seen:
                return
            seen.add(state)
            while at < len(spare) and not any(spare[at] % s == 0 for s in rest):
                at += 1
            if at == len(spare):
                yield (), rest
                return
            kinds = [s for s in _sorted(rest, True) if spare[at] % s == 0]
            for portion in self._portions(spare[at], kinds, rest, ()):
                if portion and (guest := self.plan(spare[at], portion)):
                    for guests, left in fill(at + 1, rest - Counter(guest.levels)):
                        yield ((spare[at], guest), *guests), left

        return fill(0, wanted - hosts)

    def _portions(
        self, runs: int, kinds: Sequence[int], wanted: Counter[int], taken: Levels
    ) -> Iterator[Levels]:
        """Yield the sets of wanted factors that fit in these runs, the last kind filling them."""
        size, count = kinds[0], 0
        while count < wanted[size] and self.plan(runs, taken + (size,) * (count + 1)):
            count += 1
        if len(kinds) == 1:
            yield taken + (size,) * count
            return
        for some in range(count, -1, -1):
            yield from self._portions(runs, kinds[1:], wanted, taken + (size,) * some)


def _sorted(levels: Counter[int], distinct: bool = False) -> Levels:
    return tuple(sorted(levels if distinct else levels.elements(), reverse=True))


def _factorial(runs: int, levels: Levels, _: RandomState) -> Design:
    return full_factorial(levels, runs // prod(levels))


def _hadamard_scheme(order: int, random: RandomState) -> Table:
    matrices = list(hadamard.hadamard_matrices(order).values())
    matrix = matrices[random.randint(len(matrices))]
    switches = random.choice([0, 0, 2, 8]) if order >= 16 else 0
    return (switching.walk(matrix, switches, random) < 0).astype(np.int64)


def _scheme_in(recipe: Recipe, groups: int, random: RandomState) -> Table:
    rows, levels = _by_groups(recipe.build(random), groups, random)
    return rows[:, levels == 2].astype(np.int64)


def _by_groups(design: Design, groups: int, random: RandomState) -> tuple[np.ndarray, np.ndarray]:
    """Sort the runs by a factor of so many levels, otherwise at random, and drop that factor."""
    rows, levels = design.rows[random.permutation(design.runs)], np.array(design.levels)
    if groups == 1:
        return rows, levels
    column = random.choice(np.flatnonzero(levels == groups))
    rows = rows[np.argsort(rows[:, column], kind="stable")]
    return np.delete(rows, column, axis=1), np.delete(levels, column)


def _develop(
    scheme: Callable[[RandomState], Table],
    size: int,
    groups: int,
    small: Recipe | None,
    random: RandomState,
) -> Design:
    table, steps = scheme(random), np.arange(size)
    sums = field(size).add if prime_power(size) else np.add.outer(steps, steps) % size
    parts = [sums[table].transpose(2, 0, 1).reshape(len(table) * size, -1)]
    if small:
        parts.append(np.tile(_by_groups(small.build(random), groups, random)[0], (size, 1)))
    if groups > 1:
        joined = np.repeat(np.arange(groups * size), len(table) // groups)
        parts.append(joined[:, np.newaxis])
    return checked(np.hstack(parts), 2)


def _juxtapose(parts: dict[int, Recipe], levels: Levels, random: RandomState) -> Design:
    """`parts` are keyed by their first level of the first factor."""
    blocks = []
    for first, end in pairwise([*parts, levels[0]]):
        design = parts[first].build(random)
        free = random.permutation(design.factors).tolist()
        sizes = (end - first, *levels[1:])
        columns = [free.pop([design.levels[j] for j in free].index(size)) for size in sizes]
        blocks.append(design.rows[:, columns] + first * (np.arange(len(levels)) == 0))
    return checked(np.vstack(blocks), 2)


def _hosting(host: Recipe, guests: _Guests) -> Recipe:
    if not guests:
        return host
    held = Counter(host.levels) - Counter(size for size, _ in guests)
    levels = _sorted(held + Counter(s for _, guest in guests for s in guest.levels))
    return Recipe(f"{host.description}, with levels replaced", levels, partial(_host, host, guests))


def _host(host: Recipe, guests: _Guests, random: RandomState) -> Design:
    design = host.build(random)
    free, parts = random.permutation(design.factors).tolist(), []
    for size, guest in guests:
        free.remove(column := next(j for j in free if design.levels[j] == size))
        parts.append(guest.build(random).rows[random.permutation(size)][design.rows[:, column]])
    return checked(np.hstack([design.rows[:, sorted(free)], *parts]), 2)
