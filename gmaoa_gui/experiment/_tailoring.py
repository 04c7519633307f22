"""A design of one size with its blocks and whole plots, and without forbidden runs.

An orthogonal array is kept wherever one serves. The exchange search makes what no array fits.
"""

from collections.abc import Iterable
from functools import lru_cache
from math import exp
from typing import NamedTuple

import numpy as np
from numpy.random import RandomState

from gmaoa_gui.arrays._model import TIE, Amounts, Matrix, Model, Rows
from gmaoa_gui.arrays._precision import Precision
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._forbidden import Rule, is_forbidden
from gmaoa_gui.experiment._grouping import any_blocks, in_standard_order
from gmaoa_gui.experiment._region import allowed_runs, allowed_settings, ruled_factors
from gmaoa_gui.experiment.model import Groups
from gmaoa_gui.experiment.optimal.exchange import usual_tenure
from gmaoa_gui.experiment.terms import Interactions
from gmaoa_gui.experiment.whole_plots import plan_whole_plots

# An array in blocks is kept if it is this close to the best efficiency that was found.
_WORTH_AN_ARRAY = 0.004
_RELABELLINGS = 500
# A step's work is counted as `Exchange.step_size` does, plus what the smallest step costs.
_WORK, _SMALLEST_STEP = 600_000_000, 3000
_FEWEST_STEPS, _STEPS_FOR_A_MOVE = 4000, 500
# With squares there is no orthogonal design to stumble on, and short walks find as much.
_STEPS_FOR_A_CURVED_MOVE = 50
_MOST_STARTS = 24


class Restrictions(NamedTuple):
    """`plots` counts the whole plots, within which the `hard` factors stay as they are.

    With `amounts`, the `pairs` may hold squares, and the `criterion` may be I.
    """

    levels: Levels
    pairs: Interactions = ()
    blocks: int = 1
    hard: tuple[int, ...] = ()
    plots: int = 0
    rules: tuple[Rule, ...] = ()
    amounts: Amounts = ()
    criterion: str = "D"

    @property
    def model(self) -> Model:
        return Model.of(self.levels, self.pairs, self.amounts)


class Array(NamedTuple):
    """An orthogonal array, perhaps with its blocks. `origin` is handed back if it is taken."""

    design: Design
    origin: object
    blocks: tuple[int, ...] = ()


class Tailored(NamedTuple):
    """The runs are in standard order. `origin` is None if the search made them."""

    design: Design
    groups: Groups
    efficiency: float
    origin: object = None


def tailor(
    restrictions: Restrictions, runs: int, arrays: Iterable[Array], may_search: bool = True
) -> Tailored | None:
    """Return the first array that loses nothing, or else the most efficient design found."""
    best = None
    for array in arrays:
        fitted = _fitted(restrictions, array)
        if fitted and (best is None or fitted.efficiency > best.efficiency + TIE):
            best = fitted
        if best and best.efficiency == 1:
            return best
    if may_search:
        found = _searched(restrictions, runs, best and best._replace(origin=None))
        slack = TIE if restrictions.hard or restrictions.rules else _WORTH_AN_ARRAY
        if best is None or found.efficiency > best.efficiency + slack:
            best = found
    return best if best and best.efficiency else None


def replicated(restrictions: Restrictions, part: Tailored, count: int) -> Tailored:
    """Repeat the runs within their blocks, in whole plots of their own."""
    each = len(set(part.groups.plots))
    plots = tuple(plot + copy * each for copy in range(count) for plot in part.groups.plots)
    rows, groups = np.tile(part.design.rows, (count, 1)), Groups(part.groups.blocks * count, plots)
    return _judged(restrictions, rows, groups)


def _fitted(restrictions: Restrictions, array: Array) -> Tailored | None:
    levels, pairs, count, hard, plot_count, rules, *_ = restrictions
    design = _relabelled(array.design, restrictions) if rules else array.design
    if design is None:
        return None
    blocks, plots = array.blocks or any_blocks(design, count, pairs), tuple[int, ...]()
    if hard:
        names = ("",) * len(levels)
        try:
            plots = plan_whole_plots(design, names, hard, blocks, 1, plot_count, pairs, True).plots
        except RequestError:
            return None
        even = _even_groups(restrictions, design.runs).plots
        if np.ptp(np.bincount(plots)) > np.ptp(np.bincount(even)):
            return None
    return _judged(restrictions, design.rows, Groups(blocks, plots))._replace(origin=array.origin)


