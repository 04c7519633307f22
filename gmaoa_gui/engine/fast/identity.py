"""Names for the conventions that give a checkpoint its meaning.

Whoever changes a convention changes its name here, and old work is then done again as far as
need be. tests/promises/test_identities.py fails on a change that keeps its name. Speed, sound
pruning, and the order in which a *listed* parent yields its children need no new name.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from gmaoa_gui.engine.series import Series

# The canonical form, and the rule that decides from which parent each class arises.
FORM = "refinement-1"

# Each solver's name stands for which children lie beyond a cursor: so for the order of its search,
# the cursor's encoding, and which column of an orbit is kept. This name also covers the lattice, to
# which backtracking leaves the parents that are too much for it, and which marks its cursors.
BACKTRACKING = "backtracking-1"

# The release's checkpoints name neither. These two never change.
_RELEASED_FORM, _RELEASED_SOLVER = "refinement-1", "backtracking-1"


def solver_of(series: Series, factors: int) -> str:
    """Name the solver that writes and reads the cursors of this level, on any computer."""
    return BACKTRACKING


def stamp(series: Series, levels: Iterable[int]) -> dict[str, Any]:
    """Return the keys that a checkpoint needs if it has work on these levels."""
    return {"form": FORM, "solvers": {str(k): solver_of(series, k) for k in levels}}


def has_todays_form(state: Mapping[str, Any]) -> bool:
    return state.get("form", _RELEASED_FORM) == FORM


def has_todays_solver(state: Mapping[str, Any], series: Series, factors: int) -> bool:
    name = state["solvers"][str(factors)] if "solvers" in state else _RELEASED_SOLVER
    return name == solver_of(series, factors)
