"""Which design for slopes and curvature to take, and what its user should know."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import comb

from gmaoa_gui._notes import Note
from gmaoa_gui.answers._advice import Aim, IdleRule, NoTest, Recommended, WeakPlots
from gmaoa_gui.answers._options import Ground, chance, recommend
from gmaoa_gui.answers._surface_options import SurfaceOption
from gmaoa_gui.experiment._amounts import three_levels
from gmaoa_gui.experiment._region import allowed_settings, forbids_any, ruled_factors
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.experiment.terms import listed

_MOST_OF_A_FAMILY = 4
# A design with a name is listed for comparison up to this many times the recommended runs.
_WORTH_COMPARING = 3


@dataclass(frozen=True)
class Predicts(Note):
    variance: float

    def __str__(self) -> str:
        return (
            "Within your ranges, the standard error of a prediction will typically be "
            f"{self.variance**0.5:.2g} times the noise."
        )


@dataclass(frozen=True)
class Screens(Note):
    """`is_clear` says that no interaction can bias a slope. `power` is that for curvature."""

    is_clear: bool
    power: float | None

    def __str__(self) -> str:
        lead = "No interaction of two factors, and no curvature, can bias a slope."
        if not self.is_clear:
            lead = (
                "No definitive screening design fits this request, so interactions, if there are "
                "any, would bias the slopes."
            )
        found = ""
        if self.power is not None:
            found = f"is detected {chance(self.power)} of the time, and "
        return f"{lead} A curvature of that size {found}may be mistaken for an interaction."


@dataclass(frozen=True)
class OffCentre(Note):
    is_warning = True
    factors: tuple[str, ...]

    def __str__(self) -> str:
        return (
            f"No level of {listed(self.factors)} lies halfway between its ends, so the slopes are "
            "not quite independent of other effects. Give only the ends, and the midpoint is used."
        )


@dataclass(frozen=True)
class EndForbidden(Note):
    is_warning = True
    factor: str
    label: str

    def __str__(self) -> str:
        return (
            f"The rules forbid every run with {self.factor} at {self.label}, so runs are spent on "
            "predicting where you cannot go. Narrow its range instead."
        )


def choose(
    experiment: Experiment, options: Sequence[SurfaceOption]
) -> tuple[list[SurfaceOption], list[Note]]:
    """Return the options worth listing, with one recommended, and the advice."""
    best, ground = options[0], Ground.FEWEST
    if not experiment.runs:
        # Aliasing differs by chance among tailored designs, and is no reason for more runs.
        strong = [o for o in options if (o.power or 0) >= experiment.power][:1]
        chosen, ground, _ = recommend(strong or options, experiment.power)
        best = next(option for option in options if option is chosen)
    is_of_easy = 0 < len(best.hard) < len(best.powers) and (best.power or 0) < experiment.power
    where = "a slope" if experiment.model == "curved" else "a slope or a curvature"
    merit = "predicts best" if best.criterion == "I" else "estimates best"
    advice: list[Note] = [
        Recommended(
            best.runs,
            best.whole_plots,
            best.easy_power if is_of_easy else best.power,
            is_of_easy,
            Aim(experiment.effect, experiment.noise, experiment.alpha, experiment.power, where),
            ground,
            None,
            None,
            bool(experiment.runs) or experiment.family in ("composite", "box-behnken"),
            bool(experiment.max_runs),
            False,
            f"{best.name}, which {merit} of those listed"
            if experiment.runs and len(options) > 1
            else best.name,
        ),
        *surface_cautions(experiment, best),
    ]
    advice += _about_rules(replace(experiment, settings=best.settings))
    kept = _worth_listing(options, best)
    return [replace(o, is_recommended=True) if o is best else o for o in kept], advice


def surface_cautions(experiment: Experiment, option: SurfaceOption) -> Iterator[Note]:
    if experiment.model == "curved":
        is_definitive = option.settings.family == "definitive"
        uneven = tuple(
            own.name
            for own, span in zip(option.factors, experiment.spans, strict=True)
            if span and own.amounts[three_levels(own, span)[1]] != span.centre
        )
        if is_definitive and uneven:
            yield OffCentre(uneven)
        elif option.settings.family:
            yield Screens(
                is_definitive or len(option.pairs) == comb(len(option.factors), 2),
                option.curvature_power,
            )
    elif option.efficiency:
        yield Predicts(option.variance)
    if option.easy_power is None:
        yield NoTest(None if option.hard or not option.efficiency else option.runs + 1)
    if weak := [j for j in option.hard if (option.powers[j] or 0) < experiment.power]:
        powers = [option.powers[j] for j in weak]
        yield WeakPlots(
            tuple(experiment.factors[j].name for j in weak),
            option.whole_plots,
            None if None in powers else min(power or 0 for power in powers),
            experiment.power,
            None,
        )


def _about_rules(experiment: Experiment) -> Iterator[Note]:
    rules, levels, factors = experiment.rules, experiment.run_levels, experiment.run_factors
    yield from (IdleRule(rule.text) for rule in rules if not forbids_any(rule, levels))
    for j in ruled_factors(rules):
        ends = three_levels(factors[j], span)[::2] if (span := experiment.spans[j]) else ()
        for level in ends:
            if level not in allowed_settings(levels, rules)[:, j]:
                yield EndForbidden(factors[j].name, factors[j].labels[level])


def _worth_listing(options: Sequence[SurfaceOption], best: SurfaceOption) -> list[SurfaceOption]:
    """Of a family with many sizes, keep the best, the ends, and those furthest from the others."""
    kept = [o for o in options if o.runs <= _WORTH_COMPARING * best.runs]
    for family in ("tailored", "definitive"):
        own = [option for option in kept if option.settings.family == family]
        while inner := [i for i in range(1, len(own) - 1) if own[i] is not best]:
            gaps = {
                i: min(own[i].runs / own[i - 1].runs, own[i + 1].runs / own[i].runs) for i in inner
            }
            place = min(inner, key=gaps.__getitem__)
            if len(own) <= _MOST_OF_A_FAMILY and gaps[place] > 1.1:
                break
            dropped = own.pop(place)
            kept = [option for option in kept if option is not dropped]
    return kept
