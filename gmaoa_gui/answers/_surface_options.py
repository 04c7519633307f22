"""A design for slopes and curvature as it would be run, judged for what it is."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from gmaoa_gui.answers._options import Option, least
from gmaoa_gui.arrays._model import TIE, Model, Rows, within
from gmaoa_gui.arrays._precision import Precision
from gmaoa_gui.catalog.entries import Entry
from gmaoa_gui.experiment._surface_runs import all_runs
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.model import Experiment, Groups, Settings

_NAMES = {
    "definitive": "definitive screening",
    "composite": "central composite",
    "box-behnken": "Box–Behnken",
    "tailored": "tailored",
}


@dataclass(frozen=True, repr=False, kw_only=True)
class SurfaceOption(Option):
    """`variance` is that of a prediction, in units of the noise's, on average over the ranges.

    `slopes` and `curvatures` are each factor's powers, or None where it has no such test. Its
    entry in `powers` is the lesser of them if the model is quadratic, and else that of the slope.
    `efficiency` is det(X′X/N)^(1/p) in coded units, which for squares stays far below 1.
    """

    settings: Settings
    factors: tuple[Factor, ...]
    model: Model = field(compare=False)
    criterion: str
    variance: float
    slopes: tuple[float | None, ...]
    curvatures: tuple[float | None, ...]

    @property
    def name(self) -> str:
        if self.settings.family == "tailored":
            return "tailored for prediction" if self.criterion == "I" else "tailored for effects"
        return _NAMES.get(self.settings.family, "as on the sheet")

    @property
    def slope_power(self) -> float | None:
        return least(self.slopes)

    @property
    def curvature_power(self) -> float | None:
        return least(tuple(self.curvatures[t[0]] for t in self.model.terms if t == (t[0],) * 2))

    @property
    def loss(self) -> float:
        """By the experiment's criterion; of two designs of one size, the lower is the better."""
        return round(self.variance if self.criterion == "I" else -self.efficiency, 7)

    @cached_property
    def aliased_share(self) -> float:
        """A main effect's squared correlations with the interactions that the model leaves out."""
        model, rows = self.model, self.entry.rows
        others = [t for t in combinations(range(len(model.levels)), 2) if t not in self.pairs]
        if not others:
            return 0.0
        mains = _unit_columns(model.with_terms(model.terms[: len(model.levels)]), rows)
        products = mains.T @ _unit_columns(model.with_terms(others), rows)
        return round(float((products**2).sum()) / len(products), 9)

    @property
    def aliasing(self) -> str:
        return super().aliasing if self.aliased_share else "none"

    def applied_to(self, experiment: Experiment) -> Experiment:
        source, design = self.entry.source.description, self.entry.design
        return experiment.edited(
            design=design, groups=self.groups, source=source, settings=self.settings
        )

    def beats(self, other: Option) -> bool:
        # Someone who takes a design by its name has seen the better one beside it.
        return (
            isinstance(other, SurfaceOption)
            and (self.runs, self.name) == (other.runs, other.name)
            and self.loss < other.loss
        )

    def __repr__(self) -> str:
        return f"<Option of {self.runs} runs: {self.name}, prediction variance {self.variance:.3g}>"


def criterion_of(experiment: Experiment) -> str:
    return experiment.criterion or ("D" if experiment.model == "curved" else "I")


def family_name(family: str) -> str:
    return _NAMES[family]


def judge_surface(experiment: Experiment, entry: Entry) -> SurfaceOption:
    """Measure the experiment's design on the sheet that it would make of it."""
    design, groups = all_runs(experiment)
    model, count = experiment.planned_model(), len(experiment.factors)
    precision = Precision(model, design.rows, groups.blocks, groups.plots, hard=experiment.hard)
    signal, alpha = experiment.effect / experiment.noise, experiment.alpha
    slopes = tuple(precision.powers(signal, alpha))
    squared = {j for j in range(count) if (j, j) in model.terms}
    curvatures = tuple(
        precision.curvature_power(j, signal, alpha) if j in squared else None for j in range(count)
    )
    powers = tuple(
        least((slopes[j], curvatures[j]))
        if j in squared and experiment.model != "curved"
        else slopes[j]
        for j in range(count)
    )
    option = SurfaceOption(
        entry,
        experiment.groups or Groups((0,) * design.runs),
        experiment.pairs,
        experiment.hard,
        design.runs,
        precision.efficiency,
        powers,
        precision.error_degrees,
        precision.plot_degrees,
        settings=experiment.settings or Settings(tuple(f.labels for f in experiment.run_factors)),
        factors=experiment.run_factors,
        model=model,
        criterion=criterion_of(experiment),
        variance=precision.prediction_variance,
        slopes=slopes,
        curvatures=curvatures,
    )
    return option if option.efficiency else replace(option, powers=(None,) * count)


def _unit_columns(model: Model, rows: Rows) -> np.ndarray:
    columns = within(model.matrix(rows)[:, 1:], [0] * len(rows))
    return np.asarray(columns / np.maximum(np.linalg.norm(columns, axis=0), TIE))
