"""The designs that an experiment could use: the usual sizes, and those that its power calls for."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from gmaoa_gui.answers._options import WORTH_AN_ARRAY, Option, judge
from gmaoa_gui.answers.estimating import ModelDesigns, estimate
from gmaoa_gui.answers.finding import Answer, Need, find, for_size
from gmaoa_gui.answers.improving import improve
from gmaoa_gui.answers.sizes import imbalance
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.arrays.levels import MOST_LEVELS, run_multiple
from gmaoa_gui.catalog.entries import Basis, Entry, Source
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.optimiser import limits
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._forbidden import parse_rules
from gmaoa_gui.experiment._grouping import groups_for, repeated
from gmaoa_gui.experiment._prospects import ABOUT_AS_STRONG, Prospects
from gmaoa_gui.experiment._region import check_estimable
from gmaoa_gui.experiment._tailoring import (
    Array,
    Restrictions,
    replicated,
    tailor,
)
from gmaoa_gui.experiment.model import Experiment
from gmaoa_gui.experiment.optimal import exchange
from gmaoa_gui.jobs.compiling import EXCHANGE_KERNELS, ensure_compiled
from gmaoa_gui.jobs.monitor import Activity, Monitor

_LARGEST_SEARCH = 256
_SIZES_OF_ARRAYS = 4
_SIZES_ALWAYS_JUDGED = 10
_SIZES_TO_FIT = 40
# In efficiency, as the sizes of the cells foretell it.
_SLIGHT_LOSS = 0.004
# So close to the wanted power, one run more or less may decide.
_NEAR_MISS = 0.04


@dataclass(frozen=True)
class Effort:
    """For the optimiser of orthogonal arrays. Unless it `improves`, known arrays must do."""

    improves: bool = True
    seconds: float | None = None
    workers: int | None = None
    scheduler: str | None = None


class Candidates:
    """`options` fill up by size. `answer` holds what is known about every size of array."""

    def __init__(
        self, catalog: Catalog, experiment: Experiment, monitor: Monitor, effort: Effort
    ) -> None:
        self._catalog, self._experiment = catalog, experiment
        self._monitor, self._effort = monitor, effort
        self.prospects = prospects = Prospects(experiment)
        rules = parse_rules(experiment.forbidden, experiment.factors)
        check_estimable(prospects.model, rules, experiment.factors)
        self._restrictions = Restrictions(experiment.levels, experiment.pairs, rules=rules)
        # Replicates and foldovers are shared among the groups once the design is settled.
        if prospects.copies == 1:
            self._restrictions = self._restrictions._replace(
                blocks=prospects.blocks, hard=prospects.hard
            )
        self.is_restricted = bool(rules or self._restrictions.hard or self._restrictions.blocks > 1)
        self.is_plain = not self.is_restricted and prospects.on_the_sheet(1) == 1
        most = max(prospects.most, experiment.runs or 1) if experiment.max_runs else None
        need = Need(
            experiment.levels,
            experiment.strength,
            experiment.runs,
            most,
            experiment.nearly_orthogonal,
        )
        self._need, self.answer = need, Answer(need)
        self.takes_any = need.least_strength <= 2 and bool(
            need.nearly_orthogonal or experiment.pairs or rules
        )
        self._most = prospects.most
        if self.is_restricted or experiment.pairs:
            exchange.check_size(prospects.fewest, prospects.model.parameters)
        self._options: dict[int, Option | None] = {}
        self.is_pending = False

    @property
    def options(self) -> list[Option]:
        return [option for _, option in sorted(self._options.items()) if option]

    def gather(self, show: Callable[[], object]) -> None:
        """`show` is called whenever there is more to see."""
        if self.is_restricted and not self._effort.improves:
            self.is_pending = True
            return
        if not self.is_restricted:
            self._survey(show)
        for runs in self._sizes():
            if self._monitor.stopping:
                break
            if runs not in self._options:
                self._options[runs] = self._of_size(runs)
                show()
        if self.is_restricted:
            self.answer.designs = [option.entry for option in self.options]

    def _survey(self, show: Callable[[], object]) -> None:
        def take(answer: Answer) -> None:
            self.answer, self._options = answer, {}
            reach = 3 * min(self.prospects.fewest_for_power() or self._most, self._most)
            for number, entry in enumerate(answer.designs):
                if number < _SIZES_ALWAYS_JUDGED or entry.design.runs <= reach:
                    self._options[entry.design.runs] = self._judged(entry)
            if self._effort.improves:
                show()

        if not self._experiment.pairs:
            take(self._main_effects(self._need, take))
        elif self._is_ready():
            take(estimate(self._catalog, self._need, self._experiment.pairs))
        self.is_pending |= bool(self.answer.pending)

    def _main_effects(self, need: Need, show: Callable[[Answer], object] | None = None) -> Answer:
        effort = self._effort
        if not effort.improves:
            return find(self._catalog, need)
        return improve(
            self._catalog,
            need,
            self._monitor,
            seconds=effort.seconds if need is self._need else None,
            workers=effort.workers,
            scheduler=effort.scheduler,
            show=show,
        )

    def _sizes(self) -> Iterator[int]:
        """Yield the sizes to try. What is found for one decides which comes next."""
        prospects, exact = self.prospects, self._experiment.runs
        if exact:
            if prospects.fewest <= exact <= prospects.most and (
                self.is_restricted or self.takes_any
            ):
                yield exact
            return
        if prospects.fewest > self._most:
            return
        goal, top = prospects.fewest_for_power(), self._most
        easy = prospects.fewest_for_power(True)
        if prospects.fixed_plots and easy and not self._experiment.max_runs:
            top = min(top, 3 * max(easy, prospects.fixed_plots))
        # In the same whole plots, further runs do little for the hard factors.
        if prospects.fixed_plots and easy and not (goal and goal <= top):
            top = min(top, int(WORTH_AN_ARRAY * max(easy, 2 * prospects.fixed_plots)))
        goal = goal if goal and goal <= top else None
        if self.is_restricted:
            yield from self._usual_sizes(goal or top)
        if goal:
            yield from self._for_power(goal, False)
        if prospects.hard and easy and not self._is_reached(self._most, False):
            yield from self._for_power(easy, True)
            yield from self._for_strength(self._most, True)
        elif prospects.hard and not easy:
            yield from self._for_strength(top, True)
        yield from self._for_strength(top, False)

    def _usual_sizes(self, aim: int) -> Iterator[int]:
        """Yield the sizes of arrays around the aim, and some smaller ones to compare with."""
        fewest, step = self.prospects.fewest, self._array_step
        # Only replicates reach so far, and the larger arrays on the way are of no interest.
        aim = min(aim, 2 * fewest) if aim > _LARGEST_SEARCH // 2 else aim
        sizes = range(-(-fewest // step) * step, min(2 * aim, self._most) + 1, step)
        near = sorted(sizes, key=lambda runs: (not aim <= runs <= 1.5 * aim, abs(runs - aim)))
        clear = [n for n in sizes if n >= aim and self._known(n, self._need.levels, 3)][:1]
        held = (runs for runs in near if self._known(runs, self._need.levels))
        arrays = {*clear, *islice(held, _SIZES_OF_ARRAYS)}
        if not arrays or min(arrays) > WORTH_AN_ARRAY * (fewest + 2):
            arrays.update(self._evenest(fewest + 1, min(aim - 1, int(WORTH_AN_ARRAY * fewest) + 2)))
        yield from sorted(arrays)

    def _for_power(self, low: int, of_easy: bool) -> Iterator[int]:
        while low <= self._most:
            high = min(self._most, int(WORTH_AN_ARRAY * low))
            for runs in self._evenest(low, high, 3):
                if self._is_reached(high, of_easy):
                    return
                yield runs
                if self._options.get(runs):
                    break
            if self._is_reached(high, of_easy):
                return
            low = high + 1

    def _for_strength(self, top: int, of_easy: bool) -> Iterator[int]:
        """Unless the power is reached, see whether the last runs of the budget would help."""
        wanted = self._experiment.power
        if self._is_reached(self._most, of_easy):
            return
        for runs in dict.fromkeys(
            [*self._evenest(top * 7 // 8, top, 1, -1), *self._evenest(top, top)]
        ):
            best, hope = self._strongest(self._most, of_easy), self.prospects.power(runs, of_easy)
            enough = min(best + ABOUT_AS_STRONG if best else 0, wanted)
            if not self.options or (best < wanted and hope > enough):
                yield runs
        for runs in range(top - 1, top * 7 // 8, -1):
            best = self._strongest(self._most, of_easy)
            if wanted - _NEAR_MISS < best < wanted <= self.prospects.power(runs, of_easy):
                yield from self._evenest(runs, runs)

    def _is_reached(self, most: int, of_easy: bool) -> bool:
        return self._strongest(most, of_easy) >= self._experiment.power

    def _strongest(self, most: int, of_easy: bool) -> float:
        options = (option for runs, option in self._options.items() if option and runs <= most)
        return max(((o.easy_power if of_easy else o.power) or 0 for o in options), default=0)

    @property
    def _array_step(self) -> int:
        if self._experiment.pairs and self.takes_any:
            return ModelDesigns(self._catalog, self._need, self._experiment.pairs).orthogonal_step
        return run_multiple(self._need.levels, self._need.least_strength)

    def _evenest(self, low: int, high: int, count: int = 1, order: int = 1) -> list[int]:
        """Return the sizes that the levels, the blocks and the whole plots divide best.

        Of those that are about as even, the smallest comes first, or by `order` the largest.
        """
        prospects, levels = self.prospects, (*self._need.levels, self._restrictions.blocks)
        sizes: Sequence[int] = range(max(low, prospects.fewest), high + 1)[::order]
        if high > limits.MOST_RUNS and not self.is_restricted:
            sizes = list(filter(self._smaller_array, sizes)) or sizes
        if not self.takes_any:
            sizes = [runs for runs in sizes if runs % self._array_step == 0]
        loss = {runs: imbalance(runs, levels) / prospects.model.parameters for runs in sizes}
        bearable = min(loss.values(), default=0) + _SLIGHT_LOSS

        def unevenness(runs: int) -> tuple[bool, bool, int]:
            return loss[runs] > 0, loss[runs] > bearable, sum(runs % s > 0 for s in set(levels))

        def misfit(runs: int) -> tuple[bool, bool]:
            is_large = self.is_restricted and runs > _LARGEST_SEARCH
            plots = self._restrictions_for(runs).plots
            return is_large and self._replicates_for(runs) == 1, runs % max(plots, 1) > 0

        return sorted(sorted(sizes, key=unevenness)[:_SIZES_TO_FIT], key=misfit)[:count]

    def _of_size(self, runs: int) -> Option | None:
        need = replace(self._need, runs=runs, max_runs=None)
        if self.is_restricted:
            return self._tailored(runs)
        entry, pairs = None, self._experiment.pairs
        if pairs and runs <= exchange.MOST_RUNS and self._is_ready():
            entry = next(iter(estimate(self._catalog, need, pairs).designs), None)
        elif not pairs:
            answer = self._main_effects(need)
            entry = next(iter(answer.designs), None)
            self.is_pending |= bool(answer.pending)
            if answer.pending and not entry:
                return None
        if not entry and (smaller := self._smaller_array(runs)):
            count = runs // smaller.design.runs
            text = (
                f"Constructed from {count} replicates of the design of {smaller.design.runs} runs."
            )
            design = repeated(smaller.design, False, count).in_standard_order()
            entry = self._catalog.assess(design, Source(text, basis=Basis.DERIVED))
        if entry:
            return self._judged(entry)
        can_search = (
            runs <= exchange.MOST_RUNS
            and self.prospects.model.parameters <= exchange.MOST_PARAMETERS
        )
        return self._tailored(runs) if self.takes_any and can_search else None

    def _smaller_array(self, runs: int) -> Entry | None:
        """Return the largest orthogonal design that was found whose replicates have this size."""
        arrays = (o.entry for o in reversed(self.options) if o.efficiency == 1)
        return next((entry for entry in arrays if runs % entry.design.runs == 0), None)

    def _restrictions_for(self, runs: int) -> Restrictions:
        plots = self.prospects.plots(runs) if self._restrictions.hard else 0
        return self._restrictions._replace(plots=plots)

    def _replicates_for(self, runs: int) -> int:
        """A large design is made of replicates if they lose nothing, or if no search takes it."""
        levels, _, blocks, hard, plots, *_ = self._restrictions_for(runs)
        counts = range(-(-runs // (_LARGEST_SEARCH // 2)), runs // self.prospects.fewest + 1)
        even = [n for n in counts if runs % (n * blocks) == 0 and plots % (n * blocks) == 0]

        def loss(count: int) -> float:
            in_plots = sum(imbalance(plots // count, (levels[j], blocks)) for j in hard)
            return round(imbalance(runs // count, (*levels, blocks)) + in_plots, 9)

        best = min(even, key=loss, default=1) if runs > _LARGEST_SEARCH else 1
        return best if runs > exchange.MOST_RUNS or not loss(best) else 1

    def _tailored(self, runs: int) -> Option | None:
        restrictions, count = self._restrictions_for(runs), self._replicates_for(runs)
        part = restrictions._replace(plots=restrictions.plots // count)
        if runs // count > exchange.MOST_RUNS:
            if self._experiment.runs:
                exchange.check_size(runs, self.prospects.model.parameters)
            return None
        if restrictions.plots > runs or not self._is_ready():
            return None
        self._monitor.report(Activity(f"Fitting a design of {runs} runs to your experiment."))
        found = tailor(part, runs // count, self._arrays(runs // count), self.takes_any)
        if found is None:
            return None
        found = replicated(restrictions, found, count) if count > 1 else found
        source = found.origin
        if not isinstance(source, Source):
            source = Source.for_efficiency("this experiment's model, groups and allowed runs")
        entry = self._catalog.assess(found.design, source)
        if self.prospects.copies > 1:
            return self._judged(entry)
        return judge(self._experiment, entry, found.groups)

    def _arrays(self, runs: int) -> Iterator[Array]:
        """Yield the array of least aberration, then one that has a column to spare for blocks."""
        levels, blocks = self._need.levels, self._restrictions.blocks
        if own := self._array(runs, levels, self._need.least_strength):
            yield own
        if 1 < blocks <= MOST_LEVELS and (wider := self._array(runs, (*levels, blocks), 2)):
            design = Design(wider.design.rows[:, :-1], levels)
            source = Source(
                "Columns of an array whose last one gives the blocks.", basis=Basis.DERIVED
            )
            if design.strength >= self._need.least_strength:
                yield Array(design, source, tuple(wider.design.rows[:, -1].tolist()))

    def _array(self, runs: int, levels: tuple[int, ...], strength: int) -> Array | None:
        if not (pairs := self._experiment.pairs):
            entry = self._known(runs, levels, strength)
            return Array(entry.design, entry.source) if entry else None
        offer = ModelDesigns(self._catalog, Need(levels, strength), pairs).array(runs)
        return offer and Array(offer.design, offer.source)

    def _known(self, runs: int, levels: tuple[int, ...], strength: int = 2) -> Entry | None:
        need = Need(
            levels, max(strength, self._need.strength if levels == self._need.levels else 2)
        )
        if runs < need.least_runs or runs % run_multiple(levels, need.least_strength):
            return None
        found = for_size(self._catalog, need, runs)
        return found if isinstance(found, Entry) else None

    def _judged(self, entry: Entry) -> Option | None:
        """Return None if the runs do not go into the blocks and whole plots."""
        experiment, prospects = self._experiment, self.prospects
        if not prospects.hard and prospects.blocks == 1:
            return judge(experiment, entry)
        plan = replace(experiment.plan, whole_plots=prospects.plots(entry.design.runs) or None)
        try:
            groups = groups_for(replace(experiment, design=entry.design, plan=plan))
        except RequestError:
            return None
        option = judge(experiment, entry, groups)
        return option if option.efficiency else None

    def _is_ready(self) -> bool:
        return ensure_compiled(EXCHANGE_KERNELS, self._monitor)
