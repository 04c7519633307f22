"""The two lines that an experimenter reads first."""

from collections.abc import Sequence

from gmaoa_gui.experiment.analysis._diagnosis import Outlier
from gmaoa_gui.experiment.analysis._scales import Scale
from gmaoa_gui.experiment.analysis.effects import Verdict
from gmaoa_gui.experiment.analysis.settings import Setting
from gmaoa_gui.experiment.analysis.wording.phrases import Phrases, importance
from gmaoa_gui.experiment.terms import listed

_MOST_NAMED = 6


class Conclusion(Phrases):
    def lines(
        self, settings: Sequence[Setting], advised: Scale | None, outliers: Sequence[Outlier]
    ) -> tuple[str, str]:
        first = self.what_matters()
        if curved := [
            e.factors[:1] for e in self._analysis.active if e.factors in self._layout.squares
        ]:
            first += f" It curves with {self._names(curved, _MOST_NAMED)}."
        elif self._analysis.is_curved:
            first += " The centre runs show curvature."
        if advised:
            first += f" The {advised.name or 'original'} scale fits better."
        if outliers:
            first += f" Check {listed([self._layout.places[own.run] for own in outliers])}."
        return first, self.best(settings)

    def what_matters(self) -> str:
        analysis = self._analysis
        sure, likely = (
            [effect.factors for effect in sorted(self._with(verdict), key=importance)]
            for verdict in (Verdict.ACTIVE, Verdict.SIGNIFICANT)
        )
        # A factor whose only effect is a curve is named like any other.
        sure, likely = (
            [*dict.fromkeys(t[:1] if t[1:] == t[:1] else t for t in own)] for own in (sure, likely)
        )
        likely = [term for term in likely if term not in sure]
        names = self._names(sure or likely, _MOST_NAMED)
        verb = "affects" if len(sure or likely) == 1 else "affect"
        if sure:
            more = f", and probably {self._names(likely, _MOST_NAMED)}" if likely else ""
            return f"{names} {verb} {analysis.name}{more and more + ' too'}."
        if likely:
            return (
                f"{names} may affect {analysis.name}, but among so many effects it could be chance."
            )
        if analysis.is_saturated and (ranked := self._ranked()):
            return (
                f"No error is left to prove an effect on {analysis.name}. The largest, in order: "
                f"{self._names(ranked[:3])}."
            )
        return f"No factor is shown to affect {analysis.name}."

    def best(self, settings: Sequence[Setting]) -> str:
        if not settings:
            return "No settings can be recommended."
        setting, prediction = settings[0], settings[0].prediction
        aim = (
            setting.goal.capitalize()
            if isinstance(setting.goal, str)
            else f"Nearest {setting.goal:.10g}"
        )
        limits = prediction.run_interval
        single = f" (a run: {self.amount(limits[0])} to {self.amount(limits[1])})" if limits else ""
        return f"{aim} at {self._levels(setting.labels)}: {self.amount(prediction.value)}{single}."
