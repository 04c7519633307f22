"""Runs to add for curvature: axial ones if they are enough, or else those that a search finds."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from gmaoa_gui.arrays._model import Matrix, Model, Rows, Term, rank
from gmaoa_gui.arrays._precision import Precision
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.engine.constructions._surfaces import axes
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._amounts import coded_amounts, spread, three_levels
from gmaoa_gui.experiment._forbidden import Condition, Rule, is_forbidden
from gmaoa_gui.experiment._region import ruled_factors
from gmaoa_gui.experiment._run_table import Role, RunKind, RunTable
from gmaoa_gui.experiment.factors import Factor, check_comma
from gmaoa_gui.experiment.labels import number_of
from gmaoa_gui.experiment.model import Experiment, Settings
from gmaoa_gui.experiment.optimal.exchange import check_size, exchange
from gmaoa_gui.experiment.terms import listed

# They tie the new block to the old ones, and measure the noise.
_SPARE_RUNS = 3
_EFFORT = 3

_UNUSED = (RunKind.HOLDOUT, RunKind.OFF_CENTRE)


@dataclass(frozen=True)
class Curving:
    """New `runs`, among the levels of the factors of `table`, which is the old one with a level
    for every setting. `held` are the factors that stay at their centres.

    `variance` is that of a prediction from old and new runs, on average, in units of the noise's.
    """

    table: RunTable
    runs: Design
    terms: tuple[Term, ...]
    held: tuple[int, ...]
    is_axial: bool
    efficiency: float
    variance: float


def quadratic_terms(table: RunTable, factors: Collection[int]) -> tuple[Term, ...]:
    """Return the interactions among these factors, and the squares of the numeric ones."""
    own = sorted(set(factors))
    if not any(table.factors[j].amounts for j in own):
        names = listed([table.factors[j].name for j in own]) or "no factor"
        raise RequestError(
            f"Curvature needs a factor whose levels are amounts, and you named {names}."
        )
    return (*combinations(own, 2), *((j, j) for j in own if table.factors[j].amounts))


def curving_runs(
    table: RunTable,
    terms: Sequence[Term],
    add: int | None = None,
    lost: Collection[int] = (),
    beyond_range: bool = False,
) -> Curving:
    """Return a new block with which the main effects and these `terms` can be estimated.

    Without a number to `add`, it is the axial runs if those will do. Numeric factors that are in
    none of the terms stay at their centres. The runs `lost`, counted from 0, count for nothing.
    """
    if add is None:
        done = _Done(table, terms, lost, beyond_range)
        if (axial := done.axial()) is not None:
            return done.curving(axial, True)
    done = _Done(table, terms, lost, False)
    add = max(done.fewest, 2 * len(done.squared)) + _SPARE_RUNS if add is None else add
    if add < max(done.fewest, 2):
        raise RequestError(
            f"Adding {add} is too few. These runs leave {done.fewest - 1} of the model's effects "
            "mixed up with others, and the new block takes one more. Add at least "
            f"{max(done.fewest, 2)} runs, or name fewer factors."
        )
    return done.curving(done.searched(add), False)


def widened(plan: Experiment, curving: Curving) -> Experiment:
    """Give a plan of the table's factors the terms and the settings of the added runs."""
    factors, design = curving.table.factors, plan.design
    names = [factor.name for factor in factors]
    if design is not None:
        pairs = zip(plan.run_factors, factors, design.rows.T, strict=True)
        columns = [np.array([*map(new.labels.index, old.labels)])[own] for old, new, own in pairs]
        design = Design(np.column_stack(columns), curving.runs.levels)
    pairs_named = ((names[a], names[b]) for a, b in curving.terms if a != b)
    planned = {frozenset((names[a], names[b])) for a, b in plan.pairs}
    squares = (names[a] for a, b in curving.terms if a == b)
    return replace(
        plan,
        design=design,
        interactions=(*plan.interactions, *(p for p in pairs_named if frozenset(p) not in planned)),
        squares=tuple(dict.fromkeys((*plan.squares, *squares))),
        settings=Settings(tuple(factor.labels for factor in factors)),
    )


