"""The plan inside a workbook, as hidden lines of its sheet of facts.

Cells are all that every spreadsheet program keeps. They hold the experiment's document, packed so
that no program finds a space to trim or a sign to correct in it.
"""

import base64
import gzip
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from gmaoa_gui.errors import FileError
from gmaoa_gui.experiment.document import from_text, to_text
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.model import Experiment, new_key
from gmaoa_gui.files.reading.source import unpack
from gmaoa_gui.files.workbook import PLAN_MARK

# Excel's cells hold 32,767 characters, and some older programs' far fewer.
_LONGEST_CELL = 8000
_PART = re.compile(rf"{PLAN_MARK}(?P<sheet>.+), part (?P<number>\d{{1,6}})")


def plan_rows(plans: Mapping[str, Experiment | None]) -> list[tuple[str, str]]:
    """Return the facts that hold each sheet's plan, under a line that says so."""
    rows = []
    for sheet, plan in plans.items():
        text = _packed(plan) if plan else ""
        for number, start in enumerate(range(0, len(text), _LONGEST_CELL), 1):
            part = text[start : start + _LONGEST_CELL]
            rows.append((f"{PLAN_MARK}{sheet}, part {number}", f"#{part}"))
    return (
        [("Plan", "Keep this sheet: its hidden lines tell gmaoa the plan."), *rows] if rows else []
    )


def packed_plans(rows: Iterable[Sequence[str]]) -> dict[str, str]:
    """Return what a worksheet holds of plans, by the title of the sheet that each was made for."""
    parts: dict[str, dict[int, str]] = {}
    for row in rows:
        for name, text in pairwise(row[:4]):
            if name.startswith(PLAN_MARK) and (part := _PART.fullmatch(name)):
                parts.setdefault(part["sheet"], {})[int(part["number"])] = text.removeprefix("#")
    return {sheet: "".join(own[n] for n in sorted(own)) for sheet, own in parts.items()}


def unpacked_plan(text: str) -> Experiment:
    try:
        document = unpack(base64.b64decode(text, validate=True))
    except (ValueError, FileError) as error:
        raise FileError("It is damaged, or cut short.") from error
    return replace(from_text(document), key=new_key())


def with_own_factors(carried: Experiment, factors: Sequence[Factor]) -> Experiment:
    """Factors that are given by hand leave the rest of the plan, as far as it still fits them."""
    old, new = ([(f.heading, f.labels) for f in own] for own in (carried.factors, factors))
    return carried if old == new else carried.copy().edited(name=carried.name, factors=(*factors,))


def _packed(plan: Experiment) -> str:
    """Results are left out, or one that is deleted from the sheet would stay hidden in the file."""
    empty = ("",) * len(plan.sheet.rows if plan.sheet else ())
    responses = tuple(replace(response, values=empty) for response in plan.responses)
    # With no key and no time in it, the same plan gives the same file.
    document = to_text(replace(plan, responses=responses, key=""))
    return base64.b64encode(gzip.compress(document.encode(), 6, mtime=0)).decode()
