"""The best settings where factors can stand between their levels, within the region tried.

That region is the box of each factor's least and greatest amount, cut by the sphere through the
run that is farthest from the centre. So a corner that a central composite or a Box–Behnken design
never came near is no candidate.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.random import RandomState
from numpy.typing import NDArray

from gmaoa_gui.arrays._model import Matrix
from gmaoa_gui.experiment._amounts import Span
from gmaoa_gui.experiment._forbidden import Rule
from gmaoa_gui.experiment.analysis._predicting import shares_between, shares_of
from gmaoa_gui.experiment.analysis.effects import Analysis
from gmaoa_gui.experiment.analysis.layout import Layout, Numbers

_FIRST_TRIED, _CHAINS, _CHILDREN, _ROUNDS = 1500, 8, 40, 45
# Advice is rounded to a power of ten that gives a range at least so many steps.
_FEWEST_STEPS, _WIDEST = 25, 8
# Of settings that do equally well, the one nearest the centre is the best known.
_HOMING = 1e-9
_ROUNDING = 1e-9


class Optimum(NamedTuple):
    """`labels` are by the factors' names. Those that are `tied` are set only for a rule's sake."""

    labels: dict[str, str]
    tied: tuple[str, ...]


class Dial(NamedTuple):
    """The settings of a factor that may be advised. If they are `amounts`, they rise."""

    labels: tuple[str, ...]
    amounts: tuple[float, ...] = ()


def is_smooth(analysis: Analysis, factor: int) -> bool:
    """Whether the model holds between a factor's levels."""
    own = analysis.layout.factors[factor]
    is_straight = len(own.amounts) == 2 and not analysis.is_curved
    return is_straight or factor in analysis.layout.numeric


def is_tried(layout: Layout, factors: Sequence[int], coded: Matrix) -> NDArray[np.bool_]:
    """Judge rows of coded amounts of these numeric factors."""
    runs = layout.coded[:, factors]
    is_in_box = (coded >= runs.min(axis=0) - _ROUNDING) & (coded <= runs.max(axis=0) + _ROUNDING)
    farthest = (runs**2).sum(axis=1).max(initial=0)
    return np.asarray(is_in_box.all(axis=1) & ((coded**2).sum(axis=1) <= farthest + _ROUNDING))


def optimum(
    analyses: Sequence[Analysis], factors: Sequence[int], loss: Callable[[list[Matrix]], Matrix]
) -> Optimum | None:
    """Set these `factors`: those of the models, and all that rules tie to them.

    `loss` judges the responses' predictions, and is about 1 across their range.
    """
    used = [{f for term in own.predictor.terms for f in term} for own in analyses]
    layout = max((own.layout for own in analyses), key=lambda own: (len(own.numeric), own.runs))
    rules = [rule for rule in layout.forbidden if rule.factors[0] in factors]
    tied = [f for f in factors if not any(f in own for own in used)]
    dials = {
        f: _dial(layout, f, [own for own, its in zip(analyses, used, strict=True) if f in its])
        for f in factors
    }
    shares = [
        {f: _shares(own.layout, f, dials[f]) for f in its}
        for own, its in zip(analyses, used, strict=True)
    ]
    places = {f: _shares(layout, f, dial) for f, dial in dials.items()}
    numeric = [f for f in layout.numeric if f in dials and f not in tied]
    coded = {f: places[f] @ np.array(layout.amounts[f]) for f in layout.numeric if f in dials}

    def judged(rows: Numbers) -> Matrix:
        at = dict(zip(factors, rows.T, strict=True))
        values = []
        for own, its in zip(analyses, shares, strict=True):
            mixtures = [its[f][at[f]] if f in its else np.ones(1) for f in range(len(layout.sizes))]
            expected = own.predictor.expected(np.atleast_2d(own.predictor.row_at(mixtures)))
            values.append(np.broadcast_to(own.scale.back(expected), len(rows)))
        position = np.array([coded[f][at[f]] for f in numeric]).reshape(-1, len(rows)).T
        is_out = ~is_tried(layout, numeric, position)
        for rule in rules:
            is_out |= forbids(rule, {f: places[f][at[f]] for f in rule.factors})
        losses = loss(values) + _HOMING * sum(own[at[f]] ** 2 for f, own in coded.items())
        return np.where(is_out | ~np.isfinite(losses), np.inf, losses)

    starts = [places[f][:, np.maximum(layout.levels[:, f], 0)].argmax(axis=0) for f in factors]
    best = _searched(list(dials.values()), np.column_stack(starts), judged)
    if best is None:
        return None
    labels = {
        layout.factors[f].name: dials[f].labels[n] for f, n in zip(factors, best, strict=True)
    }
    return Optimum(labels, tuple(layout.factors[f].name for f in tied))


