"""Judging a design for slopes and curvature by what it is for, rather than as an array."""

from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np

from gmaoa_gui.arrays._model import TIE, Matrix, Model, rank
from gmaoa_gui.arrays._surface_kinds import Surface, SurfaceKind

_MOST_PROJECTIONS = 600
_MOST_FOR_PAIRS = 40
# Axial settings are rounded, so a design is called rotatable within this ratio.
_ABOUT = 0.04


def surface_verdict(surface: Surface) -> str:
    model, rows = Model.of(surface.levels, (), surface.amounts), np.array(surface.rows)
    coded = model.settings(rows)[:, model.numeric]
    centres = int((np.abs(coded).max(axis=1) < 0.25).sum())
    text = (
        f"It is a {surface.kind} design: {len(rows)} runs of {len(surface.levels)} factors, "
        f"{centres or 'none'} of them at the centre."
    )
    if surface.kind is SurfaceKind.DEFINITIVE:
        return " ".join([text, *_screening(model, rows)])
    axes = [_axes(coded)] if surface.kind is SurfaceKind.COMPOSITE else []
    return " ".join([text, *axes, *_quadratic(surface, rows)])


def _axes(coded: Matrix) -> str:
    moved = (np.abs(coded) >= 0.25).sum(axis=1)
    distance = float(np.abs(coded[moved == 1]).max(axis=1).mean())
    if abs(distance - 1) < TIE:
        return "Its axial runs lie on the faces of the cube."
    copies = (moved == 1).sum() / (2 * coded.shape[1])
    is_rotatable = abs(distance / ((moved == coded.shape[1]).sum() / copies) ** 0.25 - 1) < _ABOUT
    text = f"Its axial runs lie at {distance:.3g} coded units"
    return f"{text}, which makes it rotatable." if is_rotatable else f"{text}."


def _quadratic(surface: Surface, rows: np.ndarray) -> Iterator[str]:
    model = Model.quadratic(surface.levels, surface.amounts)
    matrix = model.matrix(rows)
    if (found := rank(matrix)) < model.parameters:
        yield (
            f"It cannot fit the full quadratic model: {model.parameters - found} of the "
            f"{model.parameters} coefficients are confounded with others. Add runs."
        )
        return
    variance = np.trace(np.linalg.solve(matrix.T @ matrix, model.moments()))
    pure = len(rows) - len(np.unique(rows, axis=0))
    yield (
        f"It fits the full quadratic model, with {len(rows) - found} degrees of freedom for error. "
        f"A prediction's variance is on average {variance:.2f} times that of a run."
    )
    if not pure:
        yield "No run is repeated, so lack of fit cannot be tested."


def _screening(model: Model, rows: np.ndarray) -> Iterator[str]:
    count = len(model.levels)
    if count <= _MOST_FOR_PAIRS:
        columns = Model.quadratic(model.levels, model.amounts).matrix(rows)[:, 1:]
        columns = columns - columns.mean(axis=0)
        columns /= np.maximum(np.linalg.norm(columns, axis=0), TIE)
        sizes = np.abs(np.triu(columns.T @ columns, 1))
        if (largest := sizes[:count, count:].max()) < TIE:
            yield "Every slope is uncorrelated with all squares and two-factor interactions."
        else:
            yield (
                f"Slopes correlate by up to {largest:.2f} with squares and interactions. With "
                "evenly spaced levels, and the centre runs shared out evenly, that would be 0."
            )
        yield f"Those correlate with each other by up to {sizes[count:, count:].max():.2f}."
    triples = list(islice(combinations(range(count), 3), _MOST_PROJECTIONS + 1))
    if len(triples) <= _MOST_PROJECTIONS:
        fits = 0
        for triple in triples:
            own = Model.quadratic(
                [model.levels[f] for f in triple], [model.amounts[f] for f in triple]
            )
            fits += rank(own.matrix(rows[:, triple])) == own.parameters
        if fits == len(triples):
            yield "If three factors or fewer matter, it fits their full quadratic model."
        else:
            yield "A full quadratic model of three factors may need added runs."
