"""What to do next: the best settings, and the runs to add."""

from collections.abc import Iterator, Sequence

from gmaoa_gui._notes import option
from gmaoa_gui.experiment.analysis.effects import Verdict
from gmaoa_gui.experiment.analysis.follow_up import FollowUp
from gmaoa_gui.experiment.analysis.settings import Setting
from gmaoa_gui.experiment.analysis.wording.phrases import (
    Phrases,
    Sentence,
    are,
)
from gmaoa_gui.experiment.terms import listed


class Advice(Phrases):
    def advice(self, settings: Sequence[Setting], added: FollowUp | None) -> Iterator[Sentence]:
        for setting in settings:
            yield from self._setting(setting)
        if settings and self._layout.forbidden:
            yield Sentence("Only the settings that the rules allow were compared.")
        if not settings:
            yield Sentence(
                "No factor is shown to matter, so no settings can be recommended. Wider levels or "
                "more runs would show smaller effects."
            )
        else:
            yield from self._unset(settings[0])
            yield from self._caveats(settings)
            if self._analysis.rivals or added:
                yield Sentence(
                    "These settings rest on the chosen model. Another that may be as true could "
                    "prefer others.",
                    True,
                )
            if self._analysis.is_curved:
                yield Sentence(
                    "The response is curved, so better settings may lie between the levels.", True
                )
        if added:
            which = "rival models" if self._analysis.rivals else "two models"
            outcome = "should tell" if added.is_decisive else "would help to tell"
            yield Sentence(
                f"{len(added.rows)} more runs, as a new block, {outcome} the {which} apart."
                + " Set the hard-to-change factors afresh for each."
                * (self._layout.plots is not None)
            )

    def _setting(self, setting: Setting) -> Iterator[Sentence]:
        name, prediction = self._analysis.name, setting.prediction
        aim = f"the {setting.goal} {name}"
        if not isinstance(setting.goal, str):
            aim = f"{name} near {setting.goal:.10g}"
        headings = {factor.name: factor.heading for factor in self._layout.factors}
        levels = [f"{headings[factor]} to {label}" for factor, label in setting.labels.items()]
        yield Sentence(
            f"For {aim}, set {listed(levels, len(levels))}. The model predicts "
            f"{self.predicted(prediction)}."
        )
        if setting.tied:
            yield Sentence(
                f"{listed(setting.tied)} {are(setting.tied)} set only to avoid a forbidden run."
            )
        if setting.is_out_of_reach:
            yield Sentence(
                "The target is beyond what the model predicts at any levels tried.", True
            )
        if not setting.runs:
            line = f", and assume a straight line between the levels of {setting.between}"
            yield Sentence(
                f"These settings were never run{line * bool(setting.between)}. Confirm them with "
                "a run before you rely on them.",
                True,
            )
        if not setting.is_exhaustive:
            yield Sentence("There are too many settings to try them all; these are the best found.")

    def _caveats(self, settings: Sequence[Setting]) -> Iterator[Sentence]:
        analysis = self._analysis
        weak = [
            effect.factors
            for effect in analysis.effects
            if effect.factors in analysis.predictor.terms and not effect.significant
        ]
        if analysis.is_saturated:
            yield Sentence(
                "The runs leave no error of their own, so these settings may partly follow noise, "
                "and promise too much. Confirm them with a few runs.",
                True,
            )
        elif analysis.may_overpromise:
            cause = "a rough error estimate" if analysis.active else "effects that could be chance"
            yield Sentence(
                f"These settings rest on {cause}, so a run there may fall outside the interval.",
                True,
            )
        elif weak:
            yield Sentence(
                f"The prediction also counts {self._names(weak)}, which {are(weak)} not "
                "significant."
            )
        lowest = min((s.prediction.run_interval or [s.prediction.value])[0] for s in settings)
        if lowest < 0 < analysis.observed.results.min():
            yield Sentence(
                f"The prediction reaches below 0, though no result does. If {analysis.name} cannot "
                f"be negative, analyse its logarithm{option('--transform log')}.",
                True,
            )

    def _unset(self, setting: Setting) -> Iterator[Sentence]:
        fits = self._analysis.reference, *self._analysis.alternatives
        notable = {term for fit in fits for term in fit.terms}
        suspects = {
            f
            for effect in self._analysis.effects
            if effect.verdict is not Verdict.NOT_SHOWN
            and (effect.factors in notable or len(effect.factors) == 1)
            and (effect.verdict is not Verdict.UNTESTED or self._layout.is_planned(effect.factors))
            for term in (effect.factors, *(alias.term for alias in effect.aliases))
            for f in term
        }
        in_model = set(setting.labels) - set(setting.tied)
        unset = {f: x.name for f, x in enumerate(self._layout.factors) if x.name not in in_model}
        if doubtful := [name for f, name in unset.items() if f in suspects]:
            yield Sentence(f"The model leaves out {listed(doubtful)}, which may yet matter.")
        if free := [name for f, name in unset.items() if f not in suspects]:
            yield Sentence(
                f"{listed(free)} {are(free)} not shown to matter within the levels tried."
            )
