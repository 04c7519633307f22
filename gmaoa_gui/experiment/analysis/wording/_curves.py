"""What is said of slopes and squares, and of where the surface is level."""

from collections.abc import Iterator, Sequence

import numpy as np

from gmaoa_gui._notes import option
from gmaoa_gui.experiment.analysis._anova import coefficients
from gmaoa_gui.experiment.analysis._next_surface import CurvatureRuns
from gmaoa_gui.experiment.analysis._real_units import in_real_units
from gmaoa_gui.experiment.analysis._stationary import Stationary
from gmaoa_gui.experiment.analysis.effects import Effect
from gmaoa_gui.experiment.analysis.settings import Setting
from gmaoa_gui.experiment.analysis.wording.phrases import Phrases, Sentence, Table, are, p_value
from gmaoa_gui.experiment.terms import listed

_SHAPES = {"maximum": "a peak", "minimum": "a lowest point", "saddle": "a saddle"}
# A point this far beyond the runs, in half ranges, is too vague to quote.
_FAR = 4


class Curves(Phrases):
    def described(self, effect: Effect) -> str | None:
        """None for an effect that is not a slope, a square or a product of slopes."""
        analysis, layout, term = self._analysis, self._layout, effect.factors
        if not set(term) & set(layout.numeric) or len(term) > 2:
            return None
        first, last = layout.factors[term[0]], layout.factors[term[-1]]
        size, limits, name = effect.estimate or 0.0, effect.interval, analysis.scaled_name
        text = f"The effect of {first.name} depends on {last.name}."
        if effect.degrees > 1 or not all(map(layout.has_one_column, term)):
            return text
        low, high = layout.ends(term[0])
        if term[0] != term[-1]:
            main, (left, right) = analysis.reference.estimate(term[:1]), layout.ends(term[1])
            middle = main.size if main else 0.0
            return (
                f"{text} Going from {low} to {high} changes {name} by {self.number(middle - size)} "
                f"with the latter at {left}, and by {self.number(middle + size)} at {right}."
            )
        amount = f"{self.number(abs(size))}"
        within = self._within((-limits[1], -limits[0]) if limits and size < 0 else limits)
        if len(term) == 2:
            return (
                f"{name} curves {'down' if size < 0 else 'up'} along {first.heading}: midway from "
                f"{low} to {high} it is {amount} {'above' if size < 0 else 'below'} the straight "
                f"line{within}."
            )
        is_mixed = any(len(set(t)) > 1 and term[0] in t for t in analysis.model.terms)
        return (
            f"{first.heading} at {high} instead of {low} {'raises' if size > 0 else 'lowers'} "
            f"{name} by {amount}{' on average' if is_mixed else ''}{within}."
        )

    def findings(self, point: Stationary | None) -> Iterator[Sentence]:
        analysis, layout = self._analysis, self._layout
        if layout.numeric and (p := analysis.predictor.lack_of_fit()) is not None and p >= 0.01:
            verdict = "may miss" if p < 0.05 else "is not shown to miss"
            yield Sentence(
                f"The fitted surface {verdict} the results by more than repeated runs differ "
                f"(lack of fit, p {p_value(p)}).",
                p < 0.05,
            )
        if point:
            yield from self._point(point)
        yield from self._as_names()

    def advice(self, settings: Sequence[Setting], point: Stationary | None) -> Iterator[Sentence]:
        """With both goals, one is always at the edge, which needs no mention."""
        wanted = {"maximum": "largest", "minimum": "smallest"}.get(point.kind if point else "")
        is_found = bool(point and point.is_inside and wanted in [own.goal for own in settings])
        if point and not is_found and any(isinstance(own.goal, str) for own in settings):
            yield Sentence(
                "These settings are at the edge of the region tried. Better ones may lie beyond "
                "it, and only new runs there can tell."
            )

    def next_runs(self, added: CurvatureRuns | None) -> Iterator[Sentence | Table]:
        if added:
            kind = "axial and centre" if added.is_axial else "more"
            yield Sentence(
                f"To find the optimum, make these {len(added.rows)} {kind} runs as a new block. "
                f"They give a quadratic model of {listed(added.factors)}."
            )
            header = ("New run", *(factor.heading for factor in self._layout.factors))
            yield Table(header, tuple((str(i), *row) for i, row in enumerate(added.rows, 1)))

    def real_equation(self) -> list[Sentence]:
        """The one that predicts. There is none where the real units are the coded ones."""
        layout, fit = self._layout, self._analysis.predictor
        used = {f for term in fit.terms for f in term}
        units = [layout.unit_of(f) for f in used if layout.is_measured(f)]
        if not layout.numeric or all(unit == (0, 1) for unit in units):
            return []
        # Far from 0, large terms nearly cancel.
        digits = 6 + 2 * int(np.log10(max(1, *(abs(middle) / half for middle, half in units))))
        mean, *others = in_real_units(layout, coefficients(self._analysis, fit))
        means = {name: values.mean() for name, values in layout.covariates}
        text = f"{self._analysis.scaled_name} = {mean.estimate:.{digits}g}".replace("= -", "= −")
        for own in others:
            name = f"({own.name} − {means[own.name]:.6g})" if own.name in means else own.name
            text += f" {'−' if own.estimate < 0 else '+'} {abs(own.estimate):.{digits}g} {name}"
        return [Sentence(f"In the factors' own units: {text}.")]

    def method(self) -> Iterator[Sentence]:
        layout = self._layout
        if not layout.numeric:
            return
        names = [layout.factors[f].name for f in layout.numeric]
        text = (
            f"The levels of {listed(names)} are taken as amounts, with a slope and a square. Say "
            f"so if they are only names{option('--categorical')}."
        )
        if layout.second_order:
            text += f" {self._names(layout.second_order)} count among the planned terms."
        elif not self._analysis.is_owned:
            text += " The slopes were tested first, and the search looked for squares."
        yield Sentence(text)

    def coding(self) -> str:
        """What −1 and 1 stand for, in the model that predicts."""
        layout, terms = self._layout, self._analysis.predictor.terms
        used = [f for f in sorted({f for t in terms for f in t}) if layout.has_one_column(f)]
        ends = {f: layout.ends(f) for f in used if layout.ends(f) != ("-1", "1")}
        spans = [f"{a} and {b} of {layout.factors[f].name}" for f, (a, b) in ends.items()]
        return f", where −1 and 1 stand for {'; '.join(spans)}" if spans else ""

    def _point(self, point: Stationary) -> Iterator[Sentence]:
        layout, places, spans, farthest = self._layout, [], [], 0.0
        for f, factor in enumerate(layout.factors):
            if factor.name not in point.levels:
                continue
            middle, half = layout.unit_of(f)
            farthest = max(farthest, abs(point.levels[factor.name] - middle) / half)
            digits = 2 - int(np.floor(np.log10(half)))
            amounts = point.levels[factor.name], *point.intervals.get(factor.name, ())
            value, *limits = (f"{round(x, digits) + 0.0:.12g}".replace("-", "−") for x in amounts)
            places.append(f"{factor.heading} = {value}")
            spans += [f"{factor.name} from {' to '.join(limits)}"] if limits else []
        shape = f"The fitted surface has {_SHAPES[point.kind]}"
        held = f", with {self._levels(point.held)}" if point.held else ""
        if not point.is_inside:
            where = "far" if farthest > _FAR else f"at {', '.join(places)}{held},"
            yield Sentence(f"{shape} {where} outside the region tried, where it says little.")
            return
        text = f"{shape} of {self.amount(point.value)} at {', '.join(places)}{held}."
        if point.is_forbidden:
            text += " A rule forbids those settings."
        elif point.kind == "saddle":
            text += " It rises from there in some directions and falls in others."
        elif spans:
            text += f" The 95% interval for its place is {listed(spans)}."
        if point.is_ridge:
            text += " It is nearly a ridge: along one direction the result hardly changes."
        yield Sentence(text)

    def _as_names(self) -> Iterator[Sentence]:
        """Say why numbers that matter were not fitted as amounts."""
        layout, real = self._layout, self._layout.real
        used = {f for term in self._analysis.predictor.terms for f in term}
        named = [f for f in real.curved() if f in used and f not in layout.numeric] if real else []
        named = [f for f in named if layout.sizes[f] > 2]
        codes = [layout.factors[f].name for f in named if real and f in real.codes]
        if codes:
            yield Sentence(
                f"{listed(codes)} {are(codes)} numbered like a list, so the levels are taken as "
                f"names. If they are amounts, fit curves{option('--model quadratic')}."
            )
        if others := [layout.factors[f].name for f in named if real and f not in real.codes]:
            yield Sentence(
                f"Slopes and squares do not describe the effects of {listed(others)}, so the "
                "levels are compared as they are."
            )