class _Done:
    def __init__(
        self, table: RunTable, terms: Sequence[Term], lost: Collection[int], beyond_range: bool
    ) -> None:
        self._terms, self._spans = tuple(dict.fromkeys(terms)), table.spans
        self.squared = [a for a, b in self._terms if a == b]
        tried = table.runs(RunKind.DESIGN, RunKind.CENTRE, RunKind.AXIAL)
        # As in a central composite design, but never further out than its corners.
        far = [min(2 ** (len(self.squared) / 4), len(self.squared) ** 0.5)] if beyond_range else []
        factors = tuple(
            _with_settings(table, j, tried, far if j in self.squared else [])
            for j in range(len(table.factors))
        )
        self._is_beyond = beyond_range
        self._table = replace(
            table,
            factors=factors,
            settings=tuple(map(table.columns.index, table.factor_columns)),
            given_roles=table.roles,
            given_kinds=tuple(k if k in _UNUSED else RunKind.DESIGN for k in table.kinds),
        )
        rows = [i for i in tried if i not in lost]
        if not rows:
            raise RequestError("Every run is lost, so there is nothing to add to.")
        blocks = table.numbered(Role.BLOCK) or [0] * len(table.rows)
        self._rows, self._blocks = self._table.levels()[rows], [blocks[i] for i in rows]
        self._rules = table.rules(factors)
        moving = {j for term in self._terms for j in term}.union(ruled_factors(self._rules))
        self._held = tuple(j for j, span in enumerate(self._spans) if span and j not in moving)
        levels = [len(factor.labels) for factor in factors]
        mains = Model.of(levels, (), map(coded_amounts, factors, self._spans))
        # New runs cannot mend the slope of a factor that they leave alone.
        unknown = set(mains.inestimable(self._rows, self._blocks)) & {(j,) for j in self._held}
        self._model = mains.with_terms(
            [*(t for t in mains.terms if t not in unknown), *self._terms]
        )
        check_size(1, self._model.parameters)

    @cached_property
    def fewest(self) -> int:
        return self._model.parameters - rank(self._known)

    def axial(self) -> Rows | None:
        """Return None if they leave an effect mixed up, break a rule, or need whole plots."""
        steps = np.vstack(
            [axes(len(self.squared)), np.zeros((_SPARE_RUNS, len(self.squared)), int)]
        )
        rows = np.tile(self._centre, (len(steps), 1))
        for j, own in zip(self.squared, steps.T, strict=True):
            factor, span = self._table.factors[j], self._spans[j]
            assert span is not None
            low, middle, high = three_levels(factor, span)
            if self._is_beyond:
                low, high = (factor.amounts.index(end(factor.amounts)) for end in (min, max))
            rows[:, j] = np.array([low, middle, high])[own + 1]
        is_sound = self._efficiency(rows) and not is_forbidden(self._rules, rows).any()
        # Among runs that have every setting already, axial ones are seldom the best.
        is_new = self.fewest > 1 or len(self.squared) == 1
        return rows if is_sound and is_new and not self._table.numbered(Role.WHOLE_PLOT) else None

    def searched(self, add: int) -> Rows:
        model, plan = self._model, self._table.plan
        check_size(add, model.parameters)
        rules = list(self._rules)
        for j in self._held:
            is_off = tuple(int(level != self._centre[j]) for level in range(model.levels[j] + 1))
            rules.append(Rule("", (Condition(((j, is_off),), 0),)))
        moments = None if plan and plan.criterion == "D" else model.moments()
        return exchange(model, add, self._known, (), _EFFORT, tuple(rules), moments)[0]

    def curving(self, rows: Rows, is_axial: bool) -> Curving:
        both, blocks = np.vstack([self._rows, rows]), self._blocks + [-1] * len(rows)
        variance = Precision(self._model, both, blocks).prediction_variance
        runs = Design(rows, self._model.levels).in_standard_order()
        straight = (j for j in self._model.numeric if j not in self.squared)
        held = tuple(j for j in straight if (rows[:, j] == self._centre[j]).all())
        efficiency = self._efficiency(rows)
        return Curving(self._table, runs, self._terms, held, is_axial, efficiency, variance)

    @cached_property
    def _centre(self) -> Rows:
        pairs = zip(self._table.factors, self._spans, strict=True)
        return np.array([three_levels(factor, span)[1] if span else 0 for factor, span in pairs])

    @cached_property
    def _known(self) -> Matrix:
        """The mean is that of the new block, of which nothing is known."""
        return np.pad(self._model.information(self._rows, self._blocks), (1, 0))

    def _efficiency(self, rows: Rows) -> float:
        both = np.vstack([self._rows, rows])
        return self._model.efficiency(both, self._blocks + [-1] * len(rows))


def _with_settings(table: RunTable, j: int, runs: Sequence[int], far: Sequence[float]) -> Factor:
    """Give a numeric factor a level for each amount that was run, its centre and its axes."""
    factor, span = table.factors[j], table.spans[j]
    if span is None:
        return factor
    labels = dict(zip(factor.amounts, factor.labels, strict=True))
    for label in factor.labels:
        check_comma(label, f"The centre of {factor.name}")
    for cell in (table.factor_columns[j].cells[i] for i in runs):
        if (amount := number_of(cell)) is not None:
            labels.setdefault(amount, cell)
    planned = {own.name: own for own in table.plan.factors} if table.plan else {}
    wider = spread(planned.get(factor.name, factor), far)
    # A centre that was run a little off the midpoint stays the centre.
    has_centre = any(span.low < amount < span.high for amount in labels)
    for amount, label in zip(wider.amounts, wider.labels, strict=False):
        if not (has_centre and amount == span.centre):
            labels.setdefault(amount, label)
    if len(labels) == len(factor.labels):
        return factor
    return replace(factor, labels=tuple(labels[amount] for amount in sorted(labels)))
