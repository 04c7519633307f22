"""How the findings were reached."""

from collections.abc import Iterator

import numpy as np

from gmaoa_gui.experiment.analysis.contrasts import Contrasts
from gmaoa_gui.experiment.analysis.effects import FALSE_ALARMS
from gmaoa_gui.experiment.analysis.fitting import pure_error
from gmaoa_gui.experiment.analysis.wording.phrases import Phrases, Sentence


class Method(Phrases):
    def method(self) -> Iterator[Sentence]:
        analysis, reference = self._analysis, self._analysis.reference
        yield Sentence(
            "Models of main effects and two-factor interactions were searched, each interaction "
            "with at least one of its factors. A simulation of noise on these runs set the "
            f"threshold, so that pure noise shows an active effect about {FALSE_ALARMS:.0%} of the "
            "time."
        )
        if self._layout.planned:
            yield Sentence(
                f"The plan named {self._names(self._layout.planned)}. A named interaction counts "
                "like a main effect, and goes before any other that it is aliased with."
            )
        yield from map(Sentence, self.search_notes())
        source = "the chosen model"
        if reference is not analysis.model:
            source += (
                " and every planned term" if self._layout.planned else " and every main effect"
            )
        yield Sentence(f"Estimates allow for {source}; other effects are added one at a time.")
        yield Sentence(self._error())
        for contrasts in analysis.contrasts:
            if contrasts.is_lenth:
                yield Sentence(self._lenth(contrasts))

    def search_notes(self) -> list[str]:
        return list(map(str, self._analysis.search_limits))

    def _error(self) -> str:
        fit = self._analysis.reference
        noise = self.number(np.sqrt(fit.variance))
        if self._analysis.has_lenth_intervals:
            return "No run is left to estimate the error, so the intervals are Lenth's."
        if self._layout.plots is not None:
            if not fit.plot_degrees or not fit.error_degrees:
                which = "runs within whole plots" if fit.plot_degrees else "whole plots"
                return f"Nothing is left to estimate the error of the {which}."
            return (
                "Whole-plot effects are judged against the whole-plot error (standard deviation "
                f"{self.number(np.sqrt(fit.variance * fit.variance_ratio))}, "
                f"{_degrees(fit.plot_degrees)}), and the others against that of the runs "
                f"({noise}, {_degrees(fit.error_degrees)})."
            )
        if not fit.error_degrees:
            return "No run is left to estimate the error, so there are no intervals."
        repeats = pure_error(self._layout, fit.values)[1]
        origin = f"{repeats} of them from repeated runs" if repeats else "from the effects left out"
        return (
            f"The error has a standard deviation of {noise}, with {_degrees(fit.error_degrees)}, "
            f"{origin}. Intervals and p-values are for one effect, and do not allow for the search."
        )

    def _lenth(self, contrasts: Contrasts) -> str:
        where = ""
        if self._layout.plots is not None:
            where = f" {'between' if contrasts.is_between else 'within'} whole plots"
        return (
            f"Lenth's pseudo standard error{where} is {contrasts.error:.5g}. The margin of error "
            f"is {self.number(contrasts.margin or 0)} for one effect, and "
            f"{self.number(contrasts.simultaneous_margin() or 0)} for all "
            f"{len(contrasts.members)} together."
        )


def _degrees(count: int) -> str:
    return f"{count} degree{'s' * (count != 1)} of freedom"
