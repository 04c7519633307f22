"""The amounts at which a sheet's numeric factors were really run, centres and axes included."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gmaoa_gui.arrays._surface_kinds import Surface, SurfaceKind, surface_kind
from gmaoa_gui.experiment._amounts import Span, coded_amounts
from gmaoa_gui.experiment._cells import level_order, value_of
from gmaoa_gui.experiment._run_table import RunKind, RunTable
from gmaoa_gui.experiment.factors import Factor

Numbers = NDArray[np.int64]


class RealLevels(NamedTuple):
    """The `given` factors stand at their CENTRE wherever a run has none of their labels. The same
    `factors` have a label for every amount that was run. Each has its rows of levels.

    `spans` are coded −1 and 1; a factor whose levels are names has none. Those of the `codes` are
    numbered 1, 2, 3 … and have no unit, so they may well be names. `squares` are those that
    the plan expects; one that `is_screening` only leaves room for them.
    """

    table: RunTable
    given: tuple[Factor, ...]
    given_levels: Numbers
    factors: tuple[Factor, ...]
    levels: Numbers
    spans: tuple[Span | None, ...]
    codes: tuple[int, ...] = ()
    squares: tuple[int, ...] = ()
    kind: SurfaceKind | None = None
    has_axes: bool = False
    is_screening: bool = False

    @property
    def is_for_curves(self) -> bool:
        """Whether the runs were made to fit curves, rather than to compare levels."""
        return bool(self.kind or self.squares or self.has_axes or self.is_screening)

    def take(self, rows: Sequence[int] | Numbers) -> "RealLevels":
        return self._replace(given_levels=self.given_levels[rows], levels=self.levels[rows])

    def curved(self) -> list[int]:
        """The numeric factors that these runs have at three amounts or more."""
        return [
            f for f, span in enumerate(self.spans) if span and len(np.unique(self.levels[:, f])) > 2
        ]


def real_levels(table: RunTable, given: Sequence[Factor]) -> RealLevels | None:
    """`given` are the table's factors, from low to high. None if no factor has three amounts."""
    given_levels, spans = table.levels(given), list(table.spans)
    factors, levels = list(given), given_levels.copy()
    runs = np.array(table.runs(RunKind.DESIGN, RunKind.CENTRE, RunKind.AXIAL), np.int64)
    for f, (factor, column) in enumerate(zip(given, table.factor_columns, strict=True)):
        between = {i: value_of(column.cells[i]) for i in runs[levels[runs, f] < 0]}
        others = {i: own for i, own in between.items() if isinstance(own, Decimal)}
        if len(others) < len(between):
            spans[f] = None
        elif spans[f] and others:
            labels = {own: column.cells[i].strip() for i, own in others.items()}
            labels |= zip(factor.amounts, factor.labels, strict=True)
            amounts = sorted(labels)
            factors[f] = replace(factor, labels=tuple(labels[own] for own in amounts))
            for i in runs:
                levels[i, f] = amounts.index(others.get(i, factor.amounts[levels[i, f]]))
    real = RealLevels(table, tuple(given), given_levels, tuple(factors), levels, tuple(spans))
    if not (curved := real.take(runs).curved()):
        return None
    is_named = [f not in curved and len(own.labels) > 2 for f, own in enumerate(factors)]
    kind = None if any(is_named) else surface_kind(levels[runs].astype(float))
    added = [len(own.labels) - len(old.labels) for own, old in zip(factors, given, strict=True)]
    is_off = given_levels[runs][:, np.array(added) > 0] < 0
    has_axes = max(added) > 1 or bool(
        (is_off.any(axis=1) != is_off.all(axis=1)).any() and any(added)
    )
    for f in curved if kind is SurfaceKind.COMPOSITE else ():
        # Read as five levels, its factorial ones are the inner.
        if len(amounts := list(given[f].amounts)) == 5 and spans[f] == (amounts[0], amounts[-1]):
            spans[f] = Span(amounts[1], amounts[3])
    real = real._replace(spans=tuple(spans), squares=table.squares, kind=kind, has_axes=has_axes)
    if (plan := table.plan) and plan.model == "curved":
        named = tuple(f for f in table.squares if factors[f].name in plan.squares)
        real = real._replace(squares=named, is_screening=True)
    elif kind is SurfaceKind.DEFINITIVE:
        real = real._replace(is_screening=True)
    codes = () if real.is_for_curves else tuple(f for f in curved if _is_numbering(given[f]))
    return real._replace(codes=codes)


def surface_of(table: RunTable) -> Surface | None:
    """Return all the runs of a design for curvature, if it is one of those with a name."""
    real = real_levels(table, tuple(map(low_to_high, table.factors)))
    if real is None or (kind := real.kind) is None:
        return None
    real = real.take(table.runs(RunKind.DESIGN, RunKind.CENTRE, RunKind.AXIAL))
    curved = real.curved()
    spans = [span if f in curved else None for f, span in enumerate(real.spans)]
    return Surface(
        kind,
        tuple(len(factor.labels) for factor in real.factors),
        tuple(map(coded_amounts, real.factors, spans)),
        tuple(map(tuple, real.levels.tolist())),
    )


def low_to_high(factor: Factor) -> Factor:
    """An estimate is high minus low, in whichever order the numbers were typed."""
    places = {label: level_order(value_of(label)) for label in factor.labels}
    if any(is_word for is_word, _, _ in places.values()):
        return factor
    return replace(factor, labels=tuple(sorted(factor.labels, key=lambda x: places[x][1])))


def _is_numbering(factor: Factor) -> bool:
    count = len(factor.labels)
    has_unit = bool(factor.unit) or factor.name.endswith((")", "]"))
    return (
        count > 2
        and not has_unit
        and list(factor.amounts) in ([*range(count)], [*range(1, count + 1)])
    )
