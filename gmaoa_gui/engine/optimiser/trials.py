"""One short search. It depends on nothing but its arguments, so it can run anywhere."""

from dataclasses import dataclass
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.random import RandomState

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import Levels
from gmaoa_gui.arrays.measures.efficiency import d_efficiency
from gmaoa_gui.engine.optimiser import walking
from gmaoa_gui.engine.optimiser.symmetry import Group
from gmaoa_gui.engine.optimiser.walking import Candidates, Flag, Manner, Symmetric


class Goal(NamedTuple):
    """`strength` is the highest that may exist. Below 2, efficiency comes before aberration."""

    runs: int
    levels: Levels
    strength: int


class Start(NamedTuple):
    origin: str
    group: Group = ()
    material: Symmetric | Candidates | None = None


@dataclass(frozen=True)
class Trial:
    goal: Goal
    start: Start
    work: int
    seed: tuple[int, ...]


class Result(NamedTuple):
    """The least `rank` is best. `reached` goes on from this design, under the same group."""

    rank: tuple[float, ...]
    design: Design
    start: Start
    reached: Start


def perform(trial: Trial, flag: Flag) -> Result:
    # This generator, unlike numpy's newer ones, promises the same numbers in every version.
    random, flag = RandomState(trial.seed), np.require(flag, requirements="W")
    (runs, levels, strength), (origin, group, material) = trial.goal, trial.start
    manner, work = _manner(trial, random), trial.work
    if strength >= 2:
        found = walking.lower_aberration(
            runs, levels, group, material, manner, work, strength, random, flag
        )
        design = found.design(levels)
        return Result(rank(trial.goal, design), design, trial.start, Start(origin, group, found))
    if not isinstance(material, Symmetric):
        # Few words of length 1 and 2 make a good start, and are far cheaper to reach.
        work //= 2
        material = walking.lower_aberration(
            runs, levels, group, material, manner._replace(share=1), work, 1, random, flag
        )
    steps = 20 + work // (2 * runs * sum(levels))
    tenure, patience = _one_of(random, 6, 12, 30), _one_of(random, 300, 2000)
    design = walking.raise_efficiency(
        material.design(levels), steps, tenure, patience, random, flag
    )
    reached = Start(origin, (), Symmetric.plain(design))
    return Result(rank(trial.goal, design), design, trial.start, reached)


def rank(goal: Goal, design: Design) -> tuple[float, ...]:
    first, second, *later = design.word_counts
    loss = round(-d_efficiency(design), 9) if goal.strength < 2 else first + second
    return loss, *later, first


def _one_of(random: RandomState, *values: int) -> int:
    return values[random.randint(len(values))]


def _manner(trial: Trial, random: RandomState) -> Manner:
    """No one setting suits every size, so each trial draws its own."""
    runs, levels, strength = trial.goal
    bases = runs // prod(trial.start.group)
    return Manner(
        steps=bases * _one_of(random, 1, 3, 8),
        tenure=2 + bases // _one_of(random, 4, 8),
        tries=_one_of(random, 1, 2) + 12 // bases,
        share=_one_of(random, 40, 120, 300, 1500 if strength > 2 else 120),
        slack=_one_of(random, 60, 200, 600),
        patience=len(levels) * _one_of(random, 2, 6, 20),
    )


def warm_up() -> None:
    """Compile the kernels, or load them from the cache, by using each once."""
    perform(Trial(Goal(6, (2, 2, 2), 1), Start(""), 1000, (0,)), np.zeros(1, np.int64))
