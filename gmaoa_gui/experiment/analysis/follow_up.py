"""The few added runs that would tell rival models apart."""

from dataclasses import dataclass

import numpy as np

from gmaoa_gui.arrays.design import Design
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.analysis.effects import Analysis
from gmaoa_gui.experiment.analysis.fitting import Fit
from gmaoa_gui.experiment.analysis.layout import Numbers, basis, without
from gmaoa_gui.experiment.augmenting import augment, runs_to_add
from gmaoa_gui.experiment.terms import Interactions

_FEWEST = 4
# A gap of three standard errors between two models' predictions.
_CLEAR_GAP = 9.0


@dataclass(frozen=True)
class FollowUp:
    """`rows` hold level labels, and are to be run as a new block.

    They are `decisive` if, with the effects as large as they seem, every rival would then part
    clearly from the chosen model; without rivals, the larger model would.
    """

    rows: tuple[tuple[str, ...], ...]
    interactions: Interactions
    is_decisive: bool


def follow_up(analysis: Analysis) -> FollowUp | None:
    """Return None if there is nothing to tell apart, or no runs that could."""
    layout, others = analysis.layout, analysis.alternatives
    is_for_curves = layout.real and layout.real.is_for_curves
    if not others or not analysis.model.terms or (layout.numeric and is_for_curves):
        return None
    # An effect that is clear of all others lacks only precision, and a few runs give little.
    doubted = {term for fit in others for term in fit.terms} - set(analysis.model.terms)
    if not analysis.rivals and not any(
        e.correlated for e in analysis.effects if e.factors in doubted
    ):
        return None
    terms = {*layout.planned, *(term for fit in (analysis.model, *others) for term in fit.terms)}
    # No runs could estimate the whole of an interaction that lacks some of its cells.
    terms -= set(layout.contrasts_left)
    pairs = tuple(sorted((term[0], term[1]) for term in terms if len({*term}) == len(term) == 2))
    corners = ~layout.is_centre
    done = Design(layout.levels[corners], layout.sizes)
    blocks = layout.blocks[corners].tolist()
    # With every planned term in the model these are the runs that `gmaoa augment` adds.
    try:
        fewest = max(_FEWEST, runs_to_add(done, pairs, blocks=blocks))
        # An effect that only just missed the threshold is not worth many more runs.
        for count in (fewest, fewest + _FEWEST) if analysis.rivals else (fewest,):
            added = augment(done, count, pairs, blocks=blocks, rules=layout.forbidden)
            runs = added.runs.rows.astype(np.int64)
            if is_decisive := all(
                _gap(analysis.model, fit, runs) >= _CLEAR_GAP for fit in analysis.rivals or others
            ):
                break
    except RequestError:
        return None
    labels = [factor.labels for factor in layout.factors]
    rows = tuple(tuple(own[level] for own, level in zip(labels, run, strict=True)) for run in runs)
    return FollowUp(rows, pairs, is_decisive and not analysis.more_rivals)


def _gap(first: Fit, second: Fit, runs: Numbers) -> float:
    """By how many error variances the new runs would widen the wrong model's misfit."""
    gaps = []
    for right, wrong in ((first, second), (second, first)):
        old, new = wrong.rows(wrong.layout.levels), wrong.rows(runs)
        old[:, : wrong.layout.background.shape[1]] = wrong.layout.background
        is_new = np.arange(len(old) + len(new)) >= len(old)
        both = np.column_stack([np.vstack([old, new]), is_new])
        truth = np.append(right.fitted, right.rows(runs) @ right.coefficients)
        before = (without(right.fitted, basis(old)) ** 2).sum()
        noise = right.variance * (1 + right.variance_ratio)
        gaps.append(((without(truth, basis(both)) ** 2).sum() - before) / noise)
    return float(max(gaps))
