"""What a search passes around: a design with its origin."""

from typing import Any, NamedTuple

import numpy as np

from gmaoa_gui.arrays.design import Design


class Find(NamedTuple):
    """A design, and in a few words where it came from."""

    design: Design
    origin: str


def find_to_json(find: Find) -> dict[str, Any]:
    design = find.design
    return {"rows": design.rows.tobytes().hex(), "levels": design.levels, "origin": find.origin}


def find_from_json(data: dict[str, Any]) -> Find:
    cells = np.frombuffer(bytes.fromhex(data["rows"]), np.uint8)
    return Find(Design(cells.reshape(-1, len(data["levels"])), data["levels"]), data["origin"])
