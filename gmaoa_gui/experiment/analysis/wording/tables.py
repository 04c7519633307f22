"""The effects and the models as tables."""

from math import nan

from gmaoa_gui.arrays._model import Term
from gmaoa_gui.experiment.analysis._anova import anova, coefficients
from gmaoa_gui.experiment.analysis.effects import Verdict
from gmaoa_gui.experiment.analysis.fitting import Fit
from gmaoa_gui.experiment.analysis.wording._curves import Curves
from gmaoa_gui.experiment.analysis.wording.phrases import Phrases, Table, importance, p_alone
from gmaoa_gui.experiment.terms import joined

_MOST_QUIET_INTERACTIONS = 10


class Tables(Phrases):
    def effects(self, *, everything: bool = False) -> Table:
        """The notable effects first. Of the unplanned others only the largest, unless asked."""
        ranks, is_planned = list(Verdict), self._layout.is_planned
        effects = sorted(
            self._analysis.effects, key=lambda e: (ranks.index(e.verdict), importance(e))
        )
        quiet = [e for e in effects if e.verdict in ranks[3:] and not is_planned(e.factors)]
        left_out = set() if everything else {e.factors for e in quiet[_MOST_QUIET_INTERACTIONS:]}
        rows = tuple(
            (
                self._layout.name(e.factors) + " (whole plot)" * e.is_whole_plot,
                str(e.verdict),
                ""
                if e.estimate is None
                else self.number(e.estimate) + " (range)" * (e.degrees > 1),
                self._span(e.interval) if e.interval else "",
                "" if e.p is None else p_alone(e.p),
                self._names([alias.term for alias in e.aliases], 4),
            )
            for e in effects
            if e.factors not in left_out
        )
        return Table(
            ("Effect", "Verdict", "Estimate", "95% interval", "p", "Aliases"), rows, (2, 3, 4)
        )

    def anova(self) -> Table:
        rows = []
        for row in anova(self._analysis):
            name = joined(row.term) or row.source.capitalize()
            if row.source in ("lack of fit", "pure error"):
                name = f"  of it, {row.source}"
            mean = f"{row.sum_of_squares / row.degrees:.5g}" if row.degrees else ""
            p = "" if row.p is None else p_alone(row.p)
            rows.append((name, str(row.degrees), f"{row.sum_of_squares:.6g}", mean, p))
        sums = ("Sum of squares", "Mean square")
        if self._analysis.observed.is_generalised:
            sums = ("Deviance", "Mean deviance")
        return Table(("Source", "Degrees", *sums, "p"), tuple(rows), (1, 2, 3, 4))

    def equation(self) -> str:
        """Such as "Peel = 50.1 + 3.2 Heat − 1.1 Heat × Glue", and what the names stand for."""
        mean, *others = coefficients(self._analysis, self._analysis.predictor)
        means = {name: values.mean() for name, values in self._layout.covariates}
        text = f"{self._analysis.scaled_name} = {self.number(mean.estimate)}"
        for own in others:
            part = f"{self.number(abs(own.estimate))} {own.name}"
            if own.name in means:
                part = f"{abs(own.estimate):.4g} ({own.name} − {means[own.name]:.6g})"
            text += f" {'−' if own.estimate < 0 else '+'} {part}"
        if self._layout.numeric:
            text += Curves(self._analysis).coding()
        elif any(
            own.name not in means and (not own.levels or None in own.levels) for own in others
        ):
            text += ", where a factor is −1 at its first level and 1 at its second"
        return f"{text}."

    def records(self) -> list[dict[str, object]]:
        """Every effect, with numbers as numbers and NaN for what is unknown."""
        return [
            {
                "term": self._layout.name(e.factors),
                "verdict": str(e.verdict),
                "estimate": nan if e.estimate is None else e.estimate,
                "lower": e.interval[0] if e.interval else nan,
                "upper": e.interval[1] if e.interval else nan,
                "p": nan if e.p is None else e.p,
                "sum_of_squares": nan if e.sum_of_squares is None else e.sum_of_squares,
                "degrees": e.degrees,
                "planned": self._layout.is_planned(e.factors),
                "whole_plot": e.is_whole_plot,
                "aliases": ", ".join(self._layout.name(alias.term) for alias in e.aliases),
                "significant": e.significant,
            }
            for e in self._analysis.effects
        ]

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

    def _size(self, fit: Fit, term: Term) -> str:
        found = fit.estimate(term) if term in fit.terms else None
        return self.number(found.size) if found else ""
