"""What can be kept of a checkpoint that another solver or canonical form wrote.

Finished parents have given all their children under any solver, so only half-extended ones start
again. Under another form a class may arise from another parent, so no part of a level or of a
proof's tree can be combined with the rest. A whole level is a set of representatives under any.

Tasks stay as JSON here, since another solver's cursor may not even be readable.
"""

from typing import Any, NamedTuple

import numpy as np

from gmaoa_gui.engine.enumerator import Checkpoint
from gmaoa_gui.engine.fast import identity, packing
from gmaoa_gui.engine.fast.tasks import Task
from gmaoa_gui.engine.series import Series

_Saved = list[Any]
_Parent = tuple[str, int]


class Upgrade(NamedTuple):
    """`checkpoint` is None if nothing can be kept. Otherwise `parents` are extended again, and
    their `withdrawn` children will be found again. Old names of blocks may have new contents.
    """

    checkpoint: Checkpoint | None
    parents: int = 0
    withdrawn: tuple[packing.Packed, ...] = ()


def upgrade_level(series: Series, checkpoint: Checkpoint) -> Upgrade | None:
    """Adapt a `FastEnumerator`'s checkpoint, or return None if it is good as it is."""
    state, blocks = checkpoint.state, dict(checkpoint.blocks)
    factors, tasks = state["factors"], state["tasks"]
    has_cursors = any(cursor for *_, cursor in tasks)
    if not identity.has_todays_form(state):
        waiting = sum(stop - start for _, start, stop, _ in tasks)
        return Upgrade(None) if has_cursors or 0 < waiting < state["parents"] else None
    if not has_cursors or identity.has_todays_solver(state, series, factors):
        return None
    if factors == series.last_factors:
        # Its children were only counted, so those of a half-extended parent cannot be taken back.
        return Upgrade(None)
    begun: set[_Parent] = set()
    tasks = [part for task in tasks for part in _restarted(task, begun)]
    parents = np.vstack([packing.block_designs(blocks[name], at, at + 1) for name, at in begun])
    parts = [_withdraw(blocks.pop(name), parents) for name in state["offspring"]]
    offspring = {f"{factors}.{n}": kept for n, kept in enumerate(kept for kept, _ in parts if kept)}
    changes = {
        "tasks": tasks,
        "offspring": list(offspring),
        "classes": sum(map(packing.block_size, offspring.values())),
    }
    upgraded = Checkpoint(state | changes | identity.stamp(series, [factors]), blocks | offspring)
    return Upgrade(upgraded, len(begun), tuple(gone for _, gone in parts if len(gone)))


def upgrade_tree(series: Series, checkpoint: Checkpoint) -> Upgrade | None:
    """Adapt a `Descent`'s checkpoint likewise. Meeting a class twice does a proof no harm."""
    state = checkpoint.state
    if not identity.has_todays_form(state):
        return Upgrade(None) if state["branches"] else None
    begun: set[_Parent] = set()
    branches = []
    for factors, weight, task in state["branches"]:
        is_readable = identity.has_todays_solver(state, series, factors)
        parts = [task] if is_readable else _restarted(task, begun)
        branches += [[factors, weight, part] for part in parts]
    if not begun:
        return None
    changes = {"branches": branches, "repeats": True}
    changes |= identity.stamp(series, {branch[0] for branch in state["branches"]})
    return Upgrade(Checkpoint(state | changes, checkpoint.blocks), len(begun))


def _restarted(task: _Saved, begun: set[_Parent]) -> list[_Saved]:
    """Drop a task's cursor. Of the tasks that share a parent, only the first keeps that parent."""
    block, start, stop, cursor = task
    if not cursor:
        return [task]
    first = start + ((block, start) in begun)
    begun.add((block, start))
    return [Task(block, first, stop).to_json()] if first < stop else []


def _withdraw(block: bytes, parents: packing.Packed) -> tuple[bytes, packing.Packed]:
    """Return a block without the children of these parents, if any are left, and those children."""
    designs = packing.block_designs(block, 0, packing.block_size(block))
    own, columns = np.hsplit(designs, [parents.shape[1]])
    is_gone = np.logical_or.reduce([(own == parent).all(axis=1) for parent in parents])
    own, columns = own[~is_gone], columns[~is_gone]
    if not len(own):
        return b"", designs
    distinct, parent_of = np.unique(own, axis=0, return_inverse=True)
    return packing.make_block(distinct, parent_of.ravel(), columns), designs[is_gone]
