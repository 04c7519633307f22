"""Coefficients per unit of the factors' own amounts."""

from collections.abc import Sequence
from itertools import product

from gmaoa_gui.experiment.analysis._anova import Coefficient
from gmaoa_gui.experiment.analysis.layout import Layout


def in_real_units(layout: Layout, coded: Sequence[Coefficient]) -> list[Coefficient]:
    """Multiply out each (amount − middle) / half. Named factors and covariates stay as they are.

    There are no p-values, since those of the lower terms would speak of amounts of 0.
    """
    units = {
        f.name: layout.unit_of(j) for j, f in enumerate(layout.factors) if layout.is_measured(j)
    }
    sums: dict[tuple[tuple[str, str | None], ...], float] = {}
    for own in coded:
        parts = list(zip(own.term, own.levels or [None] * len(own.term), strict=True))
        for kept in product(*([True, False] if name in units else [True] for name in own.term)):
            value = own.estimate
            for name, is_kept in zip(own.term, kept, strict=True):
                middle, half = units.get(name, (0.0, 1.0))
                value *= (1 if is_kept else -middle) / half
            key = tuple(part for part, is_kept in zip(parts, kept, strict=True) if is_kept)
            if value or all(kept):
                sums[key] = sums.get(key, 0.0) + value
    found = []
    for key in sorted(sums, key=len):
        levels = tuple(level for _, level in key)
        term = tuple(name for name, _ in key)
        found.append(Coefficient(term, sums[key], None, levels if any(levels) else ()))
    return found
