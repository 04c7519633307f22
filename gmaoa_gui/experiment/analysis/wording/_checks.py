"""What is said of the scale, of suspect runs and of repeats."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from gmaoa_gui._notes import option
from gmaoa_gui.experiment.analysis._counts import CountFit
from gmaoa_gui.experiment.analysis._diagnosis import BoxCox, Outlier
from gmaoa_gui.experiment.analysis._repeats import Repeats
from gmaoa_gui.experiment.analysis._scales import COUNTS, PLAIN, Scale
from gmaoa_gui.experiment.analysis.effects import Analysis
from gmaoa_gui.experiment.analysis.settings import Goal, Setting
from gmaoa_gui.experiment.analysis.wording._conclusion import Conclusion
from gmaoa_gui.experiment.analysis.wording.phrases import Phrases, Sentence, Table, p_alone
from gmaoa_gui.experiment.terms import listed

_RATIOS = {"largest": "larger", "smallest": "smaller", "nominal": "nominal"}


class Checks(Phrases):
    def scale(self, box_cox: BoxCox | None, advised: Scale | None) -> Iterator[Sentence]:
        analysis, fit = self._analysis, self._analysis.reference
        if analysis.scale is not PLAIN:
            units = (
                "shares of the trials" if analysis.scale.name == "successes" else "its own units"
            )
            yield Sentence(f"Effects are on {analysis.scaled_name}, and predictions in {units}.")
        if isinstance(fit, CountFit):
            if fit.is_overdispersed:
                events = "Poisson counts" if analysis.scale is COUNTS else "independent trials"
                yield Sentence(
                    f"The results have {fit.variance:.2g} times the variance of {events}, and the "
                    "tests allow for that."
                )
            elif fit.error_degrees < 3:
                yield Sentence(
                    "The tests assume that runs differ only as chance events do. Too few runs are "
                    "left to check that, and any other scatter would make them too bold.",
                    True,
                )
            if fit.is_unbounded:
                yield Sentence(
                    "At some settings the event never or always happened. The tests hold, but the "
                    "size of those effects has no bound.",
                    True,
                )
        elif analysis.scale.power is None:
            yield Sentence(
                "With whole plots, that scale is fitted by least squares, which is rough for "
                "small counts."
            )
        if box_cox and advised:
            power, low, high = (
                f"{x:.2f}".replace("-", "−") for x in (box_cox.power, *box_cox.interval)
            )
            flag = option(f"--transform {advised.name}") if advised.name else ""
            yield Sentence(
                f"Analyse {advised.of(analysis.name)} instead{flag}: Box and Cox's λ is {power} "
                f"({low} to {high}). On the present scale, interactions may be false and small "
                "effects hidden.",
                True,
            )

    def suspects(
        self, outliers: Sequence[Outlier], rest: Analysis | None, settings: Sequence[Setting]
    ) -> Iterator[Sentence | Table]:
        """`rest` is the analysis without the outliers, and `settings` are its best."""
        for own in outliers:
            place, others = self._layout.places[own.run], "what the others predict"
            remedy = f"Check it, and if it is wrong leave it out{option(f'--omit {own.row}')}."
            if own.column:
                place, others = f"{place}, column {own.column}", "that run's other results"
                remedy = "Check it, and if it is wrong empty its cell."
            yield Sentence(
                f"The result in {place}, {own.result:.10g}, is far from {others} (studentised "
                f"residual {abs(own.studentised):.2f}). {remedy}",
                True,
            )
        if rest is None:
            return
        them = "it" if len(outliers) == 1 else "them"
        conclusion = Conclusion(rest)
        yield Sentence(f"Without {them}: {conclusion.what_matters()} {conclusion.best(settings)}")
        both = [{e.factors: e for e in own.effects} for own in (self._analysis, rest)]
        terms = dict.fromkeys(term for own in both for term, e in own.items() if e.significant)
        rows = []
        for term in terms:
            cells = [self._layout.name(term)]
            for effect in (own.get(term) for own in both):
                cells.append(
                    "" if not effect or effect.estimate is None else self.number(effect.estimate)
                )
                cells.append("" if not effect or effect.p is None else p_alone(effect.p))
            rows.append(tuple(cells))
        if rows:
            yield Table(
                ("Effect", f"With {them}", "p", f"Without {them}", "p"), tuple(rows), (1, 2, 3, 4)
            )

    def repeats(self, repeats: Repeats, spread: Analysis | None) -> Iterator[Sentence]:
        text = f"{self._analysis.name} is each run's mean of {listed(repeats.columns)}."
        if not np.isnan(repeats.deviations).all():
            typical = np.sqrt(np.nanmean(repeats.deviations**2))
            text += f" Within a run they have a standard deviation of about {typical:.3g}."
        yield Sentence(text)
        if spread:
            yield Sentence(Conclusion(spread).what_matters())

    def robust(self, settings: Mapping[str, Setting], goal: Goal | None) -> Iterator[Sentence]:
        kinds = (
            ["nominal"] if isinstance(goal, float) else [goal] if goal else ["largest", "smallest"]
        )
        for kind in kinds:
            if setting := settings.get(kind):
                yield Sentence(
                    f"Taguchi's {_RATIOS[kind]}-is-better ratio, which also counts the spread, is "
                    f"highest at {self._levels(setting.labels)}."
                )