def _relabelled(design: Design, restrictions: Restrictions) -> Design | None:
    """Seek an equivalent array without forbidden runs, such as the other half of a factorial."""
    rows, random, levels = design.rows, RandomState(0), np.array(design.levels)
    tied = {*restrictions.hard, *(j for pair in restrictions.pairs for j in pair)}
    kinds = np.where(np.isin(range(len(levels)), list(tied)), -np.arange(len(levels)) - 1, levels)
    for _ in range(_RELABELLINGS):
        if not is_forbidden(restrictions.rules, rows).any():
            return Design(rows, design.levels)
        order = np.empty(len(levels), np.intp)
        order[np.argsort(kinds, kind="stable")] = np.lexsort([random.rand(len(levels)), kinds])
        rows = design.rows[:, order]
        for j in ruled_factors(restrictions.rules):
            rows[:, j] = random.permutation(levels[j])[rows[:, j]]
    return None


@lru_cache(maxsize=256)
def _searched(restrictions: Restrictions, runs: int, lead: Tailored | None) -> Tailored:
    from gmaoa_gui.engine._exchange import Exchange

    groups, random = _even_groups(restrictions, runs), RandomState(runs)
    rules = [rule.conditions for rule in restrictions.rules]
    weights, hard, model = _weights(groups), restrictions.hard, restrictions.model
    moments = model.moments() if restrictions.criterion == "I" else None
    search = Exchange(model, runs, None, weights, groups.plots, hard, rules, moments)
    steps = max(_FEWEST_STEPS, _WORK // (search.step_size + _SMALLEST_STEP))
    moves = runs * (sum(restrictions.levels) - len(restrictions.levels))
    steps = min(steps, moves * (_STEPS_FOR_A_CURVED_MOVE if model.numeric else _STEPS_FOR_A_MOVE))
    patience = min(100 + runs * len(restrictions.levels), 600) // (4 if model.numeric else 1)
    count = max(2, min(_MOST_STARTS, steps // (4 * patience)))
    starts = [_start(restrictions, groups, random) for _ in range(count)]
    if lead and not hard:
        blocks = np.array(lead.groups.blocks)
        starts[0] = lead.design.rows[np.lexsort([blocks, -np.bincount(blocks)[blocks]])]
    # Every start gets a short search, and the best few of them the rest.
    for kept in (3, 1):
        reached = []
        for number, start in enumerate(starts):
            tenure = max(2, usual_tenure(start) // (1 + number % 2))
            share = steps // (2 * len(starts))
            reached.append(search.iterate(start, share, tenure, patience, random, lambda: False))
        top = max(-1e9, *(own.value for own in reached))
        reached.sort(key=lambda own: (-round(exp(max(own.value - top, -99)), 6), own.moment))
        starts = [own.rows for own in reached[:kept]]
    return _judged(restrictions, starts[0], groups)


def _even_groups(restrictions: Restrictions, runs: int) -> Groups:
    """Deal the runs to the blocks, and each block's to its share of the whole plots."""
    blocks = np.sort(np.arange(runs) % restrictions.blocks)
    shares = np.bincount(np.arange(restrictions.plots) % restrictions.blocks)
    plots: list[int] = []
    for block, size in enumerate(np.bincount(blocks) if restrictions.hard else ()):
        plots += (shares[:block].sum() + np.sort(np.arange(size) % shares[block])).tolist()
    return Groups(tuple(blocks.tolist()), tuple(plots))


def _weights(groups: Groups) -> Matrix:
    """Return W, for which det(X′WX) is in proportion to what `Precision` finds."""
    blocks, weights = np.array(groups.blocks), np.eye(len(groups.blocks))
    if groups.plots:
        together = np.equal.outer(groups.plots, groups.plots)
        weights -= together / (1 + together.sum(axis=1))
    marks = np.equal.outer(blocks, np.arange(1, blocks.max() + 1))
    contrasts = marks - marks.mean(axis=0)
    pull = weights @ contrasts
    return np.asarray(weights - pull @ np.linalg.solve(contrasts.T @ pull, pull.T))


def _start(restrictions: Restrictions, groups: Groups, random: RandomState) -> Rows:
    """Return random allowed runs, in which the hard factors are the same throughout a plot."""
    levels, rules, hard = restrictions.levels, restrictions.rules, list(restrictions.hard)
    settings = allowed_settings(levels, rules)
    drawn = settings[random.randint(len(settings), size=len(groups.blocks))]
    rows, ruled = allowed_runs(levels, rules, drawn, random), ruled_factors(rules)
    both = [j for j in hard if j in ruled]
    for plot in range(restrictions.plots):
        members = np.flatnonzero(np.equal(groups.plots, plot))
        first = rows[members[0], hard]
        alike = settings[(settings[:, both] == rows[members[0], both]).all(axis=1)]
        drawn = alike[random.randint(len(alike), size=len(members))]
        rows[members] = allowed_runs(levels, rules, drawn, random)
        rows[members[:, np.newaxis], hard] = first
    return rows


def _judged(restrictions: Restrictions, rows: Rows, groups: Groups) -> Tailored:
    design, groups = in_standard_order(Design(rows, restrictions.levels), groups)
    precision = Precision(
        restrictions.model, design.rows, groups.blocks, groups.plots, hard=restrictions.hard
    )
    return Tailored(design, groups, precision.efficiency)
