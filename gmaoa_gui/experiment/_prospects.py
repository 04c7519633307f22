"""What a number of runs can do for an experiment at best, worked out before any search."""

from bisect import bisect_left
from functools import cache
from math import lcm

from gmaoa_gui.arrays._precision import chance_of_detecting
from gmaoa_gui.experiment.model import Experiment

# Powers that are closer than this are not worth more runs or more whole plots.
ABOUT_AS_STRONG = 0.05
MOST_RUNS = 4096
# Of the numbers of whole plots that a large design could have, so many are tried.
_MOST_COUNTS = 128
MOST_ON_A_SHEET = 100_000


class Prospects:
    """`runs` always count the design's own, without its foldover, replicates and centre points.

    The powers are those of a design in which everything is balanced, so none can exceed them.
    For a model with squares they are only a first guess.
    """

    def __init__(self, experiment: Experiment) -> None:
        plan, levels = experiment.plan, experiment.run_levels
        self._experiment, self.blocks = experiment, plan.blocks
        self.model = experiment.planned_model()
        self.hard = experiment.hard
        self.copies = plan.replicates * (1 + plan.foldover)
        self.centres = plan.center_points * plan.blocks
        self._hard_levels = {levels[j] for j in self.hard}
        self._easy_levels = {size for j, size in enumerate(levels) if j not in self.hard}
        terms = zip(self.model.terms, self.model.spans, strict=True)
        hard_degrees = sum(
            own.stop - own.start for term, own in terms if set(term) <= set(self.hard)
        )
        self._easy_degrees = self.model.parameters - 1 - hard_degrees
        self.fewest_plots = self.blocks + hard_degrees
        self.fixed_plots = plan.whole_plots if self.hard else None
        self.plots = cache(self._plots)

    @property
    def fewest(self) -> int:
        """The fewest runs that can estimate the model and the blocks."""
        least = max(self.model.parameters + self.blocks - 1, 2 * self.blocks, self.fixed_plots or 0)
        return max(self.model.parameters, -(-least // self.copies))

    @property
    def most(self) -> int:
        budget = min(self._experiment.max_runs or MOST_ON_A_SHEET, MOST_ON_A_SHEET)
        return min(MOST_RUNS, (budget - self.centres) // self.copies)

    def on_the_sheet(self, runs: int) -> int:
        return runs * self.copies + self.centres

    def power(self, runs: int, of_easy: bool = False) -> float:
        """For the factor that is hardest to detect, of all or of those that are set for each run.

        It is 0 if any of them has no test.
        """
        if not of_easy:
            return min(self._powers(runs * self.copies, self.plots(runs)))
        plots = self.fixed_plots or self.fewest_plots + 1
        return self._powers(runs * self.copies, plots if self.hard else 0)[0]

    def fewest_for_power(self, of_easy: bool = False) -> int | None:
        """Return the fewest runs that might reach the wanted power, whatever the budget."""

        def reaches(runs: int) -> bool:
            return runs >= self.fewest and self.power(runs, of_easy) >= self._experiment.power

        # Doubling first keeps the sizes that are tried small, and those are quick.
        end = next(filter(reaches, (2**i for i in range(MOST_RUNS.bit_length()))), None)
        return end and bisect_left(range(end + 1), True, end // 2, key=reaches)

    def plots_for_power(self, size: float) -> int | None:
        """Return how many whole plots of this size the hard factors need."""
        counts = range(self.fewest_plots + 1, MOST_RUNS)
        wanted = self._experiment.power
        place = bisect_left(counts, True, key=lambda n: self._hard_power(n, size) >= wanted)
        return counts[place] if place < len(counts) else None

    def _plots(self, runs: int) -> int:
        """Take the fewest whole plots that reach the wanted power, or else about the strongest.

        A plot should have room for every level of an easy factor, and all should be alike.
        """
        if not self.hard or self.fixed_plots:
            return self.fixed_plots or 0
        total = runs * self.copies
        roomy = total // max(self._easy_levels, default=2)
        counts = range(self.fewest_plots, min(total, max(roomy, self.fewest_plots + 2)) + 1)
        step = self.blocks * lcm(*self._hard_levels)
        if len(counts) > _MOST_COUNTS:
            stride = step * -(-len(counts) // (step * _MOST_COUNTS))
            counts = counts[-counts.start % stride :: stride]
        both, wanted = {n: self._powers(total, n) for n in counts}, self._experiment.power
        powers = {count: min(own) for count, own in both.items() if min(own)}
        # The easy factors do not give up the wanted power for the sake of the hard ones.
        powers = {n: power for n, power in powers.items() if both[n][0] >= wanted} or powers
        if not powers:
            return self.fewest_plots
        strongest = max(powers.values())
        enough = wanted if strongest >= wanted else strongest - ABOUT_AS_STRONG
        good = [count for count, power in powers.items() if power >= enough]
        near = [count for count in good if 2 * count <= 3 * good[0]]
        return min(near, key=lambda count: (count % step > 0, total % count > 0, count))

    def _powers(self, total: int, plots: int) -> tuple[float, float]:
        """Return the least power of the easy factors, and of the hard ones."""
        if not plots:
            spare = total + self.centres - self.model.parameters - self.blocks + 1
            return self._least(
                self._easy_levels, total + self.centres, spare - bool(self.centres)
            ), 1
        easy = self._least(self._easy_levels, total, total - plots - self._easy_degrees)
        return easy, self._hard_power(plots, total / plots)

    def _hard_power(self, plots: int, size: float) -> float:
        return self._least(self._hard_levels, plots * size / (1 + size), plots - self.fewest_plots)

    def _least(self, levels: set[int], information: float, degrees: int) -> float:
        if levels and degrees < 1:
            return 0.0
        experiment = self._experiment
        strength = min(experiment.effect / experiment.noise, 1e4) ** 2 * information / 2
        powers = (
            chance_of_detecting(strength / s, s - 1, degrees, experiment.alpha) for s in levels
        )
        return min(powers, default=1.0)
