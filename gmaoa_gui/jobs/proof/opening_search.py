"""The short search that gives a proof a design to beat."""

from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import closing

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.catalog.entries import Entry, Source
from gmaoa_gui.engine.search.leaders import Leaders
from gmaoa_gui.engine.search.rounds import rounds
from gmaoa_gui.engine.search.scope import Scope, Strategy
from gmaoa_gui.engine.series import STRENGTHS, Method
from gmaoa_gui.jobs.proof.stages import holds, stages
from gmaoa_gui.jobs.search.request import SearchRequest
from gmaoa_gui.jobs.search.run import describe

# A search of a small size soon stops improving.
_PATIENCE = 48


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
                find.design, Source(describe(find), SearchRequest(scope).command(done))
            ):
                improved_at = done
            if done - improved_at >= _PATIENCE:
                return
