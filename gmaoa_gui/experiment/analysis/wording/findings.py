"""What the results show, and what they cannot tell."""

from collections.abc import Iterator

import numpy as np

from gmaoa_gui.experiment.analysis._scales import SUCCESSES
from gmaoa_gui.experiment.analysis.effects import Effect, Verdict
from gmaoa_gui.experiment.analysis.wording._curves import Curves
from gmaoa_gui.experiment.analysis.wording.phrases import (
    Phrases,
    Sentence,
    are,
    importance,
    p_value,
)
from gmaoa_gui.experiment.terms import listed

_STRONG = 0.7
_UNBOUNDED = 10


class Findings(Phrases):
    def findings(self) -> Iterator[Sentence]:
        analysis, model = self._analysis, self._analysis.model
        if active := sorted(analysis.active, key=lambda e: (len(e.factors), importance(e))):
            names = self._names([effect.factors for effect in active])
            yield Sentence(f"{names} {are(active)} active.")
            yield from (Sentence(self._described(effect)) for effect in active)
        if likely := sorted(self._with(Verdict.SIGNIFICANT), key=importance):
            yield Sentence(
                f"{self._names([e.factors for e in likely])} {are(likely)} significant, though "
                "among so many effects noise sometimes gives as much."
            )
            yield from (Sentence(self._described(effect)) for effect in likely)
        if not active and not likely:
            yield Sentence(
                "No effect is shown to be active. That does not prove that there is none: small "
                "effects can be missed, and so can large ones where few runs hold many."
            )
        if analysis.is_saturated and not active and (ranked := self._ranked()):
            yield Sentence(f"From the largest effect down: {self._names(ranked)}.")
        rivalled = {term for fit in analysis.alternatives for term in fit.terms}
        possible = [e.factors for e in sorted(self._with(Verdict.POSSIBLE), key=importance)]
        if rivals := [term for term in possible if term in rivalled]:
            yield Sentence(f"Possible, but not established: {self._names(rivals)}.")
        if singles := [term for term in possible if term not in rivalled]:
            text = f"{self._names(singles)} would have p < 0.05 if added to the model"
            if not analysis.is_owned:
                text += ", as one in twenty unplanned interactions does by chance"
            yield Sentence(f"{text}.")
        planned = self._layout.planned
        if quiet := [e.factors for e in self._with(Verdict.NOT_SHOWN) if e.factors in planned]:
            yield Sentence(f"Named in the plan, but not shown to matter: {self._names(quiet)}.")
        if model.terms:
            extras = ["the blocks"] * bool(self._layout.blocks.any())
            extras += ["the curvature"] * bool(analysis.curvature)
            parts = listed([*map(self._layout.name, model.terms), *extras], 20)
            yield Sentence(
                f"The model of {parts} explains {100 * model.r_squared:.1f}% of the variation."
            )
        yield from self._checks()

    def limits(self) -> Iterator[Sentence]:
        """What the runs cannot tell."""
        analysis = self._analysis
        for effect in analysis.effects:
            if effect.significant:
                yield from self._aliases(effect)
        if count := len(analysis.rivals) + analysis.more_rivals:
            shown = f" The first {len(analysis.rivals)} are shown." * bool(analysis.more_rivals)
            yield Sentence(
                f"{'Another model fits' if count == 1 else f'{count} other models fit'} about as "
                f"well as the chosen one, so the choice among them is not settled.{shown}",
                True,
            )
        if analysis.hinted:
            added = [term for term in analysis.hinted.terms if term not in analysis.model.terms]
            yield Sentence(
                f"With {self._names(added)} the model would explain "
                f"{100 * analysis.hinted.r_squared:.1f}%, but among so many models noise alone "
                "could give such a gain."
            )
        testable = {*self._layout.planned_model, *analysis.reference.terms} - {
            *analysis.hidden,
            *self._layout.ruled_out,
        }
        if untested := [e.factors for e in self._with(Verdict.UNTESTED) if e.factors in testable]:
            yield Sentence(
                f"{self._names(untested)} cannot be tested: the runs leave no error to judge "
                f"{'it' if len(untested) == 1 else 'them'} by, or confound "
                f"{'it' if len(untested) == 1 else 'them'} with the blocks or other effects.",
                True,
            )
        if analysis.is_owned and (
            lost := [
                e.factors
                for e in self._with(Verdict.UNTESTED)
                if e.estimate is None and e.factors not in testable
            ]
        ):
            yield Sentence(
                f"{self._names(lost)} cannot be told from the model's other terms, and "
                f"{are(lost)} left out.",
                True,
            )
        if analysis.hidden:
            hidden = self._names(sorted(analysis.hidden, key=self._layout.precedence))
            yield Sentence(
                f"{hidden} cannot be told from the differences between blocks.",
                any(map(self._layout.is_planned, analysis.hidden)),
            )
        if ruled_out := self._layout.ruled_out:
            yield Sentence(
                f"{self._names(ruled_out)} cannot be told from the main effects, because some of "
                "the levels may not be run together."
            )

    def _described(self, effect: Effect) -> str:
        analysis, number = self._analysis, self.number
        if curved := Curves(analysis).described(effect):
            return curved + ("" if effect.factors[1:] else self._as_ratio(effect.estimate or 0))
        first, *others = (self._layout.factors[f] for f in effect.factors)
        means = analysis.reference.means(effect.factors)
        size = effect.estimate or 0.0
        if not others and len(first.labels) == 2:
            is_mixed = any(len(t) > 1 and effect.factors[0] in t for t in analysis.model.terms)
            limits = effect.interval
            if limits and size < 0:
                limits = -limits[1], -limits[0]
            return (
                f"{first.heading} at {first.labels[1]} instead of {first.labels[0]} "
                f"{'raises' if size > 0 else 'lowers'} {analysis.scaled_name} by "
                f"{number(abs(size))}"
                f"{' on average' * is_mixed}{self._within(limits)}.{self._as_ratio(size)}"
            )
        if not others:
            means = analysis.scale.back(means)
            high, low = int(np.nanargmax(means)), int(np.nanargmin(means))
            return (
                f"{analysis.name} is highest with {first.heading} at {first.labels[high]} "
                f"({self.amount(means[high])}) and lowest at {first.labels[low]} "
                f"({self.amount(means[low])})."
            )
        rest = listed([factor.name for factor in others])
        text = f"The effect of {first.name} depends on {rest}."
        if means.shape == (2, 2) and not np.isnan(means).any():
            # From the model, so that the two differ by exactly twice the interaction.
            main = analysis.reference.estimate(effect.factors[:1])
            middle = main.size if main else (means[1] - means[0]).mean()
            text += (
                f" Going from {first.labels[0]} to {first.labels[1]} changes "
                f"{analysis.scaled_name} by "
                f"{number(middle - size)} with the latter at {others[0].labels[0]}, and by "
                f"{number(middle + size)} at {others[0].labels[1]}."
            )
        return text

    def _as_ratio(self, size: float) -> str:
        scale = self._analysis.scale
        if scale.power or abs(size) > _UNBOUNDED:
            return ""
        what = "the odds" if scale is SUCCESSES else self._analysis.name
        return f" That multiplies {what} by {np.exp(size):.3g}."

    def _aliases(self, effect: Effect) -> Iterator[Sentence]:
        name, partial = self._layout.name(effect.factors), effect.partial_aliases
        if self._layout.numeric:
            # What is fitted beside it cannot be mistaken for it.
            partial = [own for own in partial if own.term not in self._analysis.reference.terms]
        if effect.aliases:
            aliases = self._names([alias.term for alias in effect.aliases])
            part = ", wholly or in part," * any(
                not self._layout.has_one_column(f)
                for term in (effect.factors, *(alias.term for alias in effect.aliases))
                for f in term
            )
            text = (
                f"{name} is aliased with {aliases}: what is put down to it may be due{part} to "
                f"{'that' if len(effect.aliases) == 1 else 'any of those'} instead."
            )
            is_rivalled = any(self._layout.is_planned(alias.term) for alias in effect.aliases)
            if effect.factors in self._layout.planned and not is_rivalled:
                text += " It is preferred because the plan named it."
            yield Sentence(text, True)
        elif effect.active and any(effect.factors not in r.terms for r in self._analysis.rivals):
            yield Sentence(f"{name} is aliased with a sum of effects in a rival model.", True)
        if partial:
            yield Sentence(
                f"{name} is partly aliased with {self._names([a.term for a in partial], 6)} "
                f"(correlation up to {abs(partial[0].correlation):.2f}).",
                abs(partial[0].correlation) > _STRONG,
            )

    def _checks(self) -> Iterator[Sentence]:
        analysis, fit = self._analysis, self._analysis.model
        if curvature := analysis.curvature:
            side = "above" if curvature.size > 0 else "below"
            gap = f"the centre runs lie {self.number(abs(curvature.size))} {side} the others' plane"
            if curvature.p is None:
                yield Sentence(f"There is no error to test the curvature by: {gap}.")
            elif self._analysis.is_curved:
                yield Sentence(
                    f"There is curvature: {gap} (p {p_value(curvature.p)}). Which factor causes it "
                    "cannot be told without runs at further levels.",
                    True,
                )
            else:
                yield Sentence(f"No curvature is shown: {gap} (p {p_value(curvature.p)}).")
        if (blocks := analysis.reference.blocks()) and blocks.p is not None:
            verdict = "differ" if blocks.p < 0.05 else "are not shown to differ"
            yield Sentence(
                f"The blocks {verdict} (p {p_value(blocks.p)}); every estimate allows for them."
            )
        if (p := fit.lack_of_fit()) is not None and p < 0.01:
            yield Sentence(
                f"The model misses the results by more than repeated runs differ (p {p_value(p)}). "
                "Either an effect is missing from it, or the repeats were not set up afresh.",
                True,
            )
        for number, (name, _) in enumerate(self._layout.covariates):
            if (found := analysis.reference.covariate(number)) is None:
                yield Sentence(f"The covariate {name} cannot be told from the other terms.", True)
                continue
            slope = f"{found.size / self._layout.covariate_spread(number):.3g}".replace("-", "−")
            test = "" if found.p is None else f" (p {p_value(found.p)})"
            yield Sentence(
                f"Each unit of {name} adds {slope} to {analysis.scaled_name}{test}. Every estimate "
                "allows for it, and predictions are for its mean."
            )
