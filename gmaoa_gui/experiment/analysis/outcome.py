"""All that is said of one response. What takes time is worked out when it is first asked for."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gmaoa_gui._notes import Note
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._choices import Choices
from gmaoa_gui.experiment._pandas import data_frame
from gmaoa_gui.experiment.analysis._anova import AnovaRow, Coefficient, anova, coefficients
from gmaoa_gui.experiment.analysis._diagnosis import BoxCox, Diagnosis, Outlier, diagnose
from gmaoa_gui.experiment.analysis._next_surface import CurvatureRuns, curvature_runs
from gmaoa_gui.experiment.analysis._observed import Observed
from gmaoa_gui.experiment.analysis._planned import planned_terms
from gmaoa_gui.experiment.analysis._predicting import Settings, predict
from gmaoa_gui.experiment.analysis._real_units import in_real_units
from gmaoa_gui.experiment.analysis._repeats import Repeats
from gmaoa_gui.experiment.analysis._scales import SCALES
from gmaoa_gui.experiment.analysis._stationary import Stationary, stationary
from gmaoa_gui.experiment.analysis._surface_figures import contours
from gmaoa_gui.experiment.analysis.effects import Analysis, Effect, analyse_observed
from gmaoa_gui.experiment.analysis.figures import Figure, figures
from gmaoa_gui.experiment.analysis.fitting import Prediction
from gmaoa_gui.experiment.analysis.follow_up import FollowUp, follow_up
from gmaoa_gui.experiment.analysis.settings import Goal, Setting, best_setting
from gmaoa_gui.experiment.analysis.wording._checks import Checks
from gmaoa_gui.experiment.analysis.wording._conclusion import Conclusion
from gmaoa_gui.experiment.analysis.wording._curves import Curves
from gmaoa_gui.experiment.analysis.wording.advice import Advice
from gmaoa_gui.experiment.analysis.wording.findings import Findings
from gmaoa_gui.experiment.analysis.wording.method import Method
from gmaoa_gui.experiment.analysis.wording.phrases import Sentence, Table
from gmaoa_gui.experiment.analysis.wording.tables import Tables


@dataclass(frozen=True, eq=False)
class Outcome:
    """Without a `goal`, there are settings for both the largest and the smallest result.

    `warnings` name the results that are missing or are not numbers; `faults` hold their facts.
    `choices` are those that were followed, with the transformation that "auto" came to.
    """

    analysis: Analysis
    goal: Goal | None = None
    warnings: tuple[str, ...] = ()
    faults: tuple[Note, ...] = ()
    choices: Choices = Choices()  # noqa: RUF009
    repeats: Repeats | None = None

    def __repr__(self) -> str:
        return f"<Outcome of {self.analysis.summary}>"

    def to_frame(self) -> Any:
        """Return the effects as a pandas data frame, one in each row."""
        return data_frame(Tables(self.by_level).records())

    @property
    def name(self) -> str:
        return self.analysis.name

    @property
    def effects(self) -> tuple[Effect, ...]:
        return self.by_level.effects

    @cached_property
    def by_level(self) -> Analysis:
        """The `analysis`, but with each factor of an array whole: one effect, of all its levels.

        That is what programs read in `effects`. It differs only where slopes and squares were
        fitted unasked to runs that were made to compare levels.
        """
        layout, analysis = self.analysis.layout, self.analysis
        if not layout.real or not layout.numeric or layout.real.is_for_curves or analysis.is_owned:
            return analysis
        named = replace(layout.with_amounts(()), real=None)
        return analyse_observed(replace(analysis.observed, layout=named))

    @cached_property
    def stationary(self) -> Stationary | None:
        """Where the model that predicts is level, if it has squares."""
        return stationary(self.analysis, self.settings[0].labels if self.settings else {})

    @cached_property
    def real_coefficients(self) -> list[Coefficient]:
        """The `coefficients`, per unit of each numeric factor's own amounts."""
        return in_real_units(self.analysis.layout, self.coefficients)

    @cached_property
    def conclusion(self) -> tuple[str, str]:
        """Two lines: what matters, and the best settings with what they should give."""
        return Conclusion(self.analysis).lines(
            self.settings, self._diagnosis.advised, self.outliers
        )

    @property
    def terms(self) -> tuple[tuple[str, ...], ...]:
        """The terms that predict, as `Choices.terms` takes them: the boxes to show ticked."""
        factors = self.analysis.layout.factors
        return tuple(tuple(factors[f].name for f in t) for t in self.analysis.predictor.terms)

    @cached_property
    def anova(self) -> list[AnovaRow]:
        """Of the tested model. `Tables(analysis).anova()` words it."""
        return anova(self.by_level)

    @cached_property
    def coefficients(self) -> list[Coefficient]:
        """Of the tested model, with the mean first."""
        return coefficients(self.analysis, self.analysis.reference)

    @cached_property
    def equation(self) -> str:
        """The one that `predict` and the best settings use, in coded units."""
        return Tables(self.analysis).equation()

    def predict(self, settings: Settings) -> Prediction:
        """Return the value and its 95% intervals, in the response's units, in well under 1 ms.

        `settings` gives factors a label, or a number between their levels, by name. A factor that
        is left out is averaged over. The value is NaN where the runs say nothing.
        """
        return predict(self.analysis, settings)

    @property
    def box_cox(self) -> BoxCox | None:
        """None for counts, for results that are not all above 0, and where no error is left."""
        return self._diagnosis.box_cox

    @property
    def advised_transform(self) -> str | None:
        """A clearly better `Choices.transform`, where "" is the response's own units; or None."""
        advised = self._diagnosis.advised
        return None if advised is None else advised.name

    @cached_property
    def outliers(self) -> tuple[Outlier, ...]:
        """The results that the others contradict, even on the advised scale."""
        if self.repeats and (wild := self.repeats.wild_cell()):
            run, column, size = wild
            row, result = int(self.repeats.layout.rows[run]), float(self.repeats.cells[run, column])
            return (Outlier(row, size, run, result, self.repeats.columns[column]),)
        return self._diagnosis.outliers

    @cached_property
    def without_outliers(self) -> "Outcome | None":
        """The same analysis without the `outliers`, if there are any."""
        if not self.outliers:
            return None
        observed, first = self.analysis.observed, self.outliers[0]
        if self.repeats and first.column:
            cells = self.repeats.cells.copy()
            cells[first.run, self.repeats.columns.index(first.column)] = np.nan
            rest = replace(self.repeats, cells=cells)
            sizes = observed.sizes
            sizes = None if sizes is None else sizes * rest.counts / self.repeats.counts
            observed = replace(observed, results=rest.means, sizes=sizes)
        else:
            observed = observed.without(outlier.run for outlier in self.outliers)
        owned = self.analysis.reference.terms if self.analysis.is_owned else None
        try:
            analysis = analyse_observed(observed.checked(), owned, self.analysis.layout)
        except RequestError:
            return None
        return Outcome(analysis, self.goal, choices=self.choices)

    @cached_property
    def spread(self) -> "Outcome | None":
        """For repeats, what affects their standard deviation, and where it is least."""
        if self.repeats is None:
            return None
        deviations, name = self.repeats.deviations, f"the spread of {self.name}"
        # Repeats that agree to the last digit still have the spread of rounding.
        least = np.nanmin(np.where(deviations > 0, deviations, np.inf)) / 2
        observed = Observed(name, self.repeats.layout, deviations.clip(least), SCALES["log"])
        try:
            return Outcome(analyse_observed(observed.checked()), "smallest")
        except RequestError:
            return None

    @cached_property
    def robust_settings(self) -> dict[str, Setting]:
        """For repeats, where the planned model gives the highest of each of Taguchi's ratios."""
        found = {}
        for kind, ratios in self.repeats.signal_to_noise.items() if self.repeats else ():
            # A run without a ratio is the best or the worst of all, so the rest would mislead.
            if np.isnan(ratios).any() or not np.ptp(ratios):
                continue
            observed = Observed(kind, self.analysis.layout, ratios)
            fit = observed.fit(planned_terms(observed))
            analysis = replace(self.analysis, source=observed, kept=fit)
            if setting := best_setting(analysis, "largest"):
                found[kind] = setting
        return found

    @cached_property
    def _diagnosis(self) -> Diagnosis:
        return diagnose(self.analysis)

    @cached_property
    def settings(self) -> list[Setting]:
        goals: list[Goal] = ["largest", "smallest"] if self.goal is None else [self.goal]
        return list(filter(None, (best_setting(self.analysis, goal) for goal in goals)))

    @cached_property
    def follow_up(self) -> FollowUp | None:
        return follow_up(self.analysis)

    @cached_property
    def curvature_runs(self) -> CurvatureRuns | None:
        return curvature_runs(self.analysis)

    @cached_property
    def figures(self) -> list[Figure]:
        return [*contours(self.analysis, self.settings), *figures(self.analysis)]

    @cached_property
    def sections(self) -> dict[str, list[Sentence | Table]]:
        """The findings under their headings, for the report, the window and the command."""
        findings, tables, added = Findings(self.analysis), Tables(self.analysis), self.follow_up
        header = ("New run", *(factor.heading for factor in self.analysis.layout.factors))
        side_by_side, checks, rest = (
            tables.side_by_side(),
            Checks(self.analysis),
            self.without_outliers,
        )
        curves = Curves(self.analysis)
        sections: dict[str, list[Sentence | Table]] = {
            "Findings": [
                *(Sentence(text, True) for text in self.warnings),
                *findings.findings(),
                *curves.findings(self.stationary),
                *checks.scale(self.box_cox, self._diagnosis.advised),
                *checks.suspects(
                    self.outliers, rest.analysis if rest else None, rest.settings if rest else []
                ),
                *(
                    checks.repeats(self.repeats, self.spread.analysis if self.spread else None)
                    if self.repeats
                    else ()
                ),
            ],
            "What cannot be told": [*findings.limits(), *([side_by_side] if side_by_side else [])],
            "What to do next": [
                *Advice(self.analysis).advice(self.settings, added),
                *curves.advice(self.settings, self.stationary),
                *checks.robust(self.robust_settings, self.goal),
                *(
                    [Table(header, tuple((str(i), *r) for i, r in enumerate(added.rows, 1)))]
                    if added
                    else []
                ),
                *curves.next_runs(self.curvature_runs),
            ],
            "Effects": [tables.effects()],
            "Analysis of variance": [
                tables.anova(),
                Sentence(self.equation),
                *curves.real_equation(),
            ],
            "Method": [*curves.method(), *Method(self.analysis).method(), tables.models()],
        }
        return {heading: parts for heading, parts in sections.items() if parts}
