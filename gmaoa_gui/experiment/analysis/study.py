"""The analysis of a whole sheet: every response, with the design and the data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gmaoa_gui.arrays._model import CENTRE
from gmaoa_gui.errors import RequestError
from gmaoa_gui.experiment.analysis.effects import analyse_response
from gmaoa_gui.experiment.analysis.layout import Layout
from gmaoa_gui.experiment.analysis.outcome import Outcome
from gmaoa_gui.experiment.analysis.results import is_numeric, numbers_of
from gmaoa_gui.experiment.analysis.settings import parse_goal
from gmaoa_gui.experiment.analysis.wording.method import Method
from gmaoa_gui.experiment.analysis.wording.phrases import Table
from gmaoa_gui.experiment.factors import Factor
from gmaoa_gui.experiment.labels import number_of
from gmaoa_gui.experiment.model import Experiment, Response
from gmaoa_gui.experiment.terms import listed


@dataclass(frozen=True, eq=False)
class Study:
    """`doubts` could change every finding; `remarks` say what else was assumed or set aside.

    `evidence` is what is known of the design.
    """

    title: str
    layout: Layout
    responses: tuple[Outcome, ...]
    data: Table
    evidence: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()

    @property
    def notes(self) -> list[str]:
        """All that qualifies the findings, the gravest first."""
        warnings = (text for outcome in self.responses for text in outcome.warnings)
        searches = (
            text for outcome in self.responses for text in Method(outcome.analysis).search_notes()
        )
        return list(dict.fromkeys([*self.doubts, *warnings, *self.remarks, *searches]))

    @property
    def summary(self) -> str:
        layout, count = self.layout, len(self.layout.factors)
        groups = {"blocks": layout.blocks, "whole plots": layout.plots}
        parts = [
            f"{own.max() + 1} {name}"
            for name, own in groups.items()
            if own is not None and own.any()
        ]
        centres = int(layout.is_centre.sum())
        return (
            f"{layout.runs} runs of {count} factor{'s' * (count > 1)}"
            + f", in {listed(parts)}" * bool(parts)
            + f", with {centres} at the centre" * bool(centres)
            + "."
        )


class Outcomes(NamedTuple):
    """`skipped` says why each of the other responses could not be analysed."""

    done: tuple[Outcome, ...]
    skipped: tuple[str, ...]


def outcome_of(layout: Layout, response: Response) -> Outcome:
    """The response's values are text, one for each run of the layout."""
    goal = parse_goal(response.goal) if response.goal.strip() else None
    values, warnings = numbers_of(response.name, response.values, layout.places)
    try:
        return Outcome(analyse_response(layout, response.name, values), goal, tuple(warnings))
    except RequestError as error:
        faults = [text for text in warnings if "number" in text.removeprefix(response.name)]
        raise RequestError(" ".join([str(error), *faults])) from error


def outcomes_of(layout: Layout, responses: Sequence[Response]) -> Outcomes:
    """One response that cannot be analysed does not hold up the others."""
    done, skipped = [], []
    for response in responses:
        try:
            done.append(outcome_of(layout, response))
        except RequestError as error:
            skipped.append(str(error))
    if not done:
        raise RequestError(" ".join(skipped) or "There is no response to analyse.")
    return Outcomes(tuple(done), tuple(skipped))


def data_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    numeric = tuple(j for j, cells in enumerate(zip(*rows, strict=True)) if is_numeric(cells))
    return Table(tuple(header), tuple(map(tuple, rows)), numeric)


def layout_of(experiment: Experiment) -> tuple[Layout, list[str]]:
    """Return the runs of an experiment's sheet, and notes."""
    sheet, factors = experiment.sheet, tuple(map(_low_to_high, experiment.factors))
    if sheet is None:
        raise RequestError(f"{experiment.name} has no run sheet yet. Choose a design first.")
    columns = [
        [
            f.labels.index(cell) if cell in f.labels else CENTRE
            for cell in sheet.column(f.heading) or ()
        ]
        for f in factors
    ]
    layout = Layout.of(
        factors, list(zip(*columns, strict=True)), blocks=sheet.blocks, plots=sheet.whole_plots
    )
    # A sheet that came from a file may have been sorted.
    if (order := sheet.column("RunOrder")) and all(cell.isdecimal() for cell in order):
        layout = replace(layout, order=np.argsort(np.argsort(list(map(int, order)))))
    hard = [f for f, factor in enumerate(factors) if factor.name in experiment.hard_to_change]
    return layout.with_hard_factors(hard, is_ordered=True)


def _low_to_high(factor: Factor) -> Factor:
    """An estimate is high minus low, in whichever order the numbers were typed."""
    if any(number_of(label) is None for label in factor.labels):
        return factor
    return replace(factor, labels=tuple(sorted(factor.labels, key=lambda x: number_of(x) or 0)))
