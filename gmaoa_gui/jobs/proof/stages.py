"""The enumerations that a proof goes through, and what each shows.

The stages go from the highest strength down, and directed before full. Every design outside a
stage is worse than every design inside it, so the first stage that holds any holds the best.
That is so whichever stages came before, which only save time.
"""

from typing import Any

from gmaoa_gui.arrays import bounds, parity
from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.catalog.entries import Entry, Origin, Status
from gmaoa_gui.catalog.proofs import Proofs
from gmaoa_gui.engine.complements import Least
from gmaoa_gui.engine.fast.descent import Descent
from gmaoa_gui.engine.fast.limits import leading_length
from gmaoa_gui.engine.series import STRENGTHS, Method, Series, applicable_methods
from gmaoa_gui.errors import CheckError


def stages(runs: int, levels: Levels) -> list[Series]:
    found = []
    for t in reversed(STRENGTHS):
        if t < len(levels) and not bounds.why_impossible(runs, levels, t):
            if Method.DIRECTED in applicable_methods(runs, levels, t):
                found.append(Series(runs, levels, t, Method.DIRECTED))
            found.append(Series(runs, levels, t))
    return found


def name_of(stage: Series) -> dict[str, Any]:
    """Say what a stage is. Its place would not do, since a sharper bound shortens the list."""
    return {"strength": stage.strength, "method": stage.method.value}


def stage_in(state: dict[str, Any], runs: int, levels: Levels) -> dict[str, Any] | None:
    """Name the stage of a checkpoint, or return None if there is no telling."""
    if not isinstance(place := state.get("stage"), int):
        return place
    # The release gave only a place. But a descent's least level is one above its strength, and a
    # directed stage is first in any list, because its odd λ leaves no higher strength.
    descent = state["descent"]
    reached = [factors for factors, *_ in (*descent["classes"], *descent["branches"])]
    if not reached:
        return None
    t = min(reached) - 1
    is_directed = place == 0 and Method.DIRECTED in applicable_methods(runs, levels, t)
    return name_of(Series(runs, levels, t, Method.DIRECTED if is_directed else Method.FULL))


def holds(stage: Series, entry: Entry) -> bool:
    return stage.method.admits(stage.runs, stage.strength, entry.word_counts)


def is_known_empty(stage: Series, best: Entry | None, proofs: Proofs) -> bool:
    runs, levels, t = stage.runs, stage.levels, stage.strength
    if best and holds(stage, best):
        return False
    known = proofs.impossible(runs, levels, t)
    if known and known.origin is not Origin.MERGED:
        return True
    if best is None or best.strength < t:
        return False
    certificate = bounds.certify(runs, levels, best.word_counts)
    least = parity.least_word_count(runs, t, len(levels), t + 1)
    return certificate.proven > t or certificate.floor > least


def by_complements(best: Entry, least: Least) -> tuple[Status, str] | None:
    """Return what the least pattern that complements allow proves of a design, and the evidence."""
    counts, missing = best.word_counts, best.design.runs - 1 - len(best.word_counts)
    if counts < least.word_counts:
        raise CheckError(
            "A design beats the bound from its complements. This is a fault in gmaoa; "
            "no proof was recorded."
        )
    if counts[:3] != least.word_counts[:3]:
        return None
    is_whole = counts == least.word_counts
    return Status.GMA if is_whole else Status.WEAK_GMA, (
        f"Any orthogonal array of this size is a Hadamard matrix less {missing} columns "
        "(Verheiden, 1978), which decide its pattern. An enumeration compared all "
        f"{least.classes:,} classes of such columns, and none gives "
        f"{'less aberration' if is_whole else 'a smaller A3'}."
    )


def evidence(descent: Descent) -> str:
    """Give the bounds and counts of a finished descent whose stage holds the best design."""
    stage = descent.series
    if not descent.classes[stage.last_factors]:
        raise CheckError(
            "The enumeration did not meet the best design itself. This is a fault in gmaoa; "
            "no proof was recorded."
        )
    ks = range(stage.first_factors, stage.last_factors + 1)
    which = f" with the least possible A{stage.strength + 1}" * stage.is_directed
    return (
        f"An enumeration compared all the strength-{stage.strength} arrays{which} that could "
        f"be as good. For {ks[0]} to {ks[-1]} factors it bounded N²·A{leading_length(stage)} by "
        f"{', '.join(str(descent.limits[k]) for k in ks)}, and met "
        f"{', '.join(str(descent.classes[k]) for k in ks)} classes"
        f"{', some of them twice' * descent.has_repeats}."
    )
