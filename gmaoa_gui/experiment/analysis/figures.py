"""What each plot shows, in the data's own units. Drawing it is another module's work."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from gmaoa_gui.arrays._model import Matrix, Term
from gmaoa_gui.experiment.analysis.contrasts import Contrast, Contrasts
from gmaoa_gui.experiment.analysis.effects import Analysis, Effect, Verdict
from gmaoa_gui.experiment.analysis.fitting import Fit
from gmaoa_gui.experiment.analysis.layout import Layout

_MOST_BARS = 15
_MOST_LABELS = 10
_MOST_MAINS, _MOST_INTERACTIONS = 12, 6
_MOST_LEVELS_AS_LINES = 6
# Along a numeric factor's axis, its least, middle and greatest amount stand at 0, 1 and 2.
_PLACES = tuple(np.linspace(0, 2, 25).tolist())


class Style(Enum):
    POINTS = auto()
    LINE = auto()
    # Horizontal, from 0 to x.
    BARS = auto()
    # A line without marks at its points.
    CURVE = auto()


class Series(NamedTuple):
    """`colour` counts through the palette; None is a neutral grey. NaN leaves a point out."""

    style: Style
    name: str
    colour: int | None
    x: tuple[float, ...]
    y: tuple[float, ...]
    labels: tuple[str, ...] = ()


class Guide(NamedTuple):
    """A dashed line: upright at `x`, level at `y`, or through the origin with a `slope`."""

    name: str = ""
    x: float | None = None
    y: float | None = None
    slope: float | None = None


class Axis(NamedTuple):
    """`names` label the places 0, 1, 2 … instead of numbers. The axis reaches `includes`."""

    title: str = ""
    names: tuple[str, ...] = ()
    includes: tuple[float, ...] = ()
    is_whole: bool = False


class Heights(NamedTuple):
    """A surface to draw as contours. `z` has a row for each `y`, and NaN leaves a place blank."""

    x: tuple[float, ...]
    y: tuple[float, ...]
    z: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Chart:
    x: Axis
    y: Axis
    series: tuple[Series, ...]
    guides: tuple[Guide, ...] = ()
    title: str = ""
    legend_title: str = ""
    heights: Heights | None = None


@dataclass(frozen=True)
class Figure:
    """One that `is_check` shows how well the model fits, and the others show effects."""

    title: str
    caption: str
    charts: tuple[Chart, ...]
    is_check: bool = False

    def __repr__(self) -> str:
        return f"<Figure: {self.title}>"


COLOURS = {Verdict.ACTIVE: 0, Verdict.SIGNIFICANT: 2, Verdict.POSSIBLE: 1, Verdict.NOT_SHOWN: None}


def figures(analysis: Analysis) -> list[Figure]:
    """Return the plots that these runs allow."""
    sets = [contrasts for contrasts in analysis.contrasts if contrasts.members]
    adjusted = (
        " Where effects are correlated, each is drawn less what those before it explain."
        * any(not member.is_plain for contrasts in sets for member in contrasts.members)
    )
    parts = " A factor of more levels has several contrasts, numbered in brackets." * any(
        member.part for contrasts in sets for member in contrasts.members
    )
    made = [
        Figure(
            "Half-normal plot",
            f"Noise falls along the line; real effects lie above it.{adjusted}{parts}",
            tuple(_half_normal(analysis, contrasts) for contrasts in sets),
        ),
        Figure(
            "Pareto plot",
            "The largest effects. Noise takes a given one beyond the margin “each”, and any at all "
            f"beyond “all”, 5% of the time. The colours are the verdicts."
            f"{adjusted}{parts}",
            tuple(_pareto(analysis, contrasts) for contrasts in sets),
        ),
        _main_effects(analysis),
        _interactions(analysis),
        *_residuals(analysis),
    ]
    return [figure for figure in made if figure.charts]


def _by_size(contrasts: Contrasts) -> list[Contrast]:
    return sorted(contrasts.members, key=lambda member: abs(member.value))


def _name(analysis: Analysis, member: Contrast) -> str:
    layout, (first, *_, last) = analysis.layout, member.term * 2
    if first == last and first in layout.numeric:
        return f"{layout.factors[first].name} {'slope' if len(member.term) == 1 else 'curvature'}"
    return analysis.layout.name(member.term) + f" [{member.part}]" * bool(member.part)


def _by_verdict(analysis: Analysis, members: list[Contrast]) -> dict[Verdict, list[int]]:
    verdicts = {e.factors: e.verdict for e in analysis.effects if e.verdict in COLOURS}
    own = [verdicts.get(member.term, Verdict.NOT_SHOWN) for member in members]
    return {v: [i for i in range(len(own)) if own[i] is v] for v in COLOURS if v in own}


def _stratum_title(analysis: Analysis, contrasts: Contrasts) -> str:
    if analysis.layout.plots is None:
        return ""
    return "Between whole plots" if contrasts.is_between else "Within whole plots"


def _half_normal(analysis: Analysis, contrasts: Contrasts) -> Chart:
    members = _by_size(contrasts)
    scores = ndtri(0.5 + (np.arange(len(members)) + 0.5) / len(members) / 2)
    first_named = len(members) - _MOST_LABELS
    series = tuple(
        Series(
            Style.POINTS,
            verdict,
            COLOURS[verdict],
            tuple(scores[places]),
            tuple(abs(members[i].value) for i in places),
            tuple(
                _name(analysis, members[i])
                * (i >= (len(members) - 2 if verdict is Verdict.NOT_SHOWN else first_named))
                for i in places
            ),
        )
        for verdict, places in _by_verdict(analysis, members).items()
    )
    return Chart(
        Axis("Half-normal score", includes=(0,)),
        Axis(f"Size of effect on {analysis.scaled_name}", includes=(0,)),
        series,
        (Guide(slope=contrasts.error),) if contrasts.error else (),
        _stratum_title(analysis, contrasts),
    )


def _pareto(analysis: Analysis, contrasts: Contrasts) -> Chart:
    members = _by_size(contrasts)[-_MOST_BARS:]
    series = tuple(
        Series(
            Style.BARS,
            verdict,
            COLOURS[verdict],
            tuple(abs(members[i].value) for i in places),
            tuple(places),
        )
        for verdict, places in _by_verdict(analysis, members).items()
    )
    margins = {"each": contrasts.margin, "all": contrasts.simultaneous_margin()}
    return Chart(
        Axis(
            f"Size of effect on {analysis.scaled_name}",
            includes=(0, *filter(None, margins.values())),
        ),
        Axis(names=tuple(_name(analysis, member) for member in members)),
        series,
        tuple(Guide(name, x=margin) for name, margin in margins.items() if margin),
        _stratum_title(analysis, contrasts),
    )


def _notable(analysis: Analysis, order: int) -> list[Effect]:
    own = [e for e in analysis.effects if len({*e.factors}) == len(e.factors) == order]
    own = [e for e in own if e.estimate is not None]
    return sorted(own, key=lambda e: (list(Verdict).index(e.verdict), -abs(e.estimate or 0)))


def _main_effects(analysis: Analysis) -> Figure:
    fit, layout, mains = analysis.reference, analysis.layout, _notable(analysis, 1)
    shown = sorted(mains[:_MOST_MAINS], key=lambda effect: effect.factors)
    means = [_seen(fit, effect.factors[0]) for effect in shown]
    curves = {f: _curve(fit, f, {}) for e in shown for f in e.factors if f in layout.numeric}
    mean = float(fit.coefficients[0])
    centre = (mean + analysis.curvature.size,) if analysis.curvature else ()
    reach = (
        *(float(f(own)) for own in (*means, *curves.values()) for f in (np.nanmin, np.nanmax)),
        *centre,
    )
    charts = []
    for effect, own in zip(shown, means, strict=True):
        factor = layout.factors[effect.factors[0]]
        if (f := effect.factors[0]) in curves:
            verdicts = [e.verdict for e in analysis.effects if e.factors in ((f,), (f, f))]
            colour = COLOURS.get(min(verdicts, key=list(Verdict).index))
            axis, places = _amount_axis(layout, f)
            series = (
                Series(Style.CURVE, "", colour, _PLACES, tuple(curves[f])),
                Series(Style.POINTS, "", colour, places, tuple(own)),
            )
            charts.append(
                Chart(axis, Axis(analysis.scaled_name, includes=reach), series, (Guide(y=mean),))
            )
            continue
        line = Series(
            Style.LINE, "", COLOURS.get(effect.verdict), tuple(range(len(own))), tuple(own)
        )
        is_centred = bool((layout.levels[:, effect.factors] < 0).any() and centre)
        charts.append(
            Chart(
                Axis(factor.heading, factor.labels),
                Axis(analysis.scaled_name, includes=reach),
                (line, *[Series(Style.POINTS, "", 2, (0.5,), centre)] * is_centred),
                (Guide(y=mean),),
            )
        )
    return Figure(
        "Main effects",
        "The mean at each level, allowing for the other effects. Blue is active, green significant "
        "and orange possible."
        + " The lone point is the mean of the centre runs." * bool(centre)
        + f" These are the {len(shown)} largest of {len(mains)}." * (len(shown) < len(mains)),
        tuple(charts),
    )


def _seen(fit: Fit, factor: int) -> Matrix:
    """The mean at each level. For a numeric factor, its curve and what the runs there add."""
    layout = fit.layout
    if factor not in layout.numeric:
        return fit.means((factor,))
    levels = layout.levels[:, factor]
    counts, sums = (np.bincount(levels, own, layout.sizes[factor]) for own in (None, fit.residuals))
    curve = _at(fit, {factor: np.eye(layout.sizes[factor])})
    return np.where(counts > 0, curve + sums / np.maximum(counts, 1), np.nan)


def _at(fit: Fit, shares: dict[int, Matrix]) -> Matrix:
    """Other numeric factors stand at their centres, and named ones are averaged over."""
    layout = fit.layout
    rest = [
        layout.shares_at(f, 0) if f in layout.numeric else np.full(size, 1 / size)
        for f, size in enumerate(layout.sizes)
    ]
    values = fit.row_at([shares.get(f, own) for f, own in enumerate(rest)]) @ fit.coefficients
    return np.broadcast_to(values, max(own.shape[:-1] for own in shares.values()))


def _curve(fit: Fit, factor: int, held: dict[int, Matrix]) -> Matrix:
    coded = fit.layout.coded[:, factor]
    amounts = np.linspace(coded.min(), coded.max(), len(_PLACES))
    return _at(fit, held | {factor: fit.layout.shares_at(factor, amounts)})


def _amount_axis(layout: Layout, factor: int) -> tuple[Axis, tuple[float, ...]]:
    """Also return where each level stands on it."""
    own, levels = layout.factors[factor], layout.levels[:, factor]
    low, high = own.amounts[levels.min()], own.amounts[levels.max()]
    names = own.labels[levels.min()], f"{float(low + high) / 2:.6g}", own.labels[levels.max()]
    places = (float(2 * (amount - low) / (high - low)) for amount in own.amounts)
    return Axis(own.heading, names), tuple(places)


def _interactions(analysis: Analysis) -> Figure:
    pairs = _notable(analysis, 2)
    held = {term for fit in (analysis.reference, *analysis.alternatives) for term in fit.terms}
    notable = [
        e for e in pairs if e.factors in held and (e.significant or e.verdict is Verdict.POSSIBLE)
    ]
    planned = [e for e in pairs if e.factors in analysis.layout.planned]
    # The planned ones are drawn whatever they show, but after those that are active.
    shown = dict.fromkeys([*(e for e in notable if e.significant), *planned, *notable])
    charts = [_interaction(analysis, e) for e in list(shown)[:_MOST_INTERACTIONS] or pairs[:1]]
    caption = "Lines that are not parallel mean that one factor's effect depends on the other."
    if not notable:
        which = "the plan named those shown" if planned else "this is the largest"
        caption += f" No interaction stands out; {which}."
    return Figure("Interactions", caption, tuple(filter(None, charts)))


def _interaction(analysis: Analysis, effect: Effect) -> Chart | None:
    factors = analysis.layout.factors
    term: Term = tuple(sorted(effect.factors, key=lambda f: -len(factors[f].labels)))
    term = tuple(sorted(term, key=lambda f: f not in analysis.layout.numeric))
    across, lines = (factors[f] for f in term)
    title = f"{str(effect.verdict).capitalize()}{', but aliased' if effect.aliases else ''}"
    if term[0] in analysis.layout.numeric:
        return _crossing(analysis, term, title)
    if len(lines.labels) > _MOST_LEVELS_AS_LINES:
        return None
    means = analysis.reference.means(term)
    return Chart(
        Axis(across.heading, across.labels),
        Axis(analysis.scaled_name),
        tuple(
            Series(Style.LINE, label, level, tuple(range(len(means))), tuple(means[:, level]))
            for level, label in enumerate(lines.labels)
        ),
        title=title,
        legend_title=lines.heading,
    )


def _crossing(analysis: Analysis, term: Term, title: str) -> Chart | None:
    """A numeric factor's curve at each end, or each level, of another factor."""
    layout, fit, (across, other) = analysis.layout, analysis.reference, term
    fit = analysis.observed.fit([*fit.terms, tuple(sorted(term))])
    held = dict(zip(layout.factors[other].labels, np.eye(layout.sizes[other]), strict=True))
    if other in layout.numeric:
        held = dict(
            zip(layout.ends(other), layout.shares_at(other, np.array([-1, 1])), strict=True)
        )
    if len(held) > _MOST_LEVELS_AS_LINES:
        return None
    series = tuple(
        Series(Style.CURVE, label, level, _PLACES, tuple(_curve(fit, across, {other: shares})))
        for level, (label, shares) in enumerate(held.items())
    )
    axis, heading = _amount_axis(layout, across)[0], layout.factors[other].heading
    return Chart(axis, Axis(analysis.scaled_name), series, title=title, legend_title=heading)


def _residuals(analysis: Analysis) -> list[Figure]:
    fit, layout = analysis.predictor, analysis.layout
    largest = float(np.abs(fit.residuals).max())
    reach = max(largest, np.sqrt(fit.variance))
    labels = [""] * layout.runs
    if largest > 2 * np.sqrt(fit.variance * (1 + fit.variance_ratio)):
        run = int(np.abs(fit.residuals).argmax())
        labels[run] = layout.places[run]

    def chart(axis: Axis, places: np.ndarray) -> tuple[Chart]:
        points = Series(Style.POINTS, "", 0, tuple(places), tuple(fit.residuals), tuple(labels))
        return (Chart(axis, Axis("Residual", includes=(-reach, reach)), (points,), (Guide(y=0),)),)

    return [
        Figure(
            "Residuals against fit",
            "What the chosen model leaves over should be an even band. A funnel or a curve "
            "suggests analysing the logarithm of the response.",
            chart(Axis(f"Fitted {analysis.scaled_name}"), fit.fitted),
            is_check=True,
        ),
        Figure(
            "Residuals against run order",
            "A trend or a step means that something drifted during the experiment.",
            chart(Axis("Run order", is_whole=True), layout.order + 1),
            is_check=True,
        ),
    ]
