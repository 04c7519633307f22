"""Several designs on the same measures."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.measures.effects import Effects
from gmaoa_gui.arrays.measures.power import power
from gmaoa_gui.arrays.measures.projections import SIZES, projections
from gmaoa_gui.arrays.measures.resolution import frequencies, generalized_resolution


class Row(NamedTuple):
    """`best` is None where all the designs are equal. `style` is a format for the values."""

    name: str
    style: str
    values: list[float | None]
    sampled: list[bool]
    best: float | None


class _Value(NamedTuple):
    name: str
    style: str
    is_more_better: bool
    value: float | None
    is_sample: bool = False


def comparison(designs: Sequence[Design]) -> Iterator[Row]:
    for cells in zip(*map(_values, designs), strict=True):
        name, style, is_more_better, *_ = cells[0]
        values = [None if cell.value is None else round(cell.value, 9) for cell in cells]
        known = [value for value in values if value is not None]
        best = (max if is_more_better else min)(known) if len(set(values)) > 1 else None
        yield Row(name, style, values, [cell.is_sample for cell in cells], best)


def _values(design: Design) -> Iterator[_Value]:
    yield _Value("Runs", "d", False, design.runs)
    shortest = next(iter(frequencies(design)), None)
    resolution = float(generalized_resolution(shortest)) if shortest else inf
    yield _Value(
        "Generalized resolution", ".2f", True, resolution, bool(shortest and shortest.is_sample)
    )
    for j, value in enumerate((*design.word_length_pattern, 0, 0, 0, 0)[1:5], 2):
        yield _Value(f"A{j}: aliasing among {j} factors", ".3f", False, float(value))
    effects = Effects(design, [""] * design.factors)
    aliases = effects.alias_matrix()
    bias = None if aliases is None else float(abs(aliases).max(initial=0))
    yield _Value(
        "Largest entry of the alias matrix",
        ".3f",
        False,
        bias,
        effects.interacting < design.factors,
    )
    for size in SIZES:
        found = projections(design, size) if size <= design.factors else None
        is_sample = bool(found and found.is_sample)
        yield _Value(
            f"Sets of {size} factors that can be fitted",
            ".1%",
            True,
            found.share if found else None,
            is_sample,
        )
        yield _Value(
            "    their mean D-efficiency",
            ".1%",
            True,
            found.efficiency if found else None,
            is_sample,
        )
    powers = power(design, 2.0)
    yield _Value("Least power (signal 2, α 0.05)", ".1%", True, min(powers) if powers else None)
