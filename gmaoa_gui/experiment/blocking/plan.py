"""Choosing blocks for a sheet: whole replicates and foldovers where they fit, else a search."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice
from math import gcd
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.errors import CheckError, RequestError
from gmaoa_gui.experiment.blocking import exhaustive, losses, refining, search
from gmaoa_gui.experiment.blocking.problem import Blocks, Problem
from gmaoa_gui.experiment.labels import factor_names
from gmaoa_gui.experiment.terms import Interactions, Names

_MOST_RUNS_TO_SEARCH = refining.MOST_RUNS
_MOST_ALTERNATIVES = 6


class BlockingError(RequestError):
    """No blocks: `proved` if none exist. `workable` holds nearby numbers of blocks that do."""

    def __init__(self, message: str, proved: bool = False, workable: tuple[int, ...] = ()) -> None:
        super().__init__(message)
        self.proved = proved
        self.workable = workable


class _Outcome(NamedTuple):
    blocks: Blocks | None
    proof: str = ""


def assign_blocks(
    replicate: Design,
    replicates: int,
    count: int,
    halves: int,
    interactions: Interactions = (),
    names: Names = (),
) -> tuple[list[int], list[str]]:
    """Return the block, from 0, of each run of each replicate in turn, and notes for the user.

    With `halves` = 2, the second half of `replicate` mirrors the first. The blocks keep clear of
    `interactions` before all others.
    """
    blocks = orthogonal_blocks(replicate, replicates, count, halves, interactions)
    whole = _whole(replicate, replicates)
    if blocks is None:
        proof = _plan(whole, replicates, halves, count, True).proof
        raise _refusal(whole, replicates, halves, count, proof)
    return blocks, orthogonal_notes(whole.design, blocks, replicates, interactions, names)


def orthogonal_blocks(
    replicate: Design, replicates: int, count: int, halves: int, interactions: Interactions
) -> list[int] | None:
    """As `assign_blocks`, without notes; None if no such blocks are found."""
    if count == 1:
        return [0] * (replicate.runs * replicates)
    whole = _whole(replicate, replicates)
    blocks = _plan(whole, replicates, halves, count, True).blocks
    if blocks is None:
        return None
    # Whole replicates lose nothing, and the halves of a foldover are meant to be run in turn.
    parts = blocks.reshape(replicates * halves, -1)
    if (parts != parts[:, :1]).any() and whole.design.runs <= _MOST_RUNS_TO_SEARCH:
        blocks = _refined(whole.design, tuple(blocks.tolist()), interactions)
    if not whole.is_orthogonal(blocks, count):
        raise CheckError("The blocks failed their check. This is a fault in gmaoa.")
    numbers = {block: number for number, block in enumerate(dict.fromkeys(blocks.tolist()))}
    return [numbers[block] for block in blocks.tolist()]


def orthogonal_notes(
    design: Design,
    assigned: Sequence[int],
    replicates: int,
    interactions: Interactions,
    names: Names,
) -> list[str]:
    """Say what orthogonal blocks cost. The design holds all its replicates."""
    blocks, count = np.array(assigned), max(assigned) + 1
    if count == 1:
        return []
    note = f"The {count} blocks are orthogonal to every main effect"
    parts = blocks.reshape(replicates, -1)
    if (parts == parts[:, :1]).all():
        return [f"{note} and interaction: each holds whole replicates."]
    if design.runs > _MOST_RUNS_TO_SEARCH:
        return [f"{note}."]
    if Problem(design).confounding(blocks, count):
        note += ", but are confounded, wholly or in part, with some two-factor interactions."
    else:
        note += " and every two-factor interaction."
    names = names or factor_names(design.factors)
    return [note, *losses.cost_notes(design, blocks, interactions, names)]


def _whole(replicate: Design, replicates: int) -> Problem:
    return Problem(Design(np.tile(replicate.rows, (replicates, 1)), replicate.levels))


@lru_cache(maxsize=16)
def _refined(design: Design, blocks: tuple[int, ...], interactions: Interactions) -> Blocks:
    start = np.array(blocks)
    return refining.least_confounded(design, start, np.zeros_like(start), interactions)


def _plan(whole: Problem, replicates: int, halves: int, count: int, wants_best: bool) -> _Outcome:
    design = whole.design
    if design.runs % count:
        return _Outcome(None, f"{design.runs} runs do not divide into {count} equal parts")
    if (whole.totals % count).any():
        total = whole.totals[whole.totals % count > 0][0]
        return _Outcome(None, f"the {total} runs at one level cannot be shared among them equally")
    size = design.runs // replicates
    found = list(
        islice(_from_parts(whole, replicates, halves, count, wants_best), None if wants_best else 1)
    )
    if found and design.runs <= _MOST_RUNS_TO_SEARCH:
        return _Outcome(min(found, key=lambda blocks: whole.confounding(blocks, count)))
    if found:
        return _Outcome(found[0])
    outcome = _split(design, count, wants_best)
    if outcome.blocks is None and halves == 2 and design.runs // 2 % count == 0:
        # A run and its mirror image balance each other in every two-level factor.
        run = np.arange(design.runs)
        pairs = (run // size * (size // 2) + run % (size // 2)) % count
        if whole.is_orthogonal(pairs, count):
            return _Outcome(pairs)
    return outcome


def _from_parts(
    whole: Problem, replicates: int, halves: int, count: int, wants_best: bool
) -> Iterator[Blocks]:
    """Deal out replicates, or their halves, to groups, and split each of them in the same way."""
    design = whole.design
    for parts in dict.fromkeys([replicates, replicates * halves]):
        groups = gcd(parts, count)
        size, within = design.runs // parts, count // groups
        if parts == 1 or (parts > replicates and groups == gcd(replicates, count)):
            continue
        inner = _split(Design(design.rows[:size], design.levels), within, wants_best).blocks
        if inner is not None:
            group = (
                np.arange(parts) % groups
                if parts > replicates
                else np.arange(parts) * groups // parts
            )
            blocks = (group[:, np.newaxis] * within + inner).ravel()
            if whole.is_orthogonal(blocks, count):
                yield blocks
                if within == 1:
                    return


@lru_cache(maxsize=64)
def _split(design: Design, count: int, wants_best: bool) -> _Outcome:
    """Split one array. Unless the best blocks are wanted, stop at the first that are valid."""
    problem = Problem(design)
    if count == 1:
        return _Outcome(np.zeros(design.runs, np.int64))
    if (problem.totals % count).any() or design.runs > _MOST_RUNS_TO_SEARCH:
        return _Outcome(None)
    try:
        chosen = exhaustive.settle(problem, count)
        if chosen is None:
            return _Outcome(None, "every possible split has been ruled out")
    except exhaustive.UndecidedError:
        chosen = None
    least = None
    known = [] if chosen is None else [chosen]
    for blocks in chain(known, search.by_words(problem, count), search.by_swaps(problem, count)):
        confounding = problem.confounding(blocks, count)
        if least is None or confounding < least:
            chosen, least = blocks, confounding
        if least == 0 or not wants_best:
            break
    return _Outcome(chosen)


def _refusal(whole: Problem, replicates: int, halves: int, count: int, proof: str) -> BlockingError:
    shared = int(np.gcd.reduce(whole.totals))
    others = [other for other in range(2, shared + 1) if shared % other == 0 and other != count]
    nearest = sorted(others, key=lambda other: abs(other - count))[:_MOST_ALTERNATIVES]
    workable = tuple(
        other
        for other in sorted(nearest)
        if _plan(whole, replicates, halves, other, False).blocks is not None
    )
    wanted = f"{count} equal blocks that are orthogonal to every main effect"
    if proof:
        message = f"It is proved that these runs cannot form {wanted}: {proof}."
    else:
        message = (
            f"No split into {wanted} was found in the time allowed. One may still exist: "
            "this is not a proof."
        )
    if workable:
        message += f" These numbers of blocks work: {', '.join(map(str, workable))}."
    else:
        message += " No other number of blocks was found to work either, except 1."
    message += f" With {count} replicates, each can be a block."
    return BlockingError(message, bool(proof), workable)
