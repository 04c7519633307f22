"""The steps by which an experiment came to be as it is, to undo and to redo."""

from collections import deque
from dataclasses import fields, replace
from typing import NamedTuple

from gmaoa_gui.experiment.model import Experiment

_MOST_STEPS = 1000
_DESIGN, _SHEET, _RESULTS = range(3)
# A step may change several fields, and is called after the first of these.
_SUBJECTS = {
    "name": "the name",
    "factors": "the change of factors",
    "hard_to_change": "hard to change",
    "interactions": "the interactions",
    "forbidden": "the forbidden runs",
    **dict.fromkeys(("model", "strength", "nearly_orthogonal"), "what to estimate"),
    **dict.fromkeys(("runs", "max_runs"), "the number of runs"),
    **dict.fromkeys(("effect", "noise", "alpha", "power"), "the effect worth finding"),
}


class Step(NamedTuple):
    """`state` is the experiment on the far side of the step, and `page` the one that shows it."""

    state: Experiment
    subject: str
    page: int


class History:
    def __init__(self) -> None:
        self._done: deque[Step] = deque(maxlen=_MOST_STEPS)
        self._undone: deque[Step] = deque()
        self._is_naming = False

    def record(self, before: Experiment, after: Experiment) -> None:
        is_naming = replace(before, name=after.name) == after
        if not (is_naming and self._is_naming):
            self._done.append(Step(before, *_described(before, after)))
        self._undone.clear()
        self._is_naming = is_naming

    def next(self, forward: bool) -> Step | None:
        steps = self._undone if forward else self._done
        return steps[-1] if steps else None

    def breaks_lock(self, present: Experiment, forward: bool) -> bool:
        """Whether the next step would change a sheet that has left the window."""
        step = self.next(forward)
        return step is not None and present.is_issued and step.state.sheet != present.sheet

    def take(self, present: Experiment, forward: bool) -> Experiment:
        source, target = (self._undone, self._done) if forward else (self._done, self._undone)
        step, self._is_naming = source.pop(), False
        target.append(step._replace(state=present))
        # The key changes if another window has saved the same experiment.
        state = replace(step.state, key=present.key)
        if state.sheet == present.sheet:
            # Printing cannot be taken back, and unlocking is no step.
            is_chosen = state.is_chosen or present.is_issued
            return replace(state, is_issued=present.is_issued, is_chosen=is_chosen)
        return state


def _described(before: Experiment, after: Experiment) -> tuple[str, int]:
    changed = {f.name for f in fields(before) if getattr(before, f.name) != getattr(after, f.name)}
    if name := next((name for name in _SUBJECTS if name in changed), None):
        return _SUBJECTS[name], _DESIGN
    if (before.plan.blocks, before.plan.whole_plots) != (after.plan.blocks, after.plan.whole_plots):
        return "the grouping of the runs", _DESIGN
    if "design" in changed or changed == {"is_chosen"}:
        return "the choice of design", _DESIGN
    if "plan" in changed:
        return "the sheet's options", _SHEET
    if "sheet" in changed:
        return "the added runs", _SHEET
    if {r.name: r.values for r in before.responses} == {r.name: r.values for r in after.responses}:
        return "the choice of analysis", _RESULTS
    if before.has_results or after.has_results:
        return "the results", _RESULTS
    return "the responses", _SHEET
