"""The state of a search: the best designs so far, and the trials that follow from them."""

from collections.abc import Iterable, Sequence
from functools import partial
from random import Random
from typing import Any

from gmaoa_gui.engine.search.finds import Find, find_from_json, find_to_json
from gmaoa_gui.engine.search.scope import Scope, Strategy
from gmaoa_gui.engine.search.trials import Trial

# Trials are planned this many at a time, whatever the number of workers, so that a seed and an
# iteration count decide the result.
ROUND = 16
_RUNNERS_UP = 5


class Leaders:
    """`parents` stand in for the constructions when there are any."""

    def __init__(self, scope: Scope, seed: int, parents: Sequence[Find] = ()) -> None:
        self._scope, self._seed, self.parents = scope, seed, parents
        self.iterations = 0
        self._ranked: dict[int, list[Find]] = {}
        self._unexplored: list[int] = []

    @property
    def best(self) -> dict[int, Find]:
        return {k: self._ranked[k][0] for k in self._scope.factor_range if k in self._ranked}

    def offer(self, finds: Iterable[Find]) -> None:
        for find in finds:
            k, counts = find.design.factors, find.design.word_counts
            ranked = self._ranked.setdefault(k, [])
            if (not ranked or counts < ranked[0].design.word_counts) and k not in self._unexplored:
                self._unexplored.append(k)
            if ranked and counts == ranked[0].design.word_counts:
                # The first to reach the best pattern stays; the latest to tie is a place to go on.
                ranked[1:] = [find, *(r for r in ranked[1:] if r.design.word_counts != counts)]
            elif all(counts != other.design.word_counts for other in ranked):
                ranked.append(find)
                ranked.sort(key=lambda other: other.design.word_counts)
            del ranked[1 + _RUNNERS_UP :]

    def plan(self, count: int) -> list[Trial]:
        """Return the next trials. Their results go to `absorb`, in this order."""
        unexplored = sorted(self._unexplored)[-ROUND // 4 :]
        return [
            self._trial(self.iterations + i, unexplored[i] if i < len(unexplored) else None)
            for i in range(count)
        ]

    def absorb(self, results: Sequence[Iterable[Find]]) -> None:
        self._unexplored = sorted(self._unexplored)[: -ROUND // 4]
        self.iterations += len(results)
        for finds in results:
            self.offer(finds)

    def to_json(self) -> dict[str, Any]:
        finds = [find_to_json(find) for ranked in self._ranked.values() for find in ranked]
        return {"iterations": self.iterations, "finds": finds, "unexplored": self._unexplored}

    def restore(self, state: dict[str, Any]) -> None:
        for find in map(find_from_json, state["finds"]):
            self._ranked.setdefault(find.design.factors, []).append(find)
        self.iterations, self._unexplored = state["iterations"], state["unexplored"]

    def _trial(self, iteration: int, improved: int | None) -> Trial:
        scope, chance = self._scope, Random(f"{self._seed} {iteration}").random
        given = self.parents[iteration % len(self.parents)] if self.parents else None
        trial = partial(Trial, scope, self._seed, iteration)
        if scope.strategy is Strategy.FORWARD:
            return trial(True, given)
        leader = None
        if sizes := sorted(self._ranked):
            # The larger designs are the harder to improve, and their columns serve the smaller.
            ranked = self._ranked[sizes[int(len(sizes) * chance() ** 0.7)]]
            leader = ranked[int(len(ranked) * chance() ** 2)]
        if scope.strategy is Strategy.FORWARD_BACKWARD and improved is not None:
            return trial(False, self._ranked[improved][0])
        if scope.strategy is Strategy.BACKWARD or chance() < 0.15:
            if leader and leader.whole and not given and chance() < 0.6:
                return trial(False, leader, is_switched=True)
            return trial(False, given)
        if leader and chance() < 0.7:
            return trial(True, leader)
        fits = given and scope.strength <= min(given.design.strength, scope.room_in(given.design))
        return trial(True, given if fits else None)
