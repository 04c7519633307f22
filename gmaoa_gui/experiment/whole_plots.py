"""Whole plots: groups of consecutive runs in which the hard-to-change factors stay as they are."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from gmaoa_gui.arrays._model import Model
from gmaoa_gui.arrays._precision import Precision
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.blocking import losses, refining
from gmaoa_gui.experiment.blocking.problem import Blocks
from gmaoa_gui.experiment.terms import Interactions, listed

# With fewer degrees of freedom for the whole plots' error, a test has next to no power.
_ENOUGH_DEGREES = 2


@dataclass(frozen=True)
class WholePlots:
    """The runs of a sheet but its centre points, in its order, with their plots and blocks."""

    design: Design
    names: tuple[str, ...]
    hard: tuple[int, ...]
    plots: tuple[int, ...]
    blocks: tuple[int, ...]
    interactions: Interactions = ()

    @property
    def count(self) -> int:
        return len(set(self.plots))

    @property
    def resets(self) -> dict[str, int]:
        """How often each factor is set afresh: once a whole plot, or once a run."""
        return {
            name: self.count if j in self.hard else self.design.runs
            for j, name in enumerate(self.names)
        }

    @property
    def changes(self) -> dict[str, int]:
        """How often each factor's level differs from that in the run before."""
        rows = self.design.rows
        return dict(zip(self.names, (rows[1:] != rows[:-1]).sum(axis=0).tolist(), strict=True))

    @property
    def error_degrees(self) -> int:
        """Between whole plots, beyond the blocks, the main effects and the named interactions."""
        return self._precision(1.0).plot_degrees

    @property
    def run_degrees(self) -> int:
        """For error within whole plots, against which the easy factors are tested."""
        return self._precision(1.0).run_degrees

    @property
    def lacks_run_error(self) -> bool:
        return len(self.hard) < len(self.names) and not self.run_degrees

    @cached_property
    def uneven(self) -> list[str]:
        """The easy factors whose levels are not balanced within every whole plot."""
        _, plots = np.unique(self.plots, return_inverse=True)
        names = []
        for j, size in enumerate(self.design.levels):
            tally = np.bincount(plots * size + self.design.rows[:, j], minlength=self.count * size)
            if j not in self.hard and np.ptp(tally.reshape(-1, size), axis=1).any():
                names.append(self.names[j])
        return names

    def power(
        self, signal_to_noise: float = 2.0, alpha: float = 0.05, variance_ratio: float = 1.0
    ) -> dict[str, float] | None:
        """Return the power of each hard factor's F test, or None if there can be no such test.

        The signal is as in `arrays.measures.power`, and the noise is the standard deviation within
        a whole plot. `variance_ratio` is the whole plots' variance over that within them.
        """
        every = self.powers(signal_to_noise, alpha, variance_ratio)
        hard = {self.names[j]: value for j in self.hard if (value := every[j]) is not None}
        return hard if len(hard) == len(self.hard) else None

    def powers(
        self, signal_to_noise: float = 2.0, alpha: float = 0.05, variance_ratio: float = 1.0
    ) -> list[float | None]:
        """As `power`, for every factor. One that no whole plot varies is tested between them."""
        return self._precision(variance_ratio).powers(signal_to_noise, alpha)

    @property
    def notes(self) -> list[str]:
        notes, hard = self.instructions, tuple(self.names[j] for j in self.hard)
        if powers := self.power():
            degrees, chances = self.error_degrees, [f"{p:.0%} for {n}" for n, p in powers.items()]
            notes.append(
                f"The whole plots leave {degrees} degree{'s' * (degrees > 1)} of freedom for "
                "error. If they vary as much as the runs within them, the power to detect a "
                f"difference of 2 standard deviations at α = 0.05 is {listed(chances, 40)}."
            )
        else:
            notes.append(
                f"These whole plots allow no test of {listed(hard, 40)}. It takes more whole "
                "plots, or replicates."
            )
        if self.lacks_run_error:
            notes.append(
                "Within the whole plots no degree of freedom is left for error, so the other "
                "factors can be tested only if some of them do nothing. Fewer whole plots, or "
                "replicates, may leave some."
            )
        return notes

    @property
    def instructions(self) -> list[str]:
        """The notes that are not about tests."""
        hard = listed([self.names[j] for j in self.hard], 40)
        sizes = np.unique(self.plots, return_counts=True)[1]
        size = f"{sizes.min()}" + f" to {sizes.max()}" * bool(np.ptp(sizes))
        changes = ", ".join(f"{name} {count}" for name, count in self.changes.items())
        notes = [
            f"The runs form {self.count} whole plots of {size} run{'s' * (size != '1')}. Reset "
            f"{hard} {self.count} times, at the start of each whole plot, even to the same level. "
            f"Reset any other factor for each of the {self.design.runs} runs.",
            f"Changes of level in this order: {changes}.",
        ]
        if self.uneven:
            notes.append(f"Not balanced within every whole plot: {listed(self.uneven)}.")
        elif len(self.hard) < len(self.names):
            notes.append("The other factors are balanced within each whole plot.")
        pairs = [pair for pair in self.interactions if not set(pair) <= set(self.hard)]
        if lost := losses.shares(self.design, np.array(self.plots), pairs):
            notes.append(
                "Measured between whole plots, and so less precisely: "
                f"{losses.describe(lost, self.names)}."
            )
        return notes

    def _precision(self, variance_ratio: float) -> Precision:
        if variance_ratio not in self._precisions:
            model, rows = Model.of(self.design.levels, self.interactions), self.design.rows
            found = Precision(model, rows, self.blocks, self.plots, variance_ratio)
            self._precisions[variance_ratio] = found
        return self._precisions[variance_ratio]

    @cached_property
    def _precisions(self) -> dict[float, Precision]:
        return {}


