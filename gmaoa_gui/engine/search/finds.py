"""What a search passes around: a design with its origin."""

from typing import Any, NamedTuple

import numpy as np

from gmaoa_gui.arrays.design import Design


class Find(NamedTuple):
    """A design, where it came from in a few words, and any Hadamard array that it is part of."""

    design: Design
    origin: str
    whole: Design | None = None


def find_to_json(find: Find) -> dict[str, Any]:
    whole = find.whole and _to_json(find.whole)
    return {"design": _to_json(find.design), "origin": find.origin, "whole": whole}


def find_from_json(data: dict[str, Any]) -> Find:
    whole = _from_json(*data["whole"]) if data["whole"] else None
    return Find(_from_json(*data["design"]), data["origin"], whole)


def _to_json(design: Design) -> tuple[str, tuple[int, ...]]:
    return design.rows.tobytes().hex(), design.levels


def _from_json(cells: str, levels: list[int]) -> Design:
    return Design(np.frombuffer(bytes.fromhex(cells), np.uint8).reshape(-1, len(levels)), levels)
