"""Blocks and whole plots for runs that are settled: orthogonal if they can be, or else nearly."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.random import RandomState

from gmaoa_gui._notes import Note
from gmaoa_gui.arrays._model import Model
from gmaoa_gui.arrays._precision import Precision
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.blocking import refining
from gmaoa_gui.experiment.blocking.plan import orthogonal_blocks
from gmaoa_gui.experiment.blocking.problem import Blocks, Problem
from gmaoa_gui.experiment.model import Experiment, Groups
from gmaoa_gui.experiment.terms import Interactions, listed, term_name
from gmaoa_gui.experiment.whole_plots import plan_whole_plots


@dataclass(frozen=True)
class UnevenBlocks(Note):
    """`widening` is the share by which they widen the margin of error of `factor`, the worst hit.

    `lost` names the effects that cannot be told from them at all.
    """

    count: int
    sizes: tuple[int, int]
    factor: str
    widening: float
    lost: tuple[str, ...]

    def __str__(self) -> str:
        blocks = f"The {self.count} blocks of {' or '.join(map(str, sorted(set(self.sizes))))} runs"
        if self.lost:
            return f"{blocks} hide {listed(self.lost)}. Use fewer blocks, or more runs."
        cost = f"by at most {max(self.widening, 0.01):.0%}, for {self.factor}"
        return (
            f"{blocks} cannot be balanced in every factor. The analysis allows for that, which "
            f"widens the margins of error {cost}."
        )


def repeated(design: Design, foldover: bool, replicates: int = 1) -> Design:
    """Return the design's rows, then their mirror images, for each replicate in turn."""
    parts = [design.rows, np.array(design.levels) - 1 - design.rows] if foldover else [design.rows]
    return Design(np.vstack(parts * replicates), design.levels)


def standard_places(design: Design, copies: int = 1) -> Blocks:
    """Return the row of `repeated` runs that stands at each place of their standard order."""
    order = np.lexsort(design.rows.T)
    return (design.runs * np.arange(copies)[:, np.newaxis] + order).ravel()


def in_standard_order(design: Design, groups: Groups) -> tuple[Design, Groups]:
    """Sort the runs, each with its block and its whole plot."""
    order = standard_places(design)
    blocks, plots = (tuple(own[i] for i in order if own) for own in (groups.blocks, groups.plots))
    return design.in_standard_order(), Groups(blocks, plots)


def groups_for(experiment: Experiment) -> Groups:
    """Return the groups that were planned, or seek some for the experiment's design."""
    if experiment.groups:
        return experiment.groups
    design, plan = experiment.design, experiment.plan
    assert design is not None
    names, ordered = tuple(f.name for f in experiment.factors), design.in_standard_order()
    blocks = any_blocks(ordered, plan.blocks, experiment.pairs, plan.foldover, plan.replicates)
    plots: tuple[int, ...] = ()
    if hard := experiment.hard:
        whole = repeated(ordered, plan.foldover, plan.replicates)
        plots = plan_whole_plots(
            whole, names, hard, blocks, plan.replicates, plan.whole_plots, experiment.pairs, True
        ).plots
    back = np.argsort(standard_places(design, len(blocks) // design.runs))
    return Groups(tuple(blocks[i] for i in back), tuple(plots[i] for i in back if plots))


@lru_cache(maxsize=64)
def any_blocks(
    design: Design, count: int, pairs: Interactions, foldover: bool = False, replicates: int = 1
) -> tuple[int, ...]:
    """Return the block of each of the `repeated` runs. Their sizes differ by one at most."""
    whole = repeated(design, foldover, replicates)
    if not 0 < count <= max(1, whole.runs // 2):
        raise RequestError(
            f"{whole.runs} runs cannot form {count} blocks, for each needs at least two runs. "
            "Use fewer blocks, or more runs."
        )
    found = orthogonal_blocks(repeated(design, foldover), replicates, count, 1 + foldover, pairs)
    if found is not None:
        return tuple(found)
    blocks = RandomState(0).permutation(whole.runs) % count
    if whole.runs <= refining.MOST_RUNS:
        blocks = refining.least_confounded(whole, blocks, np.zeros_like(blocks), pairs)
    return tuple(blocks.tolist())


def uneven_blocks(
    design: Design, blocks: tuple[int, ...], pairs: Interactions, names: tuple[str, ...]
) -> UnevenBlocks | None:
    """Say what these blocks cost, unless they are orthogonal to the main effects."""
    sizes = np.bincount(blocks)
    if len(sizes) == 1 or Problem(design).is_orthogonal(np.array(blocks), len(sizes)):
        return None
    model = Model.of(design.levels, pairs)
    lost = set(model.inestimable(design.rows, blocks)) - set(model.inestimable(design.rows))
    before, after = (Precision(model, design.rows, own).variances for own in ((), blocks))
    ratios = [new / old if old and new else 1.0 for old, new in zip(before, after, strict=True)]
    worst = int(np.argmax(np.round(ratios, 9)))
    return UnevenBlocks(
        len(sizes),
        (int(sizes.min()), int(sizes.max())),
        names[worst],
        ratios[worst] ** 0.5 - 1,
        tuple(term_name(term, names) for term in sorted(lost)),
    )
