"""A design as it would be run, the few that are worth choosing among, and the one to take."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from math import comb
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays._model import Model
from gmaoa_gui.arrays._precision import Precision
from gmaoa_gui.arrays.measures.efficiency import parameters, percent
from gmaoa_gui.catalog.entries import Entry, Status
from gmaoa_gui.experiment._centres import centre_runs
from gmaoa_gui.experiment._forbidden import parse_rules
from gmaoa_gui.experiment._grouping import repeated
from gmaoa_gui.experiment._prospects import ABOUT_AS_STRONG
from gmaoa_gui.experiment.model import Experiment, Groups
from gmaoa_gui.experiment.optimal.assignment import Fit, fit_of
from gmaoa_gui.experiment.terms import Interactions

_MOST_OPTIONS = 6
# The words for the share of a wanted effect that is aliased with two-factor interactions.
_TOLERABLE = 0.25
_ALIASING = ((0, "none"), (_TOLERABLE, "low"), (1, "medium"))
# How many times the fewest runs it is worth to be rid of aliasing, and to have an orthogonal array.
_WORTH_CLARITY, WORTH_AN_ARRAY = 1.5, 1.25


@dataclass(frozen=True, repr=False)
class Option:
    """The measures allow for blocks and whole plots, and `runs` counts the whole sheet.

    `powers` has one for each factor, or None where it has no test. `error_degrees` is for the
    error of single runs, unless no factor varies within a whole plot; `plot_degrees` is for that
    of whole plots.
    """

    entry: Entry
    groups: Groups
    pairs: Interactions
    hard: tuple[int, ...]
    runs: int
    efficiency: float
    powers: tuple[float | None, ...]
    error_degrees: int
    plot_degrees: int
    is_folded: bool = False
    is_recommended: bool = False

    @property
    def power(self) -> float | None:
        """The weakest factor's; None unless every factor has a test."""
        return least(self.powers)

    @property
    def easy_power(self) -> float | None:
        return least([power for j, power in enumerate(self.powers) if j not in self.hard])

    @property
    def status(self) -> Status:
        return self.entry.status

    @property
    def whole_plots(self) -> int:
        return len(set(self.groups.plots))

    @cached_property
    def fit(self) -> Fit:
        return fit_of(repeated(self.entry.design, self.is_folded), self.pairs)

    @cached_property
    def aliased_share(self) -> float:
        """A wanted effect's squared correlations with two-factor interactions, on average."""
        design = self.entry.design
        if len(self.pairs) == comb(design.factors, 2):
            return 0.0
        is_plain = self.entry.is_orthogonal and not self.is_folded
        words = 3 * sum(self.entry.word_counts[2:3]) if is_plain else self.fit.aliasing[0]
        share = words / (parameters(design.levels) - 1)
        if self.pairs:
            named = sum((design.levels[a] - 1) * (design.levels[b] - 1) for a, b in self.pairs)
            share = max(share, self.fit.aliasing[1] / named)
        return share / (design.runs * (1 + self.is_folded)) ** 2

    @property
    def aliasing(self) -> str:
        word = next((word for most, word in _ALIASING if self.aliased_share <= most), "high")
        # Main effects that are correlated are never quite clear of each other's interactions.
        is_whole = len(self.pairs) == comb(self.entry.design.factors, 2)
        return "low" if word == "none" and not (self.entry.is_orthogonal or is_whole) else word

    def applied_to(self, experiment: Experiment) -> Experiment:
        """Give the experiment this design, with its blocks and whole plots."""
        entry = self.entry
        return experiment.edited(
            design=entry.design, groups=self.groups, source=entry.source.description
        )

    def beats(self, other: "Option") -> bool:
        """Whether it has as many runs, and is more efficient, or as efficient and less aliased."""
        own, others = ((-o.efficiency, o.entry.word_counts) for o in (self, other))
        return self.runs == other.runs and own < others

    def __repr__(self) -> str:
        power = "no test" if self.power is None else f"power {chance(self.power)}"
        return f"<Option of {self.runs} runs: {percent(self.efficiency)} efficient, {power}>"


class Ground(Enum):
    """Why an option is recommended."""

    FEWEST = auto()
    CLEARER = auto()
    ORTHOGONAL = auto()
    STRONGEST = auto()


class Recommendation(NamedTuple):
    """`rival` is the smaller option that would also reach the power, if there is one."""

    option: Option
    ground: Ground
    rival: Option | None = None


def chance(power: float, wanted: float = 1.0) -> str:
    """Write a power so that it never reads as certain, nor as the `wanted` one if it falls short.

    >>> chance(0.9999), chance(0.797, 0.8), chance(0.803, 0.8)
    ('99%', '79%', '80%')
    """
    return f"{min(power, wanted - 0.01 if 0.01 <= power < wanted else 0.99, 0.99):.0%}"


