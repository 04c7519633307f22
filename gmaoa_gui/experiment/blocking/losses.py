"""What blocks or whole plots cost: the share of each interaction that lies between them."""

from collections.abc import Iterable
from itertools import combinations
from math import comb

from gmaoa_gui.arrays._model import Model, within
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.measures.effects import NEGLIGIBLE
from gmaoa_gui.experiment.blocking.problem import Blocks
from gmaoa_gui.experiment.terms import Interactions, Names, listed, term_name

Shares = dict[tuple[int, ...], float]

_MOST_TERMS = 4096


def shares(design: Design, blocks: Blocks, terms: Iterable[tuple[int, ...]]) -> Shares:
    """Return the share of each term's variation that is between blocks, if any; largest first."""
    model, found = Model.of(design.levels), {}
    for term in terms:
        columns = model.columns(term, design.rows)
        total = ((columns - columns.mean(axis=0)) ** 2).sum()
        if total > NEGLIGIBLE:
            found[term] = round(1 - float((within(columns, blocks) ** 2).sum() / total), 9)
    return {term: found[term] for term in sorted(found, key=lambda t: -found[t]) if found[term] > 0}


def describe(lost: Shares, names: Names) -> str:
    return listed(
        [
            f"{term_name(term, names)} ({'wholly' if share == 1 else f'{max(share, 0.01):.0%}'})"
            for term, share in lost.items()
        ]
    )


def cost_notes(
    design: Design, blocks: Blocks, interactions: Interactions, names: Names
) -> list[str]:
    """Name the lowest interactions that the blocks take information from, and the named ones."""
    notes, order, looked_at = list[str](), 1, 0
    while not notes and order < design.factors:
        looked_at += comb(design.factors, order + 1)
        if looked_at > _MOST_TERMS:
            notes += [f"No interaction of up to {order} factors is lost to the blocks."] * (
                order > 1
            )
            break
        order += 1
        if lost := shares(design, blocks, combinations(range(design.factors), order)):
            notes.append(
                f"Lost to the blocks: {describe(lost, names)}."
                + " No interaction of fewer factors loses anything." * (order > 2)
            )
    if lost := shares(design, blocks, interactions):
        notes.append(
            f"Of the interactions that you named, the blocks take {describe(lost, names)}. Fewer "
            "blocks, or more runs, may spare them."
        )
    elif interactions:
        notes.append("The interactions that you named lose nothing to the blocks.")
    return notes
