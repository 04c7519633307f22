"""What is said about a short list: the recommendation with its reason, and what to beware of."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gmaoa_gui._notes import Note
from gmaoa_gui.answers._options import Ground, Option, Recommendation, chance
from gmaoa_gui.experiment._forbidden import parse_rules
from gmaoa_gui.experiment._prospects import MOST_RUNS, Prospects
from gmaoa_gui.experiment._region import forbids_any
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.experiment.terms import listed, term_name


@dataclass(frozen=True)
class Aim:
    """The difference to detect, and how surely. For numeric factors, `what` it is."""

    effect: float
    noise: float
    alpha: float
    power: float
    what: str = "a difference"

    def __str__(self) -> str:
        plural = "" if self.effect == 1 else "s"
        size = f"{self.effect:g} standard deviation{plural}"
        if self.noise != 1:
            size = f"{self.effect:g} in a noise of {self.noise:g}"
        return f"{self.what} of {size}" + ("" if self.alpha == 0.05 else f" (α = {self.alpha:g})")


@dataclass(frozen=True)
class Recommended(Note):
    """`needed` is the fewest runs that could reach the power. If only hard factors miss it, the
    `power` is that of the easy ones. `design` says what kind it is.
    """

    runs: int
    plots: int
    power: float | None
    is_of_easy: bool
    aim: Aim
    ground: Ground
    rival: int | None
    needed: int | None
    is_asked: bool
    has_budget: bool
    is_hopeless: bool
    design: str = ""

    def __str__(self) -> str:
        lead, aim = f"Recommended: {self.runs:,} runs", self.aim
        lead += f" in {self.plots} whole plots" if self.plots else ""
        lead += f" ({self.design})" if self.design else ""
        lead += ", as you asked" if self.is_asked else ""
        if self.power is None:
            return f"{lead}."
        wanted, often = f"{100 * aim.power:g}%", f"{chance(self.power, aim.power)} of the time"
        where = " in the factors that are easy to change" if self.is_of_easy else ""
        if self.power < aim.power:
            if not self.is_asked:
                limit = "your budget" if self.has_budget else "the program's limits"
                lead += f", about the strongest within {limit}"
            more = f"; {wanted} takes at least {self.needed:,} runs" if self.needed else ""
            if self.is_hopeless:
                more = f"; {wanted} is beyond the limit of {MOST_RUNS:,} runs"
            return f"{lead}, but they detect {aim}{where} only {often}{more}."
        if self.is_asked or self.is_of_easy:
            return f"{lead}, which detect {aim}{where} {often}."
        detect = f"detect {aim} at least {wanted} of the time"
        if self.ground is Ground.FEWEST:
            return f"{lead}, the fewest listed that {detect}."
        gain = "keep the effects independent of each other"
        if self.ground is Ground.CLEARER:
            gain = "leave little or no room to mistake an interaction for another effect"
        return f"{lead}, which {detect} and, unlike {self.rival} runs, {gain}."


@dataclass(frozen=True)
class NoTest(Note):
    is_warning = True
    needed: int | None

    def __str__(self) -> str:
        remedy = f" A test takes at least {self.needed:,} runs." if self.needed else ""
        return (
            "No test is possible: no runs are left over to measure the noise, so effects can be "
            f"ranked but not told from chance.{remedy}"
        )


@dataclass(frozen=True)
class WeakPlots(Note):
    """The hard factors' `power` falls short, or they have no test. `needed` plots would do."""

    is_warning = True
    factors: tuple[str, ...]
    plots: int
    power: float | None
    wanted: float
    needed: int | None

    def __str__(self) -> str:
        names = listed(self.factors)
        remedy = ""
        if self.needed:
            remedy = f" For {100 * self.wanted:g}% it takes about {self.needed:,} whole plots."
        if self.power is None:
            return (
                f"No test of {names} is possible with only {self.plots} whole plots, so there is "
                f"no power to tell an effect from chance.{remedy}"
            )
        return (
            f"The power is only {chance(self.power, self.wanted)} for {names}, which "
            f"{'is' if len(self.factors) == 1 else 'are'} hard to change and set just "
            f"{self.plots} times.{remedy}"
        )


@dataclass(frozen=True)
class Aliased(Note):
    """Other interactions would bias the `main` effects, and these `named` interactions.

    `clear` is a number of runs in which none would.
    """

    main: bool
    named: tuple[str, ...]
    is_planned: bool
    clear: int | None

    def __str__(self) -> str:
        effects = ["some main effects", *self.named] if self.main else self.named
        others = "Other two-factor interactions" if self.is_planned else "Two-factor interactions"
        remedy = f" With {self.clear} runs they would not." if self.clear else ""
        return f"{others}, if there are any, would bias {listed(effects, 5)}.{remedy}"


@dataclass(frozen=True)
class IdleRule(Note):
    is_warning = True
    text: str

    def __str__(self) -> str:
        return f'The rule "{self.text}" forbids no combination of these levels. Check it.'


def advise(
    experiment: Experiment, best: Recommendation, options: Sequence[Option]
) -> Iterator[Note]:
    prospects = Prospects(experiment)
    option, has_easy = best.option, len(best.option.hard) < len(experiment.factors)
    is_of_easy = bool(option.hard and has_easy and (option.power or 0) < experiment.power)
    fewest = prospects.fewest_for_power(is_of_easy)
    needed = prospects.on_the_sheet(fewest) if fewest else 0
    yield Recommended(
        option.runs,
        option.whole_plots,
        option.easy_power if is_of_easy else option.power,
        is_of_easy,
        Aim(experiment.effect, experiment.noise, experiment.alpha, experiment.power),
        best.ground,
        best.rival.runs if best.rival else None,
        # Forbidden runs and uneven groups can cost more than the prospects allow for.
        needed if needed > option.runs else None,
        bool(experiment.runs),
        bool(experiment.max_runs),
        not fewest and not prospects.fixed_plots,
    )
    yield from cautions(experiment, option, options)
    for rule in parse_rules(experiment.forbidden, experiment.factors):
        if not forbids_any(rule, experiment.levels):
            yield IdleRule(rule.text)


def cautions(
    experiment: Experiment, option: Option, others: Sequence[Option] = ()
) -> Iterator[Note]:
    """Yield what the user of this design should know."""
    factors, plots, prospects = experiment.factors, option.whole_plots, Prospects(experiment)
    if option.easy_power is None:
        sizes = range(option.entry.design.runs + 1, 2 * prospects.fewest + 2 * plots + 2)
        needed = next((runs for runs in sizes if prospects.power(runs, True)), None)
        yield NoTest(needed and prospects.on_the_sheet(needed))
    if weak := [j for j in option.hard if (option.powers[j] or 0) < experiment.power]:
        powers = [option.powers[j] for j in weak]
        count = prospects.plots_for_power(len(option.groups.plots) / plots)
        yield WeakPlots(
            tuple(factors[j].name for j in weak),
            plots,
            None if None in powers else min(power or 0 for power in powers),
            experiment.power,
            count and max(count, plots + 1),
        )
    if option.aliased_share and option.aliasing != "low":
        clear = (o.runs for o in others if o.runs > option.runs and not o.aliased_share)
        mixed = [pair for pair in option.pairs if pair not in option.fit.clear]
        yield Aliased(
            not option.pairs or bool(option.fit.aliasing[0]),
            tuple(term_name(pair, factors) for pair in mixed),
            bool(option.pairs),
            next(clear, None),
        )
