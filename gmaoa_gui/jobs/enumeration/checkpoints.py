"""An enumeration's checkpoint in the catalog, and taking up one that another version left."""

import hashlib
from importlib import metadata
from typing import Any, NamedTuple

from gmaoa_gui.catalog.job_log import Step
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.enumerator import Checkpoint
from gmaoa_gui.engine.fast import identity, packing
from gmaoa_gui.engine.fast.upgrading import Upgrade, upgrade_level
from gmaoa_gui.engine.shortlist import Shortlist
from gmaoa_gui.jobs.enumeration.request import Engine, EnumerationRequest

# This names the ILP's variables and its rule for branching, which give its open nodes a meaning.
_ILP_BRANCHING = "branching-1"


class Saved(NamedTuple):
    """With no `checkpoint` the engine starts at the root. `note` says what is done again."""

    checkpoint: Checkpoint | None = None
    shortlist: bytes = b""
    note: str = ""


def save(catalog: Catalog, job: int, request: EnumerationRequest, saved: Saved) -> None:
    if saved.checkpoint is None:
        catalog.jobs.drop_checkpoint(job)
        return
    name = f"shortlist.{hashlib.sha256(saved.shortlist).hexdigest()}"
    # The release looks for "engine" and checks no identity. It had better fail than misread this.
    state: dict[str, Any] = {"work": saved.checkpoint.state, "shortlist": name}
    if request.engine == Engine.ILP:
        state["ilp"] = _ilp_identity()
    catalog.jobs.save_checkpoint(job, state, {**saved.checkpoint.blocks, name: saved.shortlist})


def load(catalog: Catalog, job: int, request: EnumerationRequest) -> Saved:
    """Return a checkpoint that means to this version what it meant to the one that wrote it."""
    state, blocks = catalog.jobs.load_checkpoint(job) or ({}, {})
    if not state:
        return Saved()
    shortlist = blocks.pop(state["shortlist"], b"")
    checkpoint = Checkpoint(state.get("work") or state["engine"], blocks)
    factors = checkpoint.state["factors"]
    if request.engine != Engine.ILP:
        upgrade = upgrade_level(request.series, checkpoint)
    elif state.get("ilp") != _ilp_identity() and not _is_finished(catalog, job, factors):
        upgrade = _restart_ilp_level(checkpoint)
    else:
        upgrade = None
    if upgrade is None:
        return Saved(checkpoint, shortlist)
    shortlist = _without(shortlist, upgrade, request, factors) if upgrade.parents else b""
    saved = Saved(upgrade.checkpoint, shortlist, _note(upgrade, factors))
    with catalog.transaction():
        catalog.jobs.drop_checkpoint(job)
        save(catalog, job, request, saved)
        if not _is_finished(catalog, job, factors):
            catalog.jobs.save_step(job, Step(factors))
    return saved


def _is_finished(catalog: Catalog, job: int, factors: int) -> bool:
    return any(step.complete for step in catalog.jobs.get(job).steps if step.factors == factors)


def _ilp_identity() -> list[str]:
    """Its classes are told apart by nauty's certificates, which differ between nauty's versions."""
    return [_ILP_BRANCHING, metadata.version("pynauty"), identity.FORM]


def _restart_ilp_level(checkpoint: Checkpoint) -> Upgrade:
    """The ILP engine keeps all its parents until the level is complete."""
    state = checkpoint.state | {"done": 0, "open": [[0, 0]], "found": []}
    name = f"parents.{state['factors']}"
    return Upgrade(Checkpoint(state, {name: checkpoint.blocks[name]}))


def _without(listed: bytes, upgrade: Upgrade, request: EnumerationRequest, factors: int) -> bytes:
    """Take the withdrawn children off a shortlist, which must not be offered a class twice."""
    runs, levels = request.series.runs, request.series.levels[:factors]
    shortlist, withdrawn = (Shortlist(runs, levels, request.keep or 1) for _ in range(2))
    shortlist.restore(listed)
    for children in upgrade.withdrawn:
        withdrawn.offer(packing.unpack(children, runs, levels))
    gone = {rows.tobytes() for rows in withdrawn.designs()}
    return b"".join(rows.tobytes() for rows in shortlist.designs() if rows.tobytes() not in gone)


def _note(upgrade: Upgrade, factors: int) -> str:
    cause = "Another version of gmaoa stopped this job, and"
    if upgrade.parents:
        arrays = "array that was" if upgrade.parents == 1 else "arrays that were"
        return (
            f"{cause} searched in another order. The {upgrade.parents} {arrays} half extended "
            "had to be started again; all other work is kept."
        )
    rebuilt = ", and the arrays that it extends to be rebuilt" * (upgrade.checkpoint is None)
    return (
        f"{cause} its work cannot be combined with this one's. The level of {factors} factors had "
        f"to be started again{rebuilt}. The results of finished levels stand."
    )