@lru_cache(maxsize=16)
def plan_whole_plots(
    design: Design,
    names: tuple[str, ...],
    hard: tuple[int, ...],
    blocks: tuple[int, ...],
    replicates: int = 1,
    count: int | None = None,
    interactions: Interactions = (),
    may_be_uneven: bool = False,
) -> WholePlots:
    """Group the runs, which hold `replicates` in turn, into whole plots inside their blocks.

    With no `count`, take few that allow a test of the hard factors, then of the others, and
    that balance those.
    """
    settings = np.column_stack([design.rows[:, sorted(hard)], blocks])[:, ::-1]
    groups = np.unique(settings, axis=0, return_inverse=True)[1].ravel()
    sizes = np.bincount(groups)
    workable = _workable(
        sizes, 1 if replicates % len(set(blocks)) else replicates // len(set(blocks))
    )

    def plan(count: int) -> WholePlots:
        plots = _dealt(groups, count)
        if len(sizes) < count < design.runs <= refining.MOST_RUNS:
            plots = refining.least_confounded(design, plots, groups, interactions)
        return WholePlots(design, names, hard, tuple(plots.tolist()), blocks, interactions)

    if count is not None:
        if may_be_uneven and design.runs <= refining.MOST_RUNS:
            workable = range(len(sizes), design.runs + 1)
        if count not in workable:
            what = listed([names[j] for j in hard]) + " in their blocks" * (len(set(blocks)) > 1)
            raise RequestError(_refusal(count, workable, what, design.runs))
        return plan(count)
    fewest = plan(len(sizes))
    if fewest.error_degrees >= _ENOUGH_DEGREES:
        return fewest
    # The hard factors and the blocks take the same degrees of freedom from any number of plots.
    wanted = fewest.count - fewest.error_degrees + _ENOUGH_DEGREES
    options = [n for n in workable[1:] if 2 * n <= design.runs or len(hard) == design.factors]
    enough, fewer = [n for n in options if n >= wanted], [n for n in options if n < wanted]
    tried = []
    for plots in map(plan, enough[:2] + fewer[-1:]):
        if not any(_faults(plots)):
            return plots
        tried.append(plots)
    return min([*tried, fewest], key=_faults)


def _faults(plots: WholePlots) -> tuple[bool, bool, int]:
    return not plots.error_degrees, plots.lacks_run_error, len(plots.uneven)


def _workable(sizes: Blocks, replicates: int) -> Sequence[int]:
    """Return the numbers of whole plots that treat every setting alike, if the design does."""
    settings, runs, size = len(sizes), int(sizes.sum()), int(sizes[0])
    if runs > refining.MOST_RUNS:
        # Too many to search, so a plot holds all of a replicate's runs at its setting.
        return [settings * n for n in range(1, replicates + 1) if replicates % n == 0]
    if np.ptp(sizes):
        return range(settings, runs + 1)
    equal = [settings * n for n in range(1, size + 1) if size % n == 0]
    return equal if len(equal) > 2 else range(settings, runs + 1, settings)


def _dealt(groups: Blocks, count: int) -> Blocks:
    """Share the plots among the groups so that the largest is small, and fill them in turn."""
    sizes = np.bincount(groups)
    shares = np.ones(len(sizes), np.int64)
    for _ in range(count - len(sizes)):
        shares[np.argmax(sizes / shares)] += 1
    plots = np.zeros(len(groups), np.int64)
    for group, (size, share) in enumerate(zip(sizes, shares, strict=True)):
        plots[groups == group] = shares[:group].sum() + np.arange(size) * share // size
    return plots


def _refusal(count: int, workable: Sequence[int], hard: str, runs: int) -> str:
    fewest, most = workable[0], workable[-1]
    options = ", ".join(map(str, workable))
    if len(workable) == most - fewest + 1 > 2:
        options = f"{fewest} to {most}"
    limit = f" Above {refining.MOST_RUNS} runs, only replicates are told apart."
    return (
        f"The {runs} runs cannot be shared evenly among {count} whole plot{'s' * (count != 1)}: "
        f"they have {fewest} settings of {hard}, and a whole plot holds only one."
        f"{limit * (runs > refining.MOST_RUNS)} These numbers of whole plots work: {options}."
    )
