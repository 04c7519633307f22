"""How the findings were reached."""

from collections.abc import Iterator

import numpy as np

from gmaoa_gui.experiment.analysis._planned import planned_terms
from gmaoa_gui.experiment.analysis._scales import COUNTS
from gmaoa_gui.experiment.analysis.contrasts import Contrasts
from gmaoa_gui.experiment.analysis.effects import FALSE_ALARMS
from gmaoa_gui.experiment.analysis.fitting import pure_error
from gmaoa_gui.experiment.analysis.wording.phrases import Phrases, Sentence


class Method(Phrases):
    def method(self) -> Iterator[Sentence]:
        analysis, reference = self._analysis, self._analysis.reference
        if analysis.is_owned:
            yield Sentence(
                "The model is the one that was asked for. An effect with p < 0.05 in it is "
                "significant, and active if it also stands out among so many."
            )
        else:
            yield Sentence(
                "The planned terms were tested together, with any interaction that a search found "
                "beyond them. An effect with p < 0.05 there is significant. It is active if it "
                "also stands out among so many, as pure noise does about "
                f"{FALSE_ALARMS:.0%} of the time."
            )
        if self._layout.planned:
            yield Sentence(
                f"The plan named {self._names(self._layout.planned)}. A named interaction counts "
                "like a main effect, and goes before any other that it is aliased with."
            )
        yield from map(Sentence, self.search_notes())
        if (
            not analysis.is_owned
            and not analysis.has_lenth_intervals
            and set(planned_terms(analysis.observed, reference.terms)) - set(reference.terms)
        ):
            yield Sentence(
                "Too few runs were left for an error, so the planned terms that look idle stand "
                "for it. That makes the p-values somewhat too small."
            )
        yield Sentence("An effect outside the analysis of variance is added to it by itself.")
        yield Sentence(self._error())
        for contrasts in analysis.contrasts:
            if contrasts.is_lenth and not analysis.observed.is_generalised:
                yield Sentence(self._lenth(contrasts))

    def search_notes(self) -> list[str]:
        return list(map(str, self._analysis.search_limits))

    def _error(self) -> str:
        fit = self._analysis.reference
        noise = self.number(np.sqrt(fit.variance))
        if self._analysis.observed.is_generalised:
            kind = "Poisson" if self._analysis.scale is COUNTS else "logistic"
            return f"The model is a {kind} regression, and the tests are of the likelihood ratio."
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