def judge(experiment: Experiment, entry: Entry, groups: Groups | None = None) -> Option:
    """Measure a design on the sheet that this experiment would make of it."""
    plan, factors, pairs = experiment.plan, experiment.factors, experiment.pairs
    model, hard = Model.of(experiment.levels, pairs), experiment.hard
    rows = repeated(entry.design, plan.foldover, plan.replicates).rows
    groups = groups or Groups((0,) * len(rows))
    precision = tested = Precision(model, rows, groups.blocks, groups.plots, hard=hard)
    rules = parse_rules(experiment.forbidden, factors) if plan.center_points else ()
    centres = centre_runs(factors, plan.center_points, plan.blocks, hard, rules)
    # Beside whole plots the centre runs are a plot of their own, and are left out.
    if centres and not hard:
        blocks = [*groups.blocks, *np.repeat(range(plan.blocks), plan.center_points)]
        tested = Precision(model, np.vstack([rows, centres]), blocks)
    powers = tested.powers(experiment.effect / experiment.noise, experiment.alpha)
    return Option(
        entry,
        groups,
        pairs,
        hard,
        len(rows) + len(centres),
        precision.efficiency,
        tuple(power if precision.efficiency else None for power in powers),
        tested.error_degrees,
        tested.plot_degrees,
        plan.foldover,
    )


def recommend(options: Sequence[Option], wanted: float) -> Recommendation:
    """Take the fewest runs that reach the `wanted` power, or else about the strongest design.

    A few more runs are worth it if they bring tolerable aliasing, or an orthogonal array.
    """
    pool, ground = [o for o in options if (o.power or 0) >= wanted], Ground.FEWEST
    if not pool:
        pool, ground = _about_strongest(options, wanted), Ground.STRONGEST
    first = best = pool[0]
    near = [option for option in pool if option.runs <= _WORTH_CLARITY * first.runs]
    pool = [option for option in near if option.aliased_share <= _TOLERABLE] or near
    if pool[0] is not first:
        best, ground = pool[0], ground if ground is Ground.STRONGEST else Ground.CLEARER
    most = max(WORTH_AN_ARRAY * best.runs, best.runs + 2)
    arrays = (option for option in pool if option.efficiency == 1 and option.runs <= most)
    if (array := next(arrays, best)) is not best:
        best, ground = array, Ground.ORTHOGONAL if ground is Ground.FEWEST else ground
    return Recommendation(best, ground, None if best is first else first)


def worth_listing(options: Sequence[Option], best: Option, rival: Option | None) -> list[Option]:
    """Leave out the sizes that a smaller one nearly equals."""
    kept = list[Option]()
    for option in options:
        if len(kept) >= _MOST_OPTIONS and option.runs > best.runs:
            break
        if (
            option is best
            or option is rival
            or not any(_nearly_equals(other, option) for other in kept)
        ):
            kept.append(option)
    while len(kept) > _MOST_OPTIONS:
        # The smallest stays, and so do the rival and the recommended one, which is the last.
        places = (i for i in range(1, len(kept) - 1) if kept[i] is not rival)
        del kept[min(places, key=lambda i: _step(kept[i - 1], kept[i]))]
    return kept


def grade(entry: Entry) -> int:
    """Return the strength, as far as it matters."""
    return 4 if entry.strength == entry.design.factors else min(entry.strength, 4)


def _about_strongest(options: Sequence[Option], wanted: float) -> list[Option]:
    """Hard factors gain little from more runs in the same plots, so the easy ones come first."""
    pool = [option for option in options if option.power] or list(options)
    pool = [option for option in pool if option.easy_power] or pool
    pool = [option for option in pool if (option.easy_power or 0) >= wanted] or pool
    easy = min(wanted, max(option.easy_power or 0 for option in pool))
    pool = [option for option in pool if (option.easy_power or 0) >= easy - ABOUT_AS_STRONG]
    most = max(option.power or 0 for option in pool)
    pool = [option for option in pool if (option.power or 0) >= most - ABOUT_AS_STRONG]
    if not any(option.power or option.easy_power for option in pool):
        most = max(option.efficiency for option in pool)
        pool = [option for option in pool if option.efficiency >= most - 0.01]
    return pool


def least(powers: Sequence[float | None]) -> float | None:
    known = [power for power in powers if power is not None]
    return min(known, default=1.0) if len(known) == len(powers) else None


def _nearly_equals(smaller: Option, larger: Option) -> bool:
    return (
        max(grade(smaller.entry), 1) >= grade(larger.entry)
        and smaller.efficiency > larger.efficiency - 0.02
        and (smaller.efficiency == 1 or larger.efficiency < 1)
        and (smaller.power or 0) > (larger.power or 0) - 0.1
        and smaller.aliased_share <= 2 * larger.aliased_share + 0.1
    )


def _step(smaller: Option, larger: Option) -> tuple[bool, float]:
    return grade(larger.entry) > max(grade(smaller.entry), 1), larger.runs / smaller.runs
