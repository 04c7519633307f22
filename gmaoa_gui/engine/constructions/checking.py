"""The check that every constructed array passes before it is returned."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.errors import CheckError


def checked(rows: ArrayLike, strength: int, levels: Sequence[int] | None = None) -> Design:
    design = Design(rows, levels)
    if design.strength < min(strength, design.factors):
        raise CheckError(f"A construction of strength {strength} gave a weaker array: {design}.")
    return design