def forbids(rule: Rule, shares: dict[int, Matrix]) -> NDArray[np.bool_]:
    """Judge settings that are mixtures of levels. An inequality is exact between the levels, and a
    rule that names a level reaches as far as the next ones."""
    totals = (
        sum(shares[f] @ np.array(weights[:-1], float) for f, weights in own.weights) - own.bound
        for own in rule.conditions
    )
    return np.all([total > _ROUNDING for total in totals], axis=0)


def _dial(layout: Layout, factor: int, users: Sequence[Analysis]) -> Dial:
    own = layout.factors[factor]
    if not users:
        return Dial(own.labels)
    if strict := [user for user in users if not is_smooth(user, factor)]:
        return Dial(strict[0].layout.factors[factor].labels)
    tried = [_tried(user.layout, factor) for user in users]
    low, high = max(map(min, tried)), min(map(max, tried))
    span = (layout.real.spans[factor] if layout.real else None) or Span(low, high)
    width = max(span.high - span.low, (high - low) / _WIDEST)
    step = Decimal(1).scaleb((width / _FEWEST_STEPS).adjusted())
    steps = range(int(low // step) - 1, int(high // step) + 2)
    mark = "," if any("," in label for label in own.labels) else "."
    labels = {n * step: f"{(n * step + 0).normalize():f}".replace(".", mark) for n in steps}
    labels |= zip(own.amounts, own.labels, strict=True)
    amounts = sorted(amount for amount in labels if low <= amount <= high)
    return Dial(tuple(labels[amount] for amount in amounts), tuple(map(float, amounts)))


def _tried(layout: Layout, factor: int) -> list[Decimal]:
    amounts = layout.factors[factor].amounts
    return [amounts[level] for level in set(layout.levels[:, factor].tolist()) if level >= 0]


def _shares(layout: Layout, factor: int, dial: Dial) -> Matrix:
    """Each of the dial's settings as a mixture of this layout's levels."""
    own = layout.factors[factor]
    if dial.amounts:
        return shares_between(own, dial.amounts)
    return np.array([shares_of(own, label) for label in dial.labels])


def _searched(
    dials: Sequence[Dial], starts: Numbers, loss: Callable[[Numbers], Matrix]
) -> Numbers | None:
    """Several chains take ever shorter random steps. Moving one factor at a time would stop short
    on a ridge, at the sphere, or where two desirabilities meet."""
    sizes, random = np.array([len(dial.labels) for dial in dials]), RandomState(0)
    is_named = np.array([not dial.amounts for dial in dials])

    def anywhere(*count: int) -> Numbers:
        return np.asarray(random.randint(1 << 30, size=(*count, len(sizes))) % sizes)

    rows = np.unique(np.vstack([starts, anywhere(_FIRST_TRIED)]), axis=0)
    losses = loss(rows)
    first = np.argsort(losses, kind="stable")[:_CHAINS]
    rows, losses, chains = rows[first], losses[first], np.arange(len(first))
    for reach in np.geomspace(0.3, 0.5 / sizes.max(), _ROUNDS):
        shape = len(rows), _CHILDREN, len(sizes)
        steps = random.standard_normal(shape) * np.maximum(reach * sizes, 1)
        moved = np.clip(rows[:, None] + steps.round().astype(np.int64), 0, sizes - 1)
        moved = np.where(is_named, anywhere(*shape[:2]), moved)
        # Each child moves its own share of the factors, so that some move only one.
        stays = random.random_sample(shape) > random.random_sample((*shape[:2], 1)) + 0.1
        children = np.where(stays, rows[:, None], moved)
        found = loss(children.reshape(-1, len(sizes))).reshape(shape[:2])
        best = found.argmin(axis=1)
        is_better = found[chains, best] < losses
        rows = np.where(is_better[:, None], children[chains, best], rows)
        losses = np.minimum(losses, found[chains, best])
    row, least = rows[losses.argmin()], losses.min()
    while np.isfinite(least):
        changed = np.tile(row, (sizes.sum(), 1))
        changed[np.arange(len(changed)), np.repeat(range(len(sizes)), sizes)] = np.concatenate(
            [np.arange(size) for size in sizes]
        )
        found = loss(changed)
        if found.min() >= least:
            return np.asarray(row)
        row, least = changed[found.argmin()], found.min()
    return None
