"""The short search that gives a proof a design to beat."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.catalog.entries import Basis, Entry, Source
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.optimiser import limits
from gmaoa_gui.engine.search.finds import Find
from gmaoa_gui.engine.search.leaders import Leaders
from gmaoa_gui.engine.search.rounds import rounds
from gmaoa_gui.engine.search.scope import Scope, Strategy
from gmaoa_gui.engine.series import STRENGTHS, Method
from gmaoa_gui.jobs import optimising
from gmaoa_gui.jobs.compiling import ensure_compiled
from gmaoa_gui.jobs.monitor import Monitor
from gmaoa_gui.jobs.optimising import OPTIMISER_KERNELS
from gmaoa_gui.jobs.optimising.run import Effort, optimise
from gmaoa_gui.jobs.optimising.supplies import Supplies
from gmaoa_gui.jobs.proof.stages import holds, stages
from gmaoa_gui.jobs.search.request import SearchRequest
from gmaoa_gui.jobs.search.run import describe

# A search of a small size soon stops improving.
_PATIENCE = 48


def optimised(
    catalog: Catalog,
    runs: int,
    levels: Levels,
    executor: Executor,
    monitor: Monitor,
    should_stop: Callable[[], bool],
) -> tuple[Design, str] | None:
    """Return the best that the constructions and the optimiser add to the catalog's, and whence."""
    if not limits.handles(runs, levels) or not ensure_compiled(OPTIMISER_KERNELS, monitor):
        return None
    supplies = Supplies(catalog)
    known = [*supplies.constructed(runs, levels, 2), *supplies.replicates(runs, levels)]
    made = min(known, key=lambda find: find.design.word_counts, default=None)
    if stored := supplies.stored(runs, levels):
        known.append(Find(stored, "the best design known before"))
    if found := optimise(supplies, runs, levels, 2, known, Effort(executor, should_stop)):
        return found.design, optimising.describe(found)
    return made and (made.design, f"Constructed from {made.origin}.")


def opening_scopes(runs: int, levels: Levels, best: Entry | None) -> list[Scope]:
    """Search at the best design's strength: in full, then directed if that could beat it."""
    strength = max(2, min(best.strength, STRENGTHS[-1], len(levels) - 1)) if best else 2
    methods = [Method.FULL]
    for stage in stages(runs, levels):
        if stage.is_directed and stage.strength == strength and (not best or holds(stage, best)):
            methods.append(Method.DIRECTED)
    return [
        Scope(runs, levels, strength, len(levels), Strategy.FORWARD_BACKWARD, method)
        for method in methods
    ]


def search(
    scope: Scope,
    executor: Executor,
    iterations: int,
    offer: Callable[[Design, Source], bool],
    should_stop: Callable[[], bool],
) -> None:
    """Offer each round's best design. `offer` says whether it was an improvement."""
    leaders, improved_at = Leaders(scope, 0), 0
    with closing(rounds(scope, leaders, executor, iterations, should_stop)) as steps:
        for _ in steps:
            find, done = leaders.best.get(len(scope.levels)), leaders.iterations
            if find and offer(
                find.design,
                Source(describe(find), SearchRequest(scope).command(done), basis=Basis.PLAIN),
            ):
                improved_at = done
            if done - improved_at >= _PATIENCE:
                return
