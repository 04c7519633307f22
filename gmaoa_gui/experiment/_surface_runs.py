"""The runs of an experiment on slopes and curvature, whose centre is a level like the others."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, cycle, islice, product

import numpy as np

from gmaoa_gui._notes import Note
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._amounts import Span, three_levels
from gmaoa_gui.experiment._forbidden import is_forbidden
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.model import Experiment, Groups
from gmaoa_gui.experiment.terms import listed

_MOST_TRIES = 500


@dataclass(frozen=True)
class BeyondRange(Note):
    """`settings` are each factor's name, and its lowest and highest label."""

    is_warning = True
    settings: tuple[tuple[str, str, str], ...]

    def __str__(self) -> str:
        spans = listed([f"{name} from {low} to {high}" for name, low, high in self.settings])
        return f"Some runs go beyond your ranges: {spans}. Check that they can be made."


def all_runs(experiment: Experiment) -> tuple[Design, Groups]:
    """Return the design's replicates and then the centre points, with their groups."""
    design, plan = experiment.design, experiment.plan
    assert design is not None
    if plan.foldover:
        raise RequestError("A design for curvature takes no foldover. Ask for more runs instead.")
    rows = np.tile(design.rows, (plan.replicates, 1))
    groups = experiment.groups or Groups((0,) * len(rows))
    blocks = np.repeat(range(plan.blocks), plan.center_points).tolist()
    if blocks:
        rows = np.vstack([rows, list(islice(cycle(_centres(experiment)), len(blocks)))])
    plots = [max(groups.plots) + 1 + block for block in blocks] if groups.plots else []
    return Design(rows, design.levels), Groups((*groups.blocks, *blocks), (*groups.plots, *plots))


def beyond_spans(factors: Sequence[Factor], spans: Sequence[Span | None]) -> list[Note]:
    """Warn of any factor with labels outside its span. Such labels are in order."""
    wider = tuple(
        (own.name, own.labels[0], own.labels[-1])
        for own, span in zip(factors, spans, strict=True)
        if span and not all(span.low <= amount <= span.high for amount in own.amounts)
    )
    return [BeyondRange(wider)] if wider else []


def _centres(experiment: Experiment) -> list[tuple[int, ...]]:
    """Named factors take their levels in turn, but those that are hard to change keep one."""
    choices = [
        three_levels(factor, span)[1:2] if span else tuple(range(len(factor.labels)))
        for factor, span in zip(experiment.run_factors, experiment.spans, strict=True)
    ]
    together = islice(zip(*map(cycle, choices), strict=True), max(map(len, choices)))
    runs = list(dict.fromkeys(chain(together, islice(product(*choices), _MOST_TRIES))))
    is_allowed = ~is_forbidden(experiment.rules, np.array(runs))
    runs = [run for run, allowed in zip(runs, is_allowed, strict=True) if allowed]
    if not runs:
        raise RequestError("The rules forbid the centre points. Leave them out.")
    return [run for run in runs if all(run[j] == runs[0][j] for j in experiment.hard)]
