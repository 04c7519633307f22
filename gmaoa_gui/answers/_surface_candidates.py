"""The designs for slopes and curvature: those with a name, and those that the search tailors."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from math import prod

import numpy as np

from gmaoa_gui.answers._surface_options import (
    SurfaceOption,
    criterion_of,
    family_name,
    judge_surface,
)
from gmaoa_gui.arrays._model import Rows
from gmaoa_gui.arrays.design import Design
from gmaoa_gui.catalog.entries import Basis, Source
from gmaoa_gui.catalog.store import Catalog
from gmaoa_gui.engine.constructions._conference import conference_matrix
from gmaoa_gui.engine.constructions._surfaces import Coded, box_behnken, composite, definitive
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment._amounts import spread, three_levels
from gmaoa_gui.experiment._forbidden import is_forbidden
from gmaoa_gui.experiment._grouping import in_standard_order
from gmaoa_gui.experiment._prospects import Prospects
from gmaoa_gui.experiment._region import check_estimable
from gmaoa_gui.experiment._tailoring import Restrictions, tailor
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.model import Experiment, Groups, Settings
from gmaoa_gui.experiment.optimal import exchange
from gmaoa_gui.jobs.compiling import EXCHANGE_KERNELS, ensure_compiled
from gmaoa_gui.jobs.monitor import Activity, Monitor

_LARGEST_ORDER = 128
# Runs beyond the parameters in the smallest design that is listed, so that it has tests at all.
_SPARE_RUNS = 3
# The usual numbers of centre runs with the axes on the faces and beyond them, and the most that
# a design with a name takes to fill a size, unless it is asked for.
_CENTRES, _ROTATABLE_CENTRES, _MOST_CENTRES = 3, 5, 6
# Coded distances from the centre, for factors whose range an inequality cuts.
_FINER = (0.5,), (0.25, 0.5, 0.75)
_AIMS = {"I": "a low mean variance of prediction", "D": "a large determinant"}


class SurfaceCandidates:
    """`options` fill up, fewest runs first, and of one size the best by the criterion first.

    `least` is the fewest runs of the kind of design that is called for.
    """

    def __init__(
        self, catalog: Catalog, experiment: Experiment, monitor: Monitor, may_search: bool
    ) -> None:
        self._catalog, self._experiment = catalog, experiment
        self._monitor, self._may_search = monitor, may_search
        self.prospects = prospects = Prospects(experiment)
        self._most = min(prospects.most, exchange.MOST_RUNS)
        self._criterion = criterion_of(experiment)
        self._found: list[SurfaceOption] = []
        self._tailored: dict[int, SurfaceOption | None] = {}
        self._named = [j for j, span in enumerate(experiment.spans) if span is None]
        self.least, self.family, self.is_pending = prospects.fewest, "", False

    @property
    def options(self) -> list[SurfaceOption]:
        return sorted(self._found, key=lambda option: (option.runs, option.loss))

    def gather(self, show: Callable[[], object]) -> None:
        experiment = self._experiment
        families = {"curved": ["definitive"], "quadratic": ["composite", "box-behnken"]}
        offered = families.get(experiment.model, [])
        if experiment.family:
            offered = [own for own in offered if own == experiment.family]
        elif experiment.criterion and experiment.model == "quadratic" and not experiment.runs:
            offered = []
        for family in offered:
            made = self._screening() if family == "definitive" else self._classical(family)
            self._found += made if not experiment.hard else []
        if self.family:
            return
        if experiment.family not in ("", "tailored"):
            raise RequestError(
                f"There is no {family_name(experiment.family)} design for these factors, blocks "
                f"and rules. {_NEEDS[experiment.family]} Leave out the family, and a design will "
                "be tailored."
            )
        exchange.check_size(experiment.runs or self.least, self.prospects.model.parameters)
        grid = self._grid()
        if not self._may_search:
            self.is_pending = True
            return
        for runs in self._sizes():
            if runs not in self._tailored and not self._monitor.stopping:
                self._tailored[runs] = option = self._searched(grid, runs)
                self._found += [option] if option else []
                show()

    def _screening(self) -> Iterator[SurfaceOption]:
        """Larger conference matrices give the extra runs, up to one size beyond the power."""
        experiment, named, blocks = self._experiment, self._named, self.prospects.blocks
        if any(experiment.levels[j] > 2 for j in named):
            return
        count, exact = len(experiment.factors), experiment.runs
        centres, strong = blocks * (2 if named else 1), 0
        orders = range(max(count, blocks), min(8 * count + 64, max(_LARGEST_ORDER, count + 8)) + 1)
        known = [order for order in orders if conference_matrix(order) is not None]
        if exact:
            known = [order for order in known if 2 * order + centres <= exact][-1:] or known
        for order in known:
            coded = definitive(count, order, blocks, named)
            assert coded is not None
            coded = coded.with_centres(max(centres, (exact or 0) - 2 * order), named)
            option = self._from_coded("definitive", coded, experiment.run_factors)
            if option is None:
                continue
            runs = option.entry.design.runs
            if not self.family:
                self.least, self.family = runs, "definitive"
            if runs > min(exact or runs, self.prospects.most) or strong == 2:
                return
            strong += (option.power or 0) >= experiment.power
            yield option

    def _classical(self, family: str) -> Iterator[SurfaceOption]:
        """It is repeated for each combination of the named factors."""
        experiment, blocks, named = self._experiment, self.prospects.blocks, self._named
        count, is_asked = len(experiment.factors) - len(named), bool(experiment.family)
        coded = composite(count, blocks) if family == "composite" else box_behnken(count, blocks)
        copies = prod(experiment.levels[j] for j in named)
        if coded is None or copies * len(coded.rows) > exchange.MOST_RUNS:
            return
        factors, centres = experiment.run_factors, _CENTRES
        if family == "composite" and experiment.beyond_range:
            # At this distance the variance of a prediction is the same in every direction.
            distance, centres = (len(coded.rows) - 2 * count) ** 0.25, _ROTATABLE_CENTRES
            factors = tuple(spread(factor, [distance]) for factor in experiment.factors)
        fewest = 0 if experiment.plan.center_points else blocks
        room = (experiment.runs or self.prospects.most) // copies - len(coded.rows)
        centres = room if experiment.runs else min(room, fewest and blocks * -(-centres // blocks))
        coded = coded.with_centres(max(centres, fewest))
        if (option := self._from_coded(family, coded, factors)) is None:
            return
        runs = option.entry.design.runs
        if is_asked:
            self.least, self.family = runs - copies * max(centres - fewest, 0), family
        is_fit = runs == (experiment.runs or runs) and runs <= self.prospects.most
        if is_fit and (is_asked or centres <= _MOST_CENTRES):
            yield option

    def _from_coded(
        self, family: str, coded: Coded, factors: Sequence[Factor]
    ) -> SurfaceOption | None:
        """Return None if it has a forbidden run, or cannot estimate the model."""
        spans, signs, blocks = self._experiment.spans, coded.rows, coded.blocks
        if is_crossed := signs.shape[1] < len(factors):
            crossed = np.array(list(product(*(range(len(factors[j].labels)) for j in self._named))))
            signs = np.empty((len(crossed) * len(blocks), len(factors)), np.int64)
            signs[:, self._named] = np.repeat(crossed, len(blocks), axis=0)
            numeric = [j for j, span in enumerate(spans) if span]
            signs[:, numeric] = np.tile(coded.rows, (len(crossed), 1))
            blocks = np.tile(blocks, len(crossed))
        rows = signs.copy()
        for j, (factor, span) in enumerate(zip(factors, spans, strict=True)):
            if span:
                amounts = factor.amounts
                ends = amounts.index(min(amounts)), amounts.index(max(amounts))
                levels = np.array([ends[0], *three_levels(factor, span), ends[1]])
                rows[:, j] = levels[signs[:, j] + 2]
            elif not is_crossed:
                rows[:, j] = signs[:, j] > 0
        text = f"A {family_name(family)} design."
        return self._judged(family, text, factors, rows, Groups(tuple(blocks.tolist())))

    def _grid(self) -> Experiment:
        """Return the request with the settings to search among. Three to a range are enough,
        unless an inequality cuts it: the best runs then lie along the cut.
        """
        experiment = self._experiment
        conditions = (own for rule in experiment.rules for own in rule.conditions)
        cut = {j for own in conditions for j, weights in own.weights if len(set(weights)) > 2}
        for distances in _FINER:
            labels = tuple(
                spread(factor, distances if j in cut else ()).labels
                for j, factor in enumerate(experiment.factors)
            )
            grid = replace(experiment, settings=Settings(labels))
            try:
                check_estimable(grid.planned_model(), grid.rules, grid.run_factors)
                break
            except RequestError:
                if distances is _FINER[-1]:
                    raise
        return grid

    def _sizes(self) -> Iterator[int]:
        """Yield a small size, those that close in on the wanted power, and a larger one."""
        experiment, prospects, most = self._experiment, self.prospects, self._most
        if experiment.runs or self.least > most:
            exact = experiment.runs or 0
            yield from [exact] if self.least <= exact <= most else []
            return
        # In the same whole plots, further runs do little for the hard factors.
        of_easy = bool(prospects.fixed_plots) and len(prospects.hard) < len(experiment.factors)
        if prospects.fixed_plots and not of_easy:
            most = min(most, 2 * self.least)

        def reaches(runs: int) -> bool:
            option = self._tailored.get(runs)
            power = option and (option.easy_power if of_easy else option.power)
            return (power or 0) >= experiment.power

        step = prospects.fixed_plots or 1
        low, high = self.least, min(self.least + _SPARE_RUNS, most)
        yield high
        guess = prospects.fewest_for_power(of_easy) or most
        while not reaches(high) and high < most and not self._monitor.stopping:
            low, high = high, min(most, max(guess, high + max(2, high // 5)))
            yield high
        while reaches(high) and high - low > max(1, high // 24):
            yield (middle := (low + high) // 2)
            low, high = (low, middle) if reaches(middle) else (middle, high)
        if reaches(high):
            yield min(most, -(-(high * 4 // 3) // step) * step)
        else:
            yield (min(self._tailored, default=high) + high) // 2

    def _searched(self, grid: Experiment, runs: int) -> SurfaceOption | None:
        prospects, model = self.prospects, grid.planned_model()
        plots = prospects.plots(runs)
        if plots > runs or not ensure_compiled(EXCHANGE_KERNELS, self._monitor):
            return None
        self._monitor.report(Activity(f"Fitting a design of {runs} runs to your experiment."))
        restrictions = Restrictions(
            model.levels,
            grid.terms,
            prospects.blocks,
            prospects.hard,
            plots,
            grid.rules,
            model.amounts,
            self._criterion,
        )
        if (found := tailor(restrictions, runs, ())) is None:
            return None
        rows, factors = found.design.rows.astype(np.int64), list(grid.run_factors)
        for j, usual in enumerate(self._experiment.run_factors):
            labels = factors[j].labels
            used = sorted({*rows[:, j].tolist(), *map(labels.index, usual.labels)})
            factors[j] = replace(usual, labels=tuple(labels[level] for level in used))
            rows[:, j] = np.searchsorted(used, rows[:, j])
        text = (
            f"A search chose these runs for {_AIMS[self._criterion]} (the criterion "
            f"{self._criterion}). There is no proof that they are the best."
        )
        return self._judged("tailored", text, factors, rows, found.groups)

    def _judged(
        self, family: str, text: str, factors: Sequence[Factor], rows: Rows, groups: Groups
    ) -> SurfaceOption | None:
        sizes = [len(factor.labels) for factor in factors]
        design, groups = in_standard_order(Design(rows, sizes), groups)
        experiment = replace(
            self._experiment,
            design=design,
            groups=Groups(groups.blocks * self._experiment.plan.replicates, groups.plots),
            settings=Settings(tuple(factor.labels for factor in factors), family),
        )
        if is_forbidden(experiment.rules, design.rows).any():
            return None
        entry = self._catalog.assess(design, Source(text, basis=Basis.PLAIN))
        option = judge_surface(experiment, entry)
        return option if option.efficiency else None


_NEEDS = {
    "definitive": "It takes no hard factors, and no named one of more than two levels.",
    "composite": "It takes 2 to 11 numeric factors, none of them hard, in one or two blocks.",
    "box-behnken": "It takes 3 to 7 numeric factors, none of them hard, and has blocks only for "
    "four factors (3 blocks) or five (2 blocks).",
}
