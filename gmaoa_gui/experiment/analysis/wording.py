"""The findings in sentences and tables, under the user's names."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gmaoa_gui.experiment.analysis.contrasts import Contrasts
from gmaoa_gui.experiment.analysis.effects import FALSE_ALARMS, Analysis, Effect, Verdict
from gmaoa_gui.experiment.analysis.fitting import Fit, Interval, pure_error
from gmaoa_gui.experiment.analysis.follow_up import FollowUp
from gmaoa_gui.experiment.analysis.layout import Term
from gmaoa_gui.experiment.analysis.settings import Setting
from gmaoa_gui.experiment.terms import listed

_MOST_ALIASES = 12
_STRONG = 0.7
_MOST_QUIET_INTERACTIONS = 10


class Sentence(NamedTuple):
    text: str
    is_warning: bool = False


class Table(NamedTuple):
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    # The columns that hold numbers.
    numeric: tuple[int, ...] = ()


class Wording:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._layout = analysis, analysis.layout
        spread = float(analysis.model.values.std())
        noise = np.clip(np.sqrt(analysis.model.variance), spread / 1000, spread)
        self._last_digit = int(np.floor(np.log10(noise))) - 2

    def number(self, value: float) -> str:
        """Give the digits that the noise leaves meaningful."""
        value = round(value, -self._last_digit) + 0.0
        if -7 <= self._last_digit <= 7:
            text = f"{value:.{max(0, -self._last_digit)}f}"
        else:
            digits = int(np.log10(abs(value))) - self._last_digit if value else 1
            text = f"{value:.{np.clip(digits + 1, 1, 15)}g}"
        return text.replace("-", "−")

    def findings(self) -> Iterator[Sentence]:
        analysis, model = self._analysis, self._analysis.model
        if active := sorted(analysis.active, key=lambda e: (len(e.factors), _importance(e))):
            names = self._names([effect.factors for effect in active])
            yield Sentence(f"{names} {_are(active)} active.")
            yield from (Sentence(self._described(effect)) for effect in active)
        else:
            yield Sentence(
                "No effect is shown to be active. That does not prove that there is none: small "
                "effects can be missed, and so can large ones where few runs hold many."
            )
        if possible := sorted(self._with(Verdict.POSSIBLE), key=_importance):
            yield Sentence(
                f"Possible, but not established: {self._names([e.factors for e in possible])}."
            )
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
        analysis, name = self._analysis, self._layout.name
        for effect in analysis.effects:
            if effect.active or effect.factors in analysis.model.terms:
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
        if untested := [e.factors for e in self._with(Verdict.UNTESTED) if len(e.factors) == 1]:
            yield Sentence(
                f"{self._names(untested)} cannot be tested: the runs leave no error to judge "
                f"{'it' if len(untested) == 1 else 'them'} by, or confound "
                f"{'it' if len(untested) == 1 else 'them'} with the blocks or other effects.",
                True,
            )
        if analysis.hidden:
            hidden = listed(list(map(name, analysis.hidden)), _MOST_ALIASES)
            yield Sentence(f"{hidden} cannot be told from the differences between blocks.")

    def method(self) -> Iterator[Sentence]:
        analysis, reference = self._analysis, self._analysis.reference
        yield Sentence(
            "Models of main effects and two-factor interactions were searched, each interaction "
            "with at least one of its factors. A simulation of noise on these runs set the "
            f"threshold, so that pure noise shows an active effect about {FALSE_ALARMS:.0%} of the "
            "time."
        )
        yield from map(Sentence, self.search_notes())
        source = "the chosen model" + " and every main effect" * (reference is not analysis.model)
        yield Sentence(f"Estimates allow for {source}; other effects are added one at a time.")
        yield Sentence(self._error())
        for contrasts in analysis.contrasts:
            if contrasts.is_lenth:
                yield Sentence(self._lenth(contrasts))

    def search_notes(self) -> list[str]:
        notes = []
        if (size := self._analysis.exhaustive) is not None:
            notes.append(
                f"The search was not exhaustive: it tried every model of up to {size} "
                f"term{'s' * (size != 1)}, and built larger ones from the best of those."
            )
        if len(self._layout.factors) > 1 and not self._layout.interactions:
            notes.append("The interactions are too many to search: only main effects were tried.")
        return notes

    def advice(self, settings: Sequence[Setting], added: FollowUp | None) -> Iterator[Sentence]:
        for setting in settings:
            yield from self._setting(setting)
        if not settings:
            yield Sentence(
                "No factor is shown to matter, so no settings can be recommended. Wider levels or "
                "more runs would show smaller effects."
            )
        else:
            yield from self._unset(settings[0])
            if self._analysis.rivals:
                yield Sentence(
                    "These settings rest on the chosen model. Another that fits as well may "
                    "prefer others.",
                    True,
                )
            if self._analysis.is_curved:
                yield Sentence(
                    "The response is curved, so better settings may lie between the levels.", True
                )
        if added:
            outcome = "should tell" if added.is_decisive else "would help to tell"
            yield Sentence(
                f"{len(added.rows)} more runs, as a new block, {outcome} the models apart."
                + " Set the hard-to-change factors afresh for each."
                * (self._layout.plots is not None)
            )

    def effects(self, *, everything: bool = False) -> Table:
        """The notable effects first. Of the other interactions only the largest, unless asked."""
        ranks = list(Verdict)
        effects = sorted(
            self._analysis.effects, key=lambda e: (ranks.index(e.verdict), _importance(e))
        )
        quiet = [e for e in effects if len(e.factors) > 1 and e.verdict in ranks[2:]]
        left_out = set() if everything else {e.factors for e in quiet[_MOST_QUIET_INTERACTIONS:]}
        rows = tuple(
            (
                self._layout.name(e.factors) + " (whole plot)" * e.is_whole_plot,
                str(e.verdict),
                ""
                if e.estimate is None
                else self.number(e.estimate) + " (range)" * (e.degrees > 1),
                self._span(e.interval) if e.interval else "",
                "" if e.p is None else _p(e.p).removeprefix("= "),
                self._names([alias.term for alias in e.aliases], 4),
            )
            for e in effects
            if e.factors not in left_out
        )
        return Table(
            ("Effect", "Verdict", "Estimate", "95% interval", "p", "Aliases"), rows, (2, 3, 4)
        )

    def side_by_side(self) -> Table | None:
        """The chosen model beside the others that the runs do not rule out."""
        analysis = self._analysis
        if not analysis.alternatives:
            return None
        fits = [analysis.model, *analysis.alternatives]
        titles = ["Chosen", *(f"Rival {i + 1}" for i in range(len(analysis.rivals))), "Larger"]
        terms = dict.fromkeys(term for fit in fits for term in fit.terms)
        rows = [(self._layout.name(t), *(self._size(fit, t) for fit in fits)) for t in terms]
        rows.append(("R²", *(f"{fit.r_squared:.3f}" for fit in fits)))
        return Table(("Effect", *titles[: len(fits)]), tuple(rows), tuple(range(1, len(fits) + 1)))

    def models(self) -> Table:
        rows = tuple(
            (
                str(len(fit.terms)),
                f"{fit.r_squared:.3f}",
                ", ".join(map(self._layout.name, fit.terms)),
            )
            for fit in self._analysis.models
        )
        return Table(("Terms", "R²", "Best-fitting model"), rows, (0, 1))

    def _with(self, verdict: Verdict) -> list[Effect]:
        return [effect for effect in self._analysis.effects if effect.verdict is verdict]

    def _names(self, terms: Sequence[Term], most: int = _MOST_ALIASES) -> str:
        return listed([self._layout.name(term) for term in terms], most)

    def _span(self, interval: Interval) -> str:
        return f"{self.number(interval[0])} to {self.number(interval[1])}"

    def _within(self, interval: Interval | None) -> str:
        return f" (95% interval {self._span(interval)})" if interval else ""

    def _size(self, fit: Fit, term: Term) -> str:
        found = fit.estimate(term) if term in fit.terms else None
        return self.number(found.size) if found else ""

    def _described(self, effect: Effect) -> str:
        analysis, number = self._analysis, self.number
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
                f"{'raises' if size > 0 else 'lowers'} {analysis.name} by {number(abs(size))}"
                f"{' on average' * is_mixed}{self._within(limits)}."
            )
        if not others:
            high, low = int(np.nanargmax(means)), int(np.nanargmin(means))
            return (
                f"{analysis.name} is highest with {first.heading} at {first.labels[high]} "
                f"({number(means[high])}) and lowest at {first.labels[low]} ({number(means[low])})."
            )
        rest = listed([factor.name for factor in others])
        text = f"The effect of {first.name} depends on {rest}."
        if means.shape == (2, 2) and not np.isnan(means).any():
            # From the model, so that the two differ by exactly twice the interaction.
            main = analysis.reference.estimate(effect.factors[:1])
            middle = main.size if main else (means[1] - means[0]).mean()
            text += (
                f" Going from {first.labels[0]} to {first.labels[1]} changes the result by "
                f"{number(middle - size)} with the latter at {others[0].labels[0]}, and by "
                f"{number(middle + size)} at {others[0].labels[1]}."
            )
        return text

    def _aliases(self, effect: Effect) -> Iterator[Sentence]:
        name, partial = self._layout.name(effect.factors), effect.partial_aliases
        if effect.aliases:
            aliases = self._names([alias.term for alias in effect.aliases])
            part = ", wholly or in part," * any(
                len(self._layout.factors[f].labels) > 2
                for term in (effect.factors, *(alias.term for alias in effect.aliases))
                for f in term
            )
            yield Sentence(
                f"{name} is aliased with {aliases}: what is put down to it may be due{part} to "
                f"{'that' if len(effect.aliases) == 1 else 'any of those'} instead.",
                True,
            )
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
                    f"There is curvature: {gap} (p {_p(curvature.p)}). Which factor causes it "
                    "cannot be told without runs at further levels.",
                    True,
                )
            else:
                yield Sentence(f"No curvature is shown: {gap} (p {_p(curvature.p)}).")
        if (blocks := analysis.reference.blocks()) and blocks.p is not None:
            verdict = "differ" if blocks.p < 0.05 else "are not shown to differ"
            yield Sentence(
                f"The blocks {verdict} (p {_p(blocks.p)}); every estimate allows for them."
            )
        if (p := fit.lack_of_fit()) is not None and p < 0.01:
            yield Sentence(
                f"The model misses the results by more than repeated runs differ (p {_p(p)}). "
                "Either an effect is missing from it, or the repeats were not set up afresh.",
                True,
            )
        if (run := fit.outlier()) is not None:
            yield Sentence(
                f"The result in {self._layout.places[run]}, {fit.values[run]:.10g}, is far from "
                "what the others predict. Check it: a wrong result can hide effects or mimic them.",
                True,
            )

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

    def _unset(self, setting: Setting) -> Iterator[Sentence]:
        suspects = {
            f
            for effect in self._analysis.effects
            if effect.verdict is not Verdict.NOT_SHOWN
            and (effect.verdict is not Verdict.UNTESTED or len(effect.factors) == 1)
            for term in (effect.factors, *(alias.term for alias in effect.aliases))
            for f in term
        }
        unset = {
            f: x.name for f, x in enumerate(self._layout.factors) if x.name not in setting.labels
        }
        if doubtful := [name for f, name in unset.items() if f in suspects]:
            yield Sentence(f"The model leaves out {listed(doubtful)}, which may yet matter.")
        if free := [name for f, name in unset.items() if f not in suspects]:
            yield Sentence(
                f"{listed(free)} {_are(free)} not shown to matter within the levels tried."
            )

    def _setting(self, setting: Setting) -> Iterator[Sentence]:
        name, prediction = self._analysis.name, setting.prediction
        aim = f"the {setting.goal} {name}"
        if not isinstance(setting.goal, str):
            aim = f"{name} near {setting.goal:.10g}"
        headings = {factor.name: factor.heading for factor in self._layout.factors}
        levels = [f"{headings[factor]} to {label}" for factor, label in setting.labels.items()]
        text = (
            f"For {aim}, set {listed(levels, len(levels))}. The model predicts "
            f"{self.number(prediction.value)}{self._within(prediction.mean_interval)}"
        )
        if prediction.run_interval:
            text += f"; a single run should give {self._span(prediction.run_interval)}"
        yield Sentence(f"{text}.")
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


def _importance(effect: Effect) -> tuple[float, float]:
    p = 2.0 if effect.p is None else float(f"{effect.p:.6g}")
    return p, -round(abs(effect.estimate or 0), 9)


def _are(items: Sequence[object]) -> str:
    return "is" if len(items) == 1 else "are"


def _p(p: float) -> str:
    return "< 0.0001" if p < 0.0001 else f"= {p:.2g}"


def _degrees(count: int) -> str:
    return f"{count} degree{'s' * (count != 1)} of freedom"
